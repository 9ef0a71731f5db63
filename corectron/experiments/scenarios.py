"""The paper's two scenarios, drawn in the same order as the author's random streams."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from corectron._support.checks import Array, integer, positive
from corectron.actions import TopM
from corectron.kernels import RBF


@dataclass(frozen=True)
class Scenario:
    """Choose m of n items in each of `horizon` rounds, given a context of p numbers.

    Utilities are linear in the context, or with a `bandwidth` a sum of RBF bumps at `centres`
    points. Either way the true preference has norm 1. An action is 0 for an item left out and
    `actions.scale` for one taken, which is 1/√10 at the paper's sizes.
    """

    horizon: int = 10_000
    bandwidth: float | None = None
    n: int = 10
    m: int = 5
    p: int = 10
    centres: int = 16

    def __post_init__(self) -> None:
        for name in ("horizon", "n", "m", "p", "centres"):
            object.__setattr__(self, name, integer(getattr(self, name), name))
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", positive(self.bandwidth, "bandwidth"))
        if self.m >= self.n:
            raise ValueError(f"m must be less than n = {self.n} to leave a choice, got {self.m}")

    def __eq__(self, other: object) -> bool:
        """Equal scenarios share their runs. A subclass may hold more than these fields."""
        if type(self) is not Scenario or type(other) is not Scenario:
            return self is other
        return all(getattr(self, f.name) == getattr(other, f.name) for f in fields(self))

    @cached_property
    def actions(self) -> TopM:
        """Scaled to diameter 1, which is 1/√10 at the paper's sizes."""
        return TopM(self.n, self.m, scale=1 / np.sqrt(2 * min(self.m, self.n - self.m)))

    def draw(self, seed: int) -> tuple[Array, Array]:
        """The contexts (T × p) and the true utilities (T × n)."""
        rng = np.random.default_rng(seed)
        if self.bandwidth is None:
            U = rng.standard_normal((self.n, self.p))
            contexts = _in_unit_ball(rng, self.horizon, self.p)
            return contexts, contexts @ (U / np.linalg.norm(U)).T
        kernel = RBF(self.bandwidth)
        centres = _in_unit_ball(rng, self.centres, self.p)
        A = rng.standard_normal((self.centres, self.n))
        K = np.array([kernel.against(centre, centres) for centre in centres])
        A /= np.sqrt(np.trace(A.T @ K @ A))
        contexts = _in_unit_ball(rng, self.horizon, self.p)
        return contexts, np.array([kernel.against(centre, contexts) for centre in centres]).T @ A


def _in_unit_ball(rng: np.random.Generator, count: int, p: int) -> Array:
    points = rng.standard_normal((count, p))
    return points / np.maximum(1.0, np.linalg.norm(points, axis=1, keepdims=True))
