"""The paper's inequalities, on instances that hypothesis picks."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron.experiments.proofs import statements
from corectron.experiments.proofs.checks import Check, confirm, refute, verify
from corectron.experiments.proofs.corollary import C, corollary, logdet_step, needed_constant
from corectron.experiments.proofs.instances import FAMILIES, USERS, duel, instance
from corectron.experiments.proofs.models import MODELS, Model

FOR_ANY_ORACLE = (
    statements.potential_identity,
    statements.leverage_identity,
    statements.elliptical_lemma,
    statements.logdet_identity,
    statements.self_bounding,
    statements.effective_dimension_bound,
    statements.certificate,
)
FOR_AN_EXACT_ORACLE = (
    statements.sign_condition,
    statements.potential_inequality,
    statements.chain,
    statements.closed_form,
    statements.regret_bound,
)
CASES = st.tuples(
    st.sampled_from(FAMILIES),
    st.sampled_from(MODELS),
    st.integers(0, 2**32),
    st.integers(1, 60),
    st.sampled_from(USERS),
)


@given(CASES, st.integers(2, 6), st.none() | st.floats(1e-6, 1e6), st.sampled_from([0, 0, 0.3]))
def test_the_lemmas_and_theorems(case, n, lam, sloppy):
    run = instance(*case, n=n, lam=lam, sloppy=sloppy)
    applicable = FOR_ANY_ORACLE + (() if sloppy else FOR_AN_EXACT_ORACLE)
    assert [statement.__name__ for statement in applicable if not statement(run).holds] == []


@given(CASES, st.floats(1e-3, 1e3))
def test_the_corollary(case, B):
    d = Model(case[1], 4).dimension
    run = instance(*case, scale=B, lam=B**2 * d if d else 1.0)
    assert run.B <= B * (1 + 1e-12)
    assert corollary(replace(run, B=B)).holds


@given(CASES, st.floats(1e-3, 1e2), st.floats(1e-6, 1))
def test_the_corollary_where_gaps_are_below_the_diameter(case, X, thin):
    B, d = thin * X, Model(case[1], 4).dimension
    run = instance(*case, scale=X, thin=thin, lam=B**2 * d if d else 1.0)
    assert run.B <= B * (1 + 1e-6)
    run = replace(run, B=B, diameter=X)
    assert logdet_step(run).holds
    assert corollary(run).holds


def test_the_step_to_the_logarithm_needs_the_diameter():
    run = instance("generic", "no context", 0, 30, "noisy", thin=1e-6, lam=4e-12)
    assert logdet_step(replace(run, B=1e-6, diameter=1.0)).holds
    assert not logdet_step(replace(run, B=1e-6)).holds


def test_the_constant_suffices_and_the_printed_constants_follow_from_it():
    a = np.append(np.linspace(0, 10, 100_001), np.geomspace(10, 1e300))
    assert 1.542 < needed_constant(a).max() < C
    gap = C * np.log(2 + a) - 1 - np.log1p(a)
    assert a[gap.argmin()] == pytest.approx((2 - C) / (C - 1), abs=1e-4)
    assert gap.min() == pytest.approx(C * np.log(C) - (C - 1) * np.log(C - 1) - 1)
    exact = [2 * C + np.sqrt(2 * C / np.log(2)), np.sqrt(4 * C), 2 * C, np.sqrt(6 * C)]
    assert (np.ceil(10 * np.array(exact)) / 10).tolist() == [5.2, 2.5, 3.1, 3.1]


@pytest.mark.parametrize("model", MODELS)
def test_the_stated_norm_really_bounds_the_preference(model):
    # Σr² = ‖G*u‖² ≤ ‖K‖ ‖u‖², and the adversary makes Cauchy–Schwarz nearly exact.
    run = instance("adversary", model, 0, 150)
    assert run.regrets @ run.regrets <= run.potentials.operator_norm[-1] * run.norm**2
    assert run.bounds.regret[-1] > 0.7 * run.bounds.cauchy_schwarz[-1]


def test_the_families_are_as_awkward_as_they_claim():
    def residuals(family):
        return instance(family, "no context", 0, 100, "noisy").residuals

    assert np.linalg.matrix_rank(residuals("rank deficient")) == 2
    assert np.linalg.matrix_rank(residuals("generic")) == 4
    repeated = residuals("repeated residuals")
    repeated = repeated[repeated.any(axis=1)]
    assert len(np.unique(repeated, axis=0)) < len(repeated)
    assert residuals("adversary").any(axis=1).all()


def test_the_optimal_users_bound_is_the_theorem_until_the_user_errs():
    honest, misled = instance("adversary", "linear", 0, 50), duel(400, 0)
    assert statements.optimal_users_bound(honest).right == pytest.approx(honest.bounds.theorem)
    assert statements.regret_bound(misled).holds
    assert not statements.optimal_users_bound(misled).holds


def test_a_check_can_fail():
    assert Check(1.0, 1.0, 0.0, equal=True).holds
    assert Check(0.0, 1.0, 0.0).holds
    for check in (Check(1.1, 1.0, 0.05), Check(0, 1, 0.5, equal=True), Check(np.nan, 1.0, 1.0)):
        assert not check.holds
    good, bad = (instance("generic", "linear", 0, 40, sloppy=sloppy) for sloppy in (0, 1))
    for require in (confirm, verify):
        with pytest.raises(AssertionError, match="fails in 1 of 2"):
            require(statements.sign_condition, [good, bad])
    with pytest.raises(AssertionError, match="too weak"):
        refute(statements.sign_condition, [good])


def test_a_check_is_reported_under_the_name_given(capsys):
    good, bad = (instance("generic", "linear", 0, 40, sloppy=sloppy) for sloppy in (0, 1))
    confirm(statements.sign_condition, [good])
    verify(statements.sign_condition, [good], "the lemma")
    verify(statements.sign_condition, [good, good], "Lemma 1")
    refute(statements.sign_condition, [good, bad])
    assert capsys.readouterr().out.splitlines() == [
        "The lemma holds in this case.",
        "Lemma 1 holds in all 2 cases.",
        "sign_condition fails in 1 of 2 cases, as it should.",
    ]
