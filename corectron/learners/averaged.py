"""Steadier advice from a learner whose user is noisy."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._archive import Header
from corectron._validate import Array
from corectron.actions import ActionSet
from corectron.learners.base import Learner, is_mistake
from corectron.learners.kernel import KernelLearner
from corectron.learners.linear import LinearLearner
from corectron.learners.signs import clipped


class Averaged(Learner):
    """Recommends by the running mean of another learner's weights, each scaled to norm 1.

    The inner learner runs unchanged, on its own recommendations, so a round calls the oracle
    twice. This suits rounds drawn independently and a fixed preference; the paper's bounds do
    not cover it. `mistakes` counts the averaged advice.

    Args:
        learner: Any other learner. It is kept as `learner`, and goes on learning.

    >>> from corectron import CoRectron
    >>> steady = Averaged(CoRectron(2))
    >>> for chosen in [[1, 0]] * 5 + [[0, 1]] * 2:
    ...     _ = steady.learn([[1, 0], [0, 1]], chosen)
    >>> steady.recommend([[1, 0], [0, 1]]), steady.learner.recommend([[1, 0], [0, 1]])
    (array([1., 0.]), array([0., 1.]))
    """

    def __init__(self, learner: Learner) -> None:
        if not isinstance(learner, LinearLearner | KernelLearner):
            raise ValueError(f"learner must be one that is not yet averaged, got {learner!r:.60}")
        super().__init__(learner.n)
        self.learner, self._ball = learner, learner._ball
        self._sum: Array = np.zeros_like(learner._w)
        self._add()

    @property
    def weights(self) -> Array:
        """The mean itself, if the inner learner has `weights`."""
        if not isinstance(self.learner, LinearLearner):
            raise AttributeError("a kernel learner has no weights; ask for its scores")
        return self._sum / (self.rounds + 1)

    def _features(self, context: ArrayLike | None) -> Any:
        return self.learner._features(context)

    def _scores(self, features: Any) -> Array:
        return self.learner._scores(features, self._padded()) / (self.rounds + 1)

    def _round(self, actions: ActionSet, chosen: Array, features: Any) -> Array:
        shown = actions._best(clipped(self._scores(features), actions.signs))
        mistaken = is_mistake(actions, shown, chosen)
        self.learner._round(actions, chosen, features)
        self._add()
        self.rounds += 1
        self.mistakes += mistaken
        return shown

    def _add(self) -> None:
        self._sum = self._padded()
        if norm := self.learner._norm():
            self._sum += self.learner._w / norm

    def _padded(self) -> Array:
        """The sum, with a zero for each residual that a kernel learner has stored since."""
        missing = len(self.learner._w) - len(self._sum)
        return np.append(self._sum, np.zeros(missing)) if missing else self._sum

    def _describe(self) -> Header:
        return super()._describe() | {"arguments": {"learner": self.learner._describe()}}

    def _state(self) -> dict[str, Array]:
        self._sum = self._padded()
        return self.learner._state() | {"sum": self._sum}
