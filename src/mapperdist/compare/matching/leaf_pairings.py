"""Pairings of two merge trees' leaves, and the way between them and interleavings.

A leaf is *tall* if its bar is more than 2n high, or is its tree's eldest. A pairing *witnesses* n
if it holds every tall leaf, mates differ by at most n, and so do the heights at which any two
pairs meet in the two trees. The least such n is its *distortion*.

`search.merge_trees.distortion` answers another question: it keeps every pair in its maps, and may
leave a tall leaf without a mate. Here pairs of short leaves stay out of the maps. So either radius
can be the greater, and only this one equals the distance for every tight matching.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.matching.bar_table import OneLens, sign_of
from mapperdist.compare.matching.tips import Tips
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import MAX_VALUE
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.topology.exact import are_above, shifted

NEVER = 1000 * MAX_VALUE  # where the pieces of a forest meet; unlike infinity, it can be subtracted


class LeafTree:
    """A merge tree or a forest the right way up, whose leaves are numbered as its tips are."""

    def __init__(self, tips: Tips) -> None:
        self.tips, self.graph = tips, tips.graph
        self.births, self.deaths = tips.low, np.where(tips.is_eldest, NEVER, tips.high)
        self.heights = sign_of(self.graph) * self.graph.heights
        self.upwards: list[int] = np.argsort(self.heights, kind="stable").tolist()
        parents = np.full(self.graph.n_vertices, NONE)
        below = lower_ends(self.graph)[self.graph.n_vertices :]
        parents[below] = self.graph.edges.sum(axis=1) - below
        self.parents: list[int] = parents.tolist()
        self.order, self.joins = self._drawn()

    def _drawn(self) -> tuple[Ints, Floats]:
        """Each leaf's position in a drawing without crossings; where each meets the one before."""
        parents, heights = self.parents, self.heights.tolist()
        widths = [0] * len(parents)
        for v in self.upwards:
            widths[v] = widths[v] or 1
            if parents[v] != NONE:
                widths[parents[v]] += widths[v]
        joins = [NEVER] * len(self.births)
        starts, free = [0] * (len(parents) + 1), [0] * (len(parents) + 1)  # the last is for NONE
        for v in reversed(self.upwards):
            parent = parents[v]
            starts[v] = free[v] = free[parent]
            free[parent] += widths[v]
            if parent != NONE and starts[v] > starts[parent]:
                joins[starts[v]] = heights[parent]
        return np.array(starts)[self.tips.vertex], np.array(joins)

    def is_tall(self, n: float) -> NDArray[np.bool_]:
        return are_above(self.deaths, self.births, 2 * n)

    def meetings(self, leaves: Ints) -> Floats:
        """The height at which each of some different leaves meets the next."""
        ends = np.sort([self.order[leaves[:-1]], self.order[leaves[1:]]], axis=0).T
        return np.maximum.reduceat(np.append(self.joins, NEVER), ends.ravel() + 1)[::2]

    def first_below(self, leaves: Sequence[int]) -> list[int]:
        """For each vertex, the position in `leaves` of the first that is below it, or NONE."""
        found = [NONE] * len(self.parents)
        for position, v in enumerate(self.tips.vertex[leaves].tolist()):
            while v != NONE and found[v] == NONE:
                found[v], v = position, self.parents[v]
        return found


def lower_ends(graph: OneLens) -> Ints:
    """For each cell of a merge tree, its vertex that is further from the root."""
    heights, (a, b) = sign_of(graph) * graph.heights, graph.edges.T
    return np.concatenate([np.arange(graph.n_vertices), np.where(heights[a] < heights[b], a, b)])


def at_most(values: Floats, n: float) -> Floats:
    """The greatest floats that are not above the exact sums."""
    total, rest = shifted(values, n)  # type: ignore[arg-type]
    return np.where(rest < 0, np.nextafter(total, -np.inf), total)


def inverse(mates: Ints, size: int) -> Ints:
    back = np.full(size + 1, NONE)
    back[mates] = np.arange(len(mates))
    return back[:size]


