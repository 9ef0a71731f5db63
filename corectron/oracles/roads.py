"""Trips on a road network, where no edge has a negative cost."""

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from corectron._support.checks import Array, floats
from corectron.actions import ActionSet, Description, saved_name
from corectron.oracles.edges import Edges, to_json
from corectron.oracles.walks import end_of_walk, walk
from corectron.oracles.zero_one import TOLERANCE


class Roads:
    """A road network, built once for all trips. A trip's best route costs one run of Dijkstra.

    An action says how often a walk uses each edge, and an edge's score is minus its cost. No true
    cost may be negative. A learner knows that from a trip's `signs`, and keeps its regret bound
    although its own scores take both signs. For costs of any sign there is `ShortestPath`.

    Args:
        edges: (from, to) pairs of hashable nodes, one for each entry of an action; a DataFrame
            with the columns `from` and `to`; or a networkx graph, in the order of its `edges`.
            Loops and parallel edges are allowed. A Series of scores is aligned with the table's
            rows, or with the edges if its labels are (from, to) pairs.
        directed: If False, an edge may be driven either way, with one score for both. An
            undirected networkx graph is always two-way.

    Attributes:
        n: The length of an action: the number of edges.

    >>> roads = Roads([("a", "b"), ("b", "c"), ("a", "c")], directed=False)
    >>> route = roads.between("c", "a").argmax([-1, -1, -3])
    >>> route, roads.nodes(route, "c")
    (array([1., 1., 0.]), ['c', 'b', 'a'])
    >>> roads.action(["a", "b", "a", "c"])
    array([2., 0., 1.])
    """

    def __init__(self, edges: Any, directed: bool = True) -> None:
        if not isinstance(directed, int | np.bool_):
            raise ValueError(f"directed must be True or False, got {directed!r:.60}")
        self._edges = edges if isinstance(edges, Edges) else Edges(edges, directed)
        self.n, self._size = len(self._edges.ends), len(self._edges.nodes)
        if not self.n:
            raise ValueError("edges is empty")
        # Parallel arcs make one link, and links are sorted as a compressed sparse matrix is.
        tail, head, edge = self._edges.arcs()
        order = np.lexsort((edge, head, tail))
        self._links, first = np.unique((tail * self._size + head)[order], return_index=True)
        self._tail, self._head = np.divmod(self._links, self._size)
        self._edge, self._first = edge[order], np.append(first, len(order))
        self._columns = self._head.astype(np.int32)
        self._rows = self._tail.searchsorted(np.arange(self._size + 1)).astype(np.int32)
        graph = self._graph(np.ones(len(self._links)))
        self._district = connected_components(graph, connection="strong")[1]

    def __repr__(self) -> str:
        return f"Roads(<{self.n} edges, {self._size} nodes>, directed={self._edges.directed})"

    def __deepcopy__(self, memo: Any) -> "Roads":
        return self  # it never changes, and a learner that keeps its trips needs it only once

    def between(self, source: Hashable, target: Hashable) -> "Trip":
        """The action set of all walks from `source` to `target`, which may be the same node.

        Raises:
            ValueError: A node is unknown, or no route joins the two.
        """
        a, b = self._number(source), self._number(target)
        if self._district[a] != self._district[b]:
            graph = self._graph(np.ones(len(self._links)))
            if b not in breadth_first_order(graph, a, return_predecessors=False):
                raise ValueError(f"no route leads from {self._name(a)} to {self._name(b)}")
        return Trip(self, a, b)

    def action(self, nodes: Iterable[Hashable]) -> Array:
        """How often the walk through `nodes` uses each edge.

        Nodes cannot tell parallel edges apart, so the first of them is counted. If you know the
        numbers of the edges driven, the action is `np.bincount(numbers, minlength=roads.n)`.

        Raises:
            ValueError: A node is unknown, or a step is no edge.
        """
        numbers = [self._number(node) for node in nodes] if isinstance(nodes, Iterable) else []
        if not numbers:
            raise ValueError(f"nodes must list at least one node, got {nodes!r:.60}")
        links = self._steps(numbers)
        return np.bincount(self._edge[self._first[links]], minlength=self.n).astype(float)

    def nodes(self, action: ArrayLike, source: Hashable) -> list[Hashable]:
        """The nodes of the walk from `source` that `action` counts.

        A walk with loops may have other orders with the same counts.

        Raises:
            ValueError: No walk from `source` has these counts.
        """
        start, counts = self._number(source), self._counts(action)
        if counts is None:
            raise ValueError(f"action must be {self.n} whole numbers, none of them negative")
        if end_of_walk(self._edges, counts, start) is None:
            raise ValueError(f"action is not a walk from {self._name(start)}")
        return [self._edges.nodes[node] for node in walk(self._edges, counts, start)]

    def _cheapest(self, costs: Array, source: int, target: int) -> Array:
        """The action of a cheapest path, for costs that are not negative."""
        arcs, parallel = costs[self._edge], len(self._links) < len(self._edge)
        prices = np.minimum.reduceat(arcs, self._first[:-1]) if parallel else arcs
        reach, previous = dijkstra(self._graph(prices), indices=source, return_predecessors=True)
        # Free edges invite pointless detours. The cheapest paths are those whose links are all
        # tight, and if there may be several, a breadth-first search finds the one with the fewest.
        tight = np.flatnonzero(reach.take(self._tail) + prices == reach.take(self._head))
        if len(tight) > np.count_nonzero(previous >= 0):
            rows = tight.searchsorted(self._rows).astype(np.int32)
            graph = csr_array((np.ones(len(tight)), self._columns[tight], rows), (self._size,) * 2)
            previous = breadth_first_order(graph, source)[1]
        backwards = [target]
        while backwards[-1] != source:
            backwards.append(previous.item(backwards[-1]))
        links = self._steps(backwards[::-1])
        taken = self._first[links]
        for step in np.flatnonzero(arcs[taken] != prices[links]):
            taken[step] += arcs[taken[step] : self._first[links[step] + 1]].argmin()
        action = np.zeros(self.n)
        action[self._edge[taken]] = 1
        return action

    def _graph(self, prices: Array) -> csr_array:
        return csr_array((prices, self._columns, self._rows), (self._size, self._size))

    def _steps(self, numbers: list[int]) -> np.ndarray:
        """The link of each step from one node to the next."""
        path = np.array(numbers)
        wanted = path[:-1] * self._size + path[1:]
        links = self._links.searchsorted(wanted)
        found = self._links.take(links, mode="clip") == wanted
        if not found.all():
            a, b = list(pairwise(numbers))[found.argmin()]
            raise ValueError(f"no edge leads from {self._name(a)} to {self._name(b)}")
        return links

    def _counts(self, action: ArrayLike) -> Array | None:
        x = floats(self._edges.aligned(action, "action"), "action")
        if x.shape != (self.n,):
            return None
        used = np.flatnonzero(x != 0)
        given, counts = x[used], np.zeros(self.n)
        counts[used] = whole = given.round()
        valid = np.isfinite(given).all() and (abs(given - abs(whole)) <= TOLERANCE).all()
        return counts if valid else None

    def _number(self, node: Hashable) -> int:
        try:
            return self._edges.number[node]
        except (KeyError, TypeError):
            shown = node.item() if isinstance(node, np.generic) else node
            raise ValueError(
                f"{shown!r:.60} is not a node of these roads, whose first is {self._name(0)}"
            ) from None

    def _name(self, number: int) -> str:
        return repr(self._edges.nodes[number])

    def _describe(self) -> Description:
        header, arrays = self._edges.describe()
        return {"class": saved_name(self)} | header, arrays


