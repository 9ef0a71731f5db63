"""What every stored notebook must be like, and that nbval would notice a wrong learner."""

import re
import shutil

import nbformat
import papermill
import pytest
from markdown_it import MarkdownIt
from rerunning import SETTINGS, draw, flaws, rerun
from support import ROOT, python

from corectron.pages import notebooks
from corectron.pages.lab import collapse
from corectron.pages.standalone import render

LANGUAGES = ("python", "sh", "text", "csv")
NOTEBOOKS = sorted(ROOT.glob("notebooks/[!.]*.ipynb"))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
FIGURES = [path for path in NOTEBOOKS if path.stem.startswith("figure_")]
every_figure = pytest.mark.parametrize("path", FIGURES, ids=lambda path: path.stem)

RETURN_THE_WORST = """\
    def learn(self, actions, chosen, context=None):
        from corectron.actions import as_action_set
        worst = as_action_set(actions, self.n).argmax(-self.scores(context))
        super().learn(actions, chosen, context)
        return worst

    def _step("""


def shown(cell):
    texts = (o.get("text") or o.get("data", {}).get("text/markdown", "") for o in cell.outputs)
    return "\n".join(text for text in texts if not text.startswith("```"))


@every_notebook
def test_a_notebook_can_be_found_and_rerun(path):
    valid, cells = notebooks.parameters(path), notebooks.read(path).cells
    assert path in notebooks.listed(ROOT)
    assert path.stem in SETTINGS
    assert valid.keys() == papermill.inspect_notebook(path).keys()
    assert [name for name, parameter in valid.items() if not parameter.meaning] == []
    command = re.search(rf"corectron run {path.stem} (.*)", cells[-1].source.replace("\\\n", ""))
    assert all(len(line) <= 80 for line in re.findall("(?m)^corectron .*", cells[-1].source))
    assert notebooks.parse(re.findall(r"-p (\S+) (\S+)", command[1]), valid)


@every_notebook
def test_a_notebook_is_fit_for_the_book(path):
    for cell in notebooks.read(path).cells:
        if cell.cell_type != "code":
            continue
        tags = set(cell.metadata.get("tags", ()))
        assert cell.execution_count, "commit it with its outputs"
        assert "NBVAL" not in cell.source, "use the tag"
        assert cell.outputs or "nbval-check-output" not in tags, "nbval would compare nothing"
        if not tags & {"hide-input", "hide-cell", "remove-input", "remove-cell"}:
            assert not re.search(r"\b(say|show|caption_it)\(", cell.source), "fold its sentences"
        assert not re.search(r"/(home|root|Users|tmp)/", shown(cell))
        assert not flaws(shown(cell))
    outputs = [output for cell in notebooks.read(path).cells for output in cell.get("outputs", ())]
    for i, output in enumerate(outputs):
        assert output.get("name") != "stderr"
        if "image/png" in output.get("data", ()):
            assert output.metadata["image/png"].alt
            assert outputs[i + 1].metadata.caption


def figure_cell(notebook):
    (cell,) = (c for c in notebook.cells if "after-figure" in c.metadata.get("tags", ()))
    return cell


@every_figure
def test_one_short_cell_in_view_runs_the_experiment_and_draws_the_first_figure(path):
    notebook = notebooks.read(path)
    cell = figure_cell(notebook)
    assert set(cell.metadata.tags) <= {"after-figure", "timed"}
    assert ("timed" in cell.metadata.tags) == ("race(" in cell.source)
    assert re.search(r"(?s)Scenario\(.*_grid\(.*= sweep\(.*plot\(.*page\.draw\(", cell.source)
    assert len([line for line in cell.source.splitlines() if line]) <= 25
    assert cell is next(c for c in notebook.cells if c.get("outputs"))
    assert "image/png" in cell.outputs[0].data


