"""Corollary 1, with the constants that its proof gives."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from corectron._support.checks import Array
from corectron.experiments.proofs.checks import Check
from corectron.experiments.proofs.instances import USERS, Record, instance, instances
from corectron.experiments.proofs.models import MODELS, Model
from corectron.experiments.proofs.statements import summing_error

C = 1.543


def needed_constant(a: Array) -> Array:
    return (1 + np.log1p(a)) / np.log(2 + a)


def tuned_instances(
    seeds: int,
    horizon: int,
    scales: Sequence[float],
    first_seed: int = 0,
    thin: float = 1.0,
    models: Sequence[str] = MODELS,
) -> list[Record]:
    """Runs with X = scale and B = thin · X known in advance, and λ = B²d where d is finite."""
    runs = []
    for X, model in product(scales, models):
        B, d = thin * X, Model(model, 4).dimension
        options = {"scale": X, "thin": thin, "lam": d and B**2 * d}
        played = instances(seeds, horizon, USERS, [model], first_seed, **options)
        runs += [replace(run, B=B, diameter=X) for run in played if d or run.lam <= horizon]
    return runs


def corollary(run: Record) -> Check:
    """For a run with Z = 1. One that states no diameter has X = B."""
    B, X, t = run.B, run.diameter or run.B, np.arange(1, len(run.regrets) + 1)
    slips = B * run.suboptimalities.cumsum()
    if d := run.model and run.model.dimension:
        size = d * np.log(2 + t * X / (B * d))
        bound = (2 * C + np.sqrt(2 * C / np.log(2))) * B * size + np.sqrt(4 * C * slips * size)
    else:
        size = run.potentials.effective_dimension * np.log(2 + t * X / run.lam)
        bound = 2 * C * B * size + np.sqrt(6 * C * (run.lam + slips) * size)
        bound[t < run.lam] = np.inf  # nothing is claimed yet
    return Check(run.regrets.cumsum(), bound, summing_error(run))


def logdet_step(run: Record) -> Check:
    """H ≤ 2C·D·L, in the rounds for which the proof claims it. It is far tighter than the end."""
    B, X, t = run.B, run.diameter or run.B, np.arange(1, len(run.regrets) + 1)
    p = run.potentials
    if d := run.model and run.model.dimension:
        bound = np.where(t < d, np.inf, 2 * C * d * np.log(2 + t * X / (B * d)))
    else:
        size = p.effective_dimension * np.log(2 + t * X / run.lam)
        bound = np.where(t < run.lam, np.inf, 2 * C * size)
    return Check(p.logdet, bound, p.rounding * (1 + p.logdet))


def small_gap_ratio(horizon: int, tuned: bool, seed: int = 0) -> float:
    """Regret ÷ (B d log T) against the adversary, for B = 1/√T and λ = B²d or d."""
    B, d = 1 / np.sqrt(horizon), 3
    run = instance(
        "adversary", "no context", seed, horizon, n=d, scale=B, lam=B**2 * d if tuned else d
    )
    return float(run.regrets.sum() / (B * d * np.log(horizon)))
