"""A reader's own methods against the paper's, on the same streams."""

import hashlib
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import effective_n_jobs

from corectron._support.checks import positive
from corectron.experiments import feedback as users
from corectron.experiments.contest.own_code import check_maker, described
from corectron.experiments.contest.own_scenario import check_scenario, draw_stream
from corectron.experiments.contest.referee import Referee
from corectron.experiments.methods import METHODS
from corectron.experiments.running.live_code import is_packaged_scenario
from corectron.experiments.running.progress import bar
from corectron.experiments.running.sweep import (
    COEFFICIENTS,
    LINEAR_METHODS,
    scenario_columns,
    seed_range,
    sweep,
)
from corectron.experiments.running.workers import check_jobs, share_out
from corectron.experiments.runs import Result, Setting, Stream, one_thread

Grid = float | Iterable[float]
Key = tuple[str, float, int]  # a method, a coefficient and a seed


class _Entry(NamedTuple):
    name: str
    c: float
    make: Callable[[], Any]
    trusted: bool


class _Task(NamedTuple):
    """Some of the runs on one stream, which one process makes."""

    scenario: Any
    seed: int
    feedback: str
    level: float
    entries: list[_Entry]


def compare(
    methods: Mapping[str, Callable[[int, int, float], Any]],
    scenario: Any,
    *,
    rivals: Sequence[str] = LINEAR_METHODS,
    coefficients: Grid | Mapping[str, Grid] = COEFFICIENTS,
    seeds: int = 5,
    first_seed: int = 0,
    feedback: str = "optimal",
    level: float | None = None,
    jobs: int = -1,
) -> pd.DataFrame:
    """Run your methods and the paper's on the same streams, and return one row for each run.

    Your code is never cached. On the paper's own `Scenario`, the rivals' runs are, so their
    `seconds` may be from another day. To see whether advice depends on the user's choice, `learn`
    is called some more times after each run, with other choices. NumPy's and Python's global random
    numbers are seeded in each run.

    Args:
        methods: For each name, a class or function `make(n, p, c)`. What it makes must have
            `learn(actions, chosen, context)`, which returns its advice and learns from `chosen`.
        scenario: A `Scenario`, or any object with `n`, `p`, `horizon`, `actions` and `draw(seed)`,
            which returns the contexts (horizon × p) and the true utilities (horizon × n).
            `actions` is an action set, or an array with one action in each row.
        rivals: Any of "corectron-l", "ons" and "ogd", or of the other names in
            `corectron.experiments.methods.METHODS`.
        coefficients: The values of c to try, or a dict that gives them for each method and rival.
        seeds: How many streams to run on.
        first_seed: The seed of the first stream.
        feedback: The user: "optimal", "one-swap" or "score-perturb".
        level: The probability of a swap, or the size of the noise. Those two users need one.
        jobs: How many processes to use; -1 takes every core.

    Returns:
        A table like the sweep's. Its columns include `method`, `c`, `seed`, `regret` and `curve`.

    Raises:
        ValueError: An argument is bad. Or a method has raised an error, peeked at the user's
            choice, given advice that is not on offer, or altered what it was handed.
    """
    rivals = [rivals] if isinstance(rivals, str) else list(dict.fromkeys(rivals))
    _check_names(methods, rivals)
    check_scenario(scenario)
    check_jobs(jobs)
    if level is None and feedback in users.NOISY:
        raise ValueError(f"a {feedback} user needs a level, such as level=0.2")
    level = users.check(feedback, 0.0 if level is None else level)
    streams = seed_range(seeds, first_seed)
    if feedback == "one-swap" and level > 0:
        users.check_swap(scenario.actions)
    grids = {name: _grid(coefficients, name) for name in (*methods, *rivals)}
    for rival in rivals:
        _rival(rival, scenario, grids[rival][0])  # a kernel method refuses a linear scenario

    entries = [
        _Entry(name, c, partial(make, scenario.n, scenario.p, c), trusted=False)
        for name, make in methods.items()
        for c in grids[name]
    ]
    others = [(rival, c) for rival in rivals for c in grids[rival]]
    packaged = is_packaged_scenario(scenario)
    if packaged:
        columns = scenario_columns(scenario)
    else:
        sizes = {name: getattr(scenario, name) for name in ("horizon", "n", "p")}
        columns = {"scenario": type(scenario).__name__} | sizes
        entries += [
            _Entry(name, c, partial(_rival, name, scenario, c), trusted=True) for name, c in others
        ]

    parts = min(len(entries), _tasks_per_stream(len(streams), jobs))
    tasks = [
        _Task(scenario, seed, feedback, level, entries[part::parts])
        for seed in streams
        for part in range(parts)
    ]
    results, longest = _run_all(tasks, jobs)
    if rivals and not packaged:
        _warn_of_scale(longest)
    if rivals and packaged:
        grid = [
            Setting(scenario, *run, seed, feedback, level) for seed in streams for run in others
        ]
        for row in sweep(grid, jobs).to_dict("records"):
            results[row["method"], row["c"], row["seed"]] = row
    user = {"feedback": feedback, "level": level}
    return pd.DataFrame(
        columns | {"method": name, "c": c, "seed": seed} | user | results[name, c, seed]
        for seed in streams
        for name, values in grids.items()
        for c in values
    )


