"""One row per item on offer: the shape into which both kinds of table are brought."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from corectron._validate import Array
from corectron.choices import cells
from corectron.choices.cells import Labels
from corectron.choices.layout import AVAILABILITY, Layout, fold
from corectron.choices.table import Table


@dataclass
class Long:
    """Arrays have one entry per row. Faults are gathered, so that whole sets can be skipped."""

    table: Table
    origin: np.ndarray  # each row's position in the table
    sets: Labels
    items: Labels
    named_sets: bool = True
    chosen: Array | None = None
    available: Any = True
    features: dict[str, np.ndarray] = field(default_factory=dict)
    absent: dict[str, np.ndarray] = field(default_factory=dict)  # no such column for this item
    headings: dict[str, list[str]] = field(default_factory=dict)  # a stem's column for each item
    faults: list[tuple[np.ndarray, Callable[[int], str]]] = field(default_factory=list)

    def fault(self, rows: np.ndarray, describe: Callable[[int], str]) -> None:
        if rows.any():
            self.faults.append((rows, describe))

    def row(self, i: int) -> str:
        return f"row {self.table.rows[self.origin[i]]}"

    def bad_cells(self, rows: np.ndarray, name: str, column: np.ndarray, wanted: str) -> None:
        def describe(i: int) -> str:
            heading = self.headings[name][self.items.codes[i]] if name in self.headings else name
            cell = str(cells.as_text(column[i : i + 1])[0])
            if cell in cells.MISSING:
                return f"{self.row(i)} has a missing value in {heading!r}" + (
                    f" ({cell})" * bool(cell)
                )
            return f"{self.row(i)} has {cell!r:.60} in {heading!r}, which is not {wanted}"

        self.fault(rows, describe)

    def flags(self, name: str, column: np.ndarray, needed: Any = True) -> Array:
        values = cells.flags(column)
        self.bad_cells(np.isnan(values) & needed, name, column, "1/0, TRUE/FALSE or yes/no")
        return values


def from_long(table: Table, layout: Layout, with_choice: bool) -> Long:
    set_, item, chosen = str(layout.set), str(layout.item), str(layout.chosen)
    literal = layout.is_text(set_)
    long = Long(
        table,
        np.arange(len(table.rows)),
        cells.labels(table[set_], literal, exact=literal),
        cells.labels(table[item], layout.is_text(item)),
    )
    long.bad_cells(long.sets.codes < 0, set_, table[set_], "an id")
    long.bad_cells(long.items.codes < 0, item, table[item], "an id")

    taken = {fold(name) for name in (set_, item, chosen, *(layout.features or ()))}
    usual = [name for name in table.names if fold(name) in AVAILABILITY and fold(name) not in taken]
    if available := layout.available or next(iter(usual), None):
        long.available = long.flags(available, table[available]) == 1
        taken.add(fold(available))
        if not layout.available:
            table.notes.append(f"{available!r} was taken to say which items are available.")
    if with_choice:
        long.chosen = long.flags(chosen, table[chosen], long.available)

    features = layout.features
    if features is None:
        others = [name for name in table.names if fold(name) not in taken]
        features = [name for name in others if name and not name.startswith("Unnamed: ")]
        if len(features) < len(others):
            table.notes.append("A column without a name was not used as a feature.")
    long.features = {name: table[name] for name in features}
    if len({table.find(name) for name in features}) < len(long.features):
        raise ValueError("--features names one column twice")
    return long
