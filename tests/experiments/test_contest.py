"""`compare`: a reader's method gets its true regret, and a dishonest one is caught."""

import os
import random
import threading
import traceback
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg.blas import dscal

from corectron import CoRectron, LinearProgram, TopM
from corectron.actions import Candidates
from corectron.experiments import runs
from corectron.experiments.contest import compare
from corectron.experiments.running.sweep import coefficient_grid, sweep
from corectron.experiments.scenarios import Scenario

pytestmark = pytest.mark.usefixtures("empty_cache")
SMALL = Scenario(120, n=5, m=2, p=3)
USERS = [("optimal", 0), ("one-swap", 0.3), ("score-perturb", 0.3)]
ORDERS = np.array(list(permutations(range(4)))) / 20**0.5


class Perceptron:
    def __init__(self, n, p, c):
        self.W, self.t = np.zeros((n, p)), 0

    def learn(self, actions, chosen, context):
        self.t += 1
        advice = actions.argmax(self.W @ context)
        self.W += np.outer(chosen - advice, context)
        return self.report(advice, actions, chosen, context)

    def report(self, advice, actions, chosen, context):
        return advice


def reporting(report):
    """A perceptron that returns `report(self, advice, actions, chosen, context)`."""
    return type("Mine", (Perceptron,), {"report": report})


class Shop:
    n, p = 4, 2

    def __init__(self, actions=ORDERS, horizon=40):
        self.actions, self.horizon = actions, horizon

    def draw(self, seed):
        rng = np.random.default_rng(seed)
        contexts = rng.uniform(-0.7, 0.7, (self.horizon, self.p))
        return contexts, contexts @ rng.standard_normal((self.p, self.n))


class Rankings:
    """The rows of ORDERS, known only through an oracle that counts its calls."""

    calls = 0

    def argmax(self, scores):
        self.calls += 1
        return np.argsort(np.argsort(scores, kind="stable")) / 20**0.5

    def contains(self, action):
        return np.allclose(np.sort(action), ORDERS[0])


def alone(make, scenario=SMALL, **options):
    settings = {"rivals": (), "coefficients": [1], "seeds": 2, "jobs": 1} | options
    return compare({"mine": make}, scenario, **settings)


def by_hand(learner, scenario, seed, actions):
    regret = mistakes = 0
    for context, utilities in zip(*scenario.draw(seed), strict=True):
        chosen = actions.argmax(utilities)
        advice = learner.learn(actions, chosen, context)
        regret += utilities @ (chosen - advice)
        mistakes += not np.allclose(chosen, advice)
    return regret, mistakes


def copy_of_corectron(n, p, c):
    return CoRectron(n, p, lam=c * n * p)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_table_is_the_sweeps_with_the_loop_by_hand_added(jobs, recwarn):
    table = compare(
        {"mine": Perceptron}, SMALL, coefficients=[0.1, 1], seeds=2, first_seed=7, jobs=jobs
    )
    rivals = sweep(coefficient_grid([SMALL], ["corectron-l", "ons", "ogd"], [0.1, 1], 2, 7), 1)
    theirs = table[table.method != "mine"].reset_index(drop=True)
    pd.testing.assert_frame_equal(theirs, rivals, check_dtype=False)
    mine = table[table.method == "mine"]
    assert mine[["seed", "c"]].to_numpy().tolist() == [[7, 0.1], [7, 1], [8, 0.1], [8, 1]]
    for row in mine.itertuples():
        expected = by_hand(Perceptron(5, 3, 1), SMALL, row.seed, SMALL.actions)
        assert (row.regret, row.mistakes) == pytest.approx(expected)
    assert not recwarn.list


@pytest.mark.parametrize("scenario", [SMALL, Shop(), Shop(Candidates(ORDERS))])
@pytest.mark.parametrize(("feedback", "level"), USERS)
def test_a_copy_of_a_rival_meets_the_same_stream(scenario, feedback, level):
    table = alone(
        copy_of_corectron, scenario, rivals=["corectron-l"], feedback=feedback, level=level
    )
    mine, rival = (
        own[["regret", "suboptimality", "mistakes", "curve"]].to_numpy().tolist()
        for _, own in table.groupby("method")
    )
    assert mine == rival
    assert (table.suboptimality > 0).all() == (level > 0)


@pytest.mark.parametrize(
    "actions",
    [ORDERS, ORDERS.tolist(), Rankings(), LinearProgram(4, bounds=(0, 0.5)), TopM(4, 1, 0.7)],
    ids=lambda actions: type(actions).__name__,
)
def test_a_scenario_may_have_any_action_set(actions):
    shop = Shop(actions, horizon=12)
    offer = Candidates(actions) if isinstance(actions, list | np.ndarray) else actions
    table = alone(Perceptron, shop, rivals=["corectron-l"], seeds=1)
    expected = [
        by_hand(x, shop, 0, offer)[0] for x in (Perceptron(4, 2, 1), CoRectron(4, 2, lam=8))
    ]
    assert table.regret.tolist() == pytest.approx(expected)


