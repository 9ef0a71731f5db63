"""Routes through a graph."""

from collections.abc import Hashable
from time import monotonic
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array
from scipy.sparse.csgraph import NegativeCycleError, bellman_ford, connected_components, dijkstra

from corectron._support.checks import Array, positive
from corectron.actions import Description
from corectron.oracles.edges import Edges
from corectron.oracles.highs import normalised, solve
from corectron.oracles.zero_one import ZeroOne

SOURCE, TARGET = 0, 1  # the numbers of the two ends among the nodes


class ShortestPath(ZeroOne):
    """The routes from `source` to `target` that visit no node twice, with a 1 for each edge used.

    An edge's cost is minus its score, and may have any sign. With a cycle of negative cost the
    problem is NP-hard. It is then solved exactly as an integer program, which is far slower, or
    refused when `time_limit` runs out. A graph with no directed cycle never needs that. If no
    true cost is negative, as on a map, use `Roads`.

    Args:
        edges: (from, to) pairs, one for each entry of an action, or a table or a networkx graph
            as for `Roads`. Nodes may have any names.
        source: The first node.
        target: The last node.
        directed: If False, an edge may be used either way, with one score for both.
        time_limit: Seconds for one integer program, or None for no limit.

    >>> edges = [("a", "b"), ("b", "c"), ("a", "c")]
    >>> ShortestPath(edges, "a", "c").argmax([-1, -1, -3])
    array([1., 1., 0.])
    """

    def __init__(
        self,
        edges: Any,
        source: Hashable,
        target: Hashable,
        *,
        directed: bool = True,
        time_limit: float | None = 10.0,
    ) -> None:
        self.time_limit = None if time_limit is None else positive(time_limit, "time_limit")
        self._edges = Edges(edges, directed, first=(source, target))
        if source == target:
            raise ValueError("source and target must differ")
        self.n, self._node_count = len(self._edges.ends), len(self._edges.nodes)
        tail, head, edge = self._edges.arcs()
        useful = (tail != head) & (tail != TARGET) & (head != SOURCE)
        self._tail, self._head, self._edge = tail[useful], head[useful], edge[useful]
        if not useful.any() or self._shortest(np.ones(useful.sum())) is None:
            raise ValueError(f"the set is infeasible: no route leads from {source!r} to {target!r}")

    def __repr__(self) -> str:
        source, target = self._edges.nodes[:2]
        ends = f"{source!r}, {target!r}, directed={self._edges.directed}"
        return f"{type(self).__name__}(<{self.n} edges>, {ends})"

    def _flat(self, chosen: Any, name: str = "chosen") -> Any:
        return self._edges.labels.aligned(chosen, name)

    def _labels(self) -> list[Hashable] | None:
        return self._edges.labels.axis.labels

    def _parts(self) -> Description:
        header, arrays = self._edges.describe()
        return header | {"time_limit": self.time_limit}, arrays

    def _best(self, scores: Array) -> Array:
        costs = -normalised(scores)[self._edge]
        route = self._shortest(costs)
        action = np.zeros(self.n)
        action[self._edge[self._exact(costs) if route is None else route]] = 1
        return action

    def _shortest(self, costs: Array) -> list[int] | None:
        """The arcs of a shortest route, or None if there is none or a cycle is negative."""
        keys, order = self._tail * self._node_count + self._head, costs.argsort(kind="stable")
        pairs, first = np.unique(keys[order], return_index=True)
        arcs = order[first]  # the cheapest of any parallel arcs
        search = dijkstra if costs.min() >= 0 else bellman_ford
        graph = self._graph(arcs, costs[arcs])
        try:
            _, previous = search(graph, indices=SOURCE, return_predecessors=True)
        except NegativeCycleError:
            return None
        route: list[int] = []
        node = TARGET
        while node != SOURCE:
            before = int(previous[node])
            # The target is out of reach, or rounding has hidden a cycle of cost zero.
            if before < 0 or len(route) == self._node_count:
                return None
            route.append(arcs[pairs.searchsorted(before * self._node_count + node)])
            node = before
        return route

    def _exact(self, costs: Array) -> np.ndarray:
        """Send one unit of flow, entering no node twice; forbid each stray cycle and try again."""
        deadline = monotonic() + (self.time_limit or np.inf)
        enters, leaves = (
            csr_array((np.ones(len(ends)), (ends, range(len(ends)))), (self._node_count, len(ends)))
            for ends in (self._head, self._tail)
        )
        supply = np.append([1, -1], np.zeros(self._node_count - 2))
        rules = [LinearConstraint(leaves - enters, supply, supply), LinearConstraint(enters, 0, 1)]
        while (left := deadline - monotonic()) > 0:
            try:
                used = np.flatnonzero(solve(-costs, rules, (0, 1), True, left) > 0.5)
            except ValueError:
                if monotonic() < deadline:
                    raise
                break
            _, part = connected_components(self._graph(used, np.ones(len(used))), directed=False)
            cycles = set(part[self._tail[used]]) - {part[SOURCE]}
            if not cycles:
                return used
            for inside in (part == cycle for cycle in sorted(cycles)):
                within = inside[self._tail] & inside[self._head]
                rules.append(LinearConstraint(within.astype(float), 0, inside.sum() - 1))
        raise ValueError(
            "actions: the scores make a cycle of negative cost, and the exact search reached "
            f"time_limit={self.time_limit:g} before it proved a route optimal. If no true cost "
            "is negative, use Roads, which needs only Dijkstra's algorithm"
        )

    def _graph(self, arcs: np.ndarray, values: Array) -> csr_array:
        ends = (self._tail[arcs].astype(np.int32), self._head[arcs].astype(np.int32))
        return csr_array((values, ends), (self._node_count, self._node_count))

    def _allows(self, used: np.ndarray) -> bool:
        """Walk from the source: there must always be one way on, until no edge is left."""
        left, visited = used.copy(), [SOURCE]
        while visited[-1] != TARGET:
            onward = np.flatnonzero((self._tail == visited[-1]) & left[self._edge])
            if len(onward) != 1 or self._head[onward[0]] in visited:
                return False
            left[self._edge[onward[0]]] = False
            visited.append(int(self._head[onward[0]]))
        return not left.any()
