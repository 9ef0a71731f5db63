"""The global random numbers, `np.random` and `random`, for a reader's code that draws on them."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import numpy as np

WATCHED_ROUNDS = 12  # enough for a method that draws only after a mistake


@contextmanager
def seeded_globals(*seed: int) -> Iterator[None]:
    """Seed them, so that such code can be rerun, and put them back afterwards."""
    before = _state()
    words = np.random.SeedSequence(seed).generate_state(4)
    random.seed(words.tobytes())
    np.random.seed(words)  # noqa: NPY002
    try:
        yield
    finally:
        _set_state(before)


def with_own_globals(rounds: Iterator[Any], seed: int) -> Iterator[Any]:
    """A scenario's rounds, with its draws kept apart from those of the method that plays them.

    Swapping the two states takes longer than a round. So it ends if the scenario does not draw in
    the first round, or the method in the first few.
    """
    methods = methods_first = _state()
    with seeded_globals(seed, 0):
        scenarios = scenarios_first = _state()
    for t in count():
        _set_state(scenarios)
        if t == WATCHED_ROUNDS and methods == methods_first:
            break
        this_round, scenarios = next(rounds, None), _state()
        _set_state(methods)
        if this_round is None:
            return
        yield this_round
        if scenarios == scenarios_first:
            break
        methods = _state()
    yield from rounds


def _state() -> tuple[Any, Any]:
    """In a form that == can compare."""
    name, words, *rest = np.random.get_state()  # noqa: NPY002
    return random.getstate(), (name, np.asarray(words).tolist(), *rest)


def _set_state(state: tuple[Any, Any]) -> None:
    random.setstate(state[0])
    np.random.set_state(state[1])  # noqa: NPY002
