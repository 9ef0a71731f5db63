"""All that a notebook's outputs depend on, so that one is rerun whenever they could change."""

import ast
import hashlib
import locale
import os
import platform
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from corectron._support.moved import MOVED
from corectron.pages.surroundings import variables_in_key

PACKAGE = Path(__file__).parents[1]
_RUNNERS = ("kernel.py", "launcher.py", "surroundings.py")  # they decide what reaches a kernel
_START_UP = "import sitecustomize, usercustomize"  # as Python itself does


def fingerprint(code: list[str], folder: Path, package: Path = PACKAGE) -> str:
    """A digest of the cells, the modules, files and variables that they name, and the libraries."""
    folder, package = folder.resolve(), package.resolve()
    cells = [TransformerManager().transform_cell(cell).encode() for cell in [_START_UP, *code]]
    files, strings = _inputs(cells, folder, package, {folder, *_import_path(folder)})
    digests = sorted(  # labelled so that a checkout keeps its keys when it is moved
        (str(path).removeprefix(str(package.parent)), hashlib.sha256(content).hexdigest())
        for path, content in files.items()
    )
    runners = [Path(__file__).with_name(name).read_bytes() for name in _RUNNERS]
    everything = (code, digests, variables_in_key(strings), runners, _libraries())
    return hashlib.sha256(repr(everything).encode()).hexdigest()


def _inputs(
    cells: list[bytes], folder: Path, package: Path, roots: set[Path]
) -> tuple[dict[Path, bytes], set[str]]:
    """The files that the cells can reach, and the strings of all that code but the package's.

    `roots` are the folders from which a module may be imported.
    """
    files: dict[Path, bytes] = {}
    own_strings, met, more_roots = set[str](), set[str](), set[Path]()
    pending = [(cell, folder) for cell in cells]
    while pending:
        source, home = pending.pop()
        modules, strings = _names(source)
        named = list(_named(strings, folder))
        if home == folder or not home.is_relative_to(package):
            own_strings |= strings
            named += _named(strings, home)
            # A string may also be a folder for `sys.path`, or a module for `import_module`.
            more_roots |= {home, *filter(Path.is_dir, named)}
            modules = modules | {text for text in strings if text.replace(".", "").isidentifier()}
        imported = [path for x in modules - met for path in _imported(x, home, roots, package)]
        met |= {name for name in modules if not name.startswith(".")}
        for path in filter(os.path.isfile, {*named, *imported} - files.keys()):
            files[path] = path.read_bytes()
            if path.suffix == ".py":
                pending.append((files[path], path.resolve().parent))
    if more_roots <= roots:
        return files, own_strings
    return _inputs(cells, folder, package, roots | more_roots)


def _import_path(folder: Path) -> Iterator[Path]:
    """The kernel's import path, without the libraries, which are known by their versions."""
    for entry in [*os.environ.get("PYTHONPATH", "").split(os.pathsep), *sys.path]:
        if not (entry.startswith(sysconfig.get_path("stdlib")) or entry.endswith("-packages")):
            yield (folder / entry).resolve()


def _named(strings: set[str], base: Path) -> Iterator[Path]:
    for text in strings:
        if ".py:" in text:  # FILE.py:NAME
            text = text.rpartition(":")[0]
        if os.path.exists(path := os.path.join(base, os.path.expanduser(text))):
            yield Path(path).resolve()


def _imported(module: str, home: Path, roots: set[Path], package: Path) -> Iterator[Path]:
    """The files that may be run when a source in the folder `home` imports this module."""
    name = module.lstrip(".")
    parts = _present_path(name).split(".")
    if dots := len(module) - len(name):
        roots = {home.joinpath(*[".."] * (dots - 1)).resolve()}
    elif parts[0] == "corectron":
        roots, parts[0] = {package.parent}, package.name
    for stem in roots:
        for part in parts:
            stem /= part
            yield from (stem / "__init__.py", stem.parent / f"{part}.py")
            if not os.path.isdir(stem):
                break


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
            elif isinstance(node, ast.ImportFrom):
                start = "." * node.level + (f"{node.module}." if node.module else "")
                modules |= {start + alias.name for alias in node.names}
                if node.level:  # the name may be defined in the package's own file
                    modules.add("." * node.level + "__init__")
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                strings.add(node.value)
    return modules, {text for text in strings if text.isprintable()}


@cache
def _libraries() -> list[str]:
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    encoding = locale.getpreferredencoding().lower()
    return [platform.python_version(), platform.machine(), encoding, *installed]
