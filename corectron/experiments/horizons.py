"""Following the regret, time and memory of long runs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from corectron.experiments.methods import METHODS
from corectron.experiments.progress import bar
from corectron.experiments.runs import Setting, Stream, play, stream
from corectron.learners.linalg.packed import Rows

TURN = 500  # rounds that one learner plays before the next has its go


def follow(settings: Sequence[Setting], jobs: int = -1) -> pd.DataFrame:
    """One row per run and stretch of rounds, each stretch about half as long again as the last.

    Runs on one stream take turns in one process, each up to its own horizon, so their times can
    be compared.
    """
    heats = defaultdict(list)
    for s in settings:
        heats[replace(s.scenario, horizon=1), s.seed, s.feedback, s.level].append(s)
    frames = []
    with bar(len(heats)) as finished:
        for frame in Parallel(jobs, return_as="generator")(map(delayed(_heat), heats.values())):
            frames.append(frame)
            finished.update()
    return pd.concat(frames, ignore_index=True)


def stretches(horizons: Sequence[int]) -> list[range]:
    """Each horizon ends a stretch, and leaves no sliver before it that is too short to time."""
    marks = (10 ** np.arange(2, np.log10(max(horizons)), 0.2)).round().astype(int).tolist()
    ends = sorted({*horizons, *(t for t in marks if not any(t < T < 1.2 * t for T in horizons))})
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]


def _heat(settings: list[Setting]) -> pd.DataFrame:
    longest = max(settings, key=lambda s: s.scenario.horizon)
    actions, *columns = stream(longest.scenario, longest.seed, longest.feedback, longest.level)
    learners = {s: METHODS[s.method](s.scenario, s.c) for s in settings}
    lost, rows = dict.fromkeys(learners, 0.0), []
    for stretch in stretches([s.scenario.horizon for s in settings]):
        seconds = {s: 0.0 for s in learners if stretch.stop <= s.scenario.horizon}
        for start in stretch[::TURN]:
            turn = Stream(actions, *(x[start : min(start + TURN, stretch.stop)] for x in columns))
            slips = turn.suboptimalities()
            for s in seconds:
                recommended, taken = play(learners[s], turn)
                lost[s] += (turn.regrets(recommended) + slips).sum()
                seconds[s] += taken
        rows += [
            {
                "round": stretch.stop,
                "against_best": lost[s],
                "microseconds": 1e6 * taken / len(stretch),
                "megabytes": held_bytes(learners[s]) / 1e6,
                "mistakes": learners[s].mistakes,
                "method": s.method,
                "seed": s.seed,
                "feedback": s.feedback,
            }
            for s, taken in seconds.items()
        ]
    return pd.DataFrame(rows)


def held_bytes(thing: Any) -> int:
    """The size of the arrays that an object holds, spare capacity included."""
    if isinstance(thing, np.ndarray | Rows):
        return thing.nbytes
    return sum(map(held_bytes, getattr(thing, "__dict__", {}).values()))
