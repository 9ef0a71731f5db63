"""The Online Newton Step, in a reproducing kernel Hilbert space."""

from math import sqrt
from typing import Any

import numpy as np
from scipy.linalg.blas import dspmv
from scipy.linalg.lapack import dtpttr

from corectron._support.checks import Array, positive
from corectron.learners.kernel import KernelLearner
from corectron.learners.linalg.packed import Packed, triangle
from corectron.learners.linalg.projection import Ball, Metric


class Gram(Packed, Metric):
    """The residuals' Gram matrix G. On coefficients, the ONS matrix acts as B = η²G + εI."""

    def __init__(self, eta: float, eps: float) -> None:
        super().__init__()
        self.eta, self.eps = eta, eps

    def gram(self, v: Array) -> Array:
        return dspmv(self.size, 1.0, self.buffer, v)

    def times(self, v: Array, gram_v: Array) -> Array:
        return self.eta**2 * gram_v + self.eps * v

    def spectrum(self) -> tuple[Array, Array, Array]:
        upper, _ = dtpttr(self.size, self.buffer[: triangle(self.size)])
        values, vectors = np.linalg.eigh(upper, "U")
        values = np.maximum(values, 0.0)
        return self.eta**2 * values + self.eps, values, vectors


class KONS(KernelLearner):
    """Kernelised ONS. With a linear kernel it makes the same predictions as `ONS`.

    It projects in the metric of the function space, which is G B on coefficients. The paper's
    text prints B alone; its measurements come from G B.

    Args:
        n: The length of an action.
        kernel: As for `KernelCoRectron`.
        eps: The regularisation ε.
        eta: The scale η of the surrogate loss.
        gamma: The inverse step size γ.
        radius: The radius of the ball.
    """

    def __init__(
        self,
        n: int,
        kernel: Any,
        *,
        eps: float,
        eta: float = 0.1,
        gamma: float = 0.5,
        radius: float = 1.0,
    ) -> None:
        super().__init__(n, kernel)
        self.eps, self.eta = positive(eps, "eps"), positive(eta, "eta")
        self.gamma = positive(gamma, "gamma")
        self._ball: Ball = Ball(radius)
        self.radius = self._ball.radius
        self._gram = self._triangles["gram"] = Gram(self.eta, self.eps)

    def _step(self, k: Array, rho: float) -> None:
        v, beta_squared = self._factor.extend(self.eta**2 * k, self.eta**2 * rho, self.eps)
        self._gram.append(k, rho)
        last = -self.eta / (self.gamma * beta_squared)  # B⁻¹eₜ is (−v, 1) / β²
        self._w = self._project(np.concatenate((self._w - last * v, (last,))))

    def _norm(self) -> float:
        return sqrt(max(float(self._w @ self._gram.gram(self._w)), 0.0)) if len(self._w) else 0.0

    def _project(self, y: Array) -> Array:
        return self._ball.project(y, self._gram)
