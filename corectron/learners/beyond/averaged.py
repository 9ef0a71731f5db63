"""Steadier advice from a learner whose user is noisy."""

from typing import Any, Self

import numpy as np

from corectron._support.checks import Array, real
from corectron.actions import ActionSet
from corectron.learners.base import Learner, is_mistake
from corectron.learners.beyond.wrapper import Wrapper
from corectron.learners.linear import LinearLearner
from corectron.learners.signs import clipped


class Averaged(Wrapper):
    """Recommends by the running mean of another learner's weights, each scaled to norm 1.

    The inner learner runs unchanged, on its own recommendations, so a round calls the oracle
    twice. This suits rounds drawn independently and a fixed preference. The paper's bounds do not
    cover it: if the preference drifts, or the offers change as in a sorted log, its regret can
    grow linearly even with an optimal user. `mistakes` counts the averaged advice.

    Args:
        learner: Any other learner. It is kept as `learner`, and goes on learning.
        power: The weights held in round t count t to this power, so that early ones fade.

    >>> from corectron import CoRectron
    >>> steady, actions = Averaged(CoRectron(2)), [[1, 0], [0, 1]]
    >>> for chosen in [[1, 0]] * 5 + [[0, 1]] * 2:
    ...     _ = steady.learn(actions, chosen)
    >>> steady.recommend(actions), steady.learner.recommend(actions)
    (array([1., 0.]), array([0., 1.]))
    """

    def __init__(self, learner: Learner, power: float = 0) -> None:
        self.power = real(power, "power", least=0)
        super().__init__(learner)
        # The newest round always counts 1 and the earlier ones fade, so no power can overflow.
        self._sum: Array = np.zeros_like(self._core._w)
        self._total = np.ones(())
        self._largest_norm = np.zeros(())
        self._add()

    @property
    def weights(self) -> Array:
        """The mean itself, if the inner learner has `weights`."""
        if not isinstance(self._core, LinearLearner):
            raise AttributeError("a kernel learner has no weights; ask for its scores")
        return self._sum / self._count()

    def _count(self) -> float:
        return float(self._total) if self.power else self.rounds + 1

    def _scores(self, features: Any, w: Array | None = None) -> Array:
        return self._core._scores(features, self._padded()) / self._count()

    def _round(self, actions: ActionSet, chosen: Array, features: Any) -> Array:
        shown = actions._best(clipped(self._scores(features), actions.signs))
        mistaken = shown.tobytes() != chosen.tobytes() and is_mistake(actions, shown, chosen)
        self.learner._round(actions, chosen, features)
        self.rounds += 1
        if mistaken:
            self.mistakes += 1
        if self.power:
            fading = (self.rounds / (self.rounds + 1)) ** self.power
            self._sum *= fading
            self._total[()] = fading * float(self._total) + 1
        self._add()
        return shown

    def _grown(self, n: int) -> Self:
        grown = type(self)(self.learner._grown(n), self.power)
        grown._copy_state_from(self)
        return grown

    def _add(self) -> None:
        """Add the inner learner's weights, scaled to norm 1, to the sum."""
        self._sum = self._padded()
        norm, largest = self._core._norm(), float(self._largest_norm)
        if norm > largest:
            self._largest_norm[()] = norm
        if norm > self._core._NOISE * largest:  # smaller weights are only rounding error
            self._sum += self._core._w / norm

    def _padded(self) -> Array:
        """The sum, with a zero for each residual that a kernel learner has stored since."""
        missing = len(self._core._w) - len(self._sum)
        return np.append(self._sum, np.zeros(missing)) if missing else self._sum

    def _state(self) -> dict[str, Array]:
        self._sum = self._padded()
        own = {"sum": self._sum, "largest_norm": self._largest_norm}
        return super()._state() | own | ({"total": self._total} if self.power else {})
