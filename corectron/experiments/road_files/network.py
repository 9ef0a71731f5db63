"""An edge file: one edge a row, with its two ends and perhaps its length and its id."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corectron._support.checks import Array
from corectron.experiments.road_files import doubts, opening
from corectron.experiments.writing.wording import verbatim
from corectron.oracles.edges import END_COLUMNS
from corectron.oracles.roads import Roads
from corectron.tables import cells
from corectron.tables.table import TEXT

LENGTHS = ("length", "distance", "cost", "weight", "minutes", "time")
IDS = ("id", "edge_id", "link_id", "n_id", "edge")


@dataclass
class Network:
    """Junctions and ids are text, with letter case and a trailing .0 set aside.

    Attributes:
        ids: The position of each edge, if the file names them.
        notes: Sentences of Markdown on how the files were read. `read_trips` adds to them.
        shortest: The position of the shortest edge from one junction to another.
        judged_as: For each edge, the one that it counts as when a route is compared with a trip.
            That is itself, unless the trips cannot tell it from a shorter parallel edge.
    """

    edges: list[tuple[str, str]]
    lengths: Array
    ids: dict[str, int]
    two_way: bool
    notes: list[str]

    def __post_init__(self) -> None:
        self.roads = Roads(self.edges, directed=not self.two_way)
        self.judged_as = np.arange(len(self.edges))
        self.shortest: dict[tuple[str, str], int] = {}
        for edge in np.argsort(self.lengths, kind="stable").tolist():
            a, b = self.edges[edge]
            self.shortest.setdefault((a, b), edge)
            if self.two_way:
                self.shortest.setdefault((b, a), edge)
        self.junctions = {junction for ends in self.edges for junction in ends}

    @property
    def doubtful(self) -> bool:
        """Whether any of the notes is a warning."""
        return any(note.startswith(opening.warning("")) for note in self.notes)


def read_edges(
    path: opening.Path,
    two_way: bool = False,
    columns: Sequence[str] = (),
    encoding: str = "",
    decimal: str = "",
) -> Network:
    """`columns` names the two ends, then perhaps the length (or nothing), then perhaps the id."""
    with opening.blaming("edge_file"):
        wanted = [[name for name in columns if name]] if columns else END_COLUMNS
        advice = "Name other columns with -p columns FROM,TO,LENGTH,ID; the last two are optional"
        table, (start, end, *_) = opening.read_table(path, wanted, encoding, advice)
        if start == end:
            raise ValueError(f"columns names {start!r} for both ends of an edge")
        edges = list(zip(_junctions(table, start), _junctions(table, end), strict=True))
        length_column, id_column = [*columns, "", "", "", ""][2:4]

        length_column = length_column or next(opening.columns_named(table, LENGTHS), "")
        if length_column:
            lengths = _lengths(table, length_column, decimal)
            notes = [f"The lengths are the column {verbatim(length_column)}."]
        else:
            lengths = np.ones(len(edges))
            notes = [
                opening.warning(
                    "no column of lengths was found, so every edge has length 1, and the shortest "
                    "route is the one with the fewest edges. Name one with `-p columns`."
                )
            ]

        ids: dict[str, int] = {}
        for name in [id_column] if id_column else opening.columns_named(table, IDS):
            keys = [cells.key(cell) for cell in table[name] if cell not in cells.MISSING]
            if len(set(keys)) == len(table):
                id_column, ids = name, {key: i for i, key in enumerate(keys)}
                notes.append(f"The ids are the column {verbatim(name)}.")
                break
            notes.append(f"The column {verbatim(name)} lacks or repeats a value, so it is no id.")

        above = opening.lines_above(table, path, encoding)
        unused = opening.unused_columns(table, [start, end, length_column, id_column or None])
        notes += opening.reading_notes(table, above, [name for name, _ in unused], "the edge file")
        found = [
            *doubts.about_directions(unused, two_way),
            *doubts.about_zones(above),
            *doubts.about_junctions([*table[start], *table[end]]),
            *doubts.about_rows(table, (start, end), lengths),
            *doubts.about_connections(edges, two_way),
        ]
        return Network(edges, lengths, ids, two_way, notes + list(map(opening.warning, found)))


def _junctions(table: pd.DataFrame, column: str) -> list[str]:
    if (missing := cells.is_missing(np.array(table[column].tolist(), TEXT))).any():
        raise ValueError(
            f"row {table.index[missing.argmax()]} has no value in {column!r}; "
            "fill it in, or delete the row if it is no edge"
        )
    return [cells.key(cell) for cell in table[column]]


def _lengths(table: pd.DataFrame, column: str, decimal: str) -> Array:
    text = table[column].tolist()
    found = cells.readings(np.array(text, TEXT), decimal or ".,")
    if len(found) > 1 and (table.attrs["delimiter"] == ";" or "," in "".join(text)):
        raise ValueError(
            f"nothing in {column!r} shows whether its decimal mark is a point or a comma; "
            "say so with -p decimal . or -p decimal ,"
        )
    lengths = next(iter(found.values()))
    if (bad := ~((lengths >= 0) & (lengths <= 1e100))).any():
        raise ValueError(
            f"row {table.index[bad.argmax()]} has {text[bad.argmax()]!r} in {column!r}, which "
            "must be a number from 0 to 1e100; delete the row if it is no edge that can be driven"
        )
    if not lengths.any():
        raise ValueError(f"every value in {column!r} is zero; name another with -p columns")
    return lengths
