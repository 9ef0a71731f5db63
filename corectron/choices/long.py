"""One row per item on offer: the shape into which both kinds of table are brought."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corectron._support.checks import Array
from corectron.choices.layout import AVAILABILITY, Layout, names
from corectron.tables import cells
from corectron.tables.cells import Labels, plain
from corectron.tables.table import Table, fold, listing

NOT_AVAILABILITY = "Only if every item was always on offer, pass --available none"


@dataclass
class Long:
    """Arrays have one entry per row. Faults are gathered, so that whole sets can be skipped."""

    table: Table
    layout: Layout
    origin: np.ndarray  # each row's position in the table
    sets: Labels
    items: Labels
    chosen: Array | None = None  # 1, 0, or NaN where the cell could not be read
    marks: np.ndarray | None = None  # the cells that `chosen` is from, unless they name items
    available: Any = True  # a flag for each row, or True for all
    offered_by: list[str] = field(default_factory=list)  # the columns that `available` is from
    features: dict[str, np.ndarray] = field(default_factory=dict)  # the context's columns too
    # For each stem of a wide table: the rows whose item has no such column, and each item's column.
    absent: dict[str, np.ndarray] = field(default_factory=dict)
    headings: dict[str, list[str]] = field(default_factory=dict)
    # Each fault flags its rows, and has a function that describes it for one of them.
    faults: list[tuple[np.ndarray, Callable[[int], str]]] = field(default_factory=list)

    @property
    def outside(self) -> np.ndarray:
        """Whether each row is "none of these"."""
        name = self.layout.outside_item
        found = [name is not None and plain(item) == plain(name) for item in self.items.spellings]
        return cells.by_code(found, self.items.codes, empty=False)

    def fault(self, rows: np.ndarray, describe: Callable[[int], str]) -> None:
        if rows.any():
            self.faults.append((rows, describe))

    def row(self, i: int) -> str:
        return f"row {self.table.rows[self.origin[i]]}"

    def cell(self, i: int, name: str, column: np.ndarray, missing: bool = False) -> str:
        """Such as "row 3 has 'x' in 'price'"."""
        heading = self.headings[name][self.items.codes[i]] if name in self.headings else name
        cell = str(cells.as_text(column[i : i + 1])[0])
        if missing or cell in cells.MISSING:
            written = f" ({cell})" if cell else ""
            return f"{self.row(i)} has a missing value in {heading!r}{written}"
        return f"{self.row(i)} has {cell!r:.60} in {heading!r}"

    def bad_cells(self, rows: np.ndarray, name: str, column: np.ndarray, wanted: str) -> None:
        def describe(i: int) -> str:
            missing = cells.is_missing(column[i : i + 1])[0]
            return self.cell(i, name, column) + ("" if missing else f", which is not {wanted}")

        self.fault(rows, describe)

    def mark_chosen(self, name: str, column: np.ndarray, present: Any = True) -> None:
        """`present` is False for the rows of an item that has no such column."""
        needed = self.available & present & ~self.outside
        if (value := self.layout.chosen_value) is None:
            values = self._flags(column)
        else:
            values = cells.among(column, [value, *names(value)]).astype(float)
            if not values.any() and self.layout.outside is None:
                held = listing(cells.labels(column).spellings, 10) or "blanks"
                raise ValueError(f"--chosen-value is {value!r}, but {name!r} holds only {held}")
            if self.layout.outside is not None:
                # If unchosen rows have a mark of their own, a blank is a question left unanswered.
                # It must not be taken for a choice of "none of these".
                blank = cells.is_missing(column)
                if (~blank & (values == 0)).any():
                    values[blank] = np.nan
        self.bad_cells(np.isnan(values) & needed, name, column, "1/0, TRUE/FALSE or yes/no")
        self.chosen, self.marks = values, column

    def mark_available(self, name: str, column: np.ndarray, present: Any = True) -> None:
        """A column that was found by its name alone is refused if a tenth of it is not flags."""
        values, guessed = self._flags(column), not self.layout.available
        blank = cells.is_missing(column)
        present = present & ~(blank & self.outside)
        strange, wanted = np.isnan(values) & present, "1/0, TRUE/FALSE or yes/no"
        if guessed:
            self.table.notes.append(
                f"What is on offer was taken from {listing(self.offered_by)}; --available none "
                "turns that off."
            )
        if (blank & present & (values == 0)).any():
            self.table.notes.append(f"A blank in {name!r} was taken to mean not on offer.")
        self.bad_cells(strange, name, column, wanted)
        if guessed and not self.layout.legacy and (strange & ~blank).sum() > present.sum() / 10:
            _, describe = self.faults[-1]
            raise ValueError(
                f"{describe(int((strange & ~blank).argmax()))}. If it says what is on offer, write "
                f"it so. {NOT_AVAILABILITY}"
            )
        self.available = (values == 1) | ~present

    def _flags(self, column: np.ndarray) -> Array:
        """Where the only other value is 1, a blank is 0."""
        values = cells.flags(column)
        if np.isnan(values).any() and not self.layout.legacy:
            blank = cells.is_missing(column) & ~cells.among(column, cells.ERRORS)
            if set(np.unique(values[~blank])) == {1}:
                values[blank] = 0
        return values

    def add_outside(self, name: str) -> None:
        """Give each set that lacks one a row for "none of these", chosen where no other is."""
        size = len(self.origin)
        ids, first = np.unique(self.sets.codes, return_index=True)
        # The new rows go at the end, each as a copy of its set's first row.
        first = first[(ids >= 0) & ~np.isin(ids, self.sets.codes[self.outside])]
        spellings = self.items.spellings if self.outside.any() else [*self.items.spellings, name]
        code = list(map(plain, spellings)).index(plain(name))

        def copied(values: np.ndarray) -> np.ndarray:
            return np.concatenate([values, values[first]])

        def padded(values: Any, filler: Any) -> np.ndarray:
            return np.append(np.broadcast_to(values, size), np.full(len(first), filler))

        self.origin = copied(self.origin)
        self.sets = self.sets._replace(codes=copied(self.sets.codes))
        self.items = Labels(padded(self.items.codes, code), spellings)
        self.available = padded(self.available, True)
        self.features = {stem: copied(column) for stem, column in self.features.items()}
        self.absent = {stem: padded(rows, False) for stem, rows in self.absent.items()}
        self.faults = [(padded(rows, False), describe) for rows, describe in self.faults]
        if self.chosen is not None:
            self.chosen = padded(self.chosen, 0.0)
            nothing_chosen = ~np.isin(self.sets.codes, self.sets.codes[self.chosen == 1])
            self.chosen[nothing_chosen & self.outside] = 1


def from_long(table: Table, layout: Layout, with_choice: bool) -> Long:
    parts = {name: _ids(table, layout, name) for name in id_columns(table, layout)}
    sets, chosen = _joined(list(parts.values())), str(layout.chosen)
    if layout.item:
        items = parts[layout.item] = cells.labels(table[layout.item], layout.is_text(layout.item))
    else:  # known by their place in the set
        places = pd.Series(sets.codes).groupby(sets.codes).cumcount().to_numpy()
        items = Labels(places, [str(place + 1) for place in range(places.max() + 1)])
    long = Long(table, layout, np.arange(len(table.rows)), sets, items)
    for name, part in parts.items():
        long.bad_cells(part.codes < 0, name, table[name], "an id")

    taken = {fold(name) for name in (*parts, *layout.landmarks)}
    usual = [name for name in table.names if fold(name) in AVAILABILITY and fold(name) not in taken]
    available = layout.available or next(iter(usual), None)
    if available and not turned_off(table, layout):
        long.offered_by = [available]
        long.mark_available(available, table[available])
        taken.add(fold(available))
    if with_choice:
        _mark_chosen(long, chosen, table[chosen])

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


def turned_off(table: Table, layout: Layout) -> bool:
    """Whether --available none was given, and is not the name of a column."""
    return fold(layout.available or "") == "none" and table.find("none") is None


def id_columns(table: Table, layout: Layout) -> list[str]:
    """The columns of --set. A comma separates two, unless it is part of a column's name."""
    whole = layout.set or ""
    return [whole] if whole and table.find(whole) is not None else names(whole)


