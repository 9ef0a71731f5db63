"""The Mahalanobis projection onto a ball: minimise ‖w − y‖ in the metric A, with ‖w‖ ≤ radius.

The minimiser is w = (A + νI)⁻¹ A y, with ν ≥ 0 chosen to put w on the sphere. For KONS, vectors
are coefficients and lengths are taken in a Gram matrix G that commutes with A.
"""

from abc import ABC, abstractmethod
from math import inf, sqrt
from time import perf_counter

import numpy as np
from scipy.linalg.blas import ddot, dgemv
from scipy.linalg.lapack import dstev

from corectron._support.checks import Array, positive

TOLERANCE = 1e-10  # on the distance to the exact projection, relative to the radius
EPS = float(np.finfo(float).eps)
MAX_PRODUCTS = 40  # after which the dense solve takes over


class Metric(ABC):
    """The matrices A and G of one projection."""

    def gram(self, v: Array) -> Array:
        """G v."""
        return v

    @abstractmethod
    def times(self, v: Array, gram_v: Array) -> Array:
        """A v, as a new array."""

    @abstractmethod
    def spectrum(self) -> tuple[Array, Array | float, Array]:
        """The eigenvalues of A, those of G, and their shared eigenvectors as columns."""


class Ball:
    """Projects onto a ball, and keeps count and time of the projections that moved a point."""

    def __init__(self, radius: float, solver: str = "lanczos") -> None:
        if solver not in ("lanczos", "dense"):
            raise ValueError(f"solver must be 'lanczos' or 'dense', got {solver!r}")
        self.radius, self.solver = positive(radius, "radius"), solver
        self.count, self.seconds = 0, 0.0

    def project(self, y: Array, metric: Metric, slack: float = 1.0) -> Array:
        """The projection of y, or y itself while it is within `slack` radii."""
        gram_y = metric.gram(y)
        norm = sqrt(max(ddot(y, gram_y), 0.0))
        if norm <= slack * self.radius:
            return y
        start = perf_counter()
        w = lanczos(y, gram_y, norm, metric, self.radius) if self.solver == "lanczos" else None
        if w is None:
            w = dense(y, metric, self.radius)
        self.count += 1
        self.seconds += perf_counter() - start
        return w


def dense(y: Array, metric: Metric, radius: float) -> Array:
    values, gram_values, vectors = metric.spectrum()
    coordinates = y @ vectors
    shrink = _shrinkage(values, np.sqrt(gram_values) * coordinates, radius)
    return vectors @ (shrink * coordinates)


def lanczos(y: Array, gram_y: Array, norm: float, metric: Metric, radius: float) -> Array | None:
    """Solve in the span of y, Ay, A²y, …, where A is tridiagonal. None if that does not converge.

    `error` is ‖y‖ times the relative residual of conjugate gradients on A x = y. It bounds the
    error in w for every ν ≥ 0, so ν is found only once, at the end. Being built from ratios, it
    also detects a breakdown at any scale of A.
    """
    steps = min(MAX_PRODUCTS, len(y))
    basis = np.empty((len(y), steps), order="F")
    duals = basis if gram_y is y else np.empty_like(basis)  # G times each basis vector
    alphas, betas = [], []
    u, gram_u, length = y, gram_y, norm
    beta, pivot, error = 0.0, inf, norm
    for k in range(steps):
        v = np.divide(u, length, out=basis[:, k])
        gram_v = v if duals is basis else np.divide(gram_u, length, out=duals[:, k])
        u = metric.times(v, gram_v)
        alpha = ddot(u, gram_v)
        known, known_duals = basis[:, : k + 1], duals[:, : k + 1]
        # Make u orthogonal to the basis. One pass is not enough while A is nearly a multiple of I.
        for _ in range(2):
            u = dgemv(-1.0, known, u.dot(known_duals), 1.0, u)
        pivot = alpha - beta * beta / pivot
        if pivot <= 0:
            return None
        gram_u = metric.gram(u)
        beta = length = sqrt(max(ddot(u, gram_u), 0.0))
        alphas.append(alpha)
        betas.append(beta)
        error *= beta / pivot
        if error <= TOLERANCE * radius:
            values, vectors, failed = dstev(alphas, betas[: max(k, 1)])
            if failed or values[0] <= 0:
                return None
            coordinates = norm * vectors[0]
            mix = vectors.dot(_shrinkage(values, coordinates, radius) * coordinates)
            accurate = duals is basis or _rounding(known, known_duals, mix) <= TOLERANCE * radius
            return known.dot(mix) if accurate else None
    return None


def _rounding(basis: Array, duals: Array, mix: Array) -> float:
    """Roughly the rounding error of `basis @ mix`, for a basis that is orthonormal in G.

    A singular G, as a linear kernel gives, does not see what grows in its null space. The basis
    vectors v then get very long, and ⟨v, Gv⟩ = 1 is uncertain by ‖G‖‖v‖² times the precision.
    """
    size_of_gram = (duals * duals).sum(axis=0).max()
    return EPS * size_of_gram * (basis * basis).sum(axis=0).dot(abs(mix))


def _shrinkage(values: Array, coordinates: Array, radius: float) -> Array:
    """The factors a / (a + ν) that bring `coordinates` onto the sphere.

    1/‖w(ν)‖ is concave and nearly linear, so Newton's method from 0 climbs straight to ν.
    """
    target, shifted = values * coordinates, values
    for _ in range(100):
        w = target / shifted
        squared = ddot(w, w)
        excess = sqrt(squared) / radius - 1
        if excess <= 1e-14:
            break
        shifted = shifted + excess * squared / ddot(w, w / shifted)
    return values / shifted
