"""The inverse of a matrix that grows by rank-one terms, kept as a square root."""

from math import isfinite, sqrt

import numpy as np
from scipy.linalg.blas import ddot, dgemm, dger

from corectron._support.checks import Array
from corectron.learners.attributes import OwnsArrays

OVERFLOW = "actions, chosen or context are too large: the update would overflow; rescale them"

# Saved files depend on these two numbers.
LARGE = 400  # from this dimension on S outgrows the processor's cache, so each pass over it is slow
DEFERRED = 32  # how many rank-one terms a large S keeps aside


def inverse_root(d: int, ridge: float) -> "InverseRoot":
    return InverseRoot(d, ridge) if d < LARGE else DeferredRoot(d, ridge)


class InverseRoot(OwnsArrays):
    """S with S Sᵀ = A⁻¹, starting from A = ridge · I.

    S has the square root of A's condition number, and S Sᵀ cannot turn indefinite. An explicit
    Sherman–Morrison inverse loses every digit on badly scaled features; this does not.
    """

    def __init__(self, d: int, ridge: float) -> None:
        self._S = np.eye(d, order="F")  # BLAS updates in place only in Fortran order
        self._S /= sqrt(ridge)

    @property
    def S(self) -> Array:
        return self._S

    def add(self, g: Array) -> tuple[Array, float]:
        """A ← A + g gᵀ. Returns (h, a), where h / a is the new A⁻¹ g."""
        f = g.dot(self._S)
        a = 1 + ddot(f, f)
        if not isfinite(a):
            raise ValueError(OVERFLOW)
        h = self._S.dot(f)
        # S −= h fᵀ/(a + √a), in place. BLAS takes its options faster by position than by name.
        self._S = dger(-1 / (a + sqrt(a)), h, f, 1, 1, self._S, 1, 1, 1)
        return h, a

    def half(self, g: Array) -> Array:
        """Sᵀg, whose length is that of g in the metric A⁻¹."""
        return g.dot(self._S)

    def parts(self) -> dict[str, Array]:
        """Views of what it takes, besides S, to go on bit for bit."""
        return {}


class DeferredRoot(InverseRoot):
    """A large S, kept as `_S + left @ right.T`, so that an update need not write to all of it.

    The latest rank-one terms wait in `left` and `right`, until one product folds them all in.
    """

    def __init__(self, d: int, ridge: float) -> None:
        super().__init__(d, ridge)
        self._S = self._S.T  # the same matrix, stored row by row
        self._left, self._right = (np.zeros((d, DEFERRED), order="F") for _ in range(2))
        self._waiting = np.zeros(())  # how many terms wait; an array, so that `load` can fill it

    @property
    def S(self) -> Array:
        """A view if no term waits, and otherwise a copy."""
        return self._folded(in_place=False) if self._waiting else self._S

    def add(self, g: Array) -> tuple[Array, float]:
        f, k = self.half(g), int(self._waiting)
        a = 1 + ddot(f, f)
        if not isfinite(a):
            raise ValueError(OVERFLOW)
        h = self._S.dot(f) + self._left[:, :k].dot(f.dot(self._right[:, :k]))
        self._left[:, k], self._right[:, k] = h / -(a + sqrt(a)), f
        self._waiting[()] = k + 1
        if k + 1 == DEFERRED:
            self._S = self._folded(in_place=True)
            self._left[:] = self._right[:] = self._waiting[()] = 0
        return h, a

    def half(self, g: Array) -> Array:
        k = int(self._waiting)
        f = self._right[:, :k].dot(g.dot(self._left[:, :k]))
        for start, end in _stretches_to_read(g):
            f += g[start:end].dot(self._S[start:end])
        return f

    def parts(self) -> dict[str, Array]:
        return {"base": self._S, "left": self._left, "right": self._right, "waiting": self._waiting}

    def _folded(self, in_place: bool) -> Array:
        return dgemm(1, self._right, self._left, 1, self._S.T, trans_b=1, overwrite_c=in_place).T


def _stretches_to_read(g: Array) -> list[list[int]]:
    """The start and end of each stretch where g is not zero, or all of g if there are many.

    Two actions mostly agree, so their difference g is mostly zero.
    """
    used = np.concatenate(([False], g != 0, [False]))
    stretches = (used[1:] != used[:-1]).nonzero()[0].reshape(-1, 2)
    return stretches.tolist() if 16 * len(stretches) < len(g) else [[0, len(g)]]
