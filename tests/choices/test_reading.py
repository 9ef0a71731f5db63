"""Files as people save them, and files that are wrong."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corectron.choices import replay
from corectron.tables import cells
from corectron.tables.files import read_text_table
from corectron.tables.table import TEXT


def csv(table, **options):
    return table.to_csv(index=False, **options)


def workbook(table, **options):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        pd.DataFrame({"About": ["a survey"]}).to_excel(writer, sheet_name="Notes")
        table.to_excel(writer, sheet_name="Data", index=False, **options)
    return file.getvalue()


def costs(table, template, swap=False):
    text = table.cost.map(template.format)
    return table.assign(cost=text.str.translate(str.maketrans(".,", ",.")) if swap else text)


SAVED = {
    "byte-order mark": lambda t: csv(t).encode("utf-8-sig"),
    "UTF-16": lambda t: csv(t, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda t: csv(t).encode("utf-16-be"),
    "Windows-1252": lambda t: csv(t, sep=";", decimal=",").encode("cp1252"),
    "old Mac": lambda t: csv(t, lineterminator="\r"),
    "title": lambda t: "Trips, by mode\nchosen\n\nsep=;\n" + csv(t, sep=";"),
    "blank rows": lambda t: "\n\n" + csv(t).replace("\n", "\n,,,,,\n \n"),
    "stray spaces": lambda t: csv(t, quoting=1).replace(",", " , ").replace("\n", "\xa0\n"),
    "trailing delimiter": lambda t: csv(t).replace("\n", ",\n"),
    "index column": lambda t: t.to_csv(),
    "upper-case header": lambda t: csv(t.rename(columns=lambda name: name.replace("tri", "TRI"))),
    "mixed case": lambda t: csv(t[:20]) + csv(t[20:], header=False).upper(),
    "yes and no": lambda t: csv(t.assign(chosen=t.chosen.map({0: "No", 1: "YES"}))),
    "booleans": lambda t: csv(t.astype({"chosen": bool})).replace("True", "TRUE"),
    "German booleans": lambda t: csv(t.assign(chosen=t.chosen.map({0: "FALSCH", 1: "WAHR"}))),
    "float flags": lambda t: csv(t.astype({"chosen": float}), sep=";", decimal=","),
    "thousands": lambda t: csv(costs(t, "${:,.2f}")),
    "German thousands": lambda t: csv(costs(t, "{:,.2f} €", swap=True), sep=";"),
    "workbook": lambda t: workbook(t, startrow=2, startcol=1),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it(way, trips, columns, play):
    assert play(SAVED[way](trips), features=None).to_dict() == replay(trips, **columns).to_dict()


@given(
    st.lists(st.floats(-1e7, 1e7), min_size=1, max_size=5),
    st.booleans(),
    st.sampled_from(["", ","]),
)
def test_numbers_in_either_convention(values, swap, group):
    texts = [format(value, f"{group}.2f") for value in values]
    written = [text.translate(str.maketrans(".,", ",.")) if swap else text for text in texts]
    (found,) = cells.readings(np.array(written, TEXT), ".,").values()
    assert found.tolist() == [float(text.replace(",", "")) for text in texts]


def test_an_ambiguous_decimal_mark(play):
    text = "trip;mode;chosen;cost;time\n1;a;1;1.500;2\n1;b;0;2.250;3\n"
    options = {"features": "cost,time", "constants": False}
    with pytest.raises(ValueError, match=r"row 2 has '1.500' in 'cost'.*--decimal"):
        play(text, **options)
    small, large = (play(text, decimal=mark, **options).weights["cost"] for mark in ".,")
    assert small == pytest.approx(1000 * large)
    assert play(text.replace(";", ","), **options).weights["cost"] == small
    assert play(text.replace(";", "\t"), **options).weights["cost"] == small
    with pytest.raises(ValueError, match="--decimal"):
        play(text.replace(";", "\t").replace("2.250", "950"), **options)
    assert play(text.replace(";2\n", ";2,5\n"), **options).weights["cost"] == pytest.approx(large)


GOOD = "trip,mode,chosen,cost\n1,a,1,5\n1,b,0,7\n\n3,a,0,5\n3,b,1,4\n"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2,a,1,5\n2,b,0,", "row 8 has a missing value in 'cost'"),
        ("2,a,1,5\n2,b,0,NA", "row 8 has a missing value in 'cost'"),
        ("2,a,1,5\n2,b,0,1_0", "row 8 has '1_0' in 'cost'.*--text cost"),
        ("2,a,1,5\n2,b,0,inf", "row 8 has 'inf'"),
        ("2,a,1,5\n2,b,0,7,5", "row 8 has more cells"),
        ("2,a,1,5\n2,b,maybe,7", "row 8 has 'maybe' in 'chosen'"),
        ("2,a,1,5\n2,,0,7", "row 8 has a missing value in 'mode'"),
        (",a,1,5", "row 7 has a missing value in 'trip'"),
        ("2,a,0,5\n2,b,0,7", r"set '2' \(row 7\) has no chosen"),
        ("2,a,1,5\n2,b,1,7", r"set '2' \(row 7\) has 2 chosen"),
        ("2,a,1,5\n2,A,0,7", "lists 'a' twice"),
    ],
)
def test_a_bad_set_is_named_or_skipped_and_counted(rows, message, play):
    with pytest.raises(ValueError, match=f"{message}.*--skip-bad would leave out 1 of 3"):
        play(GOOD + rows, features="cost")
    skipping = play(GOOD + rows, features="cost", skip_bad=True)
    assert skipping.to_dict() == play(GOOD, features="cost").to_dict() | {"skipped": 1}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no rows"),
        ("trip,mode,chosen,cost\n", {}, "no rows"),
        (GOOD + '2,a,1,"5\n2,b,0,7\n', {}, "row 7 opens a quote"),
        (GOOD.replace("cost", "cost,COST"), {"features": "Cost"}, "several columns"),
        (GOOD, {"set": "trips"}, "no column 'trips'. The columns are 'trip', 'mode'"),
        (GOOD, {"encoding": "klingon"}, "--encoding"),
        (GOOD, {"text": "colour"}, "--text names 'colour'"),
        (GOOD, {"features": "cost,COST"}, "twice"),
        (GOOD.replace(",", " "), {}, "--delimiter"),
        (GOOD, {"sheet": "Data"}, "--sheet"),
        (GOOD.replace(",5", ",x").replace(",7", ",y"), {}, "mixes numbers and text.*--text cost"),
        (GOOD.replace("a,", "é,").encode() + b"\xff", {}, "stray byte in row 7"),
        (GOOD.encode() + b"\x00", {}, "row 7 has a NUL character"),
        (b"\x00\x01\x02" + bytes(range(256)), {}, "not text"),
        (b"PK\x03\x04 and no more", {}, "damaged workbook"),
    ],
)
def test_a_bad_file(content, options, message, play):
    with pytest.raises(ValueError, match=message):
        play(content, **{"features": "cost"} | options)


def test_text_takes_cells_literally(play):
    content = "trip,mode,chosen,cost\nx,NA,1,1\nx,EU,0,2\nX,NA,0,2\nX,EU,1,1\n"
    report = play(content, features="cost", text="trip,mode,cost")
    assert (report.rounds, list(report.weights)) == (2, ["cost=1", "cost=2", "mode=EU", "mode=NA"])


def test_unavailable_rows_are_left_out_and_may_be_empty(trips, columns):
    extra = trips.drop_duplicates("trip").assign(mode="ship", cost=np.nan, chosen=0, Avail="no")
    table = pd.concat([trips.assign(Avail="yes"), extra])
    assert replay(table, **columns).to_dict() == replay(trips, **columns).to_dict()
    with pytest.raises(ValueError, match="unavailable"):
        replay(trips.assign(open=trips.time > 50), available="open", **columns)


def test_an_id_is_refused_from_the_first_rows(play):
    rows = "".join(f"{i // 2},{i % 2},{i % 2},id{i}\n" for i in range(5000))
    with pytest.raises(ValueError, match=r"'user' is text with at least 3,000.*--max-levels"):
        play("trip,mode,chosen,user\n" + rows, features=None)
    with pytest.raises(ValueError, match=r"5,000 different items.*--no-constants"):
        play("trip,cost,chosen,mode\n" + rows, features=None)


def test_a_long_file_loses_no_row_between_blocks(columns, play):
    rng, rows = np.random.default_rng(0), np.arange(70_000)
    table = pd.DataFrame({"trip": rows // 10, "mode": rows % 10, "chosen": rows % 10 == 3})
    table["cost"] = rng.random(len(rows)).round(4)
    expected = replay(table, **columns | {"features": "cost"})
    assert play(csv(table), features="cost").to_dict() == expected.to_dict()


def test_any_table_as_text(tmp_path):
    (tmp_path / "edges").write_text("Roads\n\nFROM;To;km\n a ;NA;1,5\n\n007;b;\n", "utf-16")
    frame = read_text_table(tmp_path / "edges", ["from", "to"])
    assert frame.to_dict("index") == {
        4: {"from": "a", "to": "NA", "km": "1,5"},
        6: {"from": "007", "to": "b", "km": ""},
    }
    with pytest.raises(ValueError, match="no column 'via'"):
        read_text_table(tmp_path / "edges", ["from", "via"])
