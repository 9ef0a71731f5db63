"""The build, on a book of a few tiny notebooks."""

import shutil

import nbformat
import pytest
from support import ROOT, python

from corectron.cli import main
from corectron.pages import book, results
from corectron.pages import fingerprint as fingerprints
from corectron.pages.notebooks import read

USES_THE_LEARNER = """
from corectron import CoRectron
learner = CoRectron(1, lam=1)
learner.learn([[0], [1]], [0])
learner.learn([[0], [1]], [1])
assert abs(learner.weights[0]) < 1e-12, "the two residuals cancel"
print("fresh " + "output")
"""
FIGURE = """
import matplotlib.pyplot as plt
from corectron.experiments.writing.page import show
plt.plot([0, 1])
show("A " + "caption.", "A " + "line.")
"""
SLEEP = "import time; print(time.time()); time.sleep(1); print(time.time())"
MEET = """
import glob, os
open(f"{os.getpid()}.here", "w").close()
deadline = time.time() + 200
while len(glob.glob("*.here")) < 2:
    assert time.time() < deadline, "no other notebook ran meanwhile"
    time.sleep(0.1)
"""


@pytest.fixture
def project(tmp_path, write_notebook):
    """A copy of the package, beside a book of two pages."""
    root = tmp_path / "project"
    shutil.copytree(ROOT / "corectron", root / "corectron")
    shutil.copytree(ROOT / "book/_static", root / "book/_static")
    for name in ("_config.yml", "book/stored_outputs.txt"):
        shutil.copy(ROOT / name, root / name)
    (root / "notebooks").mkdir()
    contents = "format: jb-book\nroot: book/index\nchapters:\n- file: notebooks/learner\n"
    (root / "_toc.yml").write_text(contents)
    write_notebook(root / "book/index.ipynb", FIGURE)
    write_notebook(root / "notebooks/learner.ipynb", USES_THE_LEARNER)
    return root


@pytest.mark.slow
@pytest.mark.usefixtures("empty_cache")
def test_a_build_reruns_what_could_have_changed_and_nothing_else(project, write_notebook):
    def build(*flags):
        return python("-m", "corectron", "book", *flags, cwd=project, env={"PYTHONPATH": "."})

    def page(name):
        return (project / f"_build/html/{name}.html").read_text("utf-8")

    assert "ran" not in build("--stored").stdout
    assert book.STORED in page("notebooks/learner")
    assert "fresh output" not in page("notebooks/learner")

    assert "0 of 2 notebooks are up to date" in build().stdout
    assert book.STORED not in page("notebooks/learner")
    assert 'alt="A line."' in page("book/index")
    assert "A caption." in page("book/index").partition("<figcaption>")[2]

    write_notebook(project / "book/index.ipynb", "1 + 1")
    assert "1 of 2 notebooks are up to date\nran index in" in build().stdout
    assert "fresh output" in page("notebooks/learner")

    source = project / "corectron/learners/corectron.py"
    source.write_text(source.read_text("utf-8").replace("-(1 + ", "-(1 - "), "utf-8")
    result = build()
    assert result.returncode == 1
    assert "learner failed in cell 1: AssertionError: the two residuals cancel" in result.stderr
    assert "fresh output" in page("notebooks/learner")
    assert [path.name for path in (project / "_build").iterdir()] == ["html"]


def test_the_fingerprint_follows_code_modules_data_and_libraries(tmp_path, monkeypatch):
    package = tmp_path / "corectron"
    package.mkdir()
    files = {
        package / "__init__.py": "",
        package / "used.py": "def f():\n    from corectron import lazy",
        package / "lazy.py": "",
        tmp_path / "mine.py": "",
        tmp_path / "data.csv": "",
        package / "unused.py": "",
    }
    for path, text in files.items():
        path.write_text(text)

    def key(n=1):
        code = [f"n = {n}\nfile = 'data.csv'", "%time import mine\nfrom corectron.used import f"]
        return fingerprints.fingerprint([*code, "import mine"], tmp_path, package)

    assert key(2) != key(1)
    for path, text in files.items():
        before = key()
        path.write_text(text + "\n# changed")
        assert (key() == before) == (path.name == "unused.py")
    before = key()
    monkeypatch.setattr(fingerprints, "_libraries", lambda: ["numpy 99"])
    assert key() != before