def test_an_array_of_actions_can_be_read_as_an_array():
    def report(self, advice, actions, chosen, context):
        scores = np.arange(4.0)
        assert np.array_equal(actions @ scores, scores @ actions.T)
        assert np.array_equal((2 * actions - advice).shape, (len(actions), actions.shape[1]))
        return actions[np.argmax(actions.dot(scores))]

    assert len(alone(reporting(report), Shop())) == 2


def test_a_one_swap_user_takes_the_second_best_row():
    shop = Shop()
    values = np.sort(shop.draw(0)[1] @ ORDERS.T)
    table = alone(Perceptron, shop, feedback="one-swap", level=1, seeds=1)
    assert table.suboptimality[0] == pytest.approx((values[:, -1] - values[:, -2]).sum())


def test_only_the_rivals_on_the_papers_scenario_are_cached(empty_cache):
    alone(Perceptron)
    alone(Perceptron, Shop(), rivals=["ogd"])
    alone(Perceptron, type("Scenario", (Scenario,), {})(50), rivals=["ogd"])
    assert not empty_cache.exists()
    first = alone(Perceptron, rivals=["ogd"])
    second = alone(copy_of_corectron, rivals=["ogd"])
    assert len(list(empty_cache.glob("*/*"))) == 2
    rival = first.method == "ogd"
    assert first.seconds[rival].tolist() == second.seconds[rival].tolist()  # not run again
    assert (first.regret != second.regret)[~rival].all()


def test_workers_do_the_runs_of_a_class_that_cannot_be_imported():
    class Local(Perceptron):
        projections = property(lambda self: os.getpid())

    assert os.getpid() not in alone(Local, Shop(), jobs=2).projections.tolist()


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


@pytest.mark.parametrize("how", PEEKERS)
def test_a_method_that_peeks_is_caught(how):
    with pytest.raises(ValueError, match=r"'mine' .*seed \d+, .*round \d+: .*depends on the user"):
        alone(PEEKERS[how], seeds=40)


def exploring(noise):
    return reporting(lambda self, advice, actions, *_: actions.argmax(noise(len(advice))))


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


@pytest.mark.parametrize("scenario", [SMALL, Scenario(30, n=2, m=1, p=1), Scenario(1)])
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


def test_global_random_numbers_give_the_same_run_again_and_are_put_back():
    make, state = exploring(lambda n: [random.random() for _ in range(n)]), random.getstate()
    assert alone(make).regret.tolist() == alone(make, jobs=2).regret.tolist()
    assert random.getstate() == state


def test_a_heuristic_oracle_is_not_taken_for_an_altered_set():
    class Heuristic(Rankings):
        def argmax(self, scores):
            return super().argmax(scores + np.random.default_rng().standard_normal(4))

    assert len(alone(Perceptron, Shop(Heuristic()))) == 2


def in_round_9(act):
    def report(self, advice, *round):
        return act(advice, *round) if self.t == 9 else advice

    return reporting(report)


@pytest.mark.parametrize("scenario", [SMALL, Shop(), Shop(Rankings())])
@pytest.mark.parametrize(
    ("advise", "message"),
    [
        (lambda advice, *_: 2 * advice, "its advice is not on offer.* must return an action"),
        (lambda advice, *_: np.nan * advice, "its advice is not on offer"),
        (lambda advice, *_: advice[:2], "must have shape"),
        (lambda advice, *_: None, "learn returned None, but must return its advice"),
    ],
)
def test_advice_must_be_on_offer(scenario, advise, message):
    with pytest.raises(ValueError, match=f"'mine' .*seed 0, round 9: .*{message}"):
        alone(in_round_9(advise), scenario)


@pytest.mark.parametrize(
    ("scenario", "alter"),
    [
        (SMALL, lambda actions, chosen, context: context.fill(0)),
        (SMALL, lambda actions, chosen, context: np.negative(chosen, out=chosen)),
        (SMALL, lambda actions, chosen, context: dscal(2.0, context)),
        (SMALL, lambda actions, *_: setattr(actions, "m", 1)),
        (SMALL, lambda actions, *_: setattr(actions, "signs", 1)),
        (Shop(), lambda actions, *_: actions[0].fill(0)),
        (Shop(), lambda actions, *_: actions.__imul__(2)),
        (Shop(Rankings()), lambda actions, *_: setattr(actions, "argmax", lambda _: ORDERS[0])),
    ],
)
def test_altering_the_stream_is_caught_and_harms_nobody(scenario, alter):
    before = alone(Perceptron, scenario).regret.tolist()

    def act(advice, *round):
        alter(*round)
        return advice

    with pytest.raises(ValueError, match=r"'mine' .*seed 0.* round .*alter(ed)? the shared"):
        alone(in_round_9(act), scenario)
    assert alone(Perceptron, scenario).regret.tolist() == before
    assert SMALL.actions.signs is runs.stream(SMALL, 0).actions.signs is None


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_names_the_run_and_keeps_its_traceback(jobs):
    def divide_by_zero(*_):
        return 1 / 0

    place = r"ZeroDivisionError: division by zero \(test_contest.py, line \d+\)"
    with pytest.raises(ValueError, match=rf"'mine' \(c = 1\), seed [34], round 9: {place}") as info:
        alone(in_round_9(divide_by_zero), first_seed=3, jobs=jobs)
    assert "return 1 / 0" in "".join(traceback.format_exception(info.value))


