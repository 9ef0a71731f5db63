"""The paper's five methods, written to be read beside it.

`CoRectron` is Algorithm 1. It recommends the best action under the weights w = −A⁻¹ζ, sees the
user's action, and adds their difference g to ζ and g gᵀ to A. Here w is the n × p matrix W of the
linear contextual model, so a context z gives the scores W z. For no context, take z = [1].
`actions` is anything with `argmax(scores)`. `KernelCoRectron` is the same algorithm in the kernel
model, and `OGD`, `ONS` and `KONS` are the methods that the experiments compare it with.

Nothing here checks its input or saves work. For real use take `corectron.CoRectron` and the others
in learners/, which are tested and timed against this file.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import brentq

from corectron._support.checks import Array


class CoRectron:
    """Algorithm 1, with A⁻¹ kept by the Sherman–Morrison formula."""

    def __init__(self, n: int, p: int, lam: float) -> None:
        self.A_inv = np.eye(n * p) / lam
        self.zeta = np.zeros(n * p)
        self.W = np.zeros((n, p))

    def learn(self, actions: Any, chosen: Array, z: Array) -> Array:
        recommended = actions.argmax(self.W @ z)
        g = np.outer(recommended - chosen, z).ravel()
        self.A_inv = sherman_morrison(self.A_inv, g)
        self.zeta = self.zeta + g
        self.W = -(self.A_inv @ self.zeta).reshape(self.W.shape)
        return recommended


def sherman_morrison(A_inv: Array, g: Array) -> Array:
    """The inverse of A + g gᵀ."""
    h = A_inv @ g
    return A_inv - np.outer(h, h / (1 + g @ h))


class OGD:
    """Online gradient descent: a step against g, scaled back into a ball."""

    def __init__(self, n: int, p: int, step: float, radius: float = 1.0) -> None:
        self.step, self.radius = step, radius
        self.W = np.zeros((n, p))

    def learn(self, actions: Any, chosen: Array, z: Array) -> Array:
        recommended = actions.argmax(self.W @ z)
        Y = self.W - self.step * np.outer(recommended - chosen, z)
        self.W = Y / max(1.0, float(np.linalg.norm(Y)) / self.radius)
        return recommended


class ONS:
    """The Online Newton Step, which projects onto a ball in the metric of its matrix."""

    def __init__(
        self, n: int, p: int, eps: float, eta: float = 0.1, gamma: float = 0.5, radius: float = 1.0
    ) -> None:
        self.eta, self.gamma, self.radius = eta, gamma, radius
        self.A, self.A_inv = eps * np.eye(n * p), np.eye(n * p) / eps
        self.W = np.zeros((n, p))

    def learn(self, actions: Any, chosen: Array, z: Array) -> Array:
        recommended = actions.argmax(self.W @ z)
        g = self.eta * np.outer(recommended - chosen, z).ravel()
        self.A = self.A + np.outer(g, g)
        self.A_inv = sherman_morrison(self.A_inv, g)
        y = self.W.ravel() - self.A_inv @ g / self.gamma
        self.W = project(y, self.A, self.radius).reshape(self.W.shape)
        return recommended


class KernelModel:
    """w = Σ cₛ k(·, zₛ) gₛ over all rounds. `kernel(z, Z)` is a scalar kernel against rows Z."""

    def __init__(self, n: int, p: int, kernel: Callable[[Array, Array], Array]) -> None:
        self.kernel = kernel
        self.Z, self.G, self.c = np.zeros((0, p)), np.zeros((0, n)), np.zeros(0)

    def scores(self, z: Array) -> Array:
        return (self.c * self.kernel(z, self.Z)) @ self.G

    def learn(self, actions: Any, chosen: Array, z: Array) -> Array:
        recommended = actions.argmax(self.scores(z))
        g = recommended - chosen
        self.Z, self.G = np.vstack([self.Z, z]), np.vstack([self.G, g])
        column = self.kernel(z, self.Z) * (self.G @ g)
        self.update(column[:-1], column[-1])
        return recommended

    def update(self, k: Array, rho: float) -> None:
        """Extend c, given the new g's inner products k with the earlier ones and ρ with itself."""
        raise NotImplementedError


class KernelCoRectron(KernelModel):
    """The paper's Cholesky recursion for c = −(K + λI)⁻¹ 1."""

    def __init__(self, n: int, p: int, kernel: Callable[[Array, Array], Array], lam: float) -> None:
        super().__init__(n, p, kernel)
        self.lam, self.L = lam, np.zeros((0, 0))

    def update(self, k: Array, rho: float) -> None:
        y = solve_triangular(self.L, k, lower=True)
        beta = np.sqrt(rho + self.lam - y @ y)
        self.L = np.block([[self.L, np.zeros((len(y), 1))], [y, beta]])
        half = solve_triangular(self.L, np.ones(len(self.L)), lower=True)
        self.c = -solve_triangular(self.L.T, half)


class KONS(KernelModel):
    """ONS in the kernel model, projecting in the metric of the function space."""

    def __init__(
        self,
        n: int,
        p: int,
        kernel: Callable[[Array, Array], Array],
        eps: float,
        eta: float = 0.1,
        gamma: float = 0.5,
        radius: float = 1.0,
    ) -> None:
        super().__init__(n, p, kernel)
        self.eps, self.eta, self.gamma, self.radius = eps, eta, gamma, radius
        self.K = np.zeros((0, 0))

    def update(self, k: Array, rho: float) -> None:
        self.K = np.block([[self.K, k[:, None]], [k, rho]])
        identity = np.eye(len(self.K))
        B = self.eta**2 * self.K + self.eps * identity
        self.c = np.append(self.c, 0) - self.eta / self.gamma * np.linalg.solve(B, identity[-1])
        if self.c @ self.K @ self.c > self.radius**2 * (1 + 1e-12):
            self.c = self.project(self.c)

    def project(self, y: Array) -> Array:
        """Solve (B + νI) c = B y, with ν such that cᵀKc = radius²."""
        sigma, Q = np.linalg.eigh(self.K)
        b, x = self.eta**2 * sigma + self.eps, Q.T @ y
        nu = root(lambda nu: sigma @ (b * x / (b + nu)) ** 2 - self.radius**2)
        return Q @ (b * x / (b + nu))


def project(y: Array, A: Array, radius: float) -> Array:
    """The point of the ball nearest to y in the metric A."""
    if y @ y <= radius**2 * (1 + 1e-12):  # the last projection may have rounded outwards
        return y
    a, Q = np.linalg.eigh(A)
    ax = a * (Q.T @ y)
    nu = root(lambda nu: np.linalg.norm(ax / (a + nu)) - radius)
    return Q @ (ax / (a + nu))


def root(decreasing: Callable[[float], Any]) -> float:
    """Where a decreasing function, positive at 0, crosses zero."""
    high = 1.0
    while decreasing(high) > 0:
        high *= 2
    return brentq(decreasing, 0, high, xtol=1e-15, maxiter=500)
