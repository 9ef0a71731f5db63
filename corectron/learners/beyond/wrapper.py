"""A learner that works through another."""

from typing import Any

from numpy.typing import ArrayLike

from corectron._support.archive import Header, Reader
from corectron._support.checks import Array
from corectron.learners.base import Learner
from corectron.learners.kernel import KernelLearner
from corectron.learners.linear import LinearLearner


class Wrapper(Learner):
    """Leaves contexts, labels and projections to `learner`, and saves it along with itself."""

    def __init__(self, learner: Learner) -> None:
        core = learner
        while isinstance(core, Wrapper):
            if isinstance(self, type(core)) or isinstance(core, type(self)):
                done = type(core).__name__.lower()
                raise ValueError(f"learner must be one that is not yet {done}, got {learner!r:.80}")
            core = core.learner
        if not isinstance(core, LinearLearner | KernelLearner):
            raise ValueError(f"learner must be one such as CoRectron(3), got {learner!r:.80}")
        super().__init__(learner.n)
        self.learner: Learner = learner
        self._core: LinearLearner | KernelLearner = core  # the one that holds the weights
        self._ball, self._labels = learner._ball, learner._labels

    def _features(self, context: ArrayLike | None) -> Any:
        return self._core._features(context)

    def _describe(self) -> Header:
        description = super()._describe()
        description["arguments"]["learner"] = self.learner._describe()
        description.pop("labels", None)
        return description

    def _state(self) -> dict[str, Array]:
        return self.learner._state()

    def _file(self) -> tuple[Header, dict[str, Array]]:
        header, arrays = self.learner._file()
        return header | {"learner": self._describe()}, arrays | self._state()

    def _restore(self, file: Reader) -> None:
        self.learner._restore(file)
