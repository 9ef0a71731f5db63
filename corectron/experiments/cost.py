"""The measurements behind Table 1: seconds against the dimension and against the horizon."""

from collections.abc import Sequence

import pandas as pd

from corectron import ONS
from corectron._validate import Array
from corectron.experiments.runs import Setting, play, stream
from corectron.experiments.scenarios import Scenario
from corectron.experiments.statistics import exponent
from corectron.experiments.sweep import sweep
from corectron.learners.ons import Curvature

METHODS = ("corectron-l", "ons", "ons-dense", "lightons")
CONTEXT_LENGTHS = (8, 16, 32, 64, 128)
HORIZONS = (125, 250, 500, 1000, 2000)


def against_dimension(
    lengths: Sequence[int] = CONTEXT_LENGTHS, horizon: int = 300, repeats: int = 2
) -> pd.DataFrame:
    """The dense projection costs the same in any round, so a short run of it is enough."""
    horizons = {m: 1 + horizon // 30 if m == "ons-dense" else horizon for m in METHODS}
    return _time([(m, Scenario(horizons[m], p=p)) for m in METHODS for p in lengths], repeats)


def against_horizon(horizons: Sequence[int] = HORIZONS, repeats: int = 2) -> pd.DataFrame:
    return _time([(m, Scenario(horizon)) for m in METHODS for horizon in horizons], repeats)


def projection_growth(method: str, horizon: int = 16_000) -> float:
    """The power of T in the number of projections. It settles only once T is well above d."""
    runs = _time([(method, Scenario(max(1, horizon // part))) for part in (4, 2, 1)], repeats=1)
    return exponent(runs.horizon, runs.projections)


def _time(cases: list[tuple[str, Scenario]], repeats: int) -> pd.DataFrame:
    """The worst case: a user so noisy, and a ridge so weak, that nearly every round projects."""
    settings = [
        Setting(scenario, method, 0.01 / (scenario.n * scenario.p), seed, "score-perturb", 1.0)
        for seed in range(repeats)
        for method, scenario in cases
    ]
    runs = sweep(settings, jobs=1)  # alone, as two runs would compete for the memory's bandwidth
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
