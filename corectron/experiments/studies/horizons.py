"""Following the regret, time and memory of long runs."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from corectron.experiments.methods import METHODS
from corectron.experiments.running.workers import check_jobs, in_order
from corectron.experiments.runs import Setting, Stream, play, stream
from corectron.learners.linalg.packed import Rows

TURN = 500  # rounds that one learner plays before the next has its go


def follow(
    settings: Sequence[Setting],
    jobs: int = -1,
    others: Mapping[str, Callable[[], Any]] | None = None,
) -> pd.DataFrame:
    """One row per run and stretch of rounds, each stretch about half as long again as the last.

    Runs on one stream take turns in one process, each up to its own horizon, so their times can
    be compared. `others` maps a name to a function that makes a learner of your own, which plays
    every stream to its end. `microseconds` is the time of a round within the stretch, and
    `seconds` that of the whole run so far.
    """
    check_jobs(jobs)
    by_stream = defaultdict(list)
    for s in settings:
        by_stream[replace(s.scenario, horizon=1), s.seed, s.feedback, s.level].append(s)
    groups = [tuple(group) for group in by_stream.values()]
    frames = in_order(partial(_take_turns, others=others or {}), groups, jobs)
    return pd.concat(frames, ignore_index=True)


def stretches(horizons: Sequence[int]) -> list[range]:
    """Each horizon ends a stretch, and leaves no sliver before it that is too short to time."""
    marks = (10 ** np.arange(2, np.log10(max(horizons)), 0.2)).round().astype(int).tolist()
    ends = sorted({*horizons, *(t for t in marks if not any(t < T < 1.2 * t for T in horizons))})
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]


@dataclass
class _Run:
    method: str
    learner: Any
    horizon: int
    against_best: float = 0.0
    seconds: float = 0.0


def _take_turns(
    settings: Sequence[Setting], others: Mapping[str, Callable[[], Any]]
) -> pd.DataFrame:
    longest = max(settings, key=lambda s: s.scenario.horizon)
    actions, *columns = stream(longest.scenario, longest.seed, longest.feedback, longest.level)
    runs = [
        _Run(s.method, METHODS[s.method](s.scenario, s.c), s.scenario.horizon)
        for s in dict.fromkeys(settings)
    ]
    runs += [_Run(name, make(), longest.scenario.horizon) for name, make in others.items()]
    rows = []
    for stretch in stretches([run.horizon for run in runs]):
        playing = [run for run in runs if stretch.stop <= run.horizon]
        seconds_before = [run.seconds for run in playing]
        for start in stretch[::TURN]:
            turn = Stream(actions, *(x[start : min(start + TURN, stretch.stop)] for x in columns))
            slips = turn.suboptimalities()
            for run in playing:
                recommended, taken = play(run.learner, turn)
                run.against_best += (turn.regrets(recommended) + slips).sum()
                run.seconds += taken
        rows += [
            {
                "round": stretch.stop,
                "against_best": run.against_best,
                "microseconds": 1e6 * (run.seconds - before) / len(stretch),
                "seconds": run.seconds,
                "megabytes": held_bytes(run.learner) / 1e6,
                "mistakes": run.learner.mistakes,
                "method": run.method,
                "seed": longest.seed,
                "feedback": longest.feedback,
            }
            for run, before in zip(playing, seconds_before, strict=True)
        ]
    return pd.DataFrame(rows)


def held_bytes(thing: Any) -> int:
    """The size of the arrays that an object holds, spare capacity included."""
    if isinstance(thing, np.ndarray | Rows):
        return thing.nbytes
    return sum(map(held_bytes, getattr(thing, "__dict__", {}).values()))
