"""Every rule of the scorecard can fail. Its cells run here on made-up measurements."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from corectron.experiments.proofs import corollary, equivalences, statements, woodbury
from corectron.experiments.proofs.checks import Check
from corectron.experiments.running import tuning
from corectron.experiments.running.sweep import as_table
from corectron.experiments.studies import audit, cost, operations
from corectron.experiments.studies.verdicts import FAILS, HOLDS, NOT_JUDGED, SLIP
from corectron.pages import notebooks

pytestmark = pytest.mark.slow
CELLS = [c.source for c in notebooks.read(notebooks.find("scorecard")).cells]
SECTIONS = {
    "theory": "# The theory",
    "costs": "# The cost",
    "on_linear": "# The linear scenario",
    "on_kernels": "# The kernel scenarios",
    "with_noise": "# Suboptimal users",
    "times": "# Running time",
}


def claims(section, **values):
    """The claims at the paper's sizes, but for `values`."""
    namespace = {}
    values = {"timed_horizon": 10_000, "timed_seeds": 10} | values
    starts = ("horizon: int", "from collections", "# How a claim", SECTIONS[section] + ":")
    for source in CELLS:
        if source.startswith(starts):
            exec(source, namespace)
            namespace |= values
    return namespace[section]


def verdicts(section, **values):
    return {claim.title: claim.verdict.word for claim in claims(section, **values)}


def as_claimed(s):
    """What a run would give if all that the paper says were true."""
    weak = s.c < {"ons": 0.1, "lightons": 0.1, "kons": 0.1, "ogd": 1}.get(s.method, 0)
    regret = {"corectron-l": 6 if s.c == 0.001 else 12, "corectron-k": 2, "kons": 2.5}
    seconds = {"ogd": 1, "corectron-l": 4}.get(s.method, 8)
    return {
        "regret": regret.get(s.method, 15) * (1 + 9 * weak) * (1 - s.level / 2),
        "seconds": seconds * (1 + weak),
        "projections": 100 * weak,
        "suboptimality": 0,
    }


@cache
def made_up(settings):
    runs = as_table({s: as_claimed(s) for s in settings})
    noise = np.random.default_rng(0).normal(1, 0.01, (len(runs), 2))
    runs[["regret", "seconds"]] *= noise
    return runs


@pytest.fixture
def distort(monkeypatch):
    """Multiply a column by a factor in the made-up runs that match a query."""

    def install(where="seed < 0", column="regret", factor=1):
        def measure(settings, *_, **__):
            runs = made_up(tuple(settings)).copy()
            runs.loc[runs.eval(where), column] *= factor
            return runs

        for module, name in ((audit, "sweep"), (audit, "race"), (tuning, "sweep")):
            monkeypatch.setattr(module, name, measure)

    return install


OURS, OURS_K = "method == 'corectron-l'", "method == 'corectron-k'"
ONS, KONS, OGD = (f"method == '{method}'" for method in ("ons", "kons", "ogd"))
COUNTEREXAMPLES = {
    "on_linear": {
        "CoRectron has less regret than ONS": (OURS, "regret", 3),
        "CoRectron-L at c = 0.001 is best": (f"{OURS} and c == 0.01", "regret", 0.4),
        "ONS and OGD lose over twice as much": (OURS, "regret", 1.4),
        "ONS and OGD are roughly tied": (OGD, "regret", 1.2),
        "CoRectron-L is stable": (f"{OURS} and c == 1000", "regret", 3),
        "ONS and OGD need tuning": (f"{OGD} and c < 1", "regret", 0.12),
        "A tuned ONS does not project": (f"{ONS} and c == 0.01", "regret", 0.08),
        "ONS can stand in for LightONS": ("method == 'lightons'", "regret", 0.08),
    },
    "on_kernels": {
        "CoRectron-K is ahead of KONS": (f"{OURS_K} and bandwidth == 2", "regret", 1.5),
        "The model must match the data": (OURS, "regret", 0.5),
        "CoRectron-K is stable": (f"{OURS_K} and c == 1", "regret", 3),
        "KONS needs tuning": (f"{KONS} and c == 0.001", "regret", 0.05),
    },
    "with_noise": {
        "CoRectron-L stays ahead under noise": (f"{OURS} and level == 0.7", "regret", 3),
        "Noise keeps the methods in order": (f"{ONS} and level == 0.7", "regret", 1.5),
        "Regret falls with noise": (f"{OGD} and level == 1", "regret", 3),
    },
    "times": {
        "CoRectron-L is faster than ONS": (f"{ONS} and c == 10", "seconds", 0.4),
        "OGD is the fastest": (OGD, "seconds", 5),
        "CoRectron's time is stable": (f"{OURS_K} and c == 1", "seconds", 2),
        "Projections are what slows ONS and KONS": (f"{KONS} and c == 10", "seconds", 4),
        "Too small a c slows OGD": (f"{OGD} and c < 1", "seconds", 0.5),
    },
}


