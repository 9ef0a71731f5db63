"""Fair tuning: every method gets a grid of the same size, and seeds that are never reported."""

from collections.abc import Mapping, Sequence

import pandas as pd

from corectron._support.checks import integer
from corectron.experiments.running.sweep import Condition, condition_grid, seed_range, sweep
from corectron.experiments.runs import Setting
from corectron.experiments.scenarios import Scenario
from corectron.experiments.writing.statistics import best

# Tuning starts this many seeds after the first reported one, and `report` refuses to go so far.
FIRST_TUNING_SEED = 1_000_000
OPTIMAL = ("optimal", 0.0)


def tune(
    scenario: Scenario,
    grids: Mapping[str, Sequence[float]],
    condition: Condition,
    seeds: int,
    jobs: int = -1,
    first_seed: int = 0,
) -> dict[str, float]:
    """Each method's best coefficient, on seeds that a report from `first_seed` never uses."""
    if len({len(grid) for grid in grids.values()}) != 1:
        raise ValueError("every method must get a grid of the same size")
    runs = trials(scenario, grids, condition, seeds, jobs, first_seed)
    return {method: float(best(runs, method).c.iloc[0]) for method in grids}


def trials(
    scenario: Scenario,
    grids: Mapping[str, Sequence[float]],
    condition: Condition,
    seeds: int,
    jobs: int = -1,
    first_seed: int = 0,
) -> pd.DataFrame:
    """The runs that `tune` chooses among."""
    settings = [
        Setting(scenario, method, c, FIRST_TUNING_SEED + seed, *condition)
        for seed in seed_range(integer(seeds, "tuning_seeds"), first_seed)
        for method, grid in grids.items()
        for c in grid
    ]
    return with_best(sweep(settings, jobs))


def report(
    scenario: Scenario,
    tuned: Mapping[str, float],
    conditions: Sequence[Condition],
    seeds: int,
    jobs: int = -1,
    first_seed: int = 0,
) -> pd.DataFrame:
    """The runs at these coefficients, with the regret against the best action added."""
    if integer(seeds, "seeds") > FIRST_TUNING_SEED:
        raise ValueError(f"seeds must be at most {FIRST_TUNING_SEED:,}: the rest are for tuning")
    return with_best(sweep(condition_grid(scenario, tuned, conditions, seeds, first_seed), jobs))


def with_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds `against_best`: the regret against the user, plus what the user lost."""
    return runs.assign(against_best=runs.regret + runs.suboptimality)


def describe(feedback: str, level: float) -> str:
    """A user's name in a table, such as "optimal" or "one-swap, α = 0.5"."""
    symbol = {"one-swap": "α", "score-perturb": "ξ"}.get(feedback)
    return f"{feedback}, {symbol} = {level:g}" if symbol else feedback
