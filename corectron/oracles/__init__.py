"""Action sets too large to list, whose argmax is one of SciPy's solvers."""
