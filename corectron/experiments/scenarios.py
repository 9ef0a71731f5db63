"""What is played: the paper's two scenarios, and three whose offers change in every round."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from corectron._support.checks import Array, floats, integer, positive
from corectron.actions import ActionSet, TopM
from corectron.kernels import RBF

Scores = Callable[[None], Array]


@dataclass(frozen=True)
class Scenario:
    """Choose m of n items in each of `horizon` rounds, given a context of p numbers.

    Utilities are linear in the context, or with a `bandwidth` a sum of RBF bumps at `centres`
    points. Either way the true preference has norm 1. An action is 0 for an item left out and
    `actions.scale` for one taken, which is 1/√10 at the paper's sizes.
    """

    horizon: int = 10_000
    bandwidth: float | None = None
    n: int = 10
    m: int = 5
    p: int = 10
    centres: int = 16

    def __post_init__(self) -> None:
        for name in ("horizon", "n", "m", "p", "centres"):
            object.__setattr__(self, name, integer(getattr(self, name), name))
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", positive(self.bandwidth, "bandwidth"))
        if self.m >= self.n:
            raise ValueError(f"m must be less than n = {self.n} to leave a choice, got {self.m}")

    def __eq__(self, other: object) -> bool:
        """Equal scenarios share their runs. A subclass may hold more than these fields."""
        if type(self) is not Scenario or type(other) is not Scenario:
            return self is other
        return all(getattr(self, f.name) == getattr(other, f.name) for f in fields(self))

    @cached_property
    def actions(self) -> TopM:
        """Scaled to diameter 1, which is 1/√10 at the paper's sizes."""
        return TopM(self.n, self.m, scale=1 / np.sqrt(2 * min(self.m, self.n - self.m)))

    def draw(self, seed: int) -> tuple[Array, Array]:
        """The contexts (T × p) and the true utilities (T × n), in the author's order of draws."""
        rng = np.random.default_rng(seed)
        if self.bandwidth is None:
            U = rng.standard_normal((self.n, self.p))
            contexts = _in_unit_ball(rng, self.horizon, self.p)
            return contexts, contexts @ (U / np.linalg.norm(U)).T
        kernel = RBF(self.bandwidth)
        centres = _in_unit_ball(rng, self.centres, self.p)
        A = rng.standard_normal((self.centres, self.n))
        K = np.array([kernel.against(centre, centres) for centre in centres])
        A /= np.sqrt(np.trace(A.T @ K @ A))
        contexts = _in_unit_ball(rng, self.horizon, self.p)
        return contexts, np.array([kernel.against(centre, contexts) for centre in centres]).T @ A


def _in_unit_ball(rng: np.random.Generator, count: int, p: int) -> Array:
    points = rng.standard_normal((count, p))
    return points / np.maximum(1.0, np.linalg.norm(points, axis=1, keepdims=True))


@dataclass(frozen=True)
class Knapsack:
    """A customer with fixed utilities for n goods meets new prices and a new budget in every round.

    An action buys any part of each good, where the whole counts as 1/√n, so residuals have length
    at most 1. The utilities are positive and have norm 1. Each price is uniform from 1 to 10, and
    the budget is 10% to 90% of the price of everything.
    """

    horizon: int = 500
    n: int = 20
    p = 1

    def __post_init__(self) -> None:
        integer(self.horizon, "horizon")
        integer(self.n, "n", least=2)

    def rounds(
        self, seed: int, scores: Scores | None = None
    ) -> Iterator[tuple["Affordable", None, Array]]:
        """For each round, what the customer can afford, no context, and the utilities."""
        rng = np.random.default_rng([seed, 1])
        utilities = _unit(rng.uniform(1, 10, self.n))
        for _ in range(self.horizon):
            prices = rng.uniform(1, 10, self.n)
            yield Affordable(prices, rng.uniform(0.1, 0.9) * prices.sum()), None, utilities


class Affordable(ActionSet):
    """Every basket of divisible goods that costs at most `budget`. A whole good counts as 1/√n."""

    def __init__(self, prices: Array, budget: float) -> None:
        self.n, self.prices, self.budget = len(prices), prices, budget

    def _best(self, scores: Array) -> Array:
        """Buy in order of score per price, until the money or the goods worth having run out."""
        order = (-scores / self.prices).argsort(kind="stable")[: np.count_nonzero(scores > 0)]
        whole = self.prices[order].cumsum().searchsorted(self.budget)
        shares = np.zeros(self.n)
        shares[order[:whole]] = 1
        if whole < len(order):
            # The running sum would round differently for each order of the same goods.
            change = self.budget - self.prices @ shares
            shares[order[whole]] = change / self.prices[order[whole]]
        return shares / self.n**0.5

    def contains(self, action: ArrayLike) -> bool:
        shares, slack = floats(action, "action") * self.n**0.5, 1e-6  # enough for a float32
        if shares.shape != (self.n,):
            return False
        in_stock = shares.min() >= -slack and shares.max() <= 1 + slack
        return bool(in_stock and self.prices @ shares <= self.budget * (1 + slack))


