"""How measurements become the scorecard's verdicts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corectron._support.checks import Array
from corectron.experiments.writing.statistics import interval
from corectron.experiments.writing.wording import listed

HOLDS, CAVEAT, SLIP = "holds", "holds with a caveat", "a slip"
FAILS, NOT_JUDGED = "does not hold", "not judged"
FEWEST_SEEDS = 3
FALSE_ALARM = 0.001  # the chance that a claim which is only just true is rejected


class Verdict(NamedTuple):
    word: str
    why: str = ""


class Size(NamedTuple):
    """A parameter's value in this run, and the value that it takes to reject a claim."""

    name: str
    value: int
    wanted: int
    or_more: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.wanted if self.or_more else self.value == self.wanted

    def __str__(self) -> str:
        return f"`{self.name}` {'≥' if self.or_more else '='} {self.wanted:,}"


def weigh(margins: Sequence[Array], sizes: Sequence[Size]) -> Verdict:
    """Judge the claim that every margin, given seed by seed, has a positive mean.

    A matrix stands for several margins, one in each row.

    A claim can hold at a tenth of the wanted sizes. It can fail, or get a caveat, only at the
    wanted sizes, because a claim about a long run need not be true of a short one.
    """
    margins = [row for each in margins for row in np.atleast_2d(each)]
    unmet = [size for size in sizes if not size.met]
    remedy = f"It would take {listed(unmet) if unmet else 'more seeds'}."
    seeds = min(map(len, margins), default=0)
    if seeds < FEWEST_SEEDS or any(10 * size.value < size.wanted for size in sizes):
        return Verdict(NOT_JUDGED, f"The run is too small. {remedy}")
    unclear = sum(not interval(margin).positive for margin in margins)
    if not unclear:
        return Verdict(HOLDS)
    if unmet:
        why = f"The run does not confirm it, and is too small to reject it. {remedy}"
        return Verdict(NOT_JUDGED, why)
    confidence = 1 - FALSE_ALARM / len(margins)
    if any(interval(margin, confidence).negative for margin in margins):
        return Verdict(FAILS)
    if unclear == len(margins):
        why = f"The seeds cannot settle it; it would take more than {seeds} of them."
        return Verdict(NOT_JUDGED, why)
    verb = "is" if unclear == 1 else "are"
    return Verdict(CAVEAT, f"Of {len(margins)} comparisons, {unclear} {verb} too close to call.")


def exactly(true: bool | np.bool_, otherwise: str = FAILS) -> Verdict:
    """Judge a claim that one counterexample settles."""
    return Verdict(HOLDS if true else otherwise)
