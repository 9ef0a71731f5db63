"""An averaged CoRectron, with what it takes to turn a table's rows into its actions."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from corectron import Averaged, CoRectron, Rehearsed
from corectron._support import archive
from corectron._support.checks import Array, integer
from corectron.actions import Candidates
from corectron.choices.doubts import Measure
from corectron.choices.features import Known
from corectron.choices.layout import Layout, Reading, settings
from corectron.choices.offers import Basket, Offer
from corectron.choices.sets import Sets, read_sets
from corectron.choices.terms import (
    Term,
    designs,
    identity,
    numeric,
    root_mean,
    standardised,
    variances,
)
from corectron.tables.cells import Labels, key
from corectron.tables.table import listing

# The fields of a layout that a file of format 1 can hold.
_FORMAT_1 = ("chosen", "set", "item", "features", "wide", "available", "text", "codes")


def new_learner(size: int, lam: float, rehearse: int, power: float) -> Averaged:
    inner = CoRectron(size, lam=lam)
    return Averaged(Rehearsed(inner, repeats=rehearse) if rehearse else inner, power)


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
    previous: str | list[str] | None = None
    measures: dict[str, Measure] = field(default_factory=dict)
    moments: dict[str, list[float]] = field(default_factory=dict)  # of the context's numbers
    take: int = 1  # how many items people took most often

    @property
    def weights(self) -> dict[str, float]:
        """The averaged utility of one unit of each feature, level and item, in the file's units."""
        own = self.learner.weights / self._scales()
        position = {identity(term): j for j, term in enumerate(self.terms)}
        for j, (name, level, *item) in enumerate(self.terms):
            if item and level is None:  # undo the standardising; the constant takes the shift
                mean, deviation = self._standard(str(name))
                own[j] /= deviation
                if self.constants:
                    own[position[identity((None, *item))]] -= own[j] * mean

        def label(name: str | None, level: str | None, *item: str | None) -> str:
            text = str(name) if level is None else f"{name or self.layout.item or 'item'}={level}"
            return f"{text}:{label(None, *item)}" if item else text

        weights = (own + 0.0).tolist()  # adding zero turns −0.0 into 0.0
        return {label(*term): weight for term, weight in zip(self.terms, weights, strict=True)}

    def recommend(self, data: Any, take: int | None = None, **options: Any) -> pd.DataFrame:
        """The `set` and the best `item` of each set in a table that needs no choices.

        It changes nothing, and a level or an item that it has never met counts as 0. Each set gets
        `take` rows, the best first: by default as many as people took most often. `options` are
        `skip_bad`, `codes`, `available`, `missing` and those of `replay` that say how to read a
        file. The frame's `attrs` list the `notes` on what was assumed, and the `warnings`.
        """
        weights, take = self.learner.weights, self.take if take is None else integer(take, "--take")
        given = settings(**{x: options.pop(x, None) for x in ("codes", "available", "missing")})
        model = replace(self, layout=replace(self.layout, **given))
        sets = model._read(data, Reading(**options), with_choice=False)
        for warning in sets.facts.warnings:
            warnings.warn(warning, UserWarning, stacklevel=2)
        scales = np.tile(self._scales()[list(numeric(self.terms))], (len(sets.sizes), 1))
        context = {}
        for name in self.moments:
            mean, deviation = self._standard(name)
            context[name] = (np.asarray(sets.context[name])[sets.starts] - mean) / deviation
        actions = designs(sets, self.terms, self.constants, scales, context)
        scores = np.concatenate([rows.dot(weights) for rows in actions])
        owner = np.arange(len(sets.sizes)).repeat(sets.sizes)
        order = np.lexsort((-np.arange(len(scores)), -scores, owner))  # the later row wins a tie
        best = order[np.arange(len(order)) - sets.starts[owner] < take]
        items = np.array(sets.items.spellings, object)[sets.items.codes[best]]
        advice = pd.DataFrame({"set": sets.ids[owner[best]], "item": items})
        new = [item for item in sets.named.spellings if key(item) not in self.popularity]
        if new and self.constants and self.layout.labelled:
            sets.facts.notes.append(f"New items, whose constants count as 0: {listing(new)}.")
        advice.attrs = {"notes": sets.facts.notes, "warnings": sets.facts.warnings}
        return advice

    def save(self, path: archive.Path) -> None:
        """Write a file that `corectron.load` reads, whole or not at all."""
        header, arrays = self.learner._file()
        layout, kept = asdict(self.layout), ["constants", "terms", "popularity", "previous"]
        old = {name: layout[name] for name in _FORMAT_1}
        if self.layout == Layout(**old, legacy=True):
            layout = old
        else:
            header["corectron_format"] = 2
            kept += ["measures", "moments", "take"]
        own = {name: getattr(self, name) for name in kept} | {"layout": layout}
        archive.write(path, header | {"choices": own}, arrays | {"spread": self.spread})

    @classmethod
    def _from_file(cls, file: archive.Reader, learner: Averaged) -> "ChoiceModel":
        header = file.header["choices"]
        terms = [(feature, level, *item) for feature, level, *item in header["terms"]]
        if len(terms) != learner.n:
            raise archive.Damaged("its terms do not fit its learner")
        own = {name: header[name] for name in ("constants", "popularity", "previous")}
        own |= {name: header[name] for name in ("moments", "take") if name in header}
        own["measures"] = {name: Measure(*x) for name, x in header.get("measures", {}).items()}
        layout, spread = Layout(**{"legacy": True} | header["layout"]), np.zeros(len(terms))
        file.fill({"spread": spread})
        return cls(layout, terms=terms, learner=learner, spread=spread, **own)

    def _settings(self) -> dict[str, Any]:
        """The arguments of `replay` that made the learner."""
        inner, repeats = self.learner.learner, 0
        if isinstance(inner, Rehearsed):
            repeats = inner.repeats
            inner = inner.learner
        assert isinstance(inner, CoRectron)
        return {"lam": inner.lam, "rehearse": repeats, "power": self.learner.power}

    def _read(self, data: Any, reading: Reading, with_choice: bool = True) -> Sets:
        kinds = {name: "text" if level else "number" for name, level, *_ in self.terms if name}
        weighted = {str(self.terms[j][0]) for j in np.flatnonzero(self.learner.weights)}
        known = Known(kinds, weighted, self.measures, self.popularity)
        return read_sets(data, self.layout, reading, with_choice, known)

    def _grow(self, terms: list[Term]) -> None:
        """Add the terms that are new, as if they had been zero in every set so far."""
        known = set(map(identity, self.terms))
        if added := [term for term in terms if identity(term) not in known]:
            self.learner = self.learner._grown(len(self.terms) + len(added))
            self.terms = self.terms + added
            self.spread = np.pad(self.spread, (0, len(added)))

    def _learn(self, sets: Sets) -> tuple[np.ndarray, np.ndarray]:
        """Play every set. Returns the hits of the averaged and of the last weights."""
        scales = np.empty((len(sets.sizes), len(numeric(self.terms))))
        rounds = self.learner.rounds
        so_far = rounds + np.arange(1, len(sets.sizes) + 1)
        for scale, (j, name) in zip(scales.T, numeric(self.terms).items(), strict=True):
            within = variances(sets, sets.features[name])
            totals = np.append(self.spread[j], within).cumsum()[1:]
            scale[:], self.spread[j] = root_mean(totals, so_far), totals[-1]
        context = {
            name: standardised(
                x[sets.starts], self.moments.setdefault(name, []), rounds, self.constants
            )
            for name, x in sets.context.items()
            if not isinstance(x, Labels)
        }
        self.measures = sets.facts.measures | self.measures
        self.take = int(np.bincount(sets.taken).argmax())
        actions = designs(sets, self.terms, self.constants, scales, context)
        play = _play_baskets if self.layout.several else _play_single_choices
        return play(self.learner, sets, actions)

    def _scales(self) -> Array:
        return root_mean(self.spread, max(self.learner.rounds, 1))

    def _standard(self, name: str) -> tuple[float, float]:
        """The mean and the deviation of a number of the context."""
        (origin, total, squares), count = self.moments[name], self.learner.rounds
        return origin + total / count, float(root_mean(np.array(squares - total**2 / count), count))


