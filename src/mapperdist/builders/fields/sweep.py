"""The Reeb graph of a field, from its triangles in order of their lowest corners.

A level set is swept upward, as in Parsa's algorithm. The level set is a graph: each edge that it
crosses is a node, and each triangle links two of those until a known vertex. So a spanning forest
that keeps the longest-lived links never needs a link deleted. Only the level set is held in memory.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.fields.skeleton import Skeleton
from mapperdist.builders.sources.domains import Indices
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.support.jit.records import INT, record

# For some consecutive nodes, where the triangles of each start; and the triangles, as three rising
# nodes of which that is the first. An edge repeats a node. Every edge that rises from one of the
# batch's nodes must be a side of one of its triangles, which bounds the room that it needs.
Batch = tuple[Indices, Indices]

# An edge that the level set crosses.
CROSSING = record(
    parent=INT,  # it is joined to this crossing,
    until=INT,  # until the sweep passes this node
    next=INT,  # in the list of those with one upper end
    source=INT,  # at a root, the node where its arc began
)

# A triangle that waits at its middle corner.
WAITING = record(
    long=INT,  # its crossing from the lowest corner to the highest
    high=INT,  # that highest corner
    next=INT,  # in the list of those that wait there
)

NODE = record(
    arriving=INT,  # starts the list of the crossings that end here
    reached_from=INT,  # the node at which the first of those was made
    waiting=INT,  # starts the list of the triangles that wait here
)

# Crossings and waiting triangles come from pools. Entry 0 starts the list of those given back, and
# `used` counts the entries of each pool that were ever taken.
CROSSINGS, TRIANGLES = range(2)


def swept(points: Indices, batches: Iterable[Batch]) -> Skeleton:
    """The Reeb graph, with ties broken by the order of the points."""
    nodes = np.full(3 * len(points), NONE, np.int32).view(NODE)
    crossings, waiting = np.full(1, NONE, CROSSING), np.full(1, NONE, WAITING)
    used, kept = np.ones(2, np.int64), np.zeros(len(points), np.bool_)
    first, arcs = 0, []
    for starts, triangles in batches:
        most = used[CROSSINGS] + 3 * len(triangles)  # pages that are never touched cost nothing
        crossings = _with_room(crossings, used[CROSSINGS], most)
        waiting = _with_room(waiting, used[TRIANGLES], used[TRIANGLES] + len(triangles))
        leaving, edges = np.empty(3 * len(triangles), np.int32), np.empty((most, 2), np.int32)
        count = _sweep(
            first, starts, triangles, nodes, crossings, waiting, used, leaving, edges, kept
        )
        arcs.append(edges[:count].copy())
        first += len(starts) - 1
        del leaving, edges
    return Skeleton(points, np.concatenate(arcs)).only(kept)


def _with_room(pool: NDArray[Any], used: int, size: int) -> NDArray[Any]:
    if len(pool) >= size:
        return pool
    larger = np.empty(size + len(pool) // 8, pool.dtype)
    larger[:used] = pool[:used]
    return larger


@kernel
def _sweep(
    first: int,
    starts: Array,
    triangles: Array,
    nodes: Array,
    crossings: Array,
    waiting: Array,
    used: Array,
    leaving: Array,
    edges: Array,
    kept: Array,
) -> int:
    """Write the arcs that end in a batch to `edges`, mark their ends, and return their number."""
    count = 0
    for now in range(first, first + len(starts) - 1):
        ended = _end_arcs(crossings, nodes[now].arriving, now, edges[count:])
        made = 0
        for t in range(starts[now - first], starts[now - first + 1]):
            middle, high = triangles[t, 1], triangles[t, 2]
            if high == now:
                continue
            long, made = _crossing(crossings, used, nodes[high], now, leaving, made)
            if now < middle < high:
                short, made = _crossing(crossings, used, nodes[middle], now, leaving, made)
                _link(crossings, short, long, middle, now)
                new = _take(waiting, used, TRIANGLES)
                waiting[new].long, waiting[new].high = long, high
                waiting[new].next, nodes[middle].waiting = nodes[middle].waiting, new
        t = nodes[now].waiting
        while t != NONE:
            short, made = _crossing(crossings, used, nodes[waiting[t].high], now, leaving, made)
            _link(crossings, short, waiting[t].long, waiting[t].high, now)
            t = _give_back(waiting, t)

        regular = ended == 1 and made > 0
        for i in range(made):
            leaving[i] = _root(crossings, leaving[i], now + 1)
            regular &= leaving[i] == leaving[0]
        for i in range(made):
            crossings[leaving[i]].source = edges[count, 0] if regular else now
        if not regular:
            kept[now] = True
            count += ended
    return count


@rule
def _end_arcs(crossings: Array, arriving: int, now: int, edges: Array) -> int:
    """Write an arc for each part of the level set that reaches this node; free the crossings."""
    count = 0
    while arriving != NONE:
        root = crossings[_root(crossings, arriving, now)]
        if root.source != NONE:
            edges[count, 0], edges[count, 1], root.source = root.source, now, NONE
            count += 1
        arriving = _give_back(crossings, arriving)
    return count


@inline_rule
def _crossing(
    crossings: Array, used: Array, end: Record, now: int, leaving: Array, made: int
) -> tuple[int, int]:
    """The crossing from this node up to `end`. A new one is added to the `made` in `leaving`."""
    if end.reached_from != now:
        new = _take(crossings, used, CROSSINGS)
        crossings[new].until, crossings[new].next = NONE, end.arriving
        end.arriving, end.reached_from, leaving[made] = new, now, new
        made += 1
    return end.arriving, made


@inline_rule
def _take(pool: Array, used: Array, which: int) -> int:
    entry = pool[0].next
    if entry == NONE:
        used[which] += 1
        return used[which] - 1
    pool[0].next = pool[entry].next
    return entry


@inline_rule
def _give_back(pool: Array, entry: int) -> int:
    """Returns the entry that followed it."""
    following = pool[entry].next
    pool[entry].next, pool[0].next = pool[0].next, entry
    return following


@rule
def _link(crossings: Array, a: int, b: int, until: int, now: int) -> None:
    """A new link may displace a shorter-lived one, which is put back unless its time is up.

    Crossings hang under those of greater scrambled number. That keeps the trees shallow, and
    makes a part's root depend on its members alone.
    """
    while until > now:
        a, b = _root(crossings, a, until), _root(crossings, b, until)
        if a == b:
            return
        if _priority(a) > _priority(b):
            a, b = b, a
        lower = crossings[a]
        a, lower.parent = lower.parent, b
        until, lower.until = lower.until, until


@inline_rule
def _root(crossings: Array, crossing: int, until: int) -> int:
    """The crossing that stands for all that stay joined to this one up to the node `until`."""
    while crossings[crossing].until >= until:
        here = crossings[crossing]
        while crossings[here.parent].until >= here.until:
            here.parent = crossings[here.parent].parent
        crossing = here.parent
    return crossing


@inline_rule
def _priority(crossing: int) -> int:
    return crossing * 0x9E3779B1 & 0xFFFFFFFF
