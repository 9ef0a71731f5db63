"""Up-to-date outputs for many notebooks: from the cache, or by running them side by side."""

import asyncio
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from joblib import Memory, cpu_count
from nbformat import NotebookNode

from corectron.experiments.running.cache import root
from corectron.pages.fingerprint import fingerprint
from corectron.pages.kernel import Execution, supervise
from corectron.pages.lanes import Lanes


def _outputs(key: str, fresh: Any = None) -> Any:
    """Cached by joblib under `key` alone: pass `fresh` to store it, and omit it to look it up."""
    if fresh is None:
        raise LookupError(key)
    return fresh


def _code(notebook: NotebookNode) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _key(path: Path, notebook: NotebookNode) -> str:
    return fingerprint([cell.source for cell in _code(notebook)], path.parent)


def update(notebooks: Mapping[Path, NotebookNode]) -> None:
    """Replace the outputs of each notebook, in memory. A cell that measures time runs alone."""
    try:
        memory = Memory(root() / "notebooks", verbose=0)
    except OSError:  # the sweep says that the cache cannot be written
        memory = Memory(None)
    remembered = memory.cache(_outputs, ignore=["fresh"])
    stale: dict[Path, str] = {}
    for path, notebook in notebooks.items():
        key = _key(path, notebook)
        try:
            with warnings.catch_warnings(action="ignore"):  # joblib's, on a damaged entry
                found = remembered(key)
        except LookupError:
            stale[path] = key
        else:
            for count, (cell, outputs) in enumerate(zip(_code(notebook), found, strict=True), 1):
                cell.update(outputs=outputs, execution_count=count)
    print(f"{len(notebooks) - len(stale)} of {len(notebooks)} notebooks are up to date", flush=True)

    running: list[Execution] = []

    async def run(path: Path, lanes: Lanes) -> None:
        async with lanes.one():
            execution = Execution(notebooks[path], path.stem, path.parent, alone=lanes.all)
            running.append(execution)
            await execution.complete()
            running.remove(execution)
        if _key(path, execution.nb) != stale[path]:
            raise ValueError(f"a file that {path.stem} uses changed as it ran; build again")
        remembered(stale[path], [cell.outputs for cell in _code(execution.nb)])
        clear = "\x1b[K" if sys.stdout.isatty() else ""
        print(f"ran {path.stem} in {execution.seconds:.0f} s{clear}", flush=True)

    async def run_all() -> None:
        lanes = Lanes(min(cpu_count(), 8))
        try:
            async with asyncio.TaskGroup() as tasks:
                for path in stale:
                    tasks.create_task(run(path, lanes))
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None

    supervise(run_all(), running)
