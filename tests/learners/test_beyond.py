"""The learners that go beyond the paper, each against a plain transcription of its rule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ACTIONS, LEARNERS, N, P, rounds, snapshot, trained

from corectron import (
    KONS,
    ONS,
    RBF,
    Averaged,
    CoRectron,
    FourierCoRectron,
    KernelCoRectron,
    LightONS,
    LinearKernel,
    MetaGrad,
    VariableMetric,
)
from corectron.experiments.running.tuning import report
from corectron.experiments.scenarios import Scenario
from corectron.textbook import project

D = N * P
SEEDS = st.integers(0, 2**32)


def residuals(learner, seed, count=40):
    """Play, and yield the lifted residual of each mistake."""
    for X, chosen, z in rounds(count, seed):
        g = np.outer(learner.learn(X, chosen, z) - chosen, z).ravel()
        if g.any():
            yield g


@given(SEEDS, st.floats(1, 3))
def test_light_ons(seed, k):
    learner = LightONS(N, P, eps=0.02, k=k, radius=0.5)
    A, y, projections = 0.02 * np.eye(D), np.zeros(D), 0
    for g in residuals(learner, seed):
        assert g @ y >= -1e-9  # so the surrogate gradient is g
        A += np.outer(0.1 * g, 0.1 * g)
        y = y - np.linalg.solve(A, 0.1 * g) / 0.5
        if np.linalg.norm(y) > k * 0.5:
            y, projections = project(y, A, 0.5), projections + 1
        played = y * min(1, 0.5 / np.linalg.norm(y))
        assert learner.weights.ravel() == pytest.approx(played, abs=1e-7)
    assert learner.projections == projections


def test_light_ons_with_k_1_is_ons():
    light, ons = trained(LightONS(N, P, eps=0.01, k=1), 200), trained(ONS(N, P, eps=0.01), 200)
    assert np.array_equal(light.weights, ons.weights)
    assert light.projections == ons.projections > 0


@pytest.mark.parametrize("seed", range(5))
def test_metagrad(seed):
    H, eps = 30, 1e-4
    learner = MetaGrad(N, P, eps=eps, horizon=100, bound=H)
    i = np.arange(5)  # ⌈½ log₂ 100⌉ = 4
    eta, pi = 2.0**-i / (5 * H), 1 / ((i + 1) * (i + 2))
    experts, As, w, total = np.zeros((5, D)), [eps * np.eye(D) for _ in i], np.zeros(D), pi.sum()
    for g in residuals(learner, seed, 100):
        for j in i:
            lead = (w - experts[j]) @ g
            pi[j] *= np.exp(eta[j] * lead - eta[j] ** 2 * lead**2)
            gradient = eta[j] * g - 2 * eta[j] ** 2 * lead * g
            As[j] += np.outer(gradient, gradient)
            experts[j] = project(experts[j] - np.linalg.solve(As[j], gradient) / 0.5, As[j], 1)
        w = (pi * eta) @ experts / (pi @ eta)
        assert learner.weights.ravel() == pytest.approx(w, abs=1e-7)
        assert np.exp(learner._log_weights) == pytest.approx(pi / total)
        assert np.exp(learner._log_weights).sum() <= 1 + 1e-12
    assert learner.projections


def test_metagrad_refuses_a_round_beyond_its_bound():
    learner = trained(LEARNERS["MetaGrad"]())
    before, z = snapshot(learner), [1e6, 0, 0]
    with pytest.raises(ValueError, match="bound=50"):
        learner.learn(ACTIONS, 1 - learner.recommend(ACTIONS, z), z)
    assert snapshot(learner) == before


@given(SEEDS, st.floats(0.01, 30))
def test_variable_metric(seed, tau):
    learner, H, w = VariableMetric(N, P, tau=tau), np.eye(D), np.zeros(D)
    for g in residuals(learner, seed):
        v = -g / np.linalg.norm(g)
        H += tau / np.sqrt(v @ np.linalg.solve(H, v)) * np.outer(v, v)
        w += np.linalg.solve(H, v)
        assert learner.weights.ravel() == pytest.approx(w, abs=1e-9)


@pytest.mark.parametrize("name", LEARNERS)
def test_a_mistake_at_the_zero_context_leaves_finite_scores(name):
    learner = LEARNERS[name]()
    learner.learn(ACTIONS, [1, 1, 0, 0], np.zeros(P))
    assert learner.mistakes == 1
    assert np.isfinite(trained(learner).scores(np.ones(P))).all()


@pytest.mark.parametrize("name", ["CoRectron", "OGD", "LightONS", "MetaGrad", "VariableMetric"])
def test_averaged_shows_the_mean_direction_and_leaves_the_inner_learner_alone(name):
    steady, alone, total = Averaged(LEARNERS[name]()), LEARNERS[name](), np.zeros((N, P))
    for t, (X, chosen, z) in enumerate(rounds(60)):
        shown = steady.learn(X, chosen, z)
        assert shown @ total @ z == pytest.approx((X @ total @ z).max())
        alone.learn(X, chosen, z)
        total += alone.weights / (np.linalg.norm(alone.weights) or 1)
        assert steady.weights == pytest.approx(total / (t + 2))
    assert np.array_equal(steady.learner.weights, alone.weights)
    assert steady.projections == alone.projections


@pytest.mark.parametrize("ridge", [1e-3, 1, 1e18])
def test_averaging_a_linear_kernel_is_averaging_the_linear_model(ridge):
    for kernel, linear in [
        (KernelCoRectron(N, LinearKernel(), lam=ridge), CoRectron(N, P, lam=ridge)),
        (KONS(N, LinearKernel(), eps=ridge), ONS(N, P, eps=ridge)),
    ]:
        first, second = (trained(Averaged(each), 80).scores([1, 2, 3]) for each in (kernel, linear))
        assert first == pytest.approx(second, abs=1e-6)


def test_averaged_follows_an_inner_learner_that_is_also_taught_directly():
    inner = trained(KernelCoRectron(N, RBF(1.0)))
    steady = Averaged(inner)
    direction = steady.scores([1, 0, 0])
    assert direction / inner.scores([1, 0, 0]) == pytest.approx(np.full(N, 1 / inner._norm()))
    trained(inner, seed=1)
    assert steady.scores([1, 0, 0]) == pytest.approx(direction)


def test_averaging_cuts_the_regret_against_the_best_action_twelvefold():
    tuned = {"corectron-l": 0.001, "averaged-l": 0.001}
    runs = report(Scenario(), tuned, [("score-perturb", 0.5)], seeds=4, jobs=1)
    means = runs.groupby("method").against_best.mean()
    assert means["corectron-l"] >= 12 * means["averaged-l"]


def test_fourier_features_are_corectron_on_an_estimate_of_the_kernel():
    learner = FourierCoRectron(N, P, bandwidth=1.5, features=8, lam=0.2, seed=5)
    omega = np.random.default_rng(5).standard_normal((4, P)) / 1.5
    twin = KernelCoRectron(N, lambda z, other: np.cos(omega @ (z - other)).mean(), lam=0.2)
    assert trained(learner).scores([1, 0, 1]) == pytest.approx(trained(twin).scores([1, 0, 1]))


def test_fourier_features_converge_to_the_rbf_kernel():
    features = FourierCoRectron(1, P, bandwidth=1.5, features=2000)._features
    for z, other in np.random.default_rng(0).standard_normal((20, 2, P)):
        # Five standard deviations of a mean of 1,000 cosines.
        assert features(z) @ features(other) == pytest.approx(RBF(1.5)(z, other), abs=0.12)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: LightONS(2, eps=1, k=0.5), "k must"),
        (lambda: MetaGrad(2, eps=1, horizon=0), "horizon"),
        (lambda: MetaGrad(10_000, eps=1, horizon=100), "memory limit"),
        (lambda: VariableMetric(2, tau=0), "tau"),
        (lambda: FourierCoRectron(2, 2, bandwidth=1, features=3), "even"),
        (lambda: FourierCoRectron(2, None, bandwidth=1), "context_dim"),
        (lambda: Averaged(CoRectron), "learner"),
        (lambda: Averaged(Averaged(CoRectron(2))), "not yet averaged"),
    ],
)
def test_bad_arguments(make, name):
    with pytest.raises(ValueError, match=name):
        make()
