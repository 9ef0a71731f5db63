"""`compare`: a reader's method gets its true regret, and a dishonest one is caught."""

import os
import random
import sys
import traceback
import warnings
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
    Rankings,
    Shop,
    Spiteful,
    alone,
    by_hand,
    copy_of_corectron,
    exploring,
    reporting,
)
from scipy.linalg.blas import dscal

from corectron import CoRectron, LinearProgram, TopM
from corectron.actions import Candidates
from corectron.experiments import runs
from corectron.experiments.contest import compare
from corectron.experiments.running.sweep import coefficient_grid, sweep
from corectron.experiments.scenarios import Scenario
from corectron.experiments.writing import statistics

pytestmark = pytest.mark.usefixtures("empty_cache")


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_table_is_the_sweeps_with_the_loop_by_hand_added(jobs, recwarn):
    table = compare(
        {"mine": Perceptron}, SMALL, coefficients=[0.1, 1], seeds=2, first_seed=7, jobs=jobs
    )
    rivals = sweep(coefficient_grid([SMALL], ["corectron-l", "ons", "ogd"], [0.1, 1], 2, 7), 1)
    theirs = table[table.method != "mine"].reset_index(drop=True).drop(columns="checkpoints")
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


def test_candidates_keep_their_signs():
    actions = Candidates(ORDERS)
    actions.signs = 1
    with pytest.raises(ValueError, match="a sign that the action set rules out"):
        alone(Perceptron, Shop(actions))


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


@pytest.mark.parametrize(
    "scenario", [SMALL, Shop(), Shop(Rankings()), Market(), Market(Oracle), Spiteful()]
)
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
        (Market(), lambda actions, *_: actions[0].fill(0)),
        (Market(), lambda actions, chosen, context: dscal(2.0, chosen)),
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
        ({"rivals": ["sgd"]}, "rivals must be among (?!.*ons-dense)"),
        ({"rivals": ["kons"]}, "needs a scenario with a bandwidth"),
        ({"coefficients": []}, "no value for 'mine'"),
        ({"coefficients": [0]}, "each of coefficients"),
        ({"coefficients": [[1, 2]]}, r"cannot take c = \[1, 2\]"),
        ({"coefficients": [(1, 2)], "rivals": "ogd"}, "'ogd' cannot take .* one number"),
        ({"coefficients": {"mine": 1, "OGD": 1}, "rivals": "ogd"}, "no value for 'ogd'"),
        ({"tuning_seeds": -1}, "tuning_seeds must be"),
        ({"checkpoints": [0]}, "each of checkpoints"),
        ({"checkpoints": [121]}, "from 1 to 120"),
        ({"make": lambda n, p, c: sys.exit(3)}, "seed 0, before round 1: SystemExit: 3"),
        ({"make": reporting(lambda *_: sys.exit())}, "'mine' .*seed 0, round 1: SystemExit"),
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


class Stepping(Perceptron):
    """Starts from weights of 1, so that its step matters. c is (step, whether to learn at all)."""

    def __init__(self, n, p, c):
        super().__init__(n, p, c)
        step, learns = c
        self.W += 1 / step if learns else 1e9


SETTINGS = [(0.1, False), (0.01, True), (10, True)]


def test_tuning_picks_among_settings_on_seeds_that_are_not_reported():
    seen = []

    class Logged(Shop):
        def draw(self, seed):
            seen.append(seed)
            return super().draw(seed)

    options = {"coefficients": {"mine": SETTINGS, "ons": [0.001, 1, 1000]}, "rivals": ["ons"]}
    table = alone(Stepping, Logged(), tuning_seeds=3, first_seed=5, **options)
    held_back = sorted(set(seen) - {5, 6})
    assert len(held_back) == 3
    trials = alone(Stepping, Shop(), first_seed=held_back[0], seeds=3, **options)
    winners = {name: statistics.best(trials, name).c.iloc[0] for name in ("mine", "ons")}
    assert winners["mine"] == (10, True)
    assert table.c.tolist() == [*winners.values()] * 2
    untuned = alone(Stepping, Shop(), first_seed=5, **options)
    assert (
        table.regret.tolist() == untuned[untuned.c == untuned.method.map(winners)].regret.tolist()
    )


def test_pandas_can_group_and_sort_tuples_among_numbers():
    grids = {"mine": [(np.float64(10), True), (0.1, False)], "ogd": [1, 0.1]}
    table = alone(Stepping, rivals="ogd", coefficients=grids)
    in_order = [0.1, 1, (0.1, False), (10, True)]
    assert table.groupby("c").regret.mean().index.tolist() == in_order
    assert table.pivot_table("regret", "method", "c").columns.tolist() == in_order
    assert table.sort_values("c").c.tolist()[::2] == in_order
    assert str(table.c[0]) == "(10.0, True)"


