"""Sentences that compare two methods' runs, and claim no more than the seeds show."""

import math
from collections.abc import Iterable

import pandas as pd

from corectron.experiments.figures import STYLES
from corectron.experiments.statistics import Interval, interval, paired
from corectron.experiments.wording import count, span

NO_INTERVAL = "an interval takes at least 2 seeds"
LONG_ENOUGH_TO_TIME = 500  # rounds; fewer take a few milliseconds


def name(runs: pd.DataFrame) -> str:
    return STYLES[runs.method.iloc[0]].label


def plus_minus(value: Interval | pd.Series) -> str:
    """An interval, or the mean of a column, to the second digit of its width."""
    value = value if isinstance(value, Interval) else interval(value)
    if not value.half > max(1e-5, 1e-9 * abs(value.mean)):
        return format(value, ".3g")
    return format(value, f",.{max(0, 1 - math.floor(math.log10(value.half)))}f")


def gap(first: pd.DataFrame, second: pd.DataFrame, column: str = "regret") -> Interval:
    """first − second, seed by seed. A difference that is only rounding is none."""
    difference = paired(first, second, column)
    rounding = 1e-9 * max(first[column].abs().max(), second[column].abs().max())
    if abs(difference.mean) <= rounding and not difference.half > rounding:
        return Interval(0.0, 0.0)
    return difference


def versus(first: pd.DataFrame, second: pd.DataFrame, column: str = "regret") -> str:
    """A clause such as "ONS loses clearly less than OGD, by 1.20 ± 0.31"."""
    difference, one, other = gap(first, second, column), name(first), name(second)
    size = plus_minus(Interval(abs(difference.mean), difference.half))
    way = "less" if difference.mean < 0 else "more"
    if difference == (0, 0):
        return f"{one} loses the same as {other}"
    if len(first) == 1:
        return f"{one} loses {size} {way} than {other} on this one seed (not judged: {NO_INTERVAL})"
    if difference.negative or difference.positive:
        return f"{one} loses clearly {way} than {other}, by {size}"
    return f"{one} and {other} cannot be told apart (the difference is {plus_minus(difference)})"


def averaged_over(seeds: int, spread: str = "") -> str:
    """For a caption. `spread` names what shows the intervals, such as "Bands"."""
    if seeds == 1:
        return "Values are from one seed."
    shown = f" {spread} are Student-t 95% intervals." if spread else ""
    return f"Values are means over {count(seeds, 'seed')}.{shown}"


def times(ratios: Iterable[float]) -> str:
    """Such as "1.1 to 24.2 times"."""
    values = list(ratios)
    return f"{span(values, '.2f' if min(values) < 1 else '.1f')} times"


def too_short(horizon: int) -> str:
    """A warning to follow any times from runs of this length, or nothing."""
    if horizon >= LONG_ENOUGH_TO_TIME:
        return ""
    return f"Times are not judged: under {LONG_ENOUGH_TO_TIME} rounds they are mostly noise."
