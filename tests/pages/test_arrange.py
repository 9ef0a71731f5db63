"""How a notebook is arranged for reading, in the book and as a page on its own."""

import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support import ROOT, python

import corectron
from corectron.pages import notebooks

pytestmark = pytest.mark.slow
PLOT = """
import matplotlib.pyplot as plt
import pandas as pd
from corectron.experiments.writing import figures, page
figures.panels(1, 1)
plt.plot([0, size])
page.show("The " + "caption.", "A line.")
page.download(pd.DataFrame({"size": [size]}), "numbers.csv")
"""
EXERCISE = """
:::{exercise} Add
:label: add

What is 1 + 1?
:::

:::{solution} add
:class: dropdown

It is two.
:::
"""
CELLS = [
    (new_markdown_cell, "# The page"),
    (new_code_cell, "size: int = 3  # how far", "parameters"),
    (new_code_cell, PLOT, "hide-input"),
    (new_code_cell, "plt.plot([size, 0])\npage.draw('A falling line.')", "after-figure"),
    (new_code_cell, "page.caption_it('Drawn ' + 'in view.')", "hide-input"),
    (new_code_cell, "print('for', 'nbval')", "remove-cell", "nbval-check-output"),
    (new_markdown_cell, "## A detail", "folded"),
    (new_code_cell, "print('seldom', 'needed')"),
    (new_markdown_cell, f"## Exercises\n{EXERCISE}"),
    (new_code_cell, "print('the', 'answer')", "solution"),
    (new_markdown_cell, "## Run it yourself\n\nThe end."),
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    shutil.copytree(ROOT / "book/_static", root / "book/_static")
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: page\nchapters:\n- file: about\n")
    (root / "about.md").write_text("# About\n\n:::{built-with}\n:::\n")
    cells = [new(source, metadata={"tags": tags}) for new, source, *tags in CELLS]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), root / "page.ipynb")
    return root


@pytest.fixture(scope="module")
def site(project):
    command = "from jupyter_book.cli.main import main; main()"
    result = python("-c", command, "build", ".", "-W", cwd=project, env={"GITHUB_REPOSITORY": ""})
    assert result.returncode == 0, result.stderr
    return project / "_build/html"


def soup(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@pytest.fixture(scope="module", params=["in the book", "on its own"])
def page(request, project, tmp_path_factory):
    if request.param == "in the book":
        return soup(request.getfixturevalue("site") / "page.html").article
    out = tmp_path_factory.mktemp("alone") / "page.html"
    return soup(notebooks.run(str(project / "page.ipynb"), out=out)).body


def test_the_result_comes_first_and_the_parameters_last(page):
    text = page.get_text()
    places = [text.index(words) for words in ("The caption.", "plt.plot", "The end.", "how far")]
    assert places == sorted(places)
    assert page.figure.img["alt"] == "A line."
    assert "for nbval" not in text


def test_code_in_view_follows_its_figure_whose_caption_is_from_the_next_cell(page):
    figure = page.find("img", alt="A falling line.").find_parent("figure")
    assert "Drawn in view." in figure.figcaption.get_text()
    (code,) = (pre for pre in figure.find_all_next("pre") if "page.draw" in pre.get_text())
    assert not code.find_parent("details")


def test_code_details_and_solutions_are_folded(page):
    folds = [fold.get_text() for fold in page.select("details")]
    for together in [("plt.plot",), ("A detail", "seldom needed"), ("It is two.", "the answer")]:
        assert any(all(words in fold for words in together) for fold in folds)
    assert not any("What is 1 + 1?" in fold or "The caption." in fold for fold in folds)


def test_a_download_is_a_file_beside_the_page(site):
    link = soup(site / "page.html").article.find("a", download=True)
    assert (site / link["href"]).read_text() == "size\n3\n"


def test_the_book_says_what_built_it(site):
    assert f"built with corectron {corectron.__version__}" in soup(site / "about.html").get_text()


def test_a_local_build_offers_no_repository_and_no_pdf(site):
    addresses = [link["href"] for link in soup(site / "page.html").select("a[href]")]
    assert [address for address in addresses if "github" in address or ".pdf" in address] == []
    download = notebooks.read(site / "_sources/page.ipynb")
    assert 'pip install ".[book]"' in download.cells[0].source
    assert [cell.source for cell in download.cells[1:]] == [source for _, source, *_ in CELLS]


@pytest.mark.parametrize("folder", [".", "elsewhere"])
def test_a_readers_notebook_imports_its_neighbour(folder, tmp_path, write_notebook, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "mine.py").write_text("ANSWER = 42")
    path = write_notebook(tmp_path / "own.ipynb", "import mine; print(mine.ANSWER)")
    monkeypatch.chdir(tmp_path / folder)
    assert notebooks.read(notebooks.run(str(path))).cells[1].outputs[0].text == "42\n"
