"""CoRectron on random Fourier features, which stand in for the RBF kernel."""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._support.checks import Array, integer, positive
from corectron.learners.corectron import CoRectron


class FourierCoRectron(CoRectron):
    """Approximates `KernelCoRectron(n, RBF(bandwidth))` at a cost that never grows.

    A context becomes the cosines and sines of random projections (Rahimi and Recht, 2007), so
    d = n × features. The user's preference may lie outside this model, and then regret is linear.

    Args:
        n: The length of an action.
        context_dim: The length of a context.
        bandwidth: That of the RBF kernel.
        features: How many features, an even number.
        lam: The regularisation λ, on the kernel learner's scale.
        seed: Fixes the random frequencies.
    """

    def __init__(
        self,
        n: int,
        context_dim: int,
        *,
        bandwidth: float,
        features: int = 100,
        lam: float = 1.0,
        seed: int = 0,
    ) -> None:
        self.features, self.seed = integer(features, "features"), integer(seed, "seed", least=0)
        if features % 2:
            raise ValueError(f"features come in pairs, so must be even, got {features}")
        self.bandwidth = positive(bandwidth, "bandwidth")
        super().__init__(n, features, lam=positive(lam, "lam"))
        # The base class took `features` for the context's length, and fixed it against assignment.
        vars(self)["context_dim"] = integer(context_dim, "context_dim")
        shape = (features // 2, context_dim)
        self._frequencies = np.random.default_rng(seed).standard_normal(shape) / self.bandwidth

    def _features(self, context: ArrayLike | None) -> Array:
        z: Any = super()._features(context)
        angles = self._frequencies.dot(z)
        return np.concatenate((np.cos(angles), np.sin(angles))) / sqrt(len(angles))

    def _state(self) -> dict[str, Array]:
        return super()._state() | {"frequencies": self._frequencies}
