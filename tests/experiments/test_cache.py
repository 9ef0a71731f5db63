"""The cache never serves or stores the result of other code."""

import copy
import math
import pickle
import shutil
import sys
from dataclasses import replace
from functools import partial
from unittest.mock import Mock

import pytest
from support import ROOT, python

import corectron
from corectron import OGD, TopM
from corectron.experiments import feedback, methods, runs, scenarios
from corectron.experiments.methods import METHODS
from corectron.experiments.running import live_code
from corectron.experiments.running.cache import Cache
from corectron.experiments.running.sweep import RACED, coefficient_grid, remember, sweep
from corectron.experiments.running.timed_sweep import timed_sweep
from corectron.experiments.running.timing import as_printed, race
from corectron.experiments.runs import Setting, run
from corectron.experiments.scenarios import Scenario

pytestmark = pytest.mark.usefixtures("empty_cache")
GRID = coefficient_grid([Scenario(80)], ["ogd"], [1], 2)
RIGHT = [run(setting)["regret"] for setting in GRID]
WAYS = {
    "sweep": sweep,
    "race": race,
    "timed_sweep": lambda grid, jobs: timed_sweep(grid, 2, jobs)[0],
}


def regrets(table):
    return table.regret.tolist()


def doubled():
    """A subclass that even has the name of the package's class."""

    def draw(self, seed):
        contexts, utilities = Scenario.draw(self, seed)
        return contexts, 2 * utilities

    return type("Scenario", (Scenario,), {"draw": draw, "__module__": __name__})(80)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("way", WAYS)
def test_a_readers_scenario_is_neither_stored_nor_served(way, jobs):
    theirs = [replace(setting, scenario=doubled()) for setting in GRID]
    for _ in range(2):
        assert regrets(WAYS[way](theirs, jobs)) == [2 * regret for regret in RIGHT]
        assert regrets(sweep(GRID, 1)) == RIGHT


@pytest.mark.parametrize("way", WAYS)
def test_scenarios_that_differ_only_in_a_readers_attribute_do_not_share_runs(way):
    class Scaled(Scenario):
        def __init__(self, factor):
            super().__init__(80)
            self.factor = factor

        def draw(self, seed):
            contexts, utilities = super().draw(seed)
            return contexts, self.factor * utilities

    grid = coefficient_grid([Scaled(2), Scaled(4)], ["ogd"], [1], 1)
    expected = [2 * RIGHT[0], 4 * RIGHT[0]]
    assert regrets(WAYS[way](grid, 1)) == expected
    assert [run(setting)["regret"] for setting in grid] == expected


def test_a_readers_setting_is_neither_stored_nor_served(empty_cache):
    theirs = type("Setting", (Setting,), {})(Scenario(80), "ogd", 1, 0)
    assert regrets(timed_sweep([theirs], 1, 1)[0]) == RIGHT[:1]
    assert not empty_cache.exists()
    sweep(GRID, 1)
    assert Cache().get(theirs) is None


def test_a_scenario_whose_actions_were_changed_is_neither_stored_nor_served():
    changed = Scenario(80)
    changed.actions.signs = 1
    for _ in range(2):
        assert regrets(sweep(coefficient_grid([changed], ["ogd"], [1], 2), 1)) != RIGHT
        assert regrets(sweep(GRID, 1)) == RIGHT


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("way", WAYS)
def test_an_added_method_runs_as_it_now_is(way, jobs, monkeypatch, recwarn):
    sweep(GRID, 1)
    for factor in (1, 0.01):
        monkeypatch.setitem(METHODS, "mine", lambda s, c, k=factor: METHODS["ogd"](s, k * c))
        expected = [run(replace(setting, c=factor))["regret"] for setting in GRID]
        assert regrets(WAYS[way]([replace(s, method="mine") for s in GRID], jobs)) == expected
    assert Cache().get(GRID[0])["regret"] == RIGHT[0]
    assert not recwarn.list  # so the workers did the runs


def hasty(scenario, c):
    return OGD(scenario.n, scenario.p, step=50.0)


def other_draw(self, seed, draw=Scenario.draw):
    return draw(self, seed + 9)


