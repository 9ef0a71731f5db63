"""Keeping labelled data from being read by position when its labels say otherwise.

`match` is the rule, for learners and action sets alike. A learner remembers the first labels that
it sees on an action and on a context. A context in another order is aligned. An action in another
order is refused, unless its set has labels of its own to align it by: the recommendation is a
plain array, which would then be misread.
"""

from typing import Any

import numpy as np

from corectron.actions import ActionSet

Names = list[Any]


def labels_of(value: Any, axis: int = 0) -> Names | None:
    """The labels along an axis of a Series, a data frame of any library or an xarray, if any."""
    value = _as_pandas(value)
    if hasattr(value, "iloc"):
        return value.axes[axis].tolist() if axis < value.ndim else None
    if axis in (1, -1) and hasattr(value, "__array__"):  # polars and Arrow name only the columns
        names = getattr(value, "column_names", None) or getattr(value, "columns", None)
        return None if names is None else list(names)
    return None


def reordered(value: Any, order: list[int] | None, axis: int = 0) -> Any:
    """`value` with its entries along an axis in the order that `match` gave."""
    if order is None:
        return value
    value = _as_pandas(value)
    if hasattr(value, "iloc"):
        return value.take(order, axis=axis % value.ndim)
    return np.asarray(value).take(order, axis=axis)


def match(
    given: Names | None, known: Names | None, name: str, owner: str
) -> tuple[list[int] | None, Names | None]:
    """How to read the argument `name`, which has the labels `given`, when `owner` knows `known`.

    Returns:
        Where each known label stands among the given ones, or None to read by position; and the
        labels to know from now on.

    Raises:
        ValueError: The labels name other things than the known ones do.

    >>> match([3, 5, 7], ["7", "3", "5"], "context", "the learner")
    ([2, 0, 1], ['7', '3', '5'])
    """
    if not given or given == known:
        return None, known
    if len(given) > 1 and len(set(given)) == 1:  # one label throughout is a round's id
        return None, known
    if known is None:
        return None, given
    if order := order_of(given, known):
        return (None if order == sorted(order) else order), known
    if len(given) != len(known):
        if _all_integers(given) or _all_integers(
            known
        ):  # the check of the shape gives the better message
            return None, known
    elif _counts_up(given):  # row numbers name nothing, so they are read by position
        next_slice = _counts_up(known) and given[0] != 0
        return None, given if next_slice else known
    elif _counts_up(known) or (_all_integers(given + known) and _unrelated(given, known)):
        return None, given  # the first real names, or the next slice of a long table
    raise ValueError(
        f"the labels of {name} are {_brief(given)}, but {owner} knows {_brief(known)}; "
        "rename them, or pass .to_numpy() to have them read by position"
    )


def order_of(given: Names, known: Names) -> list[int] | None:
    """Where each known label stands among the given ones, or None unless they are the same."""
    return _order(given, known) or _order(_spellings(given), _spellings(known))


