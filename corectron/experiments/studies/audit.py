"""The runs that the scorecard judges and that "A closer look" draws, so the two pages agree."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
import pandas as pd

from corectron import KONS, ONS, LinearKernel
from corectron.experiments.feedback import NOISY
from corectron.experiments.proofs.instances import instance
from corectron.experiments.running import sweep as grids
from corectron.experiments.running import tuning
from corectron.experiments.running.sweep import BANDWIDTHS, COEFFICIENTS, coefficient_grid, sweep
from corectron.experiments.running.timing import as_printed, race
from corectron.experiments.runs import Setting, stream
from corectron.experiments.scenarios import Scenario
from corectron.experiments.variants import LiteralKONS
from corectron.experiments.writing import findings
from corectron.experiments.writing.statistics import Interval

TIMED_ROUNDS = 1000  # a tenth of the paper's, which is enough for a claim to hold
TUNED_TWICE = ("ons-gamma-500", 1e-5)  # the method and c at which ONS has its least regret
PAST_THE_EDGE = (1e-6, 1e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.1, 1.0)
METAGRAD_GRIDS = {
    "corectron-l": (1e-4, 3e-4, 0.001, 0.003, 0.01),
    "metagrad": (0.01, 0.03, 0.1, 0.3, 1.0),
}


@dataclass(frozen=True)
class Audit:
    horizon: int = 10_000
    kernel_horizon: int = 1000
    seeds: int = 10
    jobs: int = -1
    first_seed: int = 0
    timed_seeds: int = 5
    timed_horizon: int = TIMED_ROUNDS

    def _sweep(self, scenarios: list, methods: tuple, coefficients: tuple) -> pd.DataFrame:
        grid = coefficient_grid(scenarios, methods, coefficients, self.seeds, self.first_seed)
        return sweep(grid, self.jobs)

    def at(self, method: str, *coefficients: float, bandwidth: float | None = None) -> pd.DataFrame:
        """One method in one scenario, for a question that needs no whole grid."""
        scenario = Scenario(self.kernel_horizon, bandwidth) if bandwidth else Scenario(self.horizon)
        return self._sweep([scenario], (method,), coefficients)

    def _timed_grid(self, scenario: Scenario, methods: tuple) -> list[Setting]:
        seeds = min(self.seeds, self.timed_seeds)
        return coefficient_grid([scenario], methods, COEFFICIENTS, seeds, self.first_seed)

    @property
    def _timed_linear_grid(self) -> list[Setting]:
        scenario = Scenario(min(self.horizon, self.timed_horizon))
        return self._timed_grid(scenario, grids.LINEAR_METHODS)

    @cached_property
    def printed_times(self) -> pd.DataFrame:
        """The linear methods as the paper prints them, timed side by side."""
        return race(self._timed_linear_grid, self.jobs, make=as_printed)

    @cached_property
    def linear_times(self) -> pd.DataFrame:
        """`printed_times` with counts of projections, which only our own learners keep."""
        counted = sweep(self._timed_linear_grid, self.jobs)
        return self.printed_times.assign(projections=counted.projections)

    @cached_property
    def ogd_times(self) -> pd.DataFrame:
        """OGD as printed, at its weakest and its best c. It is quick enough to time in full."""
        coefficients = (min(COEFFICIENTS), grids.TUNED["ogd"])
        grid = coefficient_grid(
            [Scenario(self.horizon)], ["ogd"], coefficients, self.seeds, self.first_seed
        )
        return race(grid, self.jobs, make=as_printed)

    @cached_property
    def kernel_times(self) -> pd.DataFrame:
        scenario = Scenario(self.kernel_horizon, bandwidth=1.0)
        return race(self._timed_grid(scenario, ("corectron-k", "kons")), self.jobs)

    @cached_property
    def tuned_twice(self) -> pd.DataFrame:
        """ONS with γ = 500 and ε = 0.001, where the paper holds γ at 1/2."""
        return self.at(*TUNED_TWICE)

    @cached_property
    def linear(self) -> pd.DataFrame:
        return self._sweep([Scenario(self.horizon)], grids.LINEAR_METHODS, COEFFICIENTS)

    @cached_property
    def past_the_edge(self) -> pd.DataFrame:
        methods = ("corectron-l", "ons-unbounded")
        return self._sweep([Scenario(self.horizon)], methods, PAST_THE_EDGE)

    @cached_property
    def light(self) -> pd.DataFrame:
        return self.at("lightons", *COEFFICIENTS)

    @cached_property
    def metagrad(self) -> pd.DataFrame:
        """MetaGrad and CoRectron-L, tuned as on MetaGrad's page."""
        scenario = Scenario(self.horizon)
        tuned = tuning.tune(scenario, METAGRAD_GRIDS, tuning.OPTIMAL, 2, self.jobs, self.first_seed)
        return tuning.report(
            scenario, tuned, [tuning.OPTIMAL], min(self.seeds, 4), self.jobs, self.first_seed
        )

    @cached_property
    def kernel(self) -> pd.DataFrame:
        return self.on_kernel_data(*grids.KERNEL_METHODS, "corectron-affine")

    def on_kernel_data(self, *methods: str) -> pd.DataFrame:
        scenarios = [Scenario(self.kernel_horizon, bandwidth) for bandwidth in BANDWIDTHS]
        return self._sweep(scenarios, methods, COEFFICIENTS)

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """Both readings of KONS. The literal one is dense, so it gets 30% of the rounds."""
        scenario = Scenario(max(1, self.kernel_horizon * 3 // 10), bandwidth=2.0)
        return self._sweep([scenario], ("kons", "kons-literal"), (0.001,))

    @cached_property
    def noisy(self) -> pd.DataFrame:
        users = list(product(NOISY, grids.LEVELS))
        return tuning.report(
            Scenario(self.horizon), grids.TUNED, users, self.seeds, self.jobs, self.first_seed
        )

    def gaps(self, first: str, second: str) -> dict[tuple[str, float], Interval]:
        return findings.gaps(self.noisy, first, second)


def parts_from_ons(method: str) -> bool:
    """Whether this reading of KONS, given a linear kernel, ends with other scores than ONS."""
    rng = np.random.default_rng(0)
    kons = {"kons": KONS, "kons-literal": LiteralKONS}[method](3, LinearKernel(), eps=0.01)
    ons = ONS(3, 2, eps=0.01)
    offers, contexts = rng.standard_normal((40, 4, 3)), rng.standard_normal((40, 2))
    for offer, z in zip(offers, contexts, strict=True):
        kons.learn(offer, offer[0], z)
        ons.learn(offer, offer[0], z)
    return not np.allclose(kons.scores(z), ons.scores(z), rtol=0, atol=1e-7)


def one_swap_ratio() -> float:
    """What a user who always swaps really loses, over the sum of the paper's δ."""
    scenario = Scenario(100)
    rounds = stream(scenario, 0, "one-swap", 1.0)
    ranked = -np.sort(-rounds.utilities)
    gaps = ranked[:, scenario.m - 1] - ranked[:, scenario.m]
    return float(rounds.suboptimalities().sum() / gaps.sum())


@cache
def untuned_ratio(horizon: int, B: float) -> float:
    """Regret ÷ B d log(2 + TX/d) at λ = d, against an adversary whose sets have diameter X = B.

    The divisor is the bound of Corollary 1 without its constant, and with the logarithm that the
    paper's footnote gives for this λ. The bound is for any sequence, so the four seeds are fixed.
    """
    d = 2
    runs = [
        instance("adversary", "no context", seed, horizon, n=d, scale=B, lam=d) for seed in range(4)
    ]
    regret = np.mean([run.regrets.sum() for run in runs])
    return float(regret / (B * d * np.log(2 + horizon * B / d)))