@dataclass(frozen=True)
class Commute:
    """A driver with a fixed cost for each street makes a new trip in every round.

    The town is a grid of `side` × `side` junctions, with n = 2·side·(side − 1) streets. The offer
    is an array of all the routes that never turn away from the destination. A route is 0 for a
    street left out, and 1/√(4·(side − 1)) for one taken, so residuals have length at most 1. The
    utilities are minus the costs, and have norm 1. No learner is told their sign.
    """

    horizon: int = 500
    side: int = 5
    p = 1

    def __post_init__(self) -> None:
        integer(self.horizon, "horizon")
        if integer(self.side, "side", least=2) > 8:
            raise ValueError(f"side must be at most 8, as every route is listed, got {self.side}")

    @property
    def n(self) -> int:
        """The number of streets."""
        return 2 * self.side * (self.side - 1)

    def rounds(
        self, seed: int, scores: Scores | None = None
    ) -> Iterator[tuple[Array, None, Array]]:
        """For each round, the routes of one trip, no context, and the utilities."""
        rng = np.random.default_rng([seed, 1])
        utilities = -_unit(rng.uniform(1, 10, self.n))
        routes_of = cache(self._routes)
        for _ in range(self.horizon):
            # The two ends share no row and no column, so that there is a choice.
            top, bottom = sorted(rng.permutation(self.side)[:2].tolist())
            start, end = rng.permutation(self.side)[:2].tolist()
            yield routes_of(top, start, bottom, end).copy(), None, utilities

    def _routes(self, top: int, start: int, bottom: int, end: int) -> Array:
        """The routes from row `top` and column `start` to row `bottom` and column `end`."""
        steps, sideways = bottom - top + abs(end - start), 1 if end > start else -1
        routes = []
        for downward in combinations(range(steps), bottom - top):
            down = np.zeros((self.side - 1, self.side))
            across = np.zeros((self.side, self.side - 1))
            row, column = top, start
            for step in range(steps):
                if step in downward:
                    down[row, column] = 1
                    row += 1
                else:
                    across[row, min(column, column + sideways)] = 1
                    column += sideways
            routes.append(np.append(down, across))
        return np.array(routes) / np.sqrt(4 * (self.side - 1))


@dataclass(frozen=True)
class Adversary:
    """Offers two opposite actions, g/2 and −g/2, for a unit vector g that it picks in every round.

    The utilities are a random unit vector of n numbers. `offers` says how g is picked:

    - "ties": at right angles to the learner's scores, where the user cares most, and then tilted
      by 10⁻⁹ so that the learner prefers the wrong action.
    - "lull": at random in the first n/2 coordinates for half of the rounds, and then as for "ties".
    - "easy": at random, with no look at the learner.
    """

    horizon: int = 1000
    n: int = 20
    offers: str = "ties"
    p = 1

    def __post_init__(self) -> None:
        integer(self.horizon, "horizon")
        integer(self.n, "n", least=2)
        if self.offers not in ("ties", "lull", "easy"):
            raise ValueError(f'offers must be "ties", "lull" or "easy", got {self.offers!r}')

    def rounds(self, seed: int, scores: Scores) -> Iterator[tuple[Array, None, Array]]:
        """For each round, an array of the two actions, no context, and the utilities."""
        rng = np.random.default_rng([seed, 1])
        utilities = _unit(rng.standard_normal(self.n))
        quiet_rounds = {"ties": 0, "lull": self.horizon // 2, "easy": self.horizon}[self.offers]
        for t in range(self.horizon):
            g = rng.standard_normal(self.n)
            if t < quiet_rounds:
                if self.offers == "lull":
                    g[self.n // 2 :] = 0
                pair = np.outer([0.5, -0.5], _unit(g))
            else:
                pair = near_tie(scores(None), utilities, g)
            # In a fixed order, a learner with zero scores could win every tie by luck.
            yield pair if rng.random() < 0.5 else pair[::-1], None, utilities


def near_tie(scores: Array, wish: Array, spare: Array) -> Array:
    """Two opposite actions that the learner can barely tell apart, and the user can.

    The user, maximising `wish`, takes the first, and the learner just prefers the second. The
    random vector `spare` supplies a direction where the scores are zero, or exactly right.
    """
    favoured = _unit(scores if scores.any() else spare)
    x = _unit(wish) + 1e-7 * spare
    for _ in range(2):  # the second pass removes what rounding left of the first
        x = _unit(x - (x @ favoured) * favoured)
    return np.outer([0.5, -0.5], x - 1e-9 * favoured)


def _unit(v: Array) -> Array:
    return v / (math.sqrt(v.dot(v)) or 1)
