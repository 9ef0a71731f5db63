"""A reader's own methods against the paper's, on the same streams."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from corectron._support.checks import integer
from corectron.experiments import feedback as users
from corectron.experiments import runs
from corectron.experiments.contest.entries import Grids, grids_of, in_table
from corectron.experiments.contest.own_scenario import check_scenario
from corectron.experiments.contest.playing import Contest, play_all
from corectron.experiments.contest.referee import Outcome, Run
from corectron.experiments.running.live_code import is_packaged_scenario
from corectron.experiments.running.sweep import COEFFICIENTS, scenario_columns, seed_range, sweep
from corectron.experiments.running.tuning import FIRST_TUNING_SEED
from corectron.experiments.running.workers import check_jobs

Grid = float | Iterable[float | tuple[Any, ...]]
Results = dict[Run, runs.Result]


def compare(
    methods: Mapping[str, Callable[[int, int, Any], Any]],
    scenario: Any,
    *,
    rivals: Sequence[str] | None = None,
    coefficients: Grid | Mapping[str, Grid] = COEFFICIENTS,
    seeds: int = 5,
    first_seed: int = 0,
    feedback: str = "optimal",
    level: float | None = None,
    jobs: int = -1,
    tuning_seeds: int = 0,
    checkpoints: Iterable[int] | None = None,
) -> pd.DataFrame:
    """Run your methods and their rivals on the same streams, and return one row for each run.

    Args:
        methods: For each name, a class or function `make(n, p, c)`. What it makes must have
            `learn(actions, chosen, context)`, which returns its advice and learns from `chosen`.
            To meet an adversary it also needs `scores(context)`, its n present scores.
        scenario: One of the package's, or your own.
        rivals: Names from the table of rivals. By default they are the paper's: "corectron-l",
            "ons" and "ogd", and "corectron-k" and "kons" if the scenario has a `bandwidth`.
        coefficients: The values of c to try, or a dict that gives them by name, in which a rival
            that is left out gets the default. For your own method a value may be a tuple of
            settings, which `make` gets as its c.
        seeds: How many streams to run on.
        first_seed: The seed of the first stream.
        feedback: The user: "optimal", "one-swap" or "score-perturb".
        level: The probability of a swap, or the size of the noise. Those two users need one.
        jobs: How many processes to use; -1 takes every core.
        tuning_seeds: If not 0, each method takes the c with the least mean regret on this many
            other seeds, and only the runs at that c are returned. If a rival's c is then at an end
            of its grid, try a wider one before you claim a win.
        checkpoints: The rounds, counted from 1, at which to keep the regret so far. By default
            there are up to 60, evenly spaced on a log scale.

    Returns:
        A table whose columns include `method`, `c`, `seed`, `regret`, `mistakes` and `seconds`.
        `curve` lists the regret so far at each round of `checkpoints`. Regret is against the
        user's own choices; add `suboptimality` to have it against the best actions.

    Raises:
        ValueError: An argument is bad. Or a method has raised an error, peeked at the user's
            choice, given advice that is not on offer, or altered what it was handed.
    """
    check_scenario(scenario)
    check_jobs(jobs)
    grids = grids_of(methods, rivals, coefficients, scenario)
    if level is None and feedback in users.NOISY:
        raise ValueError(f"a {feedback} user needs a level, such as level=0.2")
    if level and feedback == "optimal":
        raise ValueError(
            'level must be at most 0 for optimal feedback; add feedback="one-swap" or '
            '"score-perturb"'
        )
    level = users.check(feedback, 0.0 if level is None else level)
    reported = seed_range(seeds, first_seed)
    integer(tuning_seeds, "tuning_seeds", least=0)
    rounds = _rounds_to_keep(checkpoints, scenario.horizon)

    contest = Contest(methods, scenario, (feedback, level), rounds)
    for name, grid in grids.items():
        if name not in methods:
            contest.try_out(Run(name, grid[0], first_seed, 0))
    trials = {}
    if tuning_seeds:
        held_back = seed_range(tuning_seeds, first_seed + max(FIRST_TUNING_SEED, seeds))
        choices = {name: grid for name, grid in grids.items() if len(grid) > 1}
        trials = _results(contest, choices, held_back, jobs)
        grids = _tuned(grids, trials)
    results = _results(contest, grids, reported, jobs)
    _warn_of_one_stream(trials, results)

    if is_packaged_scenario(scenario):
        columns = scenario_columns(scenario)
    else:
        sizes = {name: getattr(scenario, name) for name in ("horizon", "n", "p")}
        columns = {"scenario": type(scenario).__name__} | sizes
    return pd.DataFrame(
        columns
        | {"method": run.method, "c": in_table(run.c), "seed": run.seed}
        | {"feedback": feedback, "level": level}
        | result
        | {"checkpoints": rounds.copy()}
        for run, result in results.items()
    )


def _rounds_to_keep(checkpoints: Any, horizon: int) -> list[int]:
    if checkpoints is None:
        return runs.checkpoints(horizon).tolist()
    given = [checkpoints] if isinstance(checkpoints, Real | str) else checkpoints
    rounds = sorted({integer(t, "each of checkpoints") for t in given})
    if not rounds or rounds[-1] > horizon:
        raise ValueError(f"checkpoints must be one or more rounds from 1 to {horizon:,}")
    return rounds


def _tuned(grids: Grids, trials: Results) -> Grids:
    """Each method's grid, cut down to its best c. Among equals that is the first."""
    totals = {name: np.zeros(len(grid)) for name, grid in grids.items()}
    for run, result in trials.items():
        totals[run.method][run.place] += result["regret"]
    return {name: [grid[totals[name].round(9).argmin()]] for name, grid in grids.items()}


