"""Whether a method's advice depends on the choice that it is handed, or it starts with the answer.

There are two tests for peeking. The first plays some rounds again with another choice. The second
lets the method guess choices that are drawn at random, which needs no copy of it. Both are made
after the run, so neither can change its result. Each accuses a method only if its advice follows
our own random draws. An honest method, however random itself, does that by luck less than once in
a billion runs. The rounds are sampled, so a method that peeks in very few can be missed.
"""

import copy
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.actions import ActionSet
from corectron.experiments.contest.listed import FLOAT32
from corectron.experiments.contest.own_scenario import read_only
from corectron.experiments.contest.rounds import Round
from corectron.experiments.contest.seeding import seeded_globals
from corectron.learners.beyond.footprint import PROGRAM, contents, own_bytes
from corectron.learners.signs import clipped

SNAPSHOTS = 16
# These bound the memory and the time that copying takes. The first copy may be larger.
ALL_COPIES_BYTES, COPY_OBJECTS, FIRST_COPY_OBJECTS = 32 * 2**20, 500, 20_000
PROBES = 16  # random scores, whose best actions are the choices that a test can make
MOST_GUESSES = 1000
TOSSES = 40
LUCK = 1e-9 / 2  # the chance that the second test accuses an honest method; the first's is less


class PeekingTests:
    """The tests of one run. It shows them each of the `moments`, and then asks for the evidence."""

    def __init__(self, horizon: int, rng: np.random.Generator) -> None:
        # One falls in each of 16 stretches. The early stretches are the shortest, as that is when
        # a method has the most to gain by peeking.
        shares = (np.arange(SNAPSHOTS) + rng.random(SNAPSHOTS)) / SNAPSHOTS
        self.moments = {0, *(horizon * shares**2).astype(int).tolist()}
        self._rng, self._copying, self._bytes = rng, True, 0
        self._copies: dict[int, Any] = {}
        self._played: dict[int, tuple[Round, Array]] = {}

    def before(self, t: int, learner: Any, actions: Any) -> None:
        """Copy the learner, if it is small enough. For the first round a new one will serve."""
        if t == 0 or not self._copying:
            return
        most = COPY_OBJECTS if self._copies else FIRST_COPY_OBJECTS
        parts = list(islice(_parts(learner, actions), most + 1))
        size = sum(map(_size, parts))
        allowed = ALL_COPIES_BYTES * len(self._played) / SNAPSHOTS
        if len(parts) > most:
            self._copying = False
        elif not self._copies or self._bytes + size <= allowed:
            try:
                self._copies[t] = _copy(learner, actions)
                self._bytes += size
            except Exception:  # it holds a lock or a generator, say
                self._copying = False

    def after(self, t: int, this_round: Round, advice: Array) -> None:
        self._played[t] = this_round, advice.copy()

    def replay_evidence(self, make: Callable[[], Any]) -> str | None:
        """The first test: play rounds again, each with a choice that the user did not make."""
        for t in [*self._copies, 0]:
            (actions, *_), _ = self._played[t]
            restore = partial(_copy, self._copies.pop(t), actions) if t else make
            with _tolerantly():
                if self._follows_the_choice(restore, *self._played[t]):
                    return f"round {t + 1}: handed another choice, it gave other advice"
        return None

    def _follows_the_choice(self, restore: Callable[[], Any], played: Round, advice: Array) -> bool:
        actions, offer, context, utilities, chosen = played
        other = next((x for x in self._members(offer) if not _alike(x, chosen)), None)
        if other is None or _alike(restore().learn(actions, other, context), advice):
            return False

        # The method may merely be random. If so, its advice will not follow a coin.
        if not offer.contains(chosen):  # the scenario has changed this set since
            chosen = offer.argmax(utilities)
        choices, seed = (chosen, other), int(self._rng.integers(2**32))

        def answer(toss: int) -> Array:
            with seeded_globals(seed):
                return np.array(restore().learn(actions, choices[toss], context))

        answers = (answer(0), answer(1))
        if _alike(*answers):
            return False
        tosses = self._rng.integers(2, size=TOSSES)
        return all(_alike(answer(toss), answers[toss]) for toss in tosses)

    def guessing_evidence(self, learner: Any) -> str | None:
        """The second test: play on with a user who chooses at random, whom nobody can predict."""
        with _tolerantly():
            for (actions, offer, context, *_), _ in reversed(self._played.values()):
                # Adding 0.0 turns −0.0 into 0.0, so that equal actions have equal bytes.
                distinct = {(x + 0.0).tobytes(): x for x in self._members(offer)}
                if len(distinct) > 1:
                    guess = partial(_guess, learner, actions, context)
                    return self._bet_on(guess, list(distinct.values()))
        return None

    def _bet_on(self, guesses_right: Callable[[Array], bool], options: list[Array]) -> str | None:
        """We bet a share of our wealth on a right guess in each round, at fair odds.

        By Ville's inequality, the wealth ever grows by a factor 1/LUCK with probability at most
        LUCK.
        """
        odds = len(options)
        stake, wealth, right = odds**-0.5, 1.0, 0
        for t, i in enumerate(self._rng.integers(odds, size=MOST_GUESSES)):
            if guesses_right(options[i]):
                wealth *= 1 - stake + stake * odds
                right += 1
            else:
                wealth *= 1 - stake
            if wealth > 1 / LUCK:
                return f"it named {right} of {t + 1} choices made at random among {odds}"
            if wealth < 0.01:
                break
        return None

    def _members(self, offer: ActionSet) -> Iterator[Array]:
        for scores in self._rng.standard_normal((PROBES, offer.n)):
            yield read_only(offer.argmax(clipped(scores, offer.signs)))


