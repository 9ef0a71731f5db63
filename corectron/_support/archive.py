"""The container of a saved file: a ZIP of `header.json` and NumPy arrays, with no pickle."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.lib.format import read_array, write_array

from corectron._support.checks import Array
from corectron._support.files import atomically

FORMAT = 2  # the newest format; a file is written in the oldest one that can hold it
NEW_ARGUMENTS = {"prior", "shared", "power"}  # left out at their defaults, as format 1 lacks them
OPTIONAL = {"largest_norm"}  # arrays that a file may lack
Path = str | os.PathLike[str]
Header = dict[str, Any]


class Damaged(Exception):
    """The file is ours, but its parts do not fit together."""


def _format_for(learner: Header) -> int:
    arguments = learner["arguments"]
    if learner["class"] == "Rehearsed" or NEW_ARGUMENTS & arguments.keys():
        return 2
    return _format_for(arguments["learner"]) if "learner" in arguments else 1


def write(path: Path, header: Header, arrays: Mapping[str, Array]) -> None:
    text = json.dumps({"corectron_format": _format_for(header["learner"])} | header, indent=1)
    with atomically(path) as draft, draft.open("wb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo("header.json"), text)
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
                    write_array(member, array, allow_pickle=False)
        file.flush()
        os.fsync(file.fileno())


class Reader:
    """An open file: its header, and its arrays by name."""

    def __init__(self, archive: zipfile.ZipFile, header: Header) -> None:
        self._archive, self.header = archive, header

    def has(self, name: str) -> bool:
        return f"{name}.npy" in self._archive.namelist()

    def array(self, name: str) -> Array:
        with self._archive.open(f"{name}.npy") as member:
            try:
                saved = read_array(member, allow_pickle=False)
            except Exception as error:  # NumPy's parser fails in many ways
                raise Damaged(f"{name} cannot be read: {error}") from None
            member.read()  # the checksum is tested at the end
        if saved.dtype.str[1:] != "f8":
            raise Damaged(f"{name} should be floats")
        if not np.isfinite(saved).all():
            raise Damaged(f"{name} holds NaN or infinity")
        return saved.astype(float, copy=False)

    def fill(self, arrays: Mapping[str, Array]) -> None:
        """Overwrite each array with the saved one of its name, which must have its shape."""
        for name, array in arrays.items():
            if name in OPTIONAL and not self.has(name):
                continue
            saved = self.array(name)
            if saved.shape != array.shape:
                raise Damaged(f"{name} should be floats of shape {array.shape}")
            array[...] = saved


@contextmanager
def read(path: Path) -> Iterator[Reader]:
    """Anything that goes wrong in the block is reported as a fault of the file."""
    foreign = ValueError(f"{path} is not a file saved by corectron")
    broken = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError)
    with open(path, "rb") as file:
        if not b"PK".startswith(file.read(2)):
            raise foreign
        try:
            with zipfile.ZipFile(file) as archive:
                if "header.json" not in archive.namelist():
                    raise foreign
                header = json.loads(archive.read("header.json"))
                version = header.get("corectron_format") if isinstance(header, dict) else None
                if not isinstance(version, int) or version < 1:
                    raise foreign
                if version > FORMAT:
                    raise ValueError(
                        f"{path} has format {version}, which is newer than this corectron reads "
                        f"({FORMAT}); upgrade corectron"
                    )
                yield Reader(archive, header)
        except (*broken, json.JSONDecodeError, Damaged) as error:
            raise ValueError(f"{path} is truncated or damaged: {error}") from None
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is damaged: a part is missing or wrong ({error})") from None
