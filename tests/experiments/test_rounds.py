"""`compare` on a scenario that gives its rounds one by one."""

import tracemalloc
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from contestants import (
    ORDERS,
    SMALL,
    USERS,
    Market,
    Oracle,
    Perceptron,
    Shop,
    Spiteful,
    alone,
    copy_of_corectron,
    exploring,
)

from corectron import CoRectron, Roads, TopM
from corectron.actions import Candidates
from corectron.experiments.contest import compare, rounds
from corectron.experiments.scenarios import Adversary

pytestmark = pytest.mark.usefixtures("empty_cache")
THREE_RUNS = {"coefficients": [1, 2, 3], "seeds": 1}  # a perceptron ignores c


def loop(learner, scenario, seed):
    regret = 0.0
    for actions, context, utilities in scenario.rounds(seed, lambda _: learner.scores([1.0])):
        offer = Candidates(actions) if isinstance(actions, np.ndarray) else actions
        chosen = offer.argmax(utilities)
        advice = learner.learn(offer, chosen, np.ones(1) if context is None else context)
        regret += utilities @ (chosen - advice)
    return regret


def giving(generator, n=4, p=2, horizon=40):
    return SimpleNamespace(n=n, p=p, horizon=horizon, rounds=generator)


def one_buffer(seed, scores):
    buffers = np.empty((5, 4)), np.empty(2), np.empty(4)
    for parts in Market().rounds(seed, scores):
        for buffer, part in zip(buffers, parts, strict=True):
            buffer[:] = part
        yield buffers


def one_set(seed, scores):
    oracle = Oracle(None)
    for oracle.rows, context, utilities in Market().rounds(seed, scores):
        yield oracle, context, utilities


def a_closure(seed, scores):
    offer = SimpleNamespace(argmax=lambda x: now.argmax(x), contains=lambda x: now.contains(x))
    for now, context, utilities in Market(Oracle).rounds(seed, scores):  # noqa: B007
        yield offer, context, utilities


class InItsClass(Oracle):
    def __init__(self): ...


def a_class_attribute(seed, scores):
    for InItsClass.rows, context, utilities in Market().rounds(seed, scores):
        yield InItsClass(), context, utilities


def trips(seed, scores):
    edges = [(a, b) for a in range(3) for b in range(3) if a != b]
    roads, rng = Roads(edges), np.random.default_rng([seed, 1])
    utilities = -rng.uniform(size=6)
    for _ in range(40):
        yield roads.between(*rng.permutation(3)[:2].tolist()), None, utilities


SCENARIOS = {
    "arrays": Market(),
    "a reader's sets": Market(Oracle),
    "the package's sets": Market(lambda rows: TopM(4, 1 + int(4 * rows[0, 0]), 0.5)),
    "trips": giving(trips, n=6, p=1),
    "an adversary": Spiteful(),
    "an adversary after a lull": Spiteful(start=20),
} | {each.__name__: giving(each) for each in (one_buffer, one_set, a_closure, a_class_attribute)}


@pytest.mark.filterwarnings("ignore:the rivals are set for")
@pytest.mark.parametrize("name", SCENARIOS)
def test_each_run_has_the_regret_of_the_loop_by_hand(name):
    scenario = SCENARIOS[name]
    n, p = scenario.n, scenario.p
    table = alone(Perceptron, scenario, rivals=["corectron-l"], coefficients=[0.01, 1], seeds=3)
    for row in table.itertuples():
        make = Perceptron if row.method == "mine" else copy_of_corectron
        assert row.regret == pytest.approx(loop(make(n, p, row.c), scenario, row.seed))


@pytest.mark.parametrize("scenario", [Market(Oracle), Spiteful(20)])
def test_workers_give_the_same_table(scenario, recwarn):
    one, two = (alone(Perceptron, scenario, rivals="ogd", seeds=3, jobs=jobs) for jobs in (1, 2))
    assert one.curve.tolist() == two.curve.tolist()
    assert not recwarn.list


@pytest.mark.parametrize(("feedback", "level"), USERS)
@pytest.mark.parametrize("fixed", [SMALL, Shop()])
def test_a_fixed_set_is_a_special_case(fixed, feedback, level):
    def one_by_one(seed, scores):
        for context, utilities in zip(*fixed.draw(seed), strict=True):
            yield fixed.actions, context, utilities

    same = giving(one_by_one, fixed.n, fixed.p, fixed.horizon)
    options = {"rivals": ["ons"], "feedback": feedback, "level": level}
    first, second = (alone(Perceptron, scenario, **options) for scenario in (fixed, same))
    assert first.curve.tolist() == second.curve.tolist()
    assert first.suboptimality.tolist() == pytest.approx(second.suboptimality.tolist())


