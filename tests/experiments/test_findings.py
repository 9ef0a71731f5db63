import pandas as pd
import pytest

from corectron.experiments.writing.findings import (
    gaps,
    plus_minus,
    relative,
    summary,
    versus,
    with_times,
)
from corectron.experiments.writing.wording import sides


def runs(method, regrets):
    return pd.DataFrame({"method": method, "seed": range(len(regrets)), "regret": regrets})


@pytest.mark.parametrize(
    ("ons", "ogd", "words"),
    [
        # The differences are 1, 1.1 and 1.2, and t = 4.303 at two degrees of freedom.
        ([1, 5, 9], [2, 6.1, 10.2], "ONS's regret is 5.00 and OGD's is 6.10, a gap of 1.10 ± 0.25"),
        ([2, 6.1, 10.2], [1, 5, 9], "ONS's regret is 6.10 and OGD's is 5.00, a gap of 1.10 ± 0.25"),
        (
            [0.5, 0.6, 0.7],
            [190.5, 200.6, 210.7],
            "ONS's regret is 0.600 and OGD's is 201, a gap of 200 ± 25",
        ),
        (
            [1, 5],
            [2, 4.4],
            "ONS's regret is 3.00 and OGD's is 3.20, a gap of 0 ± 10 that could be chance",
        ),
        (
            [1],
            [3],
            "ONS's regret is 1 and OGD's is 3 on this one seed "
            "(not judged: an interval takes at least 2 seeds)",
        ),
        ([0.1 + 0.2] * 3, [0.3] * 3, "ONS loses the same as OGD, with a regret of 0.3"),
        ([0.0], [0.0], "ONS loses the same as OGD, with a regret of 0"),
        ([1e-40] * 2, [3e-40] * 2, "ONS's regret is 1e−40 and OGD's is 3e−40, a gap of 2e−40"),
    ],
)
def test_a_comparison_claims_what_the_seeds_show(ons, ogd, words):
    assert versus(runs("ons", ons), runs("ogd", ogd)) == words


@pytest.mark.parametrize(
    ("values", "text"), [([2.5], "2.5"), ([0.0, 0.0], "0"), ([1000, 1010], "1,005 ± 64")]
)
def test_an_interval_has_the_digits_that_its_width_supports(values, text):
    assert plus_minus(pd.Series(values)) == text


@pytest.mark.parametrize(
    ("value", "base", "words"),
    [(1.09, 1, "9% above"), (1, 4, "75% below"), (0, 0, "level with"), (1, 0, "above")],
)
def test_a_regret_is_placed_beside_another(value, base, words):
    assert relative(runs("ons", [value]), runs("ogd", [base])) == words


def test_a_download_has_the_means_and_says_how_many_seeds_were_timed():
    both = pd.concat([runs("ons", [1, 1.1, 1.2]), runs("ogd", [2, 2, 2])]).assign(seconds=0.5)
    rows = with_times(summary(both, ["method"], "regret"), both[both.seed < 2], ["method"])
    assert rows.iloc[0].to_dict() == {
        "method": "ons",
        "seeds": 3,
        "regret": pytest.approx(1.1),
        "regret_half_width": pytest.approx(4.303 * 0.1 / 3**0.5, rel=1e-3),
        "timed_seeds": 2,
        "seconds": 0.5,
    }


def test_each_user_gets_the_gap_of_its_own_runs():
    regrets = {0.0: [1, 1.1, 1.2], 0.5: [3, 3.1, 3.2], 1.0: [1, 2, 3]}
    both = pd.concat(
        own.assign(feedback="one-swap", level=level)
        for level, ons in regrets.items()
        for own in (runs("ons", ons), runs("ogd", [2, 2, 2]))
    )
    found = gaps(both, "ons", "ogd")
    assert [gap.mean for gap in found.values()] == pytest.approx([-0.9, 1.1, 0])
    assert sides(found, "ahead", "behind", "level") == {
        "ahead": [("one-swap", 0.0)],
        "behind": [("one-swap", 0.5)],
        "level": [("one-swap", 1.0)],
    }
