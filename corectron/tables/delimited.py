"""Delimited text: finding its encoding and its delimiter."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from corectron.tables.options import FileOptions, Wanted
from corectron.tables.rows import PREAMBLE, Row, collect, find_header
from corectron.tables.table import Table

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def from_text(
    data: bytes, layout: Wanted, reading: FileOptions, encoding: str, limit: int | None
) -> Table:
    """The first `limit` rows. The delimiter is the one under which the best header is found."""
    delimiter = "\t" if reading.delimiter in ("tab", "\\t") else reading.delimiter
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"--delimiter must be one character, or tab; got {delimiter!r}")

    def first_rows(candidate: str) -> list[Row]:
        rows: list[Row] = []
        # A wrong delimiter can leave a quote open. Under the right one, `collect` reports it.
        with suppress(ValueError):
            rows.extend(islice(_lines(data, encoding, candidate), PREAMBLE))
        return rows

    candidates = delimiter or ",;\t|"
    headers = {each: find_header(first_rows(each), layout.landmarks) for each in candidates}
    # Spaces also separate words, so they count only in R's output, and if they give a wanted name.
    if not delimiter and _written_by_r(data, spaced := first_rows(" ")):
        header = find_header(spaced, layout.landmarks)
        if header.merit.landmarks:
            headers[" "] = header
    delimiter = max(headers, key=lambda each: headers[each].merit)
    table = collect(_lines(data, encoding, delimiter), headers[delimiter].line, layout, limit)
    table.delimiter = delimiter
    if encoding == "cp1252" and not reading.encoding:
        table.notes.append("The file is not UTF-8, so it was read as Windows-1252; see --encoding.")
    return table


def _written_by_r(data: bytes, rows: list[Row]) -> bool:
    """R's write.table puts spaces between quoted names, and leaves its header one name short."""
    header_width, *widths = [len(cells) for _, cells in rows] or [0]
    return b'" "' in data[:200] or set(widths) - {0} == {header_width + 1}


def find_encoding(data: bytes, given: str | None) -> str:
    marked = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)]
    start = data[:2000]
    if given or marked:
        candidates = [given or marked[0]]
    elif start.count(0) > len(start) / 4:  # UTF-16 with no byte order mark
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
    if not (given or marked) and 0 < data.count(0) < data.count(b"\n") / 4:
        line = data.count(b"\n", 0, data.index(0)) + 1
        raise ValueError(f"row {line} has a NUL character, which is not text; remove it")
    raise ValueError(
        f"the file is not text in {' or '.join(candidates)}, nor .xlsx; if it is text, name its "
        "encoding with --encoding"
    )


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid_beyond_ascii = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid_beyond_ascii > invalid


def _lines(data: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    # A NUL is added as a last line. It makes a row of its own, unless an open quote swallows it.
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
