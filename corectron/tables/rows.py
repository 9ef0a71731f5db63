"""From the rows of a file or a sheet to a table: finding the header, and gathering the rest."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from corectron.tables.options import Wanted
from corectron.tables.table import TEXT, Refused, Table, fold

Row = tuple[int, list[str]]  # a line number, and the cells
PREAMBLE = 100  # the header must be within this many lines
_BLOCK = 256  # rows that are gathered at a time


class Merit(NamedTuple):
    """How much a line looks like the header. The first field counts most."""

    landmarks: int
    filled_cells: int


class Header(NamedTuple):
    merit: Merit
    line: int


def find_header(rows: list[Row], landmarks: Sequence[str]) -> Header:
    """The first line with the most landmarks. If no line has one, the first that is wide enough."""
    wanted, merits = set(map(fold, landmarks)), {}
    for line, cells in rows:
        filled = sum(bool(cell.strip()) for cell in cells)
        merits[line] = Merit(len(wanted & set(map(fold, cells))), filled)
    best = max(merits.values(), default=Merit(0, 0))
    if best.landmarks:
        lines = [line for line, merit in merits.items() if merit == best]
    else:
        wide_enough = max(best.filled_cells - 1, 2)  # allow for one unnamed column
        lines = [line for line, merit in merits.items() if merit.filled_cells >= wide_enough]
    return Header(best, lines[0] if lines else 1)


def collect(
    rows: Iterable[Row], header_line: int, layout: Wanted, limit: int | None, text: bool = True
) -> Table:
    """Gather the rows below the header, a block at a time so that few Python strings are alive.

    With a `limit` every column is kept. `text` is False for a workbook, whose cells cannot shift
    into the wrong column, so that the length of a row tells nothing.
    """
    body: Iterator[Row] = (row for row in rows if row[0] >= header_line and "".join(row[1]).strip())
    header = [cell.strip() for cell in next(body, (0, []))[1]]
    body = islice(body, limit)
    block, notes = list(islice(body, _BLOCK)), []
    if text and not layout.legacy and _has_row_names(header, [cells for _, cells in block]):
        header.insert(0, "")
        notes.append("The header is one name short, so the first column was taken for row names.")
    while header and not header[-1]:
        header.pop()
    kept: dict[int, list[np.ndarray]] = {
        j: [] for j, name in enumerate(header) if limit or layout.may_use(name)
    }
    lines: list[int] = []
    width, overlong, short = len(header), [], []
    while block:
        for line, cells in block:
            if len(cells) < width:
                short.append(line)
                cells += [""] * (width - len(cells))
            elif text and len(cells) > width and "".join(cells[width:]).strip():
                overlong.append(len(lines))
            lines.append(line)
        by_column = list(zip(*(cells for _, cells in block), strict=False))
        for j, parts in kept.items():
            parts.append(np.array(list(map(str.strip, by_column[j])), TEXT))
            if len(lines) % _BLOCK**2 == 0:  # join small arrays, which would fragment the memory
                parts[-_BLOCK:] = [np.concatenate(parts[-_BLOCK:])]
        block = list(islice(body, _BLOCK))
    if not lines:
        raise Refused("the file has no rows below a header")
    if short and text:
        notes.append(
            f"Rows with fewer cells than the header, taken as empty at the end: {len(short):,}, "
            f"first row {short[0]}."
        )
    columns = {j: np.concatenate(kept.pop(j)) for j in list(kept)}
    return Table(header, columns, np.array(lines), overlong=np.array(overlong, int), notes=notes)


def _has_row_names(header: list[str], rows: list[list[str]]) -> bool:
    """R's write.table starts each row with a name of its own, which the header leaves out."""
    return (
        {len(cells) for cells in rows} == {len(header) + 1}
        and len({cells[0] for cells in rows}) == len(rows)
        and 2 * sum(bool(cells[-1].strip()) for cells in rows) > len(rows)
    )
