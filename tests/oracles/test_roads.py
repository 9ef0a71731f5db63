"""Roads, against networkx and brute force."""

from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron import Averaged, CoRectron, Roads
from corectron.actions import Candidates

SEEDS = st.integers(0, 2**32)
NAMES = ["depot", 7, (0, 1), frozenset("ab"), 2.5, -1]


def tangle(rng, directed, nodes=6, edges=12):
    """Random edges, loops and parallel ones among them, and the same as a networkx graph."""
    pairs = [(NAMES[a], NAMES[b]) for a, b in rng.integers(nodes, size=(edges, 2))]
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_edges_from((a, b, key) for key, (a, b) in enumerate(pairs))
    return pairs, graph


@given(SEEDS, st.booleans(), st.sampled_from([2.0**-600, 1.0, 2.0**300]))
def test_the_route_is_the_cheapest_and_then_the_shortest(seed, directed, unit):
    rng = np.random.default_rng(seed)
    pairs, graph = tangle(rng, directed)
    roads = Roads(pairs, directed=directed)
    for scores in (rng.integers(-3, 2, 12), -rng.integers(1, 4, 12), np.zeros(12)):
        costs = np.maximum(-scores, 0)
        nx.set_edge_attributes(graph, {e: 100 * costs[e[2]] + 1 for e in graph.edges}, "weight")
        for a, b in product(graph, repeat=2):
            if not nx.has_path(graph, a, b):
                with pytest.raises(ValueError, match="no route"):
                    roads.between(a, b)
                continue
            trip = roads.between(a, b)
            route = trip.argmax(unit * scores)
            cost, steps = divmod(nx.shortest_path_length(graph, a, b, "weight"), 100)
            assert route @ costs == cost
            assert route.sum() == steps
            assert trip.contains(route)


@given(SEEDS, st.booleans())
def test_real_costs_agree_with_networkx(seed, directed):
    rng = np.random.default_rng(seed)
    pairs, graph = tangle(rng, directed)
    costs = rng.lognormal(0, 8, 12) * (rng.random(12) < 0.7)  # some vanish beside others
    nx.set_edge_attributes(graph, {e: costs[e[2]] for e in graph.edges}, "weight")
    roads, a = Roads(pairs, directed), pairs[0][0]
    for b, cost in nx.single_source_dijkstra_path_length(graph, a).items():
        route = roads.between(a, b).argmax(-costs)
        assert route @ costs == pytest.approx(cost, rel=1e-14, abs=0)
        assert roads.nodes(route, a)[-1] == b


@pytest.mark.parametrize(("seed", "directed"), list(product(range(8), [True, False])))
def test_the_members_are_exactly_the_walks(seed, directed):
    pairs, graph = tangle(np.random.default_rng(seed), directed, nodes=4, edges=5)
    roads, source = Roads(pairs, directed), pairs[0][0]
    walks, frontier = set(), {(source, (0,) * 5)}
    while frontier:  # every walk that uses no edge more than twice
        walks |= frontier
        frontier = {
            (b, tuple(count + (i == edge) for i, count in enumerate(counts)))
            for a, counts in frontier
            for _, b, edge in graph.edges(a, keys=True)
            if counts[edge] < 2
        }
    trips = [roads.between(source, b) for b in {b for b, _ in walks}]
    cube = list(product(range(3), repeat=5))
    assert {(trip.target, x) for trip in trips for x in cube if trip.contains(x)} == walks


@given(SEEDS, st.booleans())
def test_a_walk_becomes_counts_and_comes_back(seed, directed):
    rng = np.random.default_rng(seed)
    pairs, graph = tangle(rng, directed)
    roads, walk = Roads(pairs, directed), [pairs[0][0]]
    while (onward := list(graph[walk[-1]])) and len(walk) < 15:
        walk.append(onward[rng.integers(len(onward))])
    expected = np.bincount([min(graph[a][b]) for a, b in pairwise(walk)], minlength=12)
    action = roads.action(walk)
    assert action.tolist() == expected.tolist()
    assert roads.between(walk[0], walk[-1]).contains(action)
    again = roads.nodes(action, walk[0])
    assert (again[0], again[-1]) == (walk[0], walk[-1])
    assert roads.action(again).tolist() == action.tolist()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_gives_its_edges_in_order(kind):
    graph = kind(nx.grid_2d_graph(3, 3))  # whose nodes are pairs, and so look like edges
    graph.add_edges_from([((0, 0), (0, 1)), ((2, 2), (2, 2))])
    graph.add_node("island")
    costs = np.random.default_rng(0).random(graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, costs, strict=True)), "weight")
    roads = Roads(graph)
    route = roads.between((2, 2), (0, 0)).argmax(-costs)
    assert roads.nodes(route, (2, 2)) == nx.shortest_path(graph, (2, 2), (0, 0), "weight")
    with pytest.raises(ValueError, match=r"no route leads from \(0, 0\) to 'island'"):
        roads.between((0, 0), "island")


