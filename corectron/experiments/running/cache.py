"""Finished runs on disk, one small file each, keyed by their settings and by the code."""

import hashlib
import json
import os
import platform
import warnings
from dataclasses import asdict
from pathlib import Path

import numpy as np
import scipy
from platformdirs import user_cache_path

from corectron._support.files import atomically
from corectron.experiments.running import live_code
from corectron.experiments.runs import Result, Setting

_CHANGE_THE_ROUNDING = ("OPENBLAS_CORETYPE", "NPY_DISABLE_CPU_FEATURES")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def root() -> Path:
    return Path(os.environ.get("CORECTRON_CACHE") or user_cache_path("corectron"))


class Cache:
    """The runs of the code that is in memory when this object is made.

    It neither serves nor stores a run that could reach a reader's code. Writes are atomic and
    every entry has a checksum, so sweeps can share the folder.
    """

    def __init__(self) -> None:
        self.code = live_code.fingerprint()
        libraries = (np.__version__, scipy.__version__, platform.machine())
        rounding = [os.environ.get(name) for name in _CHANGE_THE_ROUNDING]
        self.folder = root() / _digest(repr((self.code, libraries, rounding)))

    def accepts(self, setting: Setting) -> bool:
        return self.code is not None and live_code.is_packaged(setting)

    def get(self, setting: Setting) -> Result | None:
        if not self.accepts(setting):
            return None
        path = self._path(setting)
        try:
            checksum, text = path.read_text("utf-8").split("\n", 1)
        except (OSError, ValueError):
            return None
        return json.loads(text) if checksum == _digest(path.name + text) else None

    def put(self, setting: Setting, result: Result) -> None:
        if not self.accepts(setting):
            return
        path, text = self._path(setting), json.dumps(result)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with atomically(path) as draft:
                draft.write_text(f"{_digest(path.name + text)}\n{text}", "utf-8")
        except OSError:
            warnings.warn(
                f"runs are not being cached: cannot write to {self.folder}; "
                "set CORECTRON_CACHE to another folder",
                stacklevel=1,
            )

    def _path(self, setting: Setting) -> Path:
        return self.folder / _digest(json.dumps(asdict(setting), sort_keys=True))
