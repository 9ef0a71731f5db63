"""From sets to actions: one coordinate, or term, for each weight that is learned."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.choices.sets import Sets
from corectron.tables.cells import Labels, by_code, key

# (feature, None), (feature, level) or (None, item). A term of the context ends with its item.
Term = tuple[str | None, ...]


def terms_of(sets: Sets, constants: bool) -> list[Term]:
    """The numeric features, then the levels, items and context that occur, in a fixed order."""
    terms: list[Term] = [
        (name, None) for name, x in sets.features.items() if not isinstance(x, Labels)
    ]
    for codes, found in _one_hot_groups(sets, constants):
        terms += sorted((found[code] for code in np.unique(codes[codes >= 0])), key=identity)
    return terms


def numeric(terms: list[Term]) -> dict[int, str]:
    """The position and the name of each numeric feature."""
    return {j: str(term[0]) for j, term in enumerate(terms) if term[1:] == (None,)}


def designs(
    sets: Sets, terms: list[Term], constants: bool, scales: Array, context: dict[str, Array]
) -> Iterator[Array]:
    """Each set's actions, built a block at a time.

    `scales` has a column per numeric term, and `context` each set's standardised numbers.
    """
    position = {identity(term): j for j, term in enumerate(terms)}
    values = {j: relative(sets, sets.features[name]) for j, name in numeric(terms).items()}
    groups = []  # for each group of terms: each row's term among them (−1 for none), and its value
    for codes, group in _one_hot_groups(sets, constants):
        places = by_code([position.get(identity(term), -1) for term in group], codes, empty=-1)
        name = group[0][0] if group else None
        ones = np.broadcast_to(1.0, len(codes))
        groups.append((places, context[name].repeat(sets.sizes) if name in context else ones))
    bounds = np.append(sets.starts, sets.sizes.sum())
    step = max(1, 500_000 // (len(terms) * int(sets.sizes.max())))  # sets in a block of 4 MB
    for first in range(0, len(sets.sizes), step):
        edges = bounds[first : first + step + 1]
        rows = slice(edges[0], edges[-1])
        block = np.zeros((edges[-1] - edges[0], len(terms)))
        for j, scale in zip(values, scales[first : first + step].T, strict=True):
            block[:, j] = values[j][rows] / scale.repeat(np.diff(edges))
        for places, value in groups:
            has_term = np.flatnonzero(places[rows] >= 0)
            block[has_term, places[rows][has_term]] = value[rows][has_term]
        for start, end in pairwise((edges - edges[0]).tolist()):
            yield block[start:end]


def _one_hot_groups(sets: Sets, constants: bool) -> Iterator[tuple[np.ndarray, list[Term]]]:
    """Groups of terms of which a row has at most one: a code for each row, and each code's term."""
    for name, x in sets.features.items():
        if isinstance(x, Labels):
            yield x.codes, [(name, level) for level in x.spellings]
    items, spellings = sets.named
    if constants:
        yield items, [(None, item) for item in spellings]
    for name, x in sets.context.items():
        codes, levels = x if isinstance(x, Labels) else (np.zeros_like(items), [None])
        pairs: list[Term] = [(name, level, item) for level in levels for item in spellings]
        yield codes * len(spellings) + items, pairs


def identity(term: Term) -> Term:
    """The term with its level and item as keys, so that their spelling does not matter."""
    return term[0], *(part and key(part) for part in term[1:])


def standardised(x: Array, moments: list[float], before: int, centre: bool) -> Array:
    """Each set's value, less the mean and over the deviation of the values up to and with it.

    `moments` are an origin, and the sums of the `before` earlier values and of their squares,
    measured from it. They are brought up to date. Without `centre` the mean is taken as 0.
    """
    if not moments:
        moments += [float(x[0]) if centre else 0.0, 0.0, 0.0]
    origin, earlier_sum, earlier_squares = moments
    x, count = x - origin, before + np.arange(1, len(x) + 1)
    sums = np.append(earlier_sum, x if centre else np.zeros(len(x))).cumsum()[1:]
    squares = np.append(earlier_squares, x * x).cumsum()[1:]
    moments[1:] = float(sums[-1]), float(squares[-1])
    return (x - sums / count) / root_mean(squares - sums**2 / count, count)


def relative(sets: Sets, values: Any) -> Array:
    """Each value less the first of its set. Only such differences matter to a choice."""
    return values - values[sets.starts].repeat(sets.sizes)


def variances(sets: Sets, values: Any) -> Array:
    """The variance within each set."""
    x = relative(sets, values)  # so that equal values give exactly 0
    x = x - (np.add.reduceat(x, sets.starts) / sets.sizes).repeat(sets.sizes)
    return np.add.reduceat(x * x, sets.starts) / sets.sizes


def root_mean(totals: Array, count: Any) -> Array:
    """√(total / count), or 1 where the total is 0, so that one can divide by it."""
    return np.where(totals > 0, np.sqrt(abs(totals) / count), 1.0)
