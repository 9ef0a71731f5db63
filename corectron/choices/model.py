"""An averaged CoRectron, with what it takes to turn a table's rows into its actions."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corectron import Averaged, CoRectron, _archive
from corectron._validate import Array
from corectron.actions import ActionSet
from corectron.choices.cells import Labels, key
from corectron.choices.layout import Layout, Reading
from corectron.choices.sets import Sets, read_sets

Term = tuple[str | None, str | None]  # (feature, None), (feature, level) or (None, item)


class _Offer(ActionSet):
    """One set's rows. They are valid already, and it remembers which rows were asked for."""

    rows: Array

    def __init__(self) -> None:
        self.picks: list[int] = []

    def _best(self, scores: Array) -> Array:
        pick = len(self.rows) - 1 - int(self.rows.dot(scores)[::-1].argmax())
        self.picks.append(pick)
        return self.rows[pick]

    def contains(self, action: Any) -> bool:
        return True

    def same(self, a: Array, b: Array) -> bool:
        return False  # equal rows have been recognised by their bytes


@dataclass
class ChoiceModel:
    """What `replay` has learned. It keeps the table's columns and the features' scaling.

    Attributes:
        learner: The `Averaged` CoRectron, which works on scaled features.
    """

    layout: Layout
    constants: bool
    terms: list[Term]
    learner: Averaged
    spread: Array  # for each term, its variances within the sets so far, added up
    popularity: dict[str, int] = field(default_factory=dict)  # for the two baselines
    previous: str | None = None

    @property
    def weights(self) -> dict[str, float]:
        """The averaged utility of one unit of each feature, level and item, in the file's units."""
        return self._in_own_units(self.learner.weights)

    def recommend(self, data: Any, **options: Any) -> pd.DataFrame:
        """The `set` and the best `item` of each set in a table that needs no choices.

        It changes nothing, and a level or an item that it has never met counts as 0. `options`
        are `skip_bad` and those of `replay` that say how to read a file. The frame's
        `attrs["notes"]` lists what was assumed or skipped.
        """
        sets = self._read(data, Reading(**options), with_choice=False)
        offer, weights = _Offer(), self.learner.weights
        scales = np.tile(self._scales()[list(self._numeric)], (len(sets.sizes), 1))
        for offer.rows in self._designs(sets, scales):
            offer._best(weights)
        best = np.array(sets.items.spellings, object)[sets.items.codes[sets.starts + offer.picks]]
        advice = pd.DataFrame({"set": sets.ids, "item": best})
        advice.attrs["notes"] = sets.notes
        return advice

    def save(self, path: _archive.Path) -> None:
        """Write a file that `corectron.load` reads, whole or not at all."""
        own = {
            name: getattr(self, name) for name in ("constants", "terms", "popularity", "previous")
        }
        header = {
            "learner": self.learner._describe(),
            "choices": own | {"layout": asdict(self.layout)},
        }
        _archive.write(path, header, self._state())

    @classmethod
    def _from_header(cls, header: _archive.Header, learner: Averaged) -> "ChoiceModel":
        terms = [(feature, level) for feature, level in header["terms"]]
        if len(terms) != learner.n:
            raise _archive.Damaged("its terms do not fit its learner")
        rest = {name: header[name] for name in ("constants", "popularity", "previous")}
        layout = Layout(**header["layout"])
        return cls(layout, terms=terms, learner=learner, spread=np.zeros(len(terms)), **rest)

    def _state(self) -> dict[str, Array]:
        return self.learner._state() | {"spread": self.spread}

    def _read(self, data: Any, reading: Reading, with_choice: bool = True) -> Sets:
        kinds = {name: "text" if level else "number" for name, level in self.terms if name}
        return read_sets(data, self.layout, reading, with_choice, kinds, self.popularity)

    def _grow(self, terms: list[Term]) -> None:
        """Add the terms that are new. So far they were zero, so the old state is a corner block."""
        known = set(map(_identity, self.terms))
        self.terms = self.terms + [term for term in terms if _identity(term) not in known]
        old, inner = self.learner, self.learner.learner
        assert isinstance(inner, CoRectron)
        self.learner = Averaged(CoRectron(len(self.terms), lam=inner.lam))
        for larger, smaller in zip(
            self.learner._state().values(), old._state().values(), strict=True
        ):
            larger[tuple(map(slice, smaller.shape))] = smaller
        for new, was in ((self.learner, old), (self.learner.learner, inner)):
            new.rounds, new.mistakes = was.rounds, was.mistakes
        self.spread = np.append(self.spread, np.zeros(len(self.terms) - len(self.spread)))

    def _learn(self, sets: Sets) -> tuple[np.ndarray, np.ndarray]:
        """Play every set. Returns the rows that the averaged and the last weights picked."""
        scales = np.empty((len(sets.sizes), len(self._numeric)))
        so_far = self.learner.rounds + np.arange(1, len(sets.sizes) + 1)
        for scale, (j, name) in zip(scales.T, self._numeric.items(), strict=True):
            variances = _variances(sets, sets.features[name])
            totals = np.append(self.spread[j], variances).cumsum()[1:]
            scale[:], self.spread[j] = _root_mean(totals, so_far), totals[-1]
        offer, play = _Offer(), self.learner._round
        answers = (np.flatnonzero(sets.chosen) - sets.starts).tolist()
        for offer.rows, answer in zip(self._designs(sets, scales), answers, strict=True):
            play(offer, offer.rows[answer], None)
        return sets.starts + offer.picks[::2], sets.starts + offer.picks[1::2]

    def _designs(self, sets: Sets, scales: Array) -> Iterator[Array]:
        """Each set's actions, built a block at a time. `scales` has a column per numeric term."""
        position = {_identity(term): j for j, term in enumerate(self.terms)}
        values = {j: _relative(sets, sets.features[name]) for j, name in self._numeric.items()}
        ones = [
            np.array([*(position.get((name, key(x)), -1) for x in levels.spellings), -1])[
                levels.codes
            ]
            for name, levels in _labelled(sets, self.constants).items()
        ]
        bounds = np.append(sets.starts, sets.sizes.sum())
        step = max(1, 500_000 // (len(self.terms) * int(sets.sizes.max())))
        for first in range(0, len(sets.sizes), step):
            edges = bounds[first : first + step + 1]
            rows, block = (
                slice(edges[0], edges[-1]),
                np.zeros((edges[-1] - edges[0], len(self.terms))),
            )
            for j, scale in zip(values, scales[first : first + step].T, strict=True):
                block[:, j] = values[j][rows] / scale.repeat(np.diff(edges))
            for places in ones:
                met = np.flatnonzero(places[rows] >= 0)
                block[met, places[rows][met]] = 1
            cuts = (edges - edges[0]).tolist()
            yield from map(block.__getitem__, map(slice, cuts, cuts[1:]))

    @property
    def _numeric(self) -> dict[int, str]:
        return {j: str(name) for j, (name, level) in enumerate(self.terms) if level is None}

    def _scales(self) -> Array:
        return _root_mean(self.spread, max(self.learner.rounds, 1))

    def _in_own_units(self, weights: Array) -> dict[str, float]:
        def label(name: str | None, level: str | None) -> str:
            return str(name) if level is None else f"{name or self.layout.item or 'item'}={level}"

        own = (weights / self._scales() + 0.0).tolist()  # not −0.0
        return {label(*term): weight for term, weight in zip(self.terms, own, strict=True)}


def terms_of(sets: Sets, constants: bool) -> list[Term]:
    """The numeric features, then the levels and the items that occur, in a fixed order."""
    terms: list[Term] = [
        (name, None) for name, x in sets.features.items() if not isinstance(x, Labels)
    ]
    for name, (codes, spellings) in _labelled(sets, constants).items():
        met = sorted((spellings[code] for code in np.unique(codes[codes >= 0])), key=key)
        terms += [(name, level) for level in met]
    return terms


def _labelled(sets: Sets, constants: bool) -> dict[str | None, Labels]:
    text: dict[str | None, Labels] = {
        n: x for n, x in sets.features.items() if isinstance(x, Labels)
    }
    return text | {None: sets.items} if constants else text


def _identity(term: Term) -> Term:
    return term[0], term[1] and key(term[1])


def _relative(sets: Sets, values: Any) -> Array:
    """Only differences within a set matter, and this makes a constant exactly zero."""
    return values - values[sets.starts].repeat(sets.sizes)


def _variances(sets: Sets, values: Any) -> Array:
    x = _relative(sets, values)
    x = x - (np.add.reduceat(x, sets.starts) / sets.sizes).repeat(sets.sizes)
    return np.add.reduceat(x * x, sets.starts) / sets.sizes


def _root_mean(totals: Array, count: Any) -> Array:
    return np.where(totals > 0, np.sqrt(totals / count), 1.0)
