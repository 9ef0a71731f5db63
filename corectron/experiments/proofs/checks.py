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
        """The largest excess ÷ tolerance. Above 1 the check fails. NaN counts as infinite."""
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
    """One row per case: its `family`, its `violation`, and two values of left ÷ right.

    `ratio` is the value in the last round, and `largest` the largest of any round.
    """
    rows = []
    for case in cases:
        with one_thread():  # more threads are slower on matrices this small
            check = statement(case)
        left, right, tolerance = (side.ravel() for side in np.broadcast_arrays(*check[:3]))
        ratio = left[-1] / right[-1] if right[-1] else np.nan
        large = right > 1000 * tolerance  # a smaller right side is mostly rounding error
        largest = (left[large] / right[large]).max() if large.any() else np.nan
        rows.append((case.family, check.violation, ratio, largest))
    return pd.DataFrame(rows, columns=["family", "violation", "ratio", "largest"])


def confirm(statement: Statement, cases: Sequence[Any], name: str = "") -> pd.DataFrame:
    """The outcomes, after asserting that the statement holds in every case."""
    found = outcomes(statement, cases)
    failed = found[found.violation > 1]
    if found.empty or len(failed):
        subject = _subject(statement, name)
        raise AssertionError(f"{subject} fails in {len(failed)} of {len(found)}:\n{failed}")
    return found


def verify(statement: Statement, cases: Sequence[Any], name: str = "") -> pd.DataFrame:
    """Confirm the statement, and print a sentence that says so."""
    found = confirm(statement, cases, name)
    print(f"{_subject(statement, name)} holds in {_share(len(cases), len(cases))}.")
    return found


def refute(statement: Statement, cases: Sequence[Any], name: str = "") -> None:
    """A control: assert that a false statement fails in some case, and print in how many."""
    subject = _subject(statement, name)
    failures = int((outcomes(statement, cases).violation > 1).sum())
    if not failures:
        raise AssertionError(f"{subject} should fail but never does, so the check is too weak")
    print(f"{subject} fails in {_share(failures, len(cases))}, as it should.")


def _subject(statement: Statement, name: str) -> str:
    """How a sentence about the statement starts: with `name`, or else with its function's."""
    return name[0].upper() + name[1:] if name else statement.__name__


def _share(part: int, total: int) -> str:
    if part < total:
        return f"{part:,} of {total:,} cases"
    return f"all {total:,} cases" if total > 1 else "this case"
