from itertools import combinations, product

import numpy as np
import pytest

from corectron import CoRectron
from corectron.actions import as_action_set
from corectron.experiments.contest import compare
from corectron.experiments.feedback import choose
from corectron.experiments.runs import Setting, run, stream
from corectron.experiments.scenarios import Adversary, Commute, Knapsack, Scenario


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
        (lambda: Knapsack(0), "horizon"),
        (lambda: Knapsack(n=1), "n must"),
        (lambda: Commute(2.5), "horizon"),
        (lambda: Commute(side=1), "side must"),
        (lambda: Commute(side=9), "side must be at most 8"),
        (lambda: Adversary(-1), "horizon"),
        (lambda: Adversary(n=1), "n must"),
        (lambda: Adversary(offers="hard"), "offers must"),
        (lambda: Setting(Scenario(), "newton", 1, 0), "method"),
        (lambda: Setting(Scenario(), "ons", 0, 0), "c must"),
        (lambda: Setting(Scenario(), "ons", 1, 0, "one-swap", 1.5), "level"),
        (lambda: Setting(Scenario(), "ons", 1, 0, "swap"), "feedback"),
    ],
)
def test_bad_settings(make, name):
    with pytest.raises(ValueError, match=name):
        make()


def corners(offer):
    """Every corner of a knapsack has whole goods only, or a part of one that spends the budget."""
    for whole in map(np.array, product([0.0, 1.0], repeat=offer.n)):
        change = offer.budget - offer.prices @ whole
        if change >= 0:
            yield whole
            for good in np.flatnonzero((whole == 0) & (offer.prices > change)):
                yield whole + np.eye(offer.n)[good] * change / offer.prices[good]


def test_the_knapsacks_oracle_finds_the_best_corner():
    rng = np.random.default_rng(0)
    for offer, _, utilities in Knapsack(30, n=5).rounds(0):
        baskets = np.array(list(corners(offer))) / np.sqrt(5)
        assert all(map(offer.contains, baskets))
        for scores in (utilities, rng.standard_normal(5), rng.integers(-1, 2, 5), np.zeros(5)):
            best = offer.argmax(scores)
            assert np.isclose(baskets, best).all(axis=1).any()
            assert best @ scores == pytest.approx((baskets @ scores).max())


def test_a_knapsack_refuses_what_is_too_dear_or_not_in_stock():
    for offer, _, utilities in Knapsack(10, n=4).rounds(0):
        assert offer.contains(offer.argmax(utilities).astype(np.float32))
        cheapest = np.eye(4)[offer.prices.argmin()]
        for basket in (np.full(4, 0.5), 0.51 * cheapest, -0.01 * cheapest, np.zeros(3)):
            assert not offer.contains(basket)


def test_the_same_basket_is_the_same_to_the_last_bit():
    for offer, _, utilities in Knapsack(50).rounds(0):
        best = offer.argmax(utilities)
        reordered = utilities * np.where(best == best.max(), np.arange(1, 21), 1)
        assert np.array_equal(offer.argmax(reordered), best)


def test_a_commute_offers_every_route_of_fewest_streets():
    grid = list(product(range(3), repeat=2))
    streets = [{(r, c), (r + 1, c)} for r, c in grid if r < 2]
    streets += [{(r, c), (r, c + 1)} for r, c in grid if c < 2]

    def ends(route):
        """The junctions that an odd number of these streets meet."""
        return [at for at in grid if sum(at in streets[i] for i in route) % 2]

    trips = set()
    for routes, _, _ in Commute(150, side=3).rounds(0):
        offered = sorted(tuple(np.flatnonzero(route)) for route in routes)
        start, end = ends(offered[0])
        if (start, end) not in trips:
            every = combinations(range(12), abs(np.subtract(start, end)).sum())
            assert offered == [route for route in every if ends(route) == [start, end]]
        trips.add((start, end))
    assert len(trips) == 18  # the pairs of junctions that share no row and no column


@pytest.mark.parametrize(
    "scenario",
    [Knapsack(60, n=3), Commute(60, side=3)]
    + [Adversary(60, 3, offers) for offers in ("ties", "lull", "easy")],
    ids=repr,
)
def test_changing_offers_have_the_papers_scale_and_the_regret_of_a_loop_by_hand(scenario):
    learner, rng = CoRectron(scenario.n, 1, lam=scenario.n), np.random.default_rng(0)
    regret = 0
    for actions, _, utilities in scenario.rounds(0, lambda _: learner.scores([1.0])):
        offer, scores = as_action_set(actions, scenario.n), rng.standard_normal(scenario.n)
        assert np.linalg.norm(offer.argmax(scores) - offer.argmax(-scores)) <= 1 + 1e-12
        assert np.linalg.norm(utilities) == pytest.approx(1)
        chosen = offer.argmax(utilities)
        regret += utilities @ (chosen - learner.learn(actions, chosen, [1.0]))
    table = compare({}, scenario, rivals=["corectron-l"], coefficients=1, seeds=1, jobs=1)
    assert table["regret"][0] == pytest.approx(regret)


@pytest.mark.parametrize("scores", [[1.0, 2.0, -1.0, 0.5], [3.0, 1.0, 0.0, 0.0]])
def test_a_tie_costs_the_sine_of_the_learners_error(scores):
    scores = np.array(scores)
    for pair, _, utilities in Adversary(10, 4).rounds(0, lambda _: scores):
        values, cosine = pair @ utilities, scores @ utilities / np.linalg.norm(scores)
        assert values.max() - values[(pair @ scores).argmax()] == pytest.approx(
            np.sqrt(1 - cosine**2)
        )


def test_no_rule_for_ties_saves_a_learner_with_zero_scores():
    rounds = Adversary(200, 4).rounds(0, lambda _: np.zeros(4))
    assert 70 < sum((pair @ utilities).argmax() for pair, _, utilities in rounds) < 130


def test_a_lull_hides_half_of_the_coordinates_for_half_of_the_rounds():
    pairs = np.array(
        [pair for pair, _, _ in Adversary(10, 4, "lull").rounds(0, lambda _: np.ones(4))]
    )
    assert pairs[:5, :, :2].all()
    assert not pairs[:5, :, 2:].any()
    assert pairs[5:] @ np.ones(4) == pytest.approx(np.zeros((5, 2)), abs=1e-8)