def distortion(f: LeafTree, g: LeafTree, mates: Ints) -> float:
    """The least float that a pairing witnesses, or infinity."""
    worst = 0.0
    for ours, theirs, mate in (f, g, mates), (g, f, inverse(mates, len(g.births))):
        # Two leaves meet at the highest join between them, so neighbours stand for all pairs.
        paired = np.flatnonzero(mate != NONE)
        paired = paired[np.argsort(ours.order[paired])]
        worst = max(
            worst,
            _greatest_rise(ours.births[paired], theirs.births[mate[paired]]),
            _greatest_rise(ours.meetings(paired), theirs.meetings(mate[paired])),
            _greatest_rise(ours.births[mate == NONE], ours.deaths[mate == NONE]) / 2,
        )
    return worst if worst < NEVER / 4 else math.inf


def _greatest_rise(low: Floats, high: Floats) -> float:
    """Rounded upwards."""
    rises = high - low
    greatest = float(rises.max(initial=0))
    is_short = (high > at_most(low, greatest)).any()
    return math.nextafter(greatest, math.inf) if is_short else greatest


def pairing_from(witness: Interleaving, f: LeafTree, g: LeafTree) -> Ints:
    """Pair each tall leaf with the eldest below its image. Of two mates, keep the tall one."""
    n, offers = witness.n, []
    sides = (f, g, witness.phi, witness.g), (g, f, witness.psi, witness.f)
    for side, (ours, theirs, images, target) in enumerate(sides):
        assert isinstance(target, OneLens)
        by_age = np.lexsort((-theirs.deaths, theirs.births)).tolist()
        eldest, heights = theirs.first_below(by_age), theirs.heights.tolist()
        is_tall, limits = theirs.is_tall(n).tolist(), at_most(ours.births, n).tolist()
        vertices = _own_vertices(target, theirs)[np.asarray(images)[ours.tips.vertex]].tolist()
        for leaf in np.flatnonzero(ours.is_tall(n)).tolist():
            v = vertices[leaf]
            while (up := theirs.parents[v]) != NONE and heights[up] <= limits[leaf]:
                v = up
            mate = by_age[eldest[v]]
            offers.append((not is_tall[mate], *((mate, leaf) if side else (leaf, mate))))
    mates, taken = [NONE] * len(f.births), set()
    for _, a, b in sorted(offers):
        if mates[a] == NONE and b not in taken:
            mates[a] = b
            taken.add(b)
    return np.array(mates, np.int64)


def _own_vertices(compared: OneLens, tree: LeafTree) -> Ints:
    """A vertex of the tree at or below each cell of the copy that was compared, whose roots may
    have been continued upwards."""
    vertices, size = lower_ends(compared), tree.graph.n_vertices
    if compared.n_vertices > size:
        pieces = compared.components()
        firsts = np.unique(pieces, return_index=True)[1]
        vertices = np.where(vertices < size, vertices, firsts[pieces[vertices]])
    return vertices


def interleaving_from(f: LeafTree, g: LeafTree, mates: Ints, n: float) -> Interleaving:
    """The n-interleaving of a pairing that witnesses n.

    A vertex goes to the mate of a paired leaf below it, or below its nearest ancestor that has
    one. Pairs of short leaves play no part.
    """
    ours = np.flatnonzero(mates != NONE)
    ours = ours[f.is_tall(n)[ours] | g.is_tall(n)[mates[ours]]]
    maps = []
    for source, target, leaves, images in (f, g, ours, mates[ours]), (g, f, mates[ours], ours):
        eldest_first = np.argsort(target.births[images])
        chosen = source.first_below(leaves[eldest_first].tolist())
        for v in reversed(source.upwards):
            if chosen[v] == NONE:
                chosen[v] = chosen[source.parents[v]]
        maps.append(target.tips.vertex[images[eldest_first]][chosen][lower_ends(source.graph)])
    return Interleaving(_real(f.graph), _real(g.graph), float(n), maps[0], maps[1])


def _real(tree: OneLens) -> ReebGraph:
    if isinstance(tree, ReebGraph):
        return tree
    return ReebGraph(tree.levels, tree.edges, merge_tree=True, ids=tree.ids)
