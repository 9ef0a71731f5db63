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

# openpyxl's fast mode tells of neither of these, so they are looked for in the sheet's XML.
_MERGED = re.compile(rb'[<:]mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NO_VALUE = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+\d+)"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)


def from_workbook(data: bytes, layout: Wanted, sheet: str | None, limit: int | None) -> Table:
    import openpyxl

    if b"purl.oclc.org/ooxml" in zipfile.ZipFile(io.BytesIO(data)).read("_rels/.rels"):
        raise Refused("the workbook is in Strict Open XML; save it as an ordinary .xlsx, or as CSV")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    pages = [page for page in book.worksheets if fold(sheet or page.title) == fold(page.title)]
    if not pages:
        cause = f"there is no sheet {sheet!r}, only {listing(book.sheetnames)}"
        raise Refused(cause if sheet else "the workbook is damaged or strict: no sheet can be read")
    headers = {
        page: find_header(list(islice(_cells(page), PREAMBLE)), layout.landmarks) for page in pages
    }
    # By the names that it has, then by being in view.
    merit = {p: (headers[p][0][0], layout.legacy or p.sheet_state == "visible") for p in pages}
    best = max(pages, key=lambda page: (merit[page], headers[page][0]))
    rivals = [page.title for page in pages if merit[page] == merit[best] and merit[best][0]]
    if len(rivals) > 1:
        raise Refused(f"the sheets {listing(rivals)} all fit; name one with --sheet")
    table = collect(_cells(best), headers[best][1], layout, limit, text=False)
    if not sheet and (hidden := [page.title for page in pages if page.sheet_state != "visible"]):
        table.notes.append(f"Read the sheet {best.title!r}. Hidden sheets: {listing(hidden)}.")
    if not layout.legacy:
        _complete(table, best)
    return table


def _cells(page: Any) -> Iterator[Row]:
    def text(value: Any) -> str:
        if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
            return f"{value:.4f}" if "e" not in repr(value) else repr(value)  # never a thousand
        return "" if value is None else str(value)

    page.reset_dimensions()  # some programs write wrong ones
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        yield line, [text(value) for value in values]


def _complete(table: Table, page: Any) -> None:
    """Fill the merged cells, and mark the columns with formulas that were never calculated."""
    from openpyxl.utils import range_boundaries

    for xml in _pieces(page):
        for place in _MERGED.findall(xml):
            left, top, right, bottom = range_boundaries(place.decode())
            first, end = table.rows.searchsorted([top, bottom + 1])
            if first < end and table.rows[first] == top and left - 1 in table.columns:
                for j in table.columns.keys() & range(left - 1, right):
                    table.columns[j][first:end] = table.columns[left - 1][first]
        for place in _NO_VALUE.findall(xml) if b"<f" in xml else ():
            column, row, *_ = range_boundaries(place.decode())
            if table.rows[0] <= row <= table.rows[-1]:
                table.unreadable.setdefault(
                    column - 1,
                    f"cell {place.decode()} holds a formula with no stored value. Open the "
                    "workbook in a spreadsheet program, and save it again",
                )


def _pieces(page: Any) -> Iterator[bytes]:
    """The sheet's XML, in pieces that overlap by more than the longest formula."""
    with page._get_source() as source:
        xml = b""
        while more := source.read(2**22):
            yield (xml := xml[-(2**15) :] + more)
