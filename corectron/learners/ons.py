"""The Online Newton Step."""

import numpy as np
from scipy.linalg.blas import daxpy, dsymv, dsyr

from corectron._support.checks import Array, positive
from corectron.learners.attributes import OwnsArrays
from corectron.learners.linalg.inverse_root import inverse_root
from corectron.learners.linalg.projection import Ball, Metric
from corectron.learners.linear import LinearLearner


class Curvature(OwnsArrays, Metric):
    """A = εI + Σ ∇∇ᵀ, with its inverse for the step and itself for the projection."""

    def __init__(self, d: int, eps: float) -> None:
        self.eps = eps
        self.inverse = inverse_root(d, eps)
        self.A = np.eye(d, order="F")  # only the upper triangle is kept
        self.A *= eps

    def newton_step(self, w: Array, gradient: Array, gamma: float) -> Array:
        """Add the gradient to A, and return w − A⁻¹∇ / γ. Overwrites w."""
        h, a = self.inverse.add(gradient)
        self.A = dsyr(1.0, gradient, 0, 1, 0, len(w), self.A, 1)  # A += ∇∇ᵀ, in place
        return daxpy(h, w, len(w), -1 / (gamma * a))

    def state(self, suffix: str = "") -> dict[str, Array]:
        return {f"inverse_root{suffix}": self.inverse.S, f"matrix{suffix}": self.A}

    def times(self, v: Array, gram_v: Array) -> Array:
        return dsymv(1.0, self.A, v)

    def spectrum(self) -> tuple[Array, float, Array]:
        values, vectors = np.linalg.eigh(self.A, "U")
        return np.maximum(values, self.eps), 1.0, vectors


class ONS(LinearLearner):
    """A Newton-like step on the gradient η g, projected onto a ball (Sakaue et al., 2025).

    Args:
        n: The length of an action.
        context_dim: The length of a context, or None for no context.
        eps: The regularisation ε.
        eta: The scale η of the surrogate loss.
        gamma: The inverse step size γ.
        radius: The radius of the ball.
        solver: "lanczos" projects with a few products, "dense" with an eigendecomposition.
    """

    def __init__(
        self,
        n: int,
        context_dim: int | None = None,
        *,
        eps: float,
        eta: float = 0.1,
        gamma: float = 0.5,
        radius: float = 1.0,
        solver: str = "lanczos",
    ) -> None:
        super().__init__(n, context_dim, matrices=2)
        self.eps, self.eta = positive(eps, "eps"), positive(eta, "eta")
        self.gamma = positive(gamma, "gamma")
        self._ball: Ball = Ball(radius, solver)
        self.radius, self.solver = self._ball.radius, solver
        self._curvature = Curvature(self.d, self.eps)
        self._roots = [self._curvature.inverse]

    def _step(self, w: Array, g: Array) -> Array:
        y = self._curvature.newton_step(w, self.eta * g, self.gamma)
        return self._ball.project(y, self._curvature)

    def _state(self) -> dict[str, Array]:
        return super()._state() | self._curvature.state()
