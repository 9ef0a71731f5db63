"""Feasible sets. Each answers `argmax(scores)` and `contains(action)`."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot

from corectron._support.checks import Array, floats, integer, matrix, positive, vector

ROUNDING = 1e-12  # relative difference up to which two numbers are the same number

Signs = int | Array | None
Description = tuple[dict[str, Any], dict[str, Array]]  # a header for JSON, and finite arrays


class ActionSet:
    """What a learner needs of a set of actions in n dimensions.

    Attributes:
        n: The length of an action.
        signs: What is known of the true scores: −1 if none is positive, +1 if none is negative,
            and 0 or None if nothing is. One number for all coordinates, or one for each. Even
            correct signs can hurt: a learner then trims its residuals, and the B of the regret
            bound must cover the trimmed regret, which may far exceed the true one.
    """

    n: int
    signs: Signs = None

    def argmax(self, scores: ArrayLike) -> Array:
        """A new array holding a member with the largest inner product with `scores`."""
        return self._best(vector(self._flat(scores, "scores"), self.n, "scores"))

    def _best(self, scores: Array) -> Array:
        """`argmax` for scores known to be valid, such as a learner's own."""
        raise NotImplementedError

    def contains(self, action: ArrayLike) -> bool:
        """Whether `action` is a member, up to rounding."""
        raise NotImplementedError

    def same(self, a: Array, b: Array) -> bool:
        """Whether two members are one action, written with different rounding."""
        return not np.count_nonzero(abs(a - b) > ROUNDING * abs(a))

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        """An action or scores in this set's order, if it knows labels or another shape for them."""
        return chosen

    def _labels(self) -> list[Hashable] | None:
        """The labels of an action's entries, if the set has been given any."""
        return None

    def _not_a_member(self, chosen: Array) -> str:
        """The message for an action that `contains` has refused."""
        message = f"chosen is not a member of actions: {chosen}"
        # Short numbers such as 0.5 or 3 also fit in a float32, but are no sign of rounding.
        if _fits_in_bits(chosen, 24) and not _fits_in_bits(chosen, 12):
            message += "; it seems to have been rounded to float32, so compute it in float64"
        return message

    def _describe(self) -> Description:
        """What `corectron.oracles.restore` needs to build this set again."""
        name, signs = saved_name(self), known_signs(self.signs, self.n)
        header, arrays = self._parts()
        if isinstance(signs, np.ndarray):
            arrays["signs"] = signs
        elif signs != type(self).signs:
            header["signs"] = signs
        return {"class": name} | header, arrays

    def _parts(self) -> Description:
        """The subclass's own share of `_describe`."""
        raise NotImplementedError


class TopM(ActionSet):
    """Every choice of `m` items out of `n`, as a vector holding `scale` at the chosen items.

    Among equal scores the larger index wins.

    >>> TopM(4, 2).argmax([0.3, -1.0, 0.9, 0.1])
    array([1., 0., 1., 0.])
    """

    def __init__(self, n: int, m: int, scale: float = 1.0) -> None:
        self.n, self.m, self.scale = integer(n, "n"), integer(m, "m"), positive(scale, "scale")
        if m > n:
            raise ValueError(f"m must be at most n = {n}, got {m}")
        self._ascending = np.repeat([0.0, self.scale], [n - m, m])

    def __repr__(self) -> str:
        scale = "" if self.scale == 1 else f", scale={self.scale!r}"
        return f"{type(self).__name__}({self.n}, {self.m}{scale})"

    def _parts(self) -> Description:
        return {"n": self.n, "m": self.m, "scale": self.scale}, {}

    def _best(self, scores: Array) -> Array:
        action = np.empty(self.n)
        action[scores.argsort(-1, "stable")] = self._ascending
        return action

    def contains(self, action: ArrayLike) -> bool:
        x = floats(action, "action")
        if x.shape != (self.n,):
            return False
        entries = x.tolist()
        if entries.count(self.scale) == self.m and entries.count(0.0) == self.n - self.m:
            return True  # the usual case, at a fifth of the cost of the test below
        # Items are a whole `scale` apart, so even the rounding of float32 leaves no doubt.
        return bool((abs(np.sort(x) - self._ascending) <= 2**-24 * self.scale).all())

    def same(self, a: Array, b: Array) -> bool:
        return ddot(a, b) > (self.m - 0.5) * self.scale**2  # all m items are shared


