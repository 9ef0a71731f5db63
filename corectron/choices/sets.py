"""Grouping the rows into choice sets, and refusing or skipping the bad ones."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from corectron._validate import Array, whole
from corectron.choices.cells import Labels, key
from corectron.choices.features import TooManyLevels, read_features
from corectron.choices.files import open_table
from corectron.choices.layout import Layout, Reading
from corectron.choices.long import Long, from_long
from corectron.choices.table import Table, from_frame
from corectron.choices.wide import from_wide

MAX_LEVELS = 100  # of a text feature
PREVIEW = 3000  # rows


@dataclass(frozen=True)
class Sets:
    """The available rows of the good sets, grouped by set."""

    ids: np.ndarray  # one per set
    sizes: np.ndarray  # one per set
    items: Labels
    chosen: np.ndarray  # a flag per row
    features: dict[str, Array | Labels]
    skipped: int
    notes: list[str]

    @cached_property
    def starts(self) -> np.ndarray:
        return self.sizes.cumsum() - self.sizes

    def take(self, rows: np.ndarray, **changes: Any) -> "Sets":
        def part(values: Any) -> Any:
            return (
                values._replace(codes=values.codes[rows])
                if isinstance(values, Labels)
                else values[rows]
            )

        features = {name: part(values) for name, values in self.features.items()}
        return replace(
            self, items=part(self.items), chosen=self.chosen[rows], features=features, **changes
        )

    def shuffled(self, seed: int) -> "Sets":
        order = np.random.default_rng(whole(seed, "--shuffle", least=0)).permutation(
            len(self.sizes)
        )
        rows = np.repeat(order.argsort(), self.sizes).argsort(kind="stable")
        return self.take(rows, ids=self.ids[order], sizes=self.sizes[order])


def read_sets(
    data: Any,
    layout: Layout,
    reading: Reading,
    with_choice: bool = True,
    kinds: Mapping[str, str] | None = None,
    known_items: Iterable[str] = (),
) -> Sets:
    most = MAX_LEVELS if reading.max_levels is None else whole(reading.max_levels, "--max-levels")

    def interpret(table: Table) -> tuple[Long, dict[str, Array | Labels]]:
        if layout.wide:
            long = from_wide(table, layout, with_choice, known_items)
        else:
            long = from_long(table, layout, with_choice)
        return long, read_features(long, layout, reading.decimal, kinds or {}, most)

    long, features = interpret(_table(data, layout, reading, interpret))
    overlong = np.isin(long.origin, long.table.overlong)
    if overlong.any():  # first, since shifted cells cause other faults
        long.faults.insert(0, (overlong, lambda i: f"{long.row(i)} has more cells than the header"))
    return _group(long, features, reading.skip_bad)


def _table(data: Any, layout: Layout, reading: Reading, interpret: Callable[[Table], Any]) -> Table:
    """The whole table, unless its first rows already show that a feature is an id."""
    first_rows: Callable[[int | None], Table]
    if isinstance(data, pd.DataFrame):
        first_rows = partial(from_frame, data, layout)
    elif isinstance(data, str | os.PathLike):
        first_rows = open_table(data, layout, reading)
    else:
        raise ValueError(f"data must be a DataFrame or a path, got {type(data).__name__}")
    preview = first_rows(PREVIEW)
    if not len(preview.rows):
        raise ValueError("the table has no rows")
    if len(preview.rows) < PREVIEW:
        return preview
    try:
        interpret(preview)
    except TooManyLevels:
        raise
    except ValueError:
        pass  # later rows may settle it
    return first_rows(None)


def _group(long: Long, features: dict[str, Array | Labels], skip_bad: bool) -> Sets:
    ids, codes = long.sets.spellings, long.sets.codes.copy()
    orphans = codes < 0
    codes[orphans] = len(ids) + np.arange(orphans.sum())  # each counts as a bad set
    available = np.broadcast_to(long.available, codes.shape)
    keys = [key(item) for item in long.items.spellings]
    ranks = np.append(np.array(keys, object).argsort().argsort(), -1)[long.items.codes]
    _check_sets(long, codes, available, np.lexsort((ranks, codes)))

    bad = np.zeros(codes.max() + 1, bool)
    for rows, _ in long.faults:
        bad[codes[rows]] = True
    notes = long.table.notes
    if bad.any():
        first = bad[codes].argmax()
        rows, describe = next(f for f in long.faults if f[0][codes == codes[first]].any())
        cause = describe(int((rows & (codes == codes[first])).argmax()))
        count = f"{bad.sum():,} of {len(bad):,} sets"
        if bad.all():
            raise ValueError(f"{cause}. Every set has some fault")
        if not skip_bad:
            raise ValueError(f"{cause}. --skip-bad would leave out {count}")
        notes.append(f"Skipped {count}. The first: {cause}.")

    # Ties go by position. Sorting by value keeps the order of the rows, which may give the choice
    # away, and as far as possible the items' names out of it.
    numbers = [values for values in features.values() if not isinstance(values, Labels)]
    order = np.lexsort((ranks, *numbers[::-1], codes))
    kept = order[(available & ~bad[codes])[order]]
    good, sizes = np.unique(codes[kept], return_counts=True)
    if single := (sizes == 1).sum():
        notes.append(f"Sets with only one item, which every method gets right: {single:,}.")
    chosen = np.zeros(len(codes), bool) if long.chosen is None else long.chosen == 1
    everything = Sets(good, sizes, long.items, chosen, features, int(bad.sum()), notes)
    return everything.take(kept, ids=pd.Series(list(ids), dtype=object).to_numpy()[good])


def _check_sets(long: Long, codes: np.ndarray, available: np.ndarray, order: np.ndarray) -> None:
    def name(i: int) -> str:
        if not long.named_sets:
            return long.row(i)
        return f"set {long.sets.spellings[long.sets.codes[i]]!r:.60} ({long.row(i)})"

    def item(i: int) -> str:
        return f"{long.items.spellings[long.items.codes[i]]!r:.60}"

    if long.chosen is not None:
        chosen = long.chosen == 1
        count = np.bincount(codes, chosen).astype(int)[codes]
        long.fault(count == 0, lambda i: f"{name(i)} has no chosen item")
        long.fault(chosen & (count > 1), lambda i: f"{name(i)} has {count[i]} chosen items")
        long.fault(
            chosen & ~available, lambda i: f"{name(i)} chose {item(i)}, which is unavailable"
        )
    long.fault(
        np.bincount(codes, available)[codes] == 0, lambda i: f"{name(i)} has no available item"
    )
    repeated = np.zeros(len(codes), bool)
    repeated[order[1:]] = (np.diff(codes[order]) == 0) & (np.diff(long.items.codes[order]) == 0)
    long.fault(repeated, lambda i: f"{name(i)} lists {item(i)} twice")
