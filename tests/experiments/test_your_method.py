"""The page `your_method`, with a method and a scenario from a reader's file."""

import re
import sys

import pandas as pd
import pytest
from rerunning import flaws, rerun

from corectron.experiments.writing.page import as_csv
from corectron.experiments.writing.parameters import ParameterError

pytestmark = pytest.mark.slow
SMALL = {"horizon": 60, "seeds": 3, "coefficients": [0.1], "levels": [0, 0.5], "jobs": 1}
SMALL |= {"tuning_seeds": 2}
SOURCE = """
import numpy as np
from corectron import CoRectron

def OGD(n, p, c):  # the name of one rival, and the runs of another
    return CoRectron(n, p, lam=c * n * p)

class Worst(CoRectron):
    def __init__(self, n, p, c):
        super().__init__(n, p)
    def learn(self, actions, chosen, context):
        worst = actions.argmax(-self.scores(context))
        super().learn(actions, chosen, context)
        return worst

def 我的_方法(n, p, c):
    return CoRectron(n, p, lam=c[0] * c[1])

class Spite:
    n, p, horizon = 3, 1, 30
    def rounds(self, seed, scores):
        u = np.random.default_rng(seed).normal(size=3)
        while True:
            yield np.eye(3)[np.argsort(scores(None))[1:]] / 2, None, u

class Ball:
    def argmax(self, scores):
        return scores / np.linalg.norm(scores) / 2 if scores.any() else 0 * scores
    def contains(self, action):
        return np.linalg.norm(action) < 0.5001

class Bent:
    n, p, horizon, actions = 3, 2, 30, Ball()
    def draw(self, seed):
        contexts = np.random.default_rng(seed).uniform(-0.7, 0.7, (30, 2))
        return contexts, np.sin(contexts @ [[1, 2, 3], [-3, 1, 2]])
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, empty_cache):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "theirs.py").write_text(SOURCE, "utf-8")
    yield tmp_path
    sys.modules.pop("theirs", None)


def test_a_copy_of_corectron_ties_with_it_and_is_saved(folder):
    said = rerun("your_method", SMALL | {"method": "theirs.py:OGD", "save_to": "out/new"})
    assert not flaws(said)
    assert "It ties with CoRectron-L" in said
    certified = re.findall(r"(?m)^\| (?:`your OGD`|CoRectron-L) (\|.*\| 0 \| .+)", said)
    assert len(certified) == 2 and certified[0] == certified[1]

    out = folder / "out/new"
    for figure in ("figure_1", "figure_5", "regret_over_time"):
        assert (out / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
    runs = pd.read_csv(out / "runs.csv")
    assert len(runs) == 4 * 3 * 3  # methods, users and seeds
    means = runs.groupby(["feedback", "method"]).regret.mean()
    for row in pd.read_csv(out / "differences.csv").itertuples():
        expected = means[row.feedback, "your OGD"] - means[row.feedback, row.rival]
        assert row.difference == pytest.approx(expected)


def test_two_settings_against_an_adversary_give_a_papers_files(folder):
    own = {"method": "theirs.py:我的_方法", "scenario": "theirs.py:Spite", "rivals": "corectron-l"}
    own |= {"settings": "(0.1, 3), (100, 3)", "checkpoints": "10,30", "save_to": "out"}
    said = rerun("your_method", SMALL | own)
    assert not flaws(said) and "Warning" not in said
    runs, tuning, curves = (pd.read_csv(f"out/{x}.csv") for x in ("runs", "tuning", "curves"))
    assert not set(runs.seed) & set(tuning.seed)
    assert set(tuning.c) == {"(0.1, 3)", "(100, 3)", "0.1"}
    assert set(curves["round"]) == {10, 30}
    assert curves.regret[curves["round"] == 30].tolist() == runs.regret.tolist()

    rival = runs.query("method == 'corectron-l' and level == 0").regret
    latex = (folder / "out/regret.tex").read_text("utf-8")
    mean, half = re.search(r"CoRectron-L & 0.1 & \$([\d.]+) \\pm ([\d.]+)", latex).groups()
    assert float(half) == pytest.approx(4.303 * rival.sem(), rel=0.05)  # Student's t, for 3 seeds
    assert float(mean) == pytest.approx(rival.mean(), abs=0.05 * float(half))
    assert r"我的\_方法 &" in latex


def test_a_name_in_a_csv_is_never_a_formula():
    numbers = pd.DataFrame({"method": ["=1+1", "mine"], "c": [(1, 2), 0.5], "=x": [-1.0, 2.0]})
    assert as_csv(numbers) == "method,c,'=x\n'=1+1,\"(1, 2)\",-1.0\nmine,0.5,2.0\n"


def test_a_scenario_with_only_an_oracle_and_no_linear_preference():
    files = {"method": "theirs.py:Worst", "scenario": "theirs.py:Bent"}
    said = rerun("your_method", SMALL | files)
    assert not flaws(said)
    for words in ("30 rounds", "is beaten by", "one-swap user is left out", "no certificate"):
        assert words in said
    assert "Your scenario, drawn as" in said and "The paper's Figure" not in said


@pytest.mark.parametrize(("grid", "warned"), [([0.001, 0.1], True), ([100, 1000], False)])
def test_a_grid_that_cuts_a_rival_short_is_pointed_out(grid, warned):
    said = rerun("your_method", SMALL | {"coefficients": grid, "levels": [0]})
    assert ("OGD is lowest at an end of the grid" in said) == warned


def test_a_folder_that_cannot_be_made_is_refused_before_the_work(empty_cache):
    with pytest.raises(ParameterError, match=r"^save_to: cannot make"):
        rerun("your_method", SMALL | {"save_to": "theirs.py/out"})
    assert not empty_cache.exists()
