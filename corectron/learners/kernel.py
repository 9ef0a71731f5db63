"""The kernel model: w = Σ cₛ K(·, zₛ) gₛ, over the rounds s that were mistakes."""

from abc import abstractmethod
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._support import memory
from corectron._support.archive import Header
from corectron._support.checks import Array, vector
from corectron.actions import ActionSet
from corectron.kernels import as_kernel, describe, inner_products
from corectron.learners.base import Learner
from corectron.learners.linalg.inverse_root import OVERFLOW
from corectron.learners.linalg.packed import Cholesky, Packed, enlarged, triangle

Features = tuple[Array, Array]  # the context, and the kernel between it and each stored one


class KernelLearner(Learner):
    """Stores the mistakes. The first round fixes the length of a context."""

    _NOISE = 1e-6  # as for a linear learner, but the norm is the root of a rounded square

    def __init__(self, n: int, kernel: Any) -> None:
        super().__init__(n)
        self.kernel = kernel
        self.context_dim: int | None = None
        self._kernel = as_kernel(kernel, self.n)
        self._w: Array = np.empty(0)  # the coefficients c
        self._contexts: Array = np.empty((0, 0))
        self._residuals: Array = np.empty((0, self.n))
        self._factor = Cholesky()
        self._triangles: dict[str, Packed] = {"factor": self._factor}

    def _features(self, context: ArrayLike | None) -> Features:
        if context is None:
            raise ValueError("context is missing: a kernel learner needs one in every round")
        z, m = vector(context, self.context_dim, "context"), len(self._w)
        return z, (self._evaluate(z, self._contexts[:m]) if m else self._w)

    def _lasting(self, features: Features) -> Array:
        return features[0]

    def _lasting_shape(self) -> tuple[int, ...] | None:
        return (self.context_dim or 0,)

    def _recalled(self, z: Array | None) -> Features:
        return self._features(z)

    def _evaluate(self, z: Array, rows: Array) -> Array:
        values = self._kernel.against(z, rows)
        vector(values.ravel(), values.size, "the kernel's value at this context")
        return values

    def _scores(self, features: Features, w: Array | None = None) -> Array:
        values, c = features[1], self._w if w is None else w
        residuals = self._residuals[: len(c)]
        if values.ndim == 1:
            # Not BLAS, which rounds some columns differently and so breaks exact ties by processor.
            return np.einsum("s,si->i", c * values, residuals)
        return np.einsum("s,sij,sj->i", c, values, residuals)

    def _round(self, actions: ActionSet, chosen: Array, features: Features) -> Array:
        recommended = super()._round(actions, chosen, features)
        self.context_dim = len(features[0])
        return recommended

    def _update(self, residual: Array, features: Features) -> None:
        (z, values), m = features, len(self._w)
        k = inner_products(residual, values, self._residuals[:m])
        rho = float(inner_products(residual, self._evaluate(z, z[None]), residual[None])[0])
        if not isfinite(rho):
            raise ValueError(OVERFLOW)
        if m == 0 or m == len(self._contexts):
            self._reserve(m + 1, len(z))
        self._step(k, rho)
        self._contexts[m], self._residuals[m] = z, residual

    def _reserve(self, needed: int, p: int) -> None:
        def n_floats(rows: int) -> int:
            return len(self._triangles) * triangle(rows) + rows * (self.n + p + 1)

        memory.require(n_floats(needed), f"a kernel history of {needed:,} mistakes")
        spare = 32 + needed * 2 // 5  # 1.4 times the rows doubles a triangle
        while not memory.fits(n_floats(needed + spare)):
            spare //= 2
        rows, m = needed + spare, len(self._w)
        for packed in self._triangles.values():
            packed.reserve(rows)
        self._residuals = enlarged(self._residuals, m, (rows, self.n))
        self._contexts = enlarged(self._contexts, m, (rows, p))

    def _describe(self) -> Header:
        description = super()._describe()
        description["arguments"]["kernel"] = describe(self.kernel)
        return description | {"context_dim": self.context_dim}

    def _state(self) -> dict[str, Array]:
        m = len(self._w)
        state = {name: packed.buffer[: triangle(m)] for name, packed in self._triangles.items()}
        contexts = self._contexts[:m].reshape(m, self.context_dim or 0)
        return state | {
            "coefficients": self._w,
            "contexts": contexts,
            "residuals": self._residuals[:m],
        }

    def _make_room(self, context_dim: int) -> None:
        """Size a new learner for `mistakes` stored residuals, which `load` then fills in."""
        self._reserve(self.mistakes, context_dim)
        self.context_dim, self._w = context_dim, np.zeros(self.mistakes)
        for packed in self._triangles.values():
            packed.size = self.mistakes

    @abstractmethod
    def _norm(self) -> float:
        """The length of w in the kernel's function space."""

    @abstractmethod
    def _step(self, k: Array, rho: float) -> None:
        """Extend `_w`, given the new residual's inner products with the old ones and itself."""
