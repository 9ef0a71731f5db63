"""Keeping HiGHS's stray debugging lines off standard output, which no option of its own does."""

import ctypes
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_lock, _diversion, _solving = threading.Lock(), ExitStack(), 0


@contextmanager
def silenced() -> Iterator[None]:
    """A process has one standard output, so solves in several threads share one diversion."""
    global _solving
    with _lock:
        if not _solving:
            with suppress(OSError):  # without stdout or a temporary folder, do not divert
                _diversion.enter_context(_diverted())
        _solving += 1
    try:
        yield
    finally:
        with _lock:
            _solving -= 1
            if not _solving:
                _diversion.close()


@contextmanager
def _diverted() -> Iterator[None]:
    """HiGHS prints from C, so the file descriptor itself has to be pointed elsewhere."""
    flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
    with open(os.dup(1), "wb") as output, tempfile.TemporaryFile() as caught:
        os.dup2(caught.fileno(), 1)
        try:
            yield
        finally:
            flush(None)
            os.dup2(output.fileno(), 1)
            caught.seek(0)  # what other threads printed meanwhile must not be lost
            output.writelines(line for line in caught if not line.startswith(b"Highs"))
