"""What a hit rate must be read against: two trivial predictors, and features that cheat."""

from itertools import compress

import numpy as np

from corectron._support.checks import Array
from corectron.choices.model import ChoiceModel
from corectron.choices.sets import Sets
from corectron.choices.terms import relative
from corectron.tables.cells import Labels, key


def baselines(model: ChoiceModel, sets: Sets) -> dict[str, np.ndarray]:
    """Whether each baseline predicts each choice. Brings the model's tallies up to date."""
    keys = [key(item) for item in sets.items.spellings]
    if model.layout.several:
        return _basket_baselines(model, sets, keys)
    counts = [model.popularity.get(k, 0) for k in keys]
    items, answers = sets.items.codes.tolist(), sets.items.codes[sets.chosen]
    popular = []
    for start, size, answer in zip(
        sets.starts.tolist(), sets.sizes.tolist(), answers.tolist(), strict=True
    ):
        offered = items[start : start + size]
        popular.append(max(reversed(offered), key=counts.__getitem__))  # the later row wins a tie
        counts[answer] += 1
    before = keys.index(str(model.previous)) if model.previous in keys else -1
    model.popularity |= dict(zip(keys, counts, strict=True))
    model.previous = keys[answers[-1]]
    return {
        "most_popular": answers == popular,
        "repeat_previous": answers == np.append(before, answers[:-1]),
    }


def _basket_baselines(model: ChoiceModel, sets: Sets, keys: list[str]) -> dict[str, np.ndarray]:
    """The share of the m chosen items that each baseline names.

    If more than m items of the last basket are on offer, its share is the mean over m drawn by lot.
    """
    counts = model.popularity = dict.fromkeys(keys, 0) | model.popularity
    last = {model.previous} if isinstance(model.previous, str) else set(model.previous or ())
    items, chosen = [keys[code] for code in sets.items.codes], sets.chosen.tolist()
    most_popular, repeat_previous = [], []
    for start, end in zip(sets.starts, sets.starts + sets.sizes, strict=True):
        offered = items[start:end]
        taken = set(compress(offered, chosen[start:end]))
        m = len(taken)
        popular = sorted(offered, key=counts.__getitem__)[-m:]
        most_popular.append(len(taken.intersection(popular)) / m)
        repeat_previous.append(len(taken & last) / max(m, len(last.intersection(offered))))
        for item in taken:
            counts[item] += 1
        last = taken
    model.previous = sorted(last)
    return {"most_popular": np.array(most_popular), "repeat_previous": np.array(repeat_previous)}


def give_aways(sets: Sets) -> list[str]:
    """A warning for each feature that alone singles out the chosen row of nearly every set."""
    contested = sets.sizes > sets.taken  # the sets in which something was left
    if contested.sum() < 10:  # too few to tell from luck
        return []
    warnings = []
    for name, values in sets.features.items():
        if isinstance(values, Labels):
            codes = values.codes + 1
            if codes.max() > contested.sum() / 2:  # so many labels would fit any choices
                continue
            rates = np.bincount(codes, sets.chosen) / np.maximum(np.bincount(codes), 1)
            rules = [rates[codes]]
        else:
            rules = [values, -values, (values != 0).astype(float), (values == 0).astype(float)]
        share = max(_singles_out(sets, rule)[contested].mean() for rule in rules)
        if share >= 0.98:
            warnings.append(
                f"{name!r} alone gives the choice away in {share:.0%} of the sets. If it was "
                "recorded after the choice, leave it out of --features."
            )
    return warnings


def _singles_out(sets: Sets, scores: Array) -> np.ndarray:
    """For each set, whether its chosen rows all score higher than the others."""
    rivals = np.maximum.reduceat(np.where(sets.chosen, -np.inf, scores), sets.starts)
    return np.minimum.reduceat(np.where(sets.chosen, scores, np.inf), sets.starts) > rivals


def idle(sets: Sets) -> list[str]:
    """The features that never differ within a set."""
    columns = {n: x.codes if isinstance(x, Labels) else x for n, x in sets.features.items()}
    return [name for name, x in columns.items() if not relative(sets, x).any()]


def met_once(sets: Sets) -> list[str]:
    """The items with a single row, where most items have many."""
    counts = np.bincount(sets.named.codes + 1, minlength=2)[1:]
    once = np.flatnonzero((counts == 1) & (np.median(counts) >= 10))
    return [sets.items.spellings[code] for code in once]
