"""A reader's own code: loading it from FILE.py:NAME, checking its signatures, naming its errors."""

import inspect
import sys
import sysconfig
import traceback
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from corectron.experiments.contest.own_scenario import check_scenario, gives_rounds
from corectron.experiments.contest.rounds import rounds_of
from corectron.experiments.running.live_code import scenario_classes
from corectron.experiments.writing.parameters import ParameterError

FAULTS = (Exception, SystemExit)  # a reader's `sys.exit` must not end the caller
_PACKAGE = str(Path(__file__).parents[2])


def load_scenario(address: str, horizon: int, seed: int) -> Any:
    """The scenario at FILE.py:NAME, which is an object, or a class or function that makes one.

    The package's own go by their names alone.
    It is given the `horizon` if it has an argument of that name, and is tried on the `seed`.
    """
    packaged = {kind.__name__: kind for kind in scenario_classes()}
    found = packaged.get(address) or _load(address, "scenario")
    try:
        is_scenario = hasattr(found, "draw") or gives_rounds(found)
        if isinstance(found, type) or (callable(found) and not is_scenario):
            takes_horizon = "horizon" in _signature(found).parameters
            found = found(horizon=horizon) if takes_horizon else found()
        check_scenario(found)
        next(rounds_of(found, seed).play(lambda context: np.zeros(found.n)))
    except FAULTS as error:
        raise ParameterError(f"scenario {address}: {_one_line(error)}") from error
    return found


def load_method(address: str, scenario: Any, c: Any) -> Any:
    """The class or function at FILE.py:NAME, once it has made one learner for the scenario."""
    make, name = _load(address, "method"), address.rpartition(":")[2]
    try:
        check_maker(make, name)
        check_learner(make(scenario.n, scenario.p, c), name)
    except FAULTS as error:
        message = f"method {address}: {_one_line(error)}"
        if _place(error):
            message += (
                f". It was given c = {c}; to give it tuples, set settings to (0.1, 2), (1, 0)"
            )
        raise ParameterError(message) from error
    return make


def check_maker(make: Any, name: str) -> None:
    wanted = f"{name} must be a class or a function that makes a learner from (n, p, c)"
    _check_call(make, wanted, "n", "p", "c")


def check_learner(learner: Any, name: str) -> None:
    wanted = f"what {name} makes must have a method learn(actions, chosen, context)"
    _check_call(getattr(learner, "learn", None), wanted, "actions", "chosen", "context")


def described(error: BaseException) -> str:
    """The error's kind and text, and the last line of the reader's own files that it passed."""
    return f"{type(error).__name__}: {error}".removesuffix(": ") + _place(error)


def _place(error: BaseException) -> str:
    libraries = (_PACKAGE, sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        file = Path(frame.filename)
        if not frame.filename.startswith(libraries) and file.is_file():
            return f" ({file.name}, line {frame.lineno})"
    return ""


def _one_line(error: BaseException) -> str:
    our_refusal = type(error) is ValueError and not _place(error)
    return " ".join((str(error) if our_refusal else described(error)).split())


def _check_call(function: Any, wanted: str, *arguments: str) -> None:
    """Refuse, with the message `wanted`, what cannot be called with these arguments."""
    if not callable(function):
        raise ValueError(wanted)
    try:
        signature = _signature(function)
    except (TypeError, ValueError):  # compiled code may not say
        return
    names = list(signature.parameters)
    refusal = ValueError(f"{wanted}, but it takes ({', '.join(names)})")
    try:
        signature.bind(*arguments)
    except TypeError:
        raise refusal from None
    # They are passed by position, so the right names in another order would be mixed up.
    if set(names[:3]) == set(arguments) and names[:3] != list(arguments):
        raise refusal


def _signature(function: Any) -> inspect.Signature:
    if sys.version_info >= (3, 14):  # it would evaluate annotations, whose names may not exist
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def _load(address: str, parameter: str) -> Any:
    file, _, name = address.rpartition(":")
    if not (file.endswith(".py") and name):
        raise ParameterError(
            f"{parameter} must be FILE.py:NAME, such as mine.py:Mine, got {address!r}"
        )
    path = Path(file).expanduser()
    if not path.is_file():
        where = "" if path.is_absolute() else f" in {Path.cwd()}"
        raise ParameterError(f"{parameter}: there is no file {file}{where}")
    try:
        module = _run_file(path.resolve())
    except FAULTS as error:
        raise ParameterError(f"{parameter}: cannot import {file}: {_one_line(error)}") from error
    if not hasattr(module, name):
        defined = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__
        ]
        others = f"; it defines {', '.join(defined)}" if defined else ""
        raise ParameterError(f"{parameter}: {file} has no {name!r}{others}")
    return getattr(module, name)


def _run_file(path: Path) -> ModuleType:
    """The file as it now is, even if it was imported before. It can import its neighbours."""
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    name = path.stem
    found = find_spec(name) if name.isidentifier() and name != "__main__" else None
    if not (found and found.origin and Path(found.origin).resolve() == path):
        name = f"own_file_{name.replace('.', '_')}"  # its own name may be a library's
    spec = spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = module_from_spec(spec)
    # Python's cached bytecode misses an edit that keeps the file's size and falls in one second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
