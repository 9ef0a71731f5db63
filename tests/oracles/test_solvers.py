"""The solvers' sets, against brute force."""

from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import snapshot

from corectron import Assignment, CoRectron, LinearProgram, ShortestPath

SEEDS = st.integers(0, 2**32)
SCALES = st.sampled_from([1e-200, 1e-12, 1.0, 1e100])


def agrees(actions, members, rng, scale):
    """argmax is a best member, for real scores, tied ones, nearly tied ones and zeros."""
    tied = rng.integers(-1, 2, actions.n)
    near = tied + 1e-7 * rng.standard_normal(actions.n)
    for scores in (rng.standard_normal(actions.n), tied, near, np.zeros(actions.n)):
        best = actions.argmax(scale * scores)
        assert actions.contains(best)
        assert best @ scores == pytest.approx((members @ scores).max(), abs=1e-10)


def has_exactly(actions, members):
    cube = product((0, 1), repeat=actions.n)
    assert {x for x in cube if actions.contains(x)} == set(map(tuple, members))


@given(SEEDS, SCALES, st.sampled_from([1e-9, 1.0]))
def test_a_knapsack(seed, scale, unit):
    rng = np.random.default_rng(seed)
    weights, cube = rng.integers(1, 20, (2, 7)), np.array(list(product((0, 1), repeat=7)))
    members = cube[(cube @ weights.T <= 35).all(axis=1)]
    actions = LinearProgram(7, unit * weights, [unit * 35] * 2, bounds=(0, 1), integrality=True)
    agrees(actions, members, rng, scale)
    has_exactly(actions, members)


@given(SEEDS, SCALES)
def test_a_polytope(seed, scale):
    rng = np.random.default_rng(seed)
    A, b = np.vstack([rng.standard_normal((4, 3)), np.eye(3), -np.eye(3)]), rng.uniform(1, 2, 10)
    faces = [
        list(rows)
        for rows in combinations(range(10), 3)
        if abs(np.linalg.det(A[list(rows)])) > 1e-9
    ]
    corners = np.array([np.linalg.solve(A[rows], b[rows]) for rows in faces])
    vertices = corners[(corners @ A.T <= b + 1e-11).all(axis=1)]
    agrees(LinearProgram(3, A, b, bounds=(None, None)), vertices, rng, scale)


def test_a_mixed_program():
    actions = LinearProgram(2, A_eq=[[1, 1]], b_eq=[2.5], integrality=[True, False])
    assert actions.argmax([1, 0]).tolist() == [2, 0.5]
    assert not actions.contains([1.5, 1])


def test_the_default_gap_of_the_solver_is_not_accepted():
    rng = np.random.default_rng(0)
    cube = np.array(list(product((0, 1), repeat=14)))
    for _ in range(5):  # values so close to the weights that many sacks are within 1e-4
        weights = rng.integers(10_000, 20_000, 14)
        scores, capacity = weights + rng.random(14), weights.sum() // 2
        sack = LinearProgram(14, [weights], [capacity], bounds=(0, 1), integrality=True)
        assert sack.argmax(scores) @ scores == pytest.approx(
            (cube[cube @ weights <= capacity] @ scores).max(), rel=1e-12
        )


@given(SEEDS, SCALES, st.booleans())
def test_routes_with_any_signs_loops_and_parallel_edges(seed, scale, directed):
    rng = np.random.default_rng(seed)
    edges = rng.integers(5, size=(9, 2)).tolist()
    members = []
    for middle in (nodes for size in range(4) for nodes in permutations((1, 2, 3), size)):
        steps = [
            [
                i
                for i, edge in enumerate(edges)
                if edge == [a, b] or (edge == [b, a] and not directed)
            ]
            for a, b in pairwise((0, *middle, 4))
        ]
        members += [np.isin(range(9), route) * 1 for route in product(*steps)]
    assume(members)
    actions = ShortestPath(edges, 0, 4, directed=directed)
    agrees(actions, np.array(members), rng, scale)
    has_exactly(actions, members)


