"""Timings that can be compared: fresh runs that take turns, so that any load falls on all alike."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from corectron import textbook
from corectron.experiments.methods import METHODS
from corectron.experiments.progress import bar
from corectron.experiments.runs import (
    Result,
    Setting,
    Stream,
    checkpoints,
    one_thread,
    play,
    stream,
)
from corectron.experiments.sweep import as_table

TURNS = 20
SHORTEST_TURN = 25  # rounds; in fewer, a learner would mostly be refilling the processor's cache


def packaged(setting: Setting) -> Any:
    return METHODS[setting.method](setting.scenario, setting.c)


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
    heats = defaultdict(list)
    for s in results:
        heats[s.scenario, s.seed, s.feedback, s.level].append(s)
    parallel = Parallel(jobs if len(heats) > 1 else 1, return_as="generator_unordered")
    with bar(len(heats)) as progress:
        for finished in parallel(delayed(_heat)(heat, make) for heat in heats.values()):
            results |= finished
            progress.update()
    return as_table(results)


def _heat(settings: list[Setting], make: Callable[[Setting], Any]) -> dict[Setting, Result]:
    first = settings[0]
    horizon = first.scenario.horizon
    with one_thread():
        rounds = stream(first.scenario, first.seed, first.feedback, first.level)
    learners = [make(s) for s in settings]
    regrets, seconds = np.zeros((len(settings), horizon)), np.zeros(len(settings))
    rng, length = np.random.default_rng(0), max(SHORTEST_TURN, horizon // TURNS)
    for start in range(0, horizon, length):
        turn = slice(start, start + length)
        stretch = Stream(rounds.actions, *(column[turn] for column in rounds[1:]))
        for i in rng.permutation(len(settings)):  # nobody always follows the same rival
            recommended, taken = play(learners[i], stretch)
            regrets[i, turn] = stretch.regrets(recommended)
            seconds[i] += taken
    suboptimality = float(rounds.suboptimalities().sum()) + 0.0  # not −0.0
    return {
        setting: {
            "regret": float(regret[-1]),
            "suboptimality": suboptimality,
            "mistakes": getattr(learner, "mistakes", np.nan),
            "projections": getattr(learner, "projections", np.nan),
            "seconds": float(taken),
            "projection_seconds": getattr(learner, "projection_seconds", np.nan),
            "curve": regret[checkpoints(horizon) - 1].tolist(),
        }
        for setting, learner, regret, taken in zip(
            settings, learners, regrets.cumsum(axis=1), seconds, strict=True
        )
    }
