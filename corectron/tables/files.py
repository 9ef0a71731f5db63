"""Opening a file: telling its format by its first bytes, and unpacking it."""

import bz2
import gzip
import io
import lzma
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from corectron.tables.cells import as_text
from corectron.tables.delimited import find_encoding, from_text
from corectron.tables.options import FileOptions, Wanted
from corectron.tables.table import Refused, Table, from_frame
from corectron.tables.workbook import from_workbook

MAX_UNPACKED = 500 * 10**6  # bytes; a workbook may have twice as many, as its XML is long-winded
_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
_BAD_ZIP = "the file is a damaged workbook, or some other archive"
_FORMATS = {  # the first bytes, and the reader in pandas
    "Stata": (rb"<stata_dta>|[f-s][\x01\x02]\x01", "read_stata"),
    "SPSS": (rb"\$FL[23]", "read_spss"),
    "Parquet": (rb"PAR1[\x00-\x1f]", "read_parquet"),
}


@dataclass
class _EveryColumn:
    landmarks: list[str]
    legacy: bool = True  # guess little, as nothing here checks the cells and would catch a mistake

    def may_use(self, column: object) -> bool:
        return True


def read_text_table(
    path: str | os.PathLike[str], columns: Sequence[str], **options: Any
) -> pd.DataFrame:
    """All of a file's columns as stripped text, indexed by the file's row numbers.

    The header must have `columns`, which come back spelt as given. `options` are `delimiter`,
    `encoding` and `sheet`. The frame's `attrs` hold the `notes` and the `delimiter`.
    """
    table = open_table(path, _EveryColumn(list(columns)), FileOptions(**options))(None)
    for name in columns:
        table[name]  # raises, with the columns that there are, if this one is not among them
    if len(table.overlong):
        raise ValueError(f"row {table.rows[table.overlong[0]]} has more cells than the header")
    spelt = {table.find(name): name for name in columns}
    frame = pd.DataFrame({j: as_text(x).tolist() for j, x in table.columns.items()}, table.rows)
    frame.columns = [spelt.get(j, name) for j, name in enumerate(table.names)]
    frame.attrs = {"notes": table.notes, "delimiter": table.delimiter}
    return frame


def open_table(
    path: str | os.PathLike[str], layout: Wanted, reading: FileOptions
) -> Callable[[int | None], Table]:
    """A function that gives the first so many rows of the file, or with None all of them."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror}") from None
    for start, module in _PACKED.items():
        if re.match(start, data):
            with _failing_as(f"{path} is a damaged {module.__name__} file"):
                data = _unpacked(path, module.open(io.BytesIO(data)))
    if data.startswith(b"PK\x03\x04"):  # ZIP: a workbook, or a single packed file
        with _failing_as(_BAD_ZIP), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if not re.search("^__MACOSX|/$", m.filename)]
            if len(members) > 1:
                _check_size(path, sum(member.file_size for member in members), 2 * MAX_UNPACKED)
                return partial(_from_workbook, data, layout, reading.sheet)
            data = _unpacked(path, archive.open(members[0]))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old .xls or a locked workbook; save it as .xlsx or CSV")
    if reading.sheet:
        raise ValueError(f"--sheet is for .xlsx files, and {path} is not one")
    for name, (start, reader) in _FORMATS.items():
        if re.match(start, data):
            with _failing_as(
                f"{path} is in the {name} format, and could not be read; save it as CSV"
            ):
                frame = getattr(pd, reader)(path if name == "SPSS" else io.BytesIO(data))
            return partial(from_frame, frame, layout, in_file=True)
    return partial(from_text, data, layout, reading, find_encoding(data, reading.encoding))


def _from_workbook(data: bytes, layout: Wanted, sheet: str | None, limit: int | None) -> Table:
    with _failing_as(_BAD_ZIP):
        return from_workbook(data, layout, sheet, limit)


def _unpacked(path: object, stream: Any) -> bytes:
    """The stream's bytes. They are counted first, so that too many never fill the memory."""
    with stream:
        while stream.read(2**22):
            _check_size(path, stream.tell(), MAX_UNPACKED)
        stream.seek(0)
        return stream.read()


def _check_size(path: object, size: int, limit: int) -> None:
    if size > limit:
        raise Refused(
            f"{path} unpacks to more than the limit of {limit / 1e6:,.0f} MB. If it is meant to be "
            "that large, give it as plain CSV"
        )


@contextmanager
def _failing_as(what: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one line, and silence its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        not_installed = isinstance(error, ImportError) and error.name == "openpyxl"
        if isinstance(error, Refused) or not_installed:
            raise
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise ValueError(f"{what} ({cause:.150})") from None
