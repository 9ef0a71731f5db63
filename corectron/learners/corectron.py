"""Algorithm 1 of the paper, in finite dimension."""

from typing import Self

from numpy.typing import ArrayLike
from scipy.linalg.blas import daxpy, ddot

from corectron._support.checks import Array, positive
from corectron.learners.linalg.inverse_root import inverse_root
from corectron.learners.linear import LinearLearner


class CoRectron(LinearLearner):
    """Plays w = −A⁻¹ζ, where ζ sums the residuals g and A = λI + Σ g gᵀ (Sakaue, 2026).

    A mistake costs O(d²) and any other round O(d), besides the argmax.

    Args:
        n: The length of an action.
        context_dim: The length p of a context, or None for no context. d is n or n·p.
        lam: The regularisation λ. The default is d.
        prior: Weights w₀ to start from, shaped as `weights`. Then w = A⁻¹(λw₀ − ζ).
        shared: The context is an n × p table F, the scores are F w, and d is p.

    >>> learner = CoRectron(2)
    >>> learner.learn([[1, 0], [0, 1]], chosen=[1, 0])
    array([0., 1.])
    >>> learner.recommend([[1, 0], [0, 1]])
    array([1., 0.])
    """

    def __init__(
        self,
        n: int,
        context_dim: int | None = None,
        *,
        lam: float | None = None,
        prior: ArrayLike | None = None,
        shared: bool = False,
    ) -> None:
        super().__init__(n, context_dim, matrices=1, prior=prior, shared=shared)
        self.lam = float(self.d) if lam is None else positive(lam, "lam")
        self._inverse = inverse_root(self.d, self.lam)
        self._roots = [self._inverse]

    def _step(self, w: Array, g: Array) -> Array:
        # w = −A⁻¹ζ changes by −(1 + ⟨g, w⟩) A⁻¹g, with the new A, so ζ need not be kept.
        h, a = self._inverse.add(g)
        return daxpy(h, w, len(w), -(1 + ddot(g, w)) / a)  # adds that multiple of h to w

    def _grown(self, n: int) -> Self:
        """Only for a learner without a prior or shared weights, as `ChoiceModel` makes."""
        grown = type(self)(n, self.context_dim, lam=self.lam)
        grown._copy_state_from(self)
        return grown

    def _state(self) -> dict[str, Array]:
        return super()._state() | {"inverse_root": self._inverse.S}
