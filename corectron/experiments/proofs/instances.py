"""Small seeded runs of CoRectron, most of them awkward on purpose, and their records."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from corectron import CoRectron, theory
from corectron._support.checks import Array, integer
from corectron.actions import Candidates
from corectron.experiments.proofs.models import MODELS, Model, P
from corectron.experiments.running.progress import counted
from corectron.experiments.runs import Stream, play
from corectron.experiments.scenarios import near_tie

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
    """One run, as recorded by an observer who knows u.

    The potentials and bounds are computed from the residuals alone. The learner's own `scores` are
    kept only so that they can be checked.
    """

    family: str
    lam: float
    residuals: Array
    contexts: Array | None
    regrets: Array
    suboptimalities: Array
    norm: float  # of u
    B: float
    model: Model | None = None
    scores: Array | None = None
    diameter: float | None = None  # X, where it was fixed in advance

    @cached_property
    def kernel(self) -> Any:
        """The learner's kernel, or None if it has none."""
        if self.model is None or self.model.dimension is not None:
            return None
        return self.model.kernel()

    @cached_property
    def potentials(self) -> theory.Potentials:
        return theory.potentials(self.residuals, self.lam, self.contexts, self.kernel)

    @cached_property
    def bounds(self) -> theory.Bounds:
        return theory.bounds(
            self.potentials,
            self.regrets,
            norm=self.norm,
            B=self.B,
            suboptimalities=self.suboptimalities,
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
    """A faulty oracle for the controls: it returns the action of lowest score."""

    def _best(self, scores: Array) -> Array:
        return super()._best(-scores)


def _contexts_and_sets(
    family: str, horizon: int, n: int, rng: np.random.Generator, draw: Callable[..., Array]
) -> tuple[Array, Array]:
    """A context and six actions for every round, as awkward as the family asks."""
    contexts, sets = draw(horizon, P) / 2, draw(horizon, 6, n) / (2 * np.sqrt(n))
    if family == "zero residuals":
        one_action = rng.random(horizon) < 0.7
        sets[one_action] = sets[one_action, :1]
    elif family == "repeated residuals":
        again = rng.integers(min(5, horizon), size=horizon)
        contexts, sets = contexts[again], sets[again]
    elif family == "rank deficient":
        plane = np.linalg.qr(draw(n, 2))[0]
        contexts, sets = contexts[:, [0, 0]], sets @ plane @ plane.T
    return contexts, sets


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
    horizon, setting = integer(horizon, "horizon"), Model(model, integer(n, "n", least=2))
    rng = np.random.default_rng([seed, FAMILIES.index(family), MODELS.index(model)])

    def draw(*size: int) -> Array:
        if family == "ties":
            return rng.integers(-1, 2, size).astype(float)
        return rng.uniform(-1, 1, size)

    contexts, sets = _contexts_and_sets(family, horizon, n, rng, draw)
    utilities, norm = setting.utilities(contexts, draw)
    if lam is None:
        lam = {"tiny λ": 1e-8, "huge λ": 1e8}.get(family, 10 ** rng.uniform(-2, 1))
    learner = setting.learner(lam)
    given_contexts = None if model == "no context" else contexts

    residuals, scores = np.zeros((horizon, n)), np.zeros((horizon, n))
    shortfalls, B = np.zeros(horizon), 0.0
    for t, (actions, u) in enumerate(zip(sets, utilities, strict=True)):
        z = None if given_contexts is None else given_contexts[t]
        scores[t] = learner.scores(z)
        wish = u  # what the user maximises in this round
        if user == "noisy":
            wish = u + 0.5 * np.linalg.norm(u) * rng.standard_normal(n)
        elif user == "adversarial" and t < 0.75 * horizon and scores[t] @ u > 0:
            wish = -u
        if family == "adversary":
            actions = near_tie(scores[t], wish, actions[0])
        actions = scale * actions
        if thin != 1 and u.any():
            actions = actions - (1 - thin) * np.outer(actions @ u, u / (u @ u))
        values, chosen = actions @ u, (actions @ wish).argmax()
        if sloppy and rng.random() < sloppy:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                recommended = learner.learn(Backwards(actions), actions[chosen], z)
        else:
            recommended = learner.learn(actions, actions[chosen], z)
        residuals[t] = recommended - actions[chosen]
        best = values.max()
        shortfalls[t], B = best - values[chosen], max(B, best - values.min())
    regrets = -np.einsum("ti,ti->t", utilities, residuals)
    return Record(
        family, lam, residuals, given_contexts, regrets, shortfalls, norm, B, setting, scores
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
    seed_range = range(first_seed, first_seed + integer(seeds, "seeds"))
    grid = list(product(FAMILIES, models, users, seed_range))
    return [
        instance(family, model, seed, horizon, user, **options)
        for family, model, user, seed in counted(grid)
    ]


def duel(horizon: int, seed: int) -> Record:
    """In the plane and with λ = 1, an adversary picks the offers and also plays the user."""
    return instance("adversary", "no context", seed, horizon, "adversarial", n=2, lam=1.0)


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
