"""Linear and mixed-integer programs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import issparse

from corectron._validate import Array, floats, matrix, positive, vector, whole
from corectron.actions import ROUNDING, ActionSet, known_signs
from corectron.oracles.highs import maximise


class LinearProgram(ActionSet):
    """The x with A_ub x ≤ b_ub and A_eq x = b_eq, within bounds, some entries whole numbers.

    An infeasible or unbounded set is refused at once. HiGHS works to absolute tolerances, so
    choose units in which the actions are not tiny.

    Args:
        n: The length of an action.
        A_ub, b_ub, A_eq, b_eq: As in `scipy.optimize.linprog`.
        bounds: One (lower, upper) pair for all entries, or one for each. None means no limit.
        integrality: Whether entries are whole numbers: one flag for all, or one for each.
        tolerance: Entries this close are the same, and a constraint may be missed by this much.
        time_limit: Seconds for one solve. Running out is an error, never a guess.
        signs: −1 where the true score is known not to be positive, +1 where it is known not to
            be negative, and 0 elsewhere: one number for all entries, or one for each.

    >>> knapsack = LinearProgram(3, [[2, 3, 4]], [6], bounds=(0, 1), integrality=True)
    >>> knapsack.argmax([3, 4, 5])
    array([1., 0., 1.])
    """

    def __init__(
        self,
        n: int,
        A_ub: ArrayLike | None = None,
        b_ub: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
        *,
        bounds: Any = (0, None),
        integrality: Any = False,
        tolerance: float = 1e-6,
        time_limit: float | None = None,
        signs: ArrayLike | None = None,
    ) -> None:
        self.n, self.tolerance = whole(n, "n"), positive(tolerance, "tolerance")
        self.time_limit = None if time_limit is None else positive(time_limit, "time_limit")
        self.signs = known_signs(signs, self.n)
        (A, b), (E, e) = _rows(A_ub, b_ub, n, "ub"), _rows(A_eq, b_eq, n, "eq")
        self._rows = LinearConstraint(np.vstack([A, E]), np.append(b - np.inf, e), np.append(b, e))
        self._bounds, self._whole = _bounds(bounds, n), _flags(integrality, n)
        width = self._bounds.ub - self._bounds.lb
        self._tolerances = self.tolerance * np.where((width > 0) & (width < 1), width, 1)
        self._require_compact()

    def _require_compact(self) -> None:
        """Zero scores, as in a first round, would hide an unbounded direction."""
        maximise(np.zeros(self.n), self._rows, self._bounds, self._whole, self.time_limit)
        up, down = np.isinf(self._bounds.ub) * 1.0, np.isinf(self._bounds.lb) * 1.0
        # With every free entry bounded above, one direction tests all the other open ends.
        free = [np.eye(1, self.n, int(j))[0] for j in np.flatnonzero(up * down)]
        for direction in [*free, up * (1 - down) - down] if (up + down).any() else []:
            maximise(direction, self._rows, self._bounds, False, self.time_limit)

    def _best(self, scores: Array) -> Array:
        best = maximise(scores, self._rows, self._bounds, self._whole, self.time_limit)
        if not self.contains(best):
            raise ValueError(
                "actions: the solver's answer misses a constraint by more than the tolerance; "
                "the constraints may be badly scaled"
            )
        return best

    def contains(self, action: ArrayLike) -> bool:
        given = floats(action, "action")
        if given.shape != (self.n,) or not np.isfinite(given).all():
            return False
        x = np.where(self._whole, given.round(), given)
        if not self.same(x.clip(self._bounds.lb, self._bounds.ub), given):
            return False
        # Whole entries are exact once rounded, so only the others add to a row's allowance.
        error = np.where(self._whole, ROUNDING * abs(x), self._allowance(x))
        rows, allowance = self._rows.A @ x, self.tolerance + abs(self._rows.A) @ error
        return bool(
            ((self._rows.lb - allowance <= rows) & (rows <= self._rows.ub + allowance)).all()
        )

    def same(self, a: Array, b: Array) -> bool:
        return bool((abs(a - b) <= self._allowance(a)).all())

    def _allowance(self, x: Array) -> Array:
        return self._tolerances + 1000 * ROUNDING * abs(x) * ~self._whole


def _rows(A: Any, b: Any, n: int, kind: str) -> tuple[Array, Array]:
    if A is None and b is None:
        return np.empty((0, n)), np.empty(0)
    A = matrix(A.toarray() if issparse(A) else A, n, f"A_{kind}")
    b, largest = vector(b, len(A), f"b_{kind}"), abs(A).max(axis=1)
    # A row of small numbers would lie wholly within the solver's tolerance.
    scale = np.where((largest > 0) & (largest < 1), largest, 1)
    return A / scale[:, None], b / scale


def _bounds(bounds: Any, n: int) -> Bounds:
    try:
        pairs = np.broadcast_to(np.array(bounds, dtype=object), (n, 2))
        limits = np.where(np.vectorize(lambda x: x is None)(pairs), [-np.inf, np.inf], pairs)
        lower, upper = limits.astype(float).T
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be one (lower, upper) pair, or {n} of them") from None
    if np.ndim(bounds) == 0 or not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError("bounds are infeasible: each must be a pair with lower ≤ upper")
    return Bounds(lower, upper)


def _flags(integrality: Any, n: int) -> np.ndarray:
    flags = floats(integrality, "integrality")
    if flags.shape not in ((), (n,)) or not np.isin(flags, (0, 1)).all():
        raise ValueError(f"integrality must be True or False, or {n} such flags")
    return np.broadcast_to(flags == 1, n).copy()
