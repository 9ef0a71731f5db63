"""Finding the edge that each label of a Series names."""

import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

from corectron._support.labels import labels_of, order_of, reordered
from corectron.oracles.axis import Axis

END_COLUMNS = [("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"), ("start", "end")]
ID_NAME = re.compile("^id|id$|edge|link|name")

Labels = list[Any]


class EdgeLabels:
    """An edge is named by its row's label, by a column of ids, by its ends, or by those and a key.

    Args:
        pairs: The two ends of each edge.
        rows: The index of the edges' table, or a multigraph's (from, to, key), if there is one.
        columns: The table's columns and named index levels, under their names in lower case.

    Attributes:
        axis: Holds `rows`. Without those it takes the first labels that it cannot place.
    """

    def __init__(self, pairs: Labels, rows: Labels | None, columns: dict[str, Any]) -> None:
        self.axis, self._pairs, self._rows = Axis(rows), pairs, rows
        self._keys = list(columns["key"]) if "key" in columns else None
        self._ids: dict[str, Labels] = {}
        for name, column in columns.items():
            values = list(column)
            if values and (ID_NAME.search(name) or not isinstance(values[0], float)):
                with suppress(TypeError):  # a cell may hold a list
                    if len(set(values)) == len(values):
                        self._ids[name] = values

    def aligned(self, value: Any, name: str) -> Any:
        """`value` in the order of the edges. Anything without labels is left as it is."""
        given = labels_of(value)
        if given is None or len(given) != len(self._pairs):  # the wrong length is refused later
            return value
        index = getattr(value, "index", None)
        levels = [str(level).lower() for level in getattr(index, "names", []) if level is not None]
        if tuple(levels[1::-1]) in END_COLUMNS:  # labelled by (to, from)
            given = [(label[1], label[0], *label[2:]) for label in given]
        for labels, known in self._readings(given, levels):
            if labels == known:
                return value
            if order := order_of(labels, known):
                return reordered(value, order)

        says_nothing = len(set(given)) == 1 or (not levels and self._are_row_numbers(given))
        if self._rows is None and not self._look_like_ends(given):
            before, value = self.axis.labels, self.axis.aligned(value, name)
            if self.axis.labels != before and not says_nothing:
                warnings.warn(
                    f"the edges have no labels to match with those of {name}, whose order is "
                    "therefore taken for theirs. Give the edges as a table with the same index, "
                    "or pass .to_numpy()",
                    UserWarning,
                    stacklevel=4,
                )
            return value
        if says_nothing:
            return value
        raise ValueError(
            f"the labels of {name} are {given!r:.80}, and they do not name each edge once. Label "
            "it by the index of the edges' table or by a column of ids in it, by (from, to), or "
            "for parallel edges by (from, to, key) with a column 'key' in the table; or pass "
            ".to_numpy() to have it read by position"
        )

    def _readings(self, given: Labels, levels: list[str]) -> Iterator[tuple[Labels, Labels]]:
        """The given labels and the edges' own, in each sense that they may have, likeliest first.

        `levels` holds the names of the given index.
        """
        if len(levels) == 1 and levels[0] in self._ids:
            yield given, self._ids[levels[0]]
            return
        if self._look_like_ends(given):
            yield from self._readings_as_ends(given, levels)
        positions = list(range(len(given)))
        # Ids that have a name of their own are no row numbers, even if they run from 0 to n − 1.
        if self._rows is not None and not (levels and self._rows == positions != given):
            yield given, self._rows
        if given != positions:
            for column, ids in self._ids.items():
                if ID_NAME.search(column):
                    yield given, ids

    def _readings_as_ends(
        self, given: Labels, levels: list[str]
    ) -> Iterator[tuple[Labels, Labels]]:
        if len(given[0]) == 2 or len(set(self._pairs)) == len(self._pairs):
            yield [label[:2] for label in given], self._pairs
        elif keys := self._ids.get(levels[-1] if levels else "") or self._keys:
            yield given, [(*pair, key) for pair, key in zip(self._pairs, keys, strict=True)]
        elif given == _with_counted_keys(self._pairs):  # any other order would be a guess
            yield given, given

    def _look_like_ends(self, given: Labels) -> bool:
        """Whether all labels are pairs or triples, and some edge has the ends that one names."""
        if not all(type(label) is tuple and len(label) in (2, 3) for label in given):
            return False
        named = {ends for label in given for ends in (label[:2], label[1::-1])}
        return not named.isdisjoint(self._pairs)

    def _are_row_numbers(self, given: Labels) -> bool:
        """Whether the labels count up, as those of a fresh Series or a long table's slice do."""
        if not all(type(label) is int for label in given):
            return False
        steps = {b - a for a, b in pairwise(given)}
        return steps == {1} or (min(steps) > 0 and set(given).isdisjoint(self._rows or ()))


def _with_counted_keys(pairs: Labels) -> Labels:
    """(from, to, key) as networkx numbers parallel edges: from 0, in their order."""
    seen: Counter[Hashable] = Counter()
    triples = []
    for pair in pairs:
        triples.append((*pair, seen[pair]))
        seen[pair] += 1
    return triples
