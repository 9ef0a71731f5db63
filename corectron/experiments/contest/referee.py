"""One run of a method on a stream, with every error and every dishonest run named."""

import os
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import islice
from math import isfinite, sqrt
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import ddot

from corectron._support.checks import _FLOAT, Array, vector
from corectron.experiments.contest.entries import in_table
from corectron.experiments.contest.listed import FLOAT32, is_on_offer
from corectron.experiments.contest.own_code import FAULTS, described
from corectron.experiments.contest.peeking import PeekingTests, holds_the_answer
from corectron.experiments.contest.rounds import AlteredSet, Round, Rounds
from corectron.experiments.runs import Result, result_of


class Run(NamedTuple):
    method: str
    c: Any
    seed: int
    place: int  # that of c in the method's grid

    def __str__(self) -> str:
        c = f"{self.c:g}" if isinstance(self.c, float) else in_table(self.c)
        return f"method {self.method!r} (c = {c}), seed {self.seed}"


class Outcome(NamedTuple):
    result: Result
    checksum: float | None  # of the stream
    longest_residual: float
    had_the_answer: bool
    process: int


class MethodError(ValueError):
    """An error that the method is to blame for. Any other in a run is the scenario's."""


class Referee:
    """Plays the learner that `make` returns. A `trusted` one, the package's, is not tested."""

    def __init__(self, run: Run, make: Callable[[], Any], scenario: Any, trusted: bool) -> None:
        self._run, self._make, self._trusted = run, make, trusted
        self._n, horizon = scenario.n, scenario.horizon
        try:
            self.learner = make()
        except FAULTS as error:
            raise MethodError(f"{run}, before round 1: {described(error)}") from error
        self._tests = PeekingTests(horizon, np.random.default_rng([run.seed, run.place]))
        self._regrets = np.zeros(horizon)
        self._played = self._mistakes = 0
        self._seconds = self._longest_residual = self._longest_choice = 0.0
        self._had_the_answer = False

    def play(self, rounds: Rounds, how_many: int | None = None) -> None:
        try:
            moments = () if self._trusted else self._tests.moments
            self._play(islice(rounds.play(self._scores), how_many), moments)
        except MethodError:
            raise
        except AlteredSet:
            altered = f"by round {self._played} it had altered the shared action set"
            raise MethodError(f"{self._run}: {altered}") from None
        except FAULTS as error:
            where = f"the scenario, seed {self._run.seed}, round {self._played + 1}"
            raise ValueError(f"{where}: {described(error)}") from error

    def outcome(self, rounds: Rounds, checkpoints: Sequence[int]) -> Outcome:
        """The result of a finished run, if it passes the tests for peeking."""
        result = result_of(
            self.learner, self._regrets, rounds.suboptimality, self._seconds, checkpoints
        )
        if not self._trusted and (evidence := self._evidence_of_peeking()):
            raise MethodError(
                f"{self._run}, {evidence}, so its advice depends on the user's choice; "
                "learn must decide on its advice before it reads chosen"
            )
        result["mistakes"] = self._mistakes
        noticed = (self._longest_residual, self._had_the_answer)
        return Outcome(result, rounds.checksum, *noticed, os.getpid())

    def _evidence_of_peeking(self) -> str | None:
        guessed = self._tests.guessing_evidence(self.learner)
        self.learner = None  # so that at most two of a large learner are held at once
        if replayed := self._tests.replay_evidence(self._make):
            return replayed
        return guessed and f"after round {self._played}: {guessed}"

    def _play(self, rounds: Iterable[Round], moments: Container[int]) -> None:
        for t, this_round in enumerate(rounds):
            actions, _, context, _, chosen = this_round
            if t in moments:
                self._tests.before(t, self.learner, actions)
                if t == 0:
                    self._had_the_answer = holds_the_answer(self.learner, this_round)
            choice, circumstances = chosen.tobytes(), context.tobytes()
            advice = self._advice(actions, chosen, context)
            # BLAS, for one, writes even to a read-only array.
            if chosen.tobytes() != choice or context.tobytes() != circumstances:
                raise self._blame("it altered the shared stream's chosen or context")
            if advice.tobytes() != choice:
                self._count_against(advice, this_round)
            if t in moments:
                self._tests.after(t, this_round, advice)
            self._played += 1

    def _advice(self, actions: Any, chosen: Array, context: Array) -> Array:
        try:
            start = perf_counter()
            advice = self.learner.learn(actions, chosen, context)
            self._seconds += perf_counter() - start
            is_floats = type(advice) is np.ndarray and advice.dtype == _FLOAT
            if is_floats and advice.shape == chosen.shape:
                return advice
            if advice is None:
                raise ValueError("learn returned None, but must return its advice")
            return vector(advice, len(chosen), "the advice that learn returns")
        except FAULTS as error:
            message = described(error)
            if "read-only" in str(error):
                message += "; a method may not alter the shared stream or actions, so copy them"
            raise self._blame(message) from error

    def _count_against(self, advice: Array, this_round: Round) -> None:
        """Record advice that was not the user's choice. Advice not on offer is an error."""
        _, offer, context, utilities, chosen = this_round
        missed = chosen - advice
        squared = ddot(missed, missed)
        if not (isfinite(squared) and (self._trusted or is_on_offer(advice, offer))):
            raise self._blame(
                f"its advice is not on offer. It returned {_brief(advice)}, where the user chose "
                f"{_brief(chosen)}. learn must return an action, such as actions.argmax(scores)"
            )
        self._regrets[self._played] = np.einsum("i,i", utilities, missed)  # rounds as a sweep does
        self._longest_choice = max(self._longest_choice, sqrt(ddot(chosen, chosen)))
        if sqrt(squared) > FLOAT32 * self._longest_choice:
            self._mistakes += 1
            length = sqrt(squared * ddot(context, context))
            self._longest_residual = max(self._longest_residual, length)

    def _scores(self, context: Any) -> Array:
        """What an adversary asks for."""
        if not callable(getattr(self.learner, "scores", None)):
            raise self._blame("this scenario is an adversary, so it needs a method scores(context)")
        try:
            return vector(self.learner.scores(context), self._n, "what scores returns").copy()
        except FAULTS as error:
            raise self._blame(described(error)) from error

    def _blame(self, message: str) -> MethodError:
        return MethodError(f"{self._run}, round {self._played + 1}: {message}")


def _brief(action: Array) -> str:
    return np.array2string(action, max_line_width=1000, precision=4, threshold=20)