def test_an_error_in_a_worker_is_not_lost_if_it_does_not_recur_here():
    here = os.getpid()
    make = in_round_9(lambda advice, *_: advice if os.getpid() == here else 1 / 0)
    with pytest.raises(ValueError, match=r"worker process only: .*round 9: ZeroDivisionError"):
        alone(make, jobs=2)


def shop_with(**parts):
    shop = Shop()
    vars(shop).update(parts)
    return shop


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"make": Perceptron(5, 3, 1)}, "must be a class or a function"),
        ({"make": lambda n, p: None}, r"from \(n, p, c\), but it takes \(n, p\)"),
        ({"make": lambda c, n, p: None}, r"but it takes \(c, n, p\)"),
        ({"make": lambda n, p, c: 1 / 0}, "seed 0, before round 1: ZeroDivisionError"),
        ({"make": lambda n, p, c: object()}, "must have a method learn"),
        ({"make": lambda n, p, c: SimpleNamespace(learn=lambda x: x)}, r"but it takes \(x\)"),
        ({"scenario": Shop}, r"try Shop\(\)"),
        ({"scenario": SimpleNamespace(n=2, p=1)}, "has no horizon, actions, draw"),
        ({"scenario": shop_with(draw=lambda seed: Shop().draw(seed)[::-1])}, "seed 0: .*contexts"),
        ({"scenario": shop_with(draw=lambda seed: 1 / 0)}, "scenario, seed 0: ZeroDivisionError"),
        ({"scenario": Shop(Rankings()), "feedback": "one-swap", "level": 0.1}, "second-best"),
        ({"rivals": ["sgd"]}, "rivals must be among"),
        ({"rivals": ["kons"]}, "needs a scenario with a bandwidth"),
        ({"coefficients": []}, "no value for 'mine'"),
        ({"coefficients": [0]}, "each of coefficients"),
        ({"seeds": 0}, "seeds must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"level": 0.5}, "level must be at most 0 for optimal"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        alone(**{"make": Perceptron} | arguments)


def test_one_learner_may_not_play_a_stream_twice():
    learner = Perceptron(5, 3, 1)
    with pytest.raises(ValueError, match="already played the stream"):
        alone(lambda n, p, c: learner, coefficients=[1, 2])


def test_a_method_may_not_take_a_rivals_name():
    with pytest.raises(ValueError, match="name of a rival"):
        compare({"ogd": Perceptron}, SMALL)


def test_a_scenario_that_ignores_its_seed_is_refused_when_streams_would_differ():
    shop = shop_with(draw=lambda seed: Shop().draw(None))
    with pytest.raises(ValueError, match="two different streams"):
        alone(Perceptron, shop, rivals=["ogd"], jobs=2)


def test_a_scale_that_is_unfair_to_the_rivals_is_warned_of():
    with pytest.warns(UserWarning, match="residuals of length up to 1"):
        alone(Perceptron, Shop(100 * ORDERS), rivals=["ons"])


def test_a_copy_that_is_slower_than_the_run_is_given_up():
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
    assert len(copied) < 100_000


@pytest.mark.parametrize("feedback", ["one-swap", "score-perturb"])
def test_a_user_who_slips_needs_a_level(feedback):
    with pytest.raises(ValueError, match=f"^a {feedback} user needs a level"):
        alone(Perceptron, feedback=feedback)
    assert not alone(Perceptron, feedback=feedback, level=0).suboptimality.any()


def test_a_scenario_that_draws_no_contexts_is_told_what_to_draw():
    shop = Shop()
    shop.draw = lambda seed: (None, Shop().draw(seed)[1])
    with pytest.raises(ValueError, match="no context needs p = 1"):
        alone(Perceptron, shop)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [3, 7, 11, 20])
def test_dividing_by_the_length_in_the_warning_ends_it(scale):
    with pytest.warns(UserWarning, match="reach about") as caught:
        alone(Perceptron, Shop(scale * ORDERS), rivals="ogd")
    length = float(str(caught[0].message).partition("reach about ")[2].partition(";")[0])
    alone(Perceptron, Shop(scale * ORDERS / length), rivals="ogd")
