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

C = 1.543  # 1 + log(1 + a) ≤ C log(2 + a) for all a ≥ 0


def needed_constant(a: Array) -> Array:
    """The least C that would do at this a."""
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
        lam = None if d is None else B**2 * d  # with a kernel, the family chooses λ
        played = instances(seeds, horizon, USERS, [model], first_seed, scale=X, thin=thin, lam=lam)
        if d is None:
            played = [run for run in played if run.lam <= horizon]  # as the corollary requires
        runs += [replace(run, B=B, diameter=X) for run in played]
    return runs


def _dimension_times_logarithm(run: Record) -> tuple[int | None, Array]:
    """d, or None with a kernel, and the corollary's d·L or d_eff·L in every round.

    The run must have Z = 1. If it states no diameter, X is taken to be B.
    """
    X = run.B if run.diameter is None else run.diameter
    t = np.arange(1, len(run.regrets) + 1)
    d = None if run.model is None else run.model.dimension
    if d is None:
        return d, run.potentials.effective_dimension * np.log(2 + t * X / run.lam)
    return d, d * np.log(2 + t * X / (run.B * d))


def corollary(run: Record) -> Check:
    """The regret is at most the corollary's bound. With a kernel, that is claimed from round λ."""
    d, dL = _dimension_times_logarithm(run)
    B, Delta = run.B, run.suboptimalities.cumsum()
    if d is None:
        bound = 2 * C * B * dL + np.sqrt(6 * C * (run.lam + B * Delta) * dL)
        bound[np.arange(1, len(bound) + 1) < run.lam] = np.inf
    else:
        bound = (2 * C + np.sqrt(2 * C / np.log(2))) * B * dL + np.sqrt(4 * C * B * Delta * dL)
    return Check(run.regrets.cumsum(), bound, summing_error(run))


def logdet_step(run: Record) -> Check:
    """H ≤ 2C·d·L, where the proof claims it. This is a sharper test than the regret's bound."""
    d, dL = _dimension_times_logarithm(run)
    first_round = run.lam if d is None else d
    bound = np.where(np.arange(1, len(dL) + 1) < first_round, np.inf, 2 * C * dL)
    p = run.potentials
    return Check(p.logdet, bound, p.rounding * (1 + p.logdet))


def small_gap_ratio(horizon: int, tuned: bool, seed: int = 0) -> float:
    """Regret ÷ (B d log T) against the adversary, for B = 1/√T and λ = B²d or d."""
    B, d = 1 / np.sqrt(horizon), 3
    run = instance(
        "adversary", "no context", seed, horizon, n=d, scale=B, lam=B**2 * d if tuned else d
    )
    return float(run.regrets.sum() / (B * d * np.log(horizon)))
