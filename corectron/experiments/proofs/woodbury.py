"""Proposition 1, on matrices of many kinds."""

from typing import NamedTuple

import numpy as np

from corectron._support.checks import Array, integer
from corectron.experiments.proofs.checks import Check
from corectron.theory import EPS


class Update(NamedTuple):
    """A matrix A, and the columns G that are added to it as A + GGᵀ."""

    family: str
    A: Array
    G: Array


def updates(d: int, m: int, seeds: int, first_seed: int = 0) -> list[Update]:
    """Eight kinds of a d × d matrix A and a d × m matrix G, for each seed."""
    cases = []
    for seed in range(first_seed, first_seed + integer(seeds, "seeds")):
        rng = np.random.default_rng(seed)
        square = rng.standard_normal((integer(d, "d"), d))
        G = rng.standard_normal((d, integer(m, "m")))
        A, every_other = square @ square.T + np.eye(d), G.copy()
        every_other[:, ::2] = 0
        cases += [
            Update("generic", A, G),
            Update("one column", A, G[:, :1]),
            Update("zero columns", A, every_other),
            Update("repeated columns", A, G[:, [0] * m]),
            Update("tiny λ", 1e-6 * np.eye(d), G),
            Update("huge λ", 1e8 * np.eye(d), G),
            Update("indefinite", square + square.T, G),
            Update("not symmetric", square, G),
        ]
    return cases


def _condition(P: Array, Q: Array) -> float:
    """The condition number of P + Q, counting the digits that are lost where the two cancel."""
    norm = np.linalg.norm
    return float((norm(P, 2) + norm(Q, 2)) * norm(np.linalg.inv(P + Q), 2))


def woodbury(case: Update) -> Check:
    """The two sides of the identity agree in every entry."""
    _, A, G = case
    inv, cond = np.linalg.inv, np.linalg.cond
    identity, inner = np.eye(G.shape[1]), G.T @ inv(A) @ G
    C = identity + inner
    left, right = inv(A + G @ G.T), inv(A) - inv(A) @ G @ inv(C) @ G.T @ inv(A)
    # Three inversions, each with a relative error of about ε times its condition number.
    error = EPS * sum(G.shape) * (cond(A) + _condition(identity, inner) + _condition(A, G @ G.T))
    return Check(left, right, error * (abs(left).max() + abs(inv(A)).max()), equal=True)