class Candidates(ActionSet):
    """The rows of a 2-D array. Among equal scores the later row wins."""

    def __init__(self, rows: ArrayLike, n: int | None = None) -> None:
        self._rows = matrix(rows, n, "actions").copy(order="K")
        self.n = self._rows.shape[1]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(<{len(self._rows)} rows of {self.n}>)"

    def _parts(self) -> Description:
        return {}, {"rows": self._rows}

    def _grown(self, n: int) -> "Candidates":
        """The same rows, with zeros added to make n entries."""
        return Candidates(np.pad(self._rows, ((0, 0), (0, n - self.n))))

    def _best(self, scores: Array) -> Array:
        from_the_end = self._rows.dot(scores)[::-1].argmax()  # argmax takes the first of a tie
        return self._rows[-1 - from_the_end].copy()

    def contains(self, action: ArrayLike) -> bool:
        x = floats(action, "action")
        if x.shape != (self.n,):
            return False
        return bool((abs(self._rows - x) <= ROUNDING * abs(self._rows)).all(axis=1).any())


class _UsersOwn(ActionSet):
    """Wraps a user's own set. Its answers are checked, and it is handed only copies."""

    def __init__(self, actions: Any, n: int) -> None:
        self._actions, self.n = actions, n
        self.signs = known_signs(getattr(actions, "signs", None), n)

    def __repr__(self) -> str:
        return repr(self._actions)

    def _describe(self) -> Description:
        saved_name(self._actions)  # raises, unless this wraps one of our sets for its signs
        return self._actions._describe()

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        ours = isinstance(self._actions, ActionSet)
        return self._actions._flat(chosen, name) if ours else chosen

    def _labels(self) -> list[Hashable] | None:
        return self._actions._labels() if isinstance(self._actions, ActionSet) else None

    def _best(self, scores: Array) -> Array:
        best = self._actions.argmax(scores.copy())
        return vector(best, self.n, "the result of actions.argmax").copy()

    def contains(self, action: ArrayLike) -> bool:
        return bool(self._actions.contains(np.array(action)))

    def same(self, a: Array, b: Array) -> bool:
        return bool(getattr(self._actions, "same", super().same)(a.copy(), b.copy()))


def _fits_in_bits(values: Array, bits: int) -> bool:
    """Whether no value has more significant bits than this. A float32 has 24."""
    mantissas = np.frexp(values)[0]
    return not (mantissas * 2**bits % 1).any()


def is_our_set(actions: object) -> bool:
    """Whether a set's class is the package's own, and not a user's or a user's subclass."""
    return type(actions).__module__.startswith(("corectron.actions", "corectron.oracles."))


def saved_name(actions: object) -> str:
    """The name under which a set's class is saved, if it is one of ours."""
    name = type(actions).__name__
    if not is_our_set(actions):
        raise ValueError(
            f"the action set {name} cannot be saved: load knows only corectron's classes"
        )
    return name


def known_signs(signs: Any, n: int) -> Signs:
    """`signs` as None, an int or a new vector of n entries, each −1, 0 or +1."""
    if signs is None or (type(signs) is int and -1 <= signs <= 1):
        return signs
    values = floats(signs, "signs")
    valid = values.shape in ((), (n,)) and (values == np.sign(values)).all()
    if not valid or np.asarray(signs).dtype == bool:  # True would be read as +1
        raise ValueError(f"signs must be -1, 0 or +1, or {n} such numbers, got {signs!r:.60}")
    return values.copy() if values.ndim else int(values)


def opposes_signs(scores: Array, signs: int | Array) -> bool:
    """Whether the scores seem to lack a minus sign: most have the wrong one, and none the right."""
    agreement = scores * signs
    return bool(agreement.max() <= 0 and 2 * np.count_nonzero(agreement) > len(scores))


def as_action_set(actions: Any, n: int) -> ActionSet:
    """`actions` as a set that a learner can trust: its answers and its signs are valid."""
    if isinstance(actions, ActionSet):
        if actions.n != n:
            raise ValueError(f"actions have {actions.n} entries, but the learner has n = {n}")
        # A subclass with an argmax of its own needs the wrapper, and so do signs that must be
        # converted, such as a list.
        signs, our_argmax = actions.signs, type(actions).argmax is ActionSet.argmax
        if our_argmax and (signs is None or type(known_signs(signs, n)) is type(signs)):
            return actions
    if hasattr(actions, "argmax") and hasattr(actions, "contains"):
        return _UsersOwn(actions, n)
    if isinstance(actions, list | tuple) or hasattr(actions, "__array__"):
        return Candidates(actions, n)
    raise ValueError(
        "actions must be a 2-D array, or an object with argmax(scores) and contains(action); "
        f"got {type(actions).__name__}"
    )
