"""Keeping pandas objects from being read by position when their labels say otherwise.

A learner remembers the first labels that it sees on an action and on a context. A context in
another order is aligned. An action in another order is refused, unless its set has labels of its
own to align it by: the recommendation is a plain array, which would then be misread.
"""

from typing import Any

from corectron.actions import ActionSet

Names = list[int | str]


class Labels:
    """The labels known so far. A round adds to a `draft`, which `keep` takes over if it succeeds.

    Attributes:
        known: The labels of an "action", of a "context", and those that a "set" has of its own.
    """

    def __init__(self) -> None:
        self.known: dict[str, Names] = {}
        self._prior: Any = None  # a column of the prior, until the first round
        self._offered: list[Any] | None = None  # the last set's labels, which need no second check

    def draft(self) -> "Labels":
        draft = Labels()
        draft.known, draft._prior, draft._offered = dict(self.known), self._prior, self._offered
        return draft

    def keep(self, draft: "Labels") -> None:
        self.known, self._prior, self._offered = draft.known, None, draft._offered

    def adopt(self, prior: Any, shared: bool) -> None:
        kinds = ["context"] if shared else ["action", "context"]
        self.known.update(zip(kinds, map(_names, _axes(prior)), strict=False))
        if _axes(prior) and not shared:
            self._prior = (prior if prior.ndim == 1 else prior.iloc[:, 0]).copy()

    def aligned(self, context: Any) -> Any:
        """The context, with its entries, or the columns of a table, in the known order."""
        if not (axes := _axes(context)):
            return context
        if len(axes) == 2:  # shared weights suit new items too
            self._check_or_replace(_names(axes[0]), "the rows of context")
        order = self._order("context", _names(axes[-1]), "context")
        return context if order is None else context.take(order, axis=len(axes) - 1)

    def check(self, actions: Any, offer: ActionSet, context: Any, chosen: Any = None) -> None:
        """All that has an entry for each of an action's must list them in one order."""
        if self._prior is not None:
            _require_order_of(offer, self._prior, "prior")
        if len(_axes(context)) == 2:
            _require_order_of(offer, context.iloc[:, 0], "the rows of context")
        for row in actions if isinstance(actions, list | tuple) else [actions]:
            if axes := _axes(row):
                self._check(_names(axes[-1]), "actions")
        offered = offer._labels()
        if offered is None:
            if _axes(chosen):
                self._check(_names(chosen.index), "chosen")
        elif offered is not self._offered and offered != self._offered:
            self._check(_plain(offered), "actions", "set")
            self._check_or_replace(_plain(offered), "actions")
            self._offered = offered

    def _check_or_replace(self, names: Names, what: str) -> None:
        if set(names) == set(self.known.get("action", ())):
            self._check(names, what)
        self.known["action"] = names

    def _check(self, names: Names, what: str, kind: str = "action") -> None:
        if self._order(kind, names, what) is not None:
            raise ValueError(
                f"the labels of {what} come in another order than before: got {_brief(names)}; "
                f"reindex to {_brief(self.known[kind])}"
            )

    def _order(self, kind: str, names: Names, what: str) -> list[int] | None:
        """Where each known label stands in `names`, or None if they can be read as they are."""
        if len(set(names)) == 1 and len(names) > 1:  # the round's id, which names no entry
            return None
        known = self.known.setdefault(kind, names)
        if names == known:
            return None
        place = {name: i for i, name in enumerate(names)}
        if len(place) == len(names) == len(known) and place.keys() == set(known):
            return [place[name] for name in known]
        if _numbers(names) and (_consecutive(names) or place.keys().isdisjoint(known)):
            if _numbers(known) and names != list(range(len(names))):
                self.known[kind] = names  # the row numbers of the next slice of a long table
            return None
        if _numbers(known) and (_consecutive(known) or not _numbers(names)):
            self.known[kind] = names  # the first real names
            return None
        raise ValueError(
            f"the labels of {what} are {_brief(names)}, but the learner knows {_brief(known)}; "
            "rename them, or pass .to_numpy() to have them read by position"
        )


def _axes(value: Any) -> list[Any]:
    """The index of a Series, or the index and the columns of a DataFrame."""
    return value.axes if hasattr(value, "iloc") else []


def _require_order_of(offer: ActionSet, column: Any, what: str) -> None:
    if not (wanted := offer._flat(column, what).index).equals(column.index):
        raise ValueError(
            f"the labels of {what} come in another order than those of actions; "
            f"reindex to {_brief(_names(wanted))}"
        )


def _names(axis: Any) -> Names:
    while axis.nlevels > 1 and len(axis) > 1 and axis.get_level_values(0).nunique() == 1:
        axis = axis.droplevel(0)  # the round's id
    return _plain(axis.tolist())


def _plain(labels: list[Any]) -> Names:
    """Labels as a saved file can hold them."""
    return [name if type(name) in (int, str) else str(name) for name in labels]


def _numbers(names: Names) -> bool:
    return all(type(name) is int for name in names)


def _consecutive(numbers: Any) -> bool:
    return not numbers or numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _brief(names: Names) -> str:
    return str(names) if len(names) <= 12 else f"{str(names[:12])[:-1]}, …]"