@given(SEEDS, SCALES, st.sampled_from([(3, 3), (2, 4), (4, 2), (1, 1)]))
def test_assignments(seed, scale, shape):
    rng = np.random.default_rng(seed)
    allowed = rng.random(shape) < 0.8
    pairs = [
        np.eye(max(shape), dtype=int)[list(order)] for order in permutations(range(max(shape)))
    ]
    cut = [matrix[: shape[0], : shape[1]] for matrix in pairs]
    members = [matrix.ravel() for matrix in cut if allowed[matrix == 1].all()]
    assume(members)
    actions = Assignment(*shape, allowed=allowed)
    agrees(actions, np.array(members), rng, scale)
    has_exactly(actions, members)


@pytest.mark.parametrize(
    "actions",
    [
        LinearProgram(3, [[3, 7, 11]], [1]),
        LinearProgram(3, A_eq=[[300, 700, 1100]], b_eq=[1e6]),
        LinearProgram(3, [[2, 3, 4]], [6], bounds=(0, 1), integrality=True),
        ShortestPath([(0, 1), (1, 2), (0, 2)], 0, 2),
        Assignment(2),
    ],
)
def test_a_solvers_tolerance_is_no_mistake(actions):
    learner = CoRectron(actions.n)
    learner.learn(actions, learner.recommend(actions) + 3e-7 * (-1) ** np.arange(actions.n))
    assert (learner.rounds, learner.mistakes) == (1, 0)
    with pytest.raises(ValueError, match="chosen"):
        learner.learn(actions, learner.recommend(actions) - 1e-3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: LinearProgram(2, [[1, 1]], [-1]), "infeasible"),
        (lambda: LinearProgram(1, A_eq=[[2]], b_eq=[1], integrality=True), "infeasible"),
        (lambda: LinearProgram(2, bounds=(1, 0)), "infeasible"),
        (lambda: LinearProgram(2, [[1, -1]], [0]), "unbounded"),
        (lambda: LinearProgram(2, [[1, -1]], [0], integrality=True), "unbounded"),
        (lambda: LinearProgram(2, A_eq=[[1, 1]], b_eq=[0], bounds=(None, None)), "unbounded"),
        (lambda: LinearProgram(2, A_eq=[[1, 1]], b_eq=[0], bounds=[(0, None), (None, 0)]), "unbo"),
        (lambda: LinearProgram(2, [[1, 1]]), "b_ub"),
        (lambda: LinearProgram(2, [[1, np.nan]], [1]), "A_ub"),
        (lambda: LinearProgram(2, bounds=(0, 1, 2)), "bounds"),
        (lambda: LinearProgram(2, bounds=(0, np.nan)), "bounds"),
        (lambda: LinearProgram(2, bounds=1), "bounds"),
        (lambda: LinearProgram(2, bounds=(0, 1), integrality=2), "integrality"),
        (lambda: ShortestPath([(1, 0)], 0, 1), "no route"),
        (lambda: ShortestPath([(0, 2), (3, 1)], 0, 1), "no route"),
        (lambda: ShortestPath([(0, 1, 2)], 0, 1), "pairs"),
        (lambda: ShortestPath([(0, 1)], 0, 0), "differ"),
        (lambda: Assignment(2, allowed=[[1, 0], [1, 0]]), "infeasible"),
        (lambda: Assignment(2, allowed=[[1, 0]]), "shape"),
    ],
)
def test_a_bad_set_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def hard_sets():
    rng = np.random.default_rng(0)
    sack = LinearProgram(60, rng.random((10, 60)), np.full(10, 12), bounds=(0, 1), integrality=True)
    return [sack, ShortestPath(list(combinations(range(12), 2)), 0, 11, directed=False)]


@pytest.mark.parametrize("actions", hard_sets())
def test_a_solver_that_stops_early_is_an_error_and_changes_nothing(actions):
    learner, chosen = CoRectron(actions.n), actions.argmax(-np.ones(actions.n))
    learner.learn([np.ones(actions.n), np.zeros(actions.n)], np.ones(actions.n))
    before, actions.time_limit = snapshot(learner), 1e-9
    with pytest.raises(ValueError, match="time_limit"):
        learner.learn(actions, chosen)
    assert snapshot(learner) == before
