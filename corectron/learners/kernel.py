"""The kernel model: w = Σ cₛ K(·, zₛ) gₛ, over the rounds s that were mistakes."""

import inspect
from abc import abstractmethod
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot

from corectron._support import memory
from corectron._support.archive import Header
from corectron._support.checks import Array, not_finite, vector
from corectron.kernels import as_kernel, describe, inner_products
from corectron.learners.base import Learner
from corectron.learners.linalg.inverse_root import OVERFLOW
from corectron.learners.linalg.packed import Cholesky, Packed, Rows, triangle

Features = tuple[Array, Array]  # the context, and the kernel between it and each stored one

# np.einsum without its check for other libraries' arrays, which would add 5% to a round.
_einsum = inspect.unwrap(np.einsum)


class KernelLearner(Learner):
    """Stores the mistakes. The first round fixes the length of a context."""

    _NOISE = 1e-6  # more than a linear learner's, as this norm is the root of a rounded sum

    def __init__(self, n: int, kernel: Any) -> None:
        super().__init__(n)
        self.kernel = kernel
        self.context_dim: int | None = None
        self._kernel = as_kernel(kernel, self.n)
        self._w: Array = np.empty(0)  # the coefficients c
        self._contexts, self._residuals = Rows(0), Rows(self.n)
        self._factor = Cholesky()
        self._triangles: dict[str, Packed] = {"factor": self._factor}

    def _features(self, context: ArrayLike | None) -> Features:
        if context is None:
            raise ValueError("context is missing: a kernel learner needs one in every round")
        z, stored = vector(context, self.context_dim, "context"), self._contexts.filled
        return z, (self._evaluate(z, stored) if len(stored) else np.empty(0))

    def _to_remember(self, features: Features) -> Array:
        """The context alone, as the kernel's values are out of date after the next mistake."""
        return features[0]

    def _remembered_shape(self) -> tuple[int, ...] | None:
        return (self.context_dim or 0,)

    def _from_remembered(self, z: Array | None) -> Features:
        return self._features(z)

    def _evaluate(self, z: Array, rows: Array) -> Array:
        values = self._kernel.against(z, rows)
        flat = values.ravel()
        if not isfinite(ddot(flat, flat)):
            raise not_finite("the kernel's value at this context")
        return values

    def _scores(self, features: Features, w: Array | None = None) -> Array:
        values, c = features[1], self._w if w is None else w
        residuals = self._residuals.filled
        if values.ndim == 1:
            # BLAS would round some columns differently, so that the processor decided exact ties.
            return _einsum("s,si->i", c * values, residuals)
        return _einsum("s,sij,sj->i", c, values, residuals)

    def _after_first_round(self, features: Features) -> None:
        self.context_dim = len(features[0])

    def _update(self, residual: Array, features: Features) -> None:
        z, values = features
        k = inner_products(residual, values, self._residuals.filled)
        rho = float(inner_products(residual, self._evaluate(z, z[None]), residual[None])[0])
        if not isfinite(rho):
            raise ValueError(OVERFLOW)
        if not len(k) or self._contexts.is_full():  # the first mistake fixes the contexts' width
            self._reserve(len(k) + 1, len(z))
        self._step(k, rho)
        self._contexts.append(z)
        self._residuals.append(residual)

    def _reserve(self, needed: int, p: int) -> None:
        """Make room for `needed` mistakes, and for more if the memory limit allows."""

        def n_floats(rows: int) -> int:
            return len(self._triangles) * triangle(rows) + rows * (self.n + p + 1)

        memory.require(n_floats(needed), f"a kernel history of {needed:,} mistakes")
        spare = 32 + needed * 2 // 5  # a triangle with 1.4 times the rows is twice as large
        while not memory.fits(n_floats(needed + spare)):
            spare //= 2
        rows = needed + spare
        for packed in self._triangles.values():
            packed.reserve(rows)
        self._residuals.reserve(rows, self.n)
        self._contexts.reserve(rows, p)

    def _describe(self) -> Header:
        description = super()._describe()
        description["arguments"]["kernel"] = describe(self.kernel)
        return description | {"context_dim": self.context_dim}

    def _state(self) -> dict[str, Array]:
        m = len(self._w)
        state = {name: packed.buffer[: triangle(m)] for name, packed in self._triangles.items()}
        contexts = self._contexts.filled.reshape(m, self.context_dim or 0)
        return state | {
            "coefficients": self._w,
            "contexts": contexts,
            "residuals": self._residuals.filled,
        }

    def _make_room(self, context_dim: int) -> None:
        """Size a new learner for `mistakes` stored residuals, which `load` then fills in."""
        self._reserve(self.mistakes, context_dim)
        self.context_dim, self._w = context_dim, np.zeros(self.mistakes)
        for packed in self._triangles.values():
            packed.size = self.mistakes
        self._contexts.resize(self.mistakes)
        self._residuals.resize(self.mistakes)

    @abstractmethod
    def _norm(self) -> float:
        """The length of w in the kernel's function space."""

    @abstractmethod
    def _step(self, k: Array, rho: float) -> None:
        """Extend `_w`, given the new residual's inner products with the old ones and itself."""
