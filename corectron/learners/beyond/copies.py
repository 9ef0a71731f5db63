"""Copies of action sets, which stay as they are whatever the user does to the originals."""

import copy
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from corectron.actions import ActionSet, Candidates, _UsersOwn, is_our_set, known_signs


class Copier:
    """Copies one round's set after another, and reuses whatever has not changed."""

    def __init__(self, n: int) -> None:
        self.n = n
        self._copies: WeakKeyDictionary[ActionSet, ActionSet] = WeakKeyDictionary()  # of our sets

    def copy(self, actions: ActionSet, last: ActionSet | None) -> ActionSet:
        """`last` is the copy that the round before kept."""
        original = actions._actions if isinstance(actions, _UsersOwn) else actions
        if type(original) is Candidates and type(last) is Candidates and _alike(original, last):
            return last
        if is_our_set(original):
            return self._copy_ours(original)
        # The wrapper holds the signs as they are now, even if the set itself is not copied.
        wrapper = _UsersOwn(original, self.n)
        unchanged = _unchanged_arrays(original, last._actions) if type(last) is _UsersOwn else {}
        wrapper._actions = _deep_copy(original, unchanged)
        return wrapper

    def _copy_ours(self, actions: ActionSet) -> ActionSet:
        """Our sets never write to their arrays, so only the signs need more than a shallow copy."""
        twin = self._copies.get(actions)
        if twin is None or not _alike(actions, twin):
            twin = self._copies[actions] = copy.copy(actions)
            twin.signs = known_signs(actions.signs, self.n)
        return twin


def same_array(a: Any, b: Any) -> bool:
    """Whether both are arrays of numbers, and hold the same bytes."""
    arrays = type(a) is type(b) is np.ndarray and not a.dtype.hasobject
    return arrays and (a.shape, a.dtype) == (b.shape, b.dtype) and a.tobytes() == b.tobytes()


def _alike(actions: ActionSet, twin: ActionSet) -> bool:
    """Whether a copy of one of our sets can stand for `actions`."""
    now = vars(actions) | {"signs": known_signs(actions.signs, actions.n)}
    before = vars(twin)
    return all(_same(part, before.get(name)) for name, part in now.items())


def _same(a: Any, b: Any) -> bool:
    return a is b or same_array(a, b) or (type(a) is type(b) is int and a == b)


def _unchanged_arrays(actions: Any, last: Any) -> dict[int, Any]:
    """The last round's copies of the arrays that are still the same, as a memo for `deepcopy`."""
    now, before = _attributes(actions), _attributes(last)
    return {id(now[name]): before[name] for name in now if same_array(now[name], before.get(name))}


def _attributes(value: Any) -> dict[str, Any]:
    return getattr(value, "__dict__", {})


def _deep_copy(value: Any, memo: dict[int, Any], depth: int = 3) -> Any:
    """A deep copy, which shares only the parts that cannot be copied, such as a solver's handle."""
    with suppress(Exception):
        return copy.deepcopy(value, dict(memo))
    with suppress(Exception):
        twin = copy.copy(value)
        if depth and twin is not value:
            for name, part in _attributes(twin).items():
                vars(twin)[name] = _deep_copy(part, memo, depth - 1)
        return twin
    return value
