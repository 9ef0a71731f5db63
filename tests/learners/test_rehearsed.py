import threading

import numpy as np
import pytest
from support import LEARNERS, NEWER, N, P, rounds, snapshot, trained

from corectron import (
    Assignment,
    Averaged,
    CoRectron,
    LinearProgram,
    Rehearsed,
    Roads,
    TopM,
)
from corectron.actions import Candidates
from corectron.experiments.runs import play, stream
from corectron.experiments.scenarios import Scenario


def by_hand(inner, history, repeats, memory, seed):
    """The rule, through the public methods alone."""
    mistakes, advice = 0, []
    for t, round_ in enumerate(history):
        advice.append(inner.learn(*round_))
        if not np.array_equal(advice[-1], round_[1]):
            mistakes += 1
            past = history[max(0, t + 1 - memory) : t + 1]
            for i in np.random.default_rng([seed, mistakes]).integers(len(past), size=repeats):
                inner.learn(*past[i])
    return np.array(advice), mistakes


@pytest.mark.parametrize("memory", [1, 7, 100])
@pytest.mark.parametrize("kind", [kind for kind in LEARNERS if "Rehearsed" not in kind])
def test_it_is_the_inner_learner_with_past_rounds_played_again(kind, memory):
    history, inner = list(rounds(25)), LEARNERS[kind]()
    learner = Rehearsed(LEARNERS[kind](), repeats=3, memory=memory, seed=4)
    advice, mistakes = by_hand(inner, history, 3, memory, 4)
    assert np.array_equal([learner.learn(*round_) for round_ in history], advice)
    assert np.array_equal(learner.scores([1, 2, 3]), inner.scores([1, 2, 3]))
    assert (learner.rounds, learner.mistakes) == (25, mistakes)
    assert learner.learner.rounds == 25 + 3 * mistakes
    assert len(learner._past) == min(25, memory)


def test_long_sparse_actions_and_shared_features():
    rng, top = np.random.default_rng(0), TopM(300, 4, scale=0.3)
    tables = rng.standard_normal((12, 300, 3)).repeat(2, axis=0)
    history = [(top, top.argmax(F @ [1, -2, 0.5]), F) for F in tables]
    inner, learner = CoRectron(300, 3, shared=True), CoRectron(300, 3, shared=True)
    by_hand(inner, history, 5, 9, 0)
    rehearsed = Rehearsed(learner, repeats=5, memory=9)
    for round_ in history:
        rehearsed.learn(*round_)
    assert np.array_equal(rehearsed.weights, inner.weights)


def test_no_repeats_is_the_plain_learner_and_keeps_nothing():
    learner = trained(Rehearsed(CoRectron(N, P), repeats=0))
    assert np.array_equal(learner.weights, trained(CoRectron(N, P)).weights)
    assert not len(learner._past)


class Rows:
    def __init__(self, handle):
        self.rows, self.handle = np.zeros((5, N)), handle

    def argmax(self, scores):
        return self.rows[-1 - (self.rows @ scores)[::-1].argmax()]

    def contains(self, action):
        return (self.rows == action).all(axis=1).any()


class Corners:
    """A user's set that asks not to be copied."""

    def argmax(self, scores):
        return np.eye(N)[scores.argmax()]

    def contains(self, action):
        return True

    def __deepcopy__(self, memo):
        return self


@pytest.mark.parametrize("handle", [None, threading.Lock()])
def test_a_users_own_set_may_be_changed_between_rounds(handle):
    own, learner = Rows(handle), NEWER["Rehearsed"]()
    for X, chosen, z in rounds(30):
        own.rows[:] = X
        learner.learn(own, chosen, z)
    assert np.array_equal(learner.weights, trained(NEWER["Rehearsed"]()).weights)


def test_changing_what_a_set_was_made_from_leaves_the_past_alone():
    weights, allowed, signs = np.ones((1, N)), np.ones((2, 2), bool), -np.ones(N)
    ends, top = np.array([[0, 1], [0, 1], [1, 2], [1, 2]]), TopM(N, 2)
    top.signs = signs
    program = LinearProgram(N, weights, [2], bounds=(0, 1), signs=signs)
    learner = Rehearsed(CoRectron(N), repeats=1)
    for actions in (program, Assignment(2, 2, allowed=allowed), Roads(ends).between(0, 2), top):
        learner.learn(actions, actions.argmax([-1, -2, -3, -1]))
    before = snapshot(learner)
    for array in (weights, allowed, signs, ends):
        array.fill(0)
    assert snapshot(learner) == before


@pytest.mark.slow
def test_the_defaults_cut_the_papers_regret_to_two_fifths_or_less():
    def regret(wrap):
        runs = [stream(Scenario(), seed) for seed in (20, 21)]
        return np.mean(
            [s.regrets(play(wrap(CoRectron(10, 10, lam=0.1)), s)[0]).sum() for s in runs]
        )

    assert regret(Rehearsed) <= min(2.5, regret(lambda plain: plain) / 2.5)


@pytest.mark.parametrize("signs", [1, -np.ones(N), [1, 0, 0, -1]])
@pytest.mark.parametrize(
    "make", [lambda: TopM(N, 2), lambda: Candidates(np.eye(N)), lambda: Corners()]
)
def test_setting_signs_later_leaves_the_past_alone(make, signs):
    """The learner whose one set gains signs goes on as one that is given a second set."""
    rng = np.random.default_rng(0)
    choices = [make().argmax(rng.standard_normal(N)) for _ in range(20)]
    changed, replaced = (Rehearsed(CoRectron(N), repeats=5) for _ in range(2))
    one, first, second = make(), make(), make()
    second.signs = signs
    for t, chosen in enumerate(choices):
        if t == 10:
            one.signs = signs
        changed.learn(one, chosen)
        replaced.learn(first if t < 10 else second, chosen)
    assert np.array_equal(changed.weights, replaced.weights)


def test_an_oracle_that_fails_in_a_rehearsal_leaves_the_real_round_learned():
    class Once(TopM):
        def argmax(self, scores):
            if scores.any():
                raise TimeoutError("out of time")
            return super().argmax(scores)

    learner = Rehearsed(CoRectron(2))
    with pytest.warns(RuntimeWarning, match="round was learned.*out of time"):
        learner.learn(Once(2, 1), [1, 0])
    assert (learner.rounds, learner.mistakes, learner.learner.rounds) == (1, 1, 1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Rehearsed(CoRectron), "learner"),
        (lambda: Rehearsed(Averaged(Rehearsed(CoRectron(2)))), "not yet rehearsed"),
        (lambda: Averaged(Rehearsed(Averaged(CoRectron(2)))), "not yet averaged"),
        (lambda: Rehearsed(CoRectron(2), repeats=-1), "repeats"),
        (lambda: Rehearsed(CoRectron(2), repeats=1.5), "repeats"),
        (lambda: Rehearsed(CoRectron(2), memory=0), "memory"),
        (lambda: Rehearsed(CoRectron(2), seed=None), "seed"),
        (lambda: Averaged(CoRectron(2), power=-1), "power"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()
