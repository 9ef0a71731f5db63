"""Argument checks. Each failure is a ValueError that names the argument."""

from math import isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray
from scipy.linalg.blas import ddot

Array = NDArray[np.float64]
_FLOAT = np.dtype(np.float64)


def floats(value: Any, name: str) -> Array:
    """`value` as a float array of any shape, which may share memory with it."""
    if type(value) is ndarray and value.dtype is _FLOAT:
        return value
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and value is not None and not np.ma.is_masked(value):
            return array.astype(_FLOAT, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be a rectangular array of real numbers, got {value!r:.60}")


def vector(value: Any, size: int | None, name: str) -> Array:
    """`value` as a finite vector of `size` entries (None: any). Runs in every round."""
    if type(value) is not ndarray or value.dtype is not _FLOAT:
        value = floats(value, name)
    if size is None:
        if value.ndim != 1 or not value.size:
            raise ValueError(f"{name} must be a non-empty vector, got shape {value.shape}")
    elif value.shape != (size,):
        raise ValueError(f"{name} must have shape ({size},), got shape {value.shape}")
    if not isfinite(ddot(value, value)):  # one quick product tests every entry
        raise not_finite(name)
    return value


def not_finite(name: str) -> ValueError:
    return ValueError(f"{name} holds NaN, infinity or a number too large to square")


def matrix(value: Any, columns: int | None, name: str) -> Array:
    """`value` as a finite matrix with at least one row and `columns` columns (None: any)."""
    array = floats(value, name)
    if not array.size:
        raise ValueError(f"{name} is empty")
    if array.ndim != 2 or columns not in (None, array.shape[1]):
        wanted = f" with {columns} columns" if columns else ""
        raise ValueError(f"{name} must be a 2-D array{wanted}, got shape {array.shape}")
    vector(array.ravel(), None, name)
    return array


def shaped(value: Any, shape: tuple[int, ...], name: str) -> Array:
    """`value` as a finite array of this shape, in C order so that it always rounds alike."""
    array = floats(value, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, got shape {array.shape}")
    return vector(array.ravel(), None, name).reshape(shape)


def integer(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def real(value: Any, name: str, least: float) -> float:
    if not (_is_number(value) and value >= least):
        raise ValueError(f"{name} must be a finite number of at least {least:g}, got {value!r}")
    return float(value)


def positive(value: Any, name: str) -> float:
    if not (_is_number(value) and value > 0):
        raise ValueError(f"{name} must be a positive, finite number, got {value!r}")
    return float(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
