"""The strong rivals that are not among the package's learners. The page `rivals` explains each."""

from abc import ABC, abstractmethod
from math import pi, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import daxpy, ddot, dsymv, dsyr
from scipy.special import erfcx, expit

from corectron._support import memory
from corectron._support.checks import Array, integer, positive, vector
from corectron.actions import ActionSet, Candidates, TopM, as_action_set
from corectron.learners.signs import clipped, trimmed


class Rival(ABC):
    """Advises the best action under the scores W z. The rows of W make up the d weights w."""

    def __init__(self, n: int, p: int, matrices: int) -> None:
        """`matrices` says how many d × d arrays the method is about to allocate."""
        self.n, self.p, self.d = integer(n, "n"), integer(p, "p"), n * p
        memory.require(matrices * self.d**2 + self.d, f"dimension {self.d:,} (n × p)")
        self.w = np.zeros(self.d)

    def scores(self, context: ArrayLike) -> Array:
        return self.w.reshape(self.n, self.p).dot(vector(context, self.p, "context"))

    def learn(self, actions: Any, chosen: ArrayLike, context: ArrayLike) -> Array:
        """Play one round, and return what was advised before `chosen` was seen."""
        offer, z = as_action_set(actions, self.n), vector(context, self.p, "context")
        x = vector(chosen, self.n, "chosen")
        advice = offer._best(clipped(self.scores(z), offer.signs))
        if advice.tobytes() != x.tobytes() and not offer.contains(x):
            raise ValueError(offer._not_a_member(x))
        self._update(offer, advice, x, z)
        return advice

    @abstractmethod
    def _update(self, offer: ActionSet, advice: Array, chosen: Array, z: Array) -> None:
        """Learn from a round, or refuse its set with a ValueError before anything changes."""


class Logistic(Rival):
    """For each item, a logistic regression of whether it is taken, fitted by AdaGrad."""

    def __init__(self, n: int, p: int, rate: float) -> None:
        super().__init__(n, p, matrices=0)
        self.rate = positive(rate, "rate")
        self._squares = np.full(self.d, 1e-12)  # the sum of each weight's squared gradients

    def _update(self, offer: ActionSet, advice: Array, chosen: Array, z: Array) -> None:
        if not _takes_or_leaves(offer, advice, chosen):
            raise ValueError("the logistic regression needs actions that take or leave each item")
        gradient = _lifted(expit(self.scores(z)) - (chosen > 0), z)
        self._squares += gradient**2
        self.w -= self.rate * gradient / np.sqrt(self._squares)


def _takes_or_leaves(offer: ActionSet, advice: Array, chosen: Array) -> bool:
    """Whether all the actions that we can see hold only 0 and one positive number."""
    if isinstance(offer, TopM):
        return True
    seen = offer._rows if isinstance(offer, Candidates) else np.array([advice, chosen])
    return bool(seen.min() >= 0 and np.allclose(seen[seen > 0], seen.max()))


class Gaussian(Rival):
    """A normal belief about the preference u, with the mean w, conditioned on every choice.

    `noise` is the standard deviation of the error that it allows for in each comparison.
    """

    def __init__(self, n: int, p: int, noise: float) -> None:
        super().__init__(n, p, matrices=1)
        self.noise = positive(noise, "noise")
        self._Sigma = np.eye(self.d, order="F") / self.d  # only its upper triangle is kept up

    def _update(self, offer: ActionSet, advice: Array, chosen: Array, z: Array) -> None:
        if isinstance(offer, TopM):  # each item that was taken beats each that was left
            items, taken = np.eye(self.n), chosen > 0
            facts = items[taken, None] - items[~taken]
        elif isinstance(offer, Candidates):  # the chosen row beats each other row
            facts = chosen - offer._rows
        else:
            raise ValueError("the Gaussian belief needs TopM, or an array of actions")
        for a in _lifted(facts, z).reshape(-1, self.d):
            self.condition(a)

    def condition(self, a: Array) -> None:
        """Take the mean and the covariance that the belief has, given that ⟨a, u⟩ + error > 0."""
        Sigma_a = dsymv(1.0, self._Sigma, a)
        s = sqrt(max(ddot(a, Sigma_a), 0.0) + self.noise**2)
        t = ddot(a, self.w) / s
        if t > 9:  # the fact was so sure that its update would be lost in rounding
            return
        h = sqrt(2 / pi) / float(erfcx(-t / sqrt(2)))  # the normal density over its integral
        self.w = daxpy(Sigma_a, self.w, self.d, h / s)  # adds that multiple of Σa to w
        self._Sigma = dsyr(-h * (h + t) / s**2, Sigma_a, a=self._Sigma, overwrite_a=True)


class Revocable(Rival):
    """The revocable metric of Gupta et al. (2026), whose guarantee is for κ = 1/8.

    P is the inverse of I + Σ γ v vᵀ. The sum has a term for each past mistake, until the distance
    φ that w has since moved along its v reaches its half-width h.
    """

    def __init__(self, n: int, p: int, kappa: float) -> None:
        super().__init__(n, p, matrices=2)
        self.kappa, self.alpha = positive(kappa, "kappa"), 1 / (3 * sqrt(self.d))
        self.P, self.terms = np.eye(self.d), 0
        self._store = np.zeros((16, 3 + self.d))  # a row (γ, h, φ, v) for each term, and spares

    def _update(self, offer: ActionSet, advice: Array, chosen: Array, z: Array) -> None:
        if offer.same(advice, chosen):
            return
        residual = advice - chosen
        if offer.signs is not None:
            residual = trimmed(residual, self.scores(z), offer.signs)
        g = _lifted(residual, z)
        if length := sqrt(g @ g):
            self.step(-g / length)

    def step(self, v: Array) -> None:
        """Move w along P v, in pieces that end where a term is dropped. Then give v a term."""
        live, P, left = self._store[: self.terms], self.P, self.alpha
        (gamma, h, phi), V = live[:, :3].T, live[:, 3:]
        while left > 0:
            q = P @ v
            beta = V @ q  # how fast each φ moves
            room = (h - np.sign(beta) * phi) / (abs(beta) + 1e-100)
            piece = room.min(initial=left)
            self.w += piece * q
            phi += piece * beta
            left -= piece
            for i in np.flatnonzero(room <= piece):
                y, h[i] = P @ V[i], np.inf  # dropped for good
                P += np.outer(y, y / (1 / gamma[i] - V[i] @ y))
        q = P @ v
        if (s2 := v @ q) > 1e-10:  # below this, rounding would take over
            if self.terms == len(self._store):
                self._store = np.vstack([self._store, np.zeros_like(self._store)])
            self._store[self.terms] = np.append([self.kappa / s2, 4 * self.alpha * s2, 0], v)
            self.terms += 1
            P -= np.outer(q, q / (s2 / self.kappa + s2))


def _lifted(x: Array, z: Array) -> Array:
    """The outer product of x and z, as one flat vector."""
    return x.reshape(-1, 1).dot(z[None]).ravel()  # np.outer, at a third of its cost
