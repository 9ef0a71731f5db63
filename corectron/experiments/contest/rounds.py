"""One seed of a scenario, as rounds that every run meets alike and no run can spoil for another."""

import copy
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import repeat
from math import isclose
from sys import getsizeof
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import ddot

from corectron._support.checks import Array, vector
from corectron.actions import ActionSet, TopM, as_action_set
from corectron.experiments import feedback
from corectron.experiments.contest import own_scenario
from corectron.experiments.contest.listed import Listed, as_handed
from corectron.experiments.contest.own_scenario import NO_CONTEXT, read_only
from corectron.experiments.contest.seeding import seeded_globals, with_own_globals

# The actions as a method gets them, the same for the referee, the context, the utilities, and the
# user's choice.
Round = tuple[Any, ActionSet, Array, Array, Array]
Scores = Callable[[Any], Array]

KEPT_BYTES = 16 * 2**20  # a longer stream is drawn again for each run, so that memory stays flat
ROUND_BYTES = 500  # what Python takes for a kept round, besides its numbers
NO_CONTEXT_VECTOR = read_only(np.ones(1))


class AlteredSet(Exception):
    """A run has changed the scenario's one action set."""


class FixedRounds:
    """The rounds of a scenario with `actions` and `draw`.

    Attributes:
        suboptimality: What the user lost against the best actions.
        checksum: A number by which to tell whether two processes drew the same stream.
    """

    def __init__(self, scenario: Any, seed: int, user: str, level: float) -> None:
        stream = own_scenario.draw_stream(scenario, seed, user, level)
        with seeded_globals(seed, 2):  # the oracle may be random
            self.suboptimality = stream.suboptimalities().sum() if level else 0.0
        self.checksum: float | None = abs(stream.contexts).sum() + abs(stream.utilities).sum()
        self._stream, self._n = stream._replace(actions=_own_copy(stream.actions)), scenario.n

    def play(self, scores: Scores) -> Iterator[Round]:
        original, *columns = self._stream
        actions, offer = _own_copy(original), as_action_set(_own_copy(original), self._n)
        before = _outline(actions)
        yield from zip(repeat(actions), repeat(offer), *columns)
        if _outline(actions) != before:
            raise AlteredSet


def _own_copy(actions: Any) -> Any:
    with suppress(Exception):  # a set that holds a solver may have to be shared
        return copy.deepcopy(actions)
    return actions


def _outline(actions: Any) -> list[Any]:
    """What must not change. A reader's set may keep counts, a warm start or a generator."""
    parts = [actions.argmax, actions.contains, np.asarray(getattr(actions, "signs", 0)).tolist()]
    if type(actions) is TopM:
        parts += [actions.m, actions.scale]
    if type(actions) is Listed:
        parts.append(actions.rows.tobytes())
    return parts


class _Kept(NamedTuple):
    frozen: Array | bytes  # the set, which the scenario may change after it has yielded it
    context: Array
    utilities: Array
    chosen: Array
    best_utility: float

    def thawed(self) -> Round:
        n = len(self.chosen)
        actions = pickle.loads(self.frozen) if type(self.frozen) is bytes else Listed(self.frozen)
        return actions, as_action_set(actions, n), self.context, self.utilities, self.chosen

    def answers_as_it_did(self) -> bool:
        """A set that reads a global, or an attribute of its class, has moved on since."""
        with suppress(Exception):
            _, offer, *_ = self.thawed()
            return isclose(self.utilities @ offer.argmax(self.utilities), self.best_utility)
        return False


def _frozen(actions: Any) -> Array | bytes | None:
    if type(actions) is Listed:
        return actions.rows.copy()
    with suppress(Exception):  # unlike a deep copy, this fails on a closure, which would go stale
        return pickle.dumps(actions)
    return None


