"""Sharing out work so that each task meets the code that this process has, wherever it runs.

Workers outlive a call and import for themselves, so theirs may be older or newer code. A worker
with another version of the package does nothing. A reader's code and settings go with the task.
All parallel work goes through here.
"""

import os
import secrets
import sys
import sysconfig
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import lru_cache
from threading import RLock
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, parallel_config

from corectron._support import memory
from corectron._support.checks import integer
from corectron.experiments.methods import METHODS, PACKAGED
from corectron.experiments.running import live_code
from corectron.experiments.running.progress import bar
from corectron.experiments.runs import stream

OTHER_CODE = "a worker has other corectron code, or another Python, than this process"
_ONE_AT_A_TIME = RLock()  # a Dask worker's threads would share one timer and one BLAS limit


class _Place(NamedTuple):
    """Where the caller stands, for workers on its own machine."""

    folder: str
    import_path: tuple[str, ...]
    environment: tuple[tuple[str, str], ...]


class _Call(NamedTuple):
    """What all the tasks of one call share."""

    token: str  # new in each call, so that a worker prepares itself once for each
    code: str
    shared: bytes  # the function, the methods that a reader has added, and their settings
    place: _Place | None


class _Declined(NamedTuple):
    reason: str


class _CannotSend(ValueError):
    """The tasks must be done in this process."""


class _TaskFailed(Exception):
    """Its arguments are the error's message and the task's index."""


def check_jobs(jobs: int) -> None:
    if jobs != -1:
        integer(jobs, "jobs")


def share_out(
    work: Callable[[Any], Any], tasks: Sequence[Any], jobs: int
) -> Generator[tuple[Any, Any], None, None]:
    """Each task with `work(task)`, as they finish. What the workers cannot do is done here."""
    left = dict(enumerate(tasks))
    with parallel_config(backend="loky"):
        several = len(tasks) > 1 and effective_n_jobs(jobs) > 1
    stream.cache_clear()  # it may hold streams that other code drew
    if several:
        reason, failure = "", None
        try:
            for index, result in _in_workers(work, tasks, jobs):
                if isinstance(result, _Declined):
                    reason = result.reason
                else:
                    yield left.pop(index), result
        except _CannotSend as error:
            reason = str(error)
        except _TaskFailed as error:
            failure = error
        if failure:
            # Code that was sent to a worker has lost its source. Made again here, the same error
            # has a whole traceback, which a debugger can enter.
            message, index = failure.args
            work(tasks[index])
            raise ValueError(f"in a worker process only: {message}") from failure
        if left:
            warnings.warn(f"running in this process alone, because {reason}", stacklevel=1)
    for task in left.values():
        yield task, work(task)


