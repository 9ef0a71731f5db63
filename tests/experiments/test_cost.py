import gc

import numpy as np
import pytest

from corectron import textbook
from corectron.experiments.running.sweep import LINEAR_METHODS, coefficient_grid
from corectron.experiments.running.timing import as_printed, race
from corectron.experiments.runs import Setting, play, stream
from corectron.experiments.scenarios import Scenario
from corectron.experiments.studies import cost
from corectron.experiments.studies import operations as ops


def test_the_tally_matches_a_count_by_hand():
    A, v = np.arange(12.0).reshape(3, 4), np.ones(4)
    result, total = ops.tallied(lambda A, v: 2 * (A @ v) / (v @ v), A, v)
    assert result == pytest.approx(A.sum(axis=1) / 2)
    assert total == 3 * (4 + 3) + 3 + (4 + 3) + 3


@pytest.mark.parametrize("size", [2, 5, 11])
def test_the_counted_recipes_are_right(size):
    A_inv, zeta, g = ops.example(ops.rank_one, size)
    weights = -np.linalg.solve(np.linalg.inv(A_inv) + np.outer(g, g), zeta + g)
    assert ops.tallied(ops.rank_one, A_inv, zeta, g)[0] == pytest.approx(weights)
    A, y = ops.example(ops.projection, size)
    assert ops.tallied(ops.projection, A, y)[0] == pytest.approx(textbook.project(y, A, 1))
    coefficients, _ = ops.tallied(ops.kernel_round, *ops.example(ops.kernel_round, size))
    assert A @ coefficients == pytest.approx(np.ones(size))


def test_leading_terms():
    assert ops.leading_term(ops.rank_one) == (6, 2)
    assert ops.leading_term(ops.kernel_round) == (3, 2)
    assert ops.leading_term(ops.projection) == pytest.approx((5 / 3, 3))
    assert ops.leading_term(lambda A, v, g: A @ A @ v) == (2, 3)


def test_metagrad_takes_a_step_for_each_learning_rate():
    assert [cost.metagrad_steps(4**k) for k in (0, 3, 10)] == [1, 4, 11]


def test_the_printed_formulas_race_as_the_same_methods():
    grid = coefficient_grid([Scenario(60)], LINEAR_METHODS, [0.003, 1], seeds=1)
    printed, packaged = race(grid, make=as_printed), race(grid)
    assert printed.regret.tolist() == pytest.approx(packaged.regret.tolist())
    assert printed.projections.isna().all()
    with pytest.raises(ValueError, match="method must be"):
        as_printed(Setting(Scenario(60), "lightons", 1, 0))


def test_no_garbage_collection_is_charged_to_a_learner():
    class Watching:
        def learn(self, actions, chosen, z):
            return gc.isenabled()

    collecting, _ = play(Watching(), stream(Scenario(3), 0))
    assert not collecting.any()
    assert gc.isenabled()
