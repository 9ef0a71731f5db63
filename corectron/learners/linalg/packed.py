"""Matrices that grow in place: by rows, or as triangles in the packed layout of BLAS."""

from math import isfinite, sqrt

import numpy as np
from scipy.linalg.blas import ddot, dtpsv

from corectron._support.checks import Array
from corectron.learners.attributes import OwnsArrays
from corectron.learners.linalg.inverse_root import OVERFLOW


def triangle(size: int) -> int:
    return size * (size + 1) // 2


def enlarged(buffer: Array, used: int, shape: tuple[int, ...]) -> Array:
    """A buffer of the new shape that starts with the `used` rows of the old one."""
    larger = np.empty(shape)
    if used:
        larger[:used] = buffer[:used]
    return larger


class Rows(OwnsArrays):
    """A matrix that gains a row at a time. `filled` is a view of the rows so far."""

    def __init__(self, width: int) -> None:
        self._buffer: Array = np.empty((0, width))
        self.filled = self._buffer

    @property
    def nbytes(self) -> int:
        return self._buffer.nbytes

    def is_full(self) -> bool:
        return len(self.filled) == len(self._buffer)

    def reserve(self, rows: int, width: int) -> None:
        self._buffer = enlarged(self._buffer, len(self.filled), (rows, width))
        self.resize(len(self.filled))

    def resize(self, rows: int) -> None:
        self.filled = self._buffer[:rows]

    def append(self, row: Array) -> None:
        self.resize(len(self.filled) + 1)
        self.filled[-1] = row


class Packed(OwnsArrays):
    """An upper triangle, column after column, so that a new column moves no old one."""

    def __init__(self) -> None:
        self.size = 0
        self.buffer: Array = np.empty(0)

    def reserve(self, size: int) -> None:
        self.buffer = enlarged(self.buffer, triangle(self.size), (triangle(size),))

    def append(self, column: Array, diagonal: float) -> None:
        start = triangle(self.size)
        self.buffer[start : start + self.size] = column
        self.buffer[start + self.size] = diagonal
        self.size += 1


class Cholesky(Packed):
    """Lᵀ, where L Lᵀ = M is a Gram matrix plus ridge · I."""

    def extend(self, k: Array, rho: float, ridge: float) -> tuple[Array, float]:
        """Border M with the column k and the corner ρ + ridge. Returns the old M⁻¹k, and β²."""
        m = self.size
        y = dtpsv(m, self.buffer, k, trans=1) if m else k
        schur = rho - (ddot(y, y) if m else 0.0)
        if not isfinite(schur):
            raise ValueError(OVERFLOW)
        if schur < -1e-6 * (abs(rho) + ridge):  # never negative in exact arithmetic
            raise ValueError(
                "kernel is not positive semidefinite on these contexts, or the regularisation "
                "is too small to outweigh rounding"
            )
        beta_squared = max(schur, 0.0) + ridge
        self.append(y, sqrt(beta_squared))
        return (dtpsv(m, self.buffer, y) if m else y), beta_squared