class Labels:
    """A learner's labels. A round adds to a `draft`, which `keep` takes over if it succeeds.

    Attributes:
        known: The labels of an "action", of a "context", and those that a "set" has of its own.
    """

    def __init__(self) -> None:
        self.known: dict[str, Names] = {}
        self._prior: Any = None  # a column of the prior, until the first round
        self._offered: Names | None = None  # the last set's labels, which need no second check

    def draft(self) -> "Labels":
        """A copy for one round to work on, so that a refused round changes nothing."""
        draft = Labels()
        draft.known, draft._prior, draft._offered = dict(self.known), self._prior, self._offered
        return draft

    def keep(self, draft: "Labels") -> None:
        self.known, self._prior, self._offered = draft.known, None, draft._offered

    def adopt(self, prior: Any, shared: bool) -> None:
        """Take the labels of a prior as the first."""
        for axis, kind in enumerate(["context"] if shared else ["action", "context"]):
            if names := _names(prior, axis):
                self.known[kind] = names
        if "action" in self.known:
            prior = _as_pandas(prior)
            self._prior = (prior if prior.ndim == 1 else prior.iloc[:, 0]).copy()

    def aligned(self, context: Any) -> Any:
        """The context, with its entries, or the columns of a table, in the known order."""
        if not (names := _names(context, -1)):
            return context
        if len(np.shape(context)) == 2 and (rows := _names(context, 0)):
            # The rows are items, and with shared weights a round may offer new ones.
            self._check_or_replace(rows, "the rows of context")
        return reordered(context, self._match("context", names, "context"), -1)

    def check(self, actions: Any, offer: ActionSet, context: Any, chosen: Any = None) -> None:
        """Refuse a round whose arguments list the entries of an action in different orders."""
        if self._prior is not None:
            require_order_of(offer, self._prior, "prior")
        context = _as_pandas(context)
        if hasattr(context, "iloc") and context.ndim == 2:
            require_order_of(offer, context.iloc[:, 0], "the rows of context")
        for row in actions if isinstance(actions, list | tuple) else [actions]:
            if names := _names(row, -1):
                self._check(names, "actions")
        offered = offer._labels()
        if offered is None:
            if names := _names(chosen, 0):
                self._check(names, "chosen")
        elif offered is not self._offered and offered != self._offered:
            self._check(_saveable(offered), "actions", "set")
            self._check_or_replace(_saveable(offered), "actions")
            self._offered = offered

    def _check_or_replace(self, names: Names, what: str) -> None:
        """The known items must keep their order, but other items may take their place."""
        known = self.known.get("action", [])
        if names != known and set(_spellings(names)) == set(_spellings(known)):
            self._check(names, what)
        self.known["action"] = names

    def _check(self, names: Names, what: str, kind: str = "action") -> None:
        known = self.known.get(kind, names)
        if _all_integers(names) != _all_integers(known) and _unrelated(names, known):
            # One is a slice of a long table, whose row numbers need not count up.
            if _all_integers(known) and len(set(names)) > 1:
                self.known[kind] = names
        elif self._match(kind, names, what) is not None:
            raise ValueError(
                f"the labels of {what} come in another order than before: got {_brief(names)}; "
                f"reindex to {_brief(known)}"
            )

    def _match(self, kind: str, names: Names, what: str) -> list[int] | None:
        order, known = match(names, self.known.get(kind), what, "the learner")
        if known is not None:
            self.known[kind] = known
        return order


def _as_pandas(value: Any) -> Any:
    """An xarray that has coordinates as a Series or a DataFrame, and anything else as it is."""
    if hasattr(value, "to_pandas") and getattr(value, "indexes", None):
        return value.to_pandas()
    return value


def require_order_of(offer: ActionSet, column: Any, what: str) -> None:
    if not (wanted := offer._flat(column, what).index).equals(column.index):
        raise ValueError(
            f"the labels of {what} come in another order than those of actions; "
            f"reindex to {_brief(wanted.tolist())}"
        )


def _names(value: Any, axis: int) -> Names:
    """The labels as a learner keeps them: without a leading level that holds the round's id."""
    labels = labels_of(value, axis) or []
    while len(labels) > 1 and all(_starts_alike(label, labels[0]) for label in labels):
        labels = [label[1] if len(label) == 2 else label[1:] for label in labels]
    return _saveable(labels)


def _starts_alike(label: Any, other: Any) -> bool:
    return type(label) is type(other) is tuple and len(label) > 1 and label[:1] == other[:1]


def _saveable(labels: Names) -> Names:
    """Labels as a saved file can hold them."""
    return [name if type(name) in (int, str) else str(name) for name in labels]


def _order(given: Names, known: Names) -> list[int] | None:
    """Where each known label stands among the given ones, if those are the same, each once."""
    place = {label: i for i, label in enumerate(given)}
    if len(place) == len(given) == len(known) and place.keys() == set(known):
        return [place[label] for label in known]
    return None


def _spellings(labels: Names) -> list[str]:
    """Text in which 7, 7.0, "7" and "007" are alike, as a file may turn one into another."""
    return [str(label).strip().removesuffix(".0").lstrip("0") for label in labels]


def _unrelated(names: Names, others: Names) -> bool:
    return set(_spellings(names)).isdisjoint(_spellings(others))


def _all_integers(labels: Names) -> bool:
    return all(type(label) is int for label in labels)


def _counts_up(labels: Names) -> bool:
    """Whether these are mere row numbers, which name nothing."""
    return _all_integers(labels) and labels == list(range(labels[0], labels[0] + len(labels)))


def _brief(names: Names) -> str:
    return str(names) if len(names) <= 12 else f"{str(names[:12])[:-1]}, …]"
