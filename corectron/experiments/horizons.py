"""Following one long run's regret, time and memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from corectron.experiments.methods import METHODS
from corectron.experiments.runs import Setting, Stream, play, stream


def follow(settings: Sequence[Setting], jobs: int = -1) -> pd.DataFrame:
    """One row per run and stretch of rounds, each stretch about half as long again as the last."""
    return pd.concat(Parallel(jobs)(delayed(_follow)(setting) for setting in settings))


def _follow(setting: Setting) -> pd.DataFrame:
    actions, *columns = stream(setting.scenario, setting.seed, setting.feedback, setting.level)
    learner, rows = METHODS[setting.method](setting.scenario, setting.c), []
    horizon, start, regret = setting.scenario.horizon, 0, 0.0
    ends = np.unique(np.minimum(10 ** np.arange(2, 12, 0.2), horizon).round().astype(int))
    for end in ends:
        stretch = Stream(actions, *(column[start:end] for column in columns))
        recommended, seconds = play(learner, stretch)
        regret += (stretch.regrets(recommended) + stretch.suboptimalities()).sum()
        rows.append((end, regret, 1e6 * seconds / (end - start), held_bytes(learner) / 1e6))
        start = end
    frame = pd.DataFrame(rows, columns=["round", "against_best", "microseconds", "megabytes"])
    return frame.assign(method=setting.method, seed=setting.seed, feedback=setting.feedback)


def held_bytes(thing: Any) -> int:
    """The size of the arrays that an object holds, spare capacity included."""
    if isinstance(thing, np.ndarray):
        return thing.nbytes
    return sum(map(held_bytes, getattr(thing, "__dict__", {}).values()))
