from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from support import python

from corectron.experiments.running import progress, timing, tuning
from corectron.experiments.running import sweep as sweeping
from corectron.experiments.running.sweep import KERNEL_METHODS, coefficient_grid, paper, sweep
from corectron.experiments.running.timed_sweep import timed_sweep
from corectron.experiments.runs import heat, packaged, run
from corectron.experiments.scenarios import Scenario

pytestmark = pytest.mark.usefixtures("empty_cache")
SMALL = coefficient_grid([Scenario(60, 1.0)], KERNEL_METHODS, [0.001, 1], 2)


@pytest.fixture
def computed(monkeypatch):
    """The settings that this process actually runs."""
    log, share_out = [], sweeping.share_out

    def logged(work, tasks, jobs):
        return share_out(lambda setting: log.append(setting) or work(setting), tasks, jobs)

    monkeypatch.setattr(sweeping, "share_out", logged)
    return log


def test_the_paper_has_1920_distinct_runs():
    counts = Counter((s.scenario.horizon, s.feedback) for s in set(paper()))
    assert counts == {
        (10_000, "optimal"): 210,
        (1000, "optimal"): 1050,
        (10_000, "one-swap"): 330,
        (10_000, "score-perturb"): 330,
    }


def test_results_do_not_depend_on_the_number_of_jobs(empty_cache):
    one, two = (
        sweep(SMALL, jobs, use_cache=False).filter(regex="^(?!.*seconds)") for jobs in (1, 2)
    )
    assert one.equals(two)
    assert not empty_cache.exists()


def test_an_interrupted_sweep_resumes(computed, monkeypatch):
    share_out = sweeping.share_out

    def interrupted(work, tasks, jobs):
        yield from share_out(work, tasks[:7], jobs)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sweeping, "share_out", interrupted)
        sweep(SMALL, 1)
    assert sweep(SMALL, 1).equals(sweep(SMALL, 1))
    assert computed == SMALL


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: b"",
        lambda entry: entry[:-9],
        lambda entry: b"\xff\xfe\n",
        lambda entry: entry.replace(b'"regret": ', b'"regret": 1'),
    ],
)
def test_a_damaged_entry_is_recomputed(damage, computed, empty_cache):
    expected = sweep(SMALL[:1], 1).regret
    (entry,) = empty_cache.glob("*/[!.]*")
    entry.write_bytes(damage(entry.read_bytes()))
    assert sweep(SMALL[:1], 1).regret.equals(expected)
    assert len(computed) == 2


def test_the_key_covers_the_settings_and_the_code(computed, monkeypatch):
    first = SMALL[0]
    others = [replace(first, scenario=replace(first.scenario, centres=3)), replace(first, seed=5)]
    sweep([first], 1)
    sweep([first, *others], 1)
    sweep([first], 1, use_cache=False)
    monkeypatch.setattr("corectron.experiments.feedback.SEED_OFFSET", 1)
    sweep([first], 1)
    assert computed == [first, *others, first, first]


def test_two_sweeps_at_once(computed):
    script = (
        "from corectron.experiments.running.sweep import *\n"
        "grid = coefficient_grid([Scenario(60, 1.0)], KERNEL_METHODS, COEFFICIENTS, 6)\n"
        "print(sweep(grid, 1).regret.tolist())"
    )
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: python("-c", script), range(2))
    assert (first.stderr, second.stderr, first.stdout) == ("", "", second.stdout)
    assert len(sweep(SMALL, 1)) == len(SMALL)
    assert not computed


def test_an_unwritable_cache_costs_no_result(empty_cache):
    empty_cache.write_text("a file is in the way")
    with pytest.warns(UserWarning, match="CORECTRON_CACHE"):
        assert len(sweep(SMALL[:2], 1)) == 2


def test_a_race_gives_the_sweeps_results_and_leaves_the_cache_alone(empty_cache):
    raced, swept = timing.race(SMALL), sweep(SMALL, 1, use_cache=False)
    assert raced.filter(regex="^(?!.*seconds)").equals(swept.filter(regex="^(?!.*seconds)"))
    assert list(raced) == list(swept)
    assert not empty_cache.exists()


def test_the_runs_of_a_heat_take_turns():
    played = []

    def make(setting):
        learner = packaged(setting)
        learn = learner.learn
        learner.learn = lambda *round_: played.append(setting) or learn(*round_)
        return learner

    heat(SMALL[:3], 25, make)
    assert Counter(played[:75]) == Counter(played[75:150]) == dict.fromkeys(SMALL[:3], 25)


@pytest.mark.parametrize("first_seed", [0, 7, tuning.FIRST_TUNING_SEED])
def test_tuning_never_sees_a_reported_seed(first_seed, computed):
    tuned = tuning.tune(Scenario(5), {"ogd": [1, 2]}, tuning.OPTIMAL, 2, 1, first_seed)
    seen = {setting.seed for setting in computed}
    runs = tuning.report(Scenario(5), tuned, [tuning.OPTIMAL], 3, 1, first_seed)
    assert runs.seed.tolist() == [first_seed, first_seed + 1, first_seed + 2]
    assert len(seen) == 2
    assert seen.isdisjoint(runs.seed)


def test_a_user_without_noise_is_run_once_and_keeps_each_name(computed):
    grid = sweeping.feedback_grid(Scenario(40), {"ons": 0.1}, [0, 0.5], 1)
    runs = sweep(grid, 1, use_cache=False)
    assert [s.feedback for s in computed] == ["optimal", "one-swap", "score-perturb"]
    assert runs.feedback.tolist() == [s.feedback for s in grid]
    assert runs.regret.tolist() == [run(s)["regret"] for s in grid]


def test_a_sweep_reports_its_progress_to_a_listening_runner(monkeypatch):
    shown = []
    monkeypatch.setenv(progress.LISTENING, "1")
    monkeypatch.setattr("IPython.display.display", lambda message, raw: shown.append(message))
    sweep(SMALL[:1], 1)
    shown.clear()
    sweep(SMALL[:3], 1)
    assert shown[0] == {progress.MIME: {"done": 1, "total": 3}}


def test_a_timed_sweep_makes_no_run_twice_and_takes_no_time_from_the_cache(computed):
    runs, timed = timed_sweep(SMALL, 1, 1)
    assert computed == [setting for setting in SMALL if setting.seed == 1]
    assert runs.equals(sweep(SMALL, 1, use_cache=False).filter(regex="^(?!.*seconds)"))
    assert set(timed.seed) == {0}
    assert not timed_sweep(SMALL, 1, 1)[1].seconds.equals(timed.seconds)
