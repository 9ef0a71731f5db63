"""The variable-metric learner, whose regret does not grow with the horizon."""

from math import sqrt

from scipy.linalg.blas import daxpy, dnrm2

from corectron._support.checks import Array, positive
from corectron.learners.linalg.inverse_root import inverse_root
from corectron.learners.linear import LinearLearner


class VariableMetric(LinearLearner):
    """Steps along the unit residual in a metric that it stretches (Cai et al., 2026).

    On a mistake, with v = −g/‖g‖ and s = √(vᵀH⁻¹v): H gains (τ/s) v vᵀ, then w gains H⁻¹v. It
    costs what CoRectron costs, and ignores the scale of the actions.

    Args:
        n: The length of an action.
        context_dim: The length of a context, or None for no context.
        tau: The rate τ. The default is 1/d, six times the 1/(6d) of the theory (Gupta et al.,
            Remark 3.1). Far larger values often do better.
    """

    def __init__(self, n: int, context_dim: int | None = None, *, tau: float | None = None) -> None:
        super().__init__(n, context_dim, matrices=1)
        self.tau = 1 / self.d if tau is None else positive(tau, "tau")
        self._inverse = inverse_root(self.d, 1.0)
        self._roots = [self._inverse]

    def _step(self, w: Array, g: Array) -> Array:
        length = dnrm2(g)
        if not length:  # the context is zero, so there is no direction to step in
            return w
        v = g / -length
        stretch = sqrt(self.tau / dnrm2(self._inverse.half(v)))
        h, a = self._inverse.add(stretch * v)
        return daxpy(h, w, self.d, 1 / (a * stretch))

    def _state(self) -> dict[str, Array]:
        return super()._state() | {"inverse_root": self._inverse.S}
