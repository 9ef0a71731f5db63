"""Timings that can be compared: fresh runs that take turns, so that any load falls on all alike."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from corectron.experiments.methods import METHODS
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


def race(settings: Iterable[Setting], jobs: int = 1) -> pd.DataFrame:
    """The table that `sweep` gives, with nothing read from the cache.

    The settings that share a stream form a heat. One process plays them all, a stretch of rounds
    at a time, so compare times within a heat. `jobs` heats run at once.
    """
    results: dict[Setting, Result | None] = dict.fromkeys(settings)
    if not results:
        raise ValueError("there is nothing to run: a list of settings is empty")
    heats = defaultdict(list)
    for s in results:
        heats[s.scenario, s.seed, s.feedback, s.level].append(s)
    parallel = Parallel(jobs if len(heats) > 1 else 1, return_as="generator_unordered")
    with tqdm(total=len(heats), disable=True) as progress:
        for finished in parallel(map(delayed(_heat), heats.values())):
            results |= finished
            progress.update()
    return as_table(results)


def _heat(settings: list[Setting]) -> dict[Setting, Result]:
    first = settings[0]
    horizon = first.scenario.horizon
    with one_thread():
        rounds = stream(first.scenario, first.seed, first.feedback, first.level)
    learners = [METHODS[s.method](s.scenario, s.c) for s in settings]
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
            "mistakes": learner.mistakes,
            "projections": learner.projections,
            "seconds": float(taken),
            "projection_seconds": learner.projection_seconds,
            "curve": regret[checkpoints(horizon) - 1].tolist(),
        }
        for setting, learner, regret, taken in zip(
            settings, learners, regrets.cumsum(axis=1), seconds, strict=True
        )
    }
