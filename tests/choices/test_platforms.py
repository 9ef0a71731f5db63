"""Pipes that are not UTF-8, frames that are not pandas', and what the oldest pandas trips on."""

import csv
import io
import json
import re
import sys

import pandas as pd
import pytest

from corectron.choices import replay
from corectron.cli import main

FLAGS = ["--set", "trip", "--item", "town", "--chosen", "chosen"]
NARROW = ["cp1252", "ascii"]


@pytest.fixture
def piped(tmp_path, monkeypatch):
    """Runs a command with the streams that Python gives a pipe in this encoding."""
    monkeypatch.chdir(tmp_path)

    def run(encoding, *arguments, status=0):
        out = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        err = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace", write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            try:
                ended = main(arguments)
            except SystemExit as stop:  # after --help
                ended = stop.code
        assert ended == status, err.buffer.getvalue()
        return out.buffer.getvalue(), err.buffer.getvalue().decode(encoding)

    return run


def write_trips(towns):
    """A set for each town, named after it, in which that town is cheap and is chosen."""
    rows = [[(town, town, 1, 1), (town, f"dear {i}", 9, 0)] for i, town in enumerate(towns)]
    table = pd.DataFrame([row for pair in rows for row in pair])
    table.to_csv("trips.csv", index=False, header=["trip", "town", "cost", "chosen"])


def recommended(piped, encoding, towns, *flags):
    write_trips(towns)
    piped(encoding, "replay", "trips.csv", *FLAGS, "--no-constants", "--save", "model")
    return piped(encoding, "recommend", "trips.csv", "--model", "model", *flags)


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))[1:]


@pytest.mark.parametrize("encoding", [*NARROW, "utf-8"])
def test_recommend_loses_no_letter_of_a_name(encoding, piped):
    towns = ["Łódź", "Orléans", "Le\xa0Mans", "خرم\u200cآباد", 'a, "b"', "two\r\nlines", "-5", "'s"]
    out, notes = recommended(piped, encoding, towns)
    assert rows_of(out.decode("utf-8")) == [[town, town] for town in towns]
    assert ("The CSV is in UTF-8" in notes) == (encoding != "utf-8")
    assert "Escaped" not in notes


def test_recommend_keeps_the_pipes_encoding_if_that_holds_the_names(piped):
    out, notes = recommended(piped, "cp1252", ["Orléans"])
    assert (out.decode("cp1252").split(), notes) == (["set,item", "Orléans,Orléans"], "")


def test_a_formula_is_disarmed_and_the_name_can_be_had_back(piped):
    towns = ["=A1", "'=A1", "''=A1", "@home", "+1 bag", "-x", "'t Zand"]
    out, notes = recommended(piped, "utf-8", towns)
    cells = [item for _, item in rows_of(out.decode())]
    assert not any(cell.startswith(("=", "@", "+", "-")) for cell in cells)
    assert [re.sub("^'(?='*[=@+-])", "", cell) for cell in cells] == towns  # the manual's rule
    assert "Escaped '=A1'" in notes
    out, _ = recommended(piped, "ascii", [*towns, "Łódź"], "--json")
    assert [row["item"] for row in json.loads(out)] == [*towns, "Łódź"]


@pytest.mark.parametrize("encoding", NARROW)
def test_a_report_and_an_error_come_whole_through_a_narrow_pipe(encoding, piped):
    write_trips(["Łódź", "Kraków"])
    whole = piped("utf-8", "replay", "trips.csv", *FLAGS)[0].decode()
    assert "town=Łódź" in whole
    out, _ = piped(encoding, "replay", "trips.csv", *FLAGS)
    assert out == whole.encode(encoding, "backslashreplace")
    _, error = piped(encoding, "replay", "trips.csv", *FLAGS, "--features", "Łza", status=1)
    assert "there is no column '\\u0141za'" in error


@pytest.mark.slow
@pytest.mark.parametrize("encoding", NARROW)
def test_all_help_comes_whole_through_a_narrow_pipe(encoding, piped):
    names = re.findall(r"(?m)^  (\w+)", piped("utf-8", "run")[0].decode())
    assert "quick_start" in names
    commands = [[], ["book"], ["run"], ["sweep"], ["replay"], ["recommend"]]
    for command in commands + [["run", name] for name in names]:
        whole = piped("utf-8", *command, "--help")[0].decode()
        assert piped(encoding, *command, "--help")[0] == whole.encode(encoding, "backslashreplace")


def test_a_frame_of_another_library_is_refused_by_its_full_name(trips, columns):
    foreign = type("DataFrame", (), {"__module__": "polars.dataframe.frame", "to_pandas": None})
    message = r"a pandas DataFrame or a path, got polars\.DataFrame; convert it with \.to_pandas"
    with pytest.raises(ValueError, match=message):
        replay(foreign(), **columns)
    model = replay(trips, **columns).model
    with pytest.raises(ValueError, match=message):
        model.recommend(foreign())
    with pytest.raises(ValueError, match=r"a pandas DataFrame or a path, got dict$"):
        replay(trips.to_dict("list"), **columns)


def test_a_wholly_blank_column_beside_a_bad_set(trips, columns, play):
    """In search of advice, the blank column is tried as a second part of the id."""
    good = trips[trips.trip != trips.trip[0]]
    table = trips.assign(chosen=good.chosen.reindex(trips.index, fill_value=0), remark="")
    report = play(table.to_csv(index=False), skip_bad=True)
    assert (report.skipped, report.weights) == (1, replay(good, **columns).weights)
    with pytest.raises(ValueError, match="every set has some fault"):
        play(table.to_csv(index=False), set="trip,remark", skip_bad=True)
