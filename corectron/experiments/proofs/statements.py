"""The paper's statements about a run, each as a comparison in every round."""

import numpy as np

from corectron._support.checks import Array
from corectron.experiments.proofs.checks import Check
from corectron.experiments.proofs.instances import Record
from corectron.theory import EPS


def sign_condition(run: Record) -> Check:
    p = run.potentials
    return Check(p.nu, 0.0, p.rounding * np.sqrt((1 + p.mu) * (1 + p.phi)))


def potential_identity(run: Record) -> Check:
    p = run.potentials
    growth = (p.mu + 2 * p.nu - p.nu**2) / (1 + p.mu)
    tolerance = p.rounding * (1 + np.maximum.accumulate(p.phi))
    return Check(np.diff(p.phi, prepend=0), growth, tolerance, equal=True)


def leverage_identity(run: Record) -> Check:
    p = run.potentials
    tolerance = p.rounding * (1 + p.elliptical)
    return Check(np.diff(p.elliptical, prepend=0), p.mu / (1 + p.mu), tolerance, equal=True)


def potential_inequality(run: Record) -> Check:
    p = run.potentials
    return Check(p.phi, p.elliptical, p.rounding * (1 + p.elliptical))


def elliptical_lemma(run: Record) -> Check:
    p = run.potentials
    return Check(p.elliptical, p.logdet, p.rounding * (1 + p.logdet))


def logdet_identity(run: Record) -> Check:
    """Σ log(1 + μ), against the d × d determinant and the T × T one."""
    p = run.potentials
    # The leading blocks of a Cholesky factor give every round's determinant.
    L = np.linalg.cholesky(np.eye(len(p.mu)) + run.gram / run.lam)
    determinants = np.array([p.logdet, 2 * np.log(L.diagonal()).cumsum()])
    return Check(np.log1p(p.mu).cumsum(), determinants, p.rounding * (1 + p.logdet), equal=True)


def self_bounding(run: Record) -> Check:
    r, B = run.regrets, run.B
    right = B * r.cumsum() + 2 * B * run.suboptimalities.cumsum()
    return Check(np.cumsum(r**2), right, summing_error(run) * B)


def effective_dimension_bound(run: Record) -> Check:
    p = run.potentials
    return Check(p.logdet, p.logdet_bound, p.rounding * (1 + p.logdet))


def chain(run: Record) -> Check:
    """Each link of the proof is at most the next."""
    b = run.bounds
    links = np.array([abs(b.regret), b.cauchy_schwarz, b.elliptical, b.template])
    return Check(links[:-1] ** 2, links[1:] ** 2, _squared_error(run))


def closed_form(run: Record) -> Check:
    """The regret, the root of the quadratic, and the bound of Theorem 1 or 2, in that order."""
    b = run.bounds
    links = np.array([b.quadratic, np.maximum(b.regret, 0)])
    return Check(links**2, np.array([b.theorem, b.quadratic]) ** 2, _squared_error(run))


def regret_bound(run: Record) -> Check:
    b = run.bounds
    return Check(b.regret, b.theorem, np.sqrt(_squared_error(run)))


def certificate(run: Record) -> Check:
    b = run.bounds
    return Check(b.regret**2, b.certificate**2, _squared_error(run))


def summing_error(run: Record) -> Array:
    """The rounding error of t utilities, each of n terms no larger than the longest residual."""
    t = np.arange(1, len(run.regrets) + 1)
    largest = max(run.B, run.norm * np.linalg.norm(run.residuals, axis=1).max())
    return EPS * (t + run.residuals.shape[1]) * t * largest


def _squared_error(run: Record) -> Array:
    """Every link is N times the root of a potential, so its square carries that one's error."""
    p = run.potentials
    N_squared = run.lam * run.norm**2 + np.cumsum(run.regrets**2)
    return p.rounding * (1 + p.logdet + p.excess) * N_squared
