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
from corectron.experiments.runs import Result, Setting

PACKAGE = Path(__file__).parents[1]
# All that a run imports; a test keeps this list complete.
SOURCES = (
    "__init__.py",
    "_support/*.py",
    "actions.py",
    "kernels.py",
    "textbook.py",
    "learners/**/*.py",
    "oracles/*.py",
    "experiments/__init__.py",
    "experiments/feedback.py",
    "experiments/methods.py",
    "experiments/runs.py",
    "experiments/scenarios.py",
    "experiments/variants.py",
)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def fingerprint(package: Path) -> str:
    files = [file for pattern in SOURCES for file in sorted(package.glob(pattern))]
    modules = [file for file in files if file.stem.isidentifier()]  # not an editor's hidden draft
    return _digest(repr([(file.name, file.read_text("utf-8")) for file in modules]))


# Taken at import, so that it describes the code in memory even if the files change later.
CODE = fingerprint(PACKAGE)


def root() -> Path:
    return Path(os.environ.get("CORECTRON_CACHE") or user_cache_path("corectron"))


class Cache:
    """Writes are atomic and every entry has a checksum, so sweeps can share the folder."""

    def __init__(self) -> None:
        libraries = (np.__version__, scipy.__version__, platform.machine())
        self.folder = root() / _digest(repr((CODE, libraries)))

    def get(self, setting: Setting) -> Result | None:
        path = self._path(setting)
        try:
            checksum, text = path.read_text("utf-8").split("\n", 1)
        except (OSError, ValueError):
            return None
        return json.loads(text) if checksum == _digest(path.name + text) else None

    def put(self, setting: Setting, result: Result) -> None:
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
