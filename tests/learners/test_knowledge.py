"""What a user knows beforehand: the signs of the scores, a prior, and shared features."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LEARNERS, N, P, rounds

from corectron import Averaged, CoRectron, load
from corectron.actions import Candidates

seeds = st.integers(0, 10**6)


class Signed(Candidates):
    """Candidates that refuse a score of the wrong sign, as Dijkstra's algorithm would."""

    def __init__(self, rows, signs):
        super().__init__(rows)
        vars(self)["signs"] = signs

    def _best(self, scores):
        assert (scores * self.signs >= 0).all()
        return super()._best(scores)


def minimiser(G, lam, prior):
    G = np.array(G)
    return np.linalg.solve(lam * np.eye(len(prior)) + G.T @ G, lam * prior - G.sum(axis=0))


@pytest.mark.parametrize("name", LEARNERS)
def test_every_learner_keeps_to_known_signs(name):
    learner, signs, wrong = LEARNERS[name](), np.array([-1.0, 0, 1, -1]), 0
    for X, chosen, z in rounds(30):
        scores = learner.scores(z)
        wrong += (scores * signs < 0).sum()
        allowed = np.clip(scores, [-np.inf, -np.inf, 0, -np.inf], [0, np.inf, np.inf, 0])
        advice = learner.recommend(Signed(X, signs), z)
        assert advice @ allowed == pytest.approx((X @ allowed).max())
        assert np.array_equal(learner.learn(Signed(X, signs), chosen, z), advice)
    assert wrong > 10


@given(seeds)
def test_trimmed_residuals_meet_the_sign_condition_and_bound_the_regret(seed):
    rng = np.random.default_rng(seed)
    signs = rng.integers(-1, 2, N).astype(float)
    u = np.where(signs, signs * rng.random(N), rng.standard_normal(N))
    learner, G = CoRectron(N, lam=0.5), []
    for X in rng.standard_normal((15, 5, N)):
        chosen, w = X[np.argmax(X @ u)], learner.weights
        r = learner.learn(Signed(X, signs), chosen) - chosen
        g = r.copy()
        g[(signs < 0) & (w > 0) & (r < 0)] = g[(signs > 0) & (w < 0) & (r > 0)] = 0
        assert w @ g >= -1e-12 and -u @ g >= -u @ r - 1e-12
        G.append(g)
    assert learner.weights == pytest.approx(minimiser(G, 0.5, np.zeros(N)))


@pytest.mark.parametrize("shared", [False, True])
def test_a_prior_and_shared_features_equal_a_dense_solve_and_are_saved(shared, tmp_path):
    rng = np.random.default_rng(0)
    prior = rng.standard_normal(P if shared else (N, P))
    learner, G = CoRectron(N, P, lam=2, prior=prior, shared=shared), []
    steady = Averaged(learner)
    for X, chosen, z in rounds(40):
        context = rng.standard_normal((N, P)) if shared else z
        F = context if shared else np.kron(np.eye(N), z)
        assert learner.scores(context) == pytest.approx(F @ learner.weights.ravel())
        G.append((learner.recommend(X, context) - chosen) @ F)
        steady.learn(X, chosen, context)
    assert learner.d == prior.size
    assert learner.weights.ravel() == pytest.approx(minimiser(G, 2, prior.ravel()))
    steady.save(tmp_path / "a")
    copy = load(tmp_path / "a")
    assert np.array_equal(copy.learner.prior, prior)
    assert np.array_equal(copy.scores(context), steady.scores(context))


def test_the_prior_is_copied():
    prior = np.ones(2)
    learner = CoRectron(2, prior=prior)
    learner.learn(np.eye(2), [1, 0])
    assert prior.tolist() == [1, 1]
    prior[:] = learner.prior[:] = 7
    assert learner.prior.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CoRectron(2, prior=[1, 2, 3]), r"prior must have shape \(2,\)"),
        (lambda: CoRectron(2, 3, prior=np.ones((3, 2))), r"prior must have shape \(2, 3\)"),
        (lambda: CoRectron(2, prior=[1, np.nan]), "prior holds NaN"),
        (lambda: CoRectron(2, shared=True), "needs context_dim"),
        (lambda: CoRectron(2, 3, shared="no"), "True or False"),
        (lambda: CoRectron(2, 3, shared=True).scores([1, 2, 3]), r"context .* \(2, 3\)"),
        (lambda: CoRectron(1, 1, shared=True).scores([[np.inf]]), "context holds NaN"),
    ],
)
def test_bad_knowledge(make, message):
    with pytest.raises(ValueError, match=message):
        make()
