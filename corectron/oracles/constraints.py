"""The arguments of a linear program, checked and brought to one form."""

from typing import Any

import numpy as np
from scipy.optimize import Bounds
from scipy.sparse import csr_array, issparse

from corectron._support.checks import Array, floats, matrix, vector
from corectron.oracles.axis import Axis

Rows = tuple[csr_array, Array]

LARGEST = 1e15  # HiGHS refuses an entry of this size


def read_rows(A: Any, b: Any, n: int, kind: str, columns: Axis) -> Rows:
    """A sparse copy of A, and b as a vector."""
    if not any(side is not None and _size(side) for side in (A, b)):
        return csr_array((0, n)), np.empty(0)
    rows = Axis()
    A = columns.aligned(rows.aligned(A, f"A_{kind}"), f"A_{kind}", axis=1)
    if not issparse(A):
        A = matrix(A, n, f"A_{kind}")
    elif A.shape[1:] != (n,):
        raise ValueError(f"A_{kind} must be a 2-D array with {n} columns, got shape {A.shape}")
    elif A.nnz:
        vector(A.tocoo().data, None, f"A_{kind}")
    A = csr_array(A, dtype=float, copy=True)
    A.sum_duplicates()
    A.eliminate_zeros()
    b = floats(rows.aligned(b, f"b_{kind}"), f"b_{kind}")
    b = np.atleast_1d(b.squeeze()) if b.ndim else np.full(A.shape[0], b)
    return A, vector(b, A.shape[0], f"b_{kind}").copy()


def _size(side: Any) -> int:
    return side.shape[0] if issparse(side) else np.size(np.asarray(side, dtype=object))


def read_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        given = np.array((0, None) if bounds is None else bounds, dtype=object)
        given = given.T if given.shape == (2, 1) else given  # linprog takes one pair as a column
        pairs = np.broadcast_to(given if given.size else np.array([0, None]), (n, 2))
        limits = np.where(np.vectorize(lambda x: x is None)(pairs), [-np.inf, np.inf], pairs)
        lower, upper = limits.astype(float).T
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be one (lower, upper) pair, or {n} of them") from None
    if np.isnan([lower, upper]).any():
        raise ValueError("bounds hold NaN: write None or infinity for no limit")
    if not given.ndim or not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError("bounds are infeasible: each must be a pair with lower ≤ upper")
    return lower, upper


def read_flags(integrality: Any, n: int) -> np.ndarray:
    flags = floats(False if integrality is None else integrality, "integrality")
    if flags.shape not in ((), (1,), (n,)) or not np.isin(flags, (0, 1)).all():
        raise ValueError(
            f"integrality must be True or False, or {n} such flags; "
            "semi-continuous entries (2 and 3) are not supported"
        )
    return np.broadcast_to(flags == 1, n).copy()


def extremes(A: csr_array) -> tuple[Array, Array]:
    """The least and the greatest size of a row's entries, not counting zeros; 0 if it has none."""
    least, greatest = np.zeros((2, A.shape[0]))
    filled = np.diff(A.indptr) > 0
    least[filled] = np.minimum.reduceat(abs(A.data), A.indptr[:-1][filled])
    greatest[filled] = np.maximum.reduceat(abs(A.data), A.indptr[:-1][filled])
    return least, greatest


def scaled(A: csr_array, divisors: Array) -> csr_array:
    """A with each row divided, and with the 32-bit indices that HiGHS needs."""
    data = A.data / np.repeat(divisors, np.diff(A.indptr))
    return csr_array((data, A.indices.astype(np.int32), A.indptr.astype(np.int32)), A.shape)
