"""Trips on a road network, where no edge has a negative cost."""

import warnings
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from corectron._support.checks import Array, floats
from corectron.actions import ActionSet, Description, opposes_signs, saved_name
from corectron.oracles.edges import Edges, to_json
from corectron.oracles.walks import end_of_walk, walk
from corectron.oracles.zero_one import TOLERANCE


class Roads:
    """A road network, built once for all trips. A trip's best route costs one run of Dijkstra.

    An action says how often a walk uses each edge, and an edge's score is minus its cost. No true
    cost may be negative. A learner knows that from a trip's `signs`, although its own scores take
    both signs. Its regret bound then holds with a B that is at least the whole cost of any path,
    and not just the difference between two. For costs of any sign there is `ShortestPath`.

    Args:
        edges: (from, to) pairs of hashable nodes, one for each entry of an action; a DataFrame
            with `from` and `to` among its columns or in its index; or a networkx graph, in the
            order of its `edges`. Loops and parallel edges are allowed. No other column sets a
            direction. A Series of scores may be labelled by the table's index, by one of its
            columns of ids, by (from, to) or by (from, to, key), and is aligned.
        directed: If False, an edge may be driven either way, with one score for both. An
            undirected networkx graph, or its `edges`, is always two-way.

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
        self.n, self._node_count = len(self._edges.ends), len(self._edges.nodes)
        if not self.n:
            raise ValueError("edges is empty")
        # An arc is one direction of an edge, and all arcs from one node to another make one link.
        # Links are sorted as in a compressed sparse matrix. The arcs of link i are those from
        # `_first[i]` up to `_first[i + 1]`, and `_edge` gives the edge of each arc.
        tail, head, edge = self._edges.arcs()
        order = np.lexsort((edge, head, tail))
        self._links, first = np.unique((tail * self._node_count + head)[order], return_index=True)
        self._tail, self._head = np.divmod(self._links, self._node_count)
        self._edge, self._first = edge[order], np.append(first, len(order))
        self._columns = self._head.astype(np.int32)
        self._rows = self._tail.searchsorted(np.arange(self._node_count + 1)).astype(np.int32)
        graph = self._graph(np.ones(len(self._links)))
        self._component = connected_components(graph, connection="strong")[1]

    def __repr__(self) -> str:
        return f"Roads(<{self.n} edges, {self._node_count} nodes>, directed={self._edges.directed})"

    def __deepcopy__(self, memo: Any) -> "Roads":
        return self  # it never changes, so all the trips that a learner remembers can share it

    def between(self, source: Hashable, target: Hashable) -> "Trip":
        """The action set of all walks from `source` to `target`, which may be the same node.

        Raises:
            ValueError: A node is unknown, or no route joins the two.
        """
        a, b = self._number(source), self._number(target)
        if self._component[a] != self._component[b]:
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
        link_costs = arc_costs = costs[self._edge]
        if len(self._links) < len(self._edge):  # a link costs as much as its cheapest arc
            link_costs = np.minimum.reduceat(arc_costs, self._first[:-1])
        distance, previous = dijkstra(
            self._graph(link_costs), indices=source, return_predecessors=True
        )
        # With edges of cost zero, a cheapest path may make a pointless detour. A link is tight if
        # it lies on a cheapest path from the source. If more are tight than Dijkstra's tree holds,
        # there are ties, and a breadth-first search of them finds the path with the fewest links.
        tight = np.flatnonzero(distance.take(self._tail) + link_costs == distance.take(self._head))
        if len(tight) > np.count_nonzero(previous >= 0):
            rows = tight.searchsorted(self._rows).astype(np.int32)
            graph = csr_array(
                (np.ones(len(tight)), self._columns[tight], rows), (self._node_count,) * 2
            )
            previous = breadth_first_order(graph, source)[1]
        backwards = [target]
        while backwards[-1] != source:
            backwards.append(previous.item(backwards[-1]))
        links = self._steps(backwards[::-1])
        taken = self._first[links]
        for step in np.flatnonzero(arc_costs[taken] != link_costs[links]):
            taken[step] += arc_costs[taken[step] : self._first[links[step] + 1]].argmin()
        action = np.zeros(self.n)
        action[self._edge[taken]] = 1
        return action

    def _graph(self, link_costs: Array) -> csr_array:
        return csr_array(
            (link_costs, self._columns, self._rows), (self._node_count, self._node_count)
        )

    def _steps(self, numbers: list[int]) -> np.ndarray:
        """The link of each step from one node to the next."""
        path = np.array(numbers)
        wanted = path[:-1] * self._node_count + path[1:]
        links = self._links.searchsorted(wanted)
        found = self._links.take(links, mode="clip") == wanted
        if not found.all():
            a, b = list(pairwise(numbers))[found.argmin()]
            raise ValueError(f"no edge leads from {self._name(a)} to {self._name(b)}")
        return links

    def _counts(self, action: ArrayLike) -> Array | None:
        """`action` rounded, or None unless it is n whole numbers that are not negative."""
        x = floats(self._edges.labels.aligned(action, "action"), "action")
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
    is one with the fewest edges. It warns of scores that look like costs with no minus sign.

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
        # A learner has already set its positive scores to zero, so it is never warned.
        if opposes_signs(scores, -1):
            warnings.warn(
                "scores are positive, and a positive score counts as zero, so the answer is the "
                "route with the fewest edges. A score is minus a cost: pass -lengths",
                RuntimeWarning,
                stacklevel=3,
            )
        return self.roads._cheapest(np.maximum(-scores, 0.0), *self._ends)

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        return self.roads._edges.labels.aligned(chosen, name)

    def _labels(self) -> list[Hashable] | None:
        return self.roads._edges.labels.axis.labels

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
