"""A graph's edges, read from the forms in which users hold them, and written to a saved file."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron._support.labels import labels_of
from corectron.oracles.edge_labels import END_COLUMNS, EdgeLabels

UNDIRECTED_VIEWS = {"EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"}  # networkx's


class Edges:
    """Edges between nodes that are numbered in the order in which they first appear.

    Attributes:
        nodes: The nodes' own names.
        number: The number of each node.
        ends: An n × 2 array with the numbers of each edge's two ends.
        directed: Whether an edge leads only from its first end to its second.
        labels: Puts a Series in the order of the edges.
    """

    def __init__(self, edges: Any, directed: bool, first: Any = ()) -> None:
        """The nodes in `first` get the lowest numbers, whether or not an edge touches them."""
        self.directed, other_nodes, rows, columns = bool(directed), [], labels_of(edges), {}
        if hasattr(edges, "is_directed"):  # networkx, which we need not import
            self.directed &= edges.is_directed()
            if edges.is_multigraph():
                rows = list(edges.edges(keys=True))
            edges, other_nodes = edges.edges(), list(edges.nodes)
        elif type(edges).__name__ in UNDIRECTED_VIEWS:
            self.directed = False
        elif hasattr(edges, "columns"):
            columns = _columns(edges)
            edges = _pairs(edges, columns)
        self.number: dict[Hashable, int] = {}
        at_fault: Any = first
        try:
            self._add(first)
            at_fault, ends = edges, []
            for edge in edges:
                at_fault = edge
                a, b = edge
                ends.append(self._add((a, b)))
        except (TypeError, ValueError):
            raise ValueError(
                "edges must be a networkx graph, or (from, to) pairs of hashable nodes; "
                f"got {at_fault!r:.60}"
            ) from None
        self._add(other_nodes)
        self.nodes = [node.item() if isinstance(node, np.number) else node for node in self.number]
        self.ends = np.array(ends, dtype=np.intp).reshape(-1, 2)
        for node in self.nodes:
            equals_itself = node == node  # False for NaN, and NA for pandas' NA
            if equals_itself is not True and equals_itself is not np.True_:
                raise ValueError(f"edges has a missing value, {node}, in place of a node")
        self.labels = EdgeLabels(self.pairs(), rows, columns)

    def _add(self, nodes: Any) -> list[int]:
        """The number of each node, which is the next free one if the node is new."""
        return [self.number.setdefault(node, len(self.number)) for node in nodes]

    def arcs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The tail, the head and the edge of each way in which an edge can be driven."""
        (tail, head), edge = self.ends.T, np.arange(len(self.ends))
        if self.directed:
            return tail, head, edge
        return np.append(tail, head), np.append(head, tail), np.append(edge, edge)

    def pairs(self) -> list[tuple[Hashable, Hashable]]:
        return [(self.nodes[a], self.nodes[b]) for a, b in self.ends.tolist()]

    def describe(self) -> tuple[dict[str, Any], dict[str, Array]]:
        header = {"nodes": [to_json(node) for node in self.nodes], "directed": self.directed}
        return header, {"ends": self.ends.astype(float)}

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, Array]) -> "Edges":
        nodes, ends = [from_json(node) for node in header["nodes"]], arrays["ends"]
        if ends.shape[1:] != (2,) or not np.isin(ends, np.arange(len(nodes))).all():
            raise ValueError("the saved edges do not join the saved nodes")
        pairs = [(nodes[a], nodes[b]) for a, b in ends.astype(int).tolist()]
        return cls(pairs, header["directed"], nodes)


def _columns(table: Any) -> dict[str, Any]:
    """A table's columns and the named levels of its index, under their names in lower case."""
    levels = enumerate(table.index.names) if hasattr(table, "iloc") else ()
    found = {name: table.index.get_level_values(i) for i, name in levels if name is not None}
    found |= {name: table[name] for name in table.columns}
    return {str(name).lower(): column for name, column in found.items()}


def _pairs(table: Any, columns: dict[str, Any]) -> Any:
    """The ends of a table's edges: in the columns whose names say so, or in its only two."""
    for a, b in END_COLUMNS:
        if a in columns and b in columns:
            return zip(columns[a], columns[b], strict=True)
    if hasattr(table, "iloc") and table.index.nlevels > 1:
        raise ValueError(
            "edges: the ends may be in the table's index or in its columns; "
            "call the two levels or columns that hold them 'from' and 'to'"
        )
    if len(table.columns) != 2:
        raise ValueError(
            "edges: a table needs the columns 'from' and 'to', or exactly two columns; "
            f"got {list(table.columns)!r:.60}"
        )
    return zip(*(table[name] for name in table.columns), strict=True)


def to_json(name: Hashable) -> Any:
    """A node or a label as JSON holds it. A list can only have been a tuple."""
    if isinstance(name, tuple):
        return [to_json(part) for part in name]
    if isinstance(name, np.number | np.bool_):
        name = name.item()
    if name is None or isinstance(name, str | int | float):
        return name
    raise ValueError(
        f"{name!r:.60} cannot be saved: names must be numbers, strings or tuples of them"
    )


def from_json(name: Any) -> Hashable:
    return tuple(map(from_json, name)) if isinstance(name, list) else name
