"""The latest rounds, as copies, for playing again."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from corectron._support import memory
from corectron._support.checks import Array
from corectron.actions import ActionSet, Candidates, _UsersOwn

SPARSE = 256  # the length from which an action, such as a route, is kept without its zeros


class Round(NamedTuple):
    actions: ActionSet
    values: Array  # of the chosen action
    places: np.ndarray | None  # where those values stand, or None if they are all of it
    context: Array | None
    size: int  # how many numbers it holds that the round before it does not


class Past:
    """A ring of rounds. An array that has not changed since the last round is kept once."""

    def __init__(self, n: int, capacity: int) -> None:
        self.n, self.capacity = n, capacity
        self._rounds: list[Round] = []
        self._next = self._size = 0

    def __len__(self) -> int:
        return len(self._rounds)

    def copied(self, actions: ActionSet, chosen: Array, context: Array | None) -> Round:
        """A copy of the round, which is not yet kept. Refuses one that passes the memory limit."""
        last = self._rounds[self._next - 1] if self._rounds else None
        sparse = self.n >= SPARSE and 4 * int(np.count_nonzero(chosen)) < self.n
        places = np.flatnonzero(chosen) if sparse else None
        values = chosen + 0.0 if places is None else chosen[places]  # no −0.0, as in a file
        actions, size = _lasting(actions, last.actions if last else None)
        size += values.size * (1 + sparse)
        if last and _equal(context, last.context):
            context = last.context
        elif context is not None:
            context, size = context.copy(), size + context.size
        freed = self._rounds[self._next].size if len(self) == self.capacity else 0
        memory.require(self._size + size - freed, "the past that Rehearsed keeps (see its memory)")
        return Round(actions, values, places, context, size)

    def keep(self, round_: Round) -> None:
        if len(self) == self.capacity:
            self._size -= self._rounds[self._next].size
        self._rounds[self._next : self._next + 1] = [round_]
        self._next, self._size = (self._next + 1) % self.capacity, self._size + round_.size

    def at(self, positions: Iterable[int]) -> Iterator[tuple[ActionSet, Array, Array | None]]:
        """The actions, choice and context of the rounds at these positions. 0 is the oldest."""
        rounds = self._rounds
        shift = self._next - len(rounds)  # a negative index wraps round the ring
        for position in positions:
            actions, chosen, places, context, _ = rounds[position + shift]
            yield actions, chosen if places is None else self.dense(places, chosen), context

    def dense(self, places: np.ndarray, values: Array) -> Array:
        chosen = np.zeros(self.n)
        chosen[places] = values
        return chosen


def _equal(a: Any, b: Any) -> bool:
    """Whether two arrays of numbers hold the same bytes."""
    arrays = type(a) is type(b) is np.ndarray and not a.dtype.hasobject
    return arrays and (a.shape, a.dtype) == (b.shape, b.dtype) and a.tobytes() == b.tobytes()


def _lasting(actions: ActionSet, last: ActionSet | None) -> tuple[ActionSet, int]:
    """The set as it is now, and how many numbers it takes to keep it so."""
    ours = type(actions).__module__.startswith(("corectron.actions", "corectron.oracles."))
    if type(actions) is Candidates and actions.signs is None:  # which holds a copy of the rows
        same = type(last) is Candidates and last.signs is None and _equal(actions._rows, last._rows)
        return (last, 0) if same and last else (actions, actions._rows.size)
    if ours and not isinstance(actions, _UsersOwn):
        if not isinstance(actions.signs, np.ndarray):
            return actions, 0  # which never changes
        actions = copy.copy(actions)
        actions.signs = np.array(actions.signs)
        return actions, actions.n
    now, before = (_attributes(getattr(each, "_actions", each)) for each in (actions, last))
    memo = {id(part): before[name] for name, part in now.items() if _equal(part, before.get(name))}
    new = [part for part in now.values() if isinstance(part, np.ndarray) and id(part) not in memo]
    return _snapshot(actions, memo), sum(part.nbytes for part in new) // 8


def _attributes(value: Any) -> dict[str, Any]:
    return getattr(value, "__dict__", {})


def _snapshot(value: Any, memo: dict[int, Any], depth: int = 3) -> Any:
    """A deep copy, which shares only the parts that cannot be copied, such as a solver's handle."""
    with suppress(Exception):
        return copy.deepcopy(value, dict(memo))
    with suppress(Exception):
        twin = copy.copy(value)
        for name, part in _attributes(twin).items() if depth and twin is not value else ():
            vars(twin)[name] = _snapshot(part, memo, depth - 1)
        return twin
    return value
