"""Using what an action set knows about the signs of the true scores.

A score of the wrong sign counts as zero when recommending. Where it does, the part of the residual
that could only have favoured the learner is dropped. The sign condition then holds exactly, and
the regret of the trimmed residuals is at least the true one. This argument is ours.
"""

from typing import Any

import numpy as np

from corectron._support.checks import Array


def clipped(scores: Array, signs: Any) -> Array:
    return scores if signs is None else np.where(scores * signs < 0, 0.0, scores)


def trimmed(residual: Array, scores: Array, signs: Any) -> Array:
    return np.where((scores * signs < 0) & (residual * signs > 0), 0.0, residual)
