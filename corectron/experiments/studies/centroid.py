"""The centroid method, a rival in the second benchmark."""

import numpy as np

from corectron._support.checks import Array
from corectron.learners.linear import LinearLearner

# A scenario draws the hidden utility first, so with its seed the first point would give u away.
SAMPLE_SEED = 2**32


class Centroid(LinearLearner):
    """Plays the mean of the sampled utilities that no mistake has ruled out.

    After Gollapudi et al. (2021), with a fixed sample as in Sakaue et al. (2025).

    Args:
        n: The length of an action.
        context_dim: The length of a context, or None for no context.
        points: How many points to draw from the unit ball, or the points themselves, one per row.
    """

    def __init__(self, n: int, context_dim: int | None = None, *, points: int | Array) -> None:
        super().__init__(n, context_dim, matrices=0)
        if isinstance(points, np.ndarray):
            self.survivors = points
        else:
            rng = np.random.default_rng(SAMPLE_SEED)
            self.survivors = in_unit_ball(rng.standard_normal((points, self.d)), rng.random(points))
        self._w = self.survivors.mean(axis=0).reshape(self._w.shape)

    def _step(self, w: Array, g: Array) -> Array:
        heights = self.survivors @ g
        # Cut at the mean height ⟨w, g⟩. The lowest point stays even if rounding puts it above that.
        self.survivors = self.survivors[heights <= max(w @ g, heights.min())]
        return self.survivors.mean(axis=0)


def in_unit_ball(normals: Array, uniforms: Array) -> Array:
    """Points spread evenly over the unit ball, each from a row of normals and one uniform draw."""
    lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals))
    radii = uniforms ** (1 / normals.shape[1])
    return normals * (radii / lengths)[:, None]
