"""Kernels for nbval that start in an instant, as forks of a process that has loaded the libraries.

Importing those takes longer than many a notebook. Each notebook still gets a process of its own,
and imports corectron there. The kernels of `corectron run` and `corectron book` are not affected.
"""

import gc
import multiprocessing
import os
import signal
import threading
from contextlib import suppress

LIBRARIES = ["ipykernel.debugger", "ipykernel.kernelapp", "joblib", "scipy.optimize", "seaborn"]


def _serve(arguments, folder, environment, ready):
    from ipykernel.kernelapp import IPKernelApp

    gc.freeze()  # or each collection would look through all the libraries, and copy their memory
    os.setsid()
    ready.close()
    threading.Thread(target=_end_with_the_tests, daemon=True).start()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    IPKernelApp.launch_instance(arguments)


def _end_with_the_tests():
    multiprocessing.parent_process().join()
    os.killpg(0, signal.SIGKILL)


class ForkedKernel:
    """Takes the place of the `Popen` that jupyter_client would make for the command."""

    stdin = stdout = stderr = None

    def __init__(self, command, cwd, env, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
        waiting, ready = context.Pipe(duplex=False)
        arguments = command[command.index("-f") :]
        self._process = context.Process(target=_serve, args=(arguments, cwd, env, ready))
        self._process.start()
        self.pid = self._process.pid
        # The client will signal the kernel's whole group, so wait until it has left ours.
        ready.close()
        with waiting:
            waiting.poll(None)

    def poll(self):
        return self._process.exitcode

    def wait(self):
        self._process.join()
        return self._process.exitcode

    def send_signal(self, number):
        with suppress(ProcessLookupError):  # as with `Popen`, one that has ended is no error
            os.kill(self.pid, number)
