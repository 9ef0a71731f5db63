"""Action sets too large to list, whose argmax is one of SciPy's solvers."""

from corectron.oracles.restoring import restore

__all__ = ["restore"]
