"""MetaGrad: ONS at many learning rates, under exponential weights."""

from math import ceil, isfinite, log2

import numpy as np

from corectron._support.checks import Array, integer, positive
from corectron.learners.linalg.inverse_root import OVERFLOW
from corectron.learners.linalg.projection import Ball
from corectron.learners.linear import LinearLearner
from corectron.learners.ons import Curvature


class MetaGrad(LinearLearner):
    """Mixes 1 + ⌈½ log₂ horizon⌉ copies of ONS (van Erven and Koolen, 2016; Sakaue et al., 2025).

    `projections` counts those of all the copies.

    Args:
        n: The length of an action.
        context_dim: The length of a context, or None for no context.
        eps: The regularisation ε of each copy.
        horizon: The number of rounds planned. The learner goes on working past it.
        bound: H, a bound on ⟨w − w′, g⟩ over the ball: 2 × radius × the longest lifted residual.
            A round that exceeds it is refused.
        gamma: The inverse step size γ of each copy.
        radius: The radius of the ball.
    """

    def __init__(
        self,
        n: int,
        context_dim: int | None = None,
        *,
        eps: float,
        horizon: int,
        bound: float = 2.0,
        gamma: float = 0.5,
        radius: float = 1.0,
    ) -> None:
        self.horizon = integer(horizon, "horizon")
        i = np.arange(1 + ceil(log2(horizon) / 2))  # numbers the copies
        super().__init__(n, context_dim, matrices=2 * len(i))
        self.eps, self.bound = positive(eps, "eps"), positive(bound, "bound")
        self.gamma = positive(gamma, "gamma")
        self._ball: Ball = Ball(radius)
        self.radius = self._ball.radius
        self._rates = 0.5**i / (5 * self.bound)
        prior = 1 / ((i + 1) * (i + 2))
        self._log_weights = np.log(prior / prior.sum())
        self._experts = np.zeros((len(i), self.d))
        self._curvatures = [Curvature(self.d, self.eps) for _ in i]
        self._roots = [curvature.inverse for curvature in self._curvatures]

    def _step(self, w: Array, g: Array) -> Array:
        leads = (w - self._experts) @ g  # by how much each copy beats the mixture in this round
        if not abs(leads).max() <= self.bound * (1 + 1e-9):
            raise ValueError(
                f"actions or context are too large for bound={self.bound:g}: this round needs "
                f"{abs(leads).max():g}; rescale them, or start with a larger bound"
            )
        gains = self._rates * leads
        slopes = self._rates * (1 - 2 * gains)  # of each surrogate loss, along g
        steepest = float(slopes.max())
        if not isfinite(
            steepest * steepest * float(g @ g) / self.eps
        ):  # checked before any copy moves
            raise ValueError(OVERFLOW)
        for expert, slope, curvature in zip(self._experts, slopes, self._curvatures, strict=True):
            y = curvature.newton_step(expert, slope * g, self.gamma)
            expert[:] = self._ball.project(y, curvature)
        self._log_weights += gains - gains**2
        tilted = self._rates * np.exp(self._log_weights - self._log_weights.max())
        return tilted @ self._experts / tilted.sum()

    def _state(self) -> dict[str, Array]:
        state = super()._state() | {"experts": self._experts, "log_weights": self._log_weights}
        for i, curvature in enumerate(self._curvatures):
            state |= curvature.state(f"_{i}")
        return state