def test_rounds_take_the_place_of_draw_unless_they_mean_something_else():
    changing = type("Changing", (Shop,), {"rounds": Market.rounds, "offer": staticmethod(np.array)})
    helper = type("Helper", (Shop,), {"rounds": lambda self, seed: None})
    assert alone(Perceptron, changing()).curve.equals(alone(Perceptron, Market()).curve)
    assert alone(Perceptron, helper()).curve.equals(alone(Perceptron, Shop()).curve)


@pytest.mark.parametrize("offer", [np.array, Oracle])
def test_a_stream_is_drawn_once_for_each_seed(offer):
    drawn = []
    counted = giving(lambda seed, scores: drawn.append(seed) or Market(offer).rounds(seed, scores))
    compare({"mine": Perceptron}, counted, seeds=4, jobs=1)
    assert drawn == [0, 1, 2, 3]


def test_memory_does_not_grow_with_the_horizon(monkeypatch):
    monkeypatch.setattr(rounds, "KEPT_BYTES", 10**6)

    def peak(horizon):
        tracemalloc.start()
        table = alone(
            Perceptron, Market(lambda rows: np.tile(rows, (200, 1)), horizon), **THREE_RUNS
        )
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert table.regret.nunique() == 1
        return found

    assert peak(1000) < 1.2 * peak(100)


@pytest.mark.parametrize("kept_bytes", [0, 10**6])
def test_global_random_numbers_of_a_scenario_and_a_method_do_not_mix(kept_bytes, monkeypatch):
    monkeypatch.setattr(rounds, "KEPT_BYTES", kept_bytes)

    def from_globals(seed, scores):
        while True:
            yield np.random.rand(5, 4), np.random.rand(2), np.random.rand(4)  # noqa: NPY002

    methods = {"quiet": Perceptron, "random": exploring(np.random.standard_normal)}
    user = {"feedback": "one-swap", "level": 1}
    table = compare(methods, giving(from_globals), rivals=(), jobs=1, **user, **THREE_RUNS)
    assert table.suboptimality.nunique() == 1
    assert table.regret.nunique() == 2


def test_a_one_swap_user_takes_the_only_action_there_is():
    table = alone(Perceptron, Market(lambda rows: rows[:1]), feedback="one-swap", level=1)
    assert not table.suboptimality.any()


def ending_with(*last):
    """Two good rounds, and then this one."""

    def generator(seed, scores):
        labelled = pd.DataFrame(ORDERS, columns=list("abcd"))
        yield from [(labelled, pd.Series({"x": 0.1, "y": 0.2}), np.arange(4.0))] * 2
        if last:
            yield last

    return giving(generator, horizon=3)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (ending_with(), "rounds ended after 2, but horizon is 3"),
        (ending_with(ORDERS, np.ones(4)), "must yield three things"),
        (ending_with(ORDERS, None, np.ones(4)), "no context needs p = 1"),
        (ending_with(ORDERS, np.ones(4), np.ones(2)), r"the context must have shape \(2,\)"),
        (ending_with(ORDERS, np.ones(2), [1, 2, 3, np.nan]), "the utilities holds NaN"),
        (ending_with(ORDERS.T, np.ones(2), np.ones(4)), "with 4 columns"),
        (ending_with(ORDERS, pd.Series({"y": 1, "x": 2}), np.ones(4)), "contexts come in another"),
        (ending_with(ORDERS, [1, 2], pd.Series(1.0, list("badc"))), "utilities come in another"),
    ],
)
def test_a_bad_round_is_named_in_one_line(scenario, message):
    with pytest.raises(ValueError, match=f"^the scenario, seed 0, round 3: .*{message}.*$"):
        alone(Perceptron, scenario)


def test_a_one_swap_user_is_refused_where_no_second_best_is_known():
    with pytest.raises(ValueError, match=r"^.*second-best.*score-perturb works.*$"):
        alone(Perceptron, Market(Oracle), feedback="one-swap", level=0.5)


def test_an_adversary_is_refused_for_a_learner_without_scores():
    mute = type("Mute", (Perceptron,), {"scores": None})
    with pytest.raises(ValueError, match=r"^method 'mine' .*round 21: .*scores\(context\)$"):
        alone(mute, Spiteful(start=20))


def test_a_stream_that_must_be_drawn_again_has_to_repeat_itself():
    unseeded = giving(
        lambda seed, scores: a_closure(np.random.default_rng().integers(2**60), scores)
    )
    with pytest.raises(ValueError, match="two different streams for seed 0"):
        alone(Perceptron, unseeded, **THREE_RUNS)


@pytest.mark.parametrize("scenario", [Market(), Adversary(40, 4)], ids=["market", "adversary"])
def test_a_history_has_the_regret_of_the_loop_by_hand(scenario):
    make = partial(CoRectron, scenario.n, scenario.p)
    _, utilities, residuals = rounds.history(make, scenario, 3)
    assert 0 < -np.sum(utilities * residuals) == pytest.approx(loop(make(), scenario, 3))
