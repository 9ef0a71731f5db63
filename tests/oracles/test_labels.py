"""pandas labels are aligned or refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from corectron import Assignment, LinearProgram, Roads, ShortestPath

STREETS = pd.DataFrame(
    {"minutes": [1, 1, 3], "to": ["b", "c", "c"], "from": ["a", "b", "a"]}, ["x", "y", "z"]
)
ROUTERS = [lambda edges: Roads(edges).between("a", "c"), lambda e: ShortestPath(e, "a", "c")]


@pytest.mark.parametrize("router", ROUTERS)
@pytest.mark.parametrize("table", [STREETS, STREETS.reset_index()])
def test_scores_and_routes_follow_the_rows_of_the_edge_table(router, table):
    trip = router(table)
    assert trip.argmax(-table.minutes[::-1]).tolist() == [1, 1, 0]
    assert trip.contains(pd.Series([1, 1, 0], table.index)[::-1])
    assert trip._labels() == table.index.tolist()


@pytest.mark.parametrize("router", ROUTERS)
def test_scores_may_be_labelled_by_the_ends_of_edges(router):
    scores = -STREETS.set_index(["from", "to"]).minutes
    for edges in (STREETS, scores.index.tolist()):
        assert router(edges).argmax(scores[::-1]).tolist() == [1, 1, 0]
    graph = nx.MultiDiGraph([("a", "c"), ("a", "c")])
    scores = pd.Series({("a", "c", 1): -1, ("a", "c", 0): -2})
    assert router(graph).argmax(scores).tolist() == [0, 1]


def test_the_arguments_of_a_program_are_aligned_with_each_other():
    A = pd.DataFrame({"bread": [1, 0], "milk": [0, 1], "tea": [0, 0]}, ["flour", "cows"])
    program = LinearProgram(
        3,
        A,
        pd.Series({"cows": 2.5, "flour": 1.5}),
        pd.DataFrame({"tea": [1], "milk": [-1], "bread": [0]}),
        [0],
        bounds=pd.Series({"tea": (0, 2.25), "milk": (0, 9), "bread": (0, 9)}),
        integrality=pd.Series({"tea": False, "milk": False, "bread": True}),
        signs=pd.Series({"tea": 0, "milk": 0, "bread": 1}),
    )
    assert program.signs.tolist() == [1, 0, 0]
    assert program.argmax([1, 1, 1]).tolist() == [1, 2.25, 2.25]
    assert program.argmax(pd.Series({"tea": -1, "milk": -1, "bread": 1})).tolist() == [1, 0, 0]
    assert program.contains(pd.Series({"tea": 2, "milk": 2, "bread": 0}))
    assert program._labels() == ["bread", "milk", "tea"]


def test_a_table_is_aligned_with_the_allowed_pairs():
    allowed = pd.DataFrame(True, ["Ann", "Bo"], ["cook", "wash", "dry"])
    rota, scores = Assignment(2, 3, allowed=allowed), allowed * np.eye(2, 3, 1)
    for given in (scores, scores.iloc[::-1, ::-1], scores.T.unstack()[::-1]):
        assert rota.argmax(given).tolist() == [0, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(
    "actions",
    [
        *(router(STREETS) for router in ROUTERS),
        LinearProgram(3, STREETS[["minutes"]].T, 1),
        Assignment(3, 1, allowed=STREETS[["minutes"]]),
    ],
)
def test_other_labels_are_refused(actions):
    scores = STREETS[["minutes"]].rename({"z": "w"})
    with pytest.raises(ValueError, match=r"labels of scores are \['x', 'y', 'w'\]"):
        actions.argmax(scores if isinstance(actions, Assignment) else scores.minutes)
