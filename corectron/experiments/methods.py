"""How a method's name and a coefficient c become a learner. Larger c is more cautious."""

from collections.abc import Callable
from math import sqrt
from typing import Any

from corectron import (
    KONS,
    OGD,
    ONS,
    RBF,
    Averaged,
    CoRectron,
    FourierCoRectron,
    KernelCoRectron,
    LightONS,
    MetaGrad,
    Rehearsed,
    VariableMetric,
)
from corectron.experiments.guard import Guarded
from corectron.experiments.rivals import Gaussian, Logistic, Revocable
from corectron.experiments.scenarios import Scenario
from corectron.experiments.variants import LiteralKONS, WithIntercept
from corectron.learners.base import Learner


def _ridge(s: Scenario, c: float) -> float:
    """The paper's reference λ = B²d and ε = d / 4γ² both equal d = n·p."""
    return c * s.n * s.p


def _rbf(s: Scenario) -> RBF:
    bandwidth = getattr(s, "bandwidth", None)  # a reader's scenario need not have one
    if bandwidth is None:
        raise ValueError("a kernel method needs a scenario with a bandwidth")
    return RBF(bandwidth)


def _fourier(s: Scenario, c: float, features: int) -> Learner:
    # With the stream's own seed, the features would repeat the draws of the true centres.
    bandwidth, seed = _rbf(s).bandwidth, 2**32
    return FourierCoRectron(
        s.n, s.p, bandwidth=bandwidth, features=features, lam=_ridge(s, c), seed=seed
    )


def _guarded(rule: str, s: Scenario, c: float) -> Guarded:
    return Guarded(METHODS[rule](s, c), s.n, s.p, lam=1, kappa=1)


METHODS: dict[str, Callable[[Scenario, float], Any]] = {
    "corectron-l": lambda s, c: CoRectron(s.n, s.p, lam=_ridge(s, c)),
    "corectron-k": lambda s, c: KernelCoRectron(s.n, _rbf(s), lam=_ridge(s, c)),
    "ons": lambda s, c: ONS(s.n, s.p, eps=_ridge(s, c)),
    "kons": lambda s, c: KONS(s.n, _rbf(s), eps=_ridge(s, c)),
    "ogd": lambda s, c: OGD(s.n, s.p, step=2 / sqrt(s.horizon) / c),
    # Variants that put the paper's remarks to the test.
    "ons-dense": lambda s, c: ONS(s.n, s.p, eps=_ridge(s, c), solver="dense"),
    # With ε = η²λ its matrix is a multiple of CoRectron's, and no step can reach this radius.
    "ons-unbounded": lambda s, c: ONS(s.n, s.p, eps=0.1**2 * _ridge(s, c), radius=1e100),
    # Shorter steps than those of the paper's γ = 0.5.
    "ons-gamma-5": lambda s, c: ONS(s.n, s.p, eps=_ridge(s, c), gamma=5),
    "ons-gamma-50": lambda s, c: ONS(s.n, s.p, eps=_ridge(s, c), gamma=50),
    "ons-gamma-500": lambda s, c: ONS(s.n, s.p, eps=_ridge(s, c), gamma=500),
    "corectron-affine": lambda s, c: WithIntercept(s.n, s.p + 1, lam=_ridge(s, c)),
    "kons-literal": lambda s, c: LiteralKONS(s.n, _rbf(s), eps=_ridge(s, c)),
    # Beyond the paper.
    "lightons": lambda s, c: LightONS(s.n, s.p, eps=_ridge(s, c)),
    "metagrad": lambda s, c: MetaGrad(s.n, s.p, eps=_ridge(s, c), horizon=s.horizon),
    "variable-metric": lambda s, c: VariableMetric(s.n, s.p, tau=c),  # c is τ itself
    "averaged-l": lambda s, c: Averaged(METHODS["corectron-l"](s, c)),
    "averaged-k": lambda s, c: Averaged(METHODS["corectron-k"](s, c)),
    "fourier-50": lambda s, c: _fourier(s, c, 50),
    "fourier-100": lambda s, c: _fourier(s, c, 100),
    "rehearsed-l": lambda s, c: Rehearsed(METHODS["corectron-l"](s, c), repeats=200),
    "gaussian": lambda s, c: Gaussian(s.n, s.p, noise=c),
    "revocable": lambda s, c: Revocable(s.n, s.p, kappa=c),
    "logistic": lambda s, c: Logistic(s.n, s.p, rate=c),
    "guarded-gaussian": lambda s, c: _guarded("gaussian", s, c),
    "guarded-variable-metric": lambda s, c: _guarded("variable-metric", s, c),
    "guarded-averaged": lambda s, c: _guarded("averaged-l", s, c),
    "guarded-revocable": lambda s, c: _guarded("revocable", s, c),
}
# The ones that a reader is told of. The rest are variants, each of which serves one page.
RIVALS = (
    *("corectron-l", "corectron-k", "ons", "kons", "ogd", "lightons", "metagrad"),
    *("variable-metric", "averaged-l", "averaged-k", "rehearsed-l"),
    *("gaussian", "revocable", "logistic"),
)
PACKAGED = tuple(METHODS)  # a reader may add entries, whose runs are never cached
