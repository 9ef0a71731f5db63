"""Deciding whether a feature is numbers or text, and reading it as such."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from corectron._support.checks import Array
from corectron.choices import doubts
from corectron.choices.doubts import Measure
from corectron.choices.layout import Layout
from corectron.choices.long import Long
from corectron.tables import cells
from corectron.tables.cells import Labels, Readings
from corectron.tables.table import Refused, flag, fold, listing

LARGEST = 1e100  # the size of a number, which leaves room to square and to add up
FEW_LABELS = 10  # more different numbers than this are hardly labels


@dataclass(frozen=True)
class Known:
    """What a saved model knows of its table."""

    kinds: Mapping[str, str] = field(default_factory=dict)  # "number" or "text"
    weighted: Collection[str] = ()  # the features whose weights are not all zero
    measures: Mapping[str, Measure] = field(default_factory=dict)
    items: Collection[str] = ()


@dataclass
class _Column:
    name: str
    cells: np.ndarray  # blank where not needed
    needed: np.ndarray  # the rows that must have a value
    idle: bool = False  # it is the same throughout each set, so cannot affect a prediction
    readings: Readings | None = None  # None if it is known to be text

    @property
    def parsed(self) -> np.ndarray:
        """Whether each cell is a number, under the first decimal mark that fits."""
        assert self.readings is not None
        return ~np.isnan(next(iter(self.readings.values())))


def read_features(
    long: Long, decimal: str | None, known: Known, max_levels: int
) -> tuple[dict[str, Array | Labels], dict[str, Measure]]:
    """The features and the context, and how each number is measured."""
    layout, table = long.layout, long.table
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be a point or a comma, got {decimal!r}")
    used = {fold(name) for name in (*layout.landmarks, *long.features)}
    if unused := [name for name in layout.text if fold(name) not in used]:
        raise ValueError(f"--text names {listing(unused)}, which is not a column in use")
    columns = [_prepared(long, name, known) for name in long.features]
    for column in columns:
        sources = {table.find(name) for name in long.headings.get(column.name, [column.name])}
        kind = known.kinds.get(column.name, "text" if sources & table.categorical else None)
        if not layout.is_text(column.name) and kind != "text":
            column.readings = _readings(column.cells, decimal, layout.legacy)
    marks_shown = set()
    for column in columns:
        if column.readings and len(column.readings) == 1 and _mostly_numbers(column):
            marks_shown |= column.readings.keys() - {""}

    features: dict[str, Array | Labels] = {}
    measures: dict[str, Measure] = {}

    def read(long: Long, column: _Column) -> Array | Labels:
        name, readings = column.name, column.readings
        if readings is None or not (name in known.kinds or _holds_numbers(long, column)):
            return _levels(long, column, max_levels)
        mark = doubts.decimal_mark(long, name, readings, marks_shown)
        values = _numbers(long, column, readings[mark], settled=name in known.kinds)
        if not layout.legacy:
            measures[name] = Measure.of(values, readings.unit)
            if not column.idle:
                doubts.compare(long, name, measures[name], known.measures.get(name))
        if not column.idle:
            doubts.missing_code(long, name, values, column.needed, readings.unit)
        return values

    for column in columns:
        name = column.name
        if not column.idle or layout.is_text(name):
            features[name] = read(long, column)
            continue
        # An idle column must cost no set, so it is read on a copy whose faults are dropped.
        trial = replace(long, faults=[], table=replace(table, notes=[], warnings=[]))
        with suppress(ValueError):
            features[name] = read(trial, column)
        if trial.faults or name not in features:
            if known.kinds.get(name) == "number":  # the model has a term for it
                features[name] = np.zeros(len(column.cells))
            else:
                features.pop(name, None)
                table.notes.append(f"{name!r} never differs within a set, so was left out.")
    guessed = [n for n, x in features.items() if isinstance(x, Labels) and not layout.is_text(n)]
    if guessed:
        table.notes.append(f"Read as labels, with a weight for each value: {listing(guessed)}.")
    return features, measures


def _prepared(long: Long, name: str, known: Known) -> _Column:
    """The cells to be read. If the column has one value for each set, that fills the set's gaps."""
    layout, raw, sets = long.layout, long.features[name], long.sets.codes
    offered = np.broadcast_to(long.available, raw.shape) & ~long.absent.get(name, np.False_)
    if name in layout.context:
        return _context_column(long, name, offered)
    needed = offered & ~long.outside
    kept = needed & ~_gaps(raw, name, layout) if layout.missing else needed
    as_written = _Column(name, raw if kept.all() else np.where(kept, raw, _blank(raw)), needed)

    # The first rows usually show that a column varies within a set, which spares the work below.
    top = np.flatnonzero(offered[:200] & ~_gaps(raw[:200], name, layout))
    varies = ((sets[top][1:] == sets[top][:-1]) & (raw[top][1:] != raw[top][:-1])).any()
    if varies or layout.legacy or name in known.weighted or name in long.absent:
        return as_written
    gaps = _gaps(raw, name, layout)
    rows = np.flatnonzero(offered & ~gaps)
    filled, source = _first_of_each_set(raw, sets, rows, offered)
    if (raw != filled)[rows].any():
        return as_written
    if name in known.kinds or _describes_the_set(long, name, rows, needed & gaps):
        return _Column(name, filled, offered & (source >= 0), idle=True)
    return as_written


