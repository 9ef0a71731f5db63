"""Kernels on contexts. A scalar kernel k stands for the matrix k(z, z′) times the identity."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._support.checks import Array, floats, integer, positive, real, vector


class Kernel:
    """Called with two contexts. A learner asks for many values at once, through `against`."""

    def __call__(self, z: ArrayLike, other: ArrayLike) -> Any:
        z = vector(z, None, "z")
        return self.against(z, vector(other, len(z), "other")[None])[0]

    def against(self, z: Array, rows: Array) -> Array:
        """K(z, row) for each of m rows: shape (m,), or (m, n, n) if matrix-valued."""
        raise NotImplementedError


@dataclass(frozen=True)
class RBF(Kernel):
    """exp(−‖z − z′‖² / (2 bandwidth²))."""

    bandwidth: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "bandwidth", positive(self.bandwidth, "bandwidth"))

    def against(self, z: Array, rows: Array) -> Array:
        # Expanding the square would be quicker, but cancels for contexts far from the origin.
        gaps = rows - z
        gaps *= gaps
        return np.exp(gaps.dot(_rbf_factors(self.bandwidth, len(z))))


@lru_cache
def _rbf_factors(bandwidth: float, size: int) -> Array:
    """One product with this vector both sums the squared gaps and scales them."""
    return np.full(size, -0.5 / bandwidth**2)


@dataclass(frozen=True)
class LinearKernel(Kernel):
    """⟨z, z′⟩, which gives the linear contextual model."""

    def against(self, z: Array, rows: Array) -> Array:
        return rows.dot(z)


@dataclass(frozen=True)
class PolynomialKernel(Kernel):
    """(⟨z, z′⟩ + offset) to the power `degree`."""

    degree: int
    offset: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "degree", integer(self.degree, "degree"))
        object.__setattr__(self, "offset", real(self.offset, "offset", least=0))

    def against(self, z: Array, rows: Array) -> Array:
        with np.errstate(over="ignore"):  # the learner reports it
            return (rows.dot(z) + self.offset) ** self.degree


SAVEABLE = (RBF, LinearKernel, PolynomialKernel)


@dataclass(frozen=True)
class _UsersOwn(Kernel):
    """Wraps a user's function of two contexts, which is handed only copies."""

    function: Callable[[Array, Array], ArrayLike]
    n: int

    def against(self, z: Array, rows: Array) -> Array:
        values = floats([self.function(z.copy(), row) for row in rows.copy()], "kernel values")
        if values.shape[1:] not in ((), (self.n, self.n)):
            raise ValueError(
                f"kernel must return a number or a matrix of shape ({self.n}, {self.n}), "
                f"got shape {values.shape[1:]}"
            )
        return values


def as_kernel(kernel: Any, n: int) -> Kernel:
    if isinstance(kernel, Kernel):
        return kernel
    if not callable(kernel) or isinstance(kernel, type):
        raise ValueError(f"kernel must be like RBF(1.0) or a function k(z, z2), got {kernel!r:.60}")
    return _UsersOwn(kernel, n)


def describe(kernel: Any) -> dict[str, Any]:
    """The kernel as it stands in a saved file."""
    if type(kernel) not in SAVEABLE:
        raise ValueError(
            "this kernel cannot be saved, as a file holds no code; RBF, LinearKernel and "
            "PolynomialKernel can be"
        )
    return {"class": type(kernel).__name__, "arguments": asdict(kernel)}


def inner_products(g: Array, values: Array, residuals: Array) -> Array:
    """⟨g, K(z, zₛ) gₛ⟩ for each s, where `values` came from `Kernel.against`."""
    if values.ndim == 1:
        return values * residuals.dot(g)
    return np.einsum("i,sij,sj->s", g, values, residuals)
