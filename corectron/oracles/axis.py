"""The labels along one axis of an action set, so that no Series is misread by position."""

from collections.abc import Hashable
from typing import Any

from corectron._support.labels import labels_of, match, reordered


class Axis:
    """Puts labelled arguments in one order: that of the first to arrive.

    Attributes:
        labels: The labels in that order, or None if none has been seen.
    """

    def __init__(self, labels: list[Hashable] | None = None) -> None:
        self.labels = labels

    def aligned(self, value: Any, name: str, axis: int = 0) -> Any:
        """`value` in the known order. Anything without labels is left as it is."""
        order, self.labels = match(labels_of(value, axis), self.labels, name, "the action set")
        return reordered(value, order, axis)