def _ids(table: Table, layout: Layout, name: str) -> Labels:
    """An id that is written once for each set, as merged cells leave it, is filled down."""
    literal = layout.is_text(name)
    codes, spellings = cells.labels(table[name], literal, exact=literal)
    written = np.flatnonzero(codes >= 0)
    sparse = codes[0] >= 0 and len(written) <= 0.7 * len(codes) and not layout.legacy
    # An id that stands in two neighbouring rows shows that the blanks are gaps after all.
    if sparse and not ((np.diff(written) == 1) & (np.diff(codes[written]) == 0)).any():
        table.notes.append(f"A blank in {name!r} was taken to repeat the id above it.")
        codes = codes[written].repeat(np.diff(written, append=len(codes)))
    return Labels(codes, spellings)


def _joined(parts: list[Labels]) -> Labels:
    """One id for each combination, spelt like 7/2."""
    if len(parts) == 1:
        return parts[0]
    rows = np.flatnonzero(np.all([part.codes >= 0 for part in parts], axis=0))
    combined = np.zeros(len(rows), int)
    for part in parts:
        combined = pd.factorize(combined * len(part.spellings) + part.codes[rows])[0]
    codes = np.full(len(parts[0].codes), -1)
    codes[rows] = combined
    first_rows = rows[np.unique(combined, return_index=True)[1]]
    spelt = [[part.spellings[code] for code in part.codes[first_rows]] for part in parts]
    return Labels(codes, ["/".join(pieces) for pieces in zip(*spelt, strict=True)])


def _mark_chosen(long: Long, name: str, column: np.ndarray) -> None:
    """By flags, or by the chosen item's name in every row of the set."""
    answers, layout = cells.labels(column), long.layout
    items = {plain(item): code for code, item in enumerate(long.items.spellings)}
    if layout.outside_item is not None:
        items.setdefault(plain(layout.outside_item), len(items))
    named = [items.get(plain(answer), -1) for answer in answers.spellings]
    if layout.item and not layout.chosen_value and not layout.legacy and -1 not in named:
        first = pd.Series(answers.codes).groupby(long.sets.codes).transform("first").to_numpy()
        all_flags = not np.isnan(cells.flags(np.array(answers.spellings, cells.TEXT))).any()
        if not all_flags and (first == answers.codes).all():
            chosen_item = cells.by_code(named, answers.codes, empty=-1)
            long.chosen = (chosen_item == long.items.codes).astype(float)
            long.bad_cells(answers.codes < 0, name, column, "an item")
            return
    long.mark_chosen(name, column)
