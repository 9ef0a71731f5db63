"""Any rule, with CoRectron's guarantee. The page `guard` has our proof, and shows this code."""

from math import log1p
from typing import Any

import numpy as np

from corectron._support.checks import Array, positive, real
from corectron.actions import as_action_set
from corectron.learners.signs import clipped, trimmed


class Guarded:
    """Follows `rule` while Φ ≤ (1 + κ) H, and otherwise CoRectron."""

    def __init__(
        self,
        rule: Any,
        n: int,
        p: int,
        lam: float,
        kappa: float,
    ) -> None:
        self.rule, self.n, self.kappa = rule, n, real(kappa, "kappa", least=0)
        self.inverse = np.eye(n * p) / positive(lam, "lam")  # of A
        self.zeta, self.W = np.zeros(n * p), np.zeros((n, p))
        self.Phi, self.H, self.overruled = 0.0, 0.0, 0

    def follows(self) -> bool:
        return self.Phi <= (1 + self.kappa) * self.H

    def scores(self, context: Array) -> Array:
        return self.rule.scores(context) if self.follows() else self.W @ context

    def learn(self, actions: Any, chosen: Array, context: Array) -> Array:
        advice = self.rule.learn(actions, chosen, context)  # as if unguarded
        residual = advice - chosen
        if not self.follows():
            self.overruled += 1
            offer, scores = as_action_set(actions, self.n), self.scores(context)
            advice = offer.argmax(clipped(scores, offer.signs))
            residual = advice - chosen
            if offer.signs is not None:
                residual = trimmed(residual, scores, offer.signs)
        if residual.any():
            self.record(np.outer(residual, context).ravel())
        return advice

    def record(self, g: Array) -> None:
        y = self.inverse @ g
        self.inverse -= np.outer(y, y / (1 + g @ y))
        self.zeta += g
        w = -self.inverse @ self.zeta  # CoRectron's weights
        self.W, self.Phi = w.reshape(self.W.shape), -float(w @ self.zeta)
        self.H += log1p(g @ y)
