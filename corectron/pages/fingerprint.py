"""All that a notebook's outputs depend on, so that one is rerun exactly when they could change."""

import ast
import hashlib
import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from corectron._support.moved import MOVED

PACKAGE = Path(__file__).parents[1]


def fingerprint(code: list[str], folder: Path, package: Path = PACKAGE) -> str:
    """A digest of the cells, the modules and files that they name, and the installed libraries."""
    files: dict[str, bytes] = {}
    pending = [TransformerManager().transform_cell(cell).encode() for cell in code]
    while pending:
        for label, path in _inputs(pending.pop(), folder, package):
            if label not in files:
                files[label] = path.read_bytes()
                if path.suffix == ".py":
                    pending.append(files[label])
    digests = {label: hashlib.sha256(content).hexdigest() for label, content in files.items()}
    return hashlib.sha256(repr((code, sorted(digests.items()), _libraries())).encode()).hexdigest()


def _inputs(source: bytes, folder: Path, package: Path) -> Iterator[tuple[str, Path]]:
    modules, strings = _names(source)
    for module in modules:
        top, *rest = _present_path(module).split(".")
        root = package if top == "corectron" else folder / top  # or a reader's own module
        for depth in range(len(rest) + 1):
            stem = root.joinpath(*rest[:depth])
            for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py"):
                if path.is_file():
                    yield path.relative_to(root.parent).as_posix(), path
    for text in strings:
        if ".py:" in text:  # FILE.py:NAME
            text = text.rpartition(":")[0]
        if os.path.isfile(data := os.path.join(folder, os.path.expanduser(text))):
            yield f"data {text}", Path(data)


def _present_path(name: str) -> str:
    """A dotted name, with a module that has moved given by its new path."""
    module = name if name in MOVED else name.rpartition(".")[0]
    return MOVED.get(module, name)


@cache
def _names(source: bytes) -> tuple[set[str], set[str]]:
    """The modules that the source may import, and its strings that may be paths."""
    modules, strings = set(), set()
    with suppress(SyntaxError):  # the run will say where
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                modules |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                strings.add(node.value)
    return modules, {text for text in strings if text.isprintable()}


@cache
def _libraries() -> list[str]:
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    return [platform.python_version(), platform.machine(), *installed]
