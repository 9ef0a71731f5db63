"""From a table to a report."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from corectron import Averaged, CoRectron
from corectron.choices import diagnostics
from corectron.choices.layout import Layout, Reading, fold, names, parse_codes
from corectron.choices.model import ChoiceModel
from corectron.choices.report import Report
from corectron.choices.sets import Sets, read_sets
from corectron.choices.table import listing
from corectron.choices.terms import terms_of

MAX_ITEMS = 1000  # that get a constant each


def replay(
    data: Any,
    *,
    chosen: str | None = None,
    set: str | None = None,
    item: str | None = None,
    features: str | Sequence[str] | None = None,
    wide: bool = False,
    codes: str | Mapping[Any, Any] | None = None,
    available: str | None = None,
    text: str | Sequence[str] | None = None,
    constants: bool = True,
    lam: float | None = None,
    shuffle: int | None = None,
    model: ChoiceModel | None = None,
    skip_bad: bool = False,
    max_levels: int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Predict each choice in `data`, a DataFrame or a file's path, and then learn from it.

    The arguments are the flags of `corectron replay`, with `constants=False` for
    `--no-constants`. A given `model` is left as it is; the report holds the continued one.

    Raises:
        ValueError: The table is bad or ambiguous. The message says where, and what to do.

    >>> import pandas as pd
    >>> trips = pd.DataFrame({"cost.bus": [1, 4], "cost.car": [3, 2], "mode": ["bus", "car"]})
    >>> replay(trips, wide=True, chosen="mode", features=["cost"]).weights["cost"] < 0
    True
    """
    columns = {"chosen": chosen, "set": set, "item": item, "available": available}
    given: dict[str, Any] = {
        name: str(value) for name, value in columns.items() if value is not None
    }
    given |= {"wide": True} if wide else {}
    given |= {} if features is None else {"features": names(features)}
    given |= {} if text is None else {"text": names(text)}
    given |= {} if codes is None else {"codes": parse_codes(codes)}
    reading = Reading(skip_bad, max_levels, decimal, delimiter, encoding, sheet)

    if model is None:
        layout = Layout(**given)
        sets = read_sets(data, layout, reading)
    else:
        model = _continued(model, given, constants, lam)
        sets, constants = model._read(data, reading), model.constants
    if shuffle is not None:
        sets = sets.shuffled(shuffle)
    if constants and len(sets.items.spellings) > (most := max(max_levels or 0, MAX_ITEMS)):
        raise ValueError(
            f"there are {len(sets.items.spellings):,} different items, and each constant is a "
            f"dimension. Pass --no-constants, or set --max-levels above {most:,}"
        )
    if model is None:
        model = _new(layout, sets, constants, lam)
    else:
        model._grow(terms_of(sets, constants))
    return _play(model, sets)


def _new(layout: Layout, sets: Sets, constants: bool, lam: float | None) -> ChoiceModel:
    terms = terms_of(sets, constants)
    if not terms:
        raise ValueError("there is nothing to learn: no features and no constants")
    if constants and fold(layout.item) in map(fold, sets.features):
        raise ValueError(f"{layout.item!r} has its constants already; leave it out of --features")
    if lam is None:  # the paper's λ = d, with d as the first set shows it
        lam = len(sets.features) + constants * int(sets.sizes[0])
    learner = Averaged(CoRectron(len(terms), lam=lam))
    layout = replace(layout, features=list(sets.features))
    return ChoiceModel(layout, constants, terms, learner, np.zeros(len(terms)))


def _continued(
    model: Any, given: dict[str, Any], constants: bool, lam: float | None
) -> ChoiceModel:
    if not isinstance(model, ChoiceModel):
        raise ValueError(f"--model must come from replay, but this is a {type(model).__name__}")
    saved = model.layout.features or []
    if sorted(map(fold, given.pop("features", saved))) != sorted(map(fold, saved)):
        raise ValueError(f"the model's features are {listing(saved)}, and cannot be changed")
    if (
        lam not in (None, getattr(model.learner.learner, "lam", None))
        or model.constants > constants
    ):
        raise ValueError("a saved model's --lam and constants cannot be changed")
    if given.get("wide") and not model.layout.wide:
        given = {"set": None, "item": None} | given
    return replace(copy.deepcopy(model), layout=replace(model.layout, **given))


def _play(model: ChoiceModel, sets: Sets) -> Report:
    alarms = diagnostics.give_aways(sets)
    for alarm in alarms:
        warnings.warn(alarm, UserWarning, stacklevel=3)
    notes = list(sets.notes)
    if idle := diagnostics.idle(sets):
        notes.append(f"These never differ within a set, so they teach nothing: {listing(idle)}.")
    if model.constants and (rare := diagnostics.met_once(sets)):
        notes.append(f"These items occur only once, so may be misspelt: {listing(rare)}.")
    averaged, last = model._learn(sets)
    flags = {"last": sets.chosen[last], "averaged": sets.chosen[averaged]}
    hits = pd.DataFrame(
        flags | diagnostics.baselines(model, sets), index=pd.Index(sets.ids, name="set")
    )
    rates = {str(name): float(rate) for name, rate in hits.mean().items()}
    return Report(len(hits), sets.skipped, rates, model.weights, notes, alarms, hits, model)
