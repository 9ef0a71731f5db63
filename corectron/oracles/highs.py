"""One call to HiGHS, made as exact as its tolerances allow."""

from typing import Any

import numpy as np
from scipy.optimize import milp

from corectron._validate import Array


def normalised(scores: Array, exponent: int = 0) -> Array:
    """The scores times a power of two, which is exact, so that the largest is near 2^exponent."""
    return np.ldexp(scores, exponent - np.frexp(abs(scores).max())[1])


def maximise(
    scores: Array, constraints: Any, bounds: Any, integrality: Any, time_limit: float | None
) -> Array:
    """A proven maximiser, or a ValueError that says why there is none."""
    # HiGHS stops within 1e-4 of the optimum unless told otherwise, and within an absolute 1e-6
    # whatever it is told. Next to scores of 2¹⁷ that is 1e-11.
    options = {"mip_rel_gap": 0.0, "time_limit": time_limit}
    problem = {"constraints": constraints, "bounds": bounds, "integrality": integrality}
    result = milp(-normalised(scores, 17), options=options, **problem)
    if result.status == 0:
        return np.where(integrality, result.x.round(), result.x) + 0.0  # not −0.0
    causes = {
        1: f"the solver reached time_limit={time_limit} before it proved an action optimal",
        2: "the set is infeasible: no action meets the constraints",
        3: "the set is unbounded: it has no best action",
    }
    raise ValueError("actions: " + causes.get(result.status, f"HiGHS failed: {result.message}"))
