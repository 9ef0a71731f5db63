"""The paper's statements about a run, each as a comparison in every round."""

import numpy as np

from corectron._support.checks import Array
from corectron.experiments.proofs.checks import Check
from corectron.experiments.proofs.instances import Record
from corectron.theory import EPS


def sign_condition(run: Record) -> Check:
    """Lemma 1: ν ≤ 0."""
    p = run.potentials
    return Check(p.nu, 0.0, p.rounding * np.sqrt((1 + p.mu) * (1 + p.phi)))


def potential_identity(run: Record) -> Check:
    """A round adds (μ + 2ν − ν²)/(1 + μ) to Φ."""
    p = run.potentials
    growth = (p.mu + 2 * p.nu - p.nu**2) / (1 + p.mu)
    tolerance = p.rounding * (1 + np.maximum.accumulate(p.phi))
    return Check(np.diff(p.phi, prepend=0), growth, tolerance, equal=True)


def leverage_identity(run: Record) -> Check:
    """A round adds μ/(1 + μ) to E."""
    p = run.potentials
    tolerance = p.rounding * (1 + p.elliptical)
    return Check(np.diff(p.elliptical, prepend=0), p.mu / (1 + p.mu), tolerance, equal=True)


def potential_inequality(run: Record) -> Check:
    """Lemma 2: Φ ≤ E."""
    p = run.potentials
    return Check(p.phi, p.elliptical, p.rounding * (1 + p.elliptical))


def elliptical_lemma(run: Record) -> Check:
    """Lemma 3: E ≤ H."""
    p = run.potentials
    return Check(p.elliptical, p.logdet, p.rounding * (1 + p.logdet))


def logdet_identity(run: Record) -> Check:
    """Σ log(1 + μ) equals the logarithm of the d × d determinant, and of the T × T one."""
    p = run.potentials
    # The leading blocks of a Cholesky factor give every round's determinant.
    L = np.linalg.cholesky(np.eye(len(p.mu)) + run.gram / run.lam)
    determinants = np.array([p.logdet, 2 * np.log(L.diagonal()).cumsum()])
    return Check(np.log1p(p.mu).cumsum(), determinants, p.rounding * (1 + p.logdet), equal=True)


def self_bounding(run: Record) -> Check:
    """Lemma 4: Σr² ≤ BR + 2BΔ."""
    r, B = run.regrets, run.B
    right = B * r.cumsum() + 2 * B * run.suboptimalities.cumsum()
    return Check(np.cumsum(r**2), right, summing_error(run) * B)


def effective_dimension_bound(run: Record) -> Check:
    """Lemma 5: H ≤ d_eff (1 + log(1 + ‖K‖/λ))."""
    p = run.potentials
    return Check(p.logdet, p.logdet_bound, p.rounding * (1 + p.logdet))


def chain(run: Record) -> Check:
    """Each link of the proof is at most the next."""
    b = run.bounds
    links = np.array([abs(b.regret), b.cauchy_schwarz, b.elliptical, b.template])
    return Check(links[:-1] ** 2, links[1:] ** 2, _squared_error(run))


def closed_form(run: Record) -> Check:
    """The regret is at most the root of the quadratic, and that at most the theorem's bound."""
    b = run.bounds
    links = np.array([b.quadratic, np.maximum(b.regret, 0)])
    return Check(links**2, np.array([b.theorem, b.quadratic]) ** 2, _squared_error(run))


def regret_bound(run: Record) -> Check:
    """Theorem 2, which for an optimal user is the second claim of Theorem 1."""
    b = run.bounds
    return Check(b.regret, b.theorem, np.sqrt(_squared_error(run)))


def optimal_users_bound(run: Record) -> Check:
    """The second claim of Theorem 1 whoever the user is, so it may fail for one who errs."""
    H = run.potentials.logdet
    return regret_bound(run)._replace(right=run.B * H + run.norm * np.sqrt(run.lam * H))


def certificate(run: Record) -> Check:
    """The bound that holds whatever the oracle returned."""
    b = run.bounds
    return Check(b.regret**2, b.certificate**2, _squared_error(run))


def summing_error(run: Record) -> Array:
    """The rounding error of t utilities, each of n terms no larger than the longest residual."""
    t = np.arange(1, len(run.regrets) + 1)
    largest = max(run.B, run.norm * np.linalg.norm(run.residuals, axis=1).max())
    return EPS * (t + run.residuals.shape[1]) * t * largest


def _squared_error(run: Record) -> Array:
    """The rounding error of a link's square, which is ‖u‖² in the metric A times a potential."""
    p = run.potentials
    u_norm_squared = run.lam * run.norm**2 + np.cumsum(run.regrets**2)
    return p.rounding * (1 + p.logdet + p.excess) * u_norm_squared
