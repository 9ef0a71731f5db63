"""One run: a method, a coefficient and a seed in a scenario."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from corectron._support.checks import Array, integer, positive
from corectron.experiments import feedback
from corectron.experiments.methods import METHODS, RIVALS
from corectron.experiments.scenarios import Scenario

Result = dict[str, Any]


class Stream(NamedTuple):
    """Every round of a run, one per row. All methods meet the same stream."""

    actions: Any
    contexts: Array
    utilities: Array
    chosen: Array

    def regrets(self, recommended: Array) -> Array:
        """rₜ: the utility of the user's action less that of the recommendation."""
        return np.einsum("ti,ti->t", self.utilities, self.chosen - recommended)

    def suboptimalities(self) -> Array:
        """δₜ: the utility of the best action less that of the user's."""
        return -self.regrets(feedback.choose(self.actions, self.utilities))


@dataclass(frozen=True)
class Setting:
    scenario: Scenario
    method: str
    c: float
    seed: int
    feedback: str = "optimal"
    level: float = 0.0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(RIVALS)}, got {self.method!r}")
        # Each number gets one type, so that c = 1 and c = 1.0 share a cache entry.
        object.__setattr__(self, "c", positive(self.c, "c"))
        object.__setattr__(self, "seed", integer(self.seed, "seed", least=0))
        object.__setattr__(self, "level", feedback.check(self.feedback, self.level))


@lru_cache(maxsize=2)
def stream(scenario: Scenario, seed: int, model: str = "optimal", level: float = 0.0) -> Stream:
    contexts, utilities = scenario.draw(seed)
    chosen = feedback.choose(scenario.actions, utilities, model, level, seed)
    for shared in (contexts, utilities, chosen):
        shared.flags.writeable = False
    return Stream(scenario.actions, contexts, utilities, chosen)


def play(learner: Any, rounds: Stream) -> tuple[Array, float]:
    """The learner's recommendations, and the seconds that it took on one BLAS thread."""
    learn, actions = learner.learn, rounds.actions
    pairs = list(zip(rounds.chosen, rounds.contexts, strict=True))
    with one_thread(), _no_collection():
        start = perf_counter()
        recommended = [learn(actions, chosen, z) for chosen, z in pairs]
        seconds = perf_counter() - start
    return np.array(recommended), seconds


def checkpoints(horizon: int) -> np.ndarray:
    """The rounds at which a run keeps its regret so far, evenly spaced on a log scale."""
    return np.unique(np.geomspace(1, horizon, 60).round().astype(int))


def packaged(setting: Setting) -> Any:
    """The setting's learner, before its first round."""
    return METHODS[setting.method](setting.scenario, setting.c)


def run(setting: Setting) -> Result:
    return heat([setting], turn=setting.scenario.horizon)[0]


def heat(
    settings: Sequence[Setting], turn: int, make: Callable[[Setting], Any] = packaged
) -> list[Result]:
    """Run settings that share a stream. They take turns, each playing `turn` rounds at a time."""
    first = settings[0]
    with one_thread():
        rounds = stream(first.scenario, first.seed, first.feedback, first.level)
    learners = [make(setting) for setting in settings]
    regrets = np.zeros((len(settings), len(rounds.chosen)))
    seconds, rng = np.zeros(len(settings)), np.random.default_rng(0)
    for start in range(0, len(rounds.chosen), turn):
        now = slice(start, start + turn)
        stretch = Stream(rounds.actions, *(column[now] for column in rounds[1:]))
        for i in rng.permutation(len(settings)):  # so that order has no steady effect on times
            recommended, taken = play(learners[i], stretch)
            regrets[i, now] = stretch.regrets(recommended)
            seconds[i] += taken
    suboptimality = rounds.suboptimalities().sum()
    return [
        result_of(learner, own, suboptimality, taken)
        for learner, own, taken in zip(learners, regrets, seconds, strict=True)
    ]


def result_of(
    learner: Any, regrets: Array, suboptimality: float, seconds: float, at: Sequence[int] = ()
) -> Result:
    """What is kept of a run. `curve` is the regret after the rounds `at`, or the usual ones."""
    regret = regrets.cumsum()
    return {
        "regret": float(regret[-1]),
        "suboptimality": float(suboptimality) + 0.0,  # adding 0.0 turns −0.0 into 0.0
        "mistakes": _tally(learner, "mistakes", int | np.integer, int(np.count_nonzero(regrets))),
        "projections": _tally(learner, "projections", int | np.integer),
        "seconds": float(seconds),
        "projection_seconds": _tally(learner, "projection_seconds", int | float),
        "curve": regret[np.array(at or checkpoints(len(regret))) - 1].tolist(),
    }


def _tally(learner: Any, name: str, kind: Any, otherwise: float = np.nan) -> Any:
    """A count, if the learner keeps it. A reader's may mean something else by the name."""
    value = getattr(learner, name, None)
    return value if isinstance(value, kind) and not isinstance(value, bool) else otherwise


def one_thread() -> Any:
    """A context in which BLAS uses one thread: fair timings, and the same rounding everywhere."""
    return _thread_pools().limit(limits=1)


@contextmanager
def _no_collection() -> Iterator[None]:
    """As in `timeit`: one full garbage collection can outlast a short run."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()  # finding the libraries takes longer than a short run
