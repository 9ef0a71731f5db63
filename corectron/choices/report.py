"""The outcome of a replay."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corectron.choices.model import ChoiceModel
from corectron.choices.sets import Sets
from corectron.tables.cells import Labels
from corectron.tables.table import listing

PREDICTORS = {
    "averaged": "CoRectron, averaged",
    "last": "CoRectron, last weights",
    "most_popular": "most popular so far",
    "repeat_previous": "repeat the previous choice",
}


def printable(text: str) -> str:
    """Text from a file, with every character escaped that a terminal would act on or not show."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def understanding(model: ChoiceModel, sets: Sets, unused: list[str]) -> dict[str, list[str]]:
    """How the table was read, under headings. `unused` are the features that never differ."""
    layout, facts = model.layout, sets.facts

    def span(values: np.ndarray) -> str:
        low, high = (f"{x + 0:,.6g}" for x in (values.min(), values.max()))  # −0 + 0 is 0
        return low if low == high else f"{low} to {high}"

    def occurring(labels: Labels) -> str:
        codes = np.flatnonzero(np.bincount(labels.codes + 1)[1:])
        return listing(sorted(labels.spellings[code] for code in codes), 8)

    def kind(name: str, x: Any) -> str:
        if name in unused:
            return f"{name!r}, the same throughout each set"
        if isinstance(x, Labels):
            return f"{name!r}, labels: {occurring(x)}"
        unit = facts.measures[name].unit if name in facts.measures else ""
        unit = " (10% is 0.1)" if "%" in unit else f" {unit}".rstrip()
        return f"{name!r}, a number: {span(x)}{unit}"

    by = "one for each row" if layout.wide else f"by {layout.set!r}"
    if not layout.labelled:
        items = ["unlabelled, so known by their place in the set"]
    elif model.constants:
        items = [f"{occurring(sets.items)}, each with a constant"]
    else:
        items = [occurring(sets.items)]
    if layout.outside_item is not None:
        items.append(f"{layout.outside_item!r} is none of these: in every set, with zero features")
    left_out = []
    if facts.unused:
        left_out.append(f"columns {listing(facts.unused, 8)}")
    if facts.skipped:
        left_out.append(f"bad sets: {facts.skipped:,}")
    return {
        "Sets": [f"{len(sets.sizes):,}, {by}; {span(sets.taken)} chosen out of {span(sets.sizes)}"],
        "Items": items,
        "Availability": [listing(facts.offered_by, 8) or "no column, so every item is on offer"],
        "Features": [kind(*each) for each in sets.features.items()] or ["none"],
        "Context": [kind(*each) for each in sets.context.items()],
        "Left out": left_out or ["nothing"],
    }


@dataclass(frozen=True)
class Report:
    """Printing it gives the command's report.

    Attributes:
        rounds: The sets played.
        skipped: The bad sets left out.
        hit_rate: The share of choices predicted by `last`, `averaged`, `most_popular` and
            `repeat_previous`. With `several`, the mean share of the m chosen items that are among
            the m predicted.
        weights: The averaged weights, in the file's units. They predict; they do not estimate.
        hits: A DataFrame with a row per set, in the order played, and a hit per predictor.
        notes: What was assumed, skipped or found idle.
        warnings: What casts doubt on the result, such as a feature that gives the choice away.
        model: The `ChoiceModel`, to save or to recommend with.
        understood: How the table was read: the lines with which the report opens.
    """

    rounds: int
    skipped: int
    hit_rate: dict[str, float]
    weights: dict[str, float]
    notes: list[str]
    warnings: list[str]
    hits: pd.DataFrame = field(repr=False)
    model: ChoiceModel = field(repr=False)
    understood: dict[str, list[str]] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = ("rounds", "skipped", "hit_rate", "weights", "warnings")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        weights = [(printable(name), weight) for name, weight in self.weights.items()]
        width = max(len(name) for name in (*PREDICTORS.values(), *(name for name, _ in weights)))
        lines = ["How the table was read"]
        for heading, texts in self.understood.items():
            lines += [f"  {'' if i else heading:12}  {text}" for i, text in enumerate(texts)]
        lines += [f"  {note}" for note in self.notes]
        played = "1 choice" if self.rounds == 1 else f"{self.rounds:,} choices"
        lines += ["", f"Hit rate over {played}, each predicted before it was learned from"]
        if self.model.layout.several:
            lines += ["It counts the share of the m chosen items that are among the m predicted"]
        lines += [
            f"  {text:{width}}  {self.hit_rate[name]:10.1%}" for name, text in PREDICTORS.items()
        ]
        lines += ["", "Averaged weights, per unit in the file; they predict, and do not estimate"]
        lines += [f"  {name:{width}}  {weight:+10.4g}" for name, weight in weights]
        return "\n".join(map(printable, lines))
