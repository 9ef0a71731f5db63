"""How a learner's attributes behave: its arguments are fixed, and its arrays are its own."""

import inspect
from typing import Any

import numpy as np


class OwnsArrays:
    """Copies, on unpickling, any array that is read-only or lives in a file.

    joblib hands a worker large arrays in that form, and BLAS writes to them without looking.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            borrowed = isinstance(value, np.ndarray) and (
                isinstance(value, np.memmap) or not value.flags.writeable
            )
            vars(self)[name] = np.array(value, order="K") if borrowed else value


class Fixed:
    """An attribute that is set once.

    Only setting it runs our code. There is no `__get__`, so reading it is as fast as usual.
    """

    def __init__(self, name: str) -> None:
        self.name = name

    def __set__(self, instance: Any, value: Any) -> None:
        old = vars(instance).get(self.name, value)
        if old is not value and old != value:
            raise AttributeError(
                f"{self.name} cannot be changed, as what has been learned depends on it; "
                f"make a new {type(instance).__name__}"
            )
        vars(instance)[self.name] = value


def is_ours(kind: type) -> bool:
    """Whether a learner's class is the package's own, and not a user's subclass."""
    return kind.__module__.startswith("corectron.learners.")


def parameters(kind: type) -> dict[str, Any]:
    """Each argument, with its default, of the nearest class that is the package's own."""
    signature = inspect.signature(next(filter(is_ours, kind.__mro__)))
    return {name: parameter.default for name, parameter in signature.parameters.items()}


def fix_arguments(kind: type) -> None:
    """Make each argument of a learner's class a `Fixed` attribute."""
    for name in ["n", *parameters(kind)]:
        if not hasattr(kind, name):
            setattr(kind, name, Fixed(name))
