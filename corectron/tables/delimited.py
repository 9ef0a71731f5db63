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

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def from_text(
    data: bytes, layout: Wanted, reading: FileOptions, used: str, limit: int | None
) -> Table:
    """`used` is the encoding."""
    delimiter = "\t" if reading.delimiter in ("tab", "\\t") else reading.delimiter
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"--delimiter must be one character, or tab; got {delimiter!r}")

    def top(candidate: str) -> list[Row]:
        rows: list[Row] = []
        with suppress(ValueError):  # quotes make no sense under this delimiter, or fail below
            rows.extend(islice(_lines(data, used, candidate), PREAMBLE))
        return rows

    # Spaces also part words, so they count only in R's output: quoted, or a name short.
    widths = [len(cells) for _, cells in top(" ")]
    from_r = b'" "' in data[:200] or set(widths[1:]) - {0} == {sum(widths[:1]) + 1}
    candidates = delimiter or ",;\t|" + " " * from_r
    headers = {each: find_header(top(each), layout.landmarks) for each in candidates}
    if not delimiter and not headers.get(" ", ((0, 0), 0))[0][0]:  # no name that was asked for
        headers.pop(" ", None)
    delimiter = max(headers, key=lambda each: headers[each][0])
    table = collect(_lines(data, used, delimiter), headers[delimiter][1], layout, limit)
    table.delimiter = delimiter
    if used == "cp1252" and not reading.encoding:
        table.notes.append("The file is not UTF-8, so it was read as Windows-1252; see --encoding.")
    return table


def find_encoding(data: bytes, given: str | None) -> str:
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
