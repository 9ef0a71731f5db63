import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from corectron import RBF, LinearKernel, theory
from corectron.experiments.proofs.models import FeatureKernel

RNG = np.random.default_rng(0)
G = RNG.standard_normal((25, 3)) * (RNG.random((25, 1)) < 0.7)
Z = RNG.standard_normal((25, 2))
MATRIX = FeatureKernel(3)
GRAMS = {
    "no context": ((), G @ G.T),
    "linear": ((Z,), (G @ G.T) * (Z @ Z.T)),
    "more dimensions than rounds": ((np.tile(Z, 20),), 20 * (G @ G.T) * (Z @ Z.T)),
    "RBF": ((Z, RBF(1.0)), (G @ G.T) * np.exp(-((Z[:, None] - Z) ** 2).sum(-1) / 2)),
    "own matrix kernel": (
        (Z, lambda z, other: MATRIX(z, other)),
        np.array([[G[s] @ MATRIX(Z[s], Z[t]) @ G[t] for t in range(25)] for s in range(25)]),
    ),
}


@pytest.mark.parametrize("model", GRAMS)
def test_every_quantity_against_its_definition(model):
    (arguments, K), lam = GRAMS[model], 0.3
    p = theory.potentials(G, lam, *arguments)
    values, vectors = np.linalg.eigh(K)
    lifted = vectors * np.sqrt(values.clip(0))
    A, zeta, total = lam * np.eye(25), np.zeros(25), 0
    for t, g in enumerate(lifted):
        expected = {"mu": g @ np.linalg.solve(A, g), "nu": g @ np.linalg.solve(A, zeta)}
        A, zeta, K_t = A + np.outer(g, g), zeta + g, K[: t + 1, : t + 1]
        total += g @ np.linalg.solve(A, g)
        expected |= {
            "phi": zeta @ np.linalg.solve(A, zeta),
            "elliptical": total,
            "logdet": np.linalg.slogdet(np.eye(t + 1) + K_t / lam)[1],
            "effective_dimension": np.trace(K_t @ np.linalg.inv(K_t + lam * np.eye(t + 1))),
            "operator_norm": np.linalg.norm(K_t, 2),
        }
        assert {name: getattr(p, name)[t] for name in expected} == pytest.approx(expected, abs=1e-9)


def test_the_bounds_on_a_case_worked_by_hand():
    # One mistake g = 2 with λ = 4: A = 8, Φ = E = 1/2, H = log 2, and N² = 4·9 + 1.
    b = theory.bounds(theory.potentials([[2]], 4), [1], norm=3, B=5, suboptimalities=[0.7])
    H = np.log(2)
    assert b.cauchy_schwarz**2 == pytest.approx(37 / 2)
    assert b.elliptical**2 == pytest.approx(37 / 2)
    assert b.template**2 == pytest.approx(37 * H)
    assert b.quadratic**2 == pytest.approx(H * (36 + 5 * b.quadratic + 7))
    assert b.theorem == pytest.approx(5 * H + 6 * np.sqrt(H) + np.sqrt(7 * H))


@pytest.mark.parametrize("arguments", [(), (Z[:3],), (Z[:3], RBF(1.0))])
def test_a_run_without_mistakes(arguments):
    p = theory.potentials(np.zeros((3, 2)), 1.0, *arguments)
    assert not np.any([p.mu, p.nu, p.phi, p.logdet, p.logdet_bound, p.excess])


@pytest.mark.parametrize("kernel", [None, LinearKernel()])
def test_memory_is_linear_in_time_when_the_dimension_is_small(kernel):
    residuals, contexts = np.random.default_rng(1).standard_normal((2, 4000, 2))
    tracemalloc.start()
    theory.potentials(residuals, 1.0, contexts, kernel)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 4000 * 100  # the Gram matrix would take 8 × 4000 × 4000


@given(
    arrays(float, (12, 3), elements=st.floats(-10, 10)),
    arrays(float, 3, elements=st.floats(-1, 1)),
    st.floats(1e-4, 1e4),
)
def test_what_holds_for_any_residuals_at_all(residuals, u, lam):
    p = theory.potentials(residuals, lam)
    b = theory.bounds(p, -residuals @ u, norm=np.linalg.norm(u), B=60)
    allowance = p.rounding * (1 + p.logdet + p.phi)
    assert (p.phi <= p.elliptical + p.excess + allowance).all()
    assert (p.elliptical <= p.logdet + allowance).all()
    assert (p.logdet <= p.logdet_bound + allowance).all()
    assert (abs(b.regret) <= b.certificate + 1e-4).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 1), "residuals"),
        (([[np.nan]], 1), "residuals"),
        ((G, 0), "lam"),
        ((1e150 * G, 1e-100), "too large"),
        ((G, 1, Z[:3]), "contexts has 3 rows"),
        ((G, 1, None, RBF(1.0)), "contexts is missing"),
        ((G, 1, Z, lambda z, other: -z @ other), "positive semidefinite"),
    ],
)
def test_bad_runs(arguments, message):
    with pytest.raises(ValueError, match=message):
        theory.potentials(*arguments)


def test_bad_bounds():
    p = theory.potentials([[1.0]], 1)
    with pytest.raises(ValueError, match="regrets"):
        theory.bounds(p, [1, 2], norm=1, B=1)
    with pytest.raises(ValueError, match="suboptimalities"):
        theory.bounds(p, [1], norm=1, B=1, suboptimalities=[-1])


@pytest.mark.parametrize(("regret", "slip"), [(2, 0), (-2, 0), (0, 2)])
def test_a_b_that_the_run_contradicts_is_refused(regret, slip):
    p, seen = theory.potentials([[1], [2]], 1), {"norm": 1, "suboptimalities": [0, slip]}
    with pytest.raises(ValueError, match=r"B = 1\.99 and round 2 shows a difference of 2"):
        theory.bounds(p, [1, regret], B=1.99, **seen)
    assert theory.bounds(p, [1, regret], B=2 - 1e-15, **seen).regret[-1] == 1 + regret
