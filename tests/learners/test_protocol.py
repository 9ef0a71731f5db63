"""What every learner promises about a round."""

import copy
import tracemalloc

import numpy as np
import pytest
from support import ACTIONS, LEARNERS, N, P, rounds, snapshot, trained

from corectron import KONS, OGD, ONS, RBF, CoRectron, KernelCoRectron, TopM, set_memory_limit

GOOD = {"actions": ACTIONS, "chosen": [1, 0, 1, 0], "context": [1, 2, 3]}
BAD = {
    "actions": [
        *(None, [], np.empty((0, N)), np.ones(N), np.ones((2, N + 1)), TopM(N + 1, 2), "abc"),
        *([[1, 0, 1, 0], [1, 0]], [[1, 0, 1, 0], [np.inf] * N], {1, 2}),
    ],
    "chosen": [
        *(None, 1, [1, 0], [1, 1, 1, 0], [np.nan] * N, [[1, 0, 1, 0]], list("1010"), [1j] * N),
        *(np.full(N, np.nan), np.full(N, np.inf), np.full(N, 1e200), np.ones(N), np.ones(2)),
    ],
    "context": [None, [1, 2], [1, np.nan, 3], [np.inf] * P, [[1, 2, 3]], [1e200] * P, [1, None, 3]],
}


@pytest.fixture(params=LEARNERS)
def learner(request):
    return trained(LEARNERS[request.param]())


@pytest.mark.parametrize("name", BAD)
def test_a_bad_round_names_its_argument_and_changes_nothing(learner, name):
    before = snapshot(learner)
    for value in BAD[name]:
        with pytest.raises(ValueError, match=name):
            learner.learn(**GOOD | {name: value})
        assert snapshot(learner) == before


def test_recommend_changes_nothing_and_learn_returns_the_same(learner):
    mistakes = learner.mistakes
    for X, chosen, z in rounds(20, seed=1):
        before = snapshot(learner)
        advice = learner.recommend(X, z)
        assert snapshot(learner) == before
        assert advice @ learner.scores(z) == pytest.approx((X @ learner.scores(z)).max())
        assert np.array_equal(learner.learn(X, chosen, z), advice)
        mistakes += not np.array_equal(advice, chosen)
    assert (learner.rounds, learner.mistakes) == (50, mistakes)


def test_playing_a_log_is_learning_from_each_round(learner):
    twin = copy.deepcopy(learner)
    advice = [twin.learn(*round_) for round_ in rounds(10, seed=1)]
    assert np.array_equal(learner.play(rounds(10, seed=1)), advice)
    assert np.array_equal(learner.scores([1, 2, 3]), twin.scores([1, 2, 3]))
    assert learner.play([]).shape == (0, N)


@pytest.mark.parametrize("bad", [(ACTIONS, [1, 1, 1, 1]), (ACTIONS,), np.eye(2), None])
def test_a_bad_round_of_a_log_is_named_and_the_log_can_be_resumed(bad):
    learner, good = CoRectron(N), (ACTIONS, [1, 1, 0, 0])
    with pytest.raises(ValueError, match=r"history\[2\]"):
        learner.play([good, good, bad, good])
    assert learner.rounds == 2


def test_arrays_are_neither_changed_nor_kept_nor_shared(learner):
    twin = copy.deepcopy(learner)
    for round_ in rounds(20, seed=2):
        handed_in = [array.copy() for array in round_]
        handed_out = [learner.learn(*handed_in), learner.scores(round_[2])]
        handed_out.append(getattr(learner, "weights", np.zeros(1)))
        for array in handed_out:
            array.fill(np.nan)
        assert all(map(np.array_equal, handed_in, round_))
        for array in handed_in:
            array.fill(np.nan)
        twin.learn(*(array.tolist() for array in round_))
    assert np.array_equal(learner.scores([1, 2, 3]), twin.scores(np.arange(6)[1:4]))


def test_a_choice_rounded_to_float32_gets_a_hint():
    with pytest.raises(ValueError, match="float32"):
        CoRectron(2).learn([[0.1, 0.2], [0.3, 0.1]], np.float32([0.1, 0.2]))


def test_a_model_without_context_refuses_one_and_shares_nothing():
    learner = CoRectron(N)
    with pytest.raises(ValueError, match="context"):
        learner.learn(**GOOD)
    learner.scores().fill(1)
    assert not learner.weights.any()


@pytest.mark.parametrize("make", [lambda: CoRectron(1, 1), lambda: ONS(1, 1, eps=1)])
def test_an_overflowing_update_changes_nothing(make):
    learner = make()
    before = snapshot(learner)
    with pytest.raises(ValueError, match="too large"):
        learner.learn([[1e100], [0]], [1e100], [1e100])
    assert snapshot(learner) == before


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "1", True])
def test_bad_hyperparameters(value):
    for name, make in {
        "lam": lambda: CoRectron(2, lam=value),
        "context_dim": lambda: CoRectron(2, value),
        "step": lambda: OGD(2, step=value),
        "radius": lambda: ONS(2, eps=1, radius=value),
        "eps": lambda: KONS(2, RBF(1), eps=value),
    }.items():
        with pytest.raises(ValueError, match=name):
            make()


def test_a_huge_dimension_is_refused_before_allocating():
    tracemalloc.start()
    with pytest.raises(ValueError, match="set_memory_limit"):
        CoRectron(1000, 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_a_kernel_history_stops_at_the_limit_and_goes_on_when_it_is_raised():
    learner = KernelCoRectron(N, RBF(1.0))
    previous = set_memory_limit(8 * (50 * 51 // 2 + 50 * (N + P + 1)))
    try:
        with pytest.raises(ValueError, match="history of 51 mistakes"):
            trained(learner, 300)
    finally:
        set_memory_limit(previous)
    for round_ in list(rounds(300))[learner.rounds :]:
        learner.learn(*round_)
    unlimited = trained(KernelCoRectron(N, RBF(1.0)), 300)
    assert np.array_equal(learner.scores([1, 0, 1]), unlimited.scores([1, 0, 1]))
