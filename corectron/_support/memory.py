"""The limit on what one learner may allocate."""

from corectron._support.checks import integer

_limit = 2 * 1024**3


def set_memory_limit(n_bytes: int) -> int:
    """Set how many bytes one learner's state may take, and return the previous limit.

    The default is 2 GiB: about 16,000 dimensions for CoRectron, or 23,000 stored mistakes
    for KernelCoRectron. The rounds that Rehearsed remembers may take as much again, action sets
    included. A call that would go past the limit raises ValueError, and changes nothing.
    """
    global _limit
    previous, _limit = _limit, integer(n_bytes, "n_bytes")
    return previous


def limit() -> int:
    return _limit


def fits(n_floats: int) -> bool:
    return 8 * n_floats <= _limit


def require(n_floats: int, what: str) -> None:
    if not fits(n_floats):
        raise ValueError(
            f"{what} needs {8 * n_floats:,} bytes, over the memory limit of {_limit:,}; "
            "corectron.set_memory_limit raises it"
        )
