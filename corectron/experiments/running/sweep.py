"""Many runs, in parallel and through the cache, as one table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from typing import Any

import pandas as pd

from corectron._support.checks import integer
from corectron.experiments import runs
from corectron.experiments.feedback import NOISY
from corectron.experiments.running.cache import Cache
from corectron.experiments.running.progress import bar
from corectron.experiments.running.workers import check_jobs, on_cluster, share_out
from corectron.experiments.runs import Result, Setting
from corectron.experiments.scenarios import Scenario

Condition = tuple[str, float]  # a feedback model and its level

COEFFICIENTS = (0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1000.0)
LEVELS = tuple(tenths / 10 for tenths in range(11))
BANDWIDTHS = (0.5, 1.0, 2.0)
LINEAR_METHODS = ("corectron-l", "ons", "ogd")
KERNEL_METHODS = ("corectron-k", "kons", *LINEAR_METHODS)
TUNED = {"corectron-l": 0.001, "ons": 0.1, "ogd": 1.0}  # the paper's choice of c for Figure 5

# The package's own runs that `timing.race` has made, by code and setting, for `remember`.
RACED: dict[tuple[str | None, Setting], Result] = {}


def seed_range(seeds: int, first_seed: int = 0) -> range:
    first = integer(first_seed, "first_seed", least=0)
    return range(first, first + integer(seeds, "seeds"))


def coefficient_grid(
    scenarios: Sequence[Scenario],
    methods: Sequence[str],
    coefficients: Sequence[float],
    seeds: int,
    first_seed: int = 0,
) -> list[Setting]:
    """Every method at every coefficient, under optimal feedback."""
    return [
        Setting(scenario, method, c, seed)
        for scenario in scenarios
        for seed in seed_range(seeds, first_seed)
        for method in methods
        for c in coefficients
    ]


def condition_grid(
    scenario: Scenario,
    tuned: Mapping[str, float],
    conditions: Iterable[Condition],
    seeds: int,
    first_seed: int = 0,
) -> list[Setting]:
    """Every method at its own coefficient, under each condition."""
    return [
        Setting(scenario, method, c, seed, *condition)
        for condition in conditions
        for seed in seed_range(seeds, first_seed)
        for method, c in tuned.items()
    ]


def feedback_grid(
    scenario: Scenario,
    tuned: Mapping[str, float],
    levels: Sequence[float],
    seeds: int,
    first_seed: int = 0,
) -> list[Setting]:
    """The same, under both kinds of noise at every level."""
    return condition_grid(scenario, tuned, product(NOISY, levels), seeds, first_seed)


def paper(only: str | None = None) -> list[Setting]:
    """The paper's 1,920 runs, or the part named "linear", "kernel" or "feedback"."""
    kernel_scenarios = [Scenario(1000, bandwidth) for bandwidth in BANDWIDTHS]
    parts = {
        "linear": coefficient_grid([Scenario()], LINEAR_METHODS, COEFFICIENTS, 10),
        "kernel": coefficient_grid(kernel_scenarios, KERNEL_METHODS, COEFFICIENTS, 10),
        "feedback": feedback_grid(Scenario(), TUNED, LEVELS, 10),
    }
    return parts[only] if only else [setting for part in parts.values() for setting in part]


def sweep(
    settings: Iterable[Setting],
    jobs: int = -1,
    use_cache: bool = True,
    progress: bool = False,
    scheduler: str = "",
) -> pd.DataFrame:
    """One row per distinct setting, in the order given. `jobs=-1` uses every core.

    With `use_cache=False` the cache is neither read nor written, and a reader's own scenario or
    method never uses it. With the address of a Dask `scheduler`, its workers do the runs in place
    of `jobs` local processes.
    """
    check_jobs(jobs)
    cache = Cache() if use_cache else None
    wanted = {setting: _simplest(setting) for setting in settings}
    results = {same: cache.get(same) if cache else None for same in wanted.values()}
    if not results:
        raise ValueError("there is nothing to run: a list of settings is empty")
    missing = [setting for setting, result in results.items() if result is None]
    if cache and not all(map(cache.accepts, missing)):
        cache = None  # a reader's code could disturb the runs that share its process
    if scheduler:
        finished = on_cluster(runs.run, missing, scheduler)
    else:
        finished = share_out(runs.run, missing, jobs)
    with bar(len(results), len(results) - len(missing), visible=progress) as counter:
        for setting, result in finished:
            results[setting] = result
            if cache:
                cache.put(setting, result)
            counter.update()
    return as_table({setting: results[same] for setting, same in wanted.items()})


def _simplest(setting: Setting) -> Setting:
    """The setting whose run serves for this one: a user with no noise is the optimal user."""
    return setting if setting.level else replace(setting, feedback="optimal")


def as_table(results: Mapping[Setting, Result | None]) -> pd.DataFrame:
    return pd.DataFrame([_columns(s) | result for s, result in results.items() if result])


def remember(settings: Sequence[Setting], table: pd.DataFrame) -> None:
    """Put the runs of a `timing.race` into the cache. The table has a row for each setting.

    A row is left out unless this process raced it with the package's own code, as it now is.
    """
    cache = Cache()
    for setting, curve in zip(dict.fromkeys(settings), table.curve, strict=True):
        result = RACED.get((cache.code, setting))
        if result and result["curve"] == list(curve):
            cache.put(_simplest(setting), result)


def scenario_columns(scenario: Scenario) -> dict[str, Any]:
    return {"scenario": "linear" if scenario.bandwidth is None else "kernel", **asdict(scenario)}


def _columns(setting: Setting) -> dict[str, Any]:
    fields = asdict(setting)
    del fields["scenario"]
    return scenario_columns(setting.scenario) | fields
