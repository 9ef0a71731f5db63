"""Keeping pandas objects from being read by position when their labels say otherwise.

A learner remembers the first labels that it sees on an action and on a context. A context in
another order is aligned. An action in another order is refused, unless its set has labels of its
own to align it by: the recommendation is a plain array, which would then be misread.
"""

from typing import Any

import numpy as np

from corectron.actions import ActionSet

Names = list[int | str]


class Labels(dict[str, Names]):
    """The labels known so far, under "action" and "context". Each method may add to them."""

    _prior: Any = None  # a column of the prior, if it has labels

    def adopt(self, prior: Any, shared: bool) -> None:
        kinds = ["context"] if shared else ["action", "context"]
        self.update(zip(kinds, map(_names, _axes(prior)), strict=False))
        if _axes(prior) and not shared:
            self._prior = (prior if prior.ndim == 1 else prior.iloc[:, 0]).copy()

    def check_prior(self, offer: ActionSet) -> None:
        if self._prior is not None:
            _require_order_of(offer, self._prior, "prior")

    def check_actions(self, actions: Any, offer: ActionSet, context: Any) -> None:
        if len(_axes(context)) == 2:
            _require_order_of(offer, context.iloc[:, 0], "the rows of context")
        for row in actions if isinstance(actions, list | tuple) else [actions]:
            if axes := _axes(row):
                self._check(_names(axes[-1]), "actions")

    def check_chosen(self, chosen: Any, offer: ActionSet) -> None:
        if _axes(chosen):
            self._check(_as_read(chosen, offer, "chosen"), "chosen")

    def aligned(self, context: Any) -> Any:
        """The context, with its entries, or the columns of a table, in the known order."""
        if not (axes := _axes(context)):
            return context
        if len(axes) == 2:
            rows = _names(axes[0])
            if set(rows) != set(self.get("action", ())):  # shared weights suit new items too
                self["action"] = rows
            self._check(rows, "the rows of context")
        order = self._order("context", _names(axes[-1]), "context")
        return context if order is None else context.take(order, axis=len(axes) - 1)

    def _check(self, names: Names, what: str) -> None:
        if self._order("action", names, what) is not None:
            raise ValueError(
                f"the labels of {what} come in another order than before: got {_brief(names)}; "
                f"reindex to {_brief(self['action'])}"
            )

    def _order(self, kind: str, names: Names, what: str) -> list[int] | None:
        """Where each known label stands in `names`, or None if they can be read as they are."""
        if len(set(names)) == 1 and len(names) > 1:  # the round's id, which names no entry
            return None
        known = self.setdefault(kind, names)
        if names == known:
            return None
        place = {name: i for i, name in enumerate(names)}
        if len(place) == len(names) == len(known) and place.keys() == set(known):
            return [place[name] for name in known]
        if _numbers(names) and (_consecutive(names) or place.keys().isdisjoint(known)):
            if _numbers(known) and names != list(range(len(names))):
                self[kind] = names  # the row numbers of the next slice of a long table
            return None
        if _numbers(known) and (_consecutive(known) or not _numbers(names)):
            self[kind] = names  # the first real names
            return None
        raise ValueError(
            f"the labels of {what} are {_brief(names)}, but the learner knows {_brief(known)}; "
            "rename them, or pass .to_numpy() to have them read by position"
        )


def _axes(value: Any) -> list[Any]:
    """The index of a Series, or the index and the columns of a DataFrame."""
    return value.axes if hasattr(value, "iloc") else []


def _as_read(action: Any, offer: ActionSet, what: str) -> Names:
    """The labels of an action's entries, in the order in which this set reads them."""
    names = _names(action.index)
    if action.ndim == 2:  # an assignment, as a table
        names = [str((row, column)) for row in names for column in _names(action.columns)]
    places = action.isna() * 0 + np.arange(action.size).reshape(action.shape)
    return [names[i] for i in np.asarray(offer._flat(places, what), int).tolist()]


def _require_order_of(offer: ActionSet, column: Any, what: str) -> None:
    if (names := _as_read(column, offer, what)) != _names(column.index):
        raise ValueError(
            f"the labels of {what} come in another order than those of actions; "
            f"reindex to {_brief(names)}"
        )


def _names(axis: Any) -> Names:
    """Labels as a saved file can hold them."""
    while axis.nlevels > 1 and len(axis) > 1 and axis.get_level_values(0).nunique() == 1:
        axis = axis.droplevel(0)  # the round's id
    return [name if type(name) in (int, str) else str(name) for name in axis.tolist()]


def _numbers(names: Names) -> bool:
    return all(type(name) is int for name in names)


def _consecutive(numbers: Any) -> bool:
    return not numbers or numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _brief(names: Names) -> str:
    return str(names) if len(names) <= 12 else f"{str(names[:12])[:-1]}, …]"
