"""An .xlsx workbook: finding its sheet, and what its cells alone do not show."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from corectron.tables.options import Wanted
from corectron.tables.rows import PREAMBLE, Row, collect, find_header
from corectron.tables.table import Refused, Table, fold, listing

# openpyxl's read-only mode reports neither of these, so they are looked for in the sheet's XML.
_MERGED = re.compile(rb'[<:]mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+\d+)"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)


def from_workbook(data: bytes, layout: Wanted, sheet: str | None, limit: int | None) -> Table:
    import openpyxl

    if b"purl.oclc.org/ooxml" in zipfile.ZipFile(io.BytesIO(data)).read("_rels/.rels"):
        raise Refused("the workbook is in Strict Open XML; save it as an ordinary .xlsx, or as CSV")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = [each for each in book.worksheets if not sheet or fold(each.title) == fold(sheet)]
    if not sheets:
        cause = f"there is no sheet {sheet!r}, only {listing(book.sheetnames)}"
        raise Refused(cause if sheet else "the workbook is damaged or strict: no sheet can be read")
    headers = {
        each: find_header(list(islice(_cells(each), PREAMBLE)), layout.landmarks) for each in sheets
    }

    def fit(candidate: Any) -> tuple[int, bool]:
        """A sheet is judged by the wanted names that it has, and then by being visible."""
        visible = layout.legacy or candidate.sheet_state == "visible"
        return headers[candidate].merit.landmarks, visible

    best = max(sheets, key=lambda each: (fit(each), headers[each].merit))
    tied = [each.title for each in sheets if fit(each) == fit(best)]
    if len(tied) > 1 and headers[best].merit.landmarks:
        raise Refused(f"the sheets {listing(tied)} all fit; name one with --sheet")
    table = collect(_cells(best), headers[best].line, layout, limit, text=False)
    if not sheet and (hidden := [each.title for each in sheets if each.sheet_state != "visible"]):
        table.notes.append(f"Read the sheet {best.title!r}. Hidden sheets: {listing(hidden)}.")
    if not layout.legacy:
        _add_merges_and_formulas(table, best)
    return table


def _cells(worksheet: Any) -> Iterator[Row]:
    def text(value: Any) -> str:
        if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
            # Write 1.234 as 1.2340, so that the point cannot be taken for a mark of thousands.
            return f"{value:.4f}" if "e" not in repr(value) else repr(value)
        return "" if value is None else str(value)

    worksheet.reset_dimensions()  # some programs write wrong ones
    for line, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        yield line, [text(value) for value in values]


def _add_merges_and_formulas(table: Table, worksheet: Any) -> None:
    """Fill the merged cells, and mark the columns with formulas that were never calculated."""
    from openpyxl.utils import range_boundaries

    for xml in _xml_in_pieces(worksheet):
        for place in _MERGED.findall(xml):
            left, top, right, bottom = range_boundaries(place.decode())
            first, end = table.rows.searchsorted([top, bottom + 1])
            if first < end and table.rows[first] == top and left - 1 in table.columns:
                for j in table.columns.keys() & range(left - 1, right):
                    table.columns[j][first:end] = table.columns[left - 1][first]
        for place in _FORMULA_WITHOUT_VALUE.findall(xml) if b"<f" in xml else ():
            column, row, *_ = range_boundaries(place.decode())
            if table.rows[0] <= row <= table.rows[-1]:
                table.unreadable.setdefault(
                    column - 1,
                    f"cell {place.decode()} holds a formula with no stored value. Open the "
                    "workbook in a spreadsheet program, and save it again",
                )


def _xml_in_pieces(worksheet: Any) -> Iterator[bytes]:
    """The sheet's XML, in pieces that overlap by more than the longest formula."""
    with worksheet._get_source() as source:
        xml = b""
        while more := source.read(2**22):
            xml = xml[-(2**15) :] + more
            yield xml
