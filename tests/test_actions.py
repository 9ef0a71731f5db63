from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron import CoRectron, TopM
from corectron.actions import Candidates


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=7), st.data())
def test_top_m_is_the_brute_force_best_and_ties_go_to_larger_indices(scores, data):
    n = len(scores)
    m = data.draw(st.integers(1, n))
    best = max(combinations(range(n), m), key=lambda s: (sum(scores[i] for i in s), sum(s)))
    action = TopM(n, m, scale=0.5).argmax(scores)
    assert action.tolist() == [0.5 * (i in best) for i in range(n)]
    assert TopM(n, m, scale=0.5).contains(action)


@pytest.mark.parametrize(
    "action", [[1, 1, 1], [1, 0, 0], [1, 1], [0.5, 0.5, 1], [1, np.nan, 0], [[1, 1, 0]], [2, 1, -1]]
)
def test_top_m_rejects_non_members(action):
    assert not TopM(3, 2).contains(action)


def test_among_equal_candidates_the_later_wins():
    assert Candidates([[1, 0], [0, 1], [-1, 0]]).argmax([1, 1]).tolist() == [0, 1]


@pytest.mark.parametrize("actions", [TopM(2, 1, scale=0.3), [[0.3, 0], [0, 0.3]]])
def test_rounding_in_chosen_is_not_a_mistake(actions):
    learner = CoRectron(2)
    learner.learn(actions, [-0.0, 0.1 + 0.2])
    assert (learner.rounds, learner.mistakes) == (1, 0)


def test_close_candidates_stay_distinct():
    learner = CoRectron(1)
    learner.learn([[1.7e9], [1.7e9 + 1]], [1.7e9])
    assert learner.mistakes == 1


@pytest.mark.parametrize("arguments", [(3, 4), (3, 0), (0, 0), (3, 1.5), (3, 1, 0), (3, 1, np.nan)])
def test_top_m_refuses_bad_sizes(arguments):
    with pytest.raises(ValueError, match="must be"):
        TopM(*arguments)


def test_a_users_set_cannot_touch_our_arrays_and_its_answer_is_checked():
    class Box:
        answer = np.zeros(2)

        def argmax(self, scores):
            self.answer[:] = scores[: len(self.answer)] > 0
            scores[:] = np.nan
            return self.answer

        def contains(self, action):
            return set(action) <= {0, 1}

    box, learner = Box(), CoRectron(2)
    first = learner.learn(box, [1, 0])
    assert learner.learn(box, [1, 0]).tolist() == [1, 0]
    assert first.tolist() == [0, 0]
    box.answer = np.zeros(1)
    with pytest.raises(ValueError, match=r"actions\.argmax"):
        learner.learn(box, [1, 0])


def test_an_inexact_argmax_is_noticed():
    class Worst(TopM):
        def argmax(self, scores):
            return super().argmax(-scores)

    learner = CoRectron(2)
    learner.learn(TopM(2, 1), [1, 0])
    with pytest.warns(RuntimeWarning, match="sign condition"):
        assert learner.learn(Worst(2, 1), [1, 0]).tolist() == [0, 1]
