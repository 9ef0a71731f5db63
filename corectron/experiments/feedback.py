"""What the user chooses: the best action, or one of the paper's two kinds of slip."""

from typing import Any

import numpy as np

from corectron._support.checks import Array, real
from corectron.actions import Candidates, TopM, as_action_set
from corectron.learners.signs import clipped

NOISY = ("one-swap", "score-perturb")
SEED_OFFSET = 100_003  # as in the author's runs: the user's noise is drawn apart from the scenario


def check(feedback: str, level: float) -> float:
    """`level` as a float, if it suits this feedback model."""
    highest = {"optimal": 0.0, "one-swap": 1.0, "score-perturb": np.inf}
    if feedback not in highest:
        raise ValueError(f"feedback must be one of {', '.join(highest)}, got {feedback!r}")
    if real(level, "level", least=0) > highest[feedback]:
        raise ValueError(f"level must be at most {highest[feedback]:g} for {feedback}, got {level}")
    return float(level)


def choose(
    actions: Any, utilities: Array, feedback: str = "optimal", level: float = 0.0, seed: int = 0
) -> Array:
    """The user's action in every round, one per row of `utilities`.

    A "score-perturb" user takes the best action under noisy utilities. A "one-swap" user takes the
    second best with probability `level`: for m items out of n, that is the paper's swap.
    """
    check(feedback, level)
    return choose_with(noise_for(seed), actions, utilities, feedback, level)


def noise_for(seed: int) -> np.random.Generator:
    return np.random.default_rng(seed + SEED_OFFSET)


def choose_with(
    rng: np.random.Generator, actions: Any, utilities: Array, feedback: str, level: float
) -> Array:
    """The same, for rounds that come a few at a time and share one source of noise."""
    swapped = np.zeros(len(utilities), dtype=bool)
    if feedback == "one-swap":
        swapped = rng.random(len(utilities)) < level
    if feedback == "score-perturb":
        noise = np.empty(utilities.shape)
        for row in noise:
            rng.random()  # unused, but the author's stream draws it
            rng.standard_normal(out=row)
        utilities = utilities + level * np.linalg.norm(utilities, axis=1, keepdims=True) * noise
    if _is_top_m(actions):
        return _top_m(actions, utilities, swapped)
    offer = as_action_set(actions, utilities.shape[1])
    # Noise may give a utility a sign that the set rules out, such as a road of negative length.
    chosen = np.array([offer.argmax(row) for row in clipped(utilities, offer.signs)])
    if feedback == "one-swap" and level > 0:
        chosen[swapped] = _second_best(actions, utilities[swapped], chosen[swapped])
    return chosen


def _is_top_m(actions: Any) -> bool:
    """Whether the set is some m of n items, and answers as `TopM` does."""
    plain = isinstance(actions, TopM) and type(actions).argmax is TopM.argmax
    return plain and type(actions)._best is TopM._best and actions.m < actions.n


def _top_m(actions: TopM, utilities: Array, swapped: np.ndarray) -> Array:
    """All rounds at once. A swap puts the best item left out in place of the worst one taken."""
    order, cut = utilities.argsort(axis=1, kind="stable"), actions.n - actions.m
    order[swapped, cut] = order[swapped, cut - 1]
    chosen = np.zeros(utilities.shape)
    np.put_along_axis(chosen, order[:, cut:], actions.scale, axis=1)
    return chosen


def can_swap(actions: Any) -> bool:
    """Whether a second-best action can be found. An `argmax` alone gives only the best."""
    rows = _listed_rows(actions)
    return _is_top_m(actions) or (rows is not None and bool((rows != rows[0]).any()))


def _listed_rows(actions: Any) -> Array | None:
    if type(actions) is Candidates:
        return actions._rows
    if isinstance(actions, list | tuple) or hasattr(actions, "__array__"):
        return np.asarray(actions, dtype=float)
    return None


def _second_best(actions: Any, utilities: Array, best: Array) -> Array:
    rows, second = _listed_rows(actions), best.copy()
    if rows is None:
        raise ValueError(
            "a one-swap user takes the second-best action, which is known only for TopM "
            "or an array of actions; score-perturb works with any action set"
        )
    for t, (scores, first) in enumerate(zip(utilities, best, strict=True)):
        others = rows[(rows != first).any(axis=1)]
        if len(others):  # a round may offer one action only
            second[t] = others[(others @ scores).argmax()]
    return second