@pytest.mark.parametrize("section", COUNTEREXAMPLES)
def test_runs_as_claimed_bear_out_every_experimental_claim(section, distort):
    distort()
    found = {title: word for title, word in verdicts(section).items() if word != SLIP}
    assert found == dict.fromkeys(COUNTEREXAMPLES[section], HOLDS)


@pytest.mark.parametrize(
    ("section", "title"), [(s, title) for s, titles in COUNTEREXAMPLES.items() for title in titles]
)
def test_a_counterexample_rejects_a_claim_but_only_at_full_size(section, title, distort):
    distort(*COUNTEREXAMPLES[section][title])
    assert verdicts(section)[title] == FAILS
    assert verdicts(section, horizon=2000, kernel_horizon=300, seeds=3)[title] == NOT_JUDGED


@pytest.mark.parametrize("short", [{"timed_horizon": 1000}, {"timed_seeds": 5}])
def test_a_short_race_can_bear_out_a_claim_but_cannot_reject_one(short, distort):
    distort(*COUNTEREXAMPLES["times"]["OGD is the fastest"])
    found = verdicts("times", **short)
    assert found["CoRectron-L is faster than ONS"] == HOLDS
    assert found["OGD is the fastest"] == NOT_JUDGED


@pytest.mark.parametrize("other", [{}, {"horizon": 1}, {"seeds": 3}, {"first_seed": 10}])
def test_the_authors_data_are_quoted_at_the_papers_sizes_and_seeds_only(other, distort):
    distort()
    quoting = [c for c in claims("on_linear", **other) if "author's data" in c.measured]
    assert len(quoting) == (0 if other else 1)


def test_a_slip_would_hold_if_the_paper_were_right(distort, monkeypatch):
    distort()
    monkeypatch.setattr(audit, "parts_from_ons", lambda method: method == "kons")
    monkeypatch.setattr(audit, "one_swap_ratio", lambda: 1.0)
    assert verdicts("on_kernels")["The metric of KONS"] == HOLDS
    assert verdicts("with_noise")["The cost of a swap"] == HOLDS


def test_wrong_costs_are_rejected(monkeypatch):
    monkeypatch.setattr(operations, "rank_one", lambda A, v, g: A @ A @ v)
    monkeypatch.setattr(operations, "kernel_round", lambda L, k, ones: L @ L.T)
    monkeypatch.setattr(operations, "projection", lambda A, y: A @ y)
    monkeypatch.setattr(cost, "metagrad_steps", lambda horizon: 8)
    always = pd.DataFrame({"ons": [900], "lightons": [900], "limit": [600.0]})
    monkeypatch.setattr(cost, "projections_so_far", lambda: always)
    assert set(verdicts("costs").values()) == {FAILS}


def test_a_false_theorem_is_rejected_at_any_size(monkeypatch):
    names = ["sign_condition", "potential_inequality", "elliptical_lemma", "regret_bound"]
    for module, name in [
        *((statements, name) for name in [*names, "self_bounding", "effective_dimension_bound"]),
        (corollary, "corollary"),
        (woodbury, "woodbury"),
        (equivalences, "perceptron"),
        (equivalences, "kernel_form"),
    ]:
        monkeypatch.setattr(module, name, lambda case: Check(2.0, 1.0, 1e-9))
    monkeypatch.setattr(audit, "untuned_ratio", lambda horizon, B: horizon**0.5)
    assert set(verdicts("theory", horizon=2, seeds=1).values()) == {FAILS, SLIP}


def test_a_time_too_close_to_call_is_not_judged(distort):
    distort(f"{ONS} and c >= 0.1", "seconds", 0.5)
    assert verdicts("times")["CoRectron-L is faster than ONS"] == NOT_JUDGED
