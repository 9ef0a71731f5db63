"""Loading a reader's method and scenario from FILE.py:NAME."""

import sys

import pytest

from corectron.experiments.contest import compare
from corectron.experiments.contest.own_code import load_method, load_scenario
from corectron.experiments.scenarios import Scenario
from corectron.experiments.writing.parameters import ParameterError

SOURCE = """
from dataclasses import dataclass
import numpy as np
from neighbour_of_mine import ROWS

@dataclass
class Mine:
    n: int
    p: int
    c: float
    def learn(self, actions, chosen, context):
        return actions[0]

class Shop:
    n, p, actions = 2, 1, ROWS
    def __init__(self, horizon=3):
        self.horizon = horizon
    def draw(self, seed):
        return np.ones((self.horizon, 1)), np.tile([0, 1], (self.horizon, 1))

class Deaf(Mine):
    def learn(self, actions, chosen): ...

shop = Shop()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "mine.py").write_text(SOURCE)
    (tmp_path / "neighbour_of_mine.py").write_text("ROWS = [[1, 0], [0, 1]]")
    (tmp_path / "broken.py").write_text("def f(:")
    (tmp_path / "failing.py").write_text("\nraise KeyError('two\\nlines')")
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("file", ["mine.py", "random.py", "my method.v2.py"])
def test_a_file_runs_as_it_now_is(file, jobs, folder, recwarn):
    for row, regret in [(0, 5), (1, 0)]:
        (folder / file).write_text(SOURCE.replace("actions[0]", f"actions[{row}]"))
        shop = load_scenario(f"{file}:Shop", horizon=5, seed=0)
        methods = {"mine": load_method(f"{file}:Mine", shop, 1.0)}
        table = compare(methods, shop, rivals=(), coefficients=1, seeds=2, jobs=jobs)
        assert table.regret.tolist() == [regret, regret]
    assert not recwarn.list
    assert hasattr(sys.modules["random"], "shuffle")


def test_a_scenario_that_is_an_object_keeps_its_horizon():
    assert load_scenario("mine.py:shop", horizon=5, seed=0).horizon == 3


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("mine.py", "must be FILE.py:NAME"),
        ("mine:Mine", "must be FILE.py:NAME"),
        ("nowhere.py:Mine", "there is no file nowhere.py"),
        ("mine.py:Mien", "has no 'Mien'; it defines Mine, Shop, Deaf"),
        ("mine.py:Shop", r"from \(n, p, c\), but it takes \(horizon\)"),
        ("mine.py:Deaf", r"learn\(actions, chosen, context\), but it takes \(actions, chosen\)"),
        ("broken.py:f", r"cannot import broken.py: SyntaxError: .*line 1"),
        ("failing.py:f", r"KeyError: .* \(failing.py, line 2\)"),
    ],
)
def test_a_wrong_method_is_refused_in_one_line(address, message):
    with pytest.raises(ParameterError, match=f"^method.*{message}.*$"):
        load_method(address, Scenario(5), 1.0)


@pytest.mark.parametrize(
    ("address", "message"),
    [("mine.py:Mine", "missing 3 required"), ("mine.py:ROWS", "has no n, p, horizon")],
)
def test_a_wrong_scenario_is_refused_in_one_line(address, message):
    with pytest.raises(ParameterError, match=f"^scenario {address}: .*{message}.*$"):
        load_scenario(address, horizon=5, seed=0)
