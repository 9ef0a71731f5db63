"""The measurements behind Table 1: times against the dimension and the horizon, and counts."""

from collections.abc import Sequence
from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd

from corectron import ONS, LightONS, MetaGrad
from corectron._support.checks import Array
from corectron.experiments.running.sweep import seed_range, sweep
from corectron.experiments.running.timing import race
from corectron.experiments.runs import Setting, one_thread, play, stream
from corectron.experiments.scenarios import Scenario
from corectron.experiments.writing.statistics import exponent
from corectron.learners.ons import Curvature

TIMED_METHODS = ("corectron-l", "ons", "ons-dense", "lightons")
METHODS = TIMED_METHODS  # the name that released notebooks import
CONTEXT_LENGTHS = (8, 16, 32, 64, 128)
HORIZONS = (125, 250, 500, 1000, 2000)


def against_dimension(
    lengths: Sequence[int] = CONTEXT_LENGTHS,
    horizon: int = 300,
    repeats: int = 2,
    first_seed: int = 0,
) -> pd.DataFrame:
    """Times at each length of context. A dense projection always costs the same: few are run."""
    horizons = {m: 1 + horizon // 30 if m == "ons-dense" else horizon for m in TIMED_METHODS}
    cases = [(m, Scenario(horizons[m], p=p)) for p in lengths for m in TIMED_METHODS]
    return _fastest_times(_worst_case(cases, repeats, first_seed))


def against_horizon(
    horizons: Sequence[int] = HORIZONS, repeats: int = 2, first_seed: int = 0
) -> pd.DataFrame:
    cases = [(m, Scenario(horizon)) for horizon in horizons for m in TIMED_METHODS]
    return _fastest_times(_worst_case(cases, repeats, first_seed))


def projection_growth(method: str, horizon: int = 16_000) -> float:
    """The power of T in the number of projections. It is 0 once they have stopped."""
    cases = [(method, Scenario(max(1, horizon // part))) for part in (4, 2, 1)]
    runs = sweep(_worst_case(cases, repeats=1), jobs=1)
    return exponent(runs.horizon, runs.projections)


def _worst_case(
    cases: list[tuple[str, Scenario]], repeats: int, first_seed: int = 0
) -> list[Setting]:
    """A user so noisy, and a regularisation so weak, that nearly every round projects."""
    return [
        Setting(scenario, method, 0.01 / (scenario.n * scenario.p), seed, "score-perturb", 1.0)
        for seed in seed_range(repeats, first_seed)
        for method, scenario in cases
    ]


def _fastest_times(settings: list[Setting]) -> pd.DataFrame:
    """The fastest repeat of each case, with its seconds per `round`, and per `update` alone."""
    runs = race(settings)
    runs["d"] = runs.n * runs.p
    runs = runs.loc[runs.groupby(["method", "d", "horizon"], sort=False).seconds.idxmin()]
    return runs.assign(
        round=runs.seconds / runs.horizon,
        update=(runs.seconds - runs.projection_seconds) / runs.horizon,
    )


def growth(runs: pd.DataFrame, method: str, x: str, y: str) -> float:
    """The fitted exponent over the three largest sizes, where call overhead matters least."""
    own = runs[runs.method == method].nlargest(3, x)
    return exponent(own[x], own[y])


def products_per_projection(eps: float, horizon: int) -> float:
    """How many matrix–vector products ONS's iterative projection takes, in the linear scenario."""

    class Counting(Curvature):
        products = 0

        def times(self, v: Array, gram_v: Array) -> Array:
            self.products += 1
            return super().times(v, gram_v)

    scenario = Scenario(horizon)
    learner = ONS(scenario.n, scenario.p, eps=eps)
    learner._curvature = counting = Counting(learner.d, eps)
    play(learner, stream(scenario, 0))
    return counting.products / max(learner.projections, 1)


@cache
def projections_so_far(horizon: int = 7000, eps: float = 0.1) -> pd.DataFrame:
    """After each round: the projections of ONS and of LightONS, and LightONS's limit 2√(t d / ε).

    The limit says nothing until it is below t, which at the defaults takes 4,000 rounds.
    """
    scenario, t = Scenario(horizon), np.arange(1, horizon + 1)
    actions, contexts, _, chosen = stream(scenario, 0)
    counts = {"limit": 2 * np.sqrt(t * scenario.n * scenario.p / eps)}
    for method, kind in (("ons", ONS), ("lightons", LightONS)):
        learner, counts[method] = kind(scenario.n, scenario.p, eps=eps), np.zeros(horizon)
        with one_thread():
            for i, (x, z) in enumerate(zip(chosen, contexts, strict=True)):
                learner.learn(actions, x, z)
                counts[method][i] = learner.projections
    return pd.DataFrame(counts, index=t)


def metagrad_steps(horizon: int) -> int:
    """How many Newton steps one mistake costs a MetaGrad that plans for this many rounds."""
    learner, step = MetaGrad(2, eps=1.0, horizon=horizon), Curvature.newton_step
    with patch.object(Curvature, "newton_step", autospec=True, side_effect=step) as counted:
        learner.learn(np.eye(2), 1 - learner.recommend(np.eye(2)))
    return counted.call_count
