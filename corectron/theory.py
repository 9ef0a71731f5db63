"""The quantities of the paper's proofs, round by round, from a run's residuals alone.

Nothing here reads a learner or shares its arithmetic, so a wrong learner cannot vouch for itself.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dtpqrt

from corectron._support import memory
from corectron._support.checks import Array, matrix, positive, real, vector
from corectron.kernels import Kernel, as_kernel, inner_products

__all__ = ["Bounds", "Potentials", "bounds", "potentials"]

EPS = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Potentials:
    """Each array has one entry per round t, with A and ζ as in Algorithm 1.

    Attributes:
        lam: The regularisation λ.
        mu: μ = ⟨g, A⁻¹g⟩, with A from before the round.
        nu: ν = ⟨g, A⁻¹ζ⟩, with A and ζ from before the round.
        phi: The cumulative potential Φ = ⟨ζ, A⁻¹ζ⟩, after the round.
        elliptical: The sum so far of ⟨g, A⁻¹g⟩, each with A from after its round.
        logdet: H = log det(I + K/λ), for the Gram matrix K of the residuals so far.
        effective_dimension: The trace of K(K + λI)⁻¹.
        rounding: The relative rounding error to allow for in the above. After m mistakes it
            is 4md + (m + d)(1 + tr K/λ) times the machine precision.
    """

    lam: float
    mu: Array
    nu: Array
    phi: Array
    elliptical: Array
    logdet: Array
    effective_dimension: Array
    rounding: Array
    _mistaken: np.ndarray = field(repr=False)
    _coordinates: Array = field(repr=False)

    @cached_property
    def excess(self) -> Array:
        """What the rounds with ν > 0 have added to Φ. It is zero if the oracle is exact."""
        return np.cumsum(np.maximum(self.nu * (2 - self.nu), 0) / (1 + self.mu))

    @cached_property
    def operator_norm(self) -> Array:
        """The largest eigenvalue of K. The first use costs O(d³) for each mistake."""
        d = self._coordinates.shape[1]
        moment, largest = np.zeros((d, d)), [0.0]
        for g in self._coordinates:
            moment += np.outer(g, g)
            largest.append(np.linalg.eigvalsh(moment)[-1])
        return np.array(largest)[self._mistaken.cumsum()]

    @property
    def logdet_bound(self) -> Array:
        """Lemma 5's bound on H."""
        return self.effective_dimension * (1 + np.log1p(self.operator_norm / self.lam))


def potentials(
    residuals: ArrayLike, lam: float, contexts: ArrayLike | None = None, kernel: Any = None
) -> Potentials:
    """Follow a run of CoRectron. Memory is O(T + m·d + d²) for m mistakes in d dimensions.

    Args:
        residuals: One row per round: what `learn` returned, less `chosen`.
        lam: The learner's λ.
        contexts: One row per round, for a contextual model.
        kernel: The learner's kernel, if it has one. Then d is the numerical rank of K.

    >>> potentials([[1, 0], [0, 0], [-1, 0]], lam=1).nu
    array([ 0. ,  0. , -0.5])
    """
    base, lam = matrix(residuals, None, "residuals"), positive(lam, "lam")
    mistaken = np.any(base != 0, axis=1)
    G = _coordinates(base, mistaken, contexts, kernel)
    with np.errstate(over="ignore"):
        trace = np.cumsum(np.append(0, np.einsum("si,si->s", G, G) / lam))
    if not np.isfinite(trace[-1]):
        raise ValueError("residuals or contexts are too large for this lam; rescale them")
    mu, nu, phi, terms, logdet, gains = _follow(G / np.sqrt(lam)).T
    so_far, d = mistaken.cumsum(), G.shape[1]  # a round without a mistake changes nothing
    return Potentials(
        lam,
        np.where(mistaken, mu[so_far], 0.0),
        np.where(mistaken, nu[so_far], 0.0),
        phi[so_far],
        terms.cumsum()[so_far],
        logdet[so_far],
        gains.cumsum()[so_far],
        EPS * (4 * so_far * d + (so_far + d) * (1 + trace[so_far])),
        mistaken,
        G,
    )


def _follow(G: Array) -> Array:
    """μ, ν, Φ, the elliptical term, H and the gain in effective dimension, for λ = 1.

    The first row is zeros, for the start, and each residual adds a row.

    A = RᵀR is kept by QR updates. Φ, H and the elliptical term are read off the new R, never
    derived from μ and ν, so the proofs' identities compare two routes.
    """
    d = G.shape[1]
    R, zeta, old = np.eye(d, order="F"), np.zeros(d), np.zeros(d)
    rows = np.zeros((len(G) + 1, 6))
    for row, g in zip(rows[1:], G, strict=True):
        before = dtrsv(R, g, trans=1)
        step, mu = dtrsv(R, before), before @ before
        R = dtpqrt(0, min(d, 8), R, g[None], overwrite_a=True)[0]
        zeta += g
        new, after = dtrsv(R, zeta, trans=1), dtrsv(R, g, trans=1)
        logdet = 2 * np.log(abs(R.diagonal())).sum()
        row[:] = mu, before @ old, new @ new, after @ after, logdet, step @ step / (1 + mu)
        old = new
    return rows


