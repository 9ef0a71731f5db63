"""One set's rows as an action set, for speed without the checks that they have passed already."""

from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.actions import ActionSet


class Offer(ActionSet):
    """An action is one row. Among equal scores the later row wins.

    `picks` records the row of every answer, from which the model counts its hits.
    """

    rows: Array

    def __init__(self) -> None:
        self.picks: list[Any] = []

    def _best(self, scores: Array) -> Array:
        pick = len(self.rows) - 1 - int(self.rows.dot(scores)[::-1].argmax())
        self.picks.append(pick)
        return self.rows[pick]

    def contains(self, action: Any) -> bool:
        return True

    def same(self, a: Array, b: Array) -> bool:
        return False  # only rows that differ get here, as the learner first compares their bytes


class Basket(Offer):
    """An action is the sum of m rows."""

    m = 1

    def _best(self, scores: Array) -> Array:
        pick = self.rows.dot(scores).argsort(kind="stable")[-self.m :]
        self.picks.append(pick)
        return self.rows[np.sort(pick)].sum(axis=0)
