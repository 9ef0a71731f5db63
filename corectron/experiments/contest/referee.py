"""Runs of a reader's code on one stream, with every error and every dishonest run named."""

import copy
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any

import numpy as np

from corectron._support.checks import Array, vector
from corectron.actions import TopM, as_action_set
from corectron.experiments.contest.own_code import check_learner, described
from corectron.experiments.contest.own_scenario import Listed, read_only, seeded_globals
from corectron.experiments.contest.peeking import PeekingTests, Snapshots
from corectron.experiments.runs import Result, Stream, result_of
from corectron.learners.signs import clipped

PROBES = 8  # questions that an action set must answer alike before and after a run


class Referee:
    """Gives each run its own copy of the stream and of the actions, so none can harm another."""

    def __init__(self, rounds: Stream, seed: int, optimal: bool) -> None:
        self._rounds, self._seed = rounds, seed
        self._offer = as_action_set(rounds.actions, rounds.chosen.shape[1])
        self._suboptimality = 0.0 if optimal else rounds.suboptimalities().sum()
        scores = np.random.default_rng(0).standard_normal((PROBES, self._offer.n))
        self._probes = clipped(scores, self._offer.signs)
        self._answers = self._answers_of(rounds.actions)
        self._answers_repeat = self._answers_alike(rounds.actions)  # a heuristic's may not
        # Adding 0.0 turns −0.0 into 0.0, so that equal actions have equal bytes.
        seen = np.vstack([rounds.chosen, self._answers]) + 0.0
        distinct = {action.tobytes(): action for action in seen}
        self._options = read_only(np.array(list(distinct.values())))
        self._known_members = set(distinct)
        self._previous_learner = None

    def run(self, name: str, c: float, make: Callable[[], Any], trusted: bool) -> Result:
        """The result of the learner that `make` returns. A `trusted` one is known not to peek."""
        who = f"method {name!r} (c = {c:g}), seed {self._seed}"
        rounds = self._own_copy()
        rng = np.random.default_rng([self._seed, *c.as_integer_ratio()])
        with seeded_globals(self._seed, 1):
            try:
                learner = make()
            except Exception as error:
                raise ValueError(f"{who}, before round 1: {described(error)}") from error
            check_learner(learner, f"method {name!r}")
            if learner is self._previous_learner:
                raise ValueError(
                    f"{who}, before round 1: this learner has already played the stream; "
                    "each call with (n, p, c) must make a new one"
                )
            self._previous_learner = learner
            snapshots = Snapshots(rounds, rng)
            if trusted:
                snapshots.wanted.clear()
            advice, seconds = _play(learner, rounds, snapshots, who)
            run_seconds = snapshots.run_seconds()
            self._check_unaltered(rounds, who)
            mistakes = self._mistakes(advice, who)
            result = result_of(learner, self._rounds.regrets(advice), self._suboptimality, seconds)
            tests = PeekingTests(rounds, advice, self._options, rng)
            if not trusted and (evidence := tests.evidence(learner, make, snapshots, run_seconds)):
                raise ValueError(
                    f"{who}, {evidence}, so its advice depends on the user's choice; "
                    "learn must decide on its advice before it reads chosen"
                )
        return result | {"mistakes": mistakes}

    def _own_copy(self) -> Stream:
        actions, contexts, utilities, chosen = self._rounds
        if isinstance(actions, Listed):
            actions = Listed(actions.rows)
        else:
            with suppress(Exception):  # a set that holds a solver may have to be shared
                actions = copy.deepcopy(actions)
        return Stream(actions, read_only(contexts), utilities, read_only(chosen))

    def _check_unaltered(self, used: Stream, who: str) -> None:
        for part in ("contexts", "chosen"):  # BLAS, for one, writes even to a read-only array
            now, before = getattr(used, part), getattr(self._rounds, part)
            if not np.array_equal(now, before):
                t = (now != before).any(axis=1).argmax() + 1
                raise ValueError(f"{who}, round {t}: it altered the shared stream's {part}")
        altered_set = f"{who}: by round {len(used.chosen)} it had altered the shared action set"
        try:
            same = self._same_set(used.actions)
        except Exception as error:
            raise ValueError(altered_set) from error
        if not same:
            raise ValueError(altered_set)

    def _same_set(self, used: Any) -> bool:
        """A set is judged by its answers, as it may keep counts or a warm start of its own."""
        original = self._rounds.actions
        if type(original) is TopM and (used.m, used.scale) != (original.m, original.scale):
            return False
        if type(original) is Listed and not np.array_equal(used.rows, original.rows):
            return False
        signs = np.asarray(as_action_set(used, self._offer.n).signs)
        if not np.array_equal(signs, np.asarray(self._offer.signs)):
            return False
        return not self._answers_repeat or self._answers_alike(used)

    def _answers_of(self, actions: Any) -> Array:
        offer = as_action_set(actions, self._offer.n)
        return np.array([offer.argmax(scores) for scores in self._probes])

    def _answers_alike(self, actions: Any) -> bool:
        # Values are compared, and not actions, as a tie may be broken in another way.
        gaps = ((self._answers_of(actions) - self._answers) * self._probes).sum(axis=1)
        return bool(abs(gaps).max() <= 1e-6 * abs(self._answers).max())

    def _mistakes(self, advice: Array, who: str) -> int:
        """How often the advice was not the user's choice. Advice not on offer is an error."""
        chosen = self._rounds.chosen
        differing = np.flatnonzero((advice != chosen).any(axis=1))
        for t in differing.tolist():
            action = advice[t]
            if action.tobytes() in self._known_members:
                continue
            try:
                on_offer = np.isfinite(action).all() and self._offer.contains(action)
            except Exception as error:
                raise ValueError(f"{who}, round {t + 1}: {described(error)}") from error
            if not on_offer:
                raise ValueError(
                    f"{who}, round {t + 1}: its advice is not on offer. It returned "
                    f"{_brief(action)}, where the user chose {_brief(chosen[t])}. "
                    "learn must return an action, such as actions.argmax(scores)"
                )
            self._known_members.add(action.tobytes())
        beyond_rounding = abs(advice[differing] - chosen[differing]) > 1e-7 * abs(chosen).max()
        return int(beyond_rounding.any(axis=1).sum())


def _play(learner: Any, rounds: Stream, snapshots: Snapshots, who: str) -> tuple[Array, float]:
    """The learner's advice, and the seconds that it took."""
    actions, advice, n = rounds.actions, np.empty(rounds.chosen.shape), rounds.chosen.shape[1]
    start = perf_counter()
    for t, (chosen, context) in enumerate(zip(rounds.chosen, rounds.contexts, strict=True)):
        if t in snapshots.wanted:
            paused = perf_counter()
            snapshots.take(t, learner)
            start += perf_counter() - paused
        try:
            action = learner.learn(actions, chosen, context)
            if action is None:
                raise ValueError("learn returned None, but must return its advice")
            if type(action) is not np.ndarray or action.shape != (n,):
                action = vector(action, n, "the advice that learn returns")
            advice[t] = action
        except Exception as error:
            message = f"{who}, round {t + 1}: {described(error)}"
            if "read-only" in str(error):
                message += "; a method may not alter the shared stream or actions, so copy them"
            raise ValueError(message) from error
    return advice, perf_counter() - start


def _brief(action: Array) -> str:
    return np.array2string(action, max_line_width=1000, precision=4, threshold=20)
