"""Who takes part in a comparison, and at which settings."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from corectron._support.checks import positive
from corectron.experiments.contest.own_code import check_maker
from corectron.experiments.methods import METHODS, RIVALS
from corectron.experiments.running.sweep import COEFFICIENTS, KERNEL_METHODS, LINEAR_METHODS

Grids = dict[str, list[Any]]  # for each method, its values of c


class Settings(tuple[Any, ...]):
    """A tuple in the column `c`. It sorts after the rivals' numbers, so pandas can group by it."""

    def __lt__(self, other: Any) -> bool:
        return isinstance(other, tuple) and super().__lt__(other)

    def __gt__(self, other: Any) -> bool:
        return not isinstance(other, tuple) or super().__gt__(other)


def in_table(c: Any) -> Any:
    if not isinstance(c, tuple):
        return c
    return Settings(x.item() if isinstance(x, np.generic) else x for x in c)


def grids_of(methods: Any, rivals: Any, coefficients: Any, scenario: Any) -> Grids:
    """The arguments of `compare`, checked. The reader's methods come first."""
    if not isinstance(methods, Mapping) or not all(isinstance(x, str) and x for x in methods):
        raise ValueError('methods must be a dict from names to classes, such as {"mine": Mine}')
    if rivals is None:
        rivals = _papers_rivals(methods, coefficients, scenario)
    rivals = [rivals] if isinstance(rivals, str) else list(dict.fromkeys(rivals))
    if not methods and not rivals:
        raise ValueError("there is nothing to run: methods and rivals are both empty")
    for rival in rivals:
        if rival not in METHODS:
            raise ValueError(f"rivals must be among {', '.join(RIVALS)}, got {rival!r}")
    for name, make in methods.items():
        if name.lower() in rivals:  # "ONS" too, as that is how a figure labels "ons"
            raise ValueError(f"{name!r} is the name of a rival; rename yours, or drop that rival")
        check_maker(make, f"method {name!r}")

    names = [*methods, *rivals]
    if not isinstance(coefficients, Mapping):
        coefficients = dict.fromkeys(names, _as_list(coefficients))
    elif set(coefficients) <= {*names, *METHODS}:  # any other key may be a rival's, misspelt
        coefficients = dict.fromkeys(rivals, COEFFICIENTS) | dict(coefficients)
    return {name: _grid(coefficients.get(name, ()), name, name in methods) for name in names}


def _papers_rivals(methods: Mapping[str, Any], coefficients: Any, scenario: Any) -> Iterable[str]:
    """Those that the paper runs on this kind of scenario, unless the call shows it means others."""
    kernel_only = set(KERNEL_METHODS) - set(LINEAR_METHODS)
    named = set(coefficients) if isinstance(coefficients, Mapping) else set()
    means_linear = named >= set(LINEAR_METHODS) and not named & kernel_only
    if getattr(scenario, "bandwidth", None) is None or means_linear:
        return LINEAR_METHODS
    brought_along = kernel_only & {name.lower() for name in methods}
    return [name for name in KERNEL_METHODS if name not in brought_along]


def _as_list(values: Any) -> list[Any]:
    return [values] if isinstance(values, Real | str | None) else list(values)


def _grid(values: Any, name: str, takes_tuples: bool) -> list[Any]:
    grid = []
    for c in _as_list(values):
        if isinstance(c, tuple | list | dict | np.ndarray) and not (takes_tuples and _can_group(c)):
            raise ValueError(
                f"{name!r} cannot take c = {c!r}. A rival takes one number, and your own method "
                "a number or a tuple with no list or array in it, as in "
                'coefficients={"mine": [(0.1, 2), (0.1, 0)]}'
            )
        grid.append(c if isinstance(c, tuple) else positive(c, "each of coefficients"))
    if not grid:
        raise ValueError(f"coefficients has no value for {name!r}")
    return list(dict.fromkeys(grid))


def _can_group(c: Any) -> bool:
    try:
        hash(c)
    except TypeError:
        return False
    return True
