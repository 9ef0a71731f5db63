import numpy as np
import pytest

from corectron.experiments.feedback import choose
from corectron.experiments.runs import Setting, run, stream
from corectron.experiments.scenarios import Scenario


def test_the_stream_is_the_authors():
    published = 6.435308140  # the author's regret for this one run
    assert run(Setting(Scenario(), "corectron-l", 0.001, 0))["regret"] == pytest.approx(published)


@pytest.mark.parametrize("bandwidth", [None, 0.7])
@pytest.mark.parametrize("m", [1, 3, 5])
def test_contexts_utilities_and_diameter_are_at_most_one(bandwidth, m):
    scenario = Scenario(200, bandwidth, n=6, m=m, p=2)
    for rows in scenario.draw(0):
        assert np.linalg.norm(rows, axis=1).max() <= 1 + 1e-12
    ends = [scenario.actions.argmax(sign * np.arange(6)) for sign in (1, -1)]
    assert np.linalg.norm(ends[0] - ends[1]) == pytest.approx(1)


def test_a_swap_loses_the_scaled_gap_at_the_margin():
    rounds = stream(Scenario(100), 0, "one-swap", 1.0)
    ranked = np.sort(rounds.utilities)
    assert rounds.suboptimalities() == pytest.approx((ranked[:, 5] - ranked[:, 4]) / np.sqrt(10))


@pytest.mark.parametrize("feedback", ["one-swap", "score-perturb"])
def test_level_zero_is_optimal(feedback):
    actions, _, utilities, _ = stream(Scenario(100), 0)
    best = [actions.argmax(row) for row in utilities]
    assert np.array_equal(choose(actions, utilities, feedback, 0.0), best)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: Scenario(0), "horizon"),
        (lambda: Scenario(m=10), "m must"),
        (lambda: Setting(Scenario(), "newton", 1, 0), "method"),
        (lambda: Setting(Scenario(), "ons", 0, 0), "c must"),
        (lambda: Setting(Scenario(), "ons", 1, 0, "one-swap", 1.5), "level"),
        (lambda: Setting(Scenario(), "ons", 1, 0, "swap"), "feedback"),
    ],
)
def test_bad_settings(make, name):
    with pytest.raises(ValueError, match=name):
        make()
