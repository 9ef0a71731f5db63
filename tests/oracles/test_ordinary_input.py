"""The forms in which people write a set or a choice, and the answers that each must give."""

import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from corectron import Assignment, CoRectron, LinearProgram, ShortestPath, TopM


@pytest.mark.parametrize(
    ("A", "b", "upper", "scores", "best"),
    [
        ([[-3, 8]], [10], 1.5, [-1.09, 0.46], [0, 1]),
        ([[-4, -2, 9], [0, 4, -4]], [5, -2], 1.5, [1, 1, 1], [1, 0, 1]),
        ([[8, -1], [1, 1]], [9, 4], 4, [0.05, 0.26], [0, 4]),
        ([[1e15, 1e15]], [1e15], 1, [1, 2], [0, 1]),
        ([[10**12 + 1, 10**12, 3]], [2 * 10**12], 1, [3, 2, 0.5], [1, 0, 1]),
    ],
)
def test_programs_that_mislead_the_solver(A, b, upper, scores, best):
    program = LinearProgram(len(best), A, b, bounds=(0, upper), integrality=True)
    assert program.argmax(scores).tolist() == best


@pytest.mark.parametrize("big", [1e3, 1e6, 1e9, 1e12])
def test_a_switch_with_a_big_coefficient_does_not_leak(big):
    # Up to 5 can flow, but only if the switch is on.
    valve = LinearProgram(2, [[1, -big]], 0, bounds=[(0, 5), (0, 1)], integrality=[0, 1])
    assert valve.argmax([1, -6]) == pytest.approx([0, 0], abs=1e-6)
    assert valve.argmax([1, -4]) == pytest.approx([5, 1])
    assert not valve.contains([1, 0])


@pytest.mark.parametrize("unit", [1e-300, 1e-15, 1e15, 1e30, 1e150])
def test_a_row_may_have_any_unit(unit):
    triangle = LinearProgram(2, [[unit, 2 * unit]], [unit])
    assert triangle.argmax([1, 3]) == pytest.approx([0, 0.5])
    assert not triangle.contains([0.1, 0.5])


def test_a_row_beyond_the_solvers_range_is_named():
    with pytest.raises(ValueError, match=r"constraint 0 has entries from 1 to 1e\+30"):
        LinearProgram(2, [[1, 1e30]], [1], bounds=(0, 1))


@pytest.mark.parametrize(
    "arguments",
    [
        {"A_ub": [[1, 2]], "b_ub": 3},
        {"A_ub": [[1, 2], [2, 1]], "b_ub": [[3], [4]], "bounds": None},
        {"A_ub": sparse.coo_matrix([[1, 2]]), "b_ub": [3], "bounds": [(0, 1)]},
        {"A_ub": sparse.lil_array([[1, 2]]), "b_ub": [3], "bounds": [[0], [1]]},
        {"A_ub": np.empty((0, 2)), "b_ub": [], "A_eq": [[1, 2]], "b_eq": 3, "bounds": []},
        {"A_ub": [[2, 2]], "b_ub": [3], "integrality": [1, 0]},
        {"A_ub": [[2, 2]], "b_ub": [3], "integrality": None},
    ],
)
def test_what_linprog_takes(arguments):
    expected = linprog([-3, -1], **arguments, options={"presolve": False}).x
    assert LinearProgram(2, **arguments).argmax([3, 1]) == pytest.approx(expected)


@pytest.mark.slow
def test_a_sparse_matrix_stays_sparse():
    n, copies = 300, 10
    A, b = sparse.vstack([sparse.eye_array(n)] * copies), np.tile(np.arange(n), copies)
    tracemalloc.start()
    best = LinearProgram(n, A, b).argmax(np.ones(n))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert best.tolist() == list(range(n))
    assert peak < 2 * copies * n * n  # a quarter of a dense copy


