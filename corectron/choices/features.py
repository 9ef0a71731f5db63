"""Deciding whether a feature is numbers or text, and reading it as such."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from corectron._support.checks import Array
from corectron.choices import doubts
from corectron.choices.doubts import Measure
from corectron.choices.long import Long
from corectron.tables import cells
from corectron.tables.cells import Labels, Readings
from corectron.tables.table import Refused, flag, fold, listing

LARGEST = 1e100  # leaves room to square and to add up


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
    needed: np.ndarray
    idle: bool = False
    found: Readings | None = None  # None if it is known to be text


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
    for own in columns:
        sources = {table.find(name) for name in long.headings.get(own.name, [own.name])}
        kind = known.kinds.get(own.name, "text" if sources & table.categorical else None)
        if not layout.is_text(own.name) and kind != "text":
            own.found = _readings(own.cells, decimal, layout.legacy)
    numeric = [x.found for x in columns if x.found and len(x.found) == 1 and _mostly_numbers(x)]
    evidence = {mark for found in numeric for mark in found} - {""}

    def read(long: Long, own: _Column) -> Array | Labels:
        if own.found is None or not (own.name in known.kinds or _holds_numbers(long, own)):
            return _levels(long, own, max_levels)
        mark = doubts.decimal_mark(long, own.name, own.found, evidence)
        values = _numbers(long, own, own.found[mark])
        if not layout.legacy:
            measures[own.name] = Measure.of(values, own.found.unit)
            if not own.idle:
                doubts.compare(long, own.name, measures[own.name], known.measures.get(own.name))
        if not own.idle:
            doubts.missing_code(long, own.name, values, own.needed, own.found.unit)
        return values

    features: dict[str, Array | Labels] = {}
    measures: dict[str, Measure] = {}
    for own in columns:
        if not own.idle or layout.is_text(own.name):
            features[own.name] = read(long, own)
            continue
        trial = replace(long, faults=[], table=replace(table, notes=[], warnings=[]))
        with suppress(ValueError):  # what cannot matter need not be readable
            features[own.name] = read(trial, own)
        if trial.faults or own.name not in features:
            features[own.name] = np.zeros(len(own.cells))
            if known.kinds.get(own.name) != "number":
                del features[own.name]
                table.notes.append(f"{own.name!r} never differs within a set, so was left out.")
    guessed = [n for n, x in features.items() if isinstance(x, Labels) and not layout.is_text(n)]
    if guessed:
        table.notes.append(f"Read as labels, with a weight for each value: {listing(guessed)}.")
    return features, measures


def _prepared(long: Long, name: str, known: Known) -> _Column:
    """A value that is the same throughout each set is spread over the set's gaps."""
    layout, raw, sets = long.layout, long.features[name], long.sets.codes
    offered = np.broadcast_to(long.available, raw.shape) & ~long.absent.get(name, np.False_)
    needed = offered & ~long.outside
    blank, context = "" if raw.dtype == cells.TEXT else np.nan, name in layout.context

    def is_gap(part: np.ndarray) -> np.ndarray:
        literal = part.dtype == cells.TEXT and layout.is_text(name)
        gaps = part == "" if literal else cells.is_missing(part)
        if layout.missing:
            spelt = [*map(str.lower, layout.missing), *(f"{code}.0" for code in layout.missing)]
            gaps |= np.isin(np.strings.lower(cells.as_text(part)), np.array(spelt, cells.TEXT))
        return gaps

    kept = needed & ~is_gap(raw) if layout.missing else needed
    own = _Column(name, raw if kept.all() else np.where(kept, raw, blank), needed)
    top = np.flatnonzero(offered[:200] & ~is_gap(raw[:200]))  # which settle the usual case
    varies = ((sets[top][1:] == sets[top][:-1]) & (raw[top][1:] != raw[top][:-1])).any()
    if not context and (varies or layout.legacy or name in known.weighted or name in long.absent):
        return own
    gaps = is_gap(raw)
    rows = np.flatnonzero((needed if context else offered) & ~gaps)
    first = np.full(sets.max() + 2, -1)
    first[sets[rows[::-1]]] = rows[::-1]
    source, differs = first[sets], np.zeros(len(raw), bool)
    filled = raw[source]
    filled[~offered | (source < 0)] = blank
    differs[rows] = (raw != filled)[rows]
    if context:
        codes = cells.labels(raw, literal=True).codes
        long.fault(
            differs & (codes != codes[source]),
            lambda i: (
                f"{long.cell(i, name, raw)}, but {long.cell(source[i], name, raw)}: a column of "
                "--context must be the same throughout a set"
            ),
        )
        return _Column(name, filled, offered)
    if differs.any() or not (name in known.kinds or _is_the_sets(long, name, rows, needed & gaps)):
        return own
    return _Column(name, filled, offered & (source >= 0), idle=True)


