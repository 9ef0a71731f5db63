"""Edge and trip files, as people write them."""

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from rerunning import draw, flaws, rerun

from corectron.experiments.road_files import read_edges, read_trips
from corectron.experiments.writing.parameters import ParameterError

EDGES = "id,from,to,length\ne1,Old Mill,b,1.5\ne2,b,7,1200.25\ne3,7,b,0\n"
PAIRS = [("old mill", "b"), ("b", "7"), ("7", "b")]
LINE = "id,from,to,length\n1,a,b,10\n2,b,c,15\n3,c,d,12\n4,a,d,50\n"
METADATA = "<NUMBER OF ZONES> 1\n<OLD HEADER>~\tTail node\tHead node\t;\n<END OF METADATA>\n\n"
TABBED = "~\tinit\tterm\tcapacity\tlength\t;\n"


def warnings_of(network):
    return " ".join(note for note in network.notes if note.startswith("**Warning"))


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
        (METADATA + TABBED + "\t1\t2\t80\t3\t;", "", "columns are 'init', 'term', 'capacity', 'l"),
        (LINE, "car,stops\n1,a;b;c;", "columns are 'car', 'stops'.*-p trip_column"),
        (LINE, "car;match;shape\n1;1,2;LINE(0 0,1 0,2 0)", "columns are 'car', 'match', 'shape'"),
        (LINE, "edges\n[-1]", "A sign is not read as a direction"),
        (LINE, "edges\n1 2\n-2 -1", "row 3, .* A sign is not read as a direction"),
        (LINE, "edges\n2- 1-", "A sign is not read as a direction"),
        (LINE, "trip,edges\nx,1\nx,2\ny,2\ny,3", "A row must hold a whole trip"),
        (LINE, "trip,nodes\nx,a\nx,b\nx,c", "A row must hold a whole trip"),
        ("id,from,to\n1,1,2\n2,2,3", "path\n1_2", "both as junctions and as edges"),
    ],
)
def test_a_fault_is_named_with_its_row(write, edges, trips, cause):
    with pytest.raises(ParameterError, match=cause):
        read_trips(write(trips, "trips.csv"), read_edges(write(edges)))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *[(name, "0 1") for name in ["directed", "oneway", "One Way", "dir_flag", "isTwoWay"]],
        ("direction", "1 0"),
        ("reverse_cost", "5 -1"),
        ("flow", "FT TF"),
    ],
)
def test_a_column_that_may_give_directions_is_warned_of(write, name, values):
    first, second = values.split()
    network = read_edges(write(f"u,v,length,lanes,{name}\n1,2,5,2,{first}\n2,3,7,1,{second}"))
    assert f"not used: `lanes` and `{name}`." in " ".join(network.notes)
    assert f"`{name}` may give the direction" in warnings_of(network)
    assert "lanes" not in warnings_of(network)


@pytest.mark.parametrize(
    ("edges", "doubt"),
    [
        ("u,v,length\n4.0512E+11,1,5\n2,4.0512E+11,6", "`4.0512E+11` looks like a long id"),
        ("u,v,length\n123456789012345000,1,5", "looks like a long id"),
        ("u,v,length\nA,b,5\nb,a,6", "differ only in letter case"),
        ("u,v,length\n1,07,5\n7,2,6", "differ only in leading zeros"),
        (LINE + "Sum,4,4,87", "row 6 looks like a total"),
        (LINE + "5,x,y,87", "row 6 looks like a total"),
        ("u,v\n1,2", "every edge has length 1"),
    ],
)
def test_what_looks_wrong_is_warned_of(write, edges, doubt):
    network = read_edges(write(edges))
    assert network.doubtful and doubt in warnings_of(network)


@pytest.mark.parametrize("name", ["Link ID", "edge-id", "LinkId"])
def test_an_ordinary_file_is_read_with_no_warning(write, name):
    network = read_edges(write(LINE.replace("id", name)))
    assert read_trips(write("edges\n1-2\n4"), network) == [("a", "c", (0, 1)), ("a", "d", (3,))]
    assert not network.doubtful


def test_a_header_below_metadata_is_read_right_or_refused(write):
    columns = ["init", "term", "length"]
    network = read_edges(write(METADATA + TABBED + "\t1\t2\t80\t3\t;"), columns=columns)
    assert (network.edges, network.lengths.tolist()) == ([("1", "2")], [3])
    assert "zones" in warnings_of(network)
    with pytest.raises(ParameterError, match="may stand over the wrong columns"):
        read_edges(write(METADATA + TABBED + "1\t2\t80\t3\t;"), columns=columns)


def test_the_column_of_trips_can_be_named_and_bad_trips_skipped(write):
    network, trips = read_edges(write(LINE)), write("car;match\n1;1,2\n2;\n3;2,3\n4;1,3")
    with pytest.raises(ParameterError, match=r"the 2 trips of 4 .* -p skip_bad true"):
        read_trips(trips, network, column="match")
    walks = read_trips(trips, network, column="match", skip_bad=True)
    assert walks == [("a", "c", (0, 1)), ("b", "d", (1, 2))]
    assert "skipped 2 trips of 4" in warnings_of(network)


def test_sorted_trips_are_warned_of_and_can_be_shuffled(write):
    edges, trips = write(LINE), write("path\n" + "a_b_c\n" * 10 + "b_c_d\n" * 10, "trips.csv")
    in_order = read_trips(trips, network := read_edges(edges))
    assert "sorted by their destination" in warnings_of(network)
    shuffled = read_trips(trips, network := read_edges(edges), shuffle=np.random.default_rng(0))
    assert sorted(shuffled) == in_order != shuffled and not network.doubtful


@pytest.mark.parametrize("text", ["<svg onload=f()>", "<b>", "$x$", "`a` _b_ `c", "![a](b)"])
def test_a_users_text_is_only_ever_in_a_code_span(tmp_path, text):
    sheet = text.replace("[", "").replace("]", "")
    with pd.ExcelWriter(book := tmp_path / "town.xlsx") as writer:
        edges = pd.DataFrame({"u": ["a"], "v": ["b"], text: [1], f"dir {text}": [0]})
        edges.to_excel(writer, sheet_name=sheet, index=False, startrow=2)
        writer.sheets[sheet]["A1"] = text
        trips = pd.DataFrame({text + "!": ["a_b", text]})
        trips.to_excel(writer, sheet_name="trips", index=False)
        writer.book.create_sheet(sheet + "2").sheet_state = "hidden"
    network = read_edges(book, columns=["u", "v", text])
    read_trips(book, network, column=text + "!", skip_bad=True)
    tokens = MarkdownIt().parseInline(" ".join(network.notes))[0].children
    assert sum(text in token.content for token in tokens if token.type == "code_inline") >= 4
    assert {token.type for token in tokens} == {
        "text",
        "code_inline",
        "strong_open",
        "strong_close",
    }
    assert not set("<$`") & set("".join(token.content for token in tokens if token.type == "text"))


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


@pytest.mark.slow
@pytest.mark.parametrize(("trips", "share"), [("nodes\na_b_c", "100.0%"), ("edges\nx_z", "0.0%")])
def test_a_parallel_edge_is_judged_only_if_the_trips_name_it(write, trips, share):
    edges = write("id,u,v,length\nx,a,b,8\ny,a,b,3\nz,b,c,4")
    header, trip = trips.split()
    files = {"edge_file": edges, "trip_file": write(header + f"\n{trip}" * 30, "trips.csv")}
    said = rerun("routes", draw("routes", 0) | files)
    assert f"| shortest route | {share} | {share} |" in said
    assert ("predicts these drivers better" in said) == (header == "edges")
