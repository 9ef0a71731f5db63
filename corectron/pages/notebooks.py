"""Finding a notebook, describing it, and running it with checked parameters."""

import ast
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from corectron._support.files import atomically
from corectron.experiments.writing.parameters import FLAG, TEXT, number, several, whole

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the book's sources inside the package; a checkout has them beside it.
SOURCES = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent
_RULES = {"int": whole(-float("inf")), "float": number(), "bool": FLAG, "str": TEXT}


class Parameter(NamedTuple):
    kind: str  # the annotation: int, float, bool, str, or a list of one of them
    default: str
    meaning: str = ""


def listed(sources: Path = SOURCES) -> list[Path]:
    """The book's notebooks, in its order."""
    pages = re.findall(r"(?:file|root): *(\S+)", (sources / "_toc.yml").read_text("utf-8"))
    return [path for page in pages if (path := sources / f"{page}.ipynb").is_file()]


def catalogue() -> str:
    """A line for each notebook that can be rerun: its name and its title."""
    paths = [path for path in listed() if path.parent.name == "notebooks"]
    return "\n".join(f"  {path.stem:31}{_title(path)}" for path in paths)


def find(name: str) -> Path:
    """The notebook at this path, or else the book's notebook of this name."""
    path = Path(name)
    if path.is_file():
        return path
    known = SOURCES / "notebooks" / f"{path.stem}.ipynb"
    if known.is_file() and str(path.parent) in (".", "notebooks"):
        return known
    raise ValueError(f"there is no notebook {name!r}. The book has:\n{catalogue()}")


def read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"cannot read {path} as a notebook: {error}") from None


def parameters(notebook: Path) -> dict[str, Parameter]:
    """The annotated assignments in the cell tagged `parameters`, with their comments."""
    found = {}
    for cell in read(notebook).cells:
        if "parameters" not in cell.metadata.get("tags", ()):
            continue
        try:
            statements = ast.parse(cell.source).body
        except SyntaxError as error:
            raise ValueError(f"cannot read the parameters of {notebook}: {error}") from None
        for line in statements:
            if isinstance(line, ast.AnnAssign) and line.value:
                last = cell.source.encode().splitlines()[(line.end_lineno or 0) - 1]
                comment = last[line.end_col_offset :].decode().strip("# ")
                kind, default = ast.unparse(line.annotation), ast.unparse(line.value)
                found[ast.unparse(line.target)] = Parameter(kind, default, comment)
    return found


def describe(name: str) -> str:
    """A notebook's title, and its parameters with their defaults and meanings."""
    path = find(name)
    lines = [
        f"  {key}: {p.kind} = {p.default}\n      {p.meaning}" for key, p in parameters(path).items()
    ]
    return "\n".join([_title(path), "", "Parameters, each set with -p NAME VALUE:", *lines])


def _title(path: Path) -> str:
    text = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    return heading[1] if (heading := re.search(r"(?m)^# (.*)", text)) else path.stem


def parse(given: Iterable[Sequence[str]], valid: dict[str, Parameter]) -> dict[str, Any]:
    """Turn (name, text) pairs into typed values. papermill itself only warns, or passes text."""
    values = {}
    for name, text in given:
        if name not in valid:
            raise ValueError(f"unknown parameter {name!r}; there are {', '.join(valid) or 'none'}")
        kind = valid[name].kind
        rule = _RULES.get(kind.removeprefix("list[").removesuffix("]"))
        if not rule:
            raise ValueError(f"{name} is of type {kind}, which cannot be set from the terminal")
        try:
            if kind.startswith("list["):  # in the order typed, which may matter to a notebook
                values[name] = [rule.read(item) for item in several(TEXT).read(text)]
            else:
                values[name] = rule.read(text)
        except ValueError:
            wanted = several(rule).wanted if kind.startswith("list[") else rule.wanted
            raise ValueError(f"{name} must be {wanted}, got {text!r}") from None
    return values


def run(name: str, given: Iterable[Sequence[str]] = (), out: Path | None = None) -> Path:
    """Run a notebook in the current folder. `out` is written only if every cell succeeds."""
    from papermill.parameterize import parameterize_notebook

    from corectron.pages.kernel import Execution, supervise
    from corectron.pages.standalone import render

    path = find(name)
    values, notebook = parse(given, parameters(path)), read(path)
    out = Path(out or f"{path.stem}.out.ipynb")
    probe(out)
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    if values:
        notebook = parameterize_notebook(notebook, values, kernel_name="python3", language="python")
    execution = Execution(notebook, path.stem, Path.cwd(), beside=path.parent)
    supervise(execution.complete(), [execution])
    as_page = out.suffix.lower() in (".html", ".htm")
    text = (
        render(notebook, SOURCES / "book/references.bib") if as_page else nbformat.writes(notebook)
    )
    with atomically(out) as draft:
        draft.write_text(text, "utf-8")
    return out


class _GiveUp(Exception):
    pass


def probe(path: Path) -> None:
    """Fail now, and not after the work, if `path` cannot be written."""
    # The draft is given up at once: one kept open would be left behind if the work were killed.
    with suppress(_GiveUp), atomically(path):
        raise _GiveUp
