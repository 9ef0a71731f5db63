"""Cells that are more than a number, such as ₹20, 15 min, 10%, 1:30:00 or a date.

Everything here expects cells that `fold` has put in lower case.
"""

import re
import unicodedata

import numpy as np

from corectron._support.checks import Array

SHARED = 0.9  # the share of a column's cells that must have its unit; the others are bad cells
_CURRENCIES = "".join(c for c in map(chr, range(2**16)) if unicodedata.category(c) == "Sc")
# Only money may come before a number, or "zone 1" would be one.
_MONEY = (
    rf"[a-z]{{0,3}}[{_CURRENCIES}]|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|brl|zar"
    r"|czk|huf|rub|aed|sar|thb|myr|idr|sgd|hkd|twd|krw|vnd|mxn|clp|ngn|kes|egp|pkr|bdt"
    r"|kr|rs|rp|rm|zł|kč|[ktu]sh"
)
# Four groups: a sign, a currency or % in front, the number, and a unit behind it (not as in 2nd).
_QUANTITY = re.compile(
    rf"([+-]?)(?:({_MONEY}|%)\.? ?)?([+-]?[.,]?\d(?:[\d.,'’ ]*\d)?(?:e[+-]?\d+)?) ?"
    rf"((?!(?:st|nd|rd|th)\b)(?:[^\W\d_]|[{_CURRENCIES}%°/])(?:/100|\D){{0,20}}(?:(?<=m)[23])?)?"
)
_SYNONYMS = {"minute": "min", "hour": "h", "hr": "h", "eur": "€", "gbp": "£"}
_AS_CLOCK = re.compile(r"(?:(-?\d+) days?,? \+?)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_IN_WORDS = re.compile(r"(?=\d)(?:(\d+) ?h(?:r|our)?s?\.?)? ?(?:(\d+) ?m(?:in|inute)?s?\.?)?")
DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d{4}|\d\d))([ t]\d.*)?")


def split(cell: str) -> tuple[str, str]:
    """The number as it is written, and its unit. Any other cell is ("", "")."""
    if not (match := _QUANTITY.fullmatch(cell)):
        return "", ""
    sign, before, number, after = match.groups("")
    unit = re.sub(r"(?<=[a-z]{2})s$", "", f"{before} {after}".strip(" ."))  # without a plural s
    return sign + number, _SYNONYMS.get(unit, unit)


def is_money(unit: str) -> bool:
    return bool(re.match(rf"({_MONEY})(?![a-z])", unit))


def stripped(cells: list[str], counts: np.ndarray) -> tuple[list[str], str]:
    """The cells without the unit that they share, if they do. `counts` says how often each is met.

    A currency sign may be left off. Any other unit may not, as in 800 beside 1.2k, or 5 beside 10%.
    """
    parts = [split(cell) for cell in cells]
    found = {unit for _, unit in parts} - {""}
    if len(found) != 1:
        return cells, ""
    (unit,) = found
    if re.fullmatch(_MONEY, unit):
        return [number or cell for (number, _), cell in zip(parts, cells, strict=True)], unit
    # A zero needs no unit.
    numbers = [number if written or not number.strip("0.,") else "" for number, written in parts]
    readable = np.array(numbers, object).astype(bool)
    if unit != "%" and counts @ readable < SHARED * counts.sum():
        return cells, ""
    return numbers, unit


def durations(cells: list[str], counts: np.ndarray) -> Array | None:
    """The minutes in cells like 1:30, 2 days, 1:30:00 or 1 h 30 min, if the column holds such."""
    if any(":" in cell for cell in cells):
        form, zero, seconds = _AS_CLOCK, "0:00", [86400, 3600, 60, 1]
    elif any("h" in cell and "m" in cell and _IN_WORDS.fullmatch(cell) for cell in cells):
        # Some cell must have both hours and minutes, since "15 m" alone may be metres.
        form, zero, seconds = _IN_WORDS, "0 h", [3600, 60]
    else:
        return None
    found = [form.fullmatch(zero if cell == "0" else cell) for cell in cells]
    parts = [match.groups("0") if match else ["nan"] * len(seconds) for match in found]
    minutes = np.array(parts, float) @ seconds / 60
    return minutes if counts @ ~np.isnan(minutes) >= SHARED * counts.sum() else None