LINE = Roads([("a", "b"), ("b", "c")])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: LINE.between("a", "z"), "'z' is not a node"),
        (lambda: LINE.between(["a"], "b"), r"\['a'\] is not a node"),
        (lambda: LINE.between("c", "a"), "no route leads from 'c' to 'a'"),
        (lambda: LINE.action(["a", "b", "a"]), "no edge leads from 'b' to 'a'"),
        (lambda: LINE.action(["a", "q"]), "'q' is not a node"),
        (lambda: LINE.action([]), "at least one node"),
        (lambda: LINE.nodes([0, 1], "a"), "not a walk from 'a'"),
        (lambda: LINE.nodes([0.5, 1], "a"), "whole numbers"),
        (lambda: LINE.nodes([-1, 1], "a"), "negative"),
        (lambda: LINE.nodes([np.inf, 1], "a"), "whole numbers"),
        (lambda: LINE.between("a", "c").argmax([-1]), "scores"),
        (lambda: CoRectron(2).learn(LINE.between("a", "c"), [1, 0]), "walk from 'a' to 'c'"),
        (lambda: Roads([]), "empty"),
        (lambda: Roads([(1, 2, 3.5)]), "pairs"),
        (lambda: Roads([([1], 2)]), "hashable"),
        (lambda: Roads([(1, float("nan"))]), "missing"),
        (lambda: Roads([(1, 2)], directed="no"), "directed"),
    ],
)
def test_an_error_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_learner_finds_the_routes_of_a_town_with_two_way_streets():
    rng, graph = np.random.default_rng(0), nx.grid_2d_graph(6, 6)
    roads, junctions = Roads(graph), list(graph)
    costs, learner, detours = rng.lognormal(0, 0.5, roads.n), CoRectron(roads.n, lam=10), []
    for a, b in rng.integers(36, size=(500, 2)):
        trip = roads.between(junctions[a], junctions[b])
        driven = trip.argmax(-costs)
        detours.append((learner.learn(trip, driven) - driven) @ costs)
    assert min(detours) >= 0
    assert sum(detours[-100:]) < sum(detours[:100]) / 10


TRIANGLE = Roads([("a", "b"), ("b", "c"), ("a", "c")]).between("a", "c")


@pytest.mark.parametrize("lengths", [[10, 20, 50], [10, 0, 50]])
def test_lengths_without_the_minus_sign_are_warned_of(lengths):
    with pytest.warns(RuntimeWarning, match="pass -lengths"):
        TRIANGLE.argmax(lengths)
    with pytest.warns(RuntimeWarning, match="prior=-lengths"):
        CoRectron(3, prior=lengths).recommend(TRIANGLE)
    with pytest.warns(RuntimeWarning, match="prior=-lengths"):
        Averaged(CoRectron(3, prior=lengths)).learn(TRIANGLE, [1, 1, 0])
    with pytest.warns(RuntimeWarning, match="prior=-lengths"):
        CoRectron(3, 1, prior=[1], shared=True).learn(TRIANGLE, [1, 1, 0], np.c_[lengths])


@pytest.mark.filterwarnings("error")
def test_a_learners_own_positive_scores_are_not_warned_of():
    plain, shared, lengths = CoRectron(3), CoRectron(3, 1, shared=True), np.c_[[30, 30, 50]]
    plain.learn(TRIANGLE, [1, 1, 0])
    shared.learn(TRIANGLE, [1, 1, 0], lengths)
    assert plain.scores().max() > 0 and shared.scores(lengths).min() > 0
    shared.recommend(TRIANGLE, lengths)
    shared.learn(TRIANGLE, [1, 1, 0], lengths)
    assert TRIANGLE.argmax(plain.scores()).tolist() == [1, 1, 0]


@pytest.mark.parametrize("seed", range(3))
def test_correct_signs_can_break_the_bound_that_has_the_papers_b(seed):
    u, B, T = -np.array([1, 2, 3]) / np.sqrt(14), 1e-4, 1000
    lam = 3 * B**2
    plain, signed = CoRectron(3, lam=lam), CoRectron(3, lam=lam)
    for z in np.random.default_rng(seed).standard_normal((T, 3)):
        z -= (z @ u) * u
        better = np.sqrt(1 - B**2) * z / np.linalg.norm(z) + B * u
        pair = Candidates([better, np.zeros(3)])
        plain.learn(pair, better)
        pair.signs = -1
        signed.learn(pair, better)
    H = 3 * np.log1p(T / (3 * lam))  # the most that T residuals of length 1 can give
    assert B * plain.mistakes <= B * H + np.sqrt(lam * H) < B * signed.mistakes
