"""A saved Rehearsed holds its past rounds, and so their action sets."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import rewrite

from corectron import (
    Assignment,
    Averaged,
    CoRectron,
    LinearProgram,
    Rehearsed,
    Roads,
    ShortestPath,
    TopM,
    load,
)

RING = [((i,), ((i + step) % 6,)) for i in range(6) for step in (1, 2)]
ROADS = Roads(RING, directed=False)
LONG = Roads([(i, (i + step) % 150) for i in range(150) for step in (1, 7)])


def signed(actions, signs):
    actions.signs = signs
    return actions


SETS = {
    "TopM": lambda rng: TopM(12, int(rng.integers(1, 4)), scale=0.1),
    "signs": lambda rng: signed(TopM(12, 3), -rng.integers(2, size=12).astype(float)),
    "listed signs": lambda rng: signed(TopM(12, 3), [-1, 0] * 6),
    "table": lambda rng: rng.standard_normal((5, 12)),
    "Fortran table": lambda rng: rng.standard_normal((12, 5)).T,
    "Assignment": lambda rng: Assignment(3, 4),
    "Roads": lambda rng: ROADS.between((0,), (int(rng.integers(6)),)),
    "LinearProgram": lambda rng: LinearProgram(12, [-rng.random(12)], [-2], bounds=(0, 1)),
    "ShortestPath": lambda rng: ShortestPath([(i // 3, i // 3 + 1) for i in range(12)], 0, 4),
}


def history(makers, count, seed):
    rng, truth = np.random.default_rng(seed), -1 - np.arange(12) % 5 / 4
    for t in range(count):
        actions, z = makers[t % len(makers)](rng), rng.random(2)
        scores = truth * rng.lognormal(size=12)
        table = isinstance(actions, np.ndarray)
        yield actions, actions[(actions @ scores).argmax()] if table else actions.argmax(scores), z


def taught(learner, makers, count, seed=0):
    for round_ in history(makers, count, seed):
        learner.learn(*round_)
    return learner


def fresh():
    prior = np.sin(np.arange(24)).reshape(12, 2)  # so that no scores tie
    return Rehearsed(CoRectron(12, 2, lam=1, prior=prior), repeats=3, memory=9)


@pytest.mark.parametrize("kind", SETS)
def test_every_action_set_goes_on_bit_for_bit(kind, tmp_path):
    makers = [SETS[kind]]
    taught(fresh(), makers, 11).save(tmp_path / "a")
    for name, learner in {"b": load(tmp_path / "a"), "c": taught(fresh(), makers, 11)}.items():
        before = learner.learner.rounds
        taught(learner, makers, 6, seed=1).save(tmp_path / name)
        assert learner.learner.rounds > before + 6
    assert (tmp_path / "b").read_bytes() == (tmp_path / "c").read_bytes()


def test_the_record_of_every_action_set_still_opens_and_continues():
    """This file was saved after the nine rounds below. It must never be rewritten."""
    makers = list(SETS.values())
    old, new = load(Path(__file__).parent / "format_2/sets.npz"), taught(fresh(), makers, 9)
    assert [repr(r[0]) for r in old._past.at(range(9))] == [
        repr(r[0]) for r in new._past.at(range(9))
    ]
    for learner in (old, new):
        taught(learner, makers, 9, seed=1)
    assert old.weights == pytest.approx(new.weights, rel=1e-6)


def test_a_network_and_a_table_of_features_are_saved_once(tmp_path):
    rng = np.random.default_rng(0)
    F, learner = (
        rng.random((300, 3)),
        Averaged(Rehearsed(CoRectron(300, 3, shared=True), repeats=1)),
    )
    trips = [LONG.between(0, end) for end in range(30)]
    for trip in trips:
        learner.learn(trip, trip.argmax(-F @ [1, 0.1, 3]), F.copy())
    learner.save(tmp_path / "model")
    with np.load(tmp_path / "model") as file:
        classes = [entry["header"]["class"] for entry in json.loads(file["header.json"])["past"]]
        assert classes == ["Roads"] + ["Trip"] * 30
        assert file["past_contexts"].shape == (1, 900)
    twin = load(tmp_path / "model")
    for trip in trips:
        for each in (learner, twin):
            each.learn(trip, trip.argmax(-F @ [0.1, 3, 1]), F)
    assert twin.weights.tobytes() == learner.weights.tobytes()


def on_shared_features(learner, ends):
    F = pd.DataFrame(np.random.default_rng(0).random((300, 3)), columns=["km", "toll", "hills"])
    trips = [LONG.between(0, end) for end in ends]
    learner.play((trip, trip.argmax(-F.to_numpy() @ [1, 0.1, 3]), F) for trip in trips)
    return learner, F


def test_the_record_of_shared_features_and_labels_still_opens_and_continues():
    """This file was saved after the first trips below. It must never be rewritten."""
    old = load(Path(__file__).parent / "format_2/shared.npz")
    inner = CoRectron(300, 3, lam=1, prior=[-1, -1, 0], shared=True)
    new, F = on_shared_features(Rehearsed(inner, repeats=2), [20, 50, 90])
    assert old.scores(F.iloc[:, ::-1]) == pytest.approx(new.scores(F))
    for learner in (old, new):
        on_shared_features(learner, [30, 70, 140])
    assert old.weights == pytest.approx(new.weights, rel=1e-6)


def test_a_users_own_set_is_refused_until_it_is_forgotten(tmp_path):
    class Mine(TopM):
        pass

    fresh().save(tmp_path / "model")
    before, learner = (tmp_path / "model").read_bytes(), taught(fresh(), [lambda _: Mine(12, 2)], 1)
    with pytest.raises(ValueError, match="action set Mine cannot be saved"):
        learner.save(tmp_path / "model")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]
    taught(learner, [SETS["TopM"]], 9).save(tmp_path / "model")
    assert load(tmp_path / "model").rounds == 10


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("past_sets.npy", lambda data: None),
        ("past_rounds.npy", lambda data: data[:-8] + np.float64(99).tobytes()),
        ("past_rounds.npy", lambda data: data[:-24] + np.float64([99, 0, 1]).tobytes()),
        ("past_chosen.npy", lambda data: data[:-16] + np.float64([12, 1]).tobytes()),
        ("past_contexts.npy", lambda data: data[:-8] + np.float64("nan").tobytes()),
        ("header.json", lambda text: text.replace(b'"past"', b'"future"')),
        ("header.json", lambda text: text.replace(b"TopM", b"Top")),
    ],
)
def test_a_damaged_past(name, change, tmp_path):
    taught(fresh(), [SETS["TopM"]], 4).save(tmp_path / "model")
    rewrite(tmp_path / "model", name, change)
    with pytest.raises(ValueError, match="damaged"):
        load(tmp_path / "model")
