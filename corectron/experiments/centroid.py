"""The centroid method, a rival on two of the book's pages."""

import numpy as np

from corectron._support.checks import Array
from corectron.learners.linear import LinearLearner


class Centroid(LinearLearner):
    """Plays the mean of the sampled utilities that no mistake has ruled out.

    After Gollapudi et al. (2021), with a fixed sample as in Sakaue et al. (2025).
    """

    def __init__(self, n: int, context_dim: int | None = None, *, points: int) -> None:
        super().__init__(n, context_dim, matrices=0)
        rng = np.random.default_rng(2**32)  # no stream's seed, whose first draws are u itself
        self.survivors = rng.standard_normal((points, self.d))
        lengths = np.sqrt(np.einsum("ij,ij->i", self.survivors, self.survivors))
        radii = rng.random(points) ** (1 / self.d)  # uniform in the unit ball
        self.survivors *= (radii / lengths)[:, None]
        self._w = self.survivors.mean(axis=0).reshape(self._w.shape)

    def _step(self, w: Array, g: Array) -> Array:
        heights = self.survivors @ g
        # The mean height is ⟨w, g⟩. Rounding must not cut away the last point.
        self.survivors = self.survivors[heights <= max(w @ g, heights.min())]
        return self.survivors.mean(axis=0)