PATCHES = {
    "an entry": lambda patch: patch.setitem(METHODS, "ogd", hasty),
    "an entry, by another": lambda patch: patch.setitem(METHODS, "ogd", METHODS["variable-metric"]),
    "a method": lambda patch: patch.setattr(OGD, "_step", lambda self, w, g: w),
    "an inherited method": lambda patch: patch.setattr(OGD, "_update", lambda *_: None),
    "the draw": lambda patch: patch.setattr(Scenario, "draw", other_draw),
    "a function": lambda patch: patch.setattr(methods, "sqrt", math.log10),
    "a partial": lambda patch: patch.setattr(methods, "OGD", partial(OGD, radius=1e-3)),
    "a mock": lambda patch: patch.setattr(methods, "sqrt", Mock(return_value=0.01)),
    "a default": lambda patch: patch.setitem(OGD.__init__.__kwdefaults__, "radius", 1e-3),
    "a body": lambda patch: patch.setattr(OGD._step, "__code__", (lambda _, w, g: w).__code__),
    "a class's value": lambda patch: patch.setattr(TopM, "signs", 1),
    "a class": lambda patch: patch.setattr(scenarios, "TopM", lambda n, m, scale: TopM(n, 1)),
    "a module's function": lambda patch: patch.setattr(feedback, "choose", worst),
}


def worst(actions, utilities, *_, choose=feedback.choose):
    return choose(actions, -utilities)


@pytest.mark.filterwarnings("ignore:running in this process")
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("what", PATCHES)
def test_a_patch_takes_effect_and_leaves_no_trace(what, jobs, monkeypatch):
    for _ in range(2):  # with the cache empty, and then full
        with monkeypatch.context() as patch:
            PATCHES[what](patch)
            grid = coefficient_grid([Scenario(80)], ["ogd"], [1], 2)
            runs.stream.cache_clear()
            expected = [run(setting)["regret"] for setting in grid]
            assert expected != RIGHT
            for way in WAYS.values():
                assert regrets(way(grid, jobs)) == expected
        assert regrets(sweep(GRID, 1)) == RIGHT


def test_remember_takes_only_the_packages_own_runs():
    RACED.clear()
    remember(GRID, race(GRID, make=as_printed))
    remember(GRID, race(GRID, make=lambda setting: hasty(setting.scenario, 1)))
    remember(GRID, race([replace(setting, c=9) for setting in GRID]))
    assert [Cache().get(setting) for setting in GRID] == [None, None]
    remember(GRID, race(GRID).assign(regret=0.0))
    assert [Cache().get(setting)["regret"] for setting in GRID] == RIGHT


def test_the_fingerprint_covers_all_that_runs_and_is_not_moved_by_use():
    before, executed = live_code.fingerprint(), set()
    scenario = Scenario(40, 1.0, n=4, m=2, p=3)
    settings = [Setting(scenario, name, 0.001, 0, "score-perturb", 0.1) for name in METHODS]
    sys.setprofile(lambda frame, *_: executed.add(frame.f_code))
    try:
        runs.heat(settings, 20)
    finally:
        sys.setprofile(None)
    description = live_code._Description(runs.heat, Setting, Scenario)
    description.lines()
    covered = {getattr(each, "__code__", None) for each in description.reached}
    ours = {code for code in executed if code.co_filename.startswith(corectron.__path__[0])}
    assert len(ours) > 50
    assert [code for code in ours - covered if "<" not in code.co_qualname] == []

    for setting in settings:
        pickle.dumps(copy.deepcopy((setting, runs.packaged(setting))))
    limit = corectron.set_memory_limit(10**6)
    after = live_code.fingerprint()
    corectron.set_memory_limit(limit)
    assert before == after is not None


SESSION = """
import warnings
from pathlib import Path
warnings.simplefilter("ignore")
learner = Path("corectron/learners/ogd.py")
plain = learner.read_text()
def edit(): learner.write_text(plain + "\\nOGD._step = lambda self, w, g: w + g\\n")
def undo(): learner.write_text(plain)

import corectron
assert Path(corectron.__file__).is_relative_to(Path.cwd())
{before}
from corectron.experiments.scenarios import Scenario
from corectron.experiments.running.sweep import coefficient_grid, sweep
from corectron.experiments.running.timed_sweep import timed_sweep
grid = coefficient_grid([Scenario(80)], ["ogd"], [1], 2)
def show(jobs=2):
    print(timed_sweep(grid, 2, jobs)[0].regret.tolist())
    print(sweep(grid, jobs).regret.tolist())
{after}
"""


@pytest.mark.slow
def test_a_package_edited_while_a_session_is_open(tmp_path):
    shutil.copytree(ROOT / "corectron", tmp_path / "corectron")

    def session(before, after):
        script = SESSION.format(before=before, after=after)
        done = python("-c", script, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})
        assert done.returncode == 0, done.stderr
        return [line == str(RIGHT) for line in done.stdout.splitlines()]

    # The session has the old learner, though it imports the sweep after the edit. Its workers
    # have the new one, and still have it when the edit is undone.
    assert session("edit()", "show(); undo(); show(); edit()") == [True] * 4
    # The next session has the edit. It must not be served the old runs, nor spoil them.
    undone = "plain = plain.rsplit('\\nOGD._step', 1)[0]; undo()"
    assert session(undone, "show()") == [False] * 2
    assert session("", "print(sweep(grid, 1).regret.tolist())") == [True]
