"""Small changes to the paper's methods, each made to test one of its remarks."""

from typing import Any

import numpy as np

from corectron import KONS, CoRectron
from corectron._support.checks import Array
from corectron.textbook import root


class WithIntercept(CoRectron):
    """Appends a constant 1 to every context."""

    def _features(self, context: Any) -> Array | None:
        return super()._features(np.append(context, 1.0))


class LiteralKONS(KONS):
    """Projects in the metric B, as the paper's text has it: (B + νG) c = B y."""

    def _project(self, y: Array) -> Array:
        if y @ self._gram.gram(y) <= self.radius**2 * (1 + 1e-12):
            return y
        b, sigma, Q = self._gram.spectrum()
        bx = b * (y @ Q)
        nu = root(lambda nu: sigma @ (bx / (b + nu * sigma)) ** 2 - self.radius**2)
        self._ball.count += 1
        return Q @ (bx / (b + nu * sigma))
