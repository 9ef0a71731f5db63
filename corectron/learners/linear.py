"""The non-contextual and the linear contextual model: d weights."""

from abc import abstractmethod
from math import isfinite

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot, dnrm2

from corectron import _memory
from corectron._validate import Array, vector, whole
from corectron.learners.base import Learner
from corectron.learners.inverse_root import OVERFLOW


class LinearLearner(Learner):
    """Scores are w, or W z for an n × p matrix W whose rows make up the vector w."""

    def __init__(self, n: int, context_dim: int | None, matrices: int) -> None:
        """`matrices` says how many d × d arrays the method is about to allocate."""
        super().__init__(n)
        self.context_dim = None if context_dim is None else whole(context_dim, "context_dim")
        self.d = self.n * (self.context_dim or 1)
        _memory.require(matrices * self.d**2 + self.d, f"dimension {self.d:,} (n × context_dim)")
        self._w: Array = np.zeros((self.n, self.context_dim) if self.context_dim else self.n)

    @property
    def weights(self) -> Array:
        """A copy of the weights: shape (n,), or (n, context_dim)."""
        return self._w.copy()

    def _features(self, context: ArrayLike | None) -> Array | None:
        if self.context_dim is None:
            if context is not None:
                raise ValueError("context was given, but the learner has no context_dim")
            return None
        if context is None:
            raise ValueError(f"context is missing: the learner has context_dim={self.context_dim}")
        return vector(context, self.context_dim, "context")

    def _scores(self, z: Array | None, w: Array | None = None) -> Array:
        w = self._w if w is None else w
        return w.copy() if z is None else w.dot(z)

    def _state(self) -> dict[str, Array]:
        return {"weights": self._w}

    def _norm(self) -> float:
        return dnrm2(self._w.ravel())

    def _update(self, residual: Array, z: Array | None) -> None:
        g = residual if z is None else residual[:, None].dot(z[None]).ravel()
        if not isfinite(ddot(g, g)):
            raise ValueError(OVERFLOW)
        self._w = self._step(self._w.ravel(), g).reshape(self._w.shape)

    @abstractmethod
    def _step(self, w: Array, g: Array) -> Array:
        """The next weights, from the lifted residual g. Both are flat, and w may be overwritten."""
