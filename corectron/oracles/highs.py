"""One call to HiGHS, made as exact as its tolerances allow."""

from contextlib import nullcontext
from typing import Any

import numpy as np
from scipy.optimize import milp

from corectron._support.checks import Array
from corectron.oracles.silence import silenced

INFINITY = 1e20  # HiGHS takes a bound or a right-hand side of this size for infinity


class Infeasible(ValueError):
    def __init__(self) -> None:
        super().__init__("actions: the set is infeasible: no action meets the constraints")


def normalised(scores: Array, exponent: int = 0) -> Array:
    """The scores times a power of two, which is exact, so that the largest is near 2^exponent."""
    return np.ldexp(scores, exponent - np.frexp(abs(scores).max())[1])


def solve(
    scores: Array, constraints: Any, bounds: Any, integrality: Any, time_limit: float | None
) -> Array:
    """A maximiser within HiGHS's tolerances, or a ValueError that says why there is none."""
    # By default HiGHS stops within a relative 1e-4 of the optimum, so we allow it no gap. It still
    # allows itself an absolute 1e-6, which becomes a relative 1e-11 once the scores are near 2¹⁷.
    costs = -normalised(scores, 17)
    options = {"mip_rel_gap": 0.0, "time_limit": time_limit}
    # Presolve can cut off an integer optimum: in tiny programs before SciPy 1.17.1, and with
    # large weights since.
    integer = bool(np.any(integrality))
    problem = {"constraints": constraints, "bounds": bounds, "integrality": integrality}
    with silenced() if integer else nullcontext():
        result = milp(costs, options=options | {"presolve": not integer}, **problem)
        if result.status == 4 and not integer:  # presolve cannot tell infeasible from unbounded
            result = milp(costs, options=options | {"presolve": False}, **problem)
    if result.status == 0:
        return result.x
    if result.status == 2:
        raise Infeasible
    causes = {
        1: "the solver reached its time_limit before it proved an action optimal",
        3: "the set is unbounded: it has no best action",
    }
    raise ValueError("actions: " + causes.get(result.status, f"HiGHS failed: {result.message}"))
