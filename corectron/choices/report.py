"""The outcome of a replay."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from corectron.choices.model import ChoiceModel

PREDICTORS = {
    "averaged": "CoRectron, averaged",
    "last": "CoRectron, last weights",
    "most_popular": "most popular so far",
    "repeat_previous": "repeat the previous choice",
}


def printable(text: str) -> str:
    """Text from a file, with nothing left in it that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Report:
    """Printing it gives the command's report.

    Attributes:
        rounds: The sets played.
        skipped: The bad sets left out.
        hit_rate: The share of choices predicted by `last`, `averaged`, `most_popular` and
            `repeat_previous`.
        weights: The averaged weights, in the file's units. Only their ratios mean anything.
        hits: A DataFrame with a row per set, in the order played, and a flag per predictor.
        notes: What was assumed, skipped or found idle.
        warnings: The features that give the choice away.
        model: The `ChoiceModel`, to save or to recommend with.
    """

    rounds: int
    skipped: int
    hit_rate: dict[str, float]
    weights: dict[str, float]
    notes: list[str]
    warnings: list[str]
    hits: pd.DataFrame = field(repr=False)
    model: ChoiceModel = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = ("rounds", "skipped", "hit_rate", "weights", "warnings")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        weights = [(printable(name), weight) for name, weight in self.weights.items()]
        width = max(len(name) for name in (*PREDICTORS.values(), *(name for name, _ in weights)))
        lines = [
            f"Hit rate over {self.rounds:,} choices, each predicted before it was learned from"
        ]
        lines += [
            f"  {text:{width}}  {self.hit_rate[name]:10.1%}" for name, text in PREDICTORS.items()
        ]
        lines += ["", "Averaged weights, per unit in the file; only their ratios mean anything"]
        lines += [f"  {name:{width}}  {weight:+10.4g}" for name, weight in weights]
        return "\n".join(lines + [""] * bool(self.notes) + list(map(printable, self.notes)))