def _play_single_choices(
    learner: Averaged, sets: Sets, actions: Iterable[Array]
) -> tuple[np.ndarray, np.ndarray]:
    """Whether the averaged weights, and whether the last ones, picked each set's choice."""
    offer = Offer()  # it records both picks of each round
    answers = (np.flatnonzero(sets.chosen) - sets.starts).tolist()
    for rows, answer in zip(actions, answers, strict=True):
        offer.rows = rows
        if isinstance(learner.learner, Rehearsed):
            # Rehearsed must be able to save the set, so the offer only records the two picks.
            offer._best(learner.scores())
            offer._best(learner.learner.scores())
            learner._round(Candidates(rows), rows[answer], None)
        else:
            learner._round(offer, rows[answer], None)
    hits = sets.chosen[sets.starts.repeat(2) + offer.picks]
    return hits[::2], hits[1::2]


def _play_baskets(
    learner: Averaged, sets: Sets, actions: Iterable[Array]
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each set's choices that the averaged weights, and the last ones, picked."""
    basket, shares = Basket(), []
    for rows, taken in zip(actions, np.split(sets.chosen, sets.starts[1:]), strict=True):
        basket.rows, basket.m, basket.picks = rows, int(taken.sum()), []
        learner._round(basket, rows[taken].sum(axis=0), None)
        shares.append([taken[pick].mean() for pick in basket.picks])
    return np.array(shares)[:, 0], np.array(shares)[:, 1]
