import pandas as pd
import pytest

from corectron.experiments.comparing import plus_minus, versus


def runs(method, regrets):
    return pd.DataFrame({"method": method, "seed": range(len(regrets)), "regret": regrets})


@pytest.mark.parametrize(
    ("ons", "ogd", "words"),
    [
        # The differences are 1, 1.1 and 1.2, and t = 4.303 at two degrees of freedom.
        ([1, 5, 9], [2, 6.1, 10.2], "ONS loses clearly less than OGD, by 1.10 ± 0.25"),
        ([2, 6.1, 10.2], [1, 5, 9], "ONS loses clearly more than OGD, by 1.10 ± 0.25"),
        ([1, 5], [2, 4.5], "ONS and OGD cannot be told apart"),
        ([1], [3], "ONS loses 2 less than OGD on this one seed (not judged"),
        ([0.1 + 0.2] * 3, [0.3] * 3, "ONS loses the same as OGD"),
        ([0.0], [0.0], "ONS loses the same as OGD"),
        ([1e-40, 1e-40], [3e-40, 3e-40], "clearly less than OGD, by 2e−40"),
    ],
)
def test_a_comparison_claims_what_the_seeds_show(ons, ogd, words):
    assert words in versus(runs("ons", ons), runs("ogd", ogd))


@pytest.mark.parametrize(
    ("values", "text"), [([2.5], "2.5"), ([0.0, 0.0], "0"), ([1000, 1010], "1,005 ± 64")]
)
def test_an_interval_has_the_digits_that_its_width_supports(values, text):
    assert plus_minus(pd.Series(values)) == text