def in_order(work: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> list[Any]:
    """The results of `share_out` in the order of the tasks, which must be hashable."""
    results = {}
    with bar(len(tasks)) as progress:
        for task, result in share_out(work, tasks, jobs):
            results[task] = result
            progress.update()
    return [results[task] for task in tasks]


def _in_workers(
    work: Callable[[Any], Any], tasks: Sequence[Any], jobs: int
) -> Iterator[tuple[int, Any]]:
    call, parcels = _pack(work, tasks, same_machine=True)
    left = dict(parcels)

    def finish(batch: list[tuple[int, bytes]]) -> Iterator[tuple[int, Any]]:
        with parallel_config(backend="loky"):
            parallel = Parallel(jobs, return_as="generator_unordered")
        for index, result in parallel(delayed(_work_nearby)(each, call) for each in batch):
            del left[index]
            yield index, result

    # One death takes all the workers with it, so the rest go one by one, to find its cause.
    with suppress(BrokenProcessPool):
        yield from finish(parcels)
    for index, pickled in list(left.items()):
        try:
            yield from finish([(index, pickled)])
        except BrokenProcessPool as error:
            message = f"{tasks[index]}: its worker process died, as in a crash or out of memory"
            raise ValueError(message) from error


def on_cluster(
    work: Callable[[Any], Any], tasks: Sequence[Any], address: str
) -> Iterator[tuple[Any, Any]]:
    """The same on the workers of a Dask scheduler. What they cannot do is an error."""
    from corectron.experiments.running import cluster  # an extra of its own

    with cluster.connected(address) as client:
        if not tasks:
            return
        call, parcels = _pack(work, tasks, same_machine=False)
        for index, result in cluster.unordered(client, _work, parcels, call=call):
            if isinstance(result, _Declined):
                raise ValueError(f"{result.reason}; restart both with the same version")
            yield tasks[index], result


def _pack(
    work: Callable[[Any], Any], tasks: Sequence[Any], same_machine: bool
) -> tuple[_Call, list[tuple[int, bytes]]]:
    code = live_code.fingerprint()
    if code is None:
        raise _CannotSend(
            f"part of corectron has been replaced here, by {live_code.foreign_code()}. "
            "Workers would not see it, and no run is cached"
        )
    added = {name: make for name, make in METHODS.items() if name not in PACKAGED}
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for name, module in _readers_modules().items() if name not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        shared = cloudpickle.dumps((work, added, memory.limit(), np.geterr()))
        parcels = [(index, cloudpickle.dumps(task)) for index, task in enumerate(tasks)]
    except Exception as error:
        raise _CannotSend(f"your code cannot be sent to a worker: {error}") from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    place = _Place(os.getcwd(), tuple(sys.path), tuple(os.environ.items()))
    return _Call(secrets.token_hex(), code, shared, place if same_machine else None), parcels


def _work(parcel: tuple[int, bytes], call: _Call) -> tuple[int, Any]:
    index, pickled = parcel
    with _ONE_AT_A_TIME:
        try:
            code, work, on_errors = _prepare(call)
            if code != call.code:
                return index, _Declined(OTHER_CODE)
            task = cloudpickle.loads(pickled)
        except Exception as error:
            return index, _Declined(f"a worker cannot load your code: {error!r}")
        with np.errstate(**on_errors):
            return index, work(task)


def _work_nearby(parcel: tuple[int, bytes], call: _Call) -> tuple[int, Any]:
    """`_work` for a process on this machine, whose caller can repeat a task that has failed."""
    try:
        return _work(parcel, call)
    except Exception as error:
        raise _TaskFailed(str(error), parcel[0]) from error


@lru_cache(maxsize=1)
def _prepare(call: _Call) -> tuple[str | None, Callable[[Any], Any], dict[str, Any]]:
    """Forget what earlier calls left here, and return this worker's fingerprint and its orders."""
    stream.cache_clear()
    if call.place:
        _move_to(call.place)
    work, added, memory_limit, on_errors = cloudpickle.loads(call.shared)
    for name in METHODS.keys() - PACKAGED:
        del METHODS[name]
    METHODS.update(added)
    memory.set_memory_limit(memory_limit)
    return live_code.fingerprint(), work, on_errors


def _move_to(place: _Place) -> None:
    os.chdir(place.folder)
    sys.path[:] = place.import_path
    for name in _readers_modules():
        del sys.modules[name]
    # joblib limits a worker's threads by these, so that the workers do not crowd one another.
    limits = {name: value for name, value in os.environ.items() if name.endswith("_THREADS")}
    os.environ.clear()
    os.environ.update(limits | dict(place.environment))


def _readers_modules() -> dict[str, ModuleType]:
    """The imported Python files that are neither installed nor the running script."""
    not_theirs = {"corectron", "__main__", "__mp_main__", *live_code.LIBRARIES}
    standard = sysconfig.get_path("stdlib")
    found = {}
    for name, module in list(sys.modules.items()):
        if type(module) is not ModuleType or name.partition(".")[0] in not_theirs:
            continue
        file = vars(module).get("__file__") or ""
        installed = file.startswith(standard) or "site-packages" in file or "dist-packages" in file
        if file.endswith(".py") and module.__name__ == name and not installed:
            found[name] = module
    return found
