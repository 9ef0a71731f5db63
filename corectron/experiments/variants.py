"""Small changes to the paper's methods, each made to test one of its remarks."""

from typing import Any

import numpy as np

from corectron import KONS, CoRectron, Rehearsed
from corectron._support.checks import Array
from corectron.learners.base import Learner
from corectron.learners.beyond.past import Past
from corectron.learners.beyond.wrapper import Wrapper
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


class UnsavedRehearsed(Wrapper):
    """`Rehearsed` without its code for saving, which `live_code` cannot fingerprint."""

    _scores: Any = Rehearsed._scores
    _round: Any = Rehearsed._round
    _rehearse = Rehearsed._rehearse

    def __init__(self, learner: Learner, repeats: int) -> None:
        super().__init__(learner)
        self.repeats, self.seed, self._past = repeats, 0, Past(self.n, 10_000)
