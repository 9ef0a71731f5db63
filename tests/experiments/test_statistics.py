import numpy as np
import pandas as pd
import pytest
from scipy import stats

from corectron.experiments.running.sweep import _columns, paper
from corectron.experiments.studies import published
from corectron.experiments.writing.statistics import best, exponent, interval, paired


def test_paired_interval_matches_scipy_whatever_the_row_order():
    a, b = np.random.default_rng(0).standard_normal((2, 10))
    first, second = (pd.DataFrame({"seed": range(10), "regret": x}) for x in (a, b))
    mean, half = paired(first, second[::-1])
    assert (mean - half, mean + half) == pytest.approx(stats.ttest_rel(a, b).confidence_interval())


def test_one_seed_gives_no_interval_and_no_verdict():
    one = interval([-2.0])
    assert (f"{one:.1f}", one.negative, one.positive) == ("−2.0", False, False)


def test_best_goes_by_the_mean():
    runs = pd.DataFrame({"method": "ogd", "c": [1, 1, 2, 2], "regret": [0, 9, 4, 4]})
    assert best(runs, "ogd").c.tolist() == [2, 2]


def test_exponent():
    assert exponent([1, 2, 4], [3, 12, 48]) == pytest.approx(2)


def test_a_wrong_regret_fails_the_comparison_but_only_at_the_papers_parameters(capsys):
    runs = pd.DataFrame(map(_columns, paper("linear"))).assign(regret=7.0)
    with pytest.raises(AssertionError, match="published"):
        published.beside(runs, published.BEST_LINEAR)
    assert published.beside(runs.assign(horizon=50), published.BEST_LINEAR).empty
    assert "3 of 3 comparisons" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "spec", "text"),
    [
        ([0, 0], "+.2f", "0.00"),
        ([0.1] * 3, ".3g", "0.1"),
        ([-0.002, 0.001], ".2f", "0.00 ± 0.02"),
        ([1, 1.0001], ".1f", "1.0"),
        ([1, 3], "+.1f", "+2.0 ± 12.7"),
    ],
)
def test_an_interval_shows_no_empty_width_and_no_signed_zero(values, spec, text):
    assert format(interval(values), spec) == text
