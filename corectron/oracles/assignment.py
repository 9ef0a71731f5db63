"""Assignments of rows to columns."""

from collections.abc import Hashable
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from corectron._support.checks import Array, floats, integer, matrix
from corectron.actions import Description
from corectron.oracles.axis import Axis
from corectron.oracles.highs import normalised
from corectron.oracles.zero_one import ZeroOne


class Assignment(ZeroOne):
    """One-to-one matchings that use up the rows or the columns, whichever are fewer.

    An action is a rows × columns matrix of zeros and ones, flattened row by row. A user's
    choice, or scores, may also be given as a matrix. A DataFrame is aligned with `allowed`.

    Args:
        rows: How many rows, such as workers.
        columns: How many columns, such as jobs. The default is `rows`.
        allowed: A rows × columns array that is False for the pairs that are ruled out.

    >>> Assignment(2).argmax([1, 3, 2, 3])
    array([0., 1., 1., 0.])
    """

    def __init__(
        self, rows: int, columns: int | None = None, *, allowed: ArrayLike | None = None
    ) -> None:
        self.shape = (
            integer(rows, "rows"),
            integer(rows if columns is None else columns, "columns"),
        )
        self.n = self.shape[0] * self.shape[1]
        self._row_axis, self._column_axis, self._axis = Axis(), Axis(), Axis()
        allowed = self._aligned(allowed, "allowed")
        self._allowed = (
            matrix(np.ones(self.shape) if allowed is None else allowed, None, "allowed") != 0
        )
        if self._allowed.shape != self.shape:
            raise ValueError(f"allowed must have shape {self.shape}, got {self._allowed.shape}")
        try:
            self._best(np.zeros(self.n))
        except ValueError:
            raise ValueError("the set is infeasible: allowed leaves no full assignment") from None

    def _best(self, scores: Array) -> Array:
        costs = np.where(self._allowed, -normalised(scores).reshape(self.shape), np.inf)
        action = np.zeros(self.shape)
        action[linear_sum_assignment(costs)] = 1
        return action.ravel()

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        if hasattr(chosen, "iloc") and chosen.ndim == 1:
            if chosen.index.nlevels == 2 and (pairs := self._labels()):  # a stacked table
                return Axis(pairs).aligned(chosen, name)
            return self._axis.aligned(chosen, name)
        given = floats(self._aligned(chosen, name), name)
        # `contains`, which asks about an "action", answers False to a wrong shape.
        if given.ndim == 2 and given.shape != self.shape and name != "action":
            raise ValueError(
                f"{name} must have shape {self.shape} or ({self.n},), got {given.shape}"
            )
        return given.ravel() if given.shape == self.shape else chosen

    def _labels(self) -> list[Hashable] | None:
        rows, columns = self._row_axis.labels, self._column_axis.labels
        return list(product(rows, columns)) if rows and columns else self._axis.labels

    def _aligned(self, table: Any, name: str) -> Any:
        return self._column_axis.aligned(self._row_axis.aligned(table, name), name, axis=1)

    def __repr__(self) -> str:
        limited = "" if self._allowed.all() else f", allowed=<{self._allowed.sum()} pairs>"
        return f"{type(self).__name__}({self.shape[0]}, {self.shape[1]}{limited})"

    def _parts(self) -> Description:
        return {}, {"allowed": self._allowed.astype(float)}

    def _allows(self, used: np.ndarray) -> bool:
        pairs = used.reshape(self.shape)
        once = pairs.sum(axis=0).max() == pairs.sum(axis=1).max() == 1
        return bool(once and pairs.sum() == min(self.shape) and self._allowed[pairs].all())
