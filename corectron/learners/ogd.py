"""Online gradient descent."""

from math import isfinite

from scipy.linalg.blas import daxpy, dnrm2

from corectron._support.checks import Array, positive
from corectron.learners.linalg.inverse_root import OVERFLOW
from corectron.learners.linear import LinearLearner


class OGD(LinearLearner):
    """Steps against the residual, then scales back into a ball (Bärmann et al., 2017).

    As in the paper, that scaling does not count among the `projections`.

    Args:
        n: The length of an action.
        context_dim: The length of a context, or None for no context.
        step: The step size.
        radius: The radius of the ball.
    """

    def __init__(
        self, n: int, context_dim: int | None = None, *, step: float, radius: float = 1.0
    ) -> None:
        super().__init__(n, context_dim, matrices=0)
        self.step, self.radius = positive(step, "step"), positive(radius, "radius")

    def _step(self, w: Array, g: Array) -> Array:
        y = daxpy(g, w.copy(), self.d, -self.step)
        norm = dnrm2(y)
        if not isfinite(norm):
            raise ValueError(OVERFLOW)
        return y if norm <= self.radius else y * (self.radius / norm)
