"""Action sets come back whole from their descriptions, and say what they are."""

import json
import pickle

import numpy as np
import pytest
from scipy.sparse import csr_array

from corectron import Assignment, LinearProgram, Roads, ShortestPath, TopM
from corectron.actions import Candidates, as_action_set
from corectron.oracles import restore

EDGES = [("a", (0, 1)), ((0, 1), 3), ("a", 3), (3, "a"), ("a", 3)]
SETS = {
    "TopM(5, 2, scale=0.1)": TopM(5, 2, scale=0.1),
    "Candidates(<3 rows of 3>)": Candidates(np.eye(3)),
    "Assignment(2, 3, allowed=<5 pairs>)": Assignment(2, 3, allowed=[[0, 1, 1], [1, 1, 1]]),
    "LinearProgram(2, <0 inequalities, 0 equations, 0 whole entries>)": LinearProgram(
        2, bounds=(0, 1), signs=-1
    ),
    "LinearProgram(3, <1 inequalities, 1 equations, 1 whole entries>)": LinearProgram(
        3, csr_array([[2, 3, 4]]), 6, [[0, 1, -1]], 0, integrality=[1, 0, 0], signs=[1, 0, -1]
    ),
    "ShortestPath(<5 edges>, 'a', 3, directed=False)": ShortestPath(EDGES, "a", 3, directed=False),
    "Roads(<5 edges, 3 nodes>, directed=True).between(3, (0, 1))": Roads(EDGES).between(3, (0, 1)),
}


def copied(thing, **roads):
    header, arrays = thing._describe()
    assert all(array.dtype == float and np.isfinite(array).all() for array in arrays.values())
    return restore(json.loads(json.dumps(header, allow_nan=False)), arrays, **roads)


@pytest.mark.parametrize(("shown", "actions"), SETS.items())
def test_a_copy_gives_the_same_answers(shown, actions):
    roads = copied(actions.roads) if hasattr(actions, "roads") else None
    for again in (copied(actions, roads=roads), pickle.loads(pickle.dumps(actions))):
        assert repr(again) == repr(actions) == shown
        assert np.array_equal(again.signs, actions.signs)
        for scores in np.random.default_rng(0).integers(-2, 2, (10, actions.n)):  # with ties
            assert again.argmax(scores).tobytes() == actions.argmax(scores).tobytes()


def test_what_cannot_be_saved_is_named():
    class Menu(TopM):
        pass

    with pytest.raises(ValueError, match="Menu cannot be saved"):
        as_action_set(Menu(2, 1), 2)._describe()
    with pytest.raises(ValueError, match=r"frozenset.* cannot be saved"):
        Roads([(frozenset(), 1)])._describe()


@pytest.mark.parametrize("actions", SETS.values())
def test_a_missing_part_is_a_value_error(actions):
    header, arrays = actions._describe()
    for part in (header.keys() | arrays.keys()) - {"signs"}:
        rest = [{k: v for k, v in kept.items() if k != part} for kept in (header, arrays)]
        with pytest.raises(ValueError, match="saved"):
            restore(*rest, roads=getattr(actions, "roads", None))