def test_tuning_on_a_scenario_that_ignores_its_seed_is_warned_of():
    shop = shop_with(draw=lambda seed: Shop().draw(0))
    with pytest.warns(UserWarning, match="seems to ignore its seed"):
        alone(Stepping, shop, coefficients=SETTINGS, tuning_seeds=1)


def test_a_rival_that_a_dict_leaves_out_gets_the_usual_grid():
    table = alone(Perceptron, rivals=["ogd"], coefficients={"mine": 1}, seeds=1)
    assert table.c.tolist() == [1, 0.001, 0.01, 0.1, 1, 10, 100, 1000]


@pytest.mark.parametrize("checkpoints", [None, range(1, 121), [50, 7]])
def test_the_curve_is_the_regret_at_the_checkpoints(checkpoints):
    table = alone(copy_of_corectron, rivals=["corectron-l"], checkpoints=checkpoints, seeds=1)
    rounds = runs.stream(SMALL, 0)
    so_far = rounds.regrets(runs.play(copy_of_corectron(5, 3, 1), rounds)[0]).cumsum()
    for row in table.itertuples():
        assert row.checkpoints == sorted(checkpoints or runs.checkpoints(120))
        assert row.curve == [so_far[t - 1] for t in row.checkpoints]
        assert row.regret == so_far[-1]


def test_the_default_rivals_are_the_papers_for_that_scenario():
    kernel, linear = Scenario(20, 1.0), {"corectron-l", "ons", "ogd"}
    options = {"seeds": 1, "jobs": 1}
    everyone = compare({}, kernel, coefficients=1, **options).method
    assert set(everyone) == linear | {"corectron-k", "kons"}
    named = compare({}, kernel, coefficients=dict.fromkeys(linear, 1), **options).method
    assert set(named) == linear


def test_actions_that_draw_sets_belong_to_that_seed():
    def menu(seed):
        return np.random.default_rng([seed, 1]).uniform(0, 0.4, (12, 4))

    class NewMenus(Shop):
        def draw(self, seed):
            self.actions = menu(seed)
            return super().draw(seed)

    expected = [by_hand(Perceptron(4, 2, 1), Shop(), s, Candidates(menu(s)))[0] for s in range(3)]
    table = alone(Perceptron, NewMenus(), seeds=3, coefficients=[1, 2])
    assert table.regret[table.c == 2].tolist() == pytest.approx(expected)


def test_utilities_whose_labels_are_in_another_order_are_refused():
    shop = Shop(pd.DataFrame(ORDERS, columns=list("abcd")))
    contexts, utilities = Shop().draw(0)
    shop.draw = lambda seed: (contexts, pd.DataFrame(utilities, columns=list("abcd")))
    assert alone(Perceptron, shop).regret[0] == alone(Perceptron, Shop()).regret[0]
    shop.draw = lambda seed: (contexts, pd.DataFrame(utilities, columns=list("dcba")))
    with pytest.raises(ValueError, match="labels of the utilities come in another order"):
        alone(Perceptron, shop)


@pytest.mark.parametrize("rule", ["right 98% of the time", "rotating"])
def test_a_set_whose_answers_change_is_not_taken_for_an_altered_one(rule):
    class Unsteady(Rankings):
        def argmax(self, scores):
            best = super().argmax(scores)
            slips = self.calls % 7 == 0 if rule == "rotating" else random.random() > 0.98
            return best[::-1] if slips else best

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # "is not exact"
        assert len(alone(Perceptron, Shop(Unsteady()), rivals=["corectron-l"], seeds=20)) == 40


@pytest.mark.parametrize("own", [np.eye(2), "random", True, None])
def test_an_attribute_that_is_no_count_is_ignored(own):
    make = type("Mine", (Perceptron,), {"projections": own, "projection_seconds": own})
    assert alone(make)[["projections", "projection_seconds"]].isna().all(axis=None)


@pytest.mark.parametrize("rows", [ORDERS, np.random.default_rng(0).uniform(0, 0.5, (3000, 4))])
@pytest.mark.parametrize("offer", [np.array, Candidates])
def test_advice_in_float32_is_on_offer_in_an_array(rows, offer):
    rounded = alone(
        reporting(lambda self, advice, *_: advice.astype(np.float32)), Shop(offer(rows))
    )
    plain = alone(Perceptron, Shop(rows))
    assert rounded.regret.tolist() == pytest.approx(plain.regret.tolist(), abs=1e-5)
    assert rounded.mistakes.tolist() == plain.mistakes.tolist()
    with pytest.raises(ValueError, match="not on offer"):
        alone(reporting(lambda self, advice, *_: advice * (1 + 1e-5)), Shop(offer(rows)))


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_name_what_is_not_imported():
    def make(n: "int", p, c) -> Unknown:  # noqa: F821
        return Perceptron(n, p, c)

    assert len(alone(make)) == 2
