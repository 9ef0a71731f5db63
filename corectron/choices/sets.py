"""Grouping the rows into choice sets, and refusing or skipping the bad ones."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corectron._support.checks import Array, integer
from corectron.choices import advice
from corectron.choices.doubts import Measure
from corectron.choices.features import Known, read_features
from corectron.choices.layout import Layout, Reading
from corectron.choices.long import NOT_AVAILABILITY, Long, from_long
from corectron.choices.marks import Change
from corectron.choices.wide import from_wide
from corectron.tables.cells import Labels, key
from corectron.tables.files import open_table
from corectron.tables.table import Refused, Table, from_frame

MAX_LEVELS = 100  # the most values of a text feature
PREVIEW = 3000  # the rows on which a layout is tried before the whole table is read


class Facts(NamedTuple):
    """What was found, assumed and left out on the way."""

    notes: list[str]
    warnings: list[str]
    skipped: int
    measures: dict[str, Measure]
    offered_by: list[str]  # the columns that say what is available
    unused: list[str]  # the columns that were not read


@dataclass(frozen=True)
class Sets:
    """The available rows of the good sets, grouped by set."""

    ids: np.ndarray  # one per set
    sizes: np.ndarray  # one per set
    items: Labels
    named: Labels  # as `items`, but with the code −1 for an item that is known only by its place
    chosen: np.ndarray  # a flag per row
    features: dict[str, Array | Labels]
    context: dict[str, Array | Labels]  # also with an entry per row
    facts: Facts

    @cached_property
    def starts(self) -> np.ndarray:
        return self.sizes.cumsum() - self.sizes

    @cached_property
    def taken(self) -> np.ndarray:
        """How many items were chosen from each set."""
        return np.add.reduceat(self.chosen.astype(int), self.starts)

    def take(self, rows: np.ndarray, **changes: Any) -> "Sets":
        """A copy with these rows. `changes` give the fields that have an entry per set."""

        def part(values: Any) -> Any:
            if isinstance(values, dict):
                return {name: part(column) for name, column in values.items()}
            if isinstance(values, Labels):
                return values._replace(codes=values.codes[rows])
            return values[rows]

        by_row = ("items", "named", "chosen", "features", "context")
        return replace(self, **{name: part(getattr(self, name)) for name in by_row}, **changes)

    def shuffled(self, seed: int) -> "Sets":
        rng = np.random.default_rng(integer(seed, "--shuffle", least=0))
        order = rng.permutation(len(self.sizes))
        rows = np.repeat(order.argsort(), self.sizes).argsort(kind="stable")
        return self.take(rows, ids=self.ids[order], sizes=self.sizes[order])


def read_sets(data: Any, layout: Layout, reading: Reading, with_choice: bool, known: Known) -> Sets:
    """The sets of a pandas DataFrame or a file. Without `with_choice`, none need show a choice."""
    most = MAX_LEVELS if reading.max_levels is None else integer(reading.max_levels, "--max-levels")

    def interpret(table: Table, layout: Layout) -> tuple[Long, Any]:
        """The rows with their faults, and the features with their measures."""
        if layout.wide:
            long = from_wide(table, layout, with_choice, known.items)
        else:
            long = from_long(table, layout, with_choice)
        long.features |= {name: table[name][long.origin] for name in layout.context}
        if layout.outside_item is not None:
            long.add_outside(layout.outside_item)
        read = read_features(long, reading.decimal, known, most)
        _check_sets(long)
        return long, read

    def attempt(layout: Layout) -> tuple[Long, np.ndarray]:
        """The first rows under this layout, and whether each is in a set that is still bad."""
        tried = interpret(preview.below(headers), layout)[0]
        # A set that the first rows cut short is bad only if it is so in the whole table.
        was_bad = np.isin(tried.origin, long.origin[bad[long.sets.codes]])
        cut_short = ~was_bad & (len(preview.rows) == PREVIEW)
        return tried, _bad_sets(tried)[tried.sets.codes] & ~cut_short

    first_rows = _opened(data, layout, reading)
    table = preview = first_rows(PREVIEW)
    if not len(preview.rows):
        raise ValueError("the table has no rows")
    headers = advice.extra_headers(preview, layout)
    if len(preview.rows) == PREVIEW:
        try:
            interpret(preview.below(headers), layout)
        except Refused:  # such as a feature that is an id: fail before reading a large file
            raise
        except ValueError:
            pass  # later rows may settle it
        table = first_rows(None)
    if headers:
        rows = ", ".join(map(str, table.rows[:headers]))
        noun = "row" if headers == 1 else "rows"
        table.notes.append(f"Left out as more of the header: {noun} {rows}.")
    table = table.below(headers)
    long, (features, measures) = interpret(table, layout)
    bad = _bad_sets(long)
    if bad.any():
        hint = advice.suggestion(layout, attempt) if with_choice else ({}, "")
        _refuse_or_skip(long, bad, hint, reading.skip_bad)
    return _group(long, features, measures, bad)


def _opened(data: Any, layout: Layout, reading: Reading) -> Callable[[int | None], Table]:
    if isinstance(data, pd.DataFrame):
        return partial(from_frame, data, layout)
    if isinstance(data, str | os.PathLike):
        return open_table(data, layout, reading)
    library = type(data).__module__.partition(".")[0]  # polars has a DataFrame too
    kind = f"{library}.{type(data).__name__}".removeprefix("builtins.")
    hint = "; convert it with .to_pandas()" if hasattr(data, "to_pandas") else ""
    raise ValueError(f"data must be a pandas DataFrame or a path, got {kind}{hint}")


def _bad_sets(long: Long) -> np.ndarray:
    bad = np.zeros(long.sets.codes.max() + 1, bool)
    for rows, _ in long.faults:
        bad[long.sets.codes[rows]] = True
    return bad


def _refuse_or_skip(long: Long, bad: np.ndarray, advised: Change, skip_bad: bool) -> None:
    codes, (changes, hint) = long.sets.codes, advised
    doubtful = hint and not changes  # then the other sets may be misread too
    first_bad_set = codes == codes[bad[codes].argmax()]
    for rows, describe in long.faults:
        if (rows & first_bad_set).any():
            cause = describe(int((rows & first_bad_set).argmax()))
            break
    if hint:
        cause += f". {hint}"
    count = f"{bad.sum():,} of {len(bad):,} sets"
    if bad.all():
        raise ValueError(f"every set has some fault. The first: {cause}")
    if not skip_bad:
        skipping = f"--skip-bad would leave out {count}"
        if doubtful:
            raise ValueError(cause)
        raise ValueError(f"{cause} (or {skipping})" if hint else f"{cause}. {skipping}")
    sentence = f"Skipped {count}. The first: {cause}"
    if not hint:  # a hint ends in a flag, which must not be copied with a full stop
        sentence += "."
    if doubtful or bad.mean() > 0.5:
        long.table.warnings.append(sentence)
    else:
        long.table.notes.append(sentence)


def _group(
    long: Long, features: dict[str, Array | Labels], measures: dict[str, Measure], bad: np.ndarray
) -> Sets:
    layout, table, codes = long.layout, long.table, long.sets.codes
    context = {name: features.pop(name) for name in layout.context}
    keys = [key(item) for item in long.items.spellings]
    name_ranks = np.append(np.array(keys, object).argsort().argsort(), -1)[long.items.codes]
    # Among equal scores the later row wins, and the file's order of rows may give the choice away.
    # So each set is sorted by its features, and by the items' names only where those are equal.
    by = [values for values in features.values() if not isinstance(values, Labels)]
    by += [x.codes for x in features.values() if isinstance(x, Labels) and not layout.labelled]
    order = _sorted(codes, *by, name_ranks)
    kept = order[(long.available & ~bad[codes])[order]]
    good, sizes = np.unique(codes[kept], return_counts=True)
    chosen = np.zeros(len(codes), bool) if long.chosen is None else long.chosen == 1
    named = long.items
    if not layout.labelled:
        named = named._replace(codes=np.where(long.outside, named.codes, -1))
    unused = [name for j, name in enumerate(table.names) if name and j not in table.used]
    notes, warnings = table.notes, table.warnings
    if layout.legacy:  # the first release gave no warnings while reading
        notes, warnings = notes + warnings, []
    facts = Facts(notes, warnings, int(bad.sum()), measures, long.offered_by, unused)
    everything = Sets(good, sizes, long.items, named, chosen, features, context, facts)
    return everything.take(
        kept, ids=pd.Series(list(long.sets.spellings), dtype=object).to_numpy()[good]
    )


def _sorted(codes: np.ndarray, first: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """The order by all these keys. For speed, `others` sort only the rows that are still tied."""
    order = np.lexsort((first, codes))
    same = (np.diff(codes[order]) == 0) & (np.diff(first[order]) == 0)
    tied = np.append(same, False) | np.append(False, same)
    rows = order[tied]
    order[tied] = rows[np.lexsort([by[rows] for by in (*others[::-1], first, codes)])]
    return order


def _check_sets(long: Long) -> None:
    """Add the faults that show in a set as a whole."""
    ids, codes = long.sets.spellings, long.sets.codes.copy()
    without_id = codes < 0
    codes[without_id] = len(ids) + np.arange(without_id.sum())  # each such row is one bad set
    long.sets, available = Labels(codes, ids), np.broadcast_to(long.available, codes.shape)
    overlong = np.isin(long.origin, long.table.overlong)
    if overlong.any():  # first, since shifted cells cause other faults
        long.faults.insert(0, (overlong, lambda i: f"{long.row(i)} has more cells than the header"))

    def name(i: int) -> str:
        return long.row(i) if long.layout.wide else f"set {ids[codes[i]]!r:.60} ({long.row(i)})"

    def item(i: int) -> str:
        return f"{long.items.spellings[long.items.codes[i]]!r:.60}"

    if long.chosen is not None:
        chosen = long.chosen == 1
        # A few unavailable choices are slips, and no reason to doubt the column.
        often = (chosen & ~available).sum() > chosen.sum() / 10
        hint = f". {NOT_AVAILABILITY}" if often and not long.layout.available else ""
        count = np.bincount(codes, chosen).astype(int)[codes]
        long.fault(count == 0, lambda i: f"{name(i)} has no chosen item")
        if not long.layout.several:
            long.fault(chosen & (count > 1), lambda i: f"{name(i)} has {count[i]} chosen items")
        long.fault(
            chosen & ~available,
            lambda i: f"{name(i)} chose {item(i)}, which is unavailable{hint}",
        )
    long.fault(
        np.bincount(codes, available)[codes] == 0, lambda i: f"{name(i)} has no available item"
    )
    pairs = pd.Series(codes * (len(long.items.spellings) + 1) + long.items.codes)
    long.fault(pairs.duplicated().to_numpy(), lambda i: f"{name(i)} lists {item(i)} twice")
