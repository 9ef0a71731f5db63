"""Finding a notebook, and running it through papermill with checked parameters."""

import ast
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import papermill

from corectron._files import atomically

_PACKAGE = Path(__file__).parent
# A wheel carries the book's sources inside the package; a checkout has them beside it.
SOURCES = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent


class Parameter(NamedTuple):
    kind: str  # the annotation: int, float, bool, str, or a list of one of them
    default: str


def find(name: str) -> Path:
    """The notebook at this path, or else the book's notebook of this name."""
    known = {path.stem: path for path in sorted(SOURCES.glob("notebooks/*.ipynb"))}
    path = Path(name)
    if path.is_file():
        return path
    if path.stem in known and str(path.parent) in (".", "notebooks"):
        return known[path.stem]
    raise ValueError(f"there is no notebook {name!r}. The book has:\n  " + "\n  ".join(known))


def parameters(notebook: Path) -> dict[str, Parameter]:
    """The assignments in the cell tagged `parameters`."""
    found = {}
    try:
        for cell in nbformat.read(notebook, as_version=4).cells:
            if "parameters" not in cell.metadata.get("tags", ()):
                continue
            for line in ast.parse(cell.source).body:
                if isinstance(line, ast.AnnAssign) and line.value:
                    name, kind = ast.unparse(line.target), ast.unparse(line.annotation)
                    found[name] = Parameter(kind, ast.unparse(line.value))
    except (ValueError, AttributeError, SyntaxError, nbformat.ValidationError) as error:
        raise ValueError(f"cannot read {notebook} as a notebook: {error}") from None
    return found


def parse(given: Iterable[Sequence[str]], valid: dict[str, Parameter]) -> dict[str, Any]:
    """Turn (name, text) pairs into typed values. papermill itself only warns, or passes text."""
    listing = "".join(f"\n  {name}: {p.kind} = {p.default}" for name, p in valid.items())
    advice = f"The parameters are:{listing}" if valid else "It has no annotated parameters."
    values = {}
    for name, text in given:
        if name not in valid:
            raise ValueError(f"unknown parameter {name!r}. {advice}")
        try:
            values[name] = _convert(text, valid[name].kind)
        except (ValueError, KeyError):
            raise ValueError(f"{name} must be {valid[name].kind}, got {text!r}. {advice}") from None
    return values


def _convert(text: str, kind: str) -> Any:
    if kind.startswith("list["):
        inside = text.strip().removeprefix("[").removesuffix("]")
        items = inside.split(",") if inside or kind != "list[str]" else []
        return [_convert(item.strip().strip("'\""), kind[5:-1]) for item in items]
    if kind == "bool":
        return {"true": True, "false": False}[text.lower()]
    value = {"int": int, "float": float, "str": str}[kind](text)
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(text)
    return value


def run(name: str, given: Iterable[Sequence[str]] = (), out: Path | None = None) -> Path:
    """Run a notebook in the current folder. `out` is written only if every cell succeeds."""
    notebook = find(name)
    values = parse(given, parameters(notebook))
    out = out or Path(f"{notebook.stem}.out.ipynb")
    with atomically(out) as draft:
        try:
            result = papermill.execute_notebook(notebook, None, values, kernel_name="python3")
        except papermill.PapermillExecutionError as error:
            cause = f"{error.ename}: {error.evalue}" if error.evalue else error.source
            raise ValueError(
                f"{notebook.stem} failed in cell {error.exec_count}: {cause}"
            ) from None
        # papermill swallows Ctrl-C and marks the cells that it never reached as completed.
        if not all(cell.execution_count for cell in result.cells if _has_code(cell)):
            raise KeyboardInterrupt
        nbformat.write(result, draft)
    return out


def _has_code(cell: Any) -> bool:
    return cell.cell_type == "code" and bool(cell.source.strip())
