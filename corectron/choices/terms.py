"""From sets to actions: one coordinate, or term, for each number, level and item."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from corectron._validate import Array
from corectron.choices.cells import Labels, key
from corectron.choices.sets import Sets

Term = tuple[str | None, str | None]  # (feature, None), (feature, level) or (None, item)


def terms_of(sets: Sets, constants: bool) -> list[Term]:
    """The numeric features, then the levels and the items that occur, in a fixed order."""
    terms: list[Term] = [
        (name, None) for name, x in sets.features.items() if not isinstance(x, Labels)
    ]
    for name, (codes, spellings) in _labelled(sets, constants).items():
        met = sorted((spellings[code] for code in np.unique(codes[codes >= 0])), key=key)
        terms += [(name, level) for level in met]
    return terms


def numeric(terms: list[Term]) -> dict[int, str]:
    """The position and the name of each numeric feature."""
    return {j: str(name) for j, (name, level) in enumerate(terms) if level is None}


def designs(sets: Sets, terms: list[Term], constants: bool, scales: Array) -> Iterator[Array]:
    """Each set's actions, built a block at a time. `scales` has a column per numeric term."""
    position = {identity(term): j for j, term in enumerate(terms)}
    values = {j: relative(sets, sets.features[name]) for j, name in numeric(terms).items()}
    ones = [
        np.array([*(position.get((name, key(x)), -1) for x in levels.spellings), -1])[levels.codes]
        for name, levels in _labelled(sets, constants).items()
    ]
    bounds = np.append(sets.starts, sets.sizes.sum())
    step = max(1, 500_000 // (len(terms) * int(sets.sizes.max())))
    for first in range(0, len(sets.sizes), step):
        edges = bounds[first : first + step + 1]
        rows, block = (
            slice(edges[0], edges[-1]),
            np.zeros((edges[-1] - edges[0], len(terms))),
        )
        for j, scale in zip(values, scales[first : first + step].T, strict=True):
            block[:, j] = values[j][rows] / scale.repeat(np.diff(edges))
        for places in ones:
            met = np.flatnonzero(places[rows] >= 0)
            block[met, places[rows][met]] = 1
        cuts = (edges - edges[0]).tolist()
        yield from map(block.__getitem__, map(slice, cuts, cuts[1:]))


def _labelled(sets: Sets, constants: bool) -> dict[str | None, Labels]:
    text: dict[str | None, Labels] = {
        n: x for n, x in sets.features.items() if isinstance(x, Labels)
    }
    return text | {None: sets.items} if constants else text


def identity(term: Term) -> Term:
    return term[0], term[1] and key(term[1])


def relative(sets: Sets, values: Any) -> Array:
    """Only differences within a set matter, and this makes a constant exactly zero."""
    return values - values[sets.starts].repeat(sets.sizes)


def variances(sets: Sets, values: Any) -> Array:
    x = relative(sets, values)
    x = x - (np.add.reduceat(x, sets.starts) / sets.sizes).repeat(sets.sizes)
    return np.add.reduceat(x * x, sets.starts) / sets.sizes


def root_mean(totals: Array, count: Any) -> Array:
    return np.where(totals > 0, np.sqrt(totals / count), 1.0)
