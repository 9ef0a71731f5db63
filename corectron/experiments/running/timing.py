"""Timings that can be compared: fresh runs that take turns, so that any load falls on all alike."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import pandas as pd

from corectron import textbook
from corectron.experiments import runs
from corectron.experiments.running.cache import Cache
from corectron.experiments.running.sweep import RACED, as_table
from corectron.experiments.running.workers import in_order
from corectron.experiments.runs import Result, Setting, packaged

TURNS = 20
SHORTEST_TURN = 25  # rounds; in fewer, a learner would mostly be refilling the processor's cache


def as_printed(setting: Setting) -> Any:
    """The same learner from `textbook`: it updates in every round, and projects densely."""
    ours, n, p = packaged(setting), setting.scenario.n, setting.scenario.p
    match setting.method:
        case "corectron-l":
            return textbook.CoRectron(n, p, ours.lam)
        case "ons":
            return textbook.ONS(n, p, ours.eps)
        case "ogd":
            return textbook.OGD(n, p, ours.step)
    raise ValueError(f"method must be corectron-l, ons or ogd, got {setting.method!r}")


def race(
    settings: Iterable[Setting], jobs: int = 1, make: Callable[[Setting], Any] = packaged
) -> pd.DataFrame:
    """The table that `sweep` gives, with nothing read from the cache.

    The settings that share a stream form a heat. One process plays them all, a stretch of rounds
    at a time, so compare times within a heat. `jobs` heats run at once. `make` builds each
    learner, and a count that the learner does not keep is NaN.
    """
    results: dict[Setting, Result | None] = dict.fromkeys(settings)
    if not results:
        raise ValueError("there is nothing to run: a list of settings is empty")
    by_stream = defaultdict(list)
    for s in results:
        by_stream[s.scenario, s.seed, s.feedback, s.level].append(s)
    heats = [tuple(heat) for heat in by_stream.values()]
    cache = Cache()
    own_code = make is runs.packaged and all(map(cache.accepts, results))
    for heat, finished in zip(heats, in_order(partial(_heat, make), heats, jobs), strict=True):
        for setting, result in zip(heat, finished, strict=True):
            results[setting] = result
            if own_code:
                RACED[cache.code, setting] = deepcopy(result)
    return as_table(results)


def _heat(make: Callable[[Setting], Any], settings: Sequence[Setting]) -> list[Result]:
    turn = max(SHORTEST_TURN, settings[0].scenario.horizon // TURNS)
    return runs.heat(settings, turn, make)
