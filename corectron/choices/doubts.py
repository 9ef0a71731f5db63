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
    """A model's weights are per unit of the table that it learned from."""
    if saved is None:
        return
    if now.unit and saved.unit and now.unit != saved.unit:
        raise ValueError(f"{name!r} is in {now.unit}, but the model learned it in {saved.unit}")
    percent, bare = sorted((now, saved), reverse=True)
    if "%" in percent.unit and not bare.unit and bare.size >= max(1, 3 * percent.size) > 0:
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
    """By the column, else by the other columns, else by a saved model, else by the delimiter."""
    if len(found) == 1:
        return next(iter(found))
    point, comma, layout, table = found["."], found[","], long.layout, long.table
    doubtful = (point != comma) & ~(np.isnan(point) & np.isnan(comma))
    column, i = long.features[name], int(doubtful.argmax())
    own, other = (",", ".") if "," in column[i] else (".", ",")  # the cell holds its own
    # If every cell is like 3.125, a wrong guess would change the unit and nothing else.
    alike = np.allclose(found[other], 1000 * found[own], equal_nan=True)
    guess = next(iter(evidence)) if len(evidence) == 1 else None
    if guess is None and layout.decimal:
        return layout.decimal
    if guess is None and own == ".":
        guess = "." if table.delimiter == "," or (alike and table.delimiter != ";") else None
        if guess and alike and (table.delimiter != "," or found.unit):
            table.notes.append(f"The points in {name!r} were read as decimal; see --decimal.")
    if guess == own and not (alike or layout.legacy or guess == layout.decimal):
        # Beside 800, a decimal 1.200 would be written 1.2, and would lie far from the rest.
        spread = {mark: np.ptp(np.log(abs(x[abs(x) > 0]))) for mark, x in found.items()}
        padded = any(re.search(r"[.,]\d\d0", cell) for cell in column[doubtful][:1000])
        if padded or units.is_money(found.unit) or spread[own] > min(spread.values()):
            guess = None
    if guess is None:
        raise ValueError(
            f"{long.row(i)} has {str(column[i])!r} in {name!r}, and the table does not show "
            f"whether that is {abs(found[other][i]):g} or {abs(found[own][i]):g}. Give the decimal "
            f"mark: --decimal {other} for the first, or --decimal {own} for the second"
        )
    return guess


def missing_code(long: Long, name: str, values: Array, read: np.ndarray, unit: str) -> None:
    """Warn of up to three values far from all the others, as 99999 is. One flattens a feature."""
    distinct = np.unique(values[read])
    if len(distinct) < 3:
        return
    distance = abs(distinct - distinct[len(distinct) // 2])
    farthest = np.argpartition(-distance, min(3, len(distinct) - 1))[:4]
    farthest = farthest[(-distance[farthest]).argsort()]
    written = [f"{distinct[j] * (100 if '%' in unit else 1):.12g}" for j in farthest]
    far: list[str] = []
    for k, text in enumerate(written[:-1]):
        nines, rest = re.fullmatch(r"-?9+[789]|-9", text), distance[farthest[k + 1]]
        if rest and distance[farthest[k]] > (4 if nines else 30) * rest:
            plain = nines or len(distinct) > k + 6 or distance[farthest[k]] > 1000 * rest
            far = written[: k + 1] if plain else far  # a few values can lie so by chance
    negative = "-9+|-1" if distinct[1] > 0 and len(distinct) > 5 else "-9+"
    if distinct[1] >= 0 and re.fullmatch(negative, lowest := f"{distinct[0]:.12g}"):
        far += [lowest] * (lowest not in far)
    if far:
        rows = read & np.isclose(values * (100 if "%" in unit else 1), float(far[0]), 1e-9)
        long.table.warnings.append(
            f"{long.cell(int(rows.argmax()), name, long.features[name])}, far from the other "
            "values. If it stands for a missing value, pass "
            + flag("missing", ",".join([*long.layout.missing, *far]))
        )


def not_labels(long: Long, name: str, column: np.ndarray) -> None:
    """Dates, and quantities in several units, would pass for labels."""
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
