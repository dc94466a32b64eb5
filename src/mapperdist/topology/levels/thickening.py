"""Thickening distances: how far a window must grow before two cells at its centre are joined."""

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.jit import Array, kernel, rule


class Thickening:
    """The distances between all cells that share a position, in space linear in the graph.

    Each position has a union-find forest on its own cells that remembers the k of each union.
    """

    def __init__(self, graph: MapperGraph) -> None:
        positions = graph.positions
        order = np.argsort(positions, kind="stable")
        self._places = np.argsort(order)
        self._parent, self._joined = np.arange(len(order)), np.full(len(order), np.inf)
        if not len(order):
            return
        positions = positions - 2 * graph.levels.min()
        every_position = np.arange(positions.max() + 2)

        # A link joins an edge to an endpoint, and so a position to the next.
        edges = np.repeat(graph.n_vertices + np.arange(graph.n_edges), 2)
        links = np.column_stack([edges, graph.edges.ravel()])
        lower = positions[links].min(axis=1)
        link_starts = np.searchsorted(np.sort(lower), every_position)
        links = self._places[links[np.argsort(lower)]]

        component = graph.components()
        component = np.concatenate([component, component[graph.edges[:, 0]]])
        trees = np.unique(positions * len(order) + component) // len(order)
        starts = np.searchsorted(positions[order], every_position)
        unions = np.diff(starts) - np.bincount(trees)
        forest, size = np.empty((2, len(order)), np.int64)
        _sweep(starts, links, link_starts, unions, forest, size, self._parent, self._joined)

    def between(self, first: Ints, second: Ints) -> Floats:
        """For pairs of cells at one position, the least k that joins them in W(p, k), or inf."""
        a, b = self._places[first], self._places[second]
        distances, pending = np.zeros(len(a)), np.arange(len(a))
        while (apart := (a != b) & (distances[pending] < np.inf)).any():
            a, b, pending = a[apart], b[apart], pending[apart]
            earlier = self._joined[a] <= self._joined[b]
            a, b = np.where(earlier, a, b), np.where(earlier, b, a)
            distances[pending], a = self._joined[a], self._parent[a]
        return distances


@kernel
def _sweep(
    starts: Array,
    links: Array,
    link_starts: Array,
    unions: Array,
    forest: Array,
    size: Array,
    parent: Array,
    joined: Array,
) -> None:
    """Grow a window about each position until its cells have made all the unions they can."""
    for p in range(len(unions)):
        first, stop = starts[p], starts[p + 1]
        for cell in range(first, stop):
            forest[cell], size[cell] = cell, len(forest)  # so large that they stay the roots
        radius, left = 0, unions[p]
        while left:
            radius += 1
            for rim, below in (p - radius, p - radius), (p + radius, p + radius - 1):
                if not 0 <= rim < len(unions):
                    continue
                for cell in range(starts[rim], starts[rim + 1]):
                    forest[cell], size[cell] = cell, 1
                for link in range(link_starts[below], link_starts[below + 1]):
                    child = _unite(forest, size, links[link, 0], links[link, 1])
                    if first <= child < stop:
                        parent[child], joined[child] = forest[child], (radius + p % 2) // 2
                        left -= 1


@rule
def _unite(forest: Array, size: Array, a: int, b: int) -> int:
    """Hang the smaller tree on the larger, and return its old root; -1 if they are one tree."""
    while forest[a] != a:
        a = forest[a]
    while forest[b] != b:
        b = forest[b]
    if a == b:
        return -1
    if size[a] > size[b]:
        a, b = b, a
    forest[a] = b
    size[b] += size[a]
    return a
