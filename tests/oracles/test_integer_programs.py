"""Random small integer programs, against brute force in exact arithmetic.

What HiGHS gets wrong depends on its version, so run this on the oldest SciPy too.
PROGRAMS=5000 makes the pass a wider one.
"""

import os
from fractions import Fraction
from itertools import product
from math import ceil, floor

import numpy as np
import pytest

from corectron import LinearProgram

PROGRAMS = int(os.environ.get("PROGRAMS", 150))  # of each kind


def small(rng):
    """Whole rows, any of which may be an equation, and bounds in halves."""
    n, rows = rng.integers(2, 5), rng.integers(1, 4)
    lower = rng.choice([0, 0, -1.5, -1, 0.5], n)
    return {
        "A": rng.integers(-9, 10, (rows, n)),
        "b": rng.integers(-4, 12, rows),
        "equal": rng.random(rows) < 0.1,
        "bounds": np.column_stack([lower, lower + rng.choice([0.25, 1, 1.5, 2.5, 4, 4], n)]),
        "units": np.ones(rows),
        "last_is_real": False,
    }


def badly_scaled(rng):
    program = small(rng)
    return program | {"units": 10.0 ** rng.integers(-15, 19, len(program["b"]))}


def mixed(rng):
    return badly_scaled(rng) | {"last_is_real": True}


def heavy_sack(rng):
    """Huge weights, alike or far apart, and a capacity that one sack just meets or just misses."""
    n, size = rng.integers(3, 7), 10 ** rng.integers(3, 15)
    weights = [
        rng.integers(size, 2 * size, n),
        size * rng.integers(1, 4, n) + rng.integers(0, 9, n),
        rng.integers(1, 9, n) * np.where(rng.random(n) < 0.5, size, 1),
    ][rng.integers(3)]
    return {
        "A": weights[None],
        "b": [weights @ rng.integers(0, 2, n) + rng.integers(-1, 2)],
        "equal": rng.random(1) < 0.1,
        "bounds": np.tile([0, 1], (n, 1)),
        "units": np.ones(1),
        "last_is_real": False,
    }


def corners(A, b, equal, bounds, last_is_real, **_):
    """Every member, or with a real entry every member in which it is at one of its limits."""
    rows = list(zip(A.tolist(), np.array(b).tolist(), equal, strict=True))
    *firsts, (low, high) = bounds.tolist()
    for x in product(*(range(ceil(a), floor(z) + 1) for a, z in firsts)):
        left = [limit - sum(a * y for a, y in zip(row, x, strict=False)) for row, limit, _ in rows]
        lasts = range(ceil(low), floor(high) + 1)
        if last_is_real:
            tight = [
                Fraction(room, a) for room, a in zip(left, A[:, -1].tolist(), strict=True) if a
            ]
            lasts = [y for y in [Fraction(low), Fraction(high), *tight] if low <= y <= high]
        for y in lasts:
            slacks = [room - row[-1] * y for room, (row, *_) in zip(left, rows, strict=True)]
            if all(s == 0 if eq else s >= 0 for s, eq in zip(slacks, equal, strict=True)):
                yield (*x, float(y))


def build(A, b, equal, bounds, units, last_is_real):
    n, A, b = A.shape[1], A * units[:, None], b * units
    whole = [True] * (n - 1) + [not last_is_real]
    rows = A[~equal], b[~equal], A[equal], b[equal]
    return LinearProgram(n, *rows, bounds=bounds, integrality=whole)


def fault(program, rng):
    """What the solver gets wrong about this program, if anything."""
    members = np.array(list(corners(**program)))
    try:
        actions = build(**program)
        if not len(members):
            return "an empty set was accepted"
        for scores in rng.standard_normal((2, actions.n)).round(2):
            best, exact = actions.argmax(scores), not program["last_is_real"]
            if abs(best @ scores - (members @ scores).max()) > (1e-9 if exact else 1e-5):
                return f"{best} is not the best for {scores}"
            if exact and best.tolist() not in members.tolist():
                return f"{best} is no member"
    except ValueError as error:
        return None if not len(members) and "infeasible" in str(error) else str(error)
    return None if all(map(actions.contains, members[:20])) else "a member was refused"


@pytest.mark.slow
@pytest.mark.parametrize("kind", [small, badly_scaled, mixed, heavy_sack])
def test_no_answer_is_wrong(kind):
    faults, empty = {}, 0
    for seed in range(PROGRAMS):
        rng = np.random.default_rng([seed, len(kind.__name__)])
        program = kind(rng)
        empty += not any(True for _ in corners(**program))
        if found := fault(program, rng):
            faults[seed] = found
    assert not faults, f"{len(faults)} of {PROGRAMS} are wrong: {faults}"
    assert 0 < empty < PROGRAMS / 2
