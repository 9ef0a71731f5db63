"""A sweep for the regrets and a race for the times, with no run made twice."""

from collections.abc import Sequence

import pandas as pd

from corectron.experiments.running.sweep import remember, sweep
from corectron.experiments.running.timing import race
from corectron.experiments.runs import Setting


def timed_sweep(
    settings: Sequence[Setting], timed_seeds: int, jobs: int = -1, scheduler: str = ""
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All the runs without their times, and those of the first seeds with times to compare.

    The timed runs are made afresh on this machine, and then serve the sweep through the cache.
    """
    first = sorted({setting.seed for setting in settings})[:timed_seeds]
    raced = list(dict.fromkeys(setting for setting in settings if setting.seed in first))
    timed = race(raced, jobs)
    remember(raced, timed)
    runs = sweep(settings, jobs, scheduler=scheduler)
    return runs.drop(columns=["seconds", "projection_seconds"]), timed
