"""The kernel form and the second-order perceptron, which must both give CoRectron's scores."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from corectron import CoRectron
from corectron._support.checks import Array, integer
from corectron.experiments.proofs.checks import Check
from corectron.theory import EPS


def features(run: Any) -> Array:
    """Ψ(z) in every round, with K(z, z′) = Ψ(z)ᵀΨ(z′)."""
    if run.model.name == "matrix kernel":
        return run.kernel.features(run.contexts)
    padded = np.column_stack([run.contexts, np.full(len(run.contexts), run.kernel.offset**0.5)])
    return np.array([np.kron(np.kron(z, z)[:, None], np.eye(run.model.n)) for z in padded])


def primal_scores(run: Any) -> Array:
    """Algorithm 1 on the lifted residuals Ψ(z) g."""
    Psi, scores = features(run), []
    A, zeta = run.lam * np.eye(Psi.shape[1]), np.zeros(Psi.shape[1])
    for lift, residual in zip(Psi, run.residuals, strict=True):
        scores.append(lift.T @ -np.linalg.solve(A, zeta))
        g = lift @ residual
        A, zeta = A + np.outer(g, g), zeta + g
    return np.array(scores)


def cholesky_scores(run: Any) -> Array:
    """The paper's recursion, which sees the kernel only."""
    K, G, Z = run.gram, run.residuals, run.contexts
    L, scores = np.zeros_like(K), np.zeros_like(G)
    L[0, 0] = np.sqrt(K[0, 0] + run.lam)
    for t in range(1, len(K)):
        c = cho_solve((L[:t, :t], True), np.ones(t))
        values = run.kernel.against(Z[t], Z[:t])
        terms = (
            values[:, None] * G[:t] if values.ndim == 1 else np.einsum("sij,sj->si", values, G[:t])
        )
        scores[t] = -c @ terms
        y = L[t, :t] = solve_triangular(L[:t, :t], K[t, :t], lower=True)
        L[t, t] = np.sqrt(K[t, t] + run.lam - y @ y)
    return scores


def kernel_form(run: Any) -> Check:
    """The recursion's scores and the learner's own both equal those of Algorithm 1."""
    p = run.potentials
    # The weights' error in the norm of A, times the most that a score can magnify it.
    tolerance = p.rounding * np.sqrt((1 + p.phi) / run.lam)
    dual = np.array([cholesky_scores(run), run.scores])
    return Check(dual, primal_scores(run), tolerance[:, None], equal=True)


class Labelled(NamedTuple):
    """Inputs to classify, with labels of ±1."""

    family: str
    inputs: Array
    labels: Array
    lam: float


def labelled(d: int, horizon: int, seeds: int, first_seed: int = 0) -> list[Labelled]:
    """Six kinds of classification problem for each seed."""
    cases = []
    for seed in range(first_seed, first_seed + integer(seeds, "seeds")):
        rng = np.random.default_rng(seed)
        Z, u = (
            rng.standard_normal((integer(horizon, "horizon"), integer(d, "d"))),
            rng.normal(size=d),
        )
        flips = np.where(rng.random(horizon) < 0.2, -1, 1)
        for family, inputs, noise, lam in [
            ("separable", Z, 1, 1.0),
            ("noisy labels", Z, flips, 1.0),
            ("ties and zeros", np.trunc(Z), flips, 1.0),
            ("repeated inputs", Z[np.arange(horizon) % 3], flips, 1.0),
            ("tiny λ", Z, flips, 1e-8),
            ("huge λ", Z, flips, 1e8),
        ]:
            cases.append(Labelled(family, inputs, np.where(inputs @ u >= 0, 1, -1) * noise, lam))
    return cases


def perceptron(case: Labelled, second_order: bool = True) -> Check:
    """CoRectron's score of each input equals 1 + μ times the perceptron's.

    Both learn from CoRectron's mistakes, so that a tie cannot part them. The classical perceptron,
    which `second_order=False` gives, serves as a control.
    """
    _, inputs, labels, lam = case
    d = inputs.shape[1]
    learner, A, v, rows = CoRectron(d, lam=lam), lam * np.eye(d), np.zeros(d), []
    for t, (z, y) in enumerate(zip(inputs, labels, strict=True)):
        with_input = A + np.outer(z, z)
        score = v @ np.linalg.solve(with_input if second_order else A, z)
        mu, phi = z @ np.linalg.solve(A, z), v @ np.linalg.solve(A, v)
        tolerance = EPS * (t + d) * np.trace(with_input) / lam * np.sqrt(mu * (1 + phi))
        rows.append((learner.scores() @ z, score * (1 + mu), tolerance))
        chosen = y * z / 2
        if (learner.learn([-z / 2, z / 2], chosen) != chosen).any():
            v = v + y * z
            if second_order:
                A = with_input
    ours, theirs, tolerances = np.array(rows).T
    return Check(ours, theirs, tolerances, equal=True)