@pytest.mark.parametrize(
    ("cell", "chain"),
    [
        ("import a.b", {"book/a/b.py": "from . import c", "book/a/c.py": ""}),
        ("import a.b.c", {"book/a/b/c.py": "from ..d.e import f", "book/a/d/e.py": ""}),
        ("from a import *", {"book/a/__init__.py": "__all__ = ['b']", "book/a/b.py": ""}),
        ("import corectron.a", {"corectron/a.py": "from .b import c", "corectron/b.py": ""}),
        (
            "method = '../lab/mine.py:Mine'",
            {
                "lab/mine.py": "from tools.a import f",
                "lab/tools/__init__.py": "from .b import g",
                "lab/tools/b.py": "import shared",
                "lab/shared.py": "Path(__file__).with_name('prior.csv')",
                "lab/prior.csv": "",
            },
        ),
        ("sys.path.append('../lab'); import a", {"lab/a.py": ""}),
        ("import_module('a')", {"book/a.py": ""}),
        ("import a", {"on_the_path/a.py": ""}),
        ("", {"on_the_path/sitecustomize.py": ""}),
    ],
)
def test_the_fingerprint_follows_every_way_to_a_readers_file(cell, chain, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "on_the_path"))
    files = {tmp_path / name: text for name, text in (chain | {"book/unused.py": ""}).items()}
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def key():
        return fingerprints.fingerprint([cell], tmp_path / "book", tmp_path / "corectron")

    for path, text in files.items():
        before = key()
        path.write_text(text + "\n# changed")
        assert (key() == before) == (path.name == "unused.py")


@pytest.mark.parametrize(
    ("name", "matters"),
    [("MY_SIZE", True), ("OPENBLAS_CORETYPE", True), ("COLUMNS", False), ("EDITOR", False)],
)
def test_the_fingerprint_holds_the_variables_that_matter(name, matters, tmp_path, monkeypatch):
    code = ["os.getenv('MY_SIZE'), os.getenv('COLUMNS')"]
    before = fingerprints.fingerprint(code, tmp_path)
    monkeypatch.setenv(name, "7")
    assert (fingerprints.fingerprint(code, tmp_path) != before) == matters


@pytest.mark.slow
def test_a_timed_cell_runs_alone_and_other_notebooks_together(
    tmp_path, write_notebook, empty_cache, monkeypatch
):
    cells = {"timed": [(SLEEP, "timed")], "a": [SLEEP, MEET], "b": [SLEEP, MEET]}
    paths = [write_notebook(tmp_path / f"{name}.ipynb", *own) for name, own in cells.items()]
    notebooks = {path: read(path) for path in paths}
    monkeypatch.setattr(results, "cpu_count", lambda: 2)
    results.update(notebooks)
    timed, a, b = (list(map(float, n.cells[1].outputs[0].text.split())) for n in notebooks.values())
    assert timed[0] > max(a[1], b[1])

    for entry in empty_cache.rglob("output.pkl"):
        entry.write_bytes(b"damaged")
    results.update(again := {paths[0]: read(paths[0])})
    nbformat.validate(again[paths[0]])
    assert float(again[paths[0]].cells[1].outputs[0].text.split()[0]) > timed[1]


def test_the_book_does_not_replace_someone_elses_folder(tmp_path, capsys):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "index.html").write_text("mine")
    assert main(["book", "--out", str(tmp_path)]) == 1
    assert "something other than a built book" in capsys.readouterr().err


def test_a_failed_rendering_keeps_the_last_good_book(tmp_path, monkeypatch):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / ".buildinfo").touch()
    monkeypatch.setattr(book, "_JUPYTER_BOOK", ["false"])
    assert main(["book", "--stored", "--out", str(tmp_path)]) == 1
    assert sorted(path.name for path in tmp_path.rglob("*")) == [".buildinfo", "html"]
