"""LightONS: the Online Newton Step with fewer projections."""

from math import sqrt

import numpy as np
from scipy.linalg.blas import ddot

from corectron._support.checks import Array, real
from corectron.learners.ons import ONS


class LightONS(ONS):
    """ONS that lets its inner point stray to `k` radii before projecting (Wang et al., 2026).

    It plays that point scaled into the ball, which changes no recommendation. With k = 1 it is
    ONS, whose other arguments it shares.

    Args:
        k: How far the inner point may stray, in radii. At least 1.
    """

    def __init__(
        self,
        n: int,
        context_dim: int | None = None,
        *,
        eps: float,
        k: float = 2.0,
        eta: float = 0.1,
        gamma: float = 0.5,
        radius: float = 1.0,
        solver: str = "lanczos",
    ) -> None:
        self.k = real(k, "k", least=1)
        super().__init__(
            n, context_dim, eps=eps, eta=eta, gamma=gamma, radius=radius, solver=solver
        )
        self._y: Array = np.zeros(self.d)

    def _step(self, w: Array, g: Array) -> Array:
        # The method's surrogate gradient is g itself whenever the sign condition holds.
        y = self._curvature.newton_step(self._y, self.eta * g, self.gamma)
        self._y = self._ball.project(y, self._curvature, slack=self.k)
        if self._y is not y:  # it was projected, and so lies in the ball
            return self._y.copy()
        return y / max(1.0, sqrt(ddot(y, y)) / self.radius)

    def _state(self) -> dict[str, Array]:
        return super()._state() | {"inner_point": self._y}
