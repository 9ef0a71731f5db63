"""From a table to a report."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from corectron._support.checks import integer, real
from corectron.choices import diagnostics
from corectron.choices.features import Known
from corectron.choices.layout import Layout, Reading, settings
from corectron.choices.model import ChoiceModel, new_learner
from corectron.choices.report import Report, understanding
from corectron.choices.sets import Sets, read_sets
from corectron.choices.terms import Term, terms_of
from corectron.tables.cells import Labels
from corectron.tables.table import fold, listing

MAX_ITEMS = 1000  # the most items that may have a constant each


def replay(
    data: Any,
    *,
    chosen: str | None = None,
    set: str | Sequence[str] | None = None,
    item: str | None = None,
    features: str | Sequence[str] | None = None,
    wide: bool = False,
    codes: str | Mapping[Any, Any] | None = None,
    available: str | None = None,
    text: str | Sequence[str] | None = None,
    chosen_value: Any = None,
    outside: Any = None,
    missing: Any = None,
    context: str | Sequence[str] | None = None,
    several: bool = False,
    constants: bool = True,
    lam: float | None = None,
    rehearse: int | None = None,
    power: float | None = None,
    shuffle: int | None = None,
    model: ChoiceModel | None = None,
    skip_bad: bool = False,
    max_levels: int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Predict each choice in `data`, a pandas DataFrame or a path, and then learn from it.

    The arguments are the flags of `corectron replay`, with `constants=False` for
    `--no-constants`. A given `model` is left as it is; the report holds the continued one.

    Raises:
        ValueError: The table is bad or ambiguous. The message says where, and what to do.

    >>> import pandas as pd
    >>> trips = pd.DataFrame({"cost.bus": [1, 4], "cost.car": [3, 2]})
    >>> trips["mode"] = ["bus", "car"]
    >>> report = replay(trips, wide=True, chosen="mode", features=["cost"])
    >>> report.weights["cost"] < 0
    True
    """
    given = settings(
        chosen=chosen, set=set, item=item, features=features, wide=wide or None, codes=codes,
        available=available, text=text, chosen_value=chosen_value, outside=outside,
        missing=missing, context=context, several=several or None,
    )  # fmt: skip
    if "features" in given:
        in_context = list(map(fold, given.get("context", ())))
        given["features"] = [name for name in given["features"] if fold(name) not in in_context]
    tuning = {
        "lam": lam,
        "rehearse": None if rehearse is None else integer(rehearse, "--rehearse", least=0),
        "power": None if power is None else real(power, "--power", least=0),
    }
    reading = Reading(
        skip_bad, max_levels, decimal, delimiter=delimiter, encoding=encoding, sheet=sheet
    )

    if model is not None:
        model = _continued(model, given, constants, tuning)
    layout = model.layout if model else Layout(**given)
    if layout.several and (model._settings() if model else tuning)["rehearse"]:
        raise ValueError("--rehearse cannot be used with --several")
    if model is None:
        sets = read_sets(data, layout, reading, with_choice=True, known=Known())
        constants = constants and bool((sets.named.codes >= 0).any())
    else:
        sets, constants = model._read(data, reading), model.constants
    if shuffle is not None:
        sets = sets.shuffled(shuffle)
    terms = _terms_within_limit(sets, layout, constants, max(max_levels or 0, MAX_ITEMS))
    if model is None:
        model = _new_model(replace(layout, decimal=decimal), sets, terms, constants, tuning)
    else:
        model._grow(terms)
    return _play(model, sets)


def _terms_within_limit(sets: Sets, layout: Layout, constants: bool, most: int) -> list[Term]:
    items = len(sets.items.spellings)
    if constants and layout.labelled and items > most:
        raise ValueError(
            f"there are {items:,} different items, and each constant is a dimension. Pass "
            f"--no-constants, or set --max-levels above {most:,}"
        )
    levels = sum(len(x.spellings) if isinstance(x, Labels) else 1 for x in sets.context.values())
    if levels * items > most:
        raise ValueError(
            f"--context would take {levels * items:,} weights: {levels:,} for each item. Name "
            f"fewer columns, or set --max-levels above {most:,}"
        )
    return terms_of(sets, constants)


