"""Sentences and tables that compare methods' runs, and claim no more than the seeds show."""

import math
from collections.abc import Iterable

import pandas as pd

from corectron.experiments.writing.figures import STYLES
from corectron.experiments.writing.statistics import Interval, interval, paired
from corectron.experiments.writing.wording import count, numeral, span

NO_INTERVAL = "an interval takes at least 2 seeds"
LONG_ENOUGH_TO_TIME = 500  # rounds; fewer take a few milliseconds
MEASURES = {"against_best": "regret against the best action", "mistakes": "number of mistakes"}


def name(runs: pd.DataFrame) -> str:
    return STYLES[runs.method.iloc[0]].label


def _decimals(value: Interval) -> int | None:
    """The decimals that show two digits of the width, or None if it has no width to show."""
    if not value.half > max(1e-5, 1e-9 * abs(value.mean)):
        return None
    return max(0, 1 - math.floor(math.log10(value.half)))


def plus_minus(value: Interval | pd.Series) -> str:
    """An interval, or the mean of a column, to the second digit of its width."""
    value = value if isinstance(value, Interval) else interval(value)
    decimals = _decimals(value)
    return format(value, ".3g" if decimals is None else f",.{decimals}f")


def _beside(mean: float, difference: Interval) -> str:
    """A mean to three digits, or to the decimals of the difference if that has more."""
    decimals = _decimals(difference)
    if decimals is None:
        return numeral(mean)
    if 1e-5 < abs(mean) < 10 ** (2 - decimals):
        return numeral(mean, "#.3g")
    return numeral(mean, f",.{decimals}f")


def gap(first: pd.DataFrame, second: pd.DataFrame, column: str = "regret") -> Interval:
    """first − second, seed by seed. A difference at the level of rounding counts as zero."""
    difference = paired(first, second, column)
    rounding = 1e-9 * max(first[column].abs().max(), second[column].abs().max())
    if abs(difference.mean) <= rounding and not difference.half > rounding:
        return Interval(0.0, 0.0)
    return difference


def gaps(runs: pd.DataFrame, first: str, second: str) -> dict[tuple[str, float], Interval]:
    """The `gap` between two methods, for each feedback model and level."""
    return {
        user: gap(own[own.method == first], own[own.method == second])
        for user, own in runs.groupby(["feedback", "level"], sort=False)
    }


def versus(first: pd.DataFrame, second: pd.DataFrame, column: str = "regret") -> str:
    """A clause such as "ONS's regret is 5.00 and OGD's is 6.10, a gap of 1.10 ± 0.25"."""
    difference, one, other = gap(first, second, column), name(first), name(second)
    measure = MEASURES.get(column, column)
    own, rival = (_beside(runs[column].mean(), difference) for runs in (first, second))
    if difference == (0, 0):
        return f"{one} loses the same as {other}, with a {measure} of {own}"
    means = f"{one}'s {measure} is {own} and {other}'s is {rival}"
    if len(first) == 1:
        return f"{means} on this one seed (not judged: {NO_INTERVAL})"
    size = plus_minus(Interval(abs(difference.mean), difference.half))
    if difference.negative or difference.positive:
        return f"{means}, a gap of {size}"
    return f"{means}, a gap of {size} that could be chance"


def relative(first: pd.DataFrame, second: pd.DataFrame) -> str:
    """Where the first mean regret stands beside the second, such as "9% above" or "level with"."""
    value, base = first.regret.mean(), second.regret.mean()
    if abs(value - base) <= 0.005 * abs(base):
        return "level with"
    side = "above" if value > base else "below"
    return f"{abs(value / base - 1):,.0%} {side}" if base > 0 else side


def summary(runs: pd.DataFrame, by: list[str], *columns: str) -> pd.DataFrame:
    """A row for each setting, with each column's mean and the half-width of its 95% interval."""
    groups = runs.groupby(by, sort=False)
    rows = groups.size().to_frame("seeds")
    for column in columns:
        rows[column] = groups[column].mean()
        rows[f"{column}_half_width"] = groups[column].agg(lambda values: interval(values).half)
    return rows.reset_index()


def with_times(rows: pd.DataFrame, timed: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A `summary` with the mean seconds of the `timed` runs, and how many seeds those have."""
    seconds = timed.groupby(by).seconds.agg(timed_seeds="size", seconds="mean")
    return rows.join(seconds, on=by)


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