def _context_column(long: Long, name: str, offered: np.ndarray) -> _Column:
    """Each set's value in all of its rows. A set that has two values is bad."""
    raw = long.features[name]
    written = offered & ~long.outside & ~_gaps(raw, name, long.layout)
    filled, source = _first_of_each_set(raw, long.sets.codes, np.flatnonzero(written), offered)
    codes = cells.labels(raw, literal=True).codes  # two spellings of a label are one value
    long.fault(
        written & (raw != filled) & (codes != codes[source]),
        lambda i: (
            f"{long.cell(i, name, raw)}, but {long.cell(source[i], name, raw)}: a column of "
            "--context must be the same throughout a set"
        ),
    )
    return _Column(name, filled, offered)


def _first_of_each_set(
    raw: np.ndarray, sets: np.ndarray, rows: np.ndarray, offered: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each offered row, the cell of its set's first among `rows`; and that row, or −1."""
    first = np.full(sets.max() + 2, -1)  # the last entry serves the rows with no id
    first[sets[rows[::-1]]] = rows[::-1]  # backwards, so that the first row is written last
    source = first[sets]
    filled = raw[source]
    filled[~offered | (source < 0)] = _blank(raw)
    return filled, source


def _blank(raw: np.ndarray) -> str | float:
    return "" if raw.dtype == cells.TEXT else np.nan


def _gaps(raw: np.ndarray, name: str, layout: Layout) -> np.ndarray:
    """Whether each cell is missing, or is one of the values of --missing."""
    literal = raw.dtype == cells.TEXT and layout.is_text(name)
    gaps = raw == "" if literal else cells.is_missing(raw)
    if layout.missing:
        spelt = [*map(str.lower, layout.missing), *(f"{code}.0" for code in layout.missing)]
        gaps |= np.isin(np.strings.lower(cells.as_text(raw)), np.array(spelt, cells.TEXT))
    return gaps


def _describes_the_set(long: Long, name: str, rows: np.ndarray, gaps: np.ndarray) -> bool:
    """Whether a column whose filled `rows` agree within each set is about the set, as income is.

    It might instead be about the items, with 1 for some and a blank for the others. Or it might
    have lost its values. In both cases its `gaps` are faults.
    """
    sets, raw = long.sets.codes + 1, long.features[name]
    if not len(rows):  # an empty column is harmless, unless it was asked for or holds errors
        return long.layout.features is None and not cells.among(raw, cells.ERRORS).any()
    filled = np.bincount(sets[rows], minlength=sets.max() + 1)
    filled_items = np.bincount(sets[rows], ~long.outside[rows], minlength=len(filled))
    lacking = np.bincount(sets, gaps)
    full_sets = ((filled_items > 1) & (lacking == 0)).sum()
    partial_sets = ((filled > 0) & (lacking > 0)).sum()
    if not partial_sets:
        return bool(full_sets)
    has_several_values = (raw != raw[rows[0]])[rows].any()
    return bool(partial_sets <= full_sets and has_several_values)


def _readings(raw: np.ndarray, decimal: str | None, legacy: bool) -> Readings:
    """Use the given decimal mark, unless only the other can read the column, as with 4.5."""
    found = cells.readings(raw, decimal or ".,", legacy)
    given = next(iter(found.values()))
    if decimal and not legacy and (np.isnan(given) & ~cells.is_missing(raw)).any():
        (other,) = cells.readings(raw, "," if decimal == "." else ".").values()
        if (np.isnan(given) | (given == other)).all():
            return Readings({"": other}, found.unit)
    return found


def _mostly_numbers(column: _Column) -> bool:
    parsed = column.parsed
    return bool(parsed.all() or parsed.sum() >= (~parsed & ~cells.is_missing(column.cells)).sum())


def _holds_numbers(long: Long, column: _Column) -> bool:
    """A few words among numbers make their sets bad. A few numbers among words are refused."""
    if _mostly_numbers(column):
        return True
    name, texts, parsed = column.name, column.cells, column.parsed
    digits = parsed & ~np.strings.isalpha(texts)  # "no" parses as 0, but may be just a label
    if digits.any():
        number, word = int(digits.argmax()), int((~parsed & ~cells.is_missing(texts)).argmax())
        raise ValueError(
            f"{name!r} mixes numbers and text: {long.row(number)} has {texts[number]!r:.40} "
            f"and {long.row(word)} has {texts[word]!r:.40}. If they are all labels, pass "
            + flag("text", name)
        )
    doubts.not_labels(long, name, texts)
    return False


def _numbers(long: Long, column: _Column, values: Array, settled: bool) -> Array:
    """The values, with 0 in each row that needs none or is at fault.

    `settled` says that a saved model has learned the column as a number.
    """
    name, raw = column.name, long.features[column.name]
    (codes,) = cells.readings(np.array([*long.layout.missing, ""], cells.TEXT), ".").values()
    percent = column.readings is not None and "%" in column.readings.unit
    coded = np.isin((values * 100).round(9) if percent else values, codes)
    empty = np.isnan(values)
    empty[empty] = cells.is_missing(column.cells[empty])  # the other NaNs are unreadable cells
    gaps = column.needed & (coded | empty)
    bad = column.needed & ~gaps & ~(abs(values) <= LARGEST)
    wanted = "a number"
    if bad.any() and not settled and len(np.unique(values)) <= FEW_LABELS:
        wanted += f" (if the column holds labels, pass {flag('text', name)})"
    long.fault(gaps, lambda i: long.cell(i, name, raw, missing=True))
    long.bad_cells(bad & np.isnan(values), name, raw, wanted)
    long.bad_cells(bad & ~np.isnan(values), name, raw, f"within ±{LARGEST:g}")
    column.needed = column.needed & ~gaps & ~bad
    return np.where(column.needed, values, 0.0)


def _levels(long: Long, column: _Column, most: int) -> Labels:
    name = column.name
    levels = cells.labels(column.cells, long.layout.is_text(name))
    if len(levels.spellings) > most:
        raise Refused(
            f"{name!r} is text with at least {len(levels.spellings):,} values, such as "
            f"{levels.spellings[0]!r:.40}, and each would be a dimension. If it is an id, leave it "
            f"out of --features; if not, raise --max-levels from {most}"
        )
    keys = set(map(cells.key, levels.spellings))
    punctuated = [x for x in levels.spellings if x[-1] in ".,;" and cells.key(x[:-1]) in keys]
    if punctuated:
        long.table.warnings.append(
            f"{name!r} has {listing(punctuated)} with and without its last mark, read as two "
            "labels."
        )
    gaps = column.needed & (levels.codes < 0)
    long.fault(gaps, lambda i: long.cell(i, name, long.features[name], missing=True))
    return levels
