"""An averaged CoRectron, with what it takes to turn a table's rows into its actions."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corectron import Averaged, CoRectron, _archive
from corectron._validate import Array
from corectron.actions import ActionSet
from corectron.choices.layout import Layout, Reading
from corectron.choices.sets import Sets, read_sets
from corectron.choices.terms import Term, designs, identity, numeric, root_mean, variances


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
        scales = np.tile(self._scales()[list(numeric(self.terms))], (len(sets.sizes), 1))
        for offer.rows in designs(sets, self.terms, self.constants, scales):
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
        known = set(map(identity, self.terms))
        self.terms = self.terms + [term for term in terms if identity(term) not in known]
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
        scales = np.empty((len(sets.sizes), len(numeric(self.terms))))
        so_far = self.learner.rounds + np.arange(1, len(sets.sizes) + 1)
        for scale, (j, name) in zip(scales.T, numeric(self.terms).items(), strict=True):
            within = variances(sets, sets.features[name])
            totals = np.append(self.spread[j], within).cumsum()[1:]
            scale[:], self.spread[j] = root_mean(totals, so_far), totals[-1]
        offer, play = _Offer(), self.learner._round
        answers = (np.flatnonzero(sets.chosen) - sets.starts).tolist()
        for offer.rows, answer in zip(
            designs(sets, self.terms, self.constants, scales), answers, strict=True
        ):
            play(offer, offer.rows[answer], None)
        return sets.starts + offer.picks[::2], sets.starts + offer.picks[1::2]

    def _scales(self) -> Array:
        return root_mean(self.spread, max(self.learner.rounds, 1))

    def _in_own_units(self, weights: Array) -> dict[str, float]:
        def label(name: str | None, level: str | None) -> str:
            return str(name) if level is None else f"{name or self.layout.item or 'item'}={level}"

        own = (weights / self._scales() + 0.0).tolist()  # not −0.0
        return {label(*term): weight for term, weight in zip(self.terms, own, strict=True)}
