"""Arrays as fields on the Freudenthal triangulation, which is never written out up to 3-D.

One pass in memory order finds the points whose lower neighbours do not form one connected set.
Only those can be leaves or forks, so only they are sorted.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.fields.skeleton import Skeleton, Values, in_order
from mapperdist.builders.fields.trees import contour_tree, join_tree
from mapperdist.builders.sources.domains import Indices
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array, inline_rule, kernel

Bits = NDArray[np.uint16]  # for each point, a set of its neighbours


def neighbourhood(dimension: int) -> tuple[Ints, NDArray[np.bool_]]:
    """The offsets of a point's neighbours, the earlier ones first, and which pairs are joined."""
    forward = np.array(list(product((0, 1), repeat=dimension))[1:])
    offsets = np.concatenate([-forward, forward])
    gaps = offsets[:, None, None] - offsets[None, :, None]
    return offsets, (gaps == offsets).all(axis=3).any(axis=2)


_OFFSETS, _TOUCHING = neighbourhood(3)


def descent_graph(values: Values, shortcuts: Indices) -> Skeleton:
    """A small graph with the sublevel tree of an array of three dimensions, and some more edges."""
    ways = _ways_down(values)
    chosen = np.bitwise_count(ways) != 1
    if np.isnan(values.flat[top := values.argmax()]):  # there may be several pieces, and tops
        chosen |= (_ways_down(_upside_down(values)) == 0)[::-1]
    else:
        chosen[top] = True
    chosen[shortcuts] = True
    points, nodes = in_order(values.ravel(), chosen)
    edges = _descents(ways, values.shape, chosen, nodes)
    if len(shortcuts):
        node = np.empty(values.size, np.int32)
        node[points] = np.arange(len(points), dtype=np.int32)
        one, other = node[shortcuts].T
        edges = np.vstack(
            [edges, np.column_stack([np.minimum(one, other), np.maximum(one, other)])]
        )
    return Skeleton(points, edges)


def contour_graph(values: Values) -> Skeleton:
    """The Reeb graph of an array of three dimensions without NaN: a box has no loops."""
    down, up = _ways_down(values), _ways_down(_upside_down(values))
    chosen = (np.bitwise_count(down) != 1) | (np.bitwise_count(up) != 1)[::-1]
    points, nodes = in_order(values.ravel(), chosen)
    top = len(points) - 1
    above = join_tree(Skeleton(points, _descents(down, values.shape, chosen, nodes)))
    ascents = _descents(up, values.shape, chosen[::-1], top - nodes[::-1])
    below = join_tree(Skeleton(points[::-1], ascents))[::-1]
    return Skeleton(points, contour_tree(above, np.where(below == NONE, below, top - below)))


def _upside_down(values: Values) -> Values:
    """Reversing every axis keeps the triangulation, and breaks the ties the other way."""
    return -values[::-1, ::-1, ::-1]


def _ways_down(values: Values) -> Bits:
    """For each point, one neighbour from each connected set of its lower neighbours."""
    ways = np.zeros(values.shape, np.uint16)
    _compare_neighbours(values, _OFFSETS, _representatives(), ways)
    return ways.ravel()


def _descents(
    ways: Bits, shape: tuple[int, ...], chosen: NDArray[np.bool_], nodes: Indices
) -> Indices:
    """For each way down from a chosen point, an edge from a minimum that it leads to."""
    points = np.flatnonzero(chosen).astype(np.int32)
    steps = np.zeros(2 ** len(_OFFSETS), np.int64)  # from a set of neighbours to one of them
    for bit, step in enumerate(_OFFSETS @ (shape[1] * shape[2], shape[2], 1)):
        steps[2**bit :: 2 ** (bit + 1)] = step
    edges = np.empty((int(np.bitwise_count(ways[points]).sum()), 2), np.int32)
    _descend(ways, steps, points, nodes, np.zeros(len(ways), np.int32), edges)
    return edges


@cache
def _representatives() -> Bits:
    """For each set of a point's neighbours, the first of each of its connected parts."""
    touching = _TOUCHING @ (1 << np.arange(len(_OFFSETS)))
    around = np.zeros(1, np.int64)  # each set with all that touches it
    for bit, others in enumerate(touching):
        around = np.concatenate([around, around | others | 1 << bit])
    left, firsts = np.arange(len(around)), np.zeros_like(around)
    while left.any():
        part = left & -left
        firsts |= part
        while not np.array_equal(part, grown := around[part] & left):
            part = grown
        left &= ~part
    return firsts.astype(np.uint16)


@kernel
def _compare_neighbours(values: Array, offsets: Array, representatives: Array, ways: Array) -> None:
    """Row against row, which compiles to vector instructions."""
    planes, rows, length = values.shape
    for i in range(planes):
        for j in range(rows):
            for bit in range(len(offsets)):
                p, q, shift = i + offsets[bit, 0], j + offsets[bit, 1], offsets[bit, 2]
                if not (0 <= p < planes and 0 <= q < rows):
                    continue
                start, stop = max(0, -shift), length - max(0, shift)
                own, found = values[i, j, start:stop], ways[i, j, start:stop]
                other, flag = values[p, q, start + shift : stop + shift], np.uint16(1 << bit)
                wins_ties = 2 * bit < len(offsets)
                for k in range(len(own)):
                    lower = other[k] <= own[k] if wins_ties else other[k] < own[k]
                    found[k] |= flag * np.uint16(lower)
            for k in range(length):
                outside = np.isnan(values[i, j, k])  # passes for regular, and nothing leads to it
                ways[i, j, k] = 1 if outside else representatives[ways[i, j, k]]


@kernel
def _descend(
    ways: Array, steps: Array, points: Array, nodes: Array, basin: Array, edges: Array
) -> None:
    """`basin` holds ~(the node of a minimum) for the points that a descent has passed."""
    for i in range(len(points)):
        if not ways[points[i]]:
            basin[points[i]] = ~nodes[i]
    count = 0
    for i in range(len(points)):
        left = np.int64(ways[points[i]])
        while left:
            edges[count, 0] = _minimum_below(ways, steps, basin, points[i] + steps[left])
            edges[count, 1] = nodes[i]
            count += 1
            left &= left - 1


@inline_rule
def _minimum_below(ways: Array, steps: Array, basin: Array, point: int) -> int:
    end = point
    while not basin[end]:
        end += steps[ways[end]]
    while point != end:
        basin[point] = basin[end]
        point += steps[ways[point]]
    return ~basin[end]
