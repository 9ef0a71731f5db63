"""Comparing two sides up to rounding, over many instances."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corectron.experiments.runs import one_thread


class Check(NamedTuple):
    """left ≤ right, or left = right if `equal`, entry by entry and up to `tolerance`."""

    left: Any
    right: Any
    tolerance: Any
    equal: bool = False

    @property
    def violation(self) -> float:
        """The worst excess, in tolerances. Above 1 the check fails; NaN counts as infinite."""
        excess = np.subtract(self.left, self.right)
        excess = abs(excess) if self.equal else np.maximum(excess, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(
                np.nan_to_num(np.where(excess == 0, 0, excess / self.tolerance), nan=np.inf).max()
            )

    @property
    def holds(self) -> bool:
        return self.violation <= 1


Statement = Callable[[Any], Check]


def outcomes(statement: Statement, cases: Sequence[Any]) -> pd.DataFrame:
    """One row per case: its family, how near it comes to failing, and left / right.

    `ratio` is that of the last round, and `largest` the largest of any round.
    """
    rows = []
    for case in cases:
        with one_thread():  # on matrices this small, more threads only get in each other's way
            check = statement(case)
        left, right, tolerance = (side.ravel() for side in np.broadcast_arrays(*check[:3]))
        ratio = left[-1] / right[-1] if right[-1] else np.nan
        clear = right > 1000 * tolerance  # elsewhere the ratio is one of rounding errors
        largest = (left[clear] / right[clear]).max() if clear.any() else np.nan
        rows.append((case.family, check.violation, ratio, largest))
    return pd.DataFrame(rows, columns=["family", "violation", "ratio", "largest"])


def verify(statement: Statement, cases: Sequence[Any], name: str = "") -> pd.DataFrame:
    """The outcomes, after asserting that the statement holds in every case.

    The printed line calls the statement by `name`, or else by the name of its function.
    """
    found, name = outcomes(statement, cases), name or statement.__name__
    failed = found[found.violation > 1]
    if found.empty or len(failed):
        raise AssertionError(f"{name} fails in {len(failed)} of {len(found)} instances:\n{failed}")
    print(f"{name} holds in {len(found)} of {len(found)} instances")
    return found


def refute(statement: Statement, cases: Sequence[Any], name: str = "") -> None:
    """A negative control: assert that the same comparison does fail when it should."""
    name = name or statement.__name__
    failures = (outcomes(statement, cases).violation > 1).sum()
    if not failures:
        raise AssertionError(f"the control {name} passed, so the check is too weak")
    print(f"control: {name} fails in {failures} of {len(cases)} instances")
