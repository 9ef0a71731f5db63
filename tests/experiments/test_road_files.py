"""Edge and trip files, as people write them."""

import pandas as pd
import pytest
from rerunning import draw, flaws, rerun

from corectron.experiments.parameters import ParameterError
from corectron.experiments.road_files import read_edges, read_trips

EDGES = "id,from,to,length\ne1,Old Mill,b,1.5\ne2,b,7,1200.25\ne3,7,b,0\n"
PAIRS = [("old mill", "b"), ("b", "7"), ("7", "b")]


@pytest.fixture
def write(tmp_path):
    def written(text, name="file.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return written


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        EDGES,
        "Straßen\r\n\r\nTo; FROM ;Length\r\nB;Old Mill;1,5\r\n7.0;b;1.200,25\r\n;;\r\nb;7;0\r\n",
        'u\tv\tdistance\nOld  Mill\tb\t1.5\nb\t7\t"1,200.25"\n7\tb\t0e0',
    ],
)
def test_the_same_network_however_it_is_written(write, text, encoding):
    network = read_edges(write(text, encoding=encoding))
    assert (network.edges, network.lengths.tolist()) == (PAIRS, [1.5, 1200.25, 0])


def test_one_workbook_may_hold_both_tables(write, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "town.xlsx") as writer:
        pd.DataFrame({"path": ["e1_e2"]}).to_excel(writer, sheet_name="trips")
        pd.read_csv(write(EDGES)).to_excel(writer, sheet_name="streets")
    assert read_trips(book, read_edges(book)) == [("old mill", "7", (0, 1))]


def test_columns_and_the_decimal_mark_can_be_named(write):
    file = write("a;b;km\n1;2;1,250\n")
    assert read_edges(file, columns=["a", "b", "km"], decimal=",").lengths == [1.25]
    assert "every edge has length 1" in read_edges(file, columns=["a", "b"]).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "path\ne1_e2_e3_e2",
        "driver,Route\nx,Old Mill -> b -> 7 -> b -> 7",
        "nodes\n\"['Old Mill', 'b', 7, 'b', 7]\"",
        "edges\nE1 e2  e3 e2",
        "path\nOld Mill;b;7;b;7",
    ],
)
def test_a_trip_is_its_junctions_or_its_edges(write, text):
    network = read_edges(write(EDGES))
    assert read_trips(write(text), network) == [("old mill", "7", (0, 1, 1, 2))]


def test_two_way_streets_are_driven_from_either_end(write):
    network = read_edges(write(EDGES), two_way=True)
    assert read_trips(write("path\ne2_e1"), network) == [("7", "old mill", (0, 1))]


@pytest.mark.parametrize(
    ("edges", "trips", "cause"),
    [
        ("a,b\n1,2", "", "^edge_file: .*The header needs 'from' and 'to'"),
        ("from,to\n1,2\n2,", "", "row 3 has no value in 'to'"),
        ("from,to,length\n1,2,3\n2,1,-1", "", "row 3 has '-1' in 'length'"),
        ("from,to,length\n1,2,far", "", "row 2 has 'far'"),
        ("from,to,length\n1,2,0", "", "every value in 'length' is zero"),
        ("from;to;length\n1;2;1,250", "", "-p decimal"),
        ("u,v,length\n1,2,1,5", "", "row 2 has more cells"),
        (EDGES, "path\ne1_e2\ne1_e9", "^trip_file: row 3, .* no edge has the id 'e9'"),
        (EDGES, "path\ne1_e2\ne1_e3", "row 3, .* 'e3' does not begin where edge 'e1' ends"),
        (EDGES, "nodes\nb_Old Mill", "row 2, .* no edge leads from 'b' to 'old mill'"),
        (EDGES, "day,path\n1,e1\n2,", "row 3, .* empty"),
        ("from,to\n1,2", "edges\n1", "needs a column 'id'"),
        ("id,from,to\n1,1,2\n2,2,3", "path\n1_2", "both as junctions and as edges"),
    ],
)
def test_a_fault_is_named_with_its_row(write, edges, trips, cause):
    with pytest.raises(ParameterError, match=cause):
        read_trips(write(trips, "trips.csv"), read_edges(write(edges)))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ParameterError, match=r"^edge_file: cannot read .*nowhere"):
        read_edges(tmp_path / "nowhere")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trips", "words"),
    [
        ("", "| shortest route | 0 | 0.00% |"),  # no trip has a second route
        ("path\ne1_e2\ne2_e3_e2", "| CoRectron, averaged | 50.0% | 0.0% |"),
    ],
)
def test_the_routes_page_learns_from_a_readers_files(write, trips, words):
    files = {"edge_file": write(EDGES), "trip_file": trips and write(trips, "trips.csv")}
    said = rerun("routes", draw("routes", 0) | files | {"trips": 20})
    assert not flaws(said)
    assert "Your network has 3 edges and 3 junctions" in said
    assert words in said[said.index("The city has") :]
