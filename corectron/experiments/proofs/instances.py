"""Small seeded runs of CoRectron, most of them awkward on purpose, and what they leave behind."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from corectron import CoRectron, theory
from corectron._support.checks import Array, whole
from corectron.actions import Candidates
from corectron.experiments.progress import bar
from corectron.experiments.proofs.models import MODELS, Model, P
from corectron.experiments.runs import Stream, play

FAMILIES = (
    "generic",
    "ties",
    "zero residuals",
    "repeated residuals",
    "rank deficient",
    "tiny λ",
    "huge λ",
    "adversary",
)
USERS = ("optimal", "noisy", "adversarial")


@dataclass(frozen=True, eq=False)
class Record:
    """What an observer who knows u writes down. `scores` is kept to be checked, never trusted."""

    family: str
    lam: float
    residuals: Array
    contexts: Array | None
    regrets: Array
    suboptimalities: Array
    norm: float
    B: float
    model: Model | None = None
    scores: Array | None = None
    diameter: float | None = None  # X, where it was fixed in advance

    @cached_property
    def kernel(self) -> Any:
        return self.model.kernel() if self.model and not self.model.dimension else None

    @cached_property
    def potentials(self) -> theory.Potentials:
        return theory.potentials(self.residuals, self.lam, self.contexts, self.kernel)

    @cached_property
    def bounds(self) -> theory.Bounds:
        known = {"norm": self.norm, "B": self.B}
        return theory.bounds(
            self.potentials, self.regrets, suboptimalities=self.suboptimalities, **known
        )

    @property
    def gram(self) -> Array:
        """The T × T matrix K, straight from its definition."""
        g, Z = self.residuals, self.contexts
        if Z is None:
            return g @ g.T
        K = np.array([self.kernel.against(z, Z) for z in Z]) if self.kernel else Z @ Z.T
        return K * (g @ g.T) if K.ndim == 2 else np.einsum("si,stij,tj->st", g, K, g)


class Backwards(Candidates):
    """A broken oracle, for the negative controls."""

    def _best(self, scores: Array) -> Array:
        return super()._best(-scores)


def adversary(scores: Array, wish: Array, spare: Array) -> Array:
    """Two opposite actions that the learner can barely tell apart, and the user can.

    The user, maximising `wish`, takes the first, and the learner just prefers the second. The
    random vector `spare` supplies a direction where the scores are zero, or exactly right.
    """

    def unit(v: Array) -> Array:
        return v / (np.linalg.norm(v) or 1)

    towards, x = unit(scores if scores.any() else spare), unit(wish) + 1e-7 * spare
    for _ in range(2):
        x = unit(x - (x @ towards) * towards)
    return np.outer([0.5, -0.5], x - 1e-9 * towards)


def instance(
    family: str,
    model: str,
    seed: int,
    horizon: int,
    user: str = "optimal",
    *,
    n: int = 4,
    lam: float | None = None,
    scale: float = 1.0,
    sloppy: float = 0.0,
    thin: float = 1.0,
) -> Record:
    """Play one run on sets of diameter at most `scale`.

    With probability `sloppy`, a round's oracle returns the worst action. The sets are squeezed by
    the factor `thin` in the one direction that the user cares about.
    """
    if family not in FAMILIES or user not in USERS:
        raise ValueError(f"family must be in {FAMILIES} and user in {USERS}")
    horizon, shape = whole(horizon, "horizon"), Model(model, whole(n, "n", least=2))
    rng = np.random.default_rng([seed, FAMILIES.index(family), MODELS.index(model)])

    def draw(*size: int) -> Array:
        if family == "ties":
            return rng.integers(-1, 2, size).astype(float)
        return rng.uniform(-1, 1, size)

    contexts, sets = draw(horizon, P) / 2, draw(horizon, 6, n) / (2 * np.sqrt(n))
    if family == "zero residuals":
        trivial = rng.random(horizon) < 0.7
        sets[trivial] = sets[trivial, :1]
    elif family == "repeated residuals":
        again = rng.integers(min(5, horizon), size=horizon)
        contexts, sets = contexts[again], sets[again]
    elif family == "rank deficient":
        plane = np.linalg.qr(draw(n, 2))[0]
        contexts, sets = contexts[:, [0, 0]], sets @ plane @ plane.T
    utilities, norm = shape.utilities(contexts, draw)
    lam = lam or {"tiny λ": 1e-8, "huge λ": 1e8}.get(family, 10 ** rng.uniform(-2, 1))
    learner, seen = shape.learner(lam), None if model == "no context" else contexts

    residuals, scores, gaps = np.zeros((horizon, n)), np.zeros((horizon, n)), np.zeros((horizon, 2))
    for t, (X, u) in enumerate(zip(sets, utilities, strict=True)):
        z = None if seen is None else seen[t]
        scores[t], wish = learner.scores(z), u
        if user == "noisy":
            wish = u + 0.5 * np.linalg.norm(u) * rng.standard_normal(n)
        elif user == "adversarial" and t < 0.75 * horizon and scores[t] @ u > 0:
            wish = -u
        X = scale * (adversary(scores[t], wish, X[0]) if family == "adversary" else X)
        if thin != 1 and u.any():
            X = X - (1 - thin) * np.outer(X @ u, u / (u @ u))
        values, chosen = X @ u, (X @ wish).argmax()
        if sloppy and rng.random() < sloppy:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                recommended = learner.learn(Backwards(X), X[chosen], z)
        else:
            recommended = learner.learn(X, X[chosen], z)
        residuals[t] = recommended - X[chosen]
        gaps[t] = values.max() - values[chosen], values.max() - values.min()
    regrets = -np.einsum("ti,ti->t", utilities, residuals)
    return Record(
        family, lam, residuals, seen, regrets, gaps[:, 0], norm, gaps[:, 1].max(), shape, scores
    )


def instances(
    seeds: int,
    horizon: int,
    users: Sequence[str] = USERS,
    models: Sequence[str] = MODELS,
    first_seed: int = 0,
    **options: Any,
) -> list[Record]:
    """Every family, in every model, for every user and seed."""
    drawn = range(first_seed, first_seed + whole(seeds, "seeds"))
    grid, runs = list(product(FAMILIES, models, users, drawn)), []
    with bar(len(grid)) as progress:
        for family, model, user, seed in grid:
            runs.append(instance(family, model, seed, horizon, user, **options))
            progress.update()
    return runs


def watch(rounds: Stream, lam: float) -> Record:
    """Play CoRectron-L on a stream of the paper's linear scenario, where ‖u‖ = B = 1."""
    learner = CoRectron(rounds.actions.n, rounds.contexts.shape[1], lam=lam)
    recommended, _ = play(learner, rounds)
    return Record(
        "the paper's scenario",
        lam,
        recommended - rounds.chosen,
        rounds.contexts,
        rounds.regrets(recommended),
        rounds.suboptimalities(),
        norm=1.0,
        B=1.0,
    )
