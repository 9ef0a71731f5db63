"""Making labels, flags and numbers of a column's cells."""

import re
from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corectron._support.checks import Array
from corectron.tables import units
from corectron.tables.table import TEXT, fold

ERRORS = ("#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#BEZUG!", "#WERT!")
MISSING = {"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "#NV", "<NA>"}
MISSING |= {"-", ".", "?", *ERRORS}
_BLOCK = 50_000  # cells that are turned into Python strings at a time, to save memory
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_FLAGS = _TRUTH | {"1": 1.0, "0": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
# A spreadsheet writes its booleans in its own language.
_FLAGS |= dict.fromkeys(("wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso", "onwaar"), 0.0)
_WHOLE = re.compile(r"([+-]?\d+)[.,]0{1,2}")  # such as 7.0, an id that was stored as a float
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # such as 1.200, which may be 1200 or 1.2
_LEGACY_UNIT = re.compile(r" ?[$€£¥%] ?")
_NUMBER = {  # by decimal mark. Digits may be grouped in threes, or as in India: 1,20,000
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+"
        rf"|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?"
    )
    for mark, group in [(".", ","), (",", ".")]
}


class Labels(NamedTuple):
    """A code for each row, −1 where the cell is empty, and each code's first spelling."""

    codes: np.ndarray
    spellings: list[str]


class Readings(dict[str, Array]):
    """A column as numbers, under each decimal mark that fits best. Any other cell is NaN.

    Two entries mean that the column alone cannot decide between the marks. The key "" means that
    both marks give the same numbers.
    """

    def __init__(self, by_mark: dict[str, Array], unit: str = "") -> None:
        super().__init__(by_mark)
        self.unit = unit


def key(label: str) -> str:
    """What all spellings of a label share: `Bus` and `bus` have one key, as have 7 and 7.0."""
    if label.isascii() and label.isalnum():  # the usual case, quickly
        return label.lower()
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else fold(label)


def plain(label: str) -> str:
    """The key of a flag or a code. These are never in the thousands, so 1.000 is 1."""
    return re.sub(r"(?<=\d)[.,]0+$", "", key(label))


def as_text(column: np.ndarray) -> np.ndarray:
    return column if column.dtype == TEXT else np.where(np.isnan(column), "", column.astype(TEXT))


def is_missing(column: np.ndarray) -> np.ndarray:
    if column.dtype != TEXT:
        return np.isnan(column)
    blocks = (column[i : i + _BLOCK].tolist() for i in range(0, len(column), _BLOCK))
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
        label_key = label if exact else key(label)
        if label_key not in keys:
            keys[label_key] = len(keys)
            as_written = exact or label.isalnum() or not _WHOLE.fullmatch(label)
            spellings.append(label if as_written else label_key)  # 7.0 is shown as 7
        recode.append(keys[label_key])
    return Labels(np.array(recode, int)[codes], spellings)


def by_code(values: list[Any], codes: np.ndarray, empty: Any) -> np.ndarray:
    """The value of each row's code, and `empty` for a row whose code is −1."""
    return np.array([*values, empty])[codes]


def among(column: np.ndarray, values: Iterable[str]) -> np.ndarray:
    """Whether each cell is one of `values`, however it is spelt."""
    codes, spellings = labels(column, literal=True)
    wanted = set(map(plain, values))
    return by_code([plain(label) in wanted for label in spellings], codes, empty=False)


def flags(column: np.ndarray) -> Array:
    """1, 0, or NaN for a cell that is neither."""
    codes, spellings = labels(column)
    return by_code([_FLAGS.get(plain(label), np.nan) for label in spellings], codes, empty=np.nan)


def readings(column: np.ndarray, marks: str, legacy: bool = False) -> Readings:
    """The column under each of the decimal `marks`. A shared unit is set aside, and 10% is 0.1."""
    if column.dtype != TEXT:
        return Readings({"": column})
    if (bare := _bare_numbers(column, marks)) is not None:
        return Readings(bare)
    missing = is_missing(column)
    cells = np.where(missing, "nan", column)
    if missing.any() and (bare := _bare_numbers(cells, marks)) is not None:
        return Readings(bare)

    codes, distinct = pd.factorize(cells.astype(object))
    texts, unit = [fold(cell).replace("−", "-") for cell in distinct], ""
    if legacy:
        signs = {sign[0].strip() for text in texts if (sign := _LEGACY_UNIT.search(text))}
        if len(signs) == 1:
            texts = [_LEGACY_UNIT.sub("", text, count=1) for text in texts]
    else:
        occurrences = np.bincount(codes, ~missing)
        if (minutes := units.durations(texts, occurrences)) is not None:
            return Readings({"": minutes[codes]}, "min")
        texts, unit = units.stripped(texts, occurrences)
    if "%" in unit:
        texts = [f"{text}e-2" for text in texts]

    tried = {mark: np.array([_number(text, mark) for text in texts])[codes] for mark in marks}
    if np.array_equal(tried[marks[0]], tried[marks[-1]], equal_nan=True):
        return Readings({"": tried[marks[0]]}, unit)
    counts = {mark: np.isfinite(values).sum() for mark, values in tried.items()}
    best = max(counts.values())
    return Readings({mark: tried[mark] for mark in marks if counts[mark] == best}, unit)


def _bare_numbers(cells: np.ndarray, marks: str) -> dict[str, Array] | None:
    """The fast path: numbers with no unit and no grouped digits. None for any other column."""
    seen, values = set(), np.empty(len(cells))
    surely_decimal = len(marks) == 1
    for start in range(0, len(cells), _BLOCK):
        texts = cells[start : start + _BLOCK].tolist()
        joined = "\0".join(texts)
        seen |= {sign for sign in ".,_" if sign in joined}  # float() would accept 1_000
        mark = "".join(seen)
        if len(mark) > 1 or mark not in marks:
            return None
        if mark and not surely_decimal:
            surely_decimal = any(mark in text and not _GROUPED.fullmatch(text) for text in texts)
        if mark == ",":
            texts = joined.replace(",", ".").split("\0")
        try:
            values[start : start + _BLOCK] = np.fromiter(map(float, texts), float, len(texts))
        except ValueError:
            return None
    return {mark: values} if surely_decimal or not mark else None


def _number(cell: str, mark: str) -> float:
    if not _NUMBER[mark].fullmatch(cell):
        return _TRUTH.get(cell, np.nan)
    return float(re.sub(rf"[^\de+\-{mark}]", "", cell).replace(",", "."))
