"""An array of actions, as `compare` hands it to a method."""

from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from corectron._support.checks import Array, floats
from corectron.actions import ActionSet, Candidates

FLOAT32 = 1e-7  # the relative rounding of a float32, in which a method may give its advice


class Listed(Candidates, NDArrayOperatorsMixin):
    """Serves a method that calls `argmax(scores)`, and one that reads the rows as an array."""

    def __init__(self, rows: ArrayLike, n: int | None = None) -> None:
        super().__init__(rows, n)
        self._rows.setflags(write=False)

    def __reduce__(self) -> tuple[type, tuple[Array]]:
        return Listed, (self._rows,)  # so that a copy is read-only too

    @property
    def rows(self) -> Array:
        return self._rows

    def __getattr__(self, name: str) -> Any:
        """What the array has, such as `shape`, `T` and `dot`."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._rows, name)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._rows, dtype=dtype, copy=copy)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if any(out is self for out in options.get("out", ())):
            raise ValueError("the array of actions is read-only")
        arrays = [x.rows if isinstance(x, Listed) else x for x in inputs]
        return getattr(ufunc, method)(*arrays, **options)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def contains(self, action: ArrayLike) -> bool:
        x = floats(action, "action")
        return x.shape == (self.n,) and _is_a_row(x, self._rows)


def as_handed(actions: Any, n: int) -> Any:
    """A scenario's actions as a method gets them: an action set as it is, or an array `Listed`."""
    is_array = isinstance(actions, (list, tuple)) or hasattr(actions, "__array__")
    if is_array and not hasattr(actions, "contains"):
        rows = np.ascontiguousarray(floats(actions, "actions"))  # so that ties always round alike
        return Listed(rows, n)
    return actions


def is_on_offer(advice: Array, offer: ActionSet) -> bool:
    return _is_a_row(advice, offer._rows) if type(offer) is Candidates else offer.contains(advice)


def _is_a_row(x: Array, rows: Array) -> bool:
    """Up to the rounding of float32. Comparing every entry is slow, so shortcuts come first."""
    if rows.size > 10_000:
        rows = rows[np.isclose(rows @ x, x @ x, rtol=10 * FLOAT32, atol=0)]
    if rows.tobytes().find(x.tobytes()) % x.nbytes == 0:
        return True
    return bool((abs(rows - x) <= FLOAT32 * abs(rows)).all(axis=1).any())
