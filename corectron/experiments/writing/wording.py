"""Phrases that read properly whatever a run gives: one value, a tie, or nothing defined."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any


def numeral(value: Any, digits: str = ".3g") -> str:
    """A number or an interval as it stands in prose, with a true minus and no signed zero."""
    if isinstance(value, tuple):  # an Interval, which formats itself
        return format(value, digits)
    if value is None or not math.isfinite(value):
        return "undefined"
    if digits.endswith("g") and 999.5 <= abs(value) < 1e7:  # 1,250 reads better than 1.25e+03
        digits = ",.0f"
    text = format(value, digits)
    if not re.search("[1-9]", text):  # it was rounded to zero
        return text.lstrip("+-")
    return text.replace("-", "−")


figure = numeral  # the name that released notebooks import


def verbatim(value: Any) -> str:
    """A user's text as a Markdown code span, in which nothing is taken for markup or maths."""
    text = "".join(char if char.isprintable() else " " for char in str(value))
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    ticks = "`" * (longest_run + 1)  # so that no backticks in the text can end the span
    padding = " " if "`" in text or not text else ""
    return f"{ticks}{padding}{text}{padding}{ticks}"


def count(n: float, noun: str, plural: str = "") -> str:
    """Such as "1 seed", "1,000 seeds"."""
    if round(n) != 1:
        noun = plural or noun + "s"
    return f"{n:,.0f} {noun}"


def listed(items: Iterable[Any], last: str = "and") -> str:
    """Such as "a", "a and b", "a, b and c"."""
    *others, final = map(str, items)
    return f"{', '.join(others)} {last} {final}" if others else final


def span(values: Iterable[float], digits: str = ".3g") -> str:
    """Such as "1.2 to 3.4", or one number where the two ends look alike."""
    defined = [value for value in values if math.isfinite(value)] or [math.nan]
    low, high = numeral(min(defined), digits), numeral(max(defined), digits)
    return low if low == high else f"{low} to {high}"


def moves(before: float, after: float, digits: str = ".3g") -> str:
    """Such as "rises from 1 to 2", "falls from 2 to 1" or "stays at 1"."""
    old, new = numeral(before, digits), numeral(after, digits)
    if old == new:
        return f"stays at {old}"
    return f"{'rises' if after > before else 'falls'} from {old} to {new}"


def ratio(top: float, bottom: float) -> float:
    """The quotient, or NaN without a warning. `numeral` and `table` show that as undefined."""
    return float(top) / float(bottom) if bottom else math.nan


def judged(gap: Any, below: str, above: str, unclear: str) -> str:
    """The words for an interval that lies below zero, above it, or neither."""
    return below if gap.negative else above if gap.positive else unclear


def sides(gaps: Mapping[Any, Any], below: str, above: str, unclear: str) -> dict[str, list[Any]]:
    """The names of the intervals, gathered under the words that `judged` gives each."""
    names = defaultdict(list)
    for name, gap in gaps.items():
        names[judged(gap, below, above, unclear)].append(name)
    return names