@pytest.mark.slow
@pytest.mark.usefixtures("empty_cache")
@every_figure
def test_the_page_follows_a_readers_edits_to_that_cell(path, tmp_path):
    """The reader adds methods, and trades the only coefficient for two others."""
    notebook = notebooks.read(path)
    cell = figure_cell(notebook)
    for old, new in [
        ("methods = [", 'methods = ["metagrad", "gaussian", '),
        ("methods = {", 'methods = {"metagrad": 0.003, '),
        ("methods, coefficients, seeds", "methods, [1, 0.003], seeds"),
        ("seeds, first_seed)", "2, first_seed)"),
    ]:
        cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, tmp_path / path.name)
    said = rerun(tmp_path / path.name, draw(path.stem, 0) | {"horizon": 30, "n": 4, "p": 2})
    assert not flaws(said)
    assert "means over 2 seeds" in said
    assert "1e-12" not in said  # the coefficient that was taken out
    expected = {
        "1": ["For MetaGrad it is", "| MetaGrad | ", "MetaGrad takes", "at its worst c"],
        "2": ["| bandwidth | MetaGrad | Gaussian belief | CoRectron-K | KONS | least"],
        "3": ["At c = 0.003, ONS projects"],
        "4": ["At bandwidth 0.01"],
        "5": ["lower than MetaGrad's"],
    }
    assert [words for words in expected[path.stem.split("_")[1]] if words not in said] == []


@every_notebook
def test_a_notebook_stands_alone_as_a_page_with_no_markup_left(path):
    notebook = notebooks.read(path)
    page = render(notebook, ROOT / "book/references.bib").partition("<script>")[0]
    assert not re.search(r"language-\{|:::|^:(label|class|nonumber):|\{cite", page, re.M)
    assert page.count("<details") == page.count("</details>")
    exercises = sum(cell.source.count("{exercise}") for cell in notebook.cells)
    assert page.count("<b>Exercise.") == page.count("<summary>Solution") == exercises


def prose_in_code_blocks(notebook):
    """What a viewer that knows plain Markdown alone, as GitHub's does, would show wrongly."""
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    tokens = [token for text in texts for token in MarkdownIt().parse(text)]
    blocks = [token for token in tokens if token.type in ("fence", "code_block")]
    roles = re.findall(r"\{[\w:]+\}`.*", "\n".join(texts))
    return [block.content for block in blocks if block.info not in LANGUAGES] + roles


@every_notebook
def test_a_notebook_reads_well_where_myst_is_not_understood(path):
    assert prose_in_code_blocks(notebooks.read(path)) == []


@pytest.mark.slow
def test_so_does_what_papermill_writes(tmp_path):
    out = tmp_path / "mine.ipynb"
    papermill.execute_notebook(
        notebooks.find("algorithm_1"), out, {"horizon": 9}, progress_bar=False
    )
    assert prose_in_code_blocks(notebooks.read(out)) == []


@every_notebook
def test_jupyterlab_will_hide_what_the_book_hides(path):
    for stored, cell in zip(notebooks.read(path).cells, notebooks.read(path).cells, strict=True):
        collapse(cell)
        assert cell.metadata == stored.metadata, "run make notebooks"
        assert "{solution-start}" not in cell.source, "tag the solution's code `solution`"


@pytest.mark.slow
@pytest.mark.usefixtures("empty_cache")
@pytest.mark.parametrize(
    ("right", "wrong", "name"),
    [
        ("-(1 + ddot(g, w))", "-(1 - ddot(g, w))", "algorithm_1"),
        ("    def _step(", RETURN_THE_WORST, "lemma_1_sign_condition"),
        ("    def _step(", RETURN_THE_WORST, "theorem_1_regret_bound"),
    ],
    ids=["sign", "worst-lemma", "worst-theorem"],
)
def test_a_wrong_learner_turns_nbval_red(right, wrong, name, tmp_path):
    source = shutil.copytree(ROOT / "corectron", tmp_path / "corectron") / "learners/corectron.py"
    assert right in source.read_text("utf-8")
    source.write_text(source.read_text("utf-8").replace(right, wrong), "utf-8")
    notebook = shutil.copy(notebooks.find(name), tmp_path)
    nbval = ["-m", "pytest", "-x", "--nbval-lax", "--nbval-current-env", notebook]
    result = python(*nbval, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})
    assert result.returncode == 1
    assert "AssertionError" in result.stdout
