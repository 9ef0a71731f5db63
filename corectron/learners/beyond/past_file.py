"""Remembered rounds as they stand in a saved file, where whatever repeats is stored once."""

import hashlib
import json
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from corectron import oracles
from corectron._support.archive import Damaged, Header, Reader
from corectron._support.checks import Array
from corectron.actions import Description
from corectron.learners.beyond.past import Past

ARRAYS = ("past_rounds", "past_chosen", "past_contexts", "past_sets")


class _Distinct:
    """Distinct things, each a header and some arrays. All the numbers go into one long array."""

    def __init__(self) -> None:
        self.entries: list[Header] = []
        self.numbers: list[Array] = []
        self._by_identity: dict[int, int] = {}
        self._by_content: dict[bytes, int] = {}

    def place(self, thing: Any, describe: Callable[[Any], Description]) -> int:
        """The number of a thing's entry, which is added unless an equal one is there."""
        if id(thing) not in self._by_identity:
            header, arrays = describe(thing)
            entry = {"header": header, "shapes": {name: a.shape for name, a in arrays.items()}}
            flat = [np.ravel(array).astype(float, copy=False) for array in arrays.values()]
            digest = hashlib.sha256(b"".join([json.dumps(entry).encode(), *map(bytes, flat)]))
            place = self._by_content.setdefault(digest.digest(), len(self.entries))
            if place == len(self.entries):
                self.entries.append(entry)
                self.numbers += flat
            self._by_identity[id(thing)] = place
        return self._by_identity[id(thing)]


def pack(past: Past) -> tuple[list[Header], dict[str, Array]]:
    """The distinct action sets' headers, and the arrays. book/saving.md has the layout."""
    sets, contexts = _Distinct(), _Distinct()

    def describe(actions: Any) -> Description:
        header, arrays = actions._describe()
        if roads := getattr(actions, "roads", None):  # trips share one entry for their network
            header["roads"] = sets.place(roads, lambda roads: roads._describe())
        return header, arrays

    table, entries = [], [np.empty((0, 2))]
    for actions, chosen, context in past.at(range(len(past))):
        places = np.flatnonzero(chosen)
        entries.append(np.column_stack([places, chosen[places]]))
        row = -1 if context is None else contexts.place(context, lambda z: ({}, {"z": z}))
        table.append([sets.place(actions, describe), row, len(places)])
    arrays = (
        np.array(table, float).reshape(-1, 3),
        np.concatenate(entries),
        np.array(contexts.numbers, float),
        np.concatenate([[], *sets.numbers]),
    )
    return sets.entries, dict(zip(ARRAYS, arrays, strict=True))


def unpack(file: Reader, past: Past, context_shape: tuple[int, ...] | None) -> None:
    """Fill an empty `past` with the rounds that `pack` wrote."""
    table, entries, contexts, numbers = map(file.array, ARRAYS)
    rounds = []
    try:
        sets = _sets(file.header["past"], numbers)
        contexts = contexts.reshape(len(contexts), *(context_shape or ()))
        for place, row, count in table.astype(int).tolist():
            (places, values), entries = entries[:count].T, entries[count:]
            outside = (places < 0) | (places >= past.n)
            if sets[place].n != past.n or len(places) != count or outside.any():
                raise ValueError("a round does not fit the learner")
            context = None if context_shape is None else contexts[row]
            rounds.append((sets[place], places.astype(int), values, context))
    except (IndexError, ValueError) as error:
        raise Damaged(f"the remembered rounds cannot be read: {error}") from None
    for actions, places, values, context in rounds:
        past.keep(past.copied(actions, past.dense(places, values), context))


def _sets(entries: list[Header], numbers: Array) -> list[Any]:
    built: list[Any] = []
    for entry in entries:
        header, arrays = dict(entry["header"]), {}
        for name, shape in entry["shapes"].items():
            arrays[name], numbers = numbers[: prod(shape)].reshape(shape), numbers[prod(shape) :]
        roads = built[header.pop("roads")] if "roads" in header else None
        built.append(oracles.restore(header, arrays, roads=roads))
    return built
