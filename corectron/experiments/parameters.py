"""A notebook's parameters, read as people type them and checked before any work starts."""

import ast
import math
from collections.abc import Callable, MutableMapping
from numbers import Real
from typing import Any, NamedTuple


class ParameterError(ValueError):
    def _render_traceback_(self) -> list[str]:
        """What IPython shows in place of a traceback."""
        return [str(self)]


class Rule(NamedTuple):
    wanted: str  # completes "x must be ..."
    read: Callable[[Any], Any]  # raises ValueError


def number(least: float = -math.inf, most: float = math.inf) -> Rule:
    def read(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError(value)
        x = float(value.replace("−", "-") if isinstance(value, str) else value)
        if not (math.isfinite(x) and least <= x <= most):
            raise ValueError(value)
        return x

    return Rule(f"a number{_range(least, most)}", read)


def whole(least: float = 1, most: float = math.inf) -> Rule:
    def read(value: Any) -> int:
        if not (x := number(least, most).read(value)).is_integer():
            raise ValueError(value)
        return int(value if str(value).isdigit() else x)  # a long seed has no exact float

    return Rule(f"a whole number{_range(least, most)}", read)


def several(rule: Rule) -> Rule:
    """A list, a single value, or text like 1,2,3. Numbers come back sorted and distinct."""

    def read(value: Any) -> list[Any]:
        if isinstance(value, str):
            inside = value.strip().removeprefix("[").removesuffix("]")
            value = [item.strip().strip("'\"") for item in inside.split(",")] if inside else []
        items = [rule.read(x) for x in (value if hasattr(value, "__iter__") else [value])]
        if not items and rule is not TEXT:
            raise ValueError(value)
        return items if rule is TEXT else sorted(set(items))

    return Rule(f"one value or a list, each {rule.wanted}", read)


def one_of(*options: Any) -> Rule:
    wanted = "one of " + ", ".join(map(repr, options))
    return Rule(wanted, lambda value: options[options.index(value)])


def _range(least: float, most: float) -> str:
    low, high = (f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in (least, most))
    if math.isfinite(most):
        return f" from {low} to {high}" if math.isfinite(least) else f" of at most {high}"
    return f" of at least {low}" if math.isfinite(least) else ""


def _flag(value: Any) -> bool:
    return bool(["false", "true", "0", "1", "no", "yes"].index(str(value).lower()) % 2)


def _jobs(value: Any) -> int:
    return whole(-1, 1024).read(value) or whole(1).read(value)


TEXT = Rule("text", lambda value: "" if value is None else str(value))
FLAG = Rule("true or false", _flag)
POSITIVE = number(1e-12, 1e12)  # further out, a run measures rounding and overflow
USUAL = {
    "horizon": whole(1, 10**7),
    "kernel_horizon": whole(1, 20_000),  # the default memory limit ends soon after
    "seeds": whole(1, 10**5),
    "timed_seeds": whole(1, 10**5),
    "tuning_seeds": whole(1, 10**5),
    "seed": whole(0),
    "first_seed": whole(0),
    "n": whole(2, 10_000),
    "m": whole(1, 10_000),
    "p": whole(1, 10_000),
    "lam": POSITIVE,
    "coefficients": several(POSITIVE),
    "jobs": Rule("-1, for every core, or a whole number from 1 to 1,024", _jobs),
    "scheduler": TEXT,
}


def check(namespace: MutableMapping[str, Any], /, *usual: str, **own: Rule) -> None:
    """Replace each named parameter in `namespace` by its checked value.

    A name alone takes the rule that it has throughout the book.
    """
    rules = {name: USUAL[name] for name in usual} | own
    for name in _injected(namespace):
        require(name in rules, f"unknown parameter {name!r}; there are {', '.join(rules)}")
    for name, rule in rules.items():
        try:
            namespace[name] = rule.read(value := namespace[name])
        except (ValueError, OverflowError):
            raise ParameterError(f"{name} must be {rule.wanted}, got {value!r:.60}") from None


def require(condition: Any, message: str) -> None:
    """For a rule that ties parameters together. The message names them, and the range."""
    if not condition:
        raise ParameterError(message)


def _injected(namespace: MutableMapping[str, Any]) -> list[str]:
    """The names that papermill has set. It only warns about a misspelt one."""
    before = namespace.get("_i", "")  # IPython keeps the source of the previous cell here
    if not before.startswith("# Parameters\n"):
        return []
    lines = ast.parse(before).body
    return [ast.unparse(line.targets[0]) for line in lines if isinstance(line, ast.Assign)]