def _results(contest: Contest, grids: Grids, seeds: range, jobs: int) -> Results:
    wanted = [
        Run(name, c, seed, place)
        for seed in seeds
        for name, grid in grids.items()
        for place, c in enumerate(grid)
    ]
    scenario = contest.scenario
    # The sweep's cache holds the package's methods on the paper's scenario, at the usual rounds.
    usual = contest.checkpoints == runs.checkpoints(scenario.horizon).tolist()
    may_cache = usual and is_packaged_scenario(scenario)
    cached = {name for name in grids if may_cache and contest.is_packaged(name)}
    swept = [run for run in wanted if run.method in cached]
    played = [run for run in wanted if run.method not in cached]

    outcomes = play_all(contest, played, jobs)
    _warn_of_a_leak(outcomes)
    if not is_packaged_scenario(scenario):
        _warn_of_scale([own for run, own in outcomes.items() if run.method not in contest.methods])
    results = {run: outcome.result for run, outcome in outcomes.items()}
    if swept:
        table = sweep([runs.Setting(scenario, *run[:3], *contest.user) for run in swept], jobs)
        results |= dict(zip(swept, table.to_dict("records"), strict=True))
    return {run: results[run] for run in wanted}


def _warn_of_one_stream(trials: Results, results: Results) -> None:
    tuned, curves = {run.method for run in trials}, [own["curve"] for own in trials.values()]
    reported = [own["curve"] for run, own in results.items() if run.method in tuned]
    if any(map(any, reported)) and all(curve in curves for curve in reported):
        warnings.warn(
            "the reported runs are the very ones that c was tuned on, so the scenario seems to "
            "ignore its seed",
            stacklevel=3,
        )


def _warn_of_a_leak(outcomes: dict[Run, Outcome]) -> None:
    leaks = sorted((run.method, run.seed) for run, own in outcomes.items() if own.had_the_answer)
    for method, seed in dict(leaks).items():
        warnings.warn(
            f"method {method!r} starts out holding the hidden preference of seed {seed}, so its "
            "regret there says nothing. This happens when a random start uses the same seed as "
            f"the stream, as with default_rng({seed}); give it another, such as 2**32",
            stacklevel=4,
        )


def _warn_of_scale(rivals: list[Outcome]) -> None:
    """c undoes a change of scale for CoRectron and OGD, but ONS's η, γ and radius are fixed."""
    longest = max((outcome.longest_residual for outcome in rivals), default=0.0)
    # This is only the longest that was seen, so a rescaled scenario may show a somewhat longer one.
    if longest > 1.5 or 0 < longest < 0.1:
        warnings.warn(
            "the rivals are set for residuals of length up to 1, as in the paper, but in this "
            f"scenario they reach about {longest:.2g}; for a fair comparison, divide the actions "
            "or the contexts by that",
            stacklevel=4,
        )
