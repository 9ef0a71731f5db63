"""The costs of Table 1, counted in arithmetic operations, which no machine or load can change.

Each recipe uses nothing but +, −, ×, ÷ and powers, so it also runs on numbers that keep a tally.
"""

from collections.abc import Callable
from functools import cache
from math import factorial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corectron._support.checks import Array


def rank_one(A_inv: Array, zeta: Array, g: Array) -> Array:
    """CoRectron's next weights, by the Sherman–Morrison formula."""
    h = A_inv @ g
    A_inv = A_inv - np.outer(h, h / (1 + g @ h))
    return -(A_inv @ (zeta + g))


def forward(L: Array, b: Array) -> Array:
    """Solve L x = b for a lower triangle, from the top row down."""
    x = b.copy()
    for i in range(len(b)):
        x[i] = (b[i] - L[i, :i] @ x[:i]) / L[i, i]
    return x


def solve(L: Array, b: Array) -> Array:
    """Solve L Lᵀ x = b. With its rows and columns reversed, Lᵀ is a lower triangle too."""
    return forward(L.T[::-1, ::-1], forward(L, b)[::-1])[::-1]


def new_row(L: Array, column: Array) -> Array:
    """The row that a Cholesky factor gains when its matrix gains a column."""
    y = forward(L, column[:-1])
    return np.append(y, (column[-1] - y @ y) ** 0.5)


def kernel_round(L: Array, column: Array, ones: Array) -> Array:
    """The coefficients (K + λI)⁻¹ 1, from the last round's factor."""
    L = np.pad(L, (0, 1))
    L[-1] = new_row(L[:-1, :-1], column)
    return solve(L, ones)


def cholesky(M: Array) -> Array:
    L = np.zeros_like(M)
    for i in range(len(M)):
        L[i, : i + 1] = new_row(L[:i, :i], M[i, : i + 1])
    return L


def projection(A: Array, y: Array, steps: int = 5) -> Array:
    """w = (A + θI)⁻¹ A y, with Newton's method finding θ so that ‖w‖ = 1."""
    theta: Any = 0.0
    Ay = A @ y
    for _ in range(steps):
        L = cholesky(A + theta * np.eye(len(y)))
        w = solve(L, Ay)
        q = forward(L, w)
        theta = theta + ((w @ w) ** 0.5 - 1) * (w @ w) / (q @ q)
    return w


def tallied(recipe: Callable[..., Array], *arguments: ArrayLike) -> tuple[Array, int]:
    """What the recipe returns, and how many operations it took."""
    total = 0

    def counting(name: str) -> Callable[..., Any]:
        def operate(a: float, b: Any) -> Any:
            nonlocal total
            result = getattr(float, name)(a, b)
            if result is NotImplemented:  # b is an array: NumPy will retry entry by entry
                return result
            total += 1
            return Tallying(result)

        return operate

    class Tallying(float):
        """A float that adds 1 to the total in each arithmetic operation."""

    for operator in ("add", "sub", "mul", "truediv", "pow"):
        for name in (f"__{operator}__", f"__r{operator}__"):
            setattr(Tallying, name, counting(name))
    as_tallying = np.frompyfunc(Tallying, 1, 1)
    result = recipe(*map(as_tallying, arguments))
    return result.astype(float), total


def example(recipe: Callable[..., Array], size: int) -> tuple[Any, ...]:
    """Arguments of this size. The counts do not depend on their values."""
    rng = np.random.default_rng(0)
    G, (v, g) = rng.standard_normal((size, size)), rng.standard_normal((2, size))
    A = np.eye(size) + G @ G.T / size
    if recipe is kernel_round:
        return np.linalg.cholesky(A[:-1, :-1]), A[-1], np.ones(size)
    if recipe is projection:
        return A, 1.5 * v / np.linalg.norm(v)
    return np.linalg.inv(A), v, g


@cache
def operations(recipe: Callable[..., Array], size: int) -> int:
    return tallied(recipe, *example(recipe, size))[1]


def leading_term(recipe: Callable[..., Array]) -> tuple[float, int]:
    """(a, k), where the count at size d is a dᵏ plus lower powers.

    The count is a polynomial, so its k-th differences are constant. Nothing is fitted.
    """
    differences = np.array([operations(recipe, size) for size in range(2, 10)])
    power = 0
    while np.ptp(differences):
        differences, power = np.diff(differences), power + 1
    return differences[0] / factorial(power), power
