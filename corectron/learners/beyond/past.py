"""The latest rounds, as copies, for playing again."""

from collections.abc import Iterable, Iterator
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from corectron._support import memory
from corectron._support.checks import Array
from corectron.actions import ActionSet, Candidates
from corectron.learners.beyond.copies import Copier, same_array
from corectron.learners.beyond.footprint import Footprint, Part

SPARSE = 256  # the length from which an action, such as a route, is kept without its zeros


class Round(NamedTuple):
    actions: ActionSet
    values: Array  # of the chosen action
    places: np.ndarray | None  # where those values stand, or None if they are all of it
    context: Array | None


class Past:
    """A ring of rounds. An array that has not changed since the last round is kept once."""

    def __init__(self, n: int, capacity: int) -> None:
        self.n, self.capacity = n, capacity
        self._ring: list[Part] = []  # the value of each is a Round
        self._next = 0  # where the next round goes; once the ring is full, the oldest is there
        self._copier, self._footprint = Copier(n), Footprint()

    def __len__(self) -> int:
        return len(self._ring)

    def __getstate__(self) -> tuple[int, int, list[Round]]:
        # The footprint knows objects by their ids, which a copy of the learner does not keep.
        oldest_first = self._ring[self._next :] + self._ring[: self._next]
        return self.n, self.capacity, [part.value for part in oldest_first]

    def __setstate__(self, state: tuple[int, int, list[Round]]) -> None:
        n, capacity, rounds = state
        Past.__init__(self, n, capacity)
        for round_ in rounds:
            self.keep(self._footprint.measure(round_))

    def copied(self, actions: ActionSet, chosen: Array, context: Array | None) -> Part:
        """A copy of the round, which is not yet kept. Refuses one that passes the memory limit."""
        last: Any = self._ring[self._next - 1].value if self._ring else None
        actions = self._copier.copy(actions, last.actions if last else None)
        if last and same_array(context, last.context):
            context = last.context
        elif context is not None:
            context = context.copy()
        if self.n >= SPARSE and 4 * np.count_nonzero(chosen) < self.n:
            places = np.flatnonzero(chosen)
            round_ = Round(actions, chosen[places], places, context)
        else:  # adding zero turns −0.0 into 0.0, as saving does
            round_ = Round(actions, chosen + 0.0, None, context)
        part = self._footprint.measure(round_)
        n_floats = ceil(self._bytes_with(part) / 8)
        memory.require(n_floats, "the past that Rehearsed keeps (see its memory)")
        return part

    def keep(self, part: Part) -> None:
        """Remember a round that `copied` gave, in place of the oldest if the ring is full."""
        self._footprint.hold(part)
        if len(self) == self.capacity:
            self._footprint.release(self._ring[self._next])
            self._ring[self._next] = part
        else:
            self._ring.append(part)
        self._next = (self._next + 1) % self.capacity

    def _bytes_with(self, part: Part) -> int:
        """What the past would take after `keep`, found by trying the change and undoing it."""
        footprint = self._footprint
        footprint.hold(part)
        total = footprint.bytes
        if len(self) == self.capacity:
            oldest = self._ring[self._next]
            footprint.release(oldest)
            total = footprint.bytes
            footprint.hold(oldest)
        footprint.release(part)
        return total

    def at(self, positions: Iterable[int]) -> Iterator[tuple[ActionSet, Array, Array | None]]:
        """The actions, choice and context of the rounds at these positions. 0 is the oldest."""
        ring = self._ring
        shift = self._next - len(ring)  # a negative index wraps round the ring
        for position in positions:
            actions, chosen, places, context = ring[position + shift].value
            yield actions, chosen if places is None else self.dense(places, chosen), context

    def dense(self, places: np.ndarray, values: Array) -> Array:
        chosen = np.zeros(self.n)
        chosen[places] = values
        return chosen

    def grown(self, n: int) -> "Past":
        """These rounds, whose sets must be `Candidates`, with zeros added to make n entries."""
        past = Past(n, self.capacity)
        for actions, chosen, context in self.at(range(len(self))):
            assert isinstance(actions, Candidates)
            past.keep(past.copied(actions._grown(n), np.pad(chosen, (0, n - self.n)), context))
        return past
