"""Columns that can be read, but perhaps not as they were meant."""

import re
from typing import NamedTuple

import numpy as np

from corectron._support.checks import Array
from corectron.choices.long import Long
from corectron.tables import cells, units
from corectron.tables.cells import Readings
from corectron.tables.table import flag, fold, listing


class Measure(NamedTuple):
    """A number's unit, and the median size of its values other than zero."""

    unit: str
    size: float

    @classmethod
    def of(cls, values: Array, unit: str) -> "Measure":
        return cls(unit, float(np.median(abs(values[values != 0]))) if values.any() else 0.0)


def compare(long: Long, name: str, now: Measure, saved: Measure | None) -> None:
    """Refuse, or warn of, a feature that is not in the unit in which a saved model learned it."""
    if saved is None:
        return
    if now.unit and saved.unit and now.unit != saved.unit:
        raise ValueError(f"{name!r} is in {now.unit}, but the model learned it in {saved.unit}")
    percent, bare = (now, saved) if now.unit else (saved, now)
    if "%" in percent.unit and not bare.unit and bare.size >= max(1, 3 * percent.size):
        raise ValueError(
            f"{name!r} has a % sign {'here' if percent is now else 'in the model'}, where 10% is "
            f"0.1, but {'in the model' if percent is now else 'here'} it is a bare number near "
            f"{bare.size:g}. Write it in the same way in both"
        )
    if now.size and saved.size and not 0.01 < now.size / saved.size < 100:
        long.table.warnings.append(
            f"{name!r} is near {now.size:g} here, but was near {saved.size:g} when the model "
            "learned it. Check its unit, and --decimal."
        )


def decimal_mark(long: Long, name: str, found: Readings, evidence: set[str]) -> str:
    """The mark that the column shows, or else the other columns, a saved model or the delimiter.

    `evidence` holds the marks that the other columns show.
    """
    if len(found) == 1:
        return next(iter(found))
    point, comma, layout, table = found["."], found[","], long.layout, long.table
    doubtful = (point != comma) & ~(np.isnan(point) & np.isnan(comma))
    column, i = long.features[name], int(doubtful.argmax())
    written, other = (",", ".") if "," in column[i] else (".", ",")  # the mark in the cell
    # If every cell is like 3.125, a wrong guess would change the unit and nothing else.
    harmless = np.allclose(found[other], 1000 * found[written], equal_nan=True)
    guess = None
    if len(evidence) == 1:
        (guess,) = evidence
    elif layout.decimal:
        return layout.decimal
    elif written == "." and (table.delimiter == "," or (harmless and table.delimiter != ";")):
        guess = "."
        if harmless and (table.delimiter != "," or found.unit):
            table.notes.append(f"The points in {name!r} were read as decimal; see --decimal.")
    if guess == written and not (harmless or layout.legacy or guess == layout.decimal):
        # Drop the guess if the mark looks like one of thousands. Beside 800, a decimal 1.200 would
        # have been written 1.2, and would lie far from the rest. Money has no three decimals.
        spread = {mark: np.ptp(np.log(abs(x[abs(x) > 0]))) for mark, x in found.items()}
        padded = any(re.search(r"[.,]\d\d0", cell) for cell in column[doubtful][:1000])
        if padded or units.is_money(found.unit) or spread[written] > min(spread.values()):
            guess = None
    if guess is None:
        raise ValueError(
            f"{long.row(i)} has {str(column[i])!r} in {name!r}, and the table does not show "
            f"whether that is {abs(found[other][i]):g} or {abs(found[written][i]):g}. Give the "
            f"decimal mark: --decimal {other} for the first, or --decimal {written} for the second"
        )
    return guess


def missing_code(long: Long, name: str, values: Array, read: np.ndarray, unit: str) -> None:
    """Warn of values that may stand for a missing one, such as 99999 or −9.

    One huge value inflates the spread by which the feature is divided, so that it stops counting.
    `read` flags the rows whose value was read.
    """
    distinct = np.unique(values[read])
    if len(distinct) < 3:
        return
    as_written = 100 if "%" in unit else 1
    codes = _outliers(distinct, as_written)
    # Where no other value is negative, −9 or −99 is suspect, and so is −1 below many positive ones.
    negative = "-9+|-1" if distinct[1] > 0 and len(distinct) > 5 else "-9+"
    lowest = f"{distinct[0]:.12g}"
    if distinct[1] >= 0 and re.fullmatch(negative, lowest) and lowest not in codes:
        codes.append(lowest)
    if codes:
        rows = read & np.isclose(values * as_written, float(codes[0]), rtol=1e-9)
        long.table.warnings.append(
            f"{long.cell(int(rows.argmax()), name, long.features[name])}, far from the other "
            "values. If it stands for a missing value, pass "
            + flag("missing", ",".join([*long.layout.missing, *codes]))
        )


def _outliers(distinct: Array, as_written: float) -> list[str]:
    """Up to three of the sorted values that lie far beyond the rest, each times `as_written`."""
    distance = abs(distinct - distinct[len(distinct) // 2])
    farthest = np.argpartition(-distance, min(3, len(distinct) - 1))[:4]
    farthest = farthest[(-distance[farthest]).argsort()]
    texts = [f"{distinct[j] * as_written:.12g}" for j in farthest]
    count = 0
    for k, text in enumerate(texts[:-1]):
        if re.fullmatch(r"-?9+[789]|-9", text):  # a usual code
            factor = 4
        elif len(distinct) > k + 6:
            factor = 30
        else:  # among so few values, a wide gap can be chance
            factor = 1000
        next_distance = distance[farthest[k + 1]]
        if next_distance and distance[farthest[k]] > factor * next_distance:
            count = k + 1
    return texts[:count]


def not_labels(long: Long, name: str, column: np.ndarray) -> None:
    """Refuse dates, and question numbers in several units. Both would pass for labels."""
    found = [fold(label) for label in cells.labels(column[:3000]).spellings]
    literally = f"If they are labels, pass {flag('text', name)}"
    if found and 2 * sum(map(bool, map(units.DATE.fullmatch, found))) > len(found):
        raise ValueError(
            f"{name!r} holds dates, such as {found[0]!r}. Make numbers of them, such as days from "
            f"now, or leave it out of --features. {literally}"
        )
    measured = [unit for label in found if (unit := units.split(label)[1])]
    if 2 * len(measured) > len(found):
        doubt = f"{name!r} has numbers that do not share a unit, such as {listing(found[:4])}"
        if all(units.is_money(unit) or "%" in unit for unit in measured):
            raise ValueError(f"{doubt}. Write them all in one. {literally}")
        long.table.warnings.append(f"{doubt}, so it was read as labels. {literally}")
