"""Linear and mixed-integer programs."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint
from scipy.sparse import vstack

from corectron._support.checks import Array, floats, integer, positive
from corectron.actions import ROUNDING, ActionSet, Description, known_signs
from corectron.oracles.axis import Axis
from corectron.oracles.constraints import (
    LARGEST,
    extremes,
    read_bounds,
    read_flags,
    read_rows,
    scaled,
)
from corectron.oracles.highs import INFINITY, Infeasible, solve

Box = tuple[Array, Array]

MAX_SPLITS = 1000  # how many of the solver's answers one argmax may set aside


class LinearProgram(ActionSet):
    """The x with A_ub x ≤ b_ub and A_eq x = b_eq, within bounds, some entries whole numbers.

    An infeasible or unbounded set is refused at once. Rows may be of any scale, but HiGHS works to
    absolute tolerances, and takes 1e20 for infinity, so choose units in which the actions are
    neither tiny nor huge. Arguments with pandas labels are aligned, and an action's entries are in
    the order of the first of them.

    Args:
        n: The length of an action.
        A_ub, b_ub, A_eq, b_eq: As in `scipy.optimize.linprog`. A sparse matrix stays sparse.
        bounds: One (lower, upper) pair for all entries, or one for each. None means no limit.
        integrality: Whether entries are whole numbers: one flag for all, or one for each.
        tolerance: Entries this close are the same, and a constraint may be missed by this much.
        time_limit: Seconds for one `argmax`. Running out is an error, never a guess.
        signs: −1 where the true score is known not to be positive, +1 where it is known not to
            be negative, and 0 elsewhere: one number for all entries, or one for each. Even
            correct signs can hurt: the regret bound then needs a larger B, as on the routes page.

    >>> sizes, room = [[2, 3, 4]], [6]
    >>> knapsack = LinearProgram(3, sizes, room, bounds=(0, 1), integrality=True)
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
        self.n, self.tolerance = integer(n, "n"), positive(tolerance, "tolerance")
        self.time_limit = None if time_limit is None else positive(time_limit, "time_limit")
        self._axis = axis = Axis()
        A, b = read_rows(A_ub, b_ub, self.n, "ub", axis)
        E, e = read_rows(A_eq, b_eq, self.n, "eq", axis)
        self._A, self._b, self._inequalities = vstack([A, E], "csr"), np.append(b, e), len(b)
        if _holds_pairs(bounds):
            bounds = axis.aligned(bounds, "bounds").to_numpy().tolist()
        lower, upper = read_bounds(bounds, self.n)
        self._whole = read_flags(axis.aligned(integrality, "integrality"), self.n)
        self.signs = known_signs(axis.aligned(signs, "signs"), self.n)
        # HiGHS goes wrong on an integer with a fractional bound.
        slack = min(self.tolerance, 1e-6)
        self._lower = np.where(self._whole, np.ceil(lower - slack), lower)
        self._upper = np.where(self._whole, np.floor(upper + slack), upper)
        if (self._lower > self._upper).any():
            raise ValueError("bounds are infeasible: no whole number lies between a pair of them")
        width = self._upper - self._lower
        self._tolerances = self.tolerance * np.where((width > 0) & (width < 1), width, 1)
        self._sizes = abs(self._A)
        self._whole_rows = self._find_whole_rows()
        self._scale_rows()
        if too_large := self._taken_for_infinity(excluding=True):
            raise ValueError(too_large)
        with self._explaining_failure():
            self._require_compact()

    def __repr__(self) -> str:
        rows = f"{self._inequalities} inequalities, {len(self._b) - self._inequalities} equations"
        return f"{type(self).__name__}({self.n}, <{rows}, {self._whole.sum()} whole entries>)"

    def _scale_rows(self) -> None:
        """Divide each row by a number that suits it to HiGHS's absolute tolerances."""
        least, greatest = extremes(self._A)
        size = np.where(greatest > 0, greatest, abs(self._b).clip(1e-9, 1))
        # A row of small numbers would lie wholly within an absolute tolerance.
        self._row_tolerances = self.tolerance * np.minimum(size, 1)
        # The greatest entry goes to between 1 and 2¹⁰, unless the least would fall below 2⁻²⁰,
        # towards the size at which HiGHS drops it. No entry is raised above 2³⁰ for that.
        divisors = np.where(size < 1, size, np.maximum(size / 2**10, 1))
        divisors = np.minimum(divisors, np.where(least > 0, least * 2**20, np.inf))
        divisors = np.maximum(divisors, np.minimum(size, 1) / 2**30)
        divisors = np.ldexp(0.5, np.frexp(divisors)[1])  # a power of two divides exactly
        if (wide := greatest / divisors >= LARGEST).any():
            raise ValueError(
                f"constraint {wide.argmax()} has entries from {least[wide][0]:g} to "
                f"{greatest[wide][0]:g}, a wider range than HiGHS takes; change the units"
            )
        with np.errstate(over="ignore"):
            upper = (self._b / divisors).clip(-INFINITY, INFINITY)
        lower = np.where(np.arange(len(upper)) < self._inequalities, -np.inf, upper)
        self._rows = LinearConstraint(scaled(self._A, divisors), lower, upper)

    def _find_whole_rows(self) -> np.ndarray:
        """Which rows multiply whole entries by whole numbers only, and so have an exact sum."""
        fractional = self._sizes.copy()
        fractional.data = (fractional.data % 1 != 0) | ~self._whole[fractional.indices]
        return fractional @ np.ones(self.n) == 0

    def _taken_for_infinity(self, excluding: bool) -> str:
        """A message about the first finite limit that HiGHS takes for infinity, if there is one.

        Such a limit is either `excluding` every action, as x ≥ 1e20 does, or is ignored.
        """
        lower, upper = np.append(self._lower, self._rows.lb), np.append(self._upper, self._rows.ub)
        for limits, inwards in [(lower, 1), (upper, -1)]:
            sizes = limits * (inwards if excluding else -inwards)
            for i in np.flatnonzero(np.isfinite(sizes) & (sizes >= INFINITY)):
                if (row := i - self.n) < 0:
                    what = f"bounds hold {limits[i]:g}"
                else:
                    name = "b_ub" if row < self._inequalities else "b_eq"
                    what = f"{name} holds {self._b[row]:g}"
                    if abs(self._b[row]) < INFINITY:
                        what += ", which passes 1e20 once its row is scaled to entries near 1"
                return f"{what}, and HiGHS takes 1e20 or more for infinity; change the units"
        return ""

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        """A limit that HiGHS ignores is harmless while others bind, so it is named only now."""
        try:
            yield
        except ValueError as error:
            ignored = self._taken_for_infinity(excluding=False)
            if not ignored or isinstance(error, Infeasible):
                raise
            cause = str(error).removeprefix("actions: ")
            raise ValueError(f"actions: {ignored}. Without that limit, {cause}") from None

    def _require_compact(self) -> None:
        """Refuse an infeasible or unbounded set now: a first round's zero scores would hide it."""
        box = (self._lower, self._upper)
        no_upper, no_lower = np.isinf(self._upper), np.isinf(self._lower)
        self._search(np.zeros(self.n))
        for j in np.flatnonzero(no_upper & no_lower):
            solve(np.eye(1, self.n, int(j))[0], self._rows, box, False, self.time_limit)
        # Each entry now has a limit on one side at least, so one solve can push all the other way.
        if (no_upper | no_lower).any():
            outwards = np.select([no_lower, no_upper], [-1.0, 1.0])
            solve(outwards, self._rows, box, False, self.time_limit)

    def _best(self, scores: Array) -> Array:
        with self._explaining_failure():
            return self._search(scores)

    def _search(self, scores: Array) -> Array:
        """HiGHS's answer, unless rounding it breaks a constraint. Then branch and bound.

        HiGHS takes 1 − 1e-6 for a whole number, and beside a weight of 1e9 that is a real gain.
        It errs only by allowing too much, so its optimum in a box bounds the true one. We split
        the box of the best answer so far at a whole entry, and solve each part.
        """
        deadline, order = monotonic() + (self.time_limit or np.inf), count()
        answers: list[tuple[float, int, Array, Box]] = []
        boxes = [(self._lower, self._upper)]
        for _ in range(MAX_SPLITS):
            for box in boxes:
                try:
                    x = solve(scores, self._rows, box, self._whole, max(deadline - monotonic(), 0))
                except Infeasible:
                    continue
                heappush(answers, (-scores.dot(x), -next(order), x, box))
            if not answers:
                raise Infeasible
            *_, x, box = heappop(answers)
            best = np.where(self._whole, x.round(), x) + 0.0  # adding zero turns −0.0 into 0.0
            if self.contains(best):
                return best
            broken = self._broken(best)
            splittable = self._whole & (box[0] < box[1])
            weight_in_broken = np.where(splittable, broken @ self._sizes, 0)
            if weight_in_broken.any():
                entry = (weight_in_broken * (abs(x - best) + ROUNDING)).argmax()
                boxes = list(_split(box, entry, best[entry]))
            elif (broken & (self._sizes @ ~self._whole == 0)).any():
                boxes = []  # the box fixes all that a broken row holds, so it has no member
            else:
                break  # no choice of the whole entries is to blame
        raise ValueError(
            "actions: the solver's answers miss a constraint by more than the tolerance. HiGHS "
            "resolves about six digits of a row: round its entries, or raise the tolerance"
        )

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        return self._axis.aligned(chosen, name)

    def _labels(self) -> list[Hashable] | None:
        return self._axis.labels

    def contains(self, action: ArrayLike) -> bool:
        given = floats(self._flat(action, "action"), "action")
        if given.shape != (self.n,) or not np.isfinite(given).all():
            return False
        x = np.where(self._whole, given.round(), given)
        return self.same(x.clip(self._lower, self._upper), given) and not self._broken(x).any()

    def _broken(self, x: Array) -> np.ndarray:
        """Which constraints x misses by more than the tolerance and rounding explain."""
        # Whole entries are exact once rounded, and so are sums of whole numbers up to 2⁵³.
        error = self._sizes @ np.where(self._whole, ROUNDING * abs(x), self._allowance(x))
        error[self._whole_rows & (error <= ROUNDING * 2**53)] = 0
        excess = self._A @ x - self._b
        excess[self._inequalities :] = abs(excess[self._inequalities :])
        return excess > self._row_tolerances + error

    def same(self, a: Array, b: Array) -> bool:
        return bool((abs(a - b) <= self._allowance(a)).all())

    def _allowance(self, x: Array) -> Array:
        """How far each entry may be off: the tolerance, and the rounding of a large fraction."""
        return self._tolerances + np.where(self._whole, 0, 1000 * ROUNDING * abs(x))

    def _parts(self) -> Description:
        names = ("n", "tolerance", "time_limit")
        header = {name: getattr(self, name) for name in names}
        bounds, entries = np.column_stack([self._lower, self._upper]), self._A.tocoo()
        arrays = {
            "entries": np.column_stack([entries.row, entries.col, entries.data]),
            "b": self._b,
            "bounds": np.where(np.isinf(bounds), 0.0, bounds),
            "unlimited": np.isinf(bounds).astype(float),
            "integrality": self._whole.astype(float),
        }
        return header | {"inequalities": self._inequalities}, arrays


def _holds_pairs(bounds: Any) -> bool:
    """Whether this is a DataFrame or a Series with a pair for each entry, not itself one pair."""
    return hasattr(bounds, "iloc") and len(bounds) > 0 and np.ndim(bounds.iloc[0]) == 1


def _split(box: Box, entry: Any, value: float) -> Iterator[Box]:
    """The parts of a box in which a whole entry is below, above and at a value."""
    least, most = box[0][entry], box[1][entry]
    for low, high in [(least, value - 1), (value + 1, most), (value, value)]:
        if low <= high:
            lower, upper = box[0].copy(), box[1].copy()
            lower[entry], upper[entry] = low, high
            yield lower, upper
