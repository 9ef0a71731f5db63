"""The strong rivals and the guard, against sampling, tiny steps and dense solves."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm

from corectron import CoRectron, Rehearsed, TopM
from corectron.actions import Candidates
from corectron.experiments.contest import compare
from corectron.experiments.guard import Guarded
from corectron.experiments.methods import METHODS
from corectron.experiments.rivals import Gaussian, Logistic, Revocable
from corectron.experiments.running.sweep import COEFFICIENTS
from corectron.experiments.runs import play, stream
from corectron.experiments.scenarios import Scenario

SMALL = Scenario(150, n=4, m=2, p=3)
NOISY = stream(SMALL, 0, "score-perturb", 0.5)
ONE = np.ones(1)


class Box:
    """Any amounts from 0 to 1, known only through an oracle."""

    def argmax(self, scores):
        return (scores > 0) * np.linspace(0.5, 1, len(scores))

    def contains(self, action):
        return True


class Costs(Candidates):
    """Like a road network, its oracle cannot take a gain."""

    signs = -1

    def _best(self, scores):
        assert scores.max() <= 0
        return super()._best(scores)


def test_the_logistic_regression_is_adagrad_on_the_log_loss():
    def loss(w, taken, z):
        chances = 1 / (1 + np.exp(-w.reshape(4, 3) @ z))
        return -np.log(np.where(taken, chances, 1 - chances)).sum()

    learner, w, squares = Logistic(4, 3, rate=0.3), np.zeros(12), 0
    for x, z in zip(NOISY.chosen[:30], NOISY.contexts, strict=False):
        learner.learn(NOISY.actions, x, z)
        gradient = approx_fprime(w, loss, 1e-7, x > 0, z)
        squares += gradient**2
        w = w - 0.3 * gradient / np.sqrt(squares)
    assert np.allclose(learner.w, w, rtol=0, atol=1e-5)


def test_a_fact_gives_the_belief_the_moments_of_the_draws_that_agree_with_it():
    rng, belief = np.random.default_rng(0), Gaussian(2, 1, noise=0.5)
    mean, Sigma = np.zeros(2), np.eye(2) / 2
    for a in np.array([[1.0, 0.5], [-1.0, 1.0], [-2.0, -1.0]]):
        draws = rng.multivariate_normal(mean, Sigma, 300_000)
        kept = draws[draws @ a + rng.normal(0, 0.5, len(draws)) > 0]
        belief.condition(a)
        mean, Sigma = kept.mean(axis=0), np.cov(kept.T)
        assert np.allclose(belief.w, mean, atol=0.01)
        assert np.allclose(np.triu(belief._Sigma), np.triu(Sigma), atol=0.01)


@pytest.mark.parametrize("listed", [False, True])
def test_the_belief_takes_every_fact_of_a_round(listed):
    run, E, noise = stream(SMALL, 0), np.eye(4), 0.01
    rows = SMALL.actions.scale * np.array([E[i] + E[j] for i, j in combinations(range(4), 2)])
    belief, mean, Sigma = Gaussian(4, 3, noise), np.zeros(12), np.eye(12) / 12
    for x, z in zip(run.chosen[:40], run.contexts, strict=False):
        belief.learn(rows if listed else run.actions, x, z)
        pairs = [taken - left for taken, left in product(E[x > 0], E[x == 0])]
        for a in np.kron(x - rows if listed else pairs, z):
            s = np.sqrt(a @ Sigma @ a + noise**2)
            k, t = Sigma @ a / s, a @ mean / s
            h = norm.pdf(t) / norm.cdf(t)
            mean, Sigma = mean + h * k, Sigma - h * (h + t) * np.outer(k, k)
    assert np.allclose(belief.w, mean, rtol=0, atol=1e-10)


def test_the_revocable_metric_ends_where_many_tiny_steps_do():
    directions = np.random.default_rng(0).normal([1, 0, 0], 0.5, (20, 3))
    learner, w, live = Revocable(3, 1, kappa=1 / 8), np.zeros(3), []

    def inverse():
        return np.linalg.inv(sum((gamma * np.outer(v, v) for v, gamma, _, _ in live), np.eye(3)))

    for v in directions / np.linalg.norm(directions, axis=1, keepdims=True):
        learner.step(v)
        for _ in range(100):
            w = w + learner.alpha / 100 * inverse() @ v
            live = [term for term in live if abs(term[0] @ (w - term[3])) < term[2]]
        s2 = v @ inverse() @ v
        live.append((v, 1 / (8 * s2), 4 * learner.alpha * s2, w))
    assert len(live) < 15  # so terms were dropped
    assert np.allclose(learner.w, w, atol=0.005)


def test_the_rehearsed_rival_is_the_packages():
    run, expected = stream(Scenario(30, n=4, m=2, p=3), 0), Rehearsed(CoRectron(4, 3, lam=6))
    rival = METHODS["rehearsed-l"](SMALL, 0.5)
    assert np.array_equal(play(rival, run)[0], play(expected, run)[0])
    assert np.array_equal(rival.scores(run.contexts[0]), expected.scores(run.contexts[0]))


def test_a_guard_overrules_just_when_its_definition_says():
    guard = Guarded(Logistic(4, 3, rate=1), 4, 3, lam=0.1, kappa=0)
    unguarded, _ = play(Logistic(4, 3, rate=1), NOISY)
    A, zeta, overruled = 0.1 * np.eye(12), np.zeros(12), 0
    for x, z, expected in zip(NOISY.chosen, NOISY.contexts, unguarded, strict=True):
        w = -np.linalg.solve(A, zeta)
        if -w @ zeta > np.linalg.slogdet(A / 0.1)[1]:
            expected, overruled = NOISY.actions.argmax(w.reshape(4, 3) @ z), overruled + 1
        assert np.array_equal(NOISY.actions.argmax(guard.scores(z)), expected)
        assert np.array_equal(guard.learn(NOISY.actions, x, z), expected)
        g = np.kron(expected - x, z)
        A, zeta = A + np.outer(g, g), zeta + g
    assert 0 < guard.overruled == overruled < SMALL.horizon


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["gaussian", "revocable", "logistic", "guarded-revocable"])
def test_every_c_of_the_grid_survives_a_noisy_user(name):
    for c in COEFFICIENTS:
        learner = METHODS[name](SMALL, c)
        play(learner, NOISY)
        assert np.isfinite(learner.scores(NOISY.contexts[0])).all()


@pytest.mark.parametrize("name", ["gaussian", "revocable", "logistic", "guarded-revocable"])
def test_known_signs_are_respected(name):
    routes, learner = (
        Costs([[1, 1, 0], [1, 0, 1], [0, 1, 1]]),
        METHODS[name](Scenario(n=3, m=1, p=1), 1),
    )
    advice = [learner.learn(routes, np.array([1.0, 1, 0]), ONE) for _ in range(10)]
    assert advice[0].tolist() != advice[-1].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("kind", "actions", "chosen", "message"),
    [
        (Gaussian, Box(), [0.5, 1], "needs TopM, or an array"),
        (Logistic, Box(), [0.5, 1], "take or leave each item"),
        (Logistic, [[1, 0], [-1, 0]], [1, 0], "take or leave each item"),
        (Logistic, [[1, 0], [0, 2], [0, 1]], [1, 0], "take or leave each item"),
        *[(kind, TopM(2, 1), [1, 1], "not a member") for kind in (Gaussian, Logistic, Revocable)],
    ],
)
def test_a_round_that_a_rival_cannot_play_is_refused(kind, actions, chosen, message):
    learner = kind(2, 1, 1)
    with pytest.raises(ValueError, match=message):
        learner.learn(actions, chosen, ONE)
    assert not learner.w.any()


def test_compare_plays_them_by_name():
    names = ["gaussian", "revocable", "logistic"]
    table = compare({}, SMALL, rivals=names, coefficients=0.5, seeds=1, jobs=1)
    run = stream(SMALL, 0)
    by_hand = [play(kind(4, 3, 0.5), run)[0] for kind in (Gaussian, Revocable, Logistic)]
    assert np.allclose(table.regret, [run.regrets(advice).sum() for advice in by_hand])
