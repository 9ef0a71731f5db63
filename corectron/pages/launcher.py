"""Start a kernel that reads none of a reader's settings, and ends when its command is killed."""

import os
import signal
import sys
import threading
import time
from contextlib import chdir
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ipykernel.kernelapp import IPKernelApp


class PlainKernel(IPKernelApp):
    def load_config_file(self, *_: Any, **__: Any) -> None:
        """Read no profile: not the reader's, the environment's or the system's."""

    def init_code(self) -> None:
        """Run no start-up file."""

    def init_poller(self) -> None:
        """`_watch` takes its place, as ipykernel's own watch would leave the workers behind."""
        if os.name != "posix":
            super().init_poller()


def _watch(parent: int, connection_file: str) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    Path(connection_file).unlink(missing_ok=True)
    os.killpg(0, signal.SIGTERM)


def _set_import_path(beside: str) -> None:
    # As in Jupyter, the reader's folders come after the standard library and before the rest.
    installed = (i for i, folder in enumerate(sys.path) if folder.endswith("-packages"))
    place = next(installed, len(sys.path))
    sys.path[place:place] = [os.getcwd(), beside]

    # Notebooks must get the package that the command is part of, even if another is found first.
    package, found = Path(__file__).parents[1], find_spec("corectron")
    if not (found and found.origin and Path(found.origin).parent == package):
        sys.path.insert(0, str(package.parent))


if __name__ == "__main__":
    if os.name == "posix":
        owner = int(os.environ.pop("JPY_PARENT_PID"))
        threading.Thread(target=_watch, args=(owner, sys.argv[-1]), daemon=True).start()
    _set_import_path(os.environ.pop("CORECTRON_BESIDE"))
    if os.path.exists("matplotlibrc"):  # in the current folder, it would overrule MATPLOTLIBRC
        with chdir(Path(__file__).parent):
            import_module("matplotlib")
    PlainKernel.launch_instance()
