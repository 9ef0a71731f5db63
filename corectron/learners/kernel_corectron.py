"""Algorithm 1 of the paper, in a reproducing kernel Hilbert space."""

from math import sqrt
from typing import Any

import numpy as np

from corectron._support.checks import Array, positive
from corectron.learners.kernel import KernelLearner


class KernelCoRectron(KernelLearner):
    """CoRectron with coefficients c = −(K + λI)⁻¹ 1 on the residuals (Sakaue, 2026).

    After m mistakes, another mistake costs O(m²) and any other round O(m).

    Args:
        n: The length of an action.
        kernel: A kernel such as `RBF(1.0)`, or a function of two contexts that returns a
            number or an n × n matrix. It must be positive semidefinite.
        lam: The regularisation λ.

    >>> from corectron import RBF, TopM
    >>> learner = KernelCoRectron(2, RBF(1.0))
    >>> _ = learner.learn(TopM(2, 1), chosen=[1, 0], context=[0.0])
    >>> learner.recommend(TopM(2, 1), context=[0.1])
    array([1., 0.])
    """

    def __init__(self, n: int, kernel: Any, *, lam: float = 1.0) -> None:
        super().__init__(n, kernel)
        self.lam = positive(lam, "lam")
        self._squared_norm = np.zeros(())

    def _norm(self) -> float:
        return sqrt(max(float(self._squared_norm), 0.0))

    def _step(self, k: Array, rho: float) -> None:
        # Block elimination gives the new solution from the old one.
        v, beta_squared = self._factor.extend(k, rho, self.lam)
        last = -(1 + k.dot(self._w)) / beta_squared
        # ‖w‖² is kept for `Averaged`. w moves by `last` times the direction g − Σ vₛ gₛ, whose
        # inner products need no product with K, because K v = k − λv.
        with_itself = rho - k.dot(v) - self.lam * v.dot(v)
        twice_with_w = 2 * self.lam * v.dot(self._w)
        self._squared_norm[()] += last * (twice_with_w + last * with_itself)
        self._w = np.concatenate((self._w - last * v, (last,)))

    def _state(self) -> dict[str, Array]:
        return super()._state() | {"squared_norm": self._squared_norm}