@pytest.mark.slow
def test_the_solver_prints_nothing_and_swallows_nothing():
    code = """
import numpy as np
from corectron import LinearProgram
print("before")
rng = np.random.default_rng(0)
for weights in 10**6 * rng.integers(1, 4, (30, 6)) + rng.integers(9, size=(30, 6)):
    sack = LinearProgram(6, [weights], weights[:3].sum() - 1, bounds=(0, 1), integrality=True)
    sack.argmax(rng.random(6))
print("after")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["before", "after"]


def test_an_assignment_may_be_a_matrix():
    rota, chosen = Assignment(2, 3), [[0, 1, 0], [0, 0, 1]]
    assert rota.contains(chosen)
    assert rota.argmax(chosen).tolist() == [0, 1, 0, 0, 0, 1]
    assert not rota.contains(np.transpose(chosen))
    learner = CoRectron(6)
    learner.learn(rota, chosen)
    assert learner.recommend(rota).tolist() == [0, 1, 0, 0, 0, 1]
    with pytest.raises(ValueError, match=r"shape \(2, 3\) or \(6,\), got \(3, 2\)"):
        rota.argmax(np.transpose(chosen))


def test_float32_is_accepted_where_it_leaves_no_doubt_and_named_elsewhere():
    learner, menu = CoRectron(4), TopM(4, 2, scale=0.1)
    learner.learn(menu, learner.recommend(menu).astype(np.float32))
    assert (learner.rounds, learner.mistakes) == (1, 0)
    for chosen, hint in [(np.float32([0.1, 0.2]), True), ([0.1, 0.3], False), ([0.5, 1], False)]:
        with pytest.raises(ValueError, match="not a member") as error:
            CoRectron(2).learn([[0.1, 0.2]], chosen)
        assert ("float32" in str(error.value)) == hint


def test_an_exact_route_takes_a_graph_and_points_to_roads_when_it_is_slow():
    town = ShortestPath(nx.grid_2d_graph(6, 6), (0, 0), (5, 5), time_limit=1e-9)
    assert (town.n, town.argmax(-np.ones(60)).sum()) == (60, 10)
    with pytest.raises(ValueError, match=r"time_limit.*use Roads"):
        town.argmax(np.ones(60))


@pytest.mark.parametrize(
    ("arguments", "culprit"),
    [
        ({"bounds": (0, 1e20)}, r"bounds hold 1e\+20"),
        ({"bounds": (0, 1e20), "integrality": True}, r"bounds hold 1e\+20"),
        ({"bounds": (-1e25, 0)}, r"bounds hold -1e\+25"),
        ({"bounds": (1e20, 2e20)}, r"bounds hold 1e\+20"),
        ({"A_eq": [[1, 1]], "b_eq": [1e21]}, r"b_eq holds 1e\+21"),
        ({"A_eq": [[-1, -1]], "b_eq": [-1e21]}, r"b_eq holds -1e\+21"),
        ({"A_ub": [[1, 1]], "b_ub": [1e20]}, r"b_ub holds 1e\+20"),
        ({"A_ub": [[-1, -1]], "b_ub": [-1e21]}, r"b_ub holds -1e\+21"),
        ({"A_ub": [[1, 0], [1e-300, 1e-300]], "b_ub": [1, 1e60]}, r"b_ub holds 1e\+60"),
        ({"A_ub": [[1e-15, 1e-15]], "b_ub": [1e6]}, r"b_ub holds 1e\+06, .* scaled"),
        ({"A_ub": [[1, 1]], "b_ub": [1e20], "bounds": (0, 9e19)}, r"b_ub holds 1e\+20"),
    ],
)
def test_a_limit_that_the_solver_takes_for_infinity_is_named(arguments, culprit):
    with pytest.raises(ValueError, match=f"{culprit}.* 1e20 or more for infinity"):
        program = LinearProgram(2, **arguments)
        program.argmax([1, 2])
        program.argmax([-1, -2])


def test_a_huge_limit_is_not_blamed_where_it_does_no_harm():
    assert LinearProgram(2, [[1, 1]], [1], bounds=(0, 1e30)).argmax([1, 2]).tolist() == [0, 1]
    assert LinearProgram(2, [[1, 1]], [1e30], bounds=(0, 1)).argmax([1, 2]).tolist() == [1, 1]
    with pytest.raises(ValueError, match=r"^actions: the set is infeasible"):
        LinearProgram(2, [[1, 1]], [-1], bounds=(0, 1e30))
