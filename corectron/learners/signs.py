"""Using what an action set knows about the signs of the true scores.

A score of the wrong sign counts as zero when recommending. Where it does, the part of the residual
that could only have favoured the learner is dropped. The sign condition then holds exactly, and
the regret of the trimmed residuals is at least the true one. This argument is ours.

The paper's bound therefore carries over only with a B that bounds each round's trimmed regret.
That can be far more than the difference in utility between two actions, so even correct signs can
make a learner worse.
"""

import warnings
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.actions import opposes_signs


def clipped(scores: Array, signs: Any) -> Array:
    """The scores, with zero for each that has the wrong sign."""
    return scores if signs is None else np.where(scores * signs < 0, 0.0, scores)


def trimmed(residual: Array, scores: Array, signs: Any) -> Array:
    """The residual, less what the recommendation truly gained where its score was clipped."""
    return np.where((scores * signs < 0) & (residual * signs > 0), 0.0, residual)


def warn_of_a_prior(first_scores: Array, signs: Any) -> None:
    """A first round's scores come from the prior, which is of no use if they are all clipped."""
    if opposes_signs(first_scores, signs):
        warnings.warn(
            "the prior's scores have the opposite sign to the one that actions.signs declares, so "
            "they all count as zero. A score is minus a cost: for roads, pass prior=-lengths",
            RuntimeWarning,
            stacklevel=3,
        )