def _new_model(
    layout: Layout, sets: Sets, terms: list[Term], constants: bool, tuning: dict[str, Any]
) -> ChoiceModel:
    if not terms:
        raise ValueError("there is nothing to learn: no features and no constants")
    if constants and layout.item and fold(layout.item) in map(fold, sets.features):
        raise ValueError(f"{layout.item!r} has its constants already; leave it out of --features")
    lam = tuning["lam"]
    if lam is None:  # the paper's λ = d, with d as the first set shows it
        items = int((sets.named.codes[: sets.sizes[0]] >= 0).sum())
        weights_per_item = len(sets.context) + 1 if constants else len(sets.context)
        lam = len(sets.features) + weights_per_item * items
    learner = new_learner(len(terms), lam, tuning["rehearse"] or 0, tuning["power"] or 0)
    layout = replace(layout, features=list(sets.features))
    return ChoiceModel(layout, constants, terms, learner, np.zeros(len(terms)))


def _continued(
    model: Any, given: dict[str, Any], constants: bool, tuning: dict[str, Any]
) -> ChoiceModel:
    """A copy of a saved model that reads the new table as `given` says."""
    if not isinstance(model, ChoiceModel):
        raise ValueError(f"--model must come from replay, but this is a {type(model).__name__}")
    for role in ("features", "context"):
        saved = getattr(model.layout, role) or []
        if sorted(map(fold, given.pop(role, saved))) != sorted(map(fold, saved)):
            raise ValueError(
                f"the model's --{role} cannot be changed, and it has {listing(saved) or 'none'}"
            )
    changed = [name for name, x in model._settings().items() if tuning[name] not in (None, x)]
    if changed:
        raise ValueError(f"a saved model's --{changed[0]} cannot be changed")
    if model.constants and not constants:
        raise ValueError("a saved model's constants cannot be changed")
    if given.get("wide") and not model.layout.wide:  # forget what only a long table has
        given = {"set": None, "item": None, "chosen_value": None} | given
    return replace(copy.deepcopy(model), layout=replace(model.layout, **given))


def _play(model: ChoiceModel, sets: Sets) -> Report:
    cautions, notes = sets.facts.warnings + diagnostics.give_aways(sets), list(sets.facts.notes)
    if forced := int((sets.sizes == sets.taken).sum()):
        kind = "every item chosen" if model.layout.several else "only one item"
        sentence = f"Sets with {kind}, which every method gets right: {forced:,}."
        if 2 * forced > len(sets.sizes) and not model.layout.legacy:
            cautions.append(f"{sentence} Check --set.")
        else:
            notes.append(sentence)
    for caution in cautions:
        warnings.warn(caution, UserWarning, stacklevel=3)
    if idle := diagnostics.idle(sets):
        sentence = f"These never differ within a set, so they teach nothing: {listing(idle)}."
        if model.layout.labelled:
            sentence += " --context gives such a column a weight for each item."
        notes.append(sentence)
    if model.constants and (rare := diagnostics.met_once(sets)):
        notes.append(f"These items occur only once, so may be misspelt: {listing(rare)}.")
    averaged, last = model._learn(sets)
    hits = pd.DataFrame(
        {"last": last, "averaged": averaged} | diagnostics.baselines(model, sets),
        index=pd.Index(sets.ids, name="set"),
    )
    return Report(
        rounds=len(hits),
        skipped=sets.facts.skipped,
        hit_rate={str(name): float(rate) for name, rate in hits.mean().items()},
        weights=model.weights,
        notes=notes,
        warnings=cautions,
        hits=hits,
        model=model,
        understood=understanding(model, sets, idle),
    )
