"""What the user chooses: the best action, or one of the paper's two kinds of slip."""

import numpy as np

from corectron._support.checks import Array, real
from corectron.actions import TopM

NOISY = ("one-swap", "score-perturb")
SEED_OFFSET = 100_003  # the author's, so that feedback has a stream of its own


def check(feedback: str, level: float) -> float:
    """`level` as a float, if it suits this feedback model."""
    highest = {"optimal": 0.0, "one-swap": 1.0, "score-perturb": np.inf}
    if feedback not in highest:
        raise ValueError(f"feedback must be one of {', '.join(highest)}, got {feedback!r}")
    if real(level, "level", least=0) > highest[feedback]:
        raise ValueError(f"level must be at most {highest[feedback]:g} for {feedback}, got {level}")
    return float(level)


def choose(
    actions: TopM, utilities: Array, feedback: str = "optimal", level: float = 0.0, seed: int = 0
) -> Array:
    """The user's action in every round, one per row of `utilities`."""
    check(feedback, level)
    rng = np.random.default_rng(seed + SEED_OFFSET)
    cut = actions.n - actions.m
    if feedback == "score-perturb":
        noise = np.empty_like(utilities)
        for row in noise:
            rng.random()  # unused, but the author's stream draws it
            rng.standard_normal(out=row)
        utilities = utilities + level * np.linalg.norm(utilities, axis=1, keepdims=True) * noise
    order = utilities.argsort(axis=1, kind="stable")
    if feedback == "one-swap":
        swapped = rng.random(len(utilities)) < level
        order[swapped, cut] = order[swapped, cut - 1]
    chosen = np.zeros_like(utilities)
    np.put_along_axis(chosen, order[:, cut:], actions.scale, axis=1)
    return chosen
