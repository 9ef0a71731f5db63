"""pandas labels are aligned or refused."""

from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from corectron import Assignment, CoRectron, LinearProgram, Roads, ShortestPath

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


# Two parallel edges from 1 to 2, and no column in the order of the rows.
LINKS = pd.DataFrame(
    {
        "link_id": [2, 4, 1, 3],
        "u": [1, 1, 2, 1],
        "v": [2, 2, 3, 3],
        "key": [1, 0, 0, 0],
        "length": [90.0, 30, 40, 100],
    }
)
ENDS = ["u", "v", "key"]
BEST = [0, 1, 1, 0]
ONE_TO_THREE = [lambda edges: Roads(edges).between(1, 3), lambda edges: ShortestPath(edges, 1, 3)]


@pytest.mark.parametrize("router", ONE_TO_THREE)
@pytest.mark.parametrize("table", [LINKS, LINKS.set_index(ENDS), LINKS.set_index("link_id")])
def test_scores_are_aligned_by_any_name_of_the_edges_in_any_order(router, table):
    trip = router(table)
    for names in (ENDS, ["v", "u", "key"], ["u", "v", "link_id"], ["link_id"]):
        scores = -LINKS.set_index(names).length
        for order in permutations(range(4)):
            assert trip.argmax(scores.take(order)).tolist() == BEST
    for names in (ENDS, ["link_id"]):
        unnamed = -LINKS.set_index(names).length.rename_axis([None] * len(names))
        assert trip.argmax(unnamed.sort_index()).tolist() == BEST
    assert trip.argmax(-LINKS.length).tolist() == BEST


@pytest.mark.parametrize("names", [ENDS, ["u", "v"], ["link_id"]])
def test_labels_that_the_table_cannot_place_are_refused_and_not_remembered(names):
    trip = Roads(LINKS[["u", "v"]]).between(1, 3)
    with pytest.raises(ValueError, match="do not name each edge once"):
        trip.argmax(-LINKS.set_index(names).length.sort_index())
    assert trip.argmax(-LINKS.length[::-1]).tolist() == BEST


@pytest.mark.parametrize("names", [ENDS, ["link_id"]])
def test_a_prior_in_another_order_is_refused(names):
    trip, prior = Roads(LINKS).between(1, 3), -LINKS.set_index(names).length
    with pytest.raises(ValueError, match="labels of prior come in another order"):
        CoRectron(4, prior=prior.sort_index()).learn(trip, BEST)
    assert CoRectron(4, prior=prior).learn(trip, BEST).tolist() == BEST


def test_bare_pairs_warn_of_labels_that_they_cannot_check():
    trip = Roads(zip(LINKS.u, LINKS.v, strict=True)).between(1, 3)
    scores = -LINKS.set_index("link_id").length
    with pytest.warns(UserWarning, match="the edges have no labels"):
        assert trip.argmax(scores).tolist() == BEST
    assert trip.argmax(scores.sort_values()).tolist() == BEST


@pytest.mark.parametrize("names", [["u", "v"], ENDS])
def test_the_ends_may_be_in_the_index(names):
    table = LINKS.set_index(names)[["link_id", "length"]]
    assert Roads(table).between(1, 3).argmax(-table.length).tolist() == BEST
    with pytest.raises(ValueError, match="index or in its columns"):
        Roads(table.rename_axis([None] * len(names)))


def test_the_edges_of_a_graph_keep_its_directions():
    for view in (
        nx.path_graph(3).edges,
        nx.path_graph(3).edges([0, 1]),
        nx.MultiGraph(nx.path_graph(3)).edges(),
    ):
        assert Roads(view).between(2, 0).argmax([-1, -1]).tolist() == [1, 1]
    with pytest.raises(ValueError, match="no route"):
        Roads(nx.path_graph(3, nx.DiGraph).edges).between(2, 0)
