"""`compare` catches a method that peeks, never accuses an honest one, and copies little."""

import random
import threading
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from contestants import (
    ORDERS,
    SMALL,
    USERS,
    Market,
    Oracle,
    Perceptron,
    Spiteful,
    alone,
    exploring,
    reporting,
)

from corectron.experiments.scenarios import Scenario

pytestmark = pytest.mark.usefixtures("empty_cache")


class UpdatesFirst(Perceptron):
    def report(self, advice, actions, chosen, context):
        return actions.argmax(self.W @ context)


def with_a_lock(kind):
    def make(n, p, c):
        learner = kind(n, p, c)
        learner.lock = threading.Lock()  # which cannot be copied
        return learner

    return make


def in_a_closure(kind):
    def make(n, p, c):
        learner = kind(n, p, c)  # which a copy would share
        return SimpleNamespace(learn=lambda *round: learner.learn(*round))

    return make


def peeks_when(condition):
    return reporting(lambda self, advice, _, chosen, z: chosen if condition(self) else advice)


PEEKERS = {
    "always": peeks_when(lambda self: True),
    "late": peeks_when(lambda self: self.t > 100),
    "midway": peeks_when(lambda self: 10 < self.t < 100),
    "every third round": peeks_when(lambda self: self.t % 3 == 0),
    "at random": peeks_when(lambda self: random.random() < 0.3),
    "updates first": UpdatesFirst,
    "updates first, with a lock": with_a_lock(UpdatesFirst),
    "updates first, in a closure": in_a_closure(UpdatesFirst),
    "late, with a lock": with_a_lock(peeks_when(lambda self: self.t > 100)),
    "to do badly": reporting(lambda self, advice, actions, chosen, z: actions.argmax(-chosen)),
}


@pytest.mark.parametrize("scenario", [SMALL, Market(Oracle, 120)], ids=["fixed", "changing"])
@pytest.mark.parametrize("how", PEEKERS)
def test_a_method_that_peeks_is_caught(how, scenario):
    with pytest.raises(ValueError, match=r"'mine' .*seed \d+, .*round \d+: .*depends on the user"):
        alone(PEEKERS[how], scenario, seeds=5)


def caught(make, scenario, seed):
    try:
        alone(make, scenario, seeds=1, first_seed=seed)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("scenario", [SMALL, Market(horizon=120), Spiteful()])
def test_a_rare_peeker_is_caught_in_most_runs_and_always_in_the_same_ones(scenario):
    make = peeks_when(lambda self: self.t % 10 == 5)
    verdicts = [caught(make, scenario, seed) for seed in range(30)]
    assert verdicts == [caught(make, scenario, seed) for seed in range(30)]
    # Of 15 sampled rounds, at least one is among the tenth with a chance of about 0.8.
    assert sum(map(bool, verdicts)) >= 15


class OwnGenerator(Perceptron):
    def __init__(self, n, p, c):
        super().__init__(n, p, c)
        self.rng = np.random.default_rng()

    def report(self, advice, actions, chosen, context):
        return actions.argmax(advice + self.rng.standard_normal(len(advice)))


class RepeatsTheLastChoice:
    def __init__(self, n, p, c):
        self.last = None

    def learn(self, actions, chosen, context):
        advice = actions.argmax(np.ones(len(chosen))) if self.last is None else self.last
        self.last = chosen
        return advice


class ReusesItsBuffer(Perceptron):
    def report(self, advice, actions, chosen, context):
        self.buffer = getattr(self, "buffer", advice)
        self.buffer[:] = advice
        return self.buffer


HONEST = {
    "global random numbers": exploring(np.random.standard_normal),
    "fresh random numbers": exploring(lambda n: np.random.default_rng().standard_normal(n)),
    "its own generator": OwnGenerator,
    "the last choice": RepeatsTheLastChoice,
    "the last choice, in a closure": in_a_closure(RepeatsTheLastChoice),
    "random, with a lock": with_a_lock(OwnGenerator),
}


@pytest.mark.parametrize(
    "scenario", [SMALL, Scenario(30, n=2, m=1, p=1), Scenario(1), Market(lambda rows: ORDERS)]
)
@pytest.mark.parametrize("how", HONEST)
def test_an_honest_method_is_not_accused(how, scenario):
    assert len(alone(HONEST[how], scenario, seeds=8)) == 8


@pytest.mark.parametrize(
    "make",
    [
        with_a_lock(Perceptron),
        in_a_closure(Perceptron),
        ReusesItsBuffer,
        reporting(lambda self, advice, *_: advice.tolist()),
        reporting(lambda self, advice, *_: advice.astype(np.float32)),
    ],
)
def test_the_checks_leave_the_result_alone(make):
    table, plain = alone(make), alone(Perceptron)
    assert table.regret.tolist() == pytest.approx(plain.regret.tolist(), abs=1e-5)
    assert table.mistakes.tolist() == plain.mistakes.tolist()


def test_a_copy_of_very_many_objects_is_not_begun():
    copied = []

    class Memory:
        def __deepcopy__(self, memo):
            copied.append(self)
            return Memory()

    def make(n, p, c):
        learner = Perceptron(n, p, c)
        learner.history = [Memory() for _ in range(100_000)]
        return learner

    alone(make, seeds=1)
    assert not copied


def test_a_large_learner_is_held_at_most_twice_and_still_tested():
    def large(kind):
        def make(n, p, c):
            learner = kind(n, p, c)
            learner.ballast = np.ones(5_000_000)
            return learner

        return make

    tracemalloc.start()
    alone(large(Perceptron), coefficients=[1, 2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.1 * 40e6
    assert caught(large(peeks_when(lambda self: 1 < self.t < 60)), SMALL, 0)


@pytest.mark.parametrize(("feedback", "level"), USERS)
@pytest.mark.parametrize("dtype", [float, np.float32])
def test_a_start_that_is_the_hidden_preference_is_warned_of(feedback, level, dtype, recwarn):
    def starting_from(seed):
        def make(n, p, c):
            learner = Perceptron(n, p, c)
            learner.W = 0.01 * np.random.default_rng(seed).normal(size=(n, p)).astype(dtype)
            return learner

        return make

    alone(starting_from(777), feedback=feedback, level=level)
    assert not recwarn.list
    with pytest.warns(UserWarning, match=r"'mine' .*hidden preference of seed 1.*default_rng\(1\)"):
        alone(starting_from(1), feedback=feedback, level=level)
