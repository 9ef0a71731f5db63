import numpy as np
import pytest

from corectron.experiments.studies.verdicts import CAVEAT, FAILS, HOLDS, NOT_JUDGED, Size, weigh

NOISE = np.array([-1, 1] * 5) / 10
FOR, TIED, AGAINST = NOISE + 1, NOISE, NOISE - 1


def sizes(horizon=10_000, seeds=10):
    return [Size("horizon", horizon, 10_000), Size("seeds", seeds, 10, or_more=True)]


@pytest.mark.parametrize(
    ("margins", "full", "short"),
    [
        ([FOR, FOR], HOLDS, HOLDS),
        ([FOR, TIED], CAVEAT, NOT_JUDGED),
        ([TIED], NOT_JUDGED, NOT_JUDGED),
        ([0 * NOISE], NOT_JUDGED, NOT_JUDGED),
        ([FOR, AGAINST], FAILS, NOT_JUDGED),
        ([], NOT_JUDGED, NOT_JUDGED),
    ],
)
def test_only_a_run_of_full_size_can_count_against_a_claim(margins, full, short):
    assert weigh(margins, sizes()).word == weigh(margins, sizes(seeds=50)).word == full
    for other in (sizes(horizon=1000), sizes(horizon=20_000), sizes(seeds=9)):
        assert weigh(margins, other).word == short


def test_too_little_data_says_what_it_would_take():
    small = "The run is too small. It would take "
    assert weigh([FOR], sizes(horizon=999)) == (NOT_JUDGED, small + "`horizon` = 10,000.")
    assert weigh([FOR[:2]], sizes(seeds=2)) == (NOT_JUDGED, small + "`seeds` ≥ 10.")
    assert "too small to reject it" in weigh([AGAINST], sizes(seeds=9)).why
    assert "more than 10" in weigh([TIED], sizes()).why


def test_many_comparisons_do_not_reject_a_claim_by_chance():
    """At 95% each, one of 40 exact ties would count against it in two runs of three."""
    runs = np.random.default_rng(0).standard_normal((200, 40, 10))
    assert sum(weigh(list(margins), sizes()).word == FAILS for margins in runs) <= 1


def test_each_row_of_a_matrix_is_a_comparison():
    verdict = weigh([np.array([FOR, TIED]), FOR], sizes())
    assert verdict == (CAVEAT, "Of 3 comparisons, 1 is too close to call.")
