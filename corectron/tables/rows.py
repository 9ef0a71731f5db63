"""From the rows of a file or a sheet to a table: finding the header, and gathering the rest."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from corectron.tables.options import Wanted
from corectron.tables.table import TEXT, Refused, Table, fold

Row = tuple[int, list[str]]  # a line number, and the cells
PREAMBLE = 100  # the header must be within this many lines


def find_header(rows: list[Row], landmarks: Sequence[str]) -> tuple[tuple[int, int], int]:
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


def collect(
    rows: Iterable[Row], header_line: int, layout: Wanted, limit: int | None, text: bool = True
) -> Table:
    """Gather the rows below the header, a block at a time so that few Python strings are alive.

    With a `limit` every column is kept. Only in `text` can cells shift, or a row end early.
    """
    body: Iterator[Row] = (row for row in rows if row[0] >= header_line and "".join(row[1]).strip())
    header = [cell.strip() for cell in next(body, (0, []))[1]]
    body = islice(body, limit)
    block, notes = list(islice(body, 256)), []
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
            if len(lines) % 256**2 == 0:  # small pieces would leave the heap full of holes
                parts[-256:] = [np.concatenate(parts[-256:])]
        block = list(islice(body, 256))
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
