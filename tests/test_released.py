"""A reader's copy of a released notebook, and a script that sets its parameters, keep working."""

import ast
import inspect
import subprocess
import tomllib
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import nbformat
import pytest
from rerunning import rerun, share_work
from support import ROOT, give_up, python

from corectron._support.moved import MOVED
from corectron.experiments.studies import cost
from corectron.pages import notebooks

RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text("utf-8"))
RELEASES = ("94aebb9", "6e6de53", "f8478e5")


@pytest.mark.parametrize("module", RELEASED["modules"])
def test_a_released_module_still_imports(module):
    assert import_module(module) is import_module(MOVED.get(module, module))


def test_an_old_path_works_in_a_new_process_however_it_is_written():
    script = (
        "import corectron\n"
        "assert corectron.learners.averaged.Averaged is corectron.Averaged\n"
        "import corectron.learners.projection\n"
        "from corectron import book, notebooks\n"
        "from corectron.choices.files import open_table\n"
        "print(book.build.__module__, notebooks.__spec__.name, open_table.__module__)"
    )
    printed = python("-c", script).stdout.split()
    assert printed == [
        "corectron.pages.book",
        "corectron.pages.notebooks",
        "corectron.tables.files",
    ]


@pytest.mark.parametrize(("module", "names"), RELEASED["names"].items())
def test_a_released_name_still_resolves(module, names):
    found = __import__(module, fromlist=names)
    assert [name for name in names if not hasattr(found, name)] == []


@pytest.mark.parametrize(("owner", "names"), RELEASED["members"].items())
def test_a_released_member_is_still_there(owner, names):
    kind = resolve_name(owner)
    fields = [name for base in kind.__mro__ for name in inspect.get_annotations(base)]
    assert set(names) <= {*dir(kind), *fields}


@pytest.mark.parametrize(("function", "names"), RELEASED["arguments"].items())
def test_released_arguments_keep_their_names_and_places(function, names):
    parameters = inspect.signature(resolve_name(function)).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    assert [p.name for p in named[: len(names)]] == names
    assert [p.name for p in named[len(names) :] if p.default is p.empty] == []


@pytest.mark.parametrize(("notebook", "names"), RELEASED["parameters"].items())
def test_a_released_parameter_is_still_taken(notebook, names):
    assert set(names) <= notebooks.parameters(notebooks.find(notebook)).keys()


def from_history(release, path):
    """The file's text in that release, which is empty if it had no such file."""

    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)

    if git("cat-file", "-e", release).returncode:
        give_up(f"this checkout lacks the release {release}; try git fetch --unshallow")
    return git("show", f"{release}:{path}").stdout.decode()


def behaviour(text):
    """A notebook's code, apart from its layout and the paths by which it imports things."""
    cells = [cell.source for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
    imported, statements = {}, []
    for statement in ast.parse("\n".join(cells)).body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            exec(ast.unparse(statement), imported)
        else:
            statements.append(ast.dump(statement))
    return statements, {name: id(value) for name, value in imported.items()}


def small_values(release, notebook):
    """The sizes at which that release tested the notebook. The first release had none."""
    tested_in = "6e6de53" if release == "94aebb9" else release
    odd = tomllib.loads(from_history(tested_in, f"tests/reruns/{notebook.stem}.toml"))["odd"]
    taken = notebooks.parameters(notebook)
    # The first release's notebooks need typed values, which `corectron run` makes from text.
    as_text = {key: str(values[-1]) for key, values in odd.items() if key in taken}
    return notebooks.parse(as_text.items(), taken)


@pytest.fixture
def less_work(monkeypatch, tmp_path_factory):
    share_work(monkeypatch, tmp_path_factory)
    # The first scorecard has no parameter for the sizes of these measurements.
    monkeypatch.setattr(cost.against_dimension, "__defaults__", ((1, 2, 3), 30, 2, 0))
    monkeypatch.setattr(cost.projection_growth, "__defaults__", (400,))


@pytest.mark.slow
@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_a_released_notebook_still_runs(name, tmp_path, monkeypatch, less_work):
    """This reaches what no list can: attributes set at run time, columns and keys."""
    monkeypatch.chdir(tmp_path)
    copy = tmp_path / f"{name}.ipynb"
    texts = {release: from_history(release, f"notebooks/{copy.name}") for release in RELEASES}
    assert any(texts.values())
    tried = [behaviour(notebooks.find(name).read_text("utf-8"))]  # other tests run today's
    for release, text in texts.items():
        if text and (code := behaviour(text)) not in tried:
            print("release", release)
            copy.write_text(text, "utf-8")
            assert rerun(copy, small_values(release, copy), lay_out=False)
            tried.append(code)


@pytest.mark.parametrize(("in_ci", "outcome"), [(True, pytest.fail), (False, pytest.skip)])
def test_a_missing_history_is_a_failure_in_ci(in_ci, outcome, monkeypatch):
    monkeypatch.setenv("CI", "true")
    if not in_ci:
        monkeypatch.delenv("CI")
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match="unshallow") as stop:
        from_history("no-such-release", "README.md")
    assert stop.type is outcome.Exception
