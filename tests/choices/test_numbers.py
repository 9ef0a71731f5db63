"""Numbers with units, marks and codes, and columns that only look like numbers or labels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron.choices import replay
from corectron.tables import cells
from corectron.tables.table import TEXT


def read(*texts):
    found = cells.readings(np.array(texts, TEXT), ".,")
    return next(iter(found.values())).tolist(), found.unit


def prices(*texts, more=""):
    """Sets of two, with these prices."""
    rows = [f'{i // 2},{"ab"[i % 2]},{i % 2},"{x}"{more}' for i, x in enumerate(texts)]
    return "\n".join(["trip,mode,chosen,cost" + ",rating" * bool(more), *rows])


@given(
    st.lists(st.integers(-999, 999), min_size=1, max_size=4),
    st.sampled_from(
        ["₹{}", "{} zł", "R$ {}", "CHF {}", "Rs. {}", "{}₽", "{} min", "{}km/h", "${}/kg", "{} m²"]
    ),
)
def test_a_shared_unit_is_set_aside(values, template):
    assert read(*map(template.format, values))[0] == values


@pytest.mark.parametrize(
    ("texts", "values", "unit"),
    [
        (["10%", "2,5 %", "0"], [0.1, 0.025, 0], "%"),
        (["1 hour", "2 hours", "3 hrs"], [1, 2, 3], "h"),
        (["-$5", "7"], [-5, 7], "$"),
        (["₹1,20,000", "₹950.5"], [120_000, 950.5], "₹"),
        (["0:15", "1:30:30", "1 day, 0:00:00"], [15, 90.5, 1440], "min"),
        (["1h 20m", "45 min", "2 hours", "1 hr 5 mins", "0"], [80, 45, 120, 65, 0], "min"),
        (["15 m", "800 m"], [15, 800], "m"),
        (["RM5", "RM 7.50"], [5, 7.5], "rm"),
    ],
)
def test_quantities(texts, values, unit):
    assert read(*texts) == (values, unit)


@pytest.mark.parametrize("texts", [["zone 1", "zone 2"], ["1st", "2nd"], ["18-24", "25-34"]])
def test_labels_with_digits_stay_labels(texts, play):
    assert len(play(prices(*texts), features="cost", constants=False).weights) == 2


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["$5", "€6"], "do not share a unit.*--text cost"),
        (["$800", "$1.2k"], "do not share a unit"),
        (["800", "1.2k"], "'1.2k' in 'cost', which is not a number"),
        (["10%", "20"], "'20' in 'cost', which is not a number"),
        (["2024-01-05", "2024-02-01"], "holds dates.*--text cost"),
        (["5", "#REF!"], r"row 3 has a missing value in 'cost' \(#REF!\)"),
        (["#REF!", "#REF!"], "#REF!"),
        (["", ""], "missing value"),
        (["800 €", "1.200 €"], "1200 or 1.2.*--decimal , for the first"),
        (["5", "1.200"], "--decimal"),
        (["800", "1.234"], "--decimal"),
    ],
)
def test_a_column_that_would_be_misread(texts, message, play):
    with pytest.raises(ValueError, match=message):
        play(prices(*texts), features="cost")


def test_mixed_units_are_labels_with_a_warning(play):
    with pytest.warns(UserWarning, match="do not share a unit.*--text cost"):
        play(prices("15 min", "1 h"), features="cost")
    assert not play(prices("15 min", "1 h"), features="cost", text="cost").warnings


def test_a_stray_full_stop_is_a_warning(play):
    with pytest.warns(UserWarning, match=r"'low\.' with and without"):
        play(prices("low", "high", "low.", "high"), features="cost")


def test_a_point_for_thousands_beside_a_decimal_point(play, tmp_path):
    content = prices("800 €", "1.200 €", more=",4.5").replace('€",4.5\n', '€",3.5\n')
    with pytest.raises(ValueError, match="--decimal ,"):
        play(content, features=None)
    report = play(content, features=None, decimal=",")
    twin = content.replace("1.200", "1200")
    assert report.weights == play(twin, features=None).weights
    (tmp_path / "new").write_text(prices("1.900 €", "900 €", more=",4"))
    assert report.model.recommend(tmp_path / "new").item[0] == "a"  # this user likes it dear


def test_three_decimals_beside_whole_numbers_are_decimals(play):
    assert "1.125 to 2" in str(play(prices("2", "1.125"), features="cost"))


def test_percentages_are_fractions_everywhere(trips, columns, clean, play):
    fractions = trips.assign(time=trips.time / 100)
    signed = play(trips.assign(time=trips.time.map("{}%".format)).to_csv())
    assert signed.to_dict() == replay(fractions, **columns).to_dict()
    assert signed.model.recommend(fractions).equals(replay(trips, **columns).model.recommend(trips))
    with pytest.raises(ValueError, match=r"10% is 0\.1"):
        signed.model.recommend(trips)


def test_a_model_knows_its_units(trips, columns):
    model = replay(trips.assign(time=trips.time.map("{} min".format)), **columns).model
    with pytest.raises(ValueError, match="'time' is in h, but the model learned it in min"):
        model.recommend(trips.assign(time=trips.time.map("{} h".format)))
    with pytest.warns(UserWarning, match="'cost' is near .* Check its unit"):
        model.recommend(trips.assign(cost=trips.cost / 1000))


def test_types_in_a_frame(trips, columns, clean):
    assert replay(trips.assign(time=pd.to_timedelta(trips.time, "m")), **columns).to_dict() == clean
    coded = trips.assign(seat=trips.seat.map({"aisle": 1, "none": 2, "window": 3}))
    weights = replay(coded.astype({"seat": "category"}), **columns).weights
    assert list(weights.values()) == list(clean["weights"].values())
    with pytest.raises(ValueError, match="'time' holds dates"):
        replay(trips.assign(time=pd.to_datetime(trips.time, unit="D")), **columns)


@pytest.mark.parametrize("codes", [[99999], [-1], [-99], [999], [9998, 9999], [-999, 99999]])
def test_a_code_for_a_missing_value(codes, trips, columns):
    rows, flag = [7, 30][: len(codes)], "--missing" + "= "[min(codes) > 0 or len(codes) > 1]
    gaps = replay(trips.assign(time=trips.time.drop(rows)), skip_bad=True, **columns)
    trips.loc[rows, "time"] = codes
    with pytest.warns(UserWarning, match=f"row (7|30) has '-?[19].*' in 'time'.*{flag}") as caught:
        replay(trips, **columns)
    suggested = str(caught[0].message).split(flag)[1]
    report = replay(trips, missing=suggested, skip_bad=True, **columns)
    assert report.to_dict() == gaps.to_dict()
    with pytest.raises(ValueError, match="row 7 has a missing value in 'time'"):
        report.model.recommend(trips)


@pytest.mark.parametrize("own", [lambda n: 10.0 * n, lambda n: "r" + (n % 3).astype(str)])
def test_a_gap_in_an_unused_column_loses_no_set(own, trips, columns):
    number = pd.Series(pd.factorize(trips.trip)[0])
    table, options = trips.assign(own=own(number)), columns | {"features": None}
    gappy = table.assign(own=table.own.mask((number == 4) | (number.index == 40)))
    assert replay(gappy, **options).to_dict() == replay(table, **options).to_dict()


def test_an_unused_column_need_not_be_readable(trips, columns, clean):
    day = pd.to_datetime(pd.factorize(trips.trip)[0], unit="D")
    report = replay(
        trips.assign(day=day, who=trips.trip), max_levels=9, **columns | {"features": None}
    )
    assert report.to_dict() == clean
    assert "'day' never differs within a set, so was left out." in report.notes


def test_one_or_blank_is_not_an_unused_column(trips, columns):
    with pytest.raises(ValueError, match="missing value in 'sale'"):
        replay(
            trips.assign(sale=np.where(trips.time > 20, 1, np.nan)), **columns | {"features": None}
        )
