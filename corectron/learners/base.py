"""The round protocol that every learner shares."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any, Self

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot

from corectron._support import archive
from corectron._support.checks import _FLOAT, Array, integer, not_finite, vector
from corectron._support.labels import Labels
from corectron.actions import ActionSet, TopM, as_action_set
from corectron.learners.attributes import OwnsArrays, fix_arguments, is_ours, parameters
from corectron.learners.linalg.inverse_root import InverseRoot
from corectron.learners.linalg.projection import Ball
from corectron.learners.signs import clipped, trimmed, warn_of_a_prior


class Learner(OwnsArrays, ABC):
    """Recommend an action, see the user's, and update if the two differ.

    Each argument of a learner is also an attribute, which cannot be changed.

    Attributes:
        n: The length of an action.
        rounds: How many times `learn` has succeeded.
        mistakes: The rounds whose recommendation was not the user's action.
    """

    def __init__(self, n: int) -> None:
        self.n = integer(n, "n")
        self.rounds = 0
        self.mistakes = 0
        self._ball: Ball | None = None  # for the methods that project
        self._roots: list[InverseRoot] = []  # for the methods that keep an inverse
        self._labels = Labels()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if is_ours(cls):
            fix_arguments(cls)

    def __repr__(self) -> str:
        shown = []
        for name, default in parameters(type(self)).items():
            value = getattr(self, name, default)
            if isinstance(value, ndarray):
                shown.append(f"{name}=<array of shape {value.shape}>")
            elif value != default:
                shown.append(repr(value) if name == "learner" else f"{name}={value!r}")
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def projections(self) -> int:
        """How many Mahalanobis projections have moved the weights."""
        return self._ball.count if self._ball else 0

    @property
    def projection_seconds(self) -> float:
        """The time spent in those projections since this object was made."""
        return self._ball.seconds if self._ball else 0.0

    def scores(self, context: ArrayLike | None = None) -> Array:
        """The predicted utility of each of the n coordinates. Only their direction matters."""
        return self._scores(self._features(self._labels.draft().aligned(context)))

    def recommend(self, actions: Any, context: ArrayLike | None = None) -> Array:
        """The best of `actions` under the current scores. Changes nothing."""
        offer, scores = as_action_set(actions, self.n), self.scores(context)
        labels = self._labels.draft()
        labels.check(actions, offer, labels.aligned(context))
        if offer.signs is not None and not self.rounds:
            warn_of_a_prior(scores, offer.signs)
        return offer.argmax(clipped(scores, offer.signs))

    def learn(self, actions: Any, chosen: ArrayLike, context: ArrayLike | None = None) -> Array:
        """Play one round, and return what was recommended before `chosen` was seen.

        Args:
            actions: An action set, or a 2-D array with one candidate per row.
            chosen: The user's action, a member of `actions`.
            context: The round's context, if the model takes one.

        Raises:
            ValueError: An argument is bad. The message names it, and nothing has changed.
        """
        offer = self._fast_path(actions, chosen, context)
        if offer is not None:
            return self._round(offer, chosen, self._features(context))  # type: ignore[arg-type]
        offer, labels = as_action_set(actions, self.n), self._labels.draft()
        action = vector(offer._flat(chosen), self.n, "chosen")
        features = self._features(labels.aligned(context))
        labels.check(actions, offer, context, chosen)
        recommended = self._round(offer, action, features)
        self._labels.keep(labels)
        return recommended

    def _fast_path(self, actions: Any, chosen: Any, context: Any) -> ActionSet | None:
        """The round's action set if there is nothing to convert and no label to check, or None."""
        n = self.n
        if not (
            type(chosen) is ndarray
            and chosen.dtype is _FLOAT
            and chosen.ndim == 1
            and len(chosen) == n
            and (type(context) is ndarray or context is None)
        ):
            return None
        if type(actions) is TopM and actions.signs is None and actions.n == n:
            return actions  # its round is so cheap that the general checks below would show
        if not self.rounds:  # the first round checks the labels of a prior
            return None
        if type(actions) is ndarray or isinstance(actions, ActionSet):
            offer = as_action_set(actions, n)
            if offer._labels() is None:
                return offer
        return None

    def _round(self, actions: ActionSet, chosen: Array, features: Any) -> Array:
        """Recommend, and update on a mistake. `learn` has put the arguments in order."""
        scores, signs = self._scores(features), actions.signs
        used = scores
        if signs is not None:
            if not self.rounds:
                warn_of_a_prior(scores, signs)
            used = clipped(scores, signs)
        recommended = actions._best(used)
        if recommended.tobytes() != chosen.tobytes() and is_mistake(actions, recommended, chosen):
            residual = recommended - chosen
            if ddot(used, residual) < 0:  # the sign condition fails, if only by rounding
                _warn_if_inexact(used, recommended, chosen)
            if signs is not None:
                residual = trimmed(residual, scores, signs)
            self._update(residual, features)
            self.mistakes += 1
        if not self.rounds:
            self._after_first_round(features)
        self.rounds += 1
        return recommended

    def play(self, history: Iterable[Sequence[Any]]) -> Array:
        """Learn from each round of a log in turn, and return the recommendations, one per row.

        Args:
            history: For each round, `(actions, chosen)` or `(actions, chosen, context)`.

        Raises:
            ValueError: A round is bad. The message says which, and those before it are learned.

        >>> from corectron import CoRectron, TopM
        >>> CoRectron(2).play((TopM(2, 1), chosen) for chosen in [[1, 0], [1, 0]])
        array([[0., 1.],
               [1., 0.]])
        """
        advice = []
        for t, logged in enumerate(history):
            try:
                if not isinstance(logged, tuple | list) or len(logged) not in (2, 3):
                    raise ValueError("a round is (actions, chosen) or (actions, chosen, context)")
                advice.append(self.learn(*logged))
            except ValueError as error:
                raise ValueError(f"history[{t}]: {error} (any earlier round is learned)") from None
        return np.array(advice).reshape(len(advice), self.n)

    def save(self, path: archive.Path) -> None:
        """Write a file that `corectron.load` reads. An old file is replaced whole, or not at all.

        Raises:
            ValueError: The kernel, the learner's class or a remembered action set is your own.
        """
        archive.write(path, *self._file())

    def _file(self) -> tuple[archive.Header, dict[str, Array]]:
        """The header and the arrays of a saved file. Changes nothing."""
        return {"learner": self._describe()}, self._state() | self._deferred()

    def _restore(self, file: archive.Reader) -> None:
        """Read what `_file` wrote besides `_state`."""
        if file.has("deferred_0_base"):
            file.fill(self._deferred())

    def _deferred(self) -> dict[str, Array]:
        """The parts of each `DeferredRoot`. Saving only their sum would change later rounding."""
        return {
            f"deferred_{i}_{name}": part
            for i, root in enumerate(self._roots)
            for name, part in root.parts().items()
        }

    def _describe(self) -> archive.Header:
        """The learner's class, arguments, counters and labels, for a saved file's header."""
        kind = type(self)
        if not is_ours(kind):
            raise ValueError(
                f"{kind.__name__} cannot be saved: load knows only corectron's classes"
            )
        arguments = {}
        for name, default in parameters(kind).items():
            value = getattr(self, name)
            value = value.tolist() if isinstance(value, ndarray) else value
            if name not in archive.NEW_ARGUMENTS or value != default:
                arguments[name] = value
        counters = {name: getattr(self, name) for name in ("rounds", "mistakes", "projections")}
        labels = {"labels": self._labels.known} if self._labels.known else {}
        return {"class": kind.__name__, "arguments": arguments} | counters | labels

    @abstractmethod
    def _state(self) -> dict[str, Array]:
        """Views of the arrays that make up the state, under their names in a saved file."""

    @abstractmethod
    def _features(self, context: ArrayLike | None) -> Any:
        """Check the context, and compute what scoring and updating both need of it."""

    @abstractmethod
    def _scores(self, features: Any, w: Array | None = None) -> Array:
        """A new array of n scores, under the weights `w` if they are given."""

    def _update(self, residual: Array, features: Any) -> None:
        """Learn from a mistake. May raise ValueError only before it changes anything."""
        raise NotImplementedError

    def _after_first_round(self, features: Any) -> None:
        """Record what the first round fixes, such as the length of a context."""

    def _grown(self, n: int) -> Self:
        """This learner for longer actions, as if their new entries had been zero so far."""
        raise NotImplementedError

    def _copy_state_from(self, smaller: "Learner") -> None:
        """Take over the counters of a smaller learner, and its arrays as the corners of ours."""
        self.rounds, self.mistakes = smaller.rounds, smaller.mistakes
        ours = self._state()
        for name, array in smaller._state().items():
            ours[name][tuple(slice(size) for size in array.shape)] = array


def is_mistake(actions: ActionSet, recommended: Array, chosen: Array) -> bool:
    """Whether two actions differ by more than rounding. Refuses a `chosen` outside the set."""
    if not isfinite(ddot(chosen, chosen)):  # the fast path has not looked at its entries
        raise not_finite("chosen")
    if not actions.contains(chosen):
        raise ValueError(actions._not_a_member(chosen))
    return not actions.same(recommended, chosen)


def _warn_if_inexact(scores: Array, recommended: Array, chosen: Array) -> None:
    size = abs(scores) @ (abs(recommended) + abs(chosen))
    if scores @ (chosen - recommended) > 1e-9 * size:
        warnings.warn(
            "actions.argmax is not exact: chosen scores higher than its answer, so the sign "
            "condition fails and the paper's regret bound does not cover this run",
            RuntimeWarning,
            stacklevel=4,
        )