class Trip(ActionSet):
    """The walks between two nodes, as made by `Roads.between`.

    `argmax` counts a positive score as zero, so its answer is a path. Among the cheapest paths it
    is one with the fewest edges.

    Attributes:
        roads: The network.
        source, target: The two ends.
        signs: −1, because no true score is positive.
    """

    signs = -1

    def __init__(self, roads: Roads, source: int, target: int) -> None:
        self.roads, self.n, self._ends = roads, roads.n, (source, target)
        self.source, self.target = roads._edges.nodes[source], roads._edges.nodes[target]

    def __repr__(self) -> str:
        return f"{self.roads!r}.between({self.source!r}, {self.target!r})"

    def _best(self, scores: Array) -> Array:
        return self.roads._cheapest(np.maximum(-scores, 0.0), *self._ends)

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        return self.roads._edges.aligned(chosen, name)

    def _labels(self) -> list[Hashable] | None:
        return self.roads._edges.axis.labels

    def _not_a_member(self, chosen: Array) -> str:
        ends = f"from {self.source!r} to {self.target!r}"
        return f"chosen is not a member of actions: it does not count the edges of a walk {ends}"

    def contains(self, action: ArrayLike) -> bool:
        counts, (source, target) = self.roads._counts(action), self._ends
        return counts is not None and end_of_walk(self.roads._edges, counts, source) == target

    def same(self, a: Array, b: Array) -> bool:
        return bool(abs(a - b).max() < 0.5)

    def _parts(self) -> Description:
        return {"source": to_json(self.source), "target": to_json(self.target)}, {}
