"""Each learner against the textbook formulas, or against a dense solve."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import LEARNERS, N, P, rounds

from corectron import KONS, ONS, RBF, CoRectron, KernelCoRectron, LinearKernel, textbook
from corectron.actions import Candidates

TEXTBOOK = {
    "CoRectron": lambda: textbook.CoRectron(N, P, 0.3),
    "OGD": lambda: textbook.OGD(N, P, 0.4),
    "ONS": lambda: textbook.ONS(N, P, 0.05),
    "KernelCoRectron": lambda: textbook.KernelCoRectron(N, P, RBF(1.5).against, 0.3),
    "KONS": lambda: textbook.KONS(N, P, RBF(1.5).against, 0.02),
}
seeds = st.integers(0, 10**6)


def assert_same_run(ours, theirs, count, seed):
    for X, chosen, z in rounds(count, seed):
        assert np.array_equal(ours.learn(X, chosen, z), theirs.learn(Candidates(X), chosen, z))
        expected = theirs.W @ z if hasattr(theirs, "W") else theirs.scores(z)
        assert ours.scores(z) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("name", TEXTBOOK)
@pytest.mark.parametrize("seed", range(4))
def test_learner_follows_the_textbook(name, seed):
    learner = LEARNERS[name]()
    assert_same_run(learner, TEXTBOOK[name](), 150, seed)
    assert (learner.projections > 0) == ("ONS" in name)


@pytest.mark.parametrize("solver", ["lanczos", "dense"])
def test_ons_honours_every_parameter(solver):
    options = {"eps": 0.2, "eta": 0.3, "gamma": 0.7, "radius": 0.5}
    assert_same_run(ONS(N, P, solver=solver, **options), textbook.ONS(N, P, **options), 100, 0)


@given(seeds, st.floats(-2, 1))
@example(24, -2)  # in these, Lanczos alone is off by 1e-7, as the Gram matrix is singular
@example(142, -2)
def test_kons_with_a_linear_kernel_is_ons(seed, log_eps):
    options = {"eps": 10**log_eps, "eta": 0.2, "gamma": 0.4, "radius": 0.7}
    kons, ons = KONS(N, LinearKernel(), **options), ONS(N, P, **options)
    assert_same_run(kons, ons, 60, seed)
    assert kons.projections == ons.projections


@given(seeds, st.floats(-3, 3))
def test_a_matrix_valued_kernel_equals_a_dense_solve_on_its_features(seed, log_lam):
    T = np.random.default_rng(seed).standard_normal((6, N, P))
    learner = KernelCoRectron(N, lambda z, other: (T @ z).T @ (T @ other), lam=10**log_lam)
    G = np.array([(T @ z) @ (learner.learn(X, x, z) - x) for X, x, z in rounds(25, seed)])
    w = -np.linalg.solve(10**log_lam * np.eye(6) + G.T @ G, G.sum(axis=0))
    assert learner.scores(np.ones(P)) == pytest.approx(w @ (T @ np.ones(P)), abs=1e-7)


def test_a_users_scalar_kernel_equals_the_built_in_one():
    own = KernelCoRectron(N, lambda a, b: np.exp(-((a - b) ** 2).sum() / 4.5), lam=0.3)
    assert_same_run(own, LEARNERS["KernelCoRectron"](), 60, 0)


def test_lam_defaults_to_the_dimension():
    assert (CoRectron(7).lam, CoRectron(7, 3).lam) == (7, 21)


@pytest.mark.parametrize("lam", [1e-6, 1.0])
def test_accuracy_on_features_spanning_eight_orders_of_magnitude(lam):
    rng, d = np.random.default_rng(0), 12
    scales = np.logspace(-4, 4, d)
    u, learner, residuals = rng.standard_normal(d) / scales, CoRectron(d, lam=lam), []
    for X in rng.standard_normal((20_000, 6, d)) * scales:
        chosen = X[np.argmax(X @ u + 0.3 * rng.standard_normal(6))]
        residuals.append(learner.learn(X, chosen) - chosen)
    system = np.vstack([residuals, np.sqrt(lam) * np.eye(d)])
    target = np.r_[-np.ones(len(residuals)), np.zeros(d)]
    exact = np.linalg.lstsq(system / scales, target, rcond=None)[0] / scales
    assert learner.weights == pytest.approx(exact, rel=1e-6, abs=0)
