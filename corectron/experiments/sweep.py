"""Many runs, in parallel and through the cache, as one table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from threading import Lock
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from corectron._support.checks import whole
from corectron.experiments.cache import CODE, Cache
from corectron.experiments.feedback import NOISY
from corectron.experiments.progress import bar
from corectron.experiments.runs import Result, Setting, run
from corectron.experiments.scenarios import Scenario

Condition = tuple[str, float]  # a feedback model and its level

COEFFICIENTS = (0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1000.0)
LEVELS = tuple(tenths / 10 for tenths in range(11))
BANDWIDTHS = (0.5, 1.0, 2.0)
LINEAR_METHODS = ("corectron-l", "ons", "ogd")
KERNEL_METHODS = ("corectron-k", "kons", *LINEAR_METHODS)
TUNED = {"corectron-l": 0.001, "ons": 0.1, "ogd": 1.0}  # the paper's choice of c for Figure 5

_ONE_AT_A_TIME = Lock()  # a Dask worker's threads would share one timer and one BLAS limit


def seed_range(seeds: int, first_seed: int = 0) -> range:
    first = whole(first_seed, "first_seed", least=0)
    return range(first, first + whole(seeds, "seeds"))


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

    With `use_cache=False` the cache is neither read nor written. With the address of a Dask
    `scheduler`, its workers do the runs in place of `jobs` local processes.
    """
    if jobs != -1:
        whole(jobs, "jobs")
    cache = Cache() if use_cache else None
    wanted = {setting: _simplest(setting) for setting in settings}
    results = {same: cache.get(same) if cache else None for same in wanted.values()}
    if not results:
        raise ValueError("there is nothing to run: a list of settings is empty")
    missing = [setting for setting, result in results.items() if result is None]
    total, done = len(results), len(results) - len(missing)
    with bar(total, done, visible=progress) as finished:
        for setting, result in (
            _on_cluster(missing, scheduler) if scheduler else _locally(missing, jobs)
        ):
            results[setting] = result
            if cache:
                cache.put(setting, result)
            finished.update()
    return as_table({setting: results[same] for setting, same in wanted.items()})


def _simplest(setting: Setting) -> Setting:
    """The setting whose run serves for this one: a user with no noise is the optimal user."""
    return setting if setting.level else replace(setting, feedback="optimal")


def as_table(results: Mapping[Setting, Result | None]) -> pd.DataFrame:
    return pd.DataFrame([_columns(s) | result for s, result in results.items() if result])


def remember(settings: Sequence[Setting], table: pd.DataFrame) -> None:
    """Put runs made elsewhere into the cache. The table has a row for each setting, in order."""
    cache, results = Cache(), table.drop(columns=list(_columns(settings[0])))
    for setting, result in zip(settings, results.to_dict("records"), strict=True):
        cache.put(_simplest(setting), result)


def _locally(settings: list[Setting], jobs: int) -> Iterator[tuple[Setting, Result]]:
    if settings:
        parallel = Parallel(jobs, return_as="generator_unordered")
        yield from parallel(delayed(_work)(setting, CODE) for setting in settings)


def _on_cluster(settings: list[Setting], address: str) -> Iterator[tuple[Setting, Result]]:
    from corectron.experiments import cluster  # an extra of its own

    with cluster.connected(address) as client:
        if settings:
            yield from cluster.unordered(client, _work, settings, code=CODE)


def _work(setting: Setting, code: str) -> tuple[Setting, Result]:
    if code != CODE:
        raise ValueError(
            "a worker has other corectron code than the process that started the sweep; "
            "restart both with the same version"
        )
    with _ONE_AT_A_TIME:
        return setting, run(setting)


def _columns(setting: Setting) -> dict[str, Any]:
    fields = asdict(setting)
    scenario = fields.pop("scenario")
    kind = "linear" if scenario["bandwidth"] is None else "kernel"
    return {"scenario": kind, **scenario, **fields}
