"""A reader's own scenario: checking what it gives, and making a stream of it."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from corectron._support.checks import Array, integer, shaped
from corectron.actions import ActionSet, Candidates, as_action_set
from corectron.experiments import feedback
from corectron.experiments.runs import Stream

PARTS = ("n", "p", "horizon", "actions", "draw")
NO_CONTEXT = "a scenario with no context needs p = 1, and contexts that are all 1"


class Listed(Candidates, NDArrayOperatorsMixin):
    """An array of actions, for a method that calls `argmax(scores)` or one that reads the rows."""

    def __init__(self, rows: ArrayLike) -> None:
        super().__init__(rows)
        self.rows = read_only(np.asarray(rows, dtype=float))

    def __getattr__(self, name: str) -> Any:
        """What the array has, such as `shape`, `T` and `dot`."""
        if name.startswith("_") or name == "rows":
            raise AttributeError(name)
        return getattr(self.rows, name)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.rows, dtype=dtype, copy=copy)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if any(out is self for out in options.get("out", ())):
            raise ValueError("the array of actions is read-only")
        arrays = [x.rows if isinstance(x, Listed) else x for x in inputs]
        return getattr(ufunc, method)(*arrays, **options)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def contains(self, action: ArrayLike) -> bool:
        exact = isinstance(action, np.ndarray) and action.tobytes() in self._members
        return (exact and np.shape(action) == (self.n,)) or super().contains(action)

    @cached_property
    def _members(self) -> set[bytes]:
        return {row.tobytes() for row in self.rows}


def read_only(array: Array) -> Array:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


def check_scenario(scenario: Any) -> None:
    """Refuse an object that lacks a part of a scenario. Nothing is drawn."""
    if isinstance(scenario, type):
        raise ValueError(f"scenario must be an object, not a class: try {scenario.__name__}()")
    if missing := [part for part in PARTS if not hasattr(scenario, part)]:
        raise ValueError(
            "a scenario needs n, p, horizon, actions and draw(seed), "
            f"but {type(scenario).__name__} has no {', '.join(missing)}"
        )
    if not scenario.p:
        raise ValueError(NO_CONTEXT)
    for size in ("n", "p", "horizon"):
        integer(getattr(scenario, size), f"the scenario's {size}")
    as_action_set(scenario.actions, scenario.n)


def draw_stream(scenario: Any, seed: int, user: str = "optimal", level: float = 0.0) -> Stream:
    """The rounds that `compare` plays on this seed. Unlike `runs.stream`, it keeps nothing."""
    actions = scenario.actions
    if not isinstance(actions, ActionSet) and not hasattr(actions, "contains"):
        actions = Listed(actions)
    with seeded_globals(seed, 0):
        drawn = scenario.draw(seed)
        if not isinstance(drawn, tuple | list) or len(drawn) != 2:
            raise ValueError("draw(seed) must return two arrays, the contexts and the utilities")
        if drawn[0] is None:
            raise ValueError(NO_CONTEXT)
        contexts = shaped(drawn[0], (scenario.horizon, scenario.p), "the contexts (horizon × p)")
        utilities = shaped(drawn[1], (scenario.horizon, scenario.n), "the utilities (horizon × n)")
        signs = as_action_set(actions, scenario.n).signs
        if signs is not None and (utilities * signs < 0).any():
            raise ValueError("some utilities have a sign that the action set rules out")
        chosen = feedback.choose(actions, utilities, user, level, seed)
    return Stream(actions, read_only(contexts), read_only(utilities), read_only(chosen))


@contextmanager
def seeded_globals(*seed: int) -> Iterator[None]:
    """Seed `random` and `np.random`, so that code which draws from them can be rerun."""
    before = random.getstate(), np.random.get_state()  # noqa: NPY002
    words = np.random.SeedSequence(seed).generate_state(4)
    random.seed(words.tobytes())
    np.random.seed(words)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])  # noqa: NPY002
