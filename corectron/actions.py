"""Feasible sets. Each answers `argmax(scores)` and `contains(action)`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._validate import Array, floats, matrix, positive, vector, whole

ROUNDING = 1e-12  # relative difference up to which two numbers are the same number


class ActionSet:
    """What a learner needs of a set of actions in n dimensions."""

    n: int

    def argmax(self, scores: ArrayLike) -> Array:
        """A new array holding a member with the largest inner product with `scores`."""
        return self._best(vector(scores, self.n, "scores"))

    def _best(self, scores: Array) -> Array:
        """`argmax` for scores known to be valid, such as a learner's own."""
        raise NotImplementedError

    def contains(self, action: ArrayLike) -> bool:
        """Whether `action` is a member, up to rounding."""
        raise NotImplementedError

    def same(self, a: Array, b: Array) -> bool:
        """Whether two members are one action, written with different rounding."""
        return not np.count_nonzero(abs(a - b) > ROUNDING * abs(a))


class TopM(ActionSet):
    """Every choice of `m` items out of `n`, as a vector holding `scale` at the chosen items.

    Among equal scores the larger index wins.

    >>> TopM(4, 2).argmax([0.3, -1.0, 0.9, 0.1])
    array([1., 0., 1., 0.])
    """

    def __init__(self, n: int, m: int, scale: float = 1.0) -> None:
        self.n, self.m, self.scale = whole(n, "n"), whole(m, "m"), positive(scale, "scale")
        if m > n:
            raise ValueError(f"m must be at most n = {n}, got {m}")
        self._ascending = np.repeat([0.0, self.scale], [n - m, m])
        self._ascending_list = self._ascending.tolist()

    def _best(self, scores: Array) -> Array:
        action = np.empty(self.n)
        action[scores.argsort(kind="stable")] = self._ascending
        return action

    def contains(self, action: ArrayLike) -> bool:
        x = floats(action, "action")
        if x.shape != (self.n,):
            return False
        if sorted(x.tolist()) == self._ascending_list:  # the usual case, at a fifth of the cost
            return True
        return bool((abs(np.sort(x) - self._ascending) <= ROUNDING * self.scale).all())

    def same(self, a: Array, b: Array) -> bool:
        return bool(a.dot(b) > (self.m - 0.5) * self.scale**2)  # all m items are shared


class Candidates(ActionSet):
    """The rows of a 2-D array. Among equal scores the later row wins."""

    def __init__(self, rows: ArrayLike, n: int | None = None) -> None:
        self._rows = matrix(rows, n, "actions")
        self.n = self._rows.shape[1]

    def _best(self, scores: Array) -> Array:
        return self._rows[-1 - self._rows.dot(scores)[::-1].argmax()].copy()

    def contains(self, action: ArrayLike) -> bool:
        x = floats(action, "action")
        if x.shape != (self.n,):
            return False
        return bool((abs(self._rows - x) <= ROUNDING * abs(self._rows)).all(axis=1).any())


class _UsersOwn(ActionSet):
    """A user's object, whose answers are checked and which never holds our arrays."""

    def __init__(self, actions: Any, n: int) -> None:
        self._actions, self.n = actions, n

    def _best(self, scores: Array) -> Array:
        best = self._actions.argmax(scores.copy())
        return vector(best, self.n, "the result of actions.argmax").copy()

    def contains(self, action: ArrayLike) -> bool:
        return bool(self._actions.contains(np.array(action)))

    def same(self, a: Array, b: Array) -> bool:
        return bool(getattr(self._actions, "same", super().same)(a.copy(), b.copy()))


def as_action_set(actions: Any, n: int) -> ActionSet:
    if isinstance(actions, ActionSet):
        if actions.n != n:
            raise ValueError(f"actions have {actions.n} entries, but the learner has n = {n}")
        if type(actions).argmax is ActionSet.argmax:  # a subclass with its own is a user's own
            return actions
    if hasattr(actions, "argmax") and hasattr(actions, "contains"):
        return _UsersOwn(actions, n)
    if isinstance(actions, list | tuple) or hasattr(actions, "__array__"):
        return Candidates(actions, n)
    raise ValueError(
        "actions must be a 2-D array, or an object with argmax(scores) and contains(action); "
        f"got {type(actions).__name__}"
    )
