"""Long tables as surveys and other programs write them. A suggested flag must be the right one."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from corectron import load
from corectron.choices import replay


def suggested(table, **options):
    """The flags that the refusal proposes."""
    with pytest.raises(ValueError, match="pass --") as refusal:
        replay(table, **options)
    found = re.findall(r"pass --([\w-]+)( '[^']+'| [^\s(]+?)?(?=$|\. | \()", str(refusal.value))
    return {name.replace("-", "_"): (shlex.split(x) or [True])[0] for name, x in found}


def in_parts(trips):
    number = pd.factorize(trips.trip)[0]
    return trips.assign(trip=number % 6, person=number // 6)[["person", *trips.columns]]


@pytest.mark.parametrize(
    "marks", [("1.000000", "0.000000"), ("1,000", "0,000"), ("1", ""), ("yes", None)]
)
def test_flags(marks, trips, columns, clean):
    assert replay(trips.assign(chosen=np.where(trips.chosen, *marks)), **columns).to_dict() == clean


@pytest.mark.parametrize(
    "marks", [("Chosen", "Not chosen"), ("Selected", "Other"), ("x", ""), (2, 0), ("my pick", "no")]
)
def test_the_mark_of_the_chosen_row(marks, trips, columns, clean):
    table = trips.assign(chosen=np.where(trips.chosen, *marks))
    assert suggested(table, **columns) == {"chosen_value": str(marks[0])}
    assert replay(table, chosen_value=marks[0], **columns).to_dict() == clean
    with pytest.raises(ValueError, match="holds only"):
        replay(table, chosen_value="z", **columns)


def test_ranks(trips, columns, clean):
    table = trips.assign(chosen=trips.groupby("trip").chosen.rank("first", ascending=False))
    assert suggested(table, **columns) == {"chosen_value": "1"}
    assert replay(table, chosen_value=1, **columns).to_dict() == clean


def test_the_chosen_items_name_in_every_row(trips, columns, clean):
    names = trips["mode"].where(trips.chosen == 1).groupby(trips.trip).transform("first")
    assert replay(trips.assign(chosen=names), **columns).to_dict() == clean


def test_an_id_in_two_parts(trips, columns, clean):
    table = in_parts(trips)
    assert suggested(table, **columns) == {"set": "person,trip"}
    report = replay(table, **columns | {"set": ["person", "trip"], "features": None})
    assert report.to_dict() == clean
    assert report.model.recommend(table).set[7] == "1/1"
    worded = table.assign(chosen=np.where(table.chosen, "Chosen", "Not chosen"))
    assert suggested(worded, **columns) == {"chosen_value": "Chosen", "set": "person,trip"}


def test_an_id_written_once_for_each_set(trips, columns, clean):
    table = trips.assign(trip=trips.trip.mask(trips.trip.duplicated()))
    assert replay(table, skip_bad=True, **columns).to_dict() == clean


def test_sets_of_one_row_are_a_warning(trips, columns):
    with pytest.warns(UserWarning, match="Check --set|Skipped") as caught:
        replay(trips.assign(trip=trips.index), skip_bad=True, **columns)
    assert len(caught) == 2


def test_unlabelled_items_get_no_constants(trips, columns):
    report = replay(trips.drop(columns="mode"), set="trip", chosen="chosen")
    labelled = replay(trips, constants=False, **columns)
    assert report.weights == labelled.weights
    place = report.model.recommend(trips).item.astype(int) - 1
    rows = np.flatnonzero(~trips.trip.duplicated()) + place
    assert trips["mode"][rows].tolist() == labelled.model.recommend(trips).item.tolist()


@pytest.fixture
def opting(trips):
    """The trips with a row for staying at home, which those who took the bus now do."""
    home = trips.groupby("trip", sort=False).apply(lambda x: x.chosen[x["mode"] == "bus"].sum())
    rows = pd.DataFrame({"trip": home.index, "mode": "home", "chosen": home.to_numpy()})
    table = pd.concat([trips.assign(chosen=trips.chosen * (trips["mode"] != "bus")), rows])
    table = table.drop(columns="seat").reset_index(drop=True)
    return table.assign(income=pd.factorize(table.trip)[0])


def test_none_of_these(opting, columns, tmp_path):
    columns |= {"features": None}
    expected, without = replay(opting.fillna(0), **columns), opting[opting["mode"] != "home"]
    assert suggested(opting, **columns) == {"outside": "home"}
    assert suggested(without, **columns) == {"outside": "none"}
    for table in (opting, without, opting[:-20]):
        report = replay(table, outside="home", **columns)
        assert report.to_dict() == expected.to_dict()
    report.model.save(tmp_path / "model")
    dear = without[:2].assign(cost=1e4, time=500)
    assert load(tmp_path / "model").recommend(dear).item.tolist() == ["home"]


def test_none_of_these_is_the_only_constant_of_unlabelled_items(opting):
    table = opting[opting["mode"] != "home"].drop(columns=["mode", "income"])
    weights = replay(table, set="trip", chosen="chosen", outside="none").weights
    assert list(weights) == ["cost", "time", "item=none"]


def test_a_column_that_is_only_called_availability(trips, columns, clean):
    table = trips.assign(availability=1 + trips.time % 5)
    assert suggested(table, skip_bad=True, **columns) == {"available": "none"}
    assert replay(table, available="none", **columns).to_dict() == clean


def test_the_report_opens_with_how_the_table_was_read(trips, columns):
    table = trips.assign(av=1, note="-", time=trips.time.map("{} min".format))
    table.loc[0, "cost"] = None
    opening = str(replay(table, skip_bad=True, **columns)).split("\n\n")[0]
    for words in (
        "59, by 'trip'; 1 chosen out of 2 to 4",
        "'0', 'bus', 'café car', 'train', each with a constant",
        "Availability  'av'",
        f"'time', a number: {trips.time.min()} to {trips.time.max()} min",
        "'seat', labels: 'aisle', 'none', 'window'",
        "columns 'note'",
        "bad sets: 1",
    ):
        assert words in opening


def test_a_survey_may_code_no_as_1_and_yes_as_2(trips, columns, clean):
    coded = trips.assign(chosen=trips.chosen + 1)
    with pytest.raises(ValueError, match="pass --chosen-value 2"):
        replay(coded, **columns)
    assert replay(coded, **columns, chosen_value=2).to_dict() == clean
