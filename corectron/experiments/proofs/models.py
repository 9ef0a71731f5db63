"""The paper's contextual models at a small size, each with a learner and a true preference."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corectron import RBF, CoRectron, KernelCoRectron, LinearKernel, PolynomialKernel
from corectron._support.checks import Array
from corectron.kernels import Kernel
from corectron.learners.base import Learner

P = 2  # the length of a context
MODELS = ("no context", "linear", "RBF kernel", "polynomial kernel", "matrix kernel")


class FeatureKernel(Kernel):
    """K(z, z′) = Ψ(z)ᵀΨ(z′) for a matrix Ψ(z) of norm at most 1.

    Its values are matrices that are not symmetric, so a misplaced transpose shows.
    """

    def __init__(self, n: int) -> None:
        draws = np.random.default_rng(0).normal(0, 2, (P + 1, 2 * n * n))
        self._phases, self._frequencies, self._shape = draws[0], draws[1:], (2 * n, n)

    def features(self, z: Array) -> Array:
        """Ψ(z) for one context, or one such matrix for each row of z."""
        waves = np.cos(self._phases + z @ self._frequencies)
        waves /= np.sqrt((waves * waves).sum(axis=-1, keepdims=True))
        return waves.reshape(z.shape[:-1] + self._shape)

    def against(self, z: Array, rows: Array) -> Array:
        return self.features(z).T @ self.features(rows)


@dataclass(frozen=True)
class Model:
    """One of MODELS, for actions of n numbers."""

    name: str
    n: int

    def __post_init__(self) -> None:
        if self.name not in MODELS:
            raise ValueError(f"model must be one of {', '.join(MODELS)}, got {self.name!r}")

    @property
    def dimension(self) -> int | None:
        """d, or None with a kernel."""
        return {"no context": self.n, "linear": self.n * P}.get(self.name)

    def kernel(self) -> Kernel:
        """Each has ‖K(z, z)‖ ≤ 1 on the contexts drawn, whose squared length is at most 1/2."""
        kernels = (
            PolynomialKernel(1, offset=1),  # constant, as the context is zero
            LinearKernel(),
            RBF(0.5),
            PolynomialKernel(2, offset=0.5),
            FeatureKernel(self.n),
        )
        return kernels[MODELS.index(self.name)]

    def learner(self, lam: float) -> Learner:
        if self.dimension is None:
            return KernelCoRectron(self.n, self.kernel(), lam=lam)
        return CoRectron(self.n, P if self.name == "linear" else None, lam=lam)

    def utilities(self, contexts: Array, draw: Callable[..., Array]) -> tuple[Array, float]:
        """The values of a random h = Σ K(·, cⱼ) aⱼ at the contexts, and its norm, at most 1."""
        kernel = self.kernel()
        centres, a = draw(4, P) / 2, draw(4, self.n)
        if self.name == "no context":
            centres, contexts = np.zeros_like(centres), np.zeros_like(contexts)

        def h(z: Array) -> Array:
            values = kernel.against(z, centres)
            return values @ a if values.ndim == 1 else np.einsum("sij,sj->i", values, a)

        norm = np.sqrt(abs(np.vdot(a, [h(centre) for centre in centres])))
        scale = 2.0 ** -np.frexp(norm)[1]  # scaling by a power of two does not round ties away
        return scale * np.array([h(z) for z in contexts]), float(scale * norm)
