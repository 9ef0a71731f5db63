"""The memory limit on what `Rehearsed` remembers, checked against Python's own allocator."""

import copy
import gc
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import N, P, rounds, snapshot, trained

from corectron import OGD, CoRectron, LinearProgram, Rehearsed, Roads, TopM, set_memory_limit

LIMIT, SIZE = 500_000, 40
REFUSAL = r"Rehearsed.*set_memory_limit"


@pytest.fixture(autouse=True)
def small_limit():
    previous = set_memory_limit(LIMIT)
    yield
    set_memory_limit(previous)


class Holder:
    """A user's set that carries some data."""

    def __init__(self, data):
        self.data = data

    def argmax(self, scores):
        return np.eye(SIZE)[scores.argmax()]

    def contains(self, action):
        return True


def chain(length):
    """The edges of a road from junction 0 to junction `length`."""
    return np.column_stack([np.arange(length), np.arange(1, length + 1)])


def numbers(rng):
    return rng.random((100, SIZE))


def closure(data):
    return lambda: data


def cycle(data):
    ring = [data]
    ring.append(ring)
    return ring


NEW_SETS = {
    "rows": numbers,
    "TopM": lambda rng: TopM(SIZE, 2),
    "program": lambda rng: LinearProgram(SIZE, numbers(rng)[:20], np.ones(20), bounds=(0, 1)),
    "roads": lambda rng: Roads(chain(SIZE)).between(0, SIZE),
    "array": lambda rng: Holder(numbers(rng)),
    "nested": lambda rng: Holder({"stock": [numbers(rng)]}),
    "lists": lambda rng: Holder(numbers(rng)[:20].tolist()),
    "sparse": lambda rng: Holder(sparse.csr_array(numbers(rng))),
    "frame": lambda rng: Holder(pd.DataFrame(numbers(rng))),
    "view": lambda rng: Holder(closure(numbers(rng)[0])),
    "cycle": lambda rng: Holder(cycle(numbers(rng))),
}


def play(learner, actions):
    """A round without a mistake, so that no time goes into rehearsing."""
    learner.learn(actions, learner.recommend(actions))


@pytest.mark.parametrize("kind", NEW_SETS)
def test_a_new_set_in_each_round_is_refused_near_the_limit(kind):
    rng, learner = np.random.default_rng(0), Rehearsed(OGD(SIZE, step=1))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=REFUSAL):
            for _ in range(1000):
                play(learner, NEW_SETS[kind](rng))
        gc.collect()
        with_it = tracemalloc.get_traced_memory()[0]
        del learner
        gc.collect()
        held = with_it - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert LIMIT / 2 < held < 1.5 * LIMIT


def test_what_the_rounds_share_counts_once():
    rng, roads = np.random.default_rng(0), Roads(chain(SIZE))
    rows, program, own = (NEW_SETS[kind](rng) for kind in ("rows", "program", "array"))
    for make in (lambda: rows, lambda: program, lambda: own, lambda: roads.between(0, SIZE)):
        learner = Rehearsed(OGD(SIZE, step=1))
        for _ in range(100):  # separate copies would pass the limit
            play(learner, make())


def test_forgotten_rounds_make_room():
    rng, learner = np.random.default_rng(0), Rehearsed(OGD(SIZE, step=1), memory=10)
    for _ in range(100):
        play(learner, numbers(rng))


def test_a_shared_part_counts_until_its_last_round_is_forgotten():
    learner, large = Rehearsed(OGD(SIZE, step=1), memory=3), np.ones((1000, SIZE))  # 320 kB
    for rows in (large, large, large, np.eye(SIZE)):
        play(learner, rows)
    with pytest.raises(ValueError, match=REFUSAL):
        play(learner, 2 * large)
    play(learner, np.eye(SIZE))
    play(learner, 2 * large)


def test_a_refused_round_changes_nothing():
    learner, twin = (trained(Rehearsed(CoRectron(N, P), repeats=2)) for _ in range(2))
    before, (_, chosen, z) = snapshot(learner), next(rounds(1))
    with pytest.raises(ValueError, match=REFUSAL):
        learner.learn(np.tile(chosen, (LIMIT // 8, 1)), chosen, z)
    assert snapshot(learner) == before
    assert np.array_equal(trained(learner, seed=1).weights, trained(twin, seed=1).weights)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_of_the_learner_goes_on_counting(clone):
    learner, large = Rehearsed(OGD(SIZE, step=1)), np.ones((1000, SIZE))
    play(learner, large)
    twin = clone(learner)
    play(twin, large)
    with pytest.raises(ValueError, match=REFUSAL):
        play(twin, 2 * large)
