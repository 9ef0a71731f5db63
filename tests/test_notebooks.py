import re
import shutil

import nbformat
import papermill
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from support import ROOT, python

from corectron import notebooks
from corectron.cli import main

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
SMALL = "horizon=120 seeds=2 n=6 m=2 p=3 jobs=1"
# Other parameters for a notebook, and output that only they produce.
RERUNS = {
    "algorithm_1": ("horizon=17 angle=200 lam=1e-3", "in 17 rounds"),
    "figure_1_linear": (f"{SMALL} coefficients=[1e-4,2]", "in 120 rounds"),
    "figure_2_kernel": (f"{SMALL} bandwidths=0.75,4 centres=3", "bandwidth 0.75"),
    "figure_3_linear_projections": (f"{SMALL} coefficients=3e-4", "c = [0.0003]"),
    "figure_4_kernel_projections": (f"{SMALL} seeds=1 coefficients=2e-4,50", "c = [0.0002]"),
    "figure_5_suboptimal_feedback": (f"{SMALL} levels=0.05,0.25", "α = 0.25"),
    "regret_over_time": (f"{SMALL} kernel_horizon=40", "after round 12\n"),
    "closer_look": ("horizon=60 kernel_horizon=30 seeds=2 jobs=1", "over 9 rounds"),
    "corollary_1_three_models": ("horizon=30 seeds=1 scales=1e-3 long_horizon=99", "111 of 111"),
    "exact_arithmetic": ("horizon=6 d=2 seeds=4", "in 24 rounds"),
    "kernel_form": ("horizon=12 seeds=1", "48 of 48"),
    "lemma_1_sign_condition": ("horizon=25 seeds=1", "holds in 120 of 120"),
    "proposition_1_woodbury": ("d=3 m=20 seeds=7", "56 of 56"),
    "second_order_perceptron": ("d=2 seeds=1 long_horizon=50", "holds in 6 of 6"),
    "table_1_cost": ("context_lengths=1,2,3 horizon=20 horizons=10,20 repeats=1", "d = 30$"),
    "theorem_1_regret_bound": ("horizon=500 lam=7 seeds=1 context_lengths=1,3 jobs=1", "After 500"),
    "theorem_2_suboptimal_feedback": ("horizon=900 levels=0.2 seeds=1", "83 of 83"),
    "lightons": ("horizon=200 seeds=2 coefficients=2e-4,1 jobs=1", "c = 0.0002"),
    "long_horizons": ("horizon=300 exact_noisy_horizon=150 seeds=1 jobs=1", "after 300 rounds"),
    "metagrad": ("horizon=60 seeds=2 tuning_seeds=1 levels=0.3 jobs=1", "α = 0.3"),
    "noisy_users": ("horizon=99 kernel_horizon=30 seeds=2 turn=20 levels=0.2 jobs=1", "by 20°"),
    "real_oracles": ("side=3 trips=70 items=4 packings=9", "its first 7 trips"),
    "variable_metric": ("horizon=60 seeds=2 tuning_seeds=1 level=0.3 jobs=1", "α = 0.3"),
    "real_choices": ("shuffles=2 most=60", "60 choices"),
    "speed": ("scale=0.02 repeats=1", "T = 200 "),
}

RETURN_THE_WORST = """\
    def learn(self, actions, chosen, context=None):
        from corectron.actions import as_action_set
        worst = as_action_set(actions, self.n).argmax(-self.scores(context))
        super().learn(actions, chosen, context)
        return worst

    def _step("""


def shown(path):
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", ())]
    return "".join(o.get("text") or o.get("data", {}).get("text/markdown", "") for o in outputs)


@pytest.mark.usefixtures("empty_cache")
@pytest.mark.parametrize("name", RERUNS)
def test_other_parameters_take_effect(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings, expected = RERUNS[name]
    flags = [word for pair in settings.split() for word in ("-p", *pair.split("="))]
    assert main(["run", name, *flags]) == 0
    assert expected in shown(f"{name}.out.ipynb")
    assert expected not in shown(notebooks.find(name))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("horizn", "5", "unknown parameter 'horizn'"),
        ("horizon", "1.5", "horizon must be int"),
        ("coefficients", "[1,x]", "coefficients must be list[float]"),
        ("coefficients", "nan", "coefficients must be list[float]"),
    ],
)
def test_a_bad_parameter_lists_the_valid_ones(name, value, message, capsys):
    assert main(["run", "figure_1_linear", "-p", name, value]) == 1
    error = capsys.readouterr().err
    assert message in error
    assert "seeds: int = 10" in error


def test_the_choice_notebook_reads_your_file_and_keeps_its_text_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["$\\frac{$", "<script>*x*</script>"]
    rows = [f"{i // 2},{names[i % 2]},{i % 2},{i % 7}" for i in range(30)]
    (tmp_path / "mine.csv").write_text("\n".join(["visit,dish,eaten,price", *rows]))
    flags = "-p file mine.csv -p set visit -p item dish -p chosen eaten"
    assert main(["run", "your_choices", *flags.split()]) == 0
    assert all(f"dish={name}" in shown("your_choices.out.ipynb") for name in names)
    cells = nbformat.read("your_choices.out.ipynb", 4).cells
    kinds = {kind for cell in cells for o in cell.get("outputs", ()) for kind in o.get("data", ())}
    assert kinds == {"image/png", "text/plain"}


def test_an_unknown_notebook_lists_the_known_ones(capsys):
    assert main(["run", "figure_9"]) == 1
    assert "figure_1_linear" in capsys.readouterr().err


@pytest.mark.parametrize("code", ["1 / 0", "raise KeyboardInterrupt"])
def test_a_failed_run_leaves_the_old_output(code, tmp_path):
    source, out = tmp_path / "in.ipynb", tmp_path / "out.ipynb"
    notebook = new_notebook(cells=[new_code_cell(code)])
    notebook.metadata = nbformat.read(NOTEBOOKS[0], 4).metadata
    nbformat.write(notebook, source)
    out.write_text("old")
    assert main(["run", str(source), "--out", str(out)]) != 0
    assert out.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_fit_for_the_book(path):
    valid, cells = notebooks.parameters(path), nbformat.read(path, 4).cells
    assert valid
    assert valid.keys() == papermill.inspect_notebook(path).keys()
    assert f"notebooks/{path.stem}\n" in (ROOT / "_toc.yml").read_text()
    (command,) = re.findall(rf"corectron run {path.stem} (.*)", cells[-1].source)
    assert notebooks.parse(re.findall(r"-p (\S+) (\S+)", command), valid)
    for cell in cells:
        if "NBVAL_CHECK_OUTPUT" in cell.source:
            assert cell.outputs, "nbval would compare nothing"
        if any("image/png" in output.get("data", ()) for output in cell.get("outputs", ())):
            assert cell.metadata.mystnb.image.alt
    assert not re.search(r"/(home|root|Users|tmp)/", shown(path))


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
