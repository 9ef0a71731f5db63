"""The non-contextual and the linear contextual model: d weights."""

from abc import abstractmethod
from math import isfinite, prod
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot, dnrm2

from corectron._support import memory
from corectron._support.checks import _FLOAT, Array, integer, shaped, vector
from corectron.learners.base import Learner
from corectron.learners.linalg.inverse_root import OVERFLOW


class LinearLearner(Learner):
    """Scores are w, or W z for an n × p matrix W whose rows make up the vector w.

    With `shared` weights the context is an n × p table F, and the scores are F w.
    """

    _NOISE = 1e-9  # weights that fall to this share of their largest norm are rounding error

    def __init__(
        self,
        n: int,
        context_dim: int | None,
        matrices: int,
        prior: ArrayLike | None = None,
        shared: bool = False,
    ) -> None:
        """`matrices` says how many d × d arrays the method is about to allocate."""
        super().__init__(n)
        self.context_dim = None if context_dim is None else integer(context_dim, "context_dim")
        if not isinstance(shared, bool | np.bool_):
            raise ValueError(f"shared must be True or False, got {shared!r:.60}")
        if shared and context_dim is None:
            raise ValueError("shared=True needs context_dim, the number of features")
        self.shared = bool(shared)
        shape: tuple[int, ...]
        if self.context_dim is None:
            shape = (self.n,)
        elif shared:
            shape = (self.context_dim,)
        else:
            shape = (self.n, self.context_dim)
        self.d = prod(shape)
        self._vector_shape = shape[1:] or None  # the shape of a context, if that is a vector
        memory.require(matrices * self.d**2 + self.d, f"dimension {self.d:,} (n × context_dim)")
        self._w: Array = np.zeros(shape) if prior is None else shaped(prior, shape, "prior").copy()
        self._prior = None if prior is None else self._w.copy()
        self._labels.adopt(prior, self.shared)

    @property
    def prior(self) -> Array | None:
        """A copy of the weights that the learner was given to start from, if any."""
        return None if self._prior is None else self._prior.copy()

    @property
    def weights(self) -> Array:
        """A copy of the weights: shape (n,), (n, context_dim), or (context_dim,) if shared."""
        return self._w.copy()

    def _features(self, context: ArrayLike | None) -> Array | None:
        z: Any = context
        plain = type(z) is ndarray and z.dtype is _FLOAT and z.shape == self._vector_shape
        if plain and isfinite(ddot(z, z)):  # the checks of `vector`, without the cost of a call
            return z
        p = self.context_dim
        if context is None:
            if p:
                raise ValueError(f"context is missing: the learner has context_dim={p}")
            return None
        if p is None:
            raise ValueError("context was given, but the learner has no context_dim")
        if self.shared:
            return shaped(context, (self.n, p), "context")
        return vector(context, p, "context")

    def _to_remember(self, z: Array | None) -> Array | None:
        """What `Rehearsed` must keep of a round's features to play it again."""
        return z

    def _remembered_shape(self) -> tuple[int, ...] | None:
        return (self.n, self.d) if self.shared else self._vector_shape

    def _from_remembered(self, z: Array | None) -> Array | None:
        """The features of a remembered round, from what was kept of them."""
        return z

    def _scores(self, z: Array | None, w: Array | None = None) -> Array:
        w = self._w if w is None else w
        if z is None:
            return w.copy()
        return w.dot(z) if z.ndim == 1 else z.dot(w)

    def _state(self) -> dict[str, Array]:
        return {"weights": self._w}

    def _norm(self) -> float:
        return dnrm2(self._w.ravel())

    def _update(self, residual: Array, z: Array | None) -> None:
        if z is None:
            g = residual
        elif z.ndim == 1:
            g = residual[:, None].dot(z[None]).ravel()  # np.outer, at a third of its cost
        else:
            g = residual.dot(z)
        if not isfinite(ddot(g, g)):
            raise ValueError(OVERFLOW)
        self._w = self._step(self._w.ravel(), g).reshape(self._w.shape)

    @abstractmethod
    def _step(self, w: Array, g: Array) -> Array:
        """The next weights, from the lifted residual g. Both are flat, and w may be overwritten."""
