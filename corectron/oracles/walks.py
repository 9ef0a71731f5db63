"""Walks through a graph, given by how often they use each edge."""

from collections import Counter, defaultdict

import numpy as np

from corectron.oracles.edges import Edges


def end_of_walk(edges: Edges, counts: np.ndarray, start: int) -> int | None:
    """Where a walk from `start` with these counts ends, or None if there is no such walk.

    By Euler's theorem there is one if the edges used hang together with the start, and every
    node but the two ends is left as often as it is entered.
    """
    used = np.flatnonzero(counts)
    surplus, neighbours = Counter({start: 1}), defaultdict(list)
    for (a, b), count in zip(edges.ends[used].tolist(), counts[used].tolist(), strict=True):
        surplus[a] -= int(count)
        surplus[b] += int(count)
        neighbours[a].append(b)
        neighbours[b].append(a)
    # A search from the start removes each node that it reaches, so those left are cut off.
    to_visit = [start]
    while to_visit:
        to_visit += neighbours.pop(to_visit.pop(), ())
    # Counting the start as an arrival, only the end is entered more often than it is left. On
    # two-way streets the directions are unknown, and the end is the node whose surplus is odd.
    ends = [node for node, extra in surplus.items() if (extra if edges.directed else extra % 2)]
    return ends[0] if len(ends) == 1 and not neighbours else None


def walk(edges: Edges, counts: np.ndarray, start: int) -> list[int]:
    """The nodes of a walk that is known to exist, by Hierholzer's method."""
    left = {int(edge): int(counts[edge]) for edge in np.flatnonzero(counts)}
    exits = defaultdict(list)
    for edge in reversed(left):
        a, b = edges.ends[edge].tolist()
        exits[a].append((edge, b))
        if not edges.directed:
            exits[b].append((edge, a))
    trail, backwards = [start], []
    while trail:
        onward = exits[trail[-1]]
        if not onward:
            backwards.append(trail.pop())
        elif left[onward[-1][0]]:
            edge, node = onward[-1]
            left[edge] -= 1
            trail.append(node)
        else:
            onward.pop()
    return backwards[::-1]
