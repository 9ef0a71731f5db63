"""Deciding whether a feature is numbers or text, and reading it as such."""

from collections.abc import Mapping

import numpy as np

from corectron._validate import Array
from corectron.choices import cells
from corectron.choices.cells import Labels
from corectron.choices.layout import Layout, fold
from corectron.choices.long import Long
from corectron.choices.table import listing

LARGEST = 1e100  # leaves room to square and to add up


class TooManyLevels(ValueError):
    pass


def read_features(
    long: Long, layout: Layout, decimal: str | None, kinds: Mapping[str, str], max_levels: int
) -> dict[str, Array | Labels]:
    """`kinds` says "number" or "text" for the features that a saved model already knows."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be a point or a comma, got {decimal!r}")
    used = {fold(name) for name in (*layout.landmarks, *long.features)}
    if unused := [name for name in layout.text if fold(name) not in used]:
        raise ValueError(f"--text names {listing(unused)}, which is not a column in use")
    text, numeric, needs = {}, {}, {}
    for name, column in long.features.items():
        needed = needs[name] = long.available & ~long.absent.get(name, np.zeros(len(column), bool))
        column = np.where(needed, column, "" if column.dtype == cells.TEXT else np.nan)
        if not layout.is_text(name) and kinds.get(name) != "text":
            found = cells.readings(column, decimal or ".,")
            if kinds.get(name) or _holds_numbers(long, name, column, next(iter(found.values()))):
                numeric[name] = found
                continue
        text[name] = _levels(long, name, column, needed, layout.is_text(name), max_levels)

    if guessed := [name for name in text if not layout.is_text(name)]:
        long.table.notes.append(
            f"Read as labels, with a weight for each value: {listing(guessed)}."
        )
    evidence = {mark for found in numeric.values() if len(found) == 1 for mark in found} - {""}
    numbers = {}
    for name, found in numeric.items():
        values = found[_mark(long, name, found, evidence)]
        bad = needs[name] & ~(abs(values) <= LARGEST)
        wanted = f"a number (if the column holds labels, pass --text {name})"
        long.bad_cells(bad & np.isnan(values), name, long.features[name], wanted)
        long.bad_cells(bad & ~np.isnan(values), name, long.features[name], f"within ±{LARGEST:g}")
        numbers[name] = np.where(needs[name] & ~bad, values, 0.0)
    return {name: numbers[name] if name in numbers else text[name] for name in long.features}


def _holds_numbers(long: Long, name: str, column: np.ndarray, values: Array) -> bool:
    """A few words among numbers are faults of their rows. A few numbers among words are a doubt."""
    parsed = ~np.isnan(values)
    words = ~parsed & ~cells.is_missing(column)
    if parsed.sum() >= words.sum():
        return True
    digits = parsed & ~np.strings.isalpha(column)  # "no" may be one label among others
    if digits.any():
        number, word = int(digits.argmax()), int(words.argmax())
        raise ValueError(
            f"{name!r} mixes numbers and text: {long.row(number)} has {column[number]!r:.40} and "
            f"{long.row(word)} has {column[word]!r:.40}. If they are all labels, pass --text {name}"
        )
    return False


def _levels(
    long: Long, name: str, column: np.ndarray, needed: np.ndarray, literal: bool, most: int
) -> Labels:
    levels = cells.labels(column, literal)
    if len(levels.spellings) > most:
        raise TooManyLevels(
            f"{name!r} is text with at least {len(levels.spellings):,} values, such as "
            f"{levels.spellings[0]!r:.40}, and each would be a dimension. If it is an id, leave it "
            f"out of --features; if not, raise --max-levels from {most}"
        )
    long.bad_cells(needed & (levels.codes < 0), name, column, "a label")
    return levels


def _mark(long: Long, name: str, found: dict[str, Array], evidence: set[str]) -> str:
    """The decimal mark: by the column, else by the other columns, else by the delimiter."""
    if len(found) == 1:
        return next(iter(found))
    if len(evidence) == 1:
        return next(iter(evidence))
    point, comma = found["."], found[","]
    i = int(np.argmax((point != comma) & ~(np.isnan(point) & np.isnan(comma))))
    cell = str(long.features[name][i])
    if "," not in cell and long.table.delimiter == ",":
        return "."
    # If every cell is like 3.125, a wrong guess would change the unit and nothing else.
    if long.table.delimiter != ";" and np.allclose(comma, 1000 * point, equal_nan=True):
        long.table.notes.append(f"The points in {name!r} were read as decimal; see --decimal.")
        return "."
    raise ValueError(
        f"{long.row(i)} has {cell!r} in {name!r}, and nothing in the table shows whether its "
        "decimal mark is a point or a comma. Say so with --decimal . or --decimal ,"
    )
