"""Reading a file as people save it: finding its encoding, its delimiter and its header."""

import codecs
import csv
import io
import os
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from corectron.choices.layout import Layout, Reading, fold
from corectron.choices.table import TEXT, Table, listing

Row = tuple[int, list[str]]  # a line number, and the cells
PREAMBLE = 100  # the header must be within this many lines
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text_table(
    path: str | os.PathLike[str], columns: Sequence[str], **options: Any
) -> pd.DataFrame:
    """All of a file's columns as stripped text, indexed by the file's row numbers.

    The header must have `columns`, which come back spelt as given. `options` are `delimiter`,
    `encoding` and `sheet`. The frame's `attrs` hold the `notes` and the `delimiter`.
    """
    wanted: Any = SimpleNamespace(landmarks=list(columns), may_use=lambda name: True)
    table = open_table(path, wanted, Reading(**options))(None)
    for name in columns:
        table[name]
    if len(table.overlong):
        raise ValueError(f"row {table.rows[table.overlong[0]]} has more cells than the header")
    spelt = {table.find(name): name for name in columns}
    frame = pd.DataFrame({j: x.tolist() for j, x in table.columns.items()}, table.rows)
    frame.columns = [spelt.get(j, name) for j, name in enumerate(table.names)]
    frame.attrs = {"notes": table.notes, "delimiter": table.delimiter}
    return frame


def open_table(
    path: str | os.PathLike[str],
    layout: Layout,
    reading: Reading,
) -> Callable[[int | None], Table]:
    """A function that gives the first so many rows of the file, or with None all of them."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror}") from None
    if data.startswith(b"PK\x03\x04"):
        return partial(_workbook, data, layout, reading.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old .xls or a locked workbook; save it as .xlsx or CSV")
    if reading.sheet:
        raise ValueError(f"--sheet is for .xlsx files, and {path} is not one")
    return partial(_delimited, data, layout, reading, _encoding(data, reading.encoding))


def _delimited(
    data: bytes, layout: Layout, reading: Reading, used: str, limit: int | None
) -> Table:
    delimiter = "\t" if reading.delimiter in ("tab", "\\t") else reading.delimiter
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"--delimiter must be one character, or tab; got {delimiter!r}")

    def top(candidate: str) -> list[Row]:
        rows: list[Row] = []
        with suppress(ValueError):  # quotes make no sense under this delimiter, or fail below
            rows.extend(islice(_lines(data, used, candidate), PREAMBLE))
        return rows

    headers = {each: _header(top(each), layout.landmarks) for each in delimiter or ",;\t|"}
    delimiter = max(headers, key=lambda each: headers[each][0])
    table = _collect(_lines(data, used, delimiter), headers[delimiter][1], layout, limit)
    table.delimiter = delimiter
    if used == "cp1252" and not reading.encoding:
        table.notes.append("The file is not UTF-8, so it was read as Windows-1252; see --encoding.")
    return table


def _encoding(data: bytes, given: str | None) -> str:
    marked = [name for mark, name in _MARKS if data.startswith(mark)]
    start = data[:2000]
    if given or marked:
        candidates = [given or marked[0]]
    elif start.count(0) > len(start) / 4:  # UTF-16 without its mark
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    for name in candidates:
        try:
            if "\0" not in data.decode(name):
                return name
        except LookupError:
            raise ValueError(f"--encoding {name!r} is not a known encoding") from None
        except UnicodeDecodeError as error:
            if name == "utf-8" and not given and _mostly_utf8(data):
                line = data.count(b"\n", 0, error.start) + 1
                raise ValueError(
                    f"the file is UTF-8 but for a stray byte in row {line}; see --encoding"
                ) from None
    raise ValueError(
        f"the file is not text in {' or '.join(candidates)}, nor .xlsx; if it is text, name its "
        "encoding with --encoding"
    )


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults > faults


def _lines(data: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    # The last line comes through as a row of its own, unless a quote was left open.
    lines = chain([text.readline().lstrip("\ufeff")], text, ["\n", "\0"])
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells == ["\0"]:
                    return
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise ValueError(f"row {line} opens a quote that is never closed, or has an enormous cell")


def _header(rows: list[Row], landmarks: Sequence[str]) -> tuple[tuple[int, int], int]:
    """The merit of the line with the most landmarks, and its number. With none, the widest."""
    wanted = set(map(fold, landmarks))
    merits = {
        line: (len(wanted & set(map(fold, cells))), sum(bool(cell.strip()) for cell in cells))
        for line, cells in rows
    }
    most = max(merits.values(), default=(0, 0))
    if not most[0]:  # allow for one unnamed column
        return most, next(
            (line for line, merit in merits.items() if merit[1] >= max(most[1] - 1, 2)), 1
        )
    return most, next(line for line, merit in merits.items() if merit == most)


def _collect(rows: Iterable[Row], header_line: int, layout: Layout, limit: int | None) -> Table:
    """Gather the rows below the header, a block at a time so that few Python strings are alive."""
    body = (row for row in rows if row[0] >= header_line and "".join(row[1]).strip())
    header = [cell.strip() for cell in next(body, (0, []))[1]]
    while header and not header[-1]:
        header.pop()
    kept: dict[int, list[np.ndarray]] = {
        j: [] for j, name in enumerate(header) if layout.may_use(name)
    }
    lines: list[int] = []
    width, overlong, short, limited = len(header), [], [], islice(body, limit)
    while block := list(islice(limited, 256)):
        for line, cells in block:
            if len(cells) < width:
                short.append(line)
                cells += [""] * (width - len(cells))
            elif "".join(cells[width:]).strip():
                overlong.append(len(lines))
            lines.append(line)
        for j, parts in kept.items():
            parts.append(np.array([cells[j].strip() for _, cells in block], TEXT))
            if len(lines) % 256**2 == 0:  # small pieces would leave the heap full of holes
                parts[-256:] = [np.concatenate(parts[-256:])]
    if not lines:
        raise ValueError("the file has no rows below a header")
    columns = {j: np.concatenate(kept.pop(j)) for j in list(kept)}
    table = Table(header, columns, np.array(lines), overlong=np.array(overlong, int))
    if short:
        table.notes.append(
            f"Rows with fewer cells than the header, taken as empty at the end: {len(short):,}, "
            f"first row {short[0]}."
        )
    return table


def _workbook(data: bytes, layout: Layout, sheet: str | None, limit: int | None) -> Table:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [
                page for page in book.worksheets if fold(sheet or page.title) == fold(page.title)
            ]
            if not pages:
                raise ValueError(f"there is no sheet {sheet!r}, only {listing(book.sheetnames)}")
            headers = {
                page: _header(list(islice(_cells(page), PREAMBLE)), layout.landmarks)
                for page in pages
            }
            best = max(pages, key=lambda page: headers[page][0])
            rivals = [
                page.title for page in pages if headers[page][0][0] == headers[best][0][0] > 0
            ]
            if len(rivals) > 1:
                raise ValueError(f"the sheets {listing(rivals)} all fit; name one with --sheet")
            table = _collect(_cells(best), headers[best][1], layout, limit)
            return replace(table, overlong=np.empty(0, int), notes=[])  # cells cannot shift here
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(
            f"the file is a damaged workbook, or some other archive: {error}"
        ) from None


def _cells(page: Any) -> Iterator[Row]:
    def text(value: Any) -> str:
        if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
            return f"{value:.4f}" if "e" not in repr(value) else repr(value)  # never a thousand
        return "" if value is None else str(value)

    page.reset_dimensions()  # some programs write wrong ones
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        yield line, [text(value) for value in values]
