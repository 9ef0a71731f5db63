"""Methods and scenarios as a reader would write them, for the tests of `compare`."""

from itertools import permutations

import numpy as np

from corectron import CoRectron
from corectron.actions import Candidates
from corectron.experiments.contest import Scenario, compare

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

    def scores(self, context):
        return self.W @ context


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


class Market:
    """New offers in every round. `offer` makes the action set from an array of them."""

    n, p = 4, 2

    def __init__(self, offer=np.array, horizon=40):
        self.offer, self.horizon = offer, horizon

    def rounds(self, seed, scores):
        rng = np.random.default_rng([seed, 1])
        U = rng.standard_normal((self.n, self.p))
        for _ in range(self.horizon):
            context = rng.uniform(-0.7, 0.7, self.p)
            yield self.offer(rng.uniform(0, 0.5, (5, self.n))), context, U @ context


class Oracle:
    """Rows that are known only through argmax and contains."""

    def __init__(self, rows):
        self.rows = rows

    def argmax(self, scores):
        return Candidates(self.rows).argmax(scores)

    def contains(self, action):
        return np.isclose(self.rows, action).all(axis=1).any()


class Spiteful:
    """Offers the learner's least favourite item or its favourite, from the round `start` on."""

    n, p, horizon = 4, 1, 40

    def __init__(self, start=0):
        self.start = start

    def rounds(self, seed, scores):
        rng = np.random.default_rng([seed, 1])
        u = rng.standard_normal(self.n)
        for t in range(self.horizon):
            order = np.argsort(scores(None)) if t >= self.start else rng.permutation(self.n)
            yield np.eye(self.n)[order[[0, -1]]] / 2, None, u


def exploring(noise):
    return reporting(lambda self, advice, actions, *_: actions.argmax(noise(len(advice))))
