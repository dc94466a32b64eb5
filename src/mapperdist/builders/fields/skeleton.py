"""The form in which the kernels hand graphs to each other: some points of a field, in order."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Indices
from mapperdist.graphs.validation import component_labels
from mapperdist.support.jit import Array, kernel

Values: TypeAlias = NDArray[np.floating[Any]]  # float32 or float64, NaN outside the domain


class Skeleton(NamedTuple):
    """A graph whose nodes are numbered by value, and among equal values by point.

    Attributes:
        points: The flat index in the field of each node.
        edges: Pairs of nodes, the lower first.
    """

    points: Indices
    edges: Indices

    def only(self, kept: NDArray[np.bool_]) -> "Skeleton":
        """The graph on the nodes of a mask."""
        number = np.cumsum(kept, dtype=np.int32) - 1
        edges = self.edges[kept[self.edges[:, 0]] & kept[self.edges[:, 1]]]
        return Skeleton(self.points[kept], number[edges])

    def degrees(self) -> tuple[Indices, Indices]:
        """How many edges leave each node downward, and how many upward."""
        down, up = np.zeros((2, len(self.points)), np.int32)
        _count_ends(self.edges, down, up)
        return down, up


def in_order(values: Values, chosen: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The points of a mask by value, and the place in that list of each in turn."""
    points = np.flatnonzero(chosen).astype(np.int32)
    order = np.argsort(values[points], kind="stable")
    nodes = np.empty_like(points)
    nodes[order] = np.arange(len(points), dtype=np.int32)
    return points[order], nodes


def grouped(rows: Indices, column: int, n_nodes: int) -> tuple[Indices, Indices]:
    """Where each node's rows start, and the rows sorted by the node in one column."""
    starts, result = np.zeros(n_nodes + 2, np.int32), np.empty_like(rows)
    _counting_sort(rows, column, starts, result)
    return starts[:-1], result


def critical(graph: Skeleton, values: Values) -> Skeleton:
    """Contract the edges of length 0, and bypass each node that has one edge either way.

    What is left does not depend on how ties were broken.
    """
    points, edges = graph
    heights = values[points]
    level = heights[edges[:, 0]] == heights[edges[:, 1]]
    if level.any():
        merged = component_labels(len(points), edges[level].astype(np.int64)).astype(np.int32)
        points, edges = points[np.unique(merged, return_index=True)[1]], merged[edges[~level]]
    down, up = Skeleton(points, edges).degrees()
    regular = (down == 1) & (up == 1)
    passing = regular[edges[:, 0]]
    stop = np.arange(len(points), dtype=np.int32)
    stop[edges[passing, 0]] = edges[passing, 1]
    _follow_upward(stop)
    edges = edges[~passing]
    edges[:, 1] = stop[edges[:, 1]]
    return Skeleton(points, edges).only(~regular)


@kernel
def _counting_sort(rows: Array, column: int, starts: Array, result: Array) -> None:
    for row in range(len(rows)):
        starts[rows[row, column] + 2] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for row in range(len(rows)):
        place = starts[rows[row, column] + 1]
        starts[rows[row, column] + 1] += 1
        for i in range(rows.shape[1]):
            result[place, i] = rows[row, i]


@kernel
def _count_ends(edges: Array, down: Array, up: Array) -> None:
    for edge in range(len(edges)):
        up[edges[edge, 0]] += 1
        down[edges[edge, 1]] += 1


@kernel
def _follow_upward(stop: Array) -> None:
    for node in range(len(stop) - 1, -1, -1):
        stop[node] = stop[stop[node]]
