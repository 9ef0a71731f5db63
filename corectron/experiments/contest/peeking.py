"""Two tests of whether a method's advice depends on the choice that it is handed.

The first plays some rounds again with another choice. The second lets the method guess choices that
are drawn at random, which needs no copy of it. Both are made after the run, so neither can change
its result. Each accuses a method only if its advice follows our own random draws. An honest method,
however random itself, does that by luck less than once in a billion runs.

Copying a learner may cost anything, so the tests are given a share of the run's own time. They
sample the rounds, and can miss a method that peeks in very few.
"""

import copy
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from time import thread_time
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.experiments.contest.own_scenario import seeded_globals
from corectron.experiments.runs import Stream

# Shares of the time that the run itself takes.
COPYING_SHARE, REPLAYING_SHARE, GUESSING_SHARE = 0.05, 0.07, 0.03
SHORTEST_RUN = 0.007  # seconds; a quicker run is checked as if it had taken this long
LONGEST_COPYING = 0.1  # seconds in a run, which bounds the memory that the copies take
SMALL_COPY = 100  # objects; a copy of no more is always finished
MOST_COPIES = 200
MOST_GUESSES = 1000
TOSSES = 40
LUCK = 1e-9 / 2  # the chance that the second test accuses an honest method; the first's is less


class _TimedMemo(dict[int, Any]):
    """A memo for `deepcopy`, which consults it for each object. It ends a copy that is too slow."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline

    def get(self, key: int, default: Any = None) -> Any:
        if len(self) > SMALL_COPY and thread_time() > self._deadline:
            raise TimeoutError
        return super().get(key, default)


class Snapshots:
    """Copies of a learner from before some rounds of its run, spread over the whole run."""

    def __init__(self, rounds: Stream, rng: np.random.Generator) -> None:
        self._actions, self._horizon = rounds.actions, len(rounds.chosen)
        self.wanted = set(rng.integers(self._horizon, size=MOST_COPIES).tolist())
        self.taken: dict[int, Any] = {}
        self._copying_seconds = self._latest_copy_seconds = 0.0
        self._start = thread_time()

    def run_seconds(self) -> float:
        """The time that the run has taken so far, without the copying."""
        return thread_time() - self._start - self._copying_seconds

    def take(self, t: int, learner: Any) -> None:
        """Copy the learner before round t, if there is time for that."""
        progress = (t + 1) / self._horizon
        expected_run = max(self.run_seconds() / progress, SHORTEST_RUN)
        # The root favours the early rounds, in which a method has the most to gain by peeking.
        allowed = min(COPYING_SHARE * expected_run, LONGEST_COPYING) * progress**0.5
        if self._copying_seconds + self._latest_copy_seconds > allowed:
            return
        start = thread_time()
        try:
            self.taken[t] = self._copy(learner, _TimedMemo(start + allowed))
        except TimeoutError:  # it has grown since the last copy, as one that keeps its history does
            pass
        except Exception:  # it holds a lock or a generator, say
            self.wanted.clear()
        self._latest_copy_seconds = thread_time() - start
        self._copying_seconds += self._latest_copy_seconds

    def restore(self, t: int) -> Any:
        """A new learner, as it was before round t."""
        return self._copy(self.taken[t], {})

    def _copy(self, learner: Any, memo: dict[int, Any]) -> Any:
        memo[id(self._actions)] = self._actions  # a learner that holds the set goes on sharing it
        return copy.deepcopy(learner, memo)


class PeekingTests:
    """The tests of one run, which gave `advice`. `options` are distinct actions on offer."""

    def __init__(
        self, rounds: Stream, advice: Array, options: Array, rng: np.random.Generator
    ) -> None:
        self._rounds, self._advice, self._options, self._rng = rounds, advice, options, rng

    def evidence(
        self, learner: Any, make: Callable[[], Any], snapshots: Snapshots, run_seconds: float
    ) -> str | None:
        """What shows that the learner peeks, if anything does. `make` returns a new one."""
        if len(self._options) < 2:
            return None
        run_seconds = max(run_seconds, SHORTEST_RUN)
        # A new learner serves for the first round even if it cannot be copied.
        replays = [(0, make)]
        for t in self._rng.permutation(list(snapshots.taken)).tolist():
            replays.append((t, partial(snapshots.restore, t)))

        deadline = thread_time() + REPLAYING_SHARE * run_seconds
        for done, (t, restore) in enumerate(replays):
            if done >= 2 and thread_time() > deadline:
                break
            with _tolerantly():
                if self._follows_the_choice(t, restore):
                    return f"round {t + 1}: handed another choice, it gave other advice"
        with _tolerantly():
            if record := self._guesses(learner, thread_time() + GUESSING_SHARE * run_seconds):
                return f"after round {len(self._advice)}: it {record}"
        return None

    def _follows_the_choice(self, t: int, restore: Callable[[], Any]) -> bool:
        """The first test: play round t again, with a choice that the user did not make."""
        actions, contexts, _, chosen = self._rounds
        i = self._rng.integers(len(self._options))
        other = self._options[i - 1] if _alike(self._options[i], chosen[t]) else self._options[i]
        if _alike(restore().learn(actions, other, contexts[t]), self._advice[t]):
            return False

        # The method may merely be random. If so, its advice will not follow a coin.
        choices, seed = (chosen[t], other), int(self._rng.integers(2**32))

        def answer(toss: int) -> Array:
            with seeded_globals(seed):
                return np.array(restore().learn(actions, choices[toss], contexts[t]))

        answers = (answer(0), answer(1))
        if _alike(*answers):
            return False
        tosses = self._rng.integers(2, size=TOSSES)
        return all(_alike(answer(toss), answers[toss]) for toss in tosses)

    def _guesses(self, learner: Any, deadline: float) -> str | None:
        """The second test: play on with a user who chooses at random, whom nobody can predict.

        We bet a share of our wealth on a right guess in each round, at fair odds. By Ville's
        inequality, the wealth ever grows by a factor 1/LUCK with probability at most LUCK.
        """
        actions, contexts, odds = self._rounds.actions, self._rounds.contexts, len(self._options)
        stake, wealth, right = max(0.1, odds**-0.5), 1.0, 0
        for t, i in enumerate(self._rng.integers(odds, size=MOST_GUESSES)):
            guess = learner.learn(actions, self._options[i], contexts[t % len(contexts)])
            if np.array_equal(guess, self._options[i]):
                wealth *= 1 - stake + stake * odds
                right += 1
            else:
                wealth *= 1 - stake
            if wealth > 1 / LUCK:
                return f"named {right} of {t + 1} choices made at random among {odds}"
            if wealth < 0.01 or (wealth < 1 and thread_time() > deadline):
                break
        return None


def _alike(first: Any, second: Array) -> bool:
    """Whether two actions differ by no more than the rounding of float32."""
    return bool(abs(first - second).max() <= 1e-7 * abs(second).max())


@contextmanager
def _tolerantly() -> Iterator[None]:
    """An honest method may object to a choice that no rational user would make."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        yield
