"""The pandas labels along one axis of an action set, so that no Series is misread by position."""

from collections.abc import Hashable
from typing import Any


class Axis:
    """Puts labelled arguments in one order: that of the first to arrive.

    Attributes:
        labels: The labels in that order, or None if none has been seen.
    """

    def __init__(self, labels: list[Hashable] | None = None) -> None:
        self.labels = labels

    def aligned(self, value: Any, name: str, axis: int = 0) -> Any:
        """`value` in the known order. Anything but a Series or a DataFrame is left as it is."""
        if not hasattr(value, "iloc") or axis >= value.ndim:
            return value
        given, known = value.axes[axis].tolist(), self.labels
        if known is None:
            self.labels = given
        if known is None or given == known or len(given) != len(known):  # a wrong shape fails later
            return value
        place = {label: i for i, label in enumerate(given)}
        if len(place) == len(given) and place.keys() == set(known):
            return value.take([place[label] for label in known], axis=axis)
        if _counts_up(given):
            return value
        if _counts_up(known) or (_numbers(given + known) and place.keys().isdisjoint(known)):
            self.labels = given  # the first real names, or the next slice of a long table
            return value
        raise ValueError(
            f"the labels of {name} are {given!r:.80}, but the action set knows {known!r:.80}; "
            "rename them, or pass .to_numpy() to have them read by position"
        )


def _numbers(labels: list[Hashable]) -> bool:
    return all(type(label) is int for label in labels)


def _counts_up(labels: list[Any]) -> bool:
    """Whether these are mere row numbers, which name nothing."""
    return _numbers(labels) and labels == list(range(labels[0], labels[0] + len(labels)))
