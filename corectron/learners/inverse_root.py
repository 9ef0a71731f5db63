"""A⁻¹ under rank-one updates of A, kept as a square root."""

from math import isfinite, sqrt

import numpy as np
from scipy.linalg.blas import ddot, dger

from corectron._validate import Array
from corectron.learners.attributes import OwnsArrays

OVERFLOW = "actions, chosen or context are too large: the update would overflow; rescale them"


class InverseRoot(OwnsArrays):
    """S with S Sᵀ = A⁻¹, starting from A = ridge · I.

    S has the square root of A's condition number, and S Sᵀ cannot turn indefinite. An explicit
    Sherman–Morrison inverse loses every digit on badly scaled features; this does not.
    """

    def __init__(self, d: int, ridge: float) -> None:
        self.S = np.eye(d, order="F")  # BLAS updates in place only in Fortran order
        self.S /= sqrt(ridge)

    def add(self, g: Array) -> tuple[Array, float]:
        """A ← A + g gᵀ. Returns (h, a), where h / a is the new A⁻¹ g."""
        f = g.dot(self.S)
        a = 1 + ddot(f, f)
        if not isfinite(a):
            raise ValueError(OVERFLOW)
        h = self.S.dot(f)
        self.S = dger(-1 / (a + sqrt(a)), h, f, a=self.S, overwrite_a=True)
        return h, a
