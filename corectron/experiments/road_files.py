"""A reader's own road network and trips, from tables in any form that `replay` reads."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from corectron._support.checks import Array
from corectron.experiments.parameters import ParameterError
from corectron.oracles.edges import END_COLUMNS
from corectron.oracles.roads import Roads
from corectron.tables import cells
from corectron.tables.files import read_text_table
from corectron.tables.layout import fold
from corectron.tables.table import TEXT

Path = str | os.PathLike[str]

LENGTHS = ("length", "distance", "cost", "weight", "minutes", "time")
IDS = ("id", "edge_id", "link_id", "n_id", "edge")
ROUTES = ("path", "route", "nodes", "edges")
SEPARATORS = ("->", ">", "→", "_", ";", "|", ",", "-", " ")


class Walk(NamedTuple):
    source: str
    target: str
    edges: tuple[int, ...]  # positions in the edge file


@dataclass
class Network:
    """Junctions and ids are text, with letter case and a trailing .0 set aside."""

    edges: list[tuple[str, str]]
    lengths: Array
    ids: dict[str, int]  # the position of each edge, if the file names them
    two_way: bool
    notes: list[str]

    def __post_init__(self) -> None:
        self.roads = Roads(self.edges, directed=not self.two_way)


def read_edges(
    path: Path,
    two_way: bool = False,
    columns: Sequence[str] = (),
    encoding: str = "",
    decimal: str = "",
) -> Network:
    """One edge a row. `columns` names the two ends and perhaps the length, if need be."""
    with _blaming("edge_file"):
        wanted = [list(columns)] if columns else [list(pair) for pair in END_COLUMNS]
        table, found = _table(path, wanted, encoding)
        notes = list(map(_reworded, table.attrs["notes"]))
        edges = list(zip(*(_names(table, name) for name in found[:2]), strict=True))
        if length := found[2] if found[2:] else _column(table, LENGTHS):
            lengths = _lengths(table, length, decimal)
            notes.append(f"The lengths are the column {length!r}.")
        else:
            lengths = np.ones(len(edges))
            notes.append("No column of lengths was found, so every edge has length 1.")
        ids = _names(table, name) if (name := _column(table, IDS)) else []
        positions = {each: i for i, each in enumerate(ids)}
        if len(positions) < len(ids):
            notes.append(f"The column {name!r} repeats a value, so it cannot name the edges.")
            positions = {}
        return Network(edges, lengths, positions, two_way, notes)


def read_trips(path: Path, network: Network, encoding: str = "") -> list[Walk]:
    """One trip a row: its junctions or the ids of its edges, in order and in one cell."""
    with _blaming("trip_file"):
        table, (name,) = _table(path, [[name] for name in ROUTES], encoding)
        network.notes += map(_reworded, table.attrs["notes"])
        kinds = (
            [name] if name in ("nodes", "edges") else ["nodes", "edges"][: 1 + bool(network.ids)]
        )
        kind, separator = _spelling(table[name].tolist()[:50], network, kinds)
        walks = []
        for row, cell in table[name].items():
            try:
                walks.append(_walk(cell, network, kind, separator))
            except ValueError as error:
                raise ValueError(f"row {row}, read as a list of {kind}: {error}") from None
        return walks


@contextmanager
def _blaming(parameter: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, OSError) as error:
        raise ParameterError(f"{parameter}: {_reworded(str(error))}") from None


def _reworded(message: str) -> str:
    """The table reader speaks of the flags of `replay`, and a notebook has parameters."""
    message = re.sub("; (see --delimiter|name one with --sheet)", "", message)
    return message.replace("--encoding", "-p encoding")


def _table(path: Path, wanted: list[list[str]], encoding: str) -> tuple[pd.DataFrame, list[str]]:
    """The file, and the first of the `wanted` sets of columns that it has."""
    errors = []
    for columns in wanted:
        try:
            return read_text_table(path, columns, encoding=encoding or None), columns
        except ValueError as error:
            errors.append(str(error))
    other = [error for error in errors if not error.startswith("there is no column")]
    names = ", or ".join(" and ".join(map(repr, columns)) for columns in wanted)
    raise ValueError(other[0] if other else f"{errors[0]}. The header needs {names}")


def _column(table: pd.DataFrame, names: Sequence[str]) -> str | None:
    for name in names:
        found = [own for own in table.columns if fold(own) == name]
        if len(found) > 1:
            raise ValueError(f"several columns are called {name!r}; rename all but one")
        if found:
            return found[0]
    return None


def _names(table: pd.DataFrame, column: str) -> list[str]:
    if (missing := cells.is_missing(np.array(table[column].tolist(), TEXT))).any():
        raise ValueError(f"row {table.index[missing.argmax()]} has no value in {column!r}")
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
            f"row {table.index[bad.argmax()]} has {text[bad.argmax()]!r} in {column!r}, "
            "which must be a number from 0 to 1e100"
        )
    if not lengths.any():
        raise ValueError(f"every value in {column!r} is zero")
    return lengths


def _spelling(sample: list[str], network: Network, kinds: list[str]) -> tuple[str, str]:
    """The kind of step and the separator under which most of the first trips make sense."""
    used = [mark for mark in SEPARATORS if any(mark in cell for cell in sample)] or ["_"]
    read: dict[tuple[str, str], list[Walk]] = {(kind, mark): [] for kind in kinds for mark in used}
    for (kind, mark), walks in read.items():
        for cell in sample:
            with suppress(ValueError):
                walks.append(_walk(cell, network, kind, mark))
    best = max(read, key=lambda spelling: len(read[spelling]))
    if any(len(walks) == len(sample) and walks != read[best] for walks in read.values()):
        raise ValueError(
            "the trips make sense both as junctions and as edges; "
            "say which by calling their column 'nodes' or 'edges'"
        )
    return best


def _walk(cell: str, network: Network, kind: str, separator: str) -> Walk:
    parts = (part.strip().strip("'\"") for part in cell.strip("[]()").split(separator))
    steps = [cells.key(part) for part in parts if part]
    if not steps:
        raise ValueError("the trip is empty")
    if kind == "nodes":
        counts = network.roads.action(steps).astype(int)
        return Walk(steps[0], steps[-1], tuple(np.arange(len(counts)).repeat(counts).tolist()))
    if not network.ids:
        raise ValueError("edge_file needs a column 'id' that names each edge")
    if unknown := [step for step in steps if step not in network.ids]:
        raise ValueError(f"no edge has the id {unknown[0]!r:.60}")
    edges = [network.ids[step] for step in steps]
    # A two-way street may be entered at either end, until the next street settles it.
    walkers = [(end, end) for end in network.edges[edges[0]][: 1 + network.two_way]]
    for i, (a, b) in enumerate(network.edges[edge] for edge in edges):
        onward = {b: a, a: b} if network.two_way else {a: b}
        if not (walkers := [(start, onward[at]) for start, at in walkers if at in onward]):
            raise ValueError(f"edge {steps[i]!r} does not begin where edge {steps[i - 1]!r} ends")
    return Walk(*walkers[0], tuple(sorted(edges)))
