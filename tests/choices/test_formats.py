"""Compressed files, other programs' files, and workbooks."""

import bz2
import datetime
import gzip
import io
import lzma
import zipfile

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from corectron.tables import files


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(table, edit=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [list(table), *table.itertuples(index=False)]:
        book.active.append(row)
    edit(book)
    book.save(file)
    return file.getvalue()


def rewritten(data, old, new):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return zipped(**{name: archive.read(name).replace(old, new) for name in archive.namelist()})


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(trips=data)]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_compressed_file(pack, trips, clean, play, monkeypatch):
    data = trips.to_csv().encode()
    assert play(pack(data)).to_dict() == clean
    with pytest.raises(ValueError, match="damaged"):
        play(pack(data)[:-40])
    monkeypatch.setattr(files, "MAX_UNPACKED", len(data) - 1)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        play(pack(data))


def test_a_workbook_has_a_limit_too(trips, play, monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED", 10_000)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        play(workbook(trips))


@pytest.mark.parametrize(("sep", "quoting"), [(" ", 2), (" ", 0), ("\t", 0), (",", 2)])
def test_the_short_header_of_r(sep, quoting, trips, clean, play):
    content = trips.to_csv(sep=sep, quoting=quoting, index_label=False)
    assert play(content, features=None).to_dict() == clean


@pytest.mark.parametrize(
    "extra",
    [
        ",,EUR,min,,\n",
        "Trip,Which mode?,1. What did it cost?,How long?,Seat,Taken?\n"
        + '"{""Id"":1}",' * 5
        + "x\n",
    ],
)
def test_more_header_rows(extra, trips, clean, play):
    header, body = trips.to_csv(index=False).split("\n", 1)
    report = play(f"{header}\n{extra}{body}")
    assert report.to_dict() == clean
    assert report.notes[0].startswith("Left out as more of the header: row")


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version, trips, clean, play):
    file = io.BytesIO()
    trips.astype({"seat": "category"}).to_stata(file, write_index=False, version=version)
    assert play(file.getvalue()).to_dict() == clean


def test_a_number_with_one_labelled_value_stays_a_number(trips, play):
    file = io.BytesIO()
    trips.loc[3, "time"] = 999
    trips.to_stata(file, value_labels={"time": {999: "refused"}})
    with pytest.raises(ValueError, match="row 4 has 'refused' in 'time'"):
        play(file.getvalue())
    assert play(file.getvalue(), missing="Refused", skip_bad=True).skipped == 1


@pytest.mark.parametrize(
    ("start", "name"), [(b"PAR1\x15", "Parquet"), (b"$FL2@(#)", "SPSS"), (b"<stata_dta>", "Stata")]
)
def test_a_format_that_cannot_be_read_is_named(start, name, play):
    with pytest.raises(ValueError, match=f"^[^\n]* is in the {name} format[^\n]*$"):
        play(start + bytes(200))


def test_merged_cells_are_filled(trips, columns, play):
    table = trips.assign(income=trips.groupby("trip").time.transform("sum"))

    def merge(book):
        for rows in table.groupby("trip").groups.values():
            for column in "AG":
                book.active.merge_cells(f"{column}{rows[0] + 2}:{column}{rows[-1] + 2}")
        book.active.merge_cells("D2:D3")

    table.loc[1, "time"] = table.time[0]
    merged, twin = (play(x, context="income") for x in (workbook(table, merge), table.to_csv()))
    assert (merged.to_dict(), merged.notes) == (twin.to_dict(), twin.notes)


@pytest.mark.parametrize(
    "cell", [lambda m: datetime.timedelta(minutes=m), lambda m: datetime.time(*divmod(m, 60))]
)
def test_durations_are_minutes(cell, trips, clean, play):
    assert play(workbook(trips.assign(time=trips.time.map(cell)))).to_dict() == clean


def test_a_hidden_sheet_gives_way(trips, clean, play):
    def hide(book):
        book.active = book.copy_worksheet(book.active)
        book.worksheets[0].sheet_state = "hidden"
        book.worksheets[0].delete_rows(2, 50)

    report = play(workbook(trips, hide))
    assert (report.to_dict(), "Hidden sheets: 'Sheet'" in report.notes[0]) == (clean, True)


def test_a_workbook_that_cannot_be_read_gets_one_line(trips, clean, play):
    good = workbook(trips)
    strict = b"http://purl.oclc.org/ooxml/officeDocument"
    cases = {
        "cell C2 holds a formula with no stored value": workbook(trips.assign(cost="=D2*2")),
        "#REF!": workbook(trips.assign(seat=trips.seat.replace("aisle", "#REF!"))),
        "holds dates": workbook(trips.assign(time=trips.time.map(datetime.date.fromordinal))),
        "Strict": rewritten(good, b"http://schemas.openxmlformats.org/officeDocument/2006", strict),
        "damaged workbook": rewritten(good, b"<v>1</v>", b"<v>one</v>"),
    }
    for message, data in cases.items():
        with pytest.raises(ValueError, match=f"^[^\n]*{message}[^\n]*$"):
            play(data)
    assert play(workbook(trips.assign(unused="=D2*2"))).to_dict() == clean


@pytest.mark.slow
@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.floats(0, 1), st.binary(min_size=1, max_size=9))
def test_damage_anywhere_is_refused_or_harmless(trips, play, where, junk):
    good = workbook(trips[:4].assign(trip=1, mode=list("abcd"), chosen=[1, 0, 0, 0]))
    at = int(where * len(good))
    try:
        report = play(good[:at] + junk + good[at + len(junk) :])
    except ValueError as error:
        assert "\n" not in str(error)
    else:
        assert report.to_dict() == play(good).to_dict()
