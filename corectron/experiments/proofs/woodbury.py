"""Proposition 1, on matrices of many kinds."""

from typing import NamedTuple

import numpy as np

from corectron._support.checks import Array, whole
from corectron.experiments.proofs.checks import Check
from corectron.theory import EPS


class Update(NamedTuple):
    family: str
    A: Array
    G: Array


def updates(d: int, m: int, seeds: int, first_seed: int = 0) -> list[Update]:
    cases = []
    for seed in range(first_seed, first_seed + whole(seeds, "seeds")):
        rng = np.random.default_rng(seed)
        M, G = rng.standard_normal((whole(d, "d"), d)), rng.standard_normal((d, whole(m, "m")))
        A = M @ M.T + np.eye(d)
        cases += [
            Update("generic", A, G),
            Update("one column", A, G[:, :1]),
            Update("zero columns", A, G * (np.arange(m) % 2)),
            Update("repeated columns", A, G[:, [0] * m]),
            Update("tiny λ", 1e-6 * np.eye(d), G),
            Update("huge λ", 1e8 * np.eye(d), G),
            Update("indefinite", M + M.T, G),
            Update("not symmetric", M, G),
        ]
    return cases


def _condition(P: Array, Q: Array) -> float:
    """The condition number of P + Q, counting the digits that are lost where the two cancel."""
    norm = np.linalg.norm
    return float((norm(P, 2) + norm(Q, 2)) * norm(np.linalg.inv(P + Q), 2))


def woodbury(case: Update) -> Check:
    _, A, G = case
    inv, cond = np.linalg.inv, np.linalg.cond
    identity, inner = np.eye(G.shape[1]), G.T @ inv(A) @ G
    C = identity + inner
    left, right = inv(A + G @ G.T), inv(A) - inv(A) @ G @ inv(C) @ G.T @ inv(A)
    # Three inversions, each with a relative error of about ε times its condition number.
    error = EPS * sum(G.shape) * (cond(A) + _condition(identity, inner) + _condition(A, G @ G.T))
    return Check(left, right, error * (abs(left).max() + abs(inv(A)).max()), equal=True)
