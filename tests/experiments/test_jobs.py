"""A result never depends on the number of jobs in silence."""

import os
import sys
import time
from functools import partial
from importlib import import_module

import numpy as np
import pytest
from contestants import (
    SMALL,
    Perceptron,
    alone,
)

import corectron
from corectron.experiments import methods
from corectron.experiments.running.sweep import coefficient_grid, sweep
from corectron.experiments.running.workers import in_order, share_out

pytestmark = pytest.mark.usefixtures("empty_cache")
SOURCE = """
import os
import numpy as np
from contestants import Perceptron

START, RNG = 0.0, np.random.default_rng(9)

def started(n, p, start):
    learner = Perceptron(n, p, 1)
    learner.W += start * np.arange(n)[:, None]
    return learner

def from_a_setting(n, p, c):
    import knobs
    return started(n, p, knobs.START)

def from_the_environment(n, p, c):
    return started(n, p, float(os.environ.get("MY_START", 0)))

def from_a_shared_generator(n, p, c):
    return started(n, p, RNG.normal(size=(n, p)))

def start():
    return START

def through_a_global(n, p, c):
    import knobs
    knobs.START = c
    return started(n, p, start())
"""


@pytest.fixture
def knobs(tmp_path, monkeypatch):
    (tmp_path / "knobs.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    yield import_module("knobs")
    del sys.modules["knobs"]


@pytest.mark.parametrize("name", ["from_a_setting", "from_a_shared_generator", "through_a_global"])
def test_state_that_a_worker_cannot_see_gives_the_numbers_of_one_process(name, knobs):
    def regrets(jobs):
        knobs.START, knobs.RNG = 1.0, np.random.default_rng(9)
        return alone(getattr(knobs, name), coefficients=[5, 7, 9], seeds=3, jobs=jobs).regret

    with pytest.warns(
        UserWarning, match="in this process alone, because method 'mine' .* here and"
    ):
        assert regrets(2).tolist() == regrets(1).tolist()


def test_the_environment_reaches_the_workers(knobs, monkeypatch, recwarn):
    before = alone(knobs.from_the_environment, jobs=2).regret.tolist()
    monkeypatch.setenv("MY_START", "5")
    one, two = (alone(knobs.from_the_environment, jobs=jobs).regret.tolist() for jobs in (1, 2))
    monkeypatch.delenv("MY_START")
    assert one == two != before == alone(knobs.from_the_environment, jobs=2).regret.tolist()
    assert not recwarn.list


@pytest.mark.filterwarnings("ignore:running in this process alone")
def test_a_method_deleted_from_a_class_is_gone():
    class Mine(Perceptron):
        def report(self, advice, actions, *_):
            return actions.argmax(-advice)

    alone(Mine, seeds=6, jobs=2)
    del Mine.report
    assert alone(Mine, seeds=6, jobs=2).regret.equals(alone(Perceptron, seeds=6).regret)


def test_the_memory_limit_holds_in_a_worker():
    def limit(_):
        return corectron.set_memory_limit(12345)

    before = corectron.set_memory_limit(12345)
    try:
        assert [found for _, found in share_out(limit, [0, 1], 2)] == [12345, 12345]
    finally:
        corectron.set_memory_limit(before)


@pytest.mark.slow
def test_a_worker_that_dies_is_traced_to_its_run():
    def make(n, p, c):
        return os._exit(1) if c == 2 else Perceptron(n, p, c)

    with pytest.raises(ValueError, match=r"^method 'mine' \(c = 2\), seed 0: its worker .* died"):
        alone(make, coefficients=[1, 2, 3], seeds=1, jobs=2)


def test_the_warning_names_what_has_replaced_part_of_the_package(monkeypatch):
    monkeypatch.setitem(methods.METHODS, "ons", partial(methods.METHODS["ogd"]))
    with pytest.warns(
        UserWarning, match=r"replaced here, by functools\.partial\(.*no run is cached"
    ):
        sweep(coefficient_grid([SMALL], ["ons"], [1], 2), jobs=2)


def test_results_come_in_the_order_of_the_tasks_and_not_as_they_finish():
    def rest(seconds):
        time.sleep(seconds)
        return -seconds

    assert in_order(rest, [0.3, 0.0, 0.1, 0.0], 2) == [-0.3, 0.0, -0.1, 0.0]
