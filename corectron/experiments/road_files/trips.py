"""A trip file: one trip a row, as its junctions or the ids of its edges, in one cell."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corectron.experiments.road_files import opening
from corectron.experiments.road_files.network import Network
from corectron.experiments.writing.wording import count, verbatim
from corectron.tables import cells

ROUTES = ("path", "route", "nodes", "edges")
SEPARATORS = ("->", ">", "→", "_", ";", "|", ",", "-", " ", "\t", "\n", "/", ":")
DASH = re.compile(r"(?<=[^\s,;_|>-])-(?=\S)|\s-\s")  # between two steps; any other is a sign
A_ROW = "A row must hold a whole trip, with all its steps in one cell, such as 4_17_9"


class Walk(NamedTuple):
    source: str
    target: str
    edges: tuple[int, ...]  # positions in the edge file


def read_trips(
    path: opening.Path,
    network: Network,
    encoding: str = "",
    *,
    column: str = "",
    kind: str = "",
    skip_bad: bool = False,
    shuffle: np.random.Generator | None = None,
) -> list[Walk]:
    """The trips. How they were read is added to the network's `notes` and `judged_as`.

    Args:
        column: The one that holds the trips, if it has none of the names in `ROUTES`.
        kind: "nodes" or "edges", if neither the column's name nor the trips show what they list.
        skip_bad: Whether to leave out and count the trips that cannot be read.
        shuffle: Puts the trips in a random order.
    """
    with opening.blaming("trip_file"):
        wanted = [[name] for name in ([column] if column else ROUTES)]
        advice = f"Name another column with -p trip_column NAME. {A_ROW}"
        table, (column,) = opening.read_table(path, wanted, encoding, advice)
        sample = [cell for cell in table[column] if cell.strip("[](){} ")][:50]
        kind, separator = _spelling(sample, network, [kind] if kind else _kinds(column, network))
        walks, faults = [], []
        for row, cell in table[column].items():
            try:
                walks.append(_walk(_steps(cell, separator), network, kind))
            except ValueError as error:
                faults.append(f"row {row}, read as a list of {kind}: {error}")
        if not walks:
            raise ValueError(f"no trip can be read; {faults[0]}")
        if faults and not skip_bad:
            raise ValueError(
                f"{faults[0]}. To leave out the {count(len(faults), 'trip')} of {len(table):,} "
                "that cannot be read, add -p skip_bad true"
            )

        unused = opening.unused_columns(table, [column])
        steps = "junctions" if kind == "nodes" else "the ids of edges"
        notes = [f"The trips are the column {verbatim(column)}, read as lists of {steps}."]
        above = opening.lines_above(table, path, encoding)
        notes += opening.reading_notes(table, above, [name for name, _ in unused], "the trip file")
        if kind == "nodes":
            notes += _merge_parallel_edges(network)
        doubts = list(_about_short_trips(walks, unused))
        if faults:
            doubts.append(
                f"skipped {count(len(faults), 'trip')} of {len(table):,} that could not be read. "
                f"The first is {verbatim(faults[0])}."
            )
        if shuffle is None:
            doubts += _about_order(walks)
        else:
            walks = [walks[i] for i in shuffle.permutation(len(walks))]
        network.notes += [*notes, *map(opening.warning, doubts)]
        return walks


def _kinds(column: str, network: Network) -> list[str]:
    """What the steps in a column of this name can be."""
    nodes = re.search("node|junction|vertex|vertices", column.lower())
    edges = re.search("edge|link", column.lower())
    if edges and not nodes:
        return ["edges"]
    return ["nodes"] if (nodes and not edges) or not network.ids else ["nodes", "edges"]


def _spelling(sample: list[str], network: Network, kinds: list[str]) -> tuple[str, str]:
    """The kind of step and the separator under which most of the first trips make sense."""
    marks = [mark for mark in SEPARATORS if any(mark in cell for cell in sample)] or ["_"]
    read: dict[tuple[str, str], list[Walk]] = {(kind, mark): [] for kind in kinds for mark in marks}
    recognised: Counter[tuple[str, str]] = Counter()  # settles which fault to name if none is read
    for (kind, mark), walks in read.items():
        known = network.junctions if kind == "nodes" else network.ids
        for cell in sample:
            steps = _steps(cell, mark)
            recognised[kind, mark] += sum(step.strip("+-") in known for step in steps)
            with suppress(ValueError):
                walks.append(_walk(steps, network, kind))
    best = max(read, key=lambda spelling: (len(read[spelling]), recognised[spelling]))
    for (kind, _), walks in read.items():
        as_many = len(walks) == (len(sample) if kind == best[0] else len(read[best]))
        if as_many and walks != read[best]:
            raise ValueError(
                "the trips make sense both as junctions and as edges; say which with "
                f"-p trip_steps nodes or -p trip_steps edges. {A_ROW}"
            )
    return best


def _steps(cell: str, separator: str) -> list[str]:
    in_brackets = re.fullmatch(r"\[+(.*?)\]+|\(([^()]*)\)|\{(.*)\}", cell, re.DOTALL)
    inside = "".join(in_brackets.groups("")).strip() if in_brackets else cell
    parts = DASH.split(inside) if separator == "-" else inside.split(separator)
    if separator == " ":  # NumPy breaks a long list into lines
        parts = inside.split()
    return [cells.key(step) for part in parts if (step := part.strip().strip("'\""))]


def _walk(steps: list[str], network: Network, kind: str) -> Walk:
    if not steps:
        raise ValueError("the trip is empty")
    return _through_junctions(steps, network) if kind == "nodes" else _along_edges(steps, network)


def _through_junctions(steps: list[str], network: Network) -> Walk:
    if unknown := [step for step in steps if step not in network.junctions]:
        hint = "" if network.ids else " (to list edges, name their ids with -p columns)"
        raise ValueError(f"no junction is called {unknown[0]!r:.60}{_sign(unknown[0])}{hint}")
    for a, b in pairwise(steps):
        if (a, b) not in network.shortest:
            hint = ", only the other way (see two_way)" if (b, a) in network.shortest else ""
            raise ValueError(f"no edge leads from {a!r} to {b!r}{hint}")
    edges = sorted(network.shortest[step] for step in pairwise(steps))
    return Walk(steps[0], steps[-1], tuple(edges))


def _along_edges(steps: list[str], network: Network) -> Walk:
    if not network.ids:
        raise ValueError(
            "edge_file needs a column 'id' that names each edge once; "
            "name another with -p columns FROM,TO,LENGTH,ID"
        )
    if unknown := [step for step in steps if step not in network.ids]:
        raise ValueError(f"no edge has the id {unknown[0]!r:.60}{_sign(unknown[0])}")
    edges = [network.ids[step] for step in steps]
    # A two-way street may be entered at either end, until the next street settles it.
    a, b = network.edges[edges[0]]
    walkers = [(a, a), (b, b)] if network.two_way else [(a, a)]  # where each began, and now is
    for i, (a, b) in enumerate(network.edges[edge] for edge in edges):
        onward = {b: a, a: b} if network.two_way else {a: b}
        if not (walkers := [(start, onward[at]) for start, at in walkers if at in onward]):
            touches = {a, b} & set(network.edges[edges[i - 1]]) and not network.two_way
            hint = ", unless one is driven backwards (see two_way)" if touches else ""
            raise ValueError(
                f"edge {steps[i]!r} does not begin where edge {steps[i - 1]!r} ends{hint}"
            )
    return Walk(*walkers[0], tuple(sorted(edges)))


def _sign(step: str) -> str:
    if not re.match(r"[+-]\w|\w+[+-]$", step):
        return ""
    return (
        ". A sign is not read as a direction: list junctions, or give each direction a row and "
        "an id of its own in edge_file"
    )


def _merge_parallel_edges(network: Network) -> Iterator[str]:
    network.judged_as = np.array([network.shortest[ends] for ends in network.edges])
    if longer := len(network.edges) - len(set(network.judged_as)):
        yield (
            f"The network has {count(longer, 'edge')} beside a parallel one, and junctions do not "
            "say which was driven. The learner is shown the shortest, and any of them is judged "
            "right."
        )


def _about_short_trips(walks: list[Walk], unused: list[tuple[str, list[str]]]) -> Iterator[str]:
    """A file with a row for each step of a trip reads as many trips that are trivial to predict."""
    still = sum(not walk.edges for walk in walks)
    if still == len(walks):
        raise ValueError(f"every row has a single junction. {A_ROW}")
    if len(walks) > 1 and all(len(walk.edges) <= 1 for walk in walks):
        for name, column in unused:
            if len(set(column)) < len(column) and len(set(walks)) > 1 and _joined(walks):
                raise ValueError(
                    f"every row has a single edge, and rows share values of {name!r}, as the "
                    f"steps of one trip would. {A_ROW}. If these are whole trips, delete the "
                    "other columns"
                )
        yield f"no trip has more than one edge. {A_ROW}."
    elif still:
        yield f"any advice is right on the {count(still, 'trip')} with a single junction."


def _joined(walks: list[Walk]) -> bool:
    """Whether some trip meets the next one at one end only, as two steps of a route do."""
    return any(len({a.source, a.target} & {b.source, b.target}) == 1 for a, b in pairwise(walks))


def _about_order(walks: list[Walk]) -> Iterator[str]:
    """Sorted trips share an end with their neighbours far more often than shuffled ones would."""
    if len(walks) < 10:
        return
    ends = {"destination": [w.target for w in walks], "origin": [w.source for w in walks]}
    for name, junctions in ends.items():
        shared = np.mean([a == b for a, b in pairwise(junctions)])
        by_chance = sum((size / len(walks)) ** 2 for size in Counter(junctions).values())
        if shared > by_chance + 0.25:
            yield (
                f"the trips seem to be sorted by their {name}. That favours the latest weights "
                "over the averaged ones. Unless they arrived in this order, add `-p shuffle true`."
            )
            return
