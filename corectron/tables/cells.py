"""Making labels, flags and numbers of a column's cells."""

import re
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from corectron._support.checks import Array
from corectron.tables import units
from corectron.tables.table import TEXT, fold

ERRORS = ("#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#BEZUG!", "#WERT!")
MISSING = {"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "#NV", "<NA>", *"-.?"}
MISSING |= set(ERRORS)
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_FLAGS = _TRUTH | {"1": 1.0, "0": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
# A spreadsheet writes its booleans in its own language.
_FLAGS |= dict.fromkeys(("wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso", "onwaar"), 0.0)
_WHOLE = re.compile(r"([+-]?\d+)[.,]0{1,2}")  # an id that has been through a float
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand, or three decimals?
_LEGACY_UNIT = re.compile(r" ?[$€£¥%] ?")
_NUMBER = {  # in groups of three, or as in India: 1,20,000
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+"
        rf"|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class Labels(NamedTuple):
    """A code for each row, −1 where the cell is empty, and each code's first spelling."""

    codes: np.ndarray
    spellings: list[str]


class Readings(dict[str, Array]):
    """A column as numbers, NaN where a cell is none, under each decimal mark that fits best.

    Two entries mean that the column alone cannot decide. The key "" means that it does not matter.
    """

    def __init__(self, by_mark: dict[str, Array], unit: str = "") -> None:
        super().__init__(by_mark)
        self.unit = unit


def key(label: str) -> str:
    """The same for two spellings of one label."""
    if label.isascii() and label.isalnum():  # the usual case, quickly
        return label.lower()
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else fold(label)


def plain(label: str) -> str:
    """The key of a flag or a code, where no point can mark a thousand: 1.000 is 1."""
    return re.sub(r"(?<=\d)[.,]0+$", "", key(label))


def as_text(column: np.ndarray) -> np.ndarray:
    return column if column.dtype == TEXT else np.where(np.isnan(column), "", column.astype(TEXT))


def is_missing(column: np.ndarray) -> np.ndarray:
    if column.dtype != TEXT:
        return np.isnan(column)
    blocks = (column[i : i + 50_000].tolist() for i in range(0, len(column), 50_000))
    return np.fromiter(map(MISSING.__contains__, chain.from_iterable(blocks)), bool, len(column))


def labels(column: np.ndarray, literal: bool = False, exact: bool = False) -> Labels:
    """`literal` makes NA a label like any other, and `exact` keeps letter case apart."""
    codes, found = pd.factorize(as_text(column).astype(object))
    keys: dict[str, int] = {}
    spellings: list[str] = []
    recode = []
    for label in found:
        if not label or (label in MISSING and not literal):
            recode.append(-1)
            continue
        recode.append(keys.setdefault(label if exact else key(label), len(keys)))
        if len(keys) > len(spellings):
            as_written = exact or label.isalnum() or not _WHOLE.fullmatch(label)
            spellings.append(label if as_written else key(label))
    return Labels(np.array(recode, int)[codes], spellings)


def among(column: np.ndarray, values: Iterable[str]) -> np.ndarray:
    """Whether each cell is one of `values`, however it is spelt."""
    codes, spellings = labels(column, literal=True)
    wanted = set(map(plain, values))
    return np.array([*(plain(label) in wanted for label in spellings), False])[codes]


def flags(column: np.ndarray) -> Array:
    """1, 0, or NaN for a cell that is neither."""
    codes, spellings = labels(column)
    return np.array([*(_FLAGS.get(plain(label), np.nan) for label in spellings), np.nan])[codes]


def readings(column: np.ndarray, marks: str, legacy: bool = False) -> Readings:
    """A unit that the cells share is set aside, and 10% is 0.1."""
    if column.dtype != TEXT:
        return Readings({"": column})
    if (bare := _bare(column, marks)) is not None:
        return Readings(bare)
    missing = is_missing(column)
    cells = np.where(missing, "nan", column)
    if missing.any() and (bare := _bare(cells, marks)) is not None:
        return Readings(bare)
    codes, found = pd.factorize(cells.astype(object))
    spelt, unit = [fold(cell).replace("−", "-") for cell in found], ""
    if not legacy:
        counted = np.bincount(codes, ~missing)
        if (minutes := units.durations(spelt, counted)) is not None:
            return Readings({"": minutes[codes]}, "min")
        spelt, unit = units.stripped(spelt, counted)
    elif len({sign[0].strip() for cell in spelt if (sign := _LEGACY_UNIT.search(cell))}) == 1:
        spelt = [_LEGACY_UNIT.sub("", cell, count=1) for cell in spelt]
    spelt = [f"{cell}e-2" for cell in spelt] if "%" in unit else spelt
    tried = {mark: np.array([_number(cell, mark) for cell in spelt])[codes] for mark in marks}
    counts = {mark: np.isfinite(values).sum() for mark, values in tried.items()}
    if np.array_equal(tried[marks[0]], tried[marks[-1]], equal_nan=True):
        return Readings({"": tried[marks[0]]}, unit)
    return Readings({m: tried[m] for m in marks if counts[m] == max(counts.values())}, unit)


def _bare(cells: np.ndarray, marks: str) -> dict[str, Array] | None:
    """The usual case, quickly: bare numbers, with one kind of mark that is no thousand."""
    signs, decided, values = set(), len(marks) == 1, np.empty(len(cells))
    for start in range(0, len(cells), 50_000):
        texts = cells[start : start + 50_000].tolist()
        joined = "\0".join(texts)
        signs |= {sign for sign in ".,_" if sign in joined}
        mark = "".join(signs)
        if len(mark) > 1 or mark not in marks:
            return None
        decided = decided or any(mark in x and not _GROUPED.fullmatch(x) for x in texts if mark)
        try:
            texts = joined.replace(",", ".").split("\0") if mark == "," else texts
            values[start : start + 50_000] = np.fromiter(map(float, texts), float, len(texts))
        except ValueError:
            return None
    return {mark: values} if decided or not mark else None


def _number(cell: str, mark: str) -> float:
    if not _NUMBER[mark].fullmatch(cell):
        return _TRUTH.get(cell, np.nan)
    return float(re.sub(rf"[^\de+\-{mark}]", "", cell).replace(",", "."))
