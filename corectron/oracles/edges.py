"""A graph's edges, read from the forms in which users hold them, and written to a saved file."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from corectron._support.checks import Array
from corectron.oracles.axis import Axis

END_COLUMNS = [("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"), ("start", "end")]


class Edges:
    """Edges between nodes that are numbered in the order in which they first appear.

    Attributes:
        nodes: The nodes' own names.
        number: The number of each node.
        ends: An n × 2 array with the numbers of each edge's two ends.
        directed: Whether an edge leads only from its first end to its second.
        axis: The labels of the edges, such as the index of their table.
    """

    def __init__(self, edges: Any, directed: bool, first: Any = ()) -> None:
        """The nodes in `first` get the lowest numbers, whether or not an edge touches them."""
        self.directed, others, self.axis = bool(directed), [], Axis()
        if hasattr(edges, "is_directed"):  # networkx, which we need not import
            self.directed &= edges.is_directed()
            if edges.is_multigraph():
                self.axis.labels = list(edges.edges(keys=True))
            edges, others = edges.edges(), list(edges.nodes)
        elif hasattr(edges, "columns"):
            edges = _rows(self.axis.aligned(edges, "edges"))
        else:
            self.axis.aligned(edges, "edges")
        self.number: dict[Hashable, int] = {}
        edge: Any = first
        try:
            self._numbers(first)
            edge, ends = edges, []
            for edge in edges:
                a, b = edge
                ends.append(self._numbers((a, b)))
        except (TypeError, ValueError):
            raise ValueError(
                "edges must be a networkx graph, or (from, to) pairs of hashable nodes; "
                f"got {edge!r:.60}"
            ) from None
        self._numbers(others)
        self.nodes = [node.item() if isinstance(node, np.number) else node for node in self.number]
        self.ends = np.array(ends, dtype=np.intp).reshape(-1, 2)
        for node in self.nodes:
            if (node == node) is not True and (node == node) is not np.True_:  # NaN, or pandas' NA
                raise ValueError(f"edges has a missing value, {node}, in place of a node")

    def _numbers(self, nodes: Any) -> list[int]:
        return [self.number.setdefault(node, len(self.number)) for node in nodes]

    def arcs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The tail, the head and the edge of each way in which an edge can be driven."""
        (tail, head), edge = self.ends.T, np.arange(len(self.ends))
        if self.directed:
            return tail, head, edge
        return np.append(tail, head), np.append(head, tail), np.append(edge, edge)

    def aligned(self, value: Any, name: str) -> Any:
        """A Series in the order of the edges, whether labelled by their rows or by their ends."""
        if not hasattr(value, "iloc"):
            return value
        ends = value.index[0] if value.index.nlevels == 2 and len(value) else [object()]
        if all(node in self.number for node in ends):
            return Axis([*self.pairs()]).aligned(value, name)
        return self.axis.aligned(value, name)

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


def _rows(table: Any) -> Any:
    """The pairs in a DataFrame: in the columns whose names say so, or in its only two."""
    columns = {str(name).lower(): name for name in table.columns}
    for a, b in END_COLUMNS:
        if a in columns and b in columns:
            return zip(table[columns[a]], table[columns[b]], strict=True)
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
