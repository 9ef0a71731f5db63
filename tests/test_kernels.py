import math

import numpy as np
import pytest
from support import ACTIONS, N, P, snapshot

from corectron import RBF, KernelCoRectron, LinearKernel, PolynomialKernel


def test_values():
    assert RBF(2.0)([1, 2], [4, 6]) == pytest.approx(math.exp(-25 / 8))
    assert RBF(1.0)([1e9], [1e9 + 1]) == pytest.approx(math.exp(-0.5))
    assert LinearKernel()([1, 2], [4, 6]) == 16
    assert PolynomialKernel(2, offset=3)([1, 2], [4, 6]) == 361


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: RBF(0), "bandwidth"),
        (lambda: PolynomialKernel(1.5), "degree"),
        (lambda: PolynomialKernel(2, -1), "offset"),
        (lambda: KernelCoRectron(2, "rbf"), "kernel"),
        (lambda: KernelCoRectron(2, RBF), "kernel"),
    ],
)
def test_bad_arguments(make, name):
    with pytest.raises(ValueError, match=name):
        make()


@pytest.mark.parametrize("value", [np.nan, -1.0, np.ones(2), np.eye(N + 1), "one", None])
def test_a_bad_kernel_value_is_refused(value):
    learner = KernelCoRectron(N, lambda z, other: value)
    with pytest.raises(ValueError, match="kernel"):
        learner.learn(ACTIONS, [1, 1, 0, 0], np.ones(P))
    assert (learner.rounds, learner.mistakes, learner.context_dim) == (0, 0, None)


def test_an_overflowing_kernel_changes_nothing():
    learner = KernelCoRectron(N, PolynomialKernel(9))
    learner.learn(ACTIONS, [1, 1, 0, 0], np.ones(P))
    before = snapshot(learner)
    with pytest.raises(ValueError, match="context"):
        learner.learn(ACTIONS, [1, 0, 1, 0], np.full(P, 1e100))
    assert snapshot(learner) == before


def test_a_residual_that_a_matrix_kernel_annihilates_is_no_error():
    v = np.array([0.1, 0.2, 0.3])
    learner = KernelCoRectron(3, lambda z, other: np.outer(v, v))
    learner.learn([[1, 0, 0], [0, 0, 0]], [1, 0, 0], [0.0])
    for a, b in np.random.default_rng(0).integers(1, 9, (20, 2)):
        unseen = np.array([2 * a + 3 * b, -a, -b])  # ⟨v, unseen⟩ is zero but for rounding
        wrong = learner.recommend([unseen, -unseen], [0.0])
        learner.learn([unseen, -unseen], -wrong, [0.0])
    assert learner.mistakes == 21
