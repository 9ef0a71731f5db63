"""Learning more from each round, by playing it again."""

import warnings
from typing import Any, Self

import numpy as np

from corectron._support.archive import Header, Reader
from corectron._support.checks import Array, integer
from corectron.actions import ActionSet
from corectron.learners.base import Learner
from corectron.learners.beyond.past import Past
from corectron.learners.beyond.past_file import pack, unpack
from corectron.learners.beyond.wrapper import Wrapper


class Rehearsed(Wrapper):
    """After each mistake, plays past rounds again, drawn at random, calling the oracle afresh.

    To the inner learner they are just more rounds. With an optimal user CoRectron therefore keeps
    Theorem 1's bound, with (1 + repeats) T for T; a noisy user voids that promise. The method and
    the argument are ours. `rounds` and `mistakes` count the real rounds, while those of `learner`
    count the rehearsals too. For a noisy user, wrap an `Averaged` and take fewer repeats.

    Each round is kept as a copy. An action set of your own is copied by `copy.deepcopy`, so give a
    large one that never changes a `__deepcopy__` that returns it. The copies count against
    `set_memory_limit`, where what several share counts once, and what a compiled library hides
    from Python does not count. A kernel learner stores its mistakes in rehearsals too, and slows
    down with them.

    Args:
        learner: Any other learner. It is kept as `learner`, and goes on learning.
        repeats: How many past rounds are played after a mistake, each with a call to the oracle.
        memory: How many of the latest rounds are kept to draw from.
        seed: Fixes the draws.

    >>> from corectron import CoRectron
    >>> learner = Rehearsed(CoRectron(2), repeats=10)
    >>> _ = learner.learn([[1, 0], [0, 1]], chosen=[1, 0])
    >>> learner.rounds, learner.learner.rounds
    (1, 11)
    """

    def __init__(
        self, learner: Learner, *, repeats: int = 200, memory: int = 10_000, seed: int = 0
    ) -> None:
        self.repeats, self.memory = integer(repeats, "repeats", least=0), integer(memory, "memory")
        self.seed = integer(seed, "seed", least=0)
        super().__init__(learner)
        self._past = Past(self.n, self.memory)

    @property
    def weights(self) -> Array:
        """Those of the inner learner, if it has any."""
        return self.learner.weights  # type: ignore[attr-defined]

    def _scores(self, features: Any, w: Array | None = None) -> Array:
        return self.learner._scores(features, w)

    def _round(self, actions: ActionSet, chosen: Array, features: Any) -> Array:
        # Copied first, as the memory limit may refuse the round.
        context = self._core._to_remember(features)
        copied = self._past.copied(actions, chosen, context) if self.repeats else None
        before = self.learner.mistakes
        recommended = self.learner._round(actions, chosen, features)
        mistaken = self.learner.mistakes > before
        self.rounds += 1
        if copied is not None:
            self._past.keep(copied)
        if mistaken:
            self.mistakes += 1
            self._rehearse()
        return recommended

    def _rehearse(self) -> None:
        if not self.repeats:
            return
        # Each mistake seeds a new generator, so that none has to be saved.
        rng = np.random.default_rng([self.seed, self.mistakes])
        drawn = rng.integers(len(self._past), size=self.repeats).tolist()
        play, features = self.learner._round, self._core._from_remembered
        try:
            for actions, chosen, context in self._past.at(drawn):
                play(actions, chosen, features(context))
        except Exception as error:  # the real round stands, so the caller must not play it again
            message = f"the round was learned, but its rehearsal stopped early: {error}"
            warnings.warn(message, RuntimeWarning, stacklevel=4)

    def _grown(self, n: int) -> Self:
        inner = self.learner._grown(n)
        grown = type(self)(inner, repeats=self.repeats, memory=self.memory, seed=self.seed)
        grown._copy_state_from(self)
        grown._past = self._past.grown(n)
        return grown

    def _file(self) -> tuple[Header, dict[str, Array]]:
        (header, arrays), (sets, past) = super()._file(), pack(self._past)
        return header | {"past": sets}, arrays | past

    def _restore(self, file: Reader) -> None:
        super()._restore(file)
        unpack(file, self._past, self._core._remembered_shape())