def _check_names(methods: Any, rivals: list[str]) -> None:
    if not isinstance(methods, Mapping) or not all(isinstance(x, str) and x for x in methods):
        raise ValueError('methods must be a dict from names to classes, such as {"mine": Mine}')
    if not methods and not rivals:
        raise ValueError("there is nothing to run: methods and rivals are both empty")
    for rival in rivals:
        if rival not in METHODS:
            raise ValueError(f"rivals must be among {', '.join(METHODS)}, got {rival!r}")
    for name, make in methods.items():
        if name.lower() in rivals:  # "ONS" too, as that is how a figure labels "ons"
            raise ValueError(f"{name!r} is the name of a rival; rename yours, or drop that rival")
        check_maker(make, f"method {name!r}")


def _grid(coefficients: Any, name: str) -> list[float]:
    if isinstance(coefficients, Mapping):
        coefficients = coefficients.get(name, ())
    values = [coefficients] if isinstance(coefficients, Real | str) else list(coefficients)
    if not values:
        raise ValueError(f"coefficients has no value for {name!r}")
    return list(dict.fromkeys(positive(c, "each of coefficients") for c in values))


def _rival(name: str, scenario: Any, c: float) -> Any:
    return METHODS[name](scenario, c)


def _tasks_per_stream(streams: int, jobs: int) -> int:
    """Each task draws its stream again, so there are only enough to keep every process busy."""
    processes = effective_n_jobs(jobs)
    return math.ceil(4 * processes / streams) if processes > 1 else 1


def _run_all(tasks: list[_Task], jobs: int) -> tuple[dict[Key, Result], float]:
    """Every run's result, and the longest residual that the streams were seen to allow."""
    results: dict[Key, Result] = {}
    digests: dict[int, set[bytes]] = {task.seed: set() for task in tasks}
    longest = 0.0
    with bar(sum(len(task.entries) for task in tasks)) as progress:
        for task, (finished, digest, length) in share_out(_run, tasks, jobs):
            digests[task.seed].add(digest)
            results |= finished
            longest = max(longest, length)
            progress.update(len(finished))
    for seed, streams in digests.items():
        if len(streams) > 1:
            raise ValueError(
                f"the scenario gave two different streams for seed {seed}; "
                "draw(seed) must take all its randomness from the seed"
            )
    return results, longest


def _run(task: _Task) -> tuple[dict[Key, Result], bytes, float]:
    with one_thread():
        try:
            rounds = draw_stream(task.scenario, task.seed, task.feedback, task.level)
            referee = Referee(rounds, task.seed, optimal=task.level == 0)
        except Exception as error:
            raise ValueError(f"the scenario, seed {task.seed}: {described(error)}") from error
        results = {
            (name, c, task.seed): referee.run(name, c, make, trusted)
            for name, c, make, trusted in task.entries
        }
    digest = hashlib.sha1(rounds.contexts.tobytes() + rounds.utilities.tobytes()).digest()
    return results, digest, _longest_residual(rounds)


def _longest_residual(rounds: Stream) -> float:
    """The length that a residual would reach if the advice were the choice of the round before."""
    steps = np.linalg.norm(np.diff(rounds.chosen, axis=0), axis=1)
    return float((steps * np.linalg.norm(rounds.contexts[1:], axis=1)).max(initial=0))


def _warn_of_scale(longest: float) -> None:
    """c undoes a change of scale for CoRectron and OGD, but ONS's η, γ and radius are fixed."""
    # The length is given to two digits, so dividing by it may leave up to 1.05.
    if longest > 1.05 or 0 < longest < 0.1:
        warnings.warn(
            "the rivals are set for residuals of length up to 1, as in the paper, but in this "
            f"scenario they reach about {longest:.2g}; for a fair comparison, divide the actions "
            "or the contexts by that",
            stacklevel=3,
        )
