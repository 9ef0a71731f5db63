"""A notebook's parameters, read as people type them and checked before any work starts."""

import ast
import math
from collections.abc import Callable, MutableMapping
from numbers import Real
from typing import Any, NamedTuple


class ParameterError(ValueError):
    """A bad parameter. A notebook shows the message alone."""

    def _render_traceback_(self) -> list[str]:
        """What IPython shows in place of a traceback."""
        return [str(self)]


class Rule(NamedTuple):
    """What a parameter may be, in words and as a function."""

    wanted: str  # completes the message "x must be ..."
    read: Callable[[Any], Any]  # returns the value in its proper type, or raises ValueError


def number(least: float = -math.inf, most: float = math.inf) -> Rule:
    def read(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError(value)
        x = float(value.replace("−", "-") if isinstance(value, str) else value)
        if not (math.isfinite(x) and least <= x <= most):
            raise ValueError(value)
        return x

    return Rule(f"a number{_range_in_words(least, most)}", read)


def whole(least: float = 1, most: float = math.inf) -> Rule:
    def read(value: Any) -> int:
        x = number(least, most).read(value)
        if not x.is_integer():
            raise ValueError(value)
        if str(value).isdigit():  # going through a float would round a long seed
            return int(value)
        return int(x)

    return Rule(f"a whole number{_range_in_words(least, most)}", read)


def several(rule: Rule) -> Rule:
    """A list, a single value, or text like 1,2,3. Numbers come back sorted and distinct."""

    def read(value: Any) -> list[Any]:
        items = [rule.read(item) for item in _as_list(value)]
        if rule is TEXT:  # names keep their order, and there may be none
            return items
        if not items:
            raise ValueError(value)
        return sorted(set(items))

    return Rule(f"one value or a list, each {rule.wanted}", read)


def one_of(*options: Any) -> Rule:
    def read(value: Any) -> Any:
        for option in options:
            if option == value:
                return option
        raise ValueError(value)

    return Rule("one of " + ", ".join(map(repr, options)), read)


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, str):
        inside = value.strip().removeprefix("[").removesuffix("]")
        return [item.strip().strip("'\"") for item in inside.split(",")] if inside else []
    return list(value) if hasattr(value, "__iter__") else [value]


def _range_in_words(least: float, most: float) -> str:
    low, high = (f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in (least, most))
    if math.isfinite(most):
        return f" from {low} to {high}" if math.isfinite(least) else f" of at most {high}"
    return f" of at least {low}" if math.isfinite(least) else ""


def _read_flag(value: Any) -> bool:
    text = str(value).lower()
    if text in ("true", "yes", "1"):
        return True
    if text in ("false", "no", "0"):
        return False
    raise ValueError(value)


def _read_jobs(value: Any) -> int:
    jobs = whole(-1, 1024).read(value)
    if jobs == 0:
        raise ValueError(value)
    return jobs


TEXT = Rule("text", lambda value: "" if value is None else str(value))
FLAG = Rule("true or false", _read_flag)
POSITIVE = number(1e-12, 1e12)  # outside this range, rounding or overflow decides the result
USUAL = {
    "horizon": whole(1, 10**7),
    "kernel_horizon": whole(1, 20_000),  # a much longer run would pass the default memory limit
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
    "jobs": Rule("-1, for every core, or a whole number from 1 to 1,024", _read_jobs),
    "scheduler": TEXT,
}


def check(namespace: MutableMapping[str, Any], /, *usual: str, **own: Rule) -> None:
    """Replace each named parameter in `namespace` by its checked value.

    Names given as text, such as "horizon seeds", have their rules in `USUAL`. Call this in the cell
    that comes right after the parameters, so that it can also refuse a misspelt name.
    """
    rules = {name: USUAL[name] for names in usual for name in names.split()} | own
    for name in _set_by_papermill(namespace):
        require(name in rules, f"unknown parameter {name!r}; there are {', '.join(rules)}")
    for name, rule in rules.items():
        value = namespace[name]
        try:
            namespace[name] = rule.read(value)
        except (ValueError, OverflowError):
            raise ParameterError(f"{name} must be {rule.wanted}, got {value!r:.60}") from None


def require(condition: Any, message: str) -> None:
    """Check a rule that ties parameters together. The message should name them and their limit."""
    if not condition:
        raise ParameterError(message)


def _set_by_papermill(namespace: MutableMapping[str, Any]) -> list[str]:
    """The names that papermill has set. It only warns about a misspelt one."""
    previous_cell = namespace.get("_i", "")  # where IPython keeps that cell's source
    if not previous_cell.startswith("# Parameters\n"):
        return []
    lines = ast.parse(previous_cell).body
    return [ast.unparse(line.targets[0]) for line in lines if isinstance(line, ast.Assign)]
