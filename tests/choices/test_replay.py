"""What a replay computes, and what a saved model does."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from corectron import CoRectron, load
from corectron.choices import replay
from corectron.cli import main

FLAGS = ["--set", "trip", "--item", "mode", "--chosen", "chosen"]


def test_against_a_plain_transcription(trips, columns):
    sets = [own.sort_values(["cost", "time"]) for _, own in trips.groupby("trip", sort=False)]
    names = ["cost", "time", *(f"seat={x}" for x in set(trips.seat))]
    names += [f"mode={x}" for x in set(trips["mode"])]
    A, zeta, total = (3 + len(sets[0])) * np.eye(len(names)), np.zeros(len(names)), 0
    w, variances, tally, previous, hits = zeta, [], dict.fromkeys(trips["mode"], 0), None, []
    for own in sets:
        X = pd.get_dummies(own, columns=["seat", "mode"], prefix_sep="=")
        X = X.reindex(columns=names, fill_value=0).to_numpy(float)
        variances.append(X[:, :2].var(axis=0))
        scale = np.append(np.sqrt(np.mean(variances, axis=0)), np.ones(len(names) - 2))
        X, answer, modes = X / scale, own.chosen.argmax(), own["mode"].tolist()
        scores = (X @ w, X @ (total + 0 * w), [tally[mode] for mode in modes])
        picks = [np.argsort(each, kind="stable")[-1] for each in scores]
        hits.append([*(pick == answer for pick in picks), modes[answer] == previous])
        g = X[picks[0]] - X[answer]
        A, zeta, previous = A + np.outer(g, g), zeta + g, modes[answer]
        w = -np.linalg.solve(A, zeta)
        total, tally[previous] = total + w / (np.linalg.norm(w) or 1), tally[previous] + 1

    report = replay(trips, **columns)
    assert list(report.hits) == ["last", "averaged", "most_popular", "repeat_previous"]
    assert report.hits.to_numpy().tolist() == hits
    assert list(report.hit_rate.values()) == pytest.approx(np.mean(hits, axis=0))
    assert report.weights == pytest.approx(dict(zip(names, total / 61 / scale, strict=True)))


def test_weights_are_in_the_files_units(trips, columns):
    euros, cents = (replay(trips.assign(cost=k * trips.cost + 1e6), **columns) for k in (1, 100))
    assert cents.hit_rate == euros.hit_rate
    assert cents.weights == pytest.approx(euros.weights | {"cost": euros.weights["cost"] / 100})


@pytest.mark.filterwarnings("ignore:.*far from the other values")
def test_nothing_in_the_future_changes_a_prediction(trips, columns):
    later = pd.DataFrame([["z", "ship", 1e9, 1, "deck", 1], ["z", "bus", 0, 2, "none", 0]])
    longer = replay(pd.concat([trips, later.set_axis(trips.columns, axis=1)]), **columns)
    report = replay(trips, **columns)
    assert longer.hits[:60].equals(report.hits)


def test_neither_the_order_of_rows_nor_the_names_matter(trips, columns):
    position = pd.factorize(trips.trip)[0]
    scattered = trips.iloc[np.lexsort((position, trips.groupby("trip").cumcount()))]
    chosen_last = trips.iloc[np.lexsort((trips.chosen, position))]
    renamed = trips.assign(trip=-position, mode=pd.factorize(trips["mode"])[0])
    expected = replay(trips, **columns).hit_rate
    for table in (scattered, chosen_last, renamed, trips.set_index(["trip", "mode"])):
        assert replay(table, **columns).hit_rate == expected


def test_shuffling_is_reordering_the_sets(trips, columns):
    shuffled = replay(trips, shuffle=0, **columns)
    assert shuffled.hits.index.tolist() != trips.trip.unique().tolist()
    by_hand = trips.set_index("trip").loc[shuffled.hits.index].reset_index(names="trip")
    assert replay(by_hand, **columns).weights == pytest.approx(shuffled.weights)


def test_constant_and_collinear_features(trips, columns):
    table = trips.assign(income=pd.factorize(trips.trip)[0] + 0.1, hours=trips.time / 60)
    report = replay(table, **columns | {"features": None})
    assert report.weights["income"] == 0
    assert report.weights["hours"] == pytest.approx(60 * report.weights["time"])
    assert "'income'" in report.notes[-1]


@pytest.mark.parametrize(
    "leak",
    [
        lambda t: -t.chosen,
        lambda t: t.chosen * (t.cost - 1500),
        lambda t: t.chosen.map({0: "a", 1: "b"}),
    ],
)
def test_a_feature_that_gives_the_choice_away(trips, columns, leak):
    assert not replay(trips, **columns).warnings
    with pytest.warns(UserWarning, match="'paid' alone gives the choice away"):
        replay(trips.assign(paid=leak(trips)), **columns | {"features": None})


def test_a_saved_model_goes_on_with_new_items_and_levels(trips, columns, tmp_path):
    late = pd.factorize(trips.trip)[0] >= 30
    trips.loc[late] = trips[late].replace({"train": "tram", "aisle": "berth"})
    replay(trips[~late], **columns).model.save(tmp_path / "model")
    model = load(tmp_path / "model")
    second, whole = replay(trips[late], model=model), replay(trips, **columns)
    assert second.hits.equals(whole.hits[30:])
    assert second.weights == pytest.approx(whole.weights)
    assert model.learner.rounds == 30
    with pytest.raises(ValueError, match="cannot be changed"):
        replay(trips, model=model, features="cost")


def test_recommend_maximises_the_reported_weights(trips, columns):
    model = replay(trips, **columns).model
    new, w = trips.drop(columns="chosen").replace("bus", "ship"), model.weights
    utility = new.cost * w["cost"] + new.time * w["time"]
    for name in ("seat", "mode"):
        utility += [w.get(f"{name}={level}", 0) for level in new[name]]
    best = new.loc[utility.groupby(new.trip, sort=False).idxmax(), ["trip", "mode"]]
    assert model.recommend(new).to_numpy().tolist() == best.to_numpy().tolist()
    assert model.weights == w


def test_the_record_of_format_1_still_opens_and_continues(trips, columns):
    """Saved from `replay(trips, **columns)`. It must never be rewritten."""
    old = load(Path(__file__).parents[1] / "format_1" / "ChoiceModel.npz")
    first, second = (replay(trips, model=m) for m in (old, replay(trips, **columns).model))
    assert first.hit_rate == second.hit_rate
    assert first.weights == pytest.approx(second.weights)


def test_the_commands(trips, columns, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    trips.replace({"bus": "=SUM(A1)\x1b[31m"}).to_csv("trips.csv", index=False)
    assert main(["replay", "trips.csv", *FLAGS, "--json", "--save", "model"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["rounds"], result["hit_rate"]) == (60, replay(trips, **columns).hit_rate)
    assert main(["replay", "trips.csv", "--model", "model", "--save", "model"]) == 0
    assert "=SUM(A1)\\x1b[31m" in capsys.readouterr().out
    assert load("model").learner.rounds == 120
    assert main(["recommend", "trips.csv", "--model", "model"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 61
    assert any(line.endswith(",'=SUM(A1)\\x1b[31m") for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv", *FLAGS, "--save", "model"], "cannot read missing.csv"),
        (["trips.csv", *FLAGS, "--save", "trips.csv"], "overwrite the data"),
        (["trips.csv", *FLAGS, "--save", "no/model"], "cannot write"),
        (["trips.csv", *FLAGS, "--features", "price", "--save", "model"], "no column 'price'"),
        (["trips.csv", *FLAGS, "--shuffle", "-1"], "--shuffle"),
        (["trips.csv", "--chosen", "chosen"], "--set and --item"),
        (["trips.csv", "--model", "model"], "bare CoRectron"),
    ],
)
def test_a_failed_command_loses_nothing(arguments, message, trips, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    trips.to_csv("trips.csv", index=False)
    CoRectron(2).save("model")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["replay", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
