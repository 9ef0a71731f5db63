"""Sets whose actions are vectors of zeros and ones."""

import numpy as np
from numpy.typing import ArrayLike

from corectron._support.checks import Array, floats
from corectron.actions import ActionSet

TOLERANCE = 1e-6  # a user's action may come from a solver of their own


class ZeroOne(ActionSet):
    def contains(self, action: ArrayLike) -> bool:
        x = floats(self._flat(action, "action"), "action")
        if x.shape != (self.n,) or not (abs(x - (x > 0.5)) <= TOLERANCE).all():
            return False
        return self._allows(x > 0.5)

    def _allows(self, used: np.ndarray) -> bool:
        """Whether the action with ones where `used` is True is a member."""
        raise NotImplementedError

    def same(self, a: Array, b: Array) -> bool:
        return bool((abs(a - b) < 0.5).all())
