"""A digest of the code that a run would execute, as it stands in this process's memory.

The files on disk cannot say that. They may have been edited since they were imported, and a class
or a function may have been replaced since.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache, cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from corectron.experiments import methods, runs, scenarios
from corectron.experiments.scenarios import Scenario

LIBRARIES = {"numpy", "scipy", "threadpoolctl", *sys.stdlib_module_names}
_PLAIN = (str, bytes, int, float, complex, slice, np.generic, np.dtype, re.Pattern)
# By the name of their type, as each of SciPy's BLAS modules has a type "fortran" of its own.
_COMPILED = {
    "builtin_function_or_method",
    "member_descriptor",
    "method_descriptor",
    "wrapper_descriptor",
    "ufunc",
    "_ArrayFunctionDispatcher",
    "fortran",
}
# The memory limit can refuse a run, but cannot change its result. No run saves or loads.
_NO_EFFECT = {"_limit", "_file", "_restore"}


class _ForeignCode(Exception):
    """Something was reached that is neither the package's nor a library's."""


def fingerprint() -> str | None:
    """The digest, or None if a run could reach code from outside the package."""
    try:
        return hashlib.sha256(repr(_described()).encode()).hexdigest()
    except _ForeignCode:
        return None


def foreign_code() -> str | None:
    """What leaves the code without a digest, if anything does."""
    try:
        _described()
    except _ForeignCode as found:
        return f"{found.args[0]!r:.200}"
    return None


def _described() -> list[Any]:
    return _Description(runs.run, runs.heat, runs.Setting, *scenario_classes()).lines()


def scenario_classes() -> list[type]:
    classes = [each for each in vars(scenarios).values() if isinstance(each, type)]
    return [each for each in classes if each.__module__ == scenarios.__name__]


def is_packaged(setting: runs.Setting) -> bool:
    """Whether the setting has only the package's own method and scenario."""
    plain = type(setting) is runs.Setting and setting.method in methods.PACKAGED
    return plain and is_packaged_scenario(setting.scenario)


def is_packaged_scenario(scenario: Any) -> bool:
    """Whether this is a `Scenario` itself, with nothing set on it or on its actions since."""
    if type(scenario) is not Scenario:
        return False
    if vars(scenario).keys() - {field.name for field in fields(Scenario)} - {"actions"}:
        return False
    used, new = scenario.actions, replace(scenario).actions
    if type(used) is not type(new) or vars(used).keys() != vars(new).keys():
        return False
    return all(np.array_equal(vars(used)[name], value) for name, value in vars(new).items())


class _Description:
    """Functions, classes and all that they refer to, as lists that any process prints alike."""

    def __init__(self, *roots: Any) -> None:
        self.reached: list[Any] = []  # the functions and classes; a description uses their indices
        self._places: dict[Any, int] = {}
        self.of(roots)

    def lines(self) -> list[Any]:
        # `reached` grows as we go along it.
        return [self._class(x) if isinstance(x, type) else self._function(x) for x in self.reached]

    def of(self, value: Any) -> Any:
        if value is None or value is ... or isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, FunctionType | type):
            if value not in self._places:
                self._places[value] = len(self.reached)
                self.reached.append(value)
            return self._places[value]
        if value is methods.METHODS:  # an added entry leaves the others as they are
            return self.of({name: value.get(name) for name in methods.PACKAGED})
        if isinstance(value, dict):
            return [(self.of(key), self.of(item)) for key, item in value.items()]
        if isinstance(value, tuple | list):
            return [self.of(item) for item in value]
        if isinstance(value, set | frozenset):
            return [self.of(item) for item in sorted(value, key=repr)]
        if isinstance(value, np.ndarray):
            return self.of(value.tolist())
        if isinstance(value, CodeType):
            return _digest_of(value)
        return self._object(value)

    def _object(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return _is_ours(value.__name__, value), value.__name__
        if type(value).__name__ in _COMPILED:
            module = getattr(value, "__module__", None) or "builtins"
            return _is_ours(module, value), value.__name__
        if isinstance(value, property):
            return self.of([value.fget, value.fset])
        if isinstance(value, cached_property):
            return self.of(value.func)
        if isinstance(value, staticmethod | classmethod | type(runs.stream)):  # or `lru_cache`
            return self.of(value.__wrapped__)
        if _is_ours(type(value).__module__, value):
            return self.of([type(value), getattr(value, "__dict__", None)])
        if type(value).__name__.startswith("_") and not callable(value):
            return type(value).__name__  # Python's own, such as a field of a named tuple
        raise _ForeignCode(value)  # such as a mock or a `partial`, which could do anything

    def _class(self, kind: type) -> Any:
        if not _is_ours(kind.__module__, kind):
            return kind.__module__, kind.__qualname__
        # Python adds bookkeeping to a class as it is used, such as `__slotnames__` on a copy.
        members = {
            name: member
            for name, member in vars(kind).items()
            if not name.startswith("__") or (callable(member) and "annotate" not in name)
            if name not in _NO_EFFECT
        }
        return self.of([kind.__bases__, members])

    def _function(self, function: FunctionType) -> Any:
        module = function.__globals__.get("__name__", "")
        if module.startswith("namedtuple_"):
            return self.of([function.__code__, function.__defaults__])
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        if not _is_ours(module, function):
            return module, function.__qualname__, self.of(closure)
        names = sorted(set(_names(function.__code__)) - _NO_EFFECT)
        used = _look_up(names, function.__globals__)
        defaults = (function.__defaults__, function.__kwdefaults__)
        return self.of([function.__code__, defaults, closure, used])


@cache  # code cannot change, and describing it takes most of the time
def _digest_of(code: CodeType) -> str:
    names = (code.co_names, code.co_varnames, code.co_argcount)
    body = _Description().of((code.co_code, code.co_exceptiontable, code.co_consts))
    return hashlib.sha256(repr((names, body)).encode()).hexdigest()


def _is_ours(module: str, value: Any) -> bool:
    """True for a value from the package and False for a library's. Any other is foreign."""
    top = module.partition(".")[0]
    if top != "corectron" and top not in LIBRARIES:
        raise _ForeignCode(value)
    return top == "corectron"


def _names(code: CodeType) -> Iterator[str]:
    """The global names and the attributes that the code mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _look_up(names: list[str], namespace: dict[str, Any]) -> dict[str, Any]:
    """What the names mean there, and in each of our modules among them, as in `feedback.choose`."""
    found = {name: namespace[name] for name in names if name in namespace}
    for name, module in list(found.items()):
        if isinstance(module, ModuleType) and _is_ours(module.__name__, module):
            found[name] = {each: vars(module)[each] for each in names if each in vars(module)}
    return found
