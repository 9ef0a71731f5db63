import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron import CoRectron
from corectron.experiments.methods import METHODS
from corectron.experiments.runs import Setting, run
from corectron.experiments.scenarios import Scenario
from corectron.experiments.studies import horizons


@given(st.lists(st.integers(1, 10**7), min_size=1, max_size=3))
def test_stretches_cover_each_round_once_and_end_at_each_horizon(ends):
    parts = horizons.stretches(ends)
    assert [part.start for part in parts] == [0, *(part.stop for part in parts[:-1])]
    assert all(parts)
    assert parts[-1].stop == max(ends)
    assert set(ends) <= {part.stop for part in parts}


def test_runs_of_different_lengths_take_turns_and_lose_what_they_lose_alone(monkeypatch):
    turns, play = [], horizons.play
    monkeypatch.setattr(horizons, "TURN", 30)
    monkeypatch.setattr(horizons, "play", lambda who, turn: turns.append(who) or play(who, turn))
    settings = [
        Setting(Scenario(horizon, 1.0), method, 0.01, 3, "score-perturb", 0.5)
        for horizon, method in [(130, "corectron-k"), (200, "fourier-50")]
    ]
    final = horizons.follow(settings, 1).groupby("method").last()
    assert turns[0] is turns[2] is not turns[1]
    for setting in settings:
        alone, followed = run(setting), final.loc[setting.method]
        assert followed["round"] == setting.scenario.horizon
        assert followed.mistakes == alone["mistakes"]
        assert followed.against_best == pytest.approx(alone["regret"] + alone["suboptimality"])


def test_a_learner_of_your_own_plays_each_stream_to_its_end():
    settings = [Setting(Scenario(200), "corectron-l", 0.01, seed) for seed in (0, 1)]
    runs = horizons.follow(settings, 1, {"mine": lambda: CoRectron(10, 10, lam=1)})
    ours, mine = (runs[runs.method == method] for method in ("corectron-l", "mine"))
    same = ["seed", "round", "against_best", "mistakes", "megabytes"]
    assert mine[same].to_numpy().tolist() == ours[same].to_numpy().tolist()
    first = mine[mine.seed == 0]
    lengths = [len(stretch) for stretch in horizons.stretches([200])]
    assert first.seconds.iloc[-1] == pytest.approx(first.microseconds @ lengths / 1e6)


@pytest.mark.filterwarnings("error:running in this process alone")
def test_workers_follow_a_method_that_is_added_and_then_redefined(monkeypatch):
    regrets = []
    for lam in (0.01, 100):
        monkeypatch.setitem(METHODS, "mine", lambda *_, lam=lam: CoRectron(10, 10, lam=lam))
        # The first stream is the longer, so the workers tend to finish out of order.
        settings = [Setting(Scenario(T), "mine", 1, seed) for seed, T in enumerate([300, 20])]
        shared, alone = (horizons.follow(settings, jobs).against_best.tolist() for jobs in (2, 1))
        assert shared == alone
        regrets.append(shared)
    assert regrets[0] != regrets[1]