class ChangingRounds:
    """The rounds of a scenario with `rounds`. Its attributes are set at the end of each `play`.

    The first run draws them, and if `shared` they are kept for the others. They are drawn again
    for each run if they react to the learner, are too large, or have sets that cannot be pickled.
    """

    def __init__(self, scenario: Any, seed: int, user: str, level: float, shared: bool) -> None:
        self._scenario, self._seed, self._user, self._level = scenario, seed, user, level
        self.suboptimality = 0.0
        self.checksum: float | None = None  # an adversary's stream has none
        self._kept: list[_Kept] = []
        self._may_keep, self._reacts = shared, False

    def play(self, scores: Scores) -> Iterator[Round]:
        return map(_Kept.thawed, self._kept) if self._kept else self._drawn(scores)

    def _drawn(self, scores: Scores) -> Iterator[Round]:
        def watched_scores(context: Any = None) -> Array:
            self._may_keep, self._reacts = False, True
            return scores(NO_CONTEXT_VECTOR if context is None else context)

        kept, size, checksum, lost = [], 0, 0.0, 0.0
        checked = self._checked(watched_scores)
        for this_round, slip in with_own_globals(checked, self._seed):
            actions, _, context, utilities, chosen = this_round
            utility = ddot(utilities, chosen)
            checksum += ddot(context, context) + abs(utility)
            lost += slip
            frozen = _frozen(actions) if self._may_keep else None
            if frozen is not None:
                kept.append(_Kept(frozen, context, utilities, chosen, utility + slip))
                size += getsizeof(frozen) + context.nbytes + 2 * chosen.nbytes + ROUND_BYTES
            self._may_keep = frozen is not None and size <= KEPT_BYTES
            yield this_round
        self.suboptimality, self.checksum = lost, None if self._reacts else checksum
        sample = kept[:: 1 + len(kept) // 16]
        self._may_keep = self._may_keep and all(each.answers_as_it_did() for each in sample)
        self._kept = kept if self._may_keep else []

    def _checked(self, scores: Scores) -> Iterator[tuple[Round, float]]:
        """Each round with the user's choice, and how far that falls short of the best action."""
        n, p, horizon = self._scenario.n, self._scenario.p, self._scenario.horizon
        given = iter(self._scenario.rounds(self._seed, scores))
        noise, labels = feedback.noise_for(self._seed), own_scenario.LabelOrder()
        for t in range(horizon):
            if (parts := next(given, None)) is None:
                raise ValueError(f"rounds ended after {t:,}, but horizon is {horizon:,}")
            if not isinstance(parts, tuple | list) or len(parts) != 3:
                raise ValueError("rounds must yield three things: actions, context and utilities")
            actions = as_handed(parts[0], n)
            offer, context = as_action_set(actions, n), _context(parts[1], p)
            if any(map(_may_have_labels, parts)):
                labels.check(parts[0], offer, parts[1], parts[2])
            utilities = vector(parts[2], n, "the utilities").copy()
            own_scenario.check_signs(offer, utilities)
            chosen, slip = offer._best(utilities), 0.0
            if self._level:
                best, user = chosen, (self._user, self._level)
                (chosen,) = feedback.choose_with(noise, actions, utilities[None], *user)
                slip = ddot(utilities, best - chosen)
            chosen.setflags(write=False)
            yield (actions, offer, context, utilities, chosen), slip


def _context(given: Any, p: int) -> Array:
    if given is not None:
        return read_only(vector(given, p, "the context"))
    if p != 1:
        raise ValueError(NO_CONTEXT)
    return NO_CONTEXT_VECTOR


def _may_have_labels(value: Any) -> bool:
    return type(value) is not np.ndarray and hasattr(value, "__array__")


Rounds = FixedRounds | ChangingRounds


def rounds_of(
    scenario: Any, seed: int, user: str = "optimal", level: float = 0.0, shared: bool = False
) -> Rounds:
    if own_scenario.gives_rounds(scenario):
        return ChangingRounds(scenario, seed, user, level, shared)
    return FixedRounds(scenario, seed, user, level)


def history(make: Callable[[], Any], scenario: Any, seed: int) -> list[Array]:
    """A run with no referee, as its contexts, its utilities, and the advice less the choice."""
    with seeded_globals(seed, 1):  # as in a contest
        learner = make()
        rounds = rounds_of(scenario, seed).play(lambda context: learner.scores(context))
        rows = [(z, u, learner.learn(actions, x, z) - x) for actions, _, z, u, x in rounds]
    return [np.array(column) for column in zip(*rows, strict=True)]