def _is_the_sets(long: Long, name: str, rows: np.ndarray, gaps: np.ndarray) -> bool:
    """Whether `rows` show a column to be the set's own, and not like "1 or blank" or a lost one."""
    sets, raw = long.sets.codes + 1, long.features[name]
    if not len(rows):
        return long.layout.features is None and not cells.among(raw, cells.ERRORS).any()
    present, lacking = np.bincount(sets[rows], minlength=sets.max() + 1), np.bincount(sets, gaps)
    inside = np.bincount(sets[rows], ~long.outside[rows], minlength=len(present))
    whole, partial = ((inside > 1) & (lacking == 0)).sum(), ((present > 0) & (lacking > 0)).sum()
    return bool(whole and (not partial or (partial <= whole and (raw != raw[rows[0]])[rows].any())))


def _readings(column: np.ndarray, decimal: str | None, legacy: bool) -> Readings:
    """A given mark holds, but for a column that only the other one can read, such as 4.5."""
    found = cells.readings(column, decimal or ".,", legacy)
    (given, *_) = found.values()
    if decimal and not legacy and (np.isnan(given) & ~cells.is_missing(column)).any():
        (other,) = cells.readings(column, ".,".replace(decimal, "")).values()
        if (np.isnan(given) | (given == other)).all():
            return Readings({"": other}, found.unit)
    return found


def _mostly_numbers(own: _Column) -> bool:
    parsed = ~np.isnan(next(iter((own.found or {}).values())))
    return bool(parsed.all() or parsed.sum() >= (~parsed & ~cells.is_missing(own.cells)).sum())


def _holds_numbers(long: Long, own: _Column) -> bool:
    """A few words among numbers are faults of their rows. A few numbers among words are a doubt."""
    if _mostly_numbers(own):
        return True
    column, parsed = own.cells, ~np.isnan(next(iter((own.found or {}).values())))
    digits = parsed & ~np.strings.isalpha(column)  # "no" may be one label among others
    if digits.any():
        number, word = int(digits.argmax()), int((~parsed & ~cells.is_missing(column)).argmax())
        raise ValueError(
            f"{own.name!r} mixes numbers and text: {long.row(number)} has {column[number]!r:.40} "
            f"and {long.row(word)} has {column[word]!r:.40}. If they are all labels, pass "
            + flag("text", own.name)
        )
    doubts.not_labels(long, own.name, column)
    return False


def _numbers(long: Long, own: _Column, values: Array) -> Array:
    name, raw = own.name, long.features[own.name]
    codes = cells.readings(np.array([*long.layout.missing, ""], cells.TEXT), ".").popitem()[1]
    percent = own.found is not None and "%" in own.found.unit
    gaps = np.isin((values * 100).round(9) if percent else values, codes)
    gaps = own.needed & (gaps | _blank(own.cells, values))
    bad = own.needed & ~gaps & ~(abs(values) <= LARGEST)
    wanted = f"a number (if the column holds labels, pass {flag('text', name)})"
    long.fault(gaps, lambda i: long.cell(i, name, raw, missing=True))
    long.bad_cells(bad & np.isnan(values), name, raw, wanted)
    long.bad_cells(bad & ~np.isnan(values), name, raw, f"within ±{LARGEST:g}")
    own.needed = own.needed & ~gaps & ~bad
    return np.where(own.needed, values, 0.0)


def _blank(column: np.ndarray, values: Array) -> np.ndarray:
    blank = np.isnan(values)
    blank[blank] = cells.is_missing(column[blank])
    return blank


def _levels(long: Long, own: _Column, most: int) -> Labels:
    name, levels = own.name, cells.labels(own.cells, long.layout.is_text(own.name))
    if len(levels.spellings) > most:
        raise Refused(
            f"{name!r} is text with at least {len(levels.spellings):,} values, such as "
            f"{levels.spellings[0]!r:.40}, and each would be a dimension. If it is an id, leave it "
            f"out of --features; if not, raise --max-levels from {most}"
        )
    keys = set(map(cells.key, levels.spellings))
    if stops := [x for x in levels.spellings if x[-1] in ".,;" and cells.key(x[:-1]) in keys]:
        long.table.warnings.append(
            f"{name!r} has {listing(stops)} with and without its last mark, read as two labels."
        )
    gaps = own.needed & (levels.codes < 0)
    long.fault(gaps, lambda i: long.cell(i, name, long.features[name], missing=True))
    return levels
