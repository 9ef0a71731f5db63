"""Executing a notebook in this environment's Python, with one clear line for each way to fail."""

import asyncio
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from pathlib import Path
from time import perf_counter
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from corectron.experiments.running.progress import LISTENING, MIME
from corectron.pages.surroundings import kernel_environment

# -P keeps the launcher's neighbours from hiding other modules. The launcher adds the notebook's.
_LAUNCH = ["-P", str(Path(__file__).with_name("launcher.py")), "--HistoryManager.enabled=False"]


class _OwnPython(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [sys.executable, *_LAUNCH, "-f", "{connection_file}"]
        local = {"provisioner_name": "local-provisioner"}  # whatever Jupyter's default is here
        metadata = {"supported_encryption": "curve", "kernel_provisioner": local}
        return KernelSpec(argv=argv, metadata=metadata)


class Execution(NotebookClient):
    """One run of a notebook in `folder`, which fills in its outputs. `status` says how far it is.

    It can import the modules in `folder` and in `beside`. A cell tagged `timed` runs in the
    context that `alone` gives.
    """

    def __init__(
        self,
        notebook: NotebookNode,
        name: str,
        folder: Path,
        beside: Path | None = None,
        alone: Callable[[], AbstractAsyncContextManager[Any]] = nullcontext,
    ) -> None:
        super().__init__(notebook, timeout=None, record_timing=False, coalesce_streams=True)
        self.name, self.folder, self.beside, self.alone = name, folder, beside or folder, alone
        self.status = self._cell = f"{name}: starting"
        self.seconds = 0.0  # spent in its cells

    def output(self, outs: Any, msg: Any, display_id: Any, cell_index: int) -> Any:
        if progress := msg["content"].get("data", {}).get(MIME):
            self.status = f"{self._cell}, {progress['done']:,} of {progress['total']:,} runs"
            return None
        return super().output(outs, msg, display_id, cell_index)

    async def complete(self) -> None:
        self.km = manager = AsyncKernelManager(kernel_spec_manager=_OwnPython())
        with suppress(Exception):  # ZeroMQ can be built without encryption
            manager.transport_encryption = "auto"
        finished = False
        try:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            env = kernel_environment()
            env |= {LISTENING: "1", "CORECTRON_BESIDE": str(self.beside.resolve())}
            await manager.start_kernel(cwd=self.folder, env=env, **quiet)
            group = getattr(manager.provisioner, "pgid", None)
            try:
                await self._run_cells(manager)
                finished = True
            finally:
                if group and not finished:  # stop its workers too, and let them tidy up
                    with suppress(OSError):
                        os.killpg(group, signal.SIGTERM)
                        await asyncio.sleep(0.3)
        finally:
            if self.kc:
                self.kc.stop_channels()
            if manager.has_kernel:
                await manager.shutdown_kernel(now=not finished)

    async def _run_cells(self, manager: AsyncKernelManager) -> None:
        cells = [(i, cell) for i, cell in enumerate(self.nb.cells) if cell.cell_type == "code"]
        self.kc, count = manager.client(), 0
        try:
            self.kc.start_channels()
            self.kc.allow_stdin = False
            await self.kc.wait_for_ready(timeout=300)
            for count, (i, cell) in enumerate(cells, 1):
                context = self.alone if "timed" in cell.metadata.get("tags", ()) else nullcontext
                self.status = ""  # nothing to tell while it waits
                async with context():
                    self.status = self._cell = f"{self.name}: cell {count} of {len(cells)}"
                    start = perf_counter()
                    await self.async_execute_cell(cell, i, execution_count=count)
                    self.seconds += perf_counter() - start
                    self.status = ""
        except CellExecutionError as error:
            if error.ename == "ParameterError":
                raise ValueError(error.evalue) from None
            cause = " ".join(f"{error.ename}: {error.evalue}".rstrip(": ").split())
            raise ValueError(f"{self.name} failed in cell {count}: {cause:.500}") from None
        except RuntimeError:  # nbclient reports a cancellation as a dead kernel too
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError from None
            raise ValueError(
                f"the kernel of {self.name} died in cell {count}, perhaps for lack of memory"
            ) from None


async def _narrate(running: list[Execution]) -> None:
    """Keep one line up to date in a terminal. A log gets a new line now and then."""
    live, start = sys.stderr.isatty(), asyncio.get_running_loop().time()
    try:
        while True:
            await asyncio.sleep(0.5 if live else 10)
            seconds = asyncio.get_running_loop().time() - start
            statuses = "; ".join(each.status for each in running if each.status)
            line = f"{seconds:.0f} s  {statuses or 'between cells'}"
            if live:
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                line = f"\r{line[: width - 1]}\x1b[K\r"
            print(line, end="" if live else "\n", file=sys.stderr, flush=True)
    finally:
        if live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def supervise(work: Coroutine[Any, Any, None], running: list[Execution]) -> None:
    """Do `work`, showing the status of what is `running`. Ctrl-C or SIGTERM stops it tidily."""

    async def main() -> None:
        task, narrator = asyncio.current_task(), asyncio.create_task(_narrate(running))
        with suppress(NotImplementedError, RuntimeError):  # on Windows, or off the main thread
            if task:
                asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
        try:
            await work
        finally:
            narrator.cancel()

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        try:
            return asyncio.run(main())
        except asyncio.CancelledError:
            raise KeyboardInterrupt from None
    with ThreadPoolExecutor(1) as thread:  # called from a notebook, whose own loop is busy
        return thread.submit(asyncio.run, main()).result()