def holds_the_answer(learner: Any, first_round: Round) -> bool:
    """Whether a new learner holds a matrix that already gives the utilities, up to a factor."""
    actions, _, context, utilities, _ = first_round
    n, p = len(utilities), len(context)
    if np.ptp(abs(utilities)) == 0:  # a start such as all ones could match these by chance
        return False
    for part in islice(_parts(learner, actions), COPY_OBJECTS):
        if type(part) is np.ndarray and part.size == n * p and part.dtype.kind == "f":
            for W in (part.reshape(n, p), part.reshape(p, n).T):
                with np.errstate(all="ignore"):
                    scores = W @ context
                    cosine = scores @ utilities / np.linalg.norm(scores) / np.linalg.norm(utilities)
                if cosine > 1 - 1e-12:
                    return True
    return False


def _guess(learner: Any, actions: Any, context: Array, chosen: Array) -> bool:
    return np.array_equal(learner.learn(actions, chosen, context), chosen)


def _copy(learner: Any, actions: Any) -> Any:
    return copy.deepcopy(learner, {id(actions): actions})  # one that holds the set still shares it


def _parts(learner: Any, actions: Any) -> Iterator[Any]:
    """The learner and every object that it holds, but for the action set."""
    seen, unvisited = {id(actions)}, [learner]
    while unvisited:
        value = unvisited.pop()
        if id(value) not in seen and not isinstance(value, PROGRAM):
            seen.add(id(value))
            unvisited += contents(value)
            yield value


def _size(value: Any) -> int:
    """A tensor keeps its numbers out of Python's sight, but says how many bytes they take."""
    is_tensor = hasattr(type(value), "nbytes") and hasattr(type(value), "__dlpack__")
    return value.nbytes if is_tensor else own_bytes(value)


def _alike(first: Any, second: Array) -> bool:
    return bool(abs(first - second).max() <= FLOAT32 * abs(second).max())


@contextmanager
def _tolerantly() -> Iterator[None]:
    """An honest method may object to a choice that no rational user would make."""
    with suppress(Exception, SystemExit), warnings.catch_warnings(action="ignore"):
        yield
