"""Many runs of a reader's code, whose numbers must not depend on where they are made."""

import math
import os
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from corectron.experiments.contest.own_code import FAULTS, check_learner, described
from corectron.experiments.contest.referee import MethodError, Outcome, Referee, Run
from corectron.experiments.contest.rounds import Rounds, rounds_of
from corectron.experiments.contest.seeding import seeded_globals
from corectron.experiments.methods import METHODS, PACKAGED
from corectron.experiments.running.live_code import scenario_classes
from corectron.experiments.running.progress import bar
from corectron.experiments.running.workers import share_out
from corectron.experiments.runs import one_thread
from corectron.learners.base import Learner


@dataclass
class Contest:
    """What the runs of one call share. A name that is not among the `methods` is a rival's."""

    methods: Mapping[str, Callable[[int, int, Any], Any]]
    scenario: Any
    user: tuple[str, float]
    checkpoints: Sequence[int]
    shared: bool = False  # whether several runs meet each stream
    _streams: dict[int, Rounds] = field(default_factory=dict, init=False)
    _learners: dict[int, Callable[[], Any]] = field(default_factory=dict, init=False)

    def is_packaged(self, method: str) -> bool:
        return method not in self.methods and method in PACKAGED

    def play(self, run: Run) -> Outcome:
        with one_thread():
            rounds = self._stream(run.seed)
            with seeded_globals(run.seed, 1):
                referee = self._referee(run)
                referee.play(rounds)
                return referee.outcome(rounds, self.checkpoints)

    def try_out(self, run: Run) -> None:
        """Let a rival refuse the scenario. The package's learners can play any action set."""
        referee = self._referee(run)
        if not isinstance(referee.learner, Learner):
            referee.play(self._stream(run.seed), how_many=1)
        self._learners.clear()

    def _referee(self, run: Run) -> Referee:
        if run.method in self.methods:
            make = partial(self.methods[run.method], self.scenario.n, self.scenario.p, run.c)
        else:
            make = partial(METHODS[run.method], self.scenario, run.c)
        referee = Referee(run, make, self.scenario, self.is_packaged(run.method))
        check_learner(referee.learner, f"method {run.method!r}")
        if run.seed in self._learners and referee.learner is self._learners[run.seed]():
            raise MethodError(
                f"{run}, before round 1: this learner has already played the stream; "
                "each call with (n, p, c) must make a new one"
            )
        with suppress(TypeError):  # not every object allows a weak reference
            self._learners[run.seed] = weakref.ref(referee.learner)
        return referee

    def _stream(self, seed: int) -> Rounds:
        """Two are held, as the runs that are verified come first and use two seeds."""
        if seed not in self._streams:
            if len(self._streams) == 2:
                del self._streams[min(self._streams)]
            try:
                self._streams[seed] = rounds_of(self.scenario, seed, *self.user, self.shared)
            except FAULTS as error:
                raise ValueError(f"the scenario, seed {seed}: {described(error)}") from error
        return self._streams[seed]


def play_all(contest: Contest, runs: list[Run], jobs: int) -> dict[Run, Outcome]:
    """Each run's outcome, as one process would find it.

    Code cannot always be sent to a worker faithfully. So a sample of the runs is made here as
    well, and if any of those differs, all are. The sample comes first at any number of jobs, so
    that even a method which keeps state between its runs then gives the same numbers.
    """
    sample = _sample(contest, runs)
    runs = list(dict.fromkeys([*sample, *runs]))
    contest = replace(contest, shared=len(runs) > len({run.seed for run in runs}))
    outcomes: dict[Run, Outcome] = {}
    here: dict[Run, Outcome] = {}
    finished = share_out(contest.play, runs, jobs)
    with bar(len(runs)) as progress:
        for run, outcome in finished:
            outcomes[run] = outcome
            progress.update()
            if here or not all(each in outcomes for each in sample):
                continue
            for each in sample:
                made_here = outcomes[each].process == os.getpid()
                here[each] = outcomes[each] if made_here else contest.play(each)
            if differing := [each for each in sample if not _agree(here[each], outcomes[each])]:
                with warnings.catch_warnings(action="ignore"):  # joblib's, of unfinished tasks
                    finished.close()
                _warn_of_workers(contest, differing[0], here[differing[0]], outcomes[differing[0]])
                outcomes = {each: here.get(each) or contest.play(each) for each in runs}
    _check_streams([(run.seed, outcome) for run, outcome in outcomes.items()])
    return outcomes


def _sample(contest: Contest, runs: list[Run]) -> list[Run]:
    """For each method that meets a reader's code, its first c and its last, on two seeds."""
    own_scenario = type(contest.scenario) not in scenario_classes()
    seeds = sorted({run.seed for run in runs})[:2]
    sample = []
    for method in dict.fromkeys(run.method for run in runs):
        if own_scenario or not contest.is_packaged(method):
            early = [run for run in runs if run.method == method and run.seed in seeds]
            sample += [early[0], early[-1]]
    return sorted(dict.fromkeys(sample), key=lambda run: run.seed)


def _agree(first: Outcome, second: Outcome) -> bool:
    return all(first.result[key] == second.result[key] for key in ("regret", "mistakes", "curve"))


def _warn_of_workers(contest: Contest, run: Run, here: Outcome, there: Outcome) -> None:
    if here.checksum != there.checksum:  # the scenario may not repeat itself even here
        _check_streams([(run.seed, here), (run.seed, replace(contest).play(run))])
    warnings.warn(
        f"running in this process alone, because {run} has the regret "
        f"{here.result['regret']:.6g} here and {there.result['regret']:.6g} in a worker. Your code "
        "may use a global or a module's setting that has changed, or a random generator that is "
        "shared between runs or has no seed. Make each run depend on its arguments alone, or pass "
        "jobs=1",
        stacklevel=5,
    )


def _check_streams(outcomes: list[tuple[int, Outcome]]) -> None:
    checksums: dict[int, float] = {}
    for seed, outcome in outcomes:
        if outcome.checksum is None:
            continue
        if not math.isclose(checksums.setdefault(seed, outcome.checksum), outcome.checksum):
            raise ValueError(
                f"the scenario gave two different streams for seed {seed}; it must take all its "
                "randomness from the seed, and no method may alter what it is handed"
            )
