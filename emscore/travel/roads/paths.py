"""Shortest paths between many vertices.

Most vertices of a road graph can be replaced by a few shortcuts between their neighbours without
changing any distance, as in the contraction hierarchies of Geisberger and others (2008).
Dijkstra's search then runs on the small graph that is left.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.progress import Progress
from emscore.travel.distance import order_for

_MOST_ADDED_EDGES = 4
_WORTHWHILE_SHARE = 0.02
_CELLS_PER_BATCH = 2_000_000


class Edges(NamedTuple):
    tail: Ints
    head: Ints
    minutes: Floats

    def select(self, rows: Bools | Ints) -> "Edges":
        return Edges(self.tail[rows], self.head[rows], self.minutes[rows])

    def plus(self, other: "Edges") -> "Edges":
        return Edges(*(np.append(own, more) for own, more in zip(self, other, strict=True)))


def minutes_between(edges: Edges, origins: Ints, ends: Ints, progress: Progress) -> Floats:
    """[origin, end]; infinite where there is no way."""
    edges, kept, size = _contracted(edges, np.append(origins, ends), progress)
    graph, origins, ends = _sparse(edges, size), kept[: len(origins)], kept[len(origins) :]
    minutes = np.empty((len(origins), len(ends)), order=order_for(len(origins)))
    batch = max(1, _CELLS_PER_BATCH // size)
    for start in range(0, len(origins), batch):
        message = f"Routing from place {start + 1:,} of {len(origins):,}"
        progress.checkpoint(start / len(origins), message)
        rows = slice(start, start + batch)
        minutes[rows] = dijkstra(graph, indices=origins[rows])[:, ends]
    return minutes


def minutes_from_nearest(edges: Edges, origins: Ints, size: int) -> Floats:
    """To each of the `size` vertices, from whichever origin is quickest."""
    return np.asarray(dijkstra(_sparse(_tidied(edges, size), size), indices=origins, min_only=True))


def _sparse(edges: Edges, size: int) -> csr_array:
    return csr_array((edges.minutes, (edges.tail, edges.head)), shape=(size, size))


def _tidied(edges: Edges, size: int) -> Edges:
    """In order of their tails, with no loops and only the quickest edge between two vertices."""
    edges = edges.select(edges.tail != edges.head)
    pair = edges.tail * size + edges.head
    order = np.argsort(pair, kind="stable")
    first = np.flatnonzero(np.diff(pair[order], prepend=-1))
    quickest = np.minimum.reduceat(edges.minutes[order], first)
    return edges.select(order[first])._replace(minutes=quickest)


def _contracted(edges: Edges, kept: Ints, progress: Progress) -> tuple[Edges, Ints, int]:
    """A smaller graph with the same distances between `kept`, their new numbers, and its size."""
    # The draws only break ties, and are seeded so that sums are rounded alike in every run.
    rng = np.random.default_rng(0)
    size = int(np.concatenate([edges.tail, edges.head, kept]).max()) + 1
    while True:
        progress.checkpoint(0, "Simplifying the road network")
        edges = _tidied(edges, size)
        leaving, entering = (np.bincount(end, minlength=size) for end in (edges.tail, edges.head))
        growth = leaving * entering - leaving - entering
        removed = growth <= _MOST_ADDED_EDGES
        removed[kept] = False
        # Of two neighbours only one may go in a round: the one that adds fewer edges.
        cost, rivals = growth + rng.random(size), removed[edges.tail] & removed[edges.head]
        tail, head = edges.tail[rivals], edges.head[rivals]
        removed[np.where(cost[tail] > cost[head], tail, head)] = False
        if removed.sum() <= _WORTHWHILE_SHARE * size:
            return edges, kept, size
        edges, renumbered = _bypassed(edges, removed, leaving), np.cumsum(~removed) - 1
        edges = Edges(renumbered[edges.tail], renumbered[edges.head], edges.minutes)
        kept, size = renumbered[kept], int(renumbered[-1]) + 1


def _bypassed(edges: Edges, removed: Bools, leaving: Ints) -> Edges:
    """Each edge into a removed vertex is joined to each edge out of it."""
    inward = np.flatnonzero(removed[edges.head])
    onward = leaving[edges.head[inward]]
    first_out = (np.cumsum(leaving) - leaving)[edges.head[inward]]
    before = edges.select(np.repeat(inward, onward))
    after = edges.select(
        np.repeat(first_out - np.cumsum(onward) + onward, onward) + np.arange(onward.sum())
    )
    shortcuts = Edges(before.tail, after.head, before.minutes + after.minutes)
    return edges.select(~removed[edges.tail] & ~removed[edges.head]).plus(shortcuts)
