"""A reader's copy of a released notebook, and a script that sets its parameters, keep working."""

import inspect
import subprocess
import tomllib
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
from rerunning import rerun
from support import ROOT, python

from corectron._support.moved import MOVED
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
    shown = subprocess.run(["git", "show", f"{release}:{path}"], cwd=ROOT, capture_output=True)
    return shown.stdout.decode()


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_a_released_notebook_still_runs(release, name, tmp_path, monkeypatch, empty_cache):
    """This reaches what no list can: attributes set at run time, columns and keys."""
    text = from_history(release, f"notebooks/{name}.ipynb")
    if not text:
        pytest.skip("the release has no such notebook, or this checkout has no history")
    monkeypatch.chdir(tmp_path)
    copy = tmp_path / "copy.ipynb"
    copy.write_text(text, "utf-8")
    small = tomllib.loads(from_history("6e6de53", f"tests/reruns/{name}.toml"))["odd"]
    taken = notebooks.parameters(copy)
    # The first release's notebooks need typed values, which `corectron run` makes from text.
    last = {key: values[-1] for key, values in small.items() if key in taken}
    as_text = {key: str(value) for key, value in last.items()}
    assert rerun(copy, notebooks.parse(as_text.items(), taken))
