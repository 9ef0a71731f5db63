"""A model that was saved in format 1 goes on reading its files by the rules that it learned by."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from corectron import load
from corectron.choices import replay


@pytest.fixture
def old():
    """Saved from `replay(trips, **columns)`."""
    return load(Path(__file__).parents[1] / "format_1" / "ChoiceModel.npz")


def header(path):
    return json.loads(zipfile.ZipFile(path).read("header.json"))


def test_a_percentage_stays_a_bare_number_however_often_it_is_saved(old, trips, tmp_path):
    signed = trips.assign(time=trips.time.map("{}%".format))
    assert old.recommend(signed).equals(old.recommend(trips))
    for name, options, version in (("plain", {}, 1), ("flagged", {"missing": -1}, 2)):
        replay(signed, model=old, **options).model.save(tmp_path / name)
        again = load(tmp_path / name)
        assert again.weights == replay(trips, model=old).weights
        assert again.recommend(signed).equals(again.recommend(trips))
        assert header(tmp_path / name)["corectron_format"] == version


def test_a_new_model_has_format_2_as_it_reads_differently(trips, columns, tmp_path):
    replay(trips, **columns).model.save(tmp_path / "model")
    assert header(tmp_path / "model")["corectron_format"] == 2


def test_the_same_sets_are_skipped(old, trips):
    blank = trips.assign(chosen=trips.chosen.where(trips.chosen == 1))
    with pytest.raises(ValueError, match="missing value in 'chosen'"):
        replay(blank, model=old)


def test_the_same_columns_make_items(old):
    stems = {"cost": 1, "time": 1, "seat": "none"}
    row = {f"{stem}_{item}": x for stem, x in stems.items() for item in ("bus", "night_bus")}
    table = pd.DataFrame([row | {"response_time": 1, "chosen": "bus"}])
    report = replay(table, model=old, wide=True)
    assert report.understood["Items"] == ["'bus', 'response', each with a constant"]
    assert "'cost_night_bus'" in report.notes[0]
