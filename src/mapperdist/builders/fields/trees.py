"""Merge trees of graphs, their pruning, and the contour tree that two of them determine.

A tree is the array `above`: for each node the next one up, or NONE.
"""

import numpy as np

from mapperdist.builders.fields.skeleton import Skeleton, Values, critical, grouped
from mapperdist.builders.sources.domains import Indices
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, kernel


def join_tree(graph: Skeleton) -> Indices:
    """The sublevel tree, with every node of the graph on it."""
    above = np.full(len(graph.points), NONE, np.int32)
    starts, rows = grouped(graph.edges, 1, len(above))
    _sweep(starts, rows, np.empty_like(above), above)
    return above


def with_one_root(above: Indices) -> Indices:
    """A forest as one tree, whose roots meet at the last node."""
    return np.append(np.where(above == NONE, len(above) - 1, above)[:-1], NONE).astype(np.int32)


def pruned(
    points: Indices, above: Indices, values: Values, height: float
) -> tuple[Skeleton, float]:
    """The tree without its branches up to a height, and the height of the tallest that went."""
    kept = np.empty(len(points), np.bool_)
    oldest = np.arange(len(points), dtype=np.int32)
    tallest = _prune(above, values[points].astype(np.float64), height, oldest, kept)
    lower = np.flatnonzero(above != NONE).astype(np.int32)
    tree = critical(Skeleton(points, np.column_stack([lower, above[lower]])).only(kept), values)
    return tree, tallest


def contour_tree(above: Indices, below: Indices) -> Indices:
    """The edges of the tree that has these sublevel and superlevel trees."""
    edges = np.empty((len(above) - 1, 2), np.int32)
    children, child = np.zeros((2, 2, len(above)), np.int32)
    _peel(np.stack([above, below]), children, child, edges)
    return edges


@kernel
def _sweep(starts: Array, edges: Array, root: Array, above: Array) -> None:
    """Union-find from the bottom up. A set's root is its oldest node, and holds ~(its top)."""
    for node in range(len(above)):
        own, root[node] = node, ~node
        for edge in range(starts[node], starts[node + 1]):
            other = _find(root, edges[edge, 0])
            if other != own:
                above[~root[other]] = node
                own, younger = min(own, other), max(own, other)
                root[own], root[younger] = ~node, own


@inline_rule
def _find(root: Array, node: int) -> int:
    while root[node] >= 0:
        if root[root[node]] >= 0:
            root[node] = root[root[node]]
        node = root[node]
    return node


@kernel
def _prune(above: Array, heights: Array, limit: float, oldest: Array, kept: Array) -> float:
    """The elder rule: a node is on the branch of the oldest leaf below it."""
    for node in range(len(above)):
        if above[node] != NONE:
            oldest[above[node]] = min(oldest[above[node]], oldest[node])
    tallest = 0.0
    for node in range(len(above) - 1, -1, -1):
        fork = above[node]
        kept[node] = fork == NONE or kept[fork]
        if fork != NONE and oldest[fork] != oldest[node]:
            height = _rise(heights[oldest[node]], heights[fork])
            if height <= limit:
                kept[node], tallest = False, max(tallest, height)
    return tallest


@inline_rule
def _rise(low: float, high: float) -> float:
    """The difference, rounded up so that it is a bound. Knuth's two-sum gives its error."""
    rise = high - low
    share = rise - high
    error = (high - (rise - share)) - (low + share)
    return np.nextafter(rise, np.inf) if error > 0 else rise


@kernel
def _peel(parent: Array, children: Array, child: Array, edges: Array) -> None:
    """Carr, Snoeyink and Axen's merge: a leaf of one tree that is no fork of the other is a leaf
    of the contour tree. `child` is the xor of a node's children, and so names an only child."""
    for side in range(2):
        for node in range(parent.shape[1]):
            if parent[side, node] != NONE:
                children[side, parent[side, node]] += 1
                child[side, parent[side, node]] ^= node
    count = 0
    for start in range(parent.shape[1]):
        leaf = start
        while children[0, leaf] + children[1, leaf] == 1:
            side = children[0, leaf]  # the tree in which it has no child
            neighbour = parent[side, leaf]
            edges[count, side], edges[count, 1 - side] = leaf, neighbour
            count += 1
            children[side, neighbour] -= 1
            child[side, neighbour] ^= leaf
            before, after = child[1 - side, leaf], parent[1 - side, leaf]
            parent[1 - side, before], children[1 - side, leaf] = after, 0
            if after != NONE:
                child[1 - side, after] ^= leaf ^ before
            leaf = neighbour