def _coordinates(base: Array, mistaken: np.ndarray, contexts: Any, kernel: Any) -> Array:
    """One row per mistake, with the same inner products as the lifted residuals."""
    G = base[mistaken]
    if contexts is not None:
        Z = matrix(contexts, None, "contexts")
        if len(Z) != len(base):
            raise ValueError(f"contexts has {len(Z)} rows, but residuals has {len(base)}")
        Z = Z[mistaken]
        if kernel is not None:
            return _pivoted_cholesky(G, Z, as_kernel(kernel, base.shape[1]))
        d = G.shape[1] * Z.shape[1]
        memory.require(len(G) * d, f"lifting {len(G):,} residuals to {d:,} dimensions")
        G = (G[:, :, None] * Z[:, None, :]).reshape(len(G), d)
    elif kernel is not None:
        raise ValueError("contexts is missing: a kernel needs one for every round")
    return np.asarray(np.linalg.qr(G.T, "r")).T if 0 < len(G) < G.shape[1] else G


def _pivoted_cholesky(G: Array, Z: Array, kernel: Kernel) -> Array:
    """L with L Lᵀ = K up to rounding. K itself is never formed."""

    def column(s: int, rows: slice = slice(None)) -> Array:
        return inner_products(G[s], kernel.against(Z[s], Z[rows]), G[rows])

    m = len(G)
    if not m:
        return G
    left = vector([column(s, slice(s, s + 1))[0] for s in range(m)], m, "kernel").copy()
    scale, rank, Lt = abs(left).max(), 0, np.zeros((1, m))
    while left.max() > (rank + 1) * EPS * scale:
        if rank == len(Lt):
            memory.require(2 * Lt.size, f"a kernel history of {m:,} mistakes")
            Lt = np.vstack([Lt, np.zeros_like(Lt)])
        pivot = int(left.argmax())
        Lt[rank] = (column(pivot) - Lt[:rank, pivot] @ Lt[:rank]) / np.sqrt(left[pivot])
        left -= Lt[rank] ** 2
        left[pivot], rank = 0, rank + 1
    if not left.min() >= -1e-6 * scale:
        raise ValueError("kernel is not positive semidefinite on these contexts")
    return Lt[: max(rank, 1)].T


@dataclass(frozen=True, eq=False)
class Bounds:
    """The links of the proof, round by round. With an exact oracle each is at most the next.

    Attributes:
        regret: The regret R. The next three bound its absolute value too.
        cauchy_schwarz: N√Φ, where N² = λ‖u‖² + Σ r² is the squared A-norm of u.
        elliptical: N times the root of the elliptical potential (Lemma 2).
        template: N√H (Lemma 3), the first claim of Theorem 1.
        quadratic: The root of the quadratic inequality that Lemma 4 turns this into.
        theorem: BH + ‖u‖√(λH) + √(2BΔH): Theorem 2, and Theorem 1 when Δ = 0.
        certificate: N√(H + excess), which bounds the regret whatever the oracle returned.
    """

    regret: Array
    cauchy_schwarz: Array
    elliptical: Array
    template: Array
    quadratic: Array
    theorem: Array
    certificate: Array


def bounds(
    run: Potentials,
    regrets: ArrayLike,
    *,
    norm: float,
    B: float,
    suboptimalities: ArrayLike | None = None,
) -> Bounds:
    """The regret bounds against a known preference u.

    Args:
        run: What `potentials` returned.
        regrets: r in each round: the utility of `chosen`, less that of the recommendation.
        norm: The norm of u.
        B: A bound on the difference in utility between two actions of a round. One that
            a regret or a suboptimality contradicts is refused.
        suboptimalities: δ in each round: the best utility, less that of `chosen`. Zero if None.
    """
    T, H = len(run.mu), run.logdet
    r, B = vector(regrets, T, "regrets"), real(B, "B", least=0)
    prior = run.lam * real(norm, "norm", least=0) ** 2
    delta = vector(
        np.zeros(T) if suboptimalities is None else suboptimalities, T, "suboptimalities"
    )
    if delta.min() < -1e-9 * B:
        raise ValueError("suboptimalities cannot be negative: no action beats the best one")
    gaps = np.maximum(abs(r), delta)
    longest = np.linalg.norm(run._coordinates, axis=1).max(initial=0)
    if gaps.max() > B * (1 + 1e-9) + 1e-12 * norm * longest:  # a tie may round to a tiny regret
        raise ValueError(
            f"B must bound the difference in utility between any two actions, but B = {B:g} and "
            f"round {gaps.argmax() + 1} shows a difference of {gaps.max():g}"
        )
    slips = 2 * B * np.maximum(delta, 0).cumsum()
    N = np.sqrt(prior + np.cumsum(r**2))
    return Bounds(
        regret=r.cumsum(),
        cauchy_schwarz=N * np.sqrt(run.phi),
        elliptical=N * np.sqrt(run.elliptical),
        template=N * np.sqrt(H),
        quadratic=(B * H + np.sqrt((B * H) ** 2 + 4 * (prior + slips) * H)) / 2,
        theorem=B * H + np.sqrt(prior * H) + np.sqrt(slips * H),
        certificate=N * np.sqrt(H + run.excess),
    )
