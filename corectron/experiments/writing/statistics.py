"""Means over seeds, with Student-t 95% intervals."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from corectron._support.checks import Array
from corectron.experiments.writing.wording import numeral


class Interval(NamedTuple):
    """mean ± half. With one seed there is no interval, and `half` is NaN."""

    mean: float
    half: float

    @property
    def negative(self) -> bool:
        return self.mean + self.half < 0

    @property
    def positive(self) -> bool:
        return self.mean - self.half > 0

    def __format__(self, spec: str) -> str:
        """A width that rounds to nothing is left out."""
        mean, half = numeral(self.mean, spec), numeral(self.half, spec.lstrip("+"))
        wide = self.half > 1e-12 * abs(self.mean) and re.search("[1-9]", half)
        return f"{mean} ± {half}" if wide else mean


def interval(values: ArrayLike, confidence: float = 0.95) -> Interval:
    x = np.asarray(values, dtype=float)
    quantile = stdtrit(len(x) - 1, (1 + confidence) / 2)
    half = quantile * x.std(ddof=1) / np.sqrt(len(x)) if len(x) > 1 else np.nan
    return Interval(float(x.mean()), float(half))


def paired(first: pd.DataFrame, second: pd.DataFrame, column: str = "regret") -> Interval:
    """first − second, seed by seed, which removes the luck of the stream that they share."""
    both = first.merge(second, on="seed", validate="one_to_one")
    return interval(both[f"{column}_x"] - both[f"{column}_y"])


def best(runs: pd.DataFrame, method: str, column: str = "regret") -> pd.DataFrame:
    """A method's runs at the c with the lowest mean; among equals, the smallest c."""
    own = runs[runs.method == method]
    winner = own.groupby("c")[column].mean().round(9).idxmin()
    return own[own.c.isin([winner])]  # with ==, a tuple of settings would be read as a column


def by_seed(
    runs: pd.DataFrame, method: str, c: float | None = None, column: str = "regret"
) -> Array:
    """A method's values at c, or at its best c, in the order of the seeds."""
    own = best(runs, method) if c is None else runs[(runs.method == method) & runs.c.isin([c])]
    return own.sort_values("seed")[column].to_numpy(float)


def exponent(sizes: ArrayLike, costs: ArrayLike) -> float:
    """The slope of a straight line through the points on log–log axes, or NaN if there is none."""
    if len(np.unique(sizes)) < 2 or not (np.asarray(costs) > 0).all():
        return np.nan
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])
