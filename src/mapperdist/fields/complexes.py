"""The Reeb graph of a field on any simplicial complex.

It comes from sweeping a level set upward, as in Parsa's algorithm. The level set is a
graph: each edge that it crosses is a node, and each triangle links two of those until a known
vertex. So a spanning forest that keeps the longest-lived links never needs a link deleted.
"""

from itertools import combinations

import numpy as np

from mapperdist.fields.skeleton import NONE, Skeleton, Values, grouped, in_order
from mapperdist.jit import Array, inline_rule, lean_kernel, record, rule
from mapperdist.sources.domains import Indices

# An edge that the level set crosses. It is joined to `parent` until the sweep passes `until`.
# `next` lists those with one upper end, or the free ones. A root's arc began at the node `source`.
CROSSING = record("parent until next source")

# `arriving` starts the list of crossings that end here; its first was made at `reached_from`.
# `waiting` starts the list of triangles whose middle corner this is.
NODE = record("arriving reached_from waiting")

# A triangle's corners. Once the sweep has passed the lowest, the triangle waits in a list at its
# middle corner, and the places of those two hold its crossing from lowest to highest, and the next.
LOW, MIDDLE, HIGH = range(3)
LONG, NEXT = LOW, MIDDLE


def swept_graph(values: Values, simplices: Indices) -> Skeleton:
    """The Reeb graph, with ties broken by vertex number."""
    points, corners = _ranked(values, simplices)
    width = corners.shape[1]
    if width != 3:
        faces = list(combinations(range(width), 3)) or [(0, width - 1, width - 1)]
        corners = np.ascontiguousarray(corners[:, faces]).reshape(-1, 3)
    room = 3 * len(corners)  # for every edge; the pages that are never touched cost nothing
    edges, kept = np.empty((room, 2), np.int32), np.zeros(len(points), np.bool_)
    starts, triangles = grouped(corners, LOW, len(points))
    nodes = np.full(3 * len(points), NONE, np.int32).view(NODE)
    crossings, leaving = np.empty(room + 1, CROSSING), np.empty(len(points), np.int32)
    count = _sweep(starts, triangles, nodes, crossings, leaving, edges, kept)
    return Skeleton(points, edges[:count]).only(kept)


def _ranked(values: Values, simplices: Indices) -> tuple[Indices, Indices]:
    """The domain's points in order, and what is left of each simplex as rising node numbers."""
    inside = np.zeros(len(values), np.bool_)
    inside[simplices] = True
    inside &= ~np.isnan(values)
    node = np.full(len(values), NONE, np.int32)
    points, node[inside] = in_order(values, inside)
    corners = np.empty(simplices.shape, np.int32)
    return points, corners[: _sort_corners(simplices, node, corners)]


@lean_kernel
def _sort_corners(simplices: Array, node: Array, corners: Array) -> int:
    count, width = 0, simplices.shape[1]
    for simplex in range(len(simplices)):
        row, highest = corners[count], NONE
        for i in range(width):
            row[i] = node[simplices[simplex, i]]
            highest = max(highest, row[i])
        for i in range(width):
            if row[i] == NONE:
                row[i] = highest
            for j in range(i, 0, -1):
                row[j - 1], row[j] = min(row[j - 1], row[j]), max(row[j - 1], row[j])
        count += highest != NONE
    return count


@lean_kernel
def _sweep(
    starts: Array,
    triangles: Array,
    nodes: Array,
    crossings: Array,
    leaving: Array,
    edges: Array,
    kept: Array,
) -> int:
    """Write the arcs to `edges`, mark their ends in `kept`, and return their number."""
    count = 0
    crossings[0].next, crossings[0].source = NONE, 1  # the free list, and the first never used
    for now in range(len(nodes)):
        ended = _end_arcs(crossings, nodes[now].arriving, now, edges[count:])
        made = 0
        for t in range(starts[now], starts[now + 1]):
            middle, high = triangles[t, MIDDLE], triangles[t, HIGH]
            if high == now:
                continue
            long, made = _crossing(crossings, nodes, now, high, leaving, made)
            if now < middle < high:
                short, made = _crossing(crossings, nodes, now, middle, leaving, made)
                _link(crossings, short, long, middle, now)
                triangles[t, LONG], triangles[t, NEXT] = long, nodes[middle].waiting
                nodes[middle].waiting = t
        t = nodes[now].waiting
        while t != NONE:
            short, made = _crossing(crossings, nodes, now, triangles[t, HIGH], leaving, made)
            _link(crossings, short, triangles[t, LONG], triangles[t, HIGH], now)
            t = triangles[t, NEXT]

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
        following = crossings[arriving].next
        crossings[arriving].next, crossings[0].next = crossings[0].next, arriving
        arriving = following
    return count


@inline_rule
def _crossing(
    crossings: Array, nodes: Array, now: int, end: int, leaving: Array, made: int
) -> tuple[int, int]:
    """The crossing from this node up to `end`. A new one is added to the `made` in `leaving`."""
    node, pool = nodes[end], crossings[0]
    if node.reached_from == now:
        return np.int64(node.arriving), made  # type: ignore[return-value]
    new = pool.next
    if new == NONE:
        new = pool.source
        pool.source += 1
    else:
        pool.next = crossings[new].next
    crossings[new].until, crossings[new].next = NONE, node.arriving
    node.arriving, node.reached_from, leaving[made] = new, now, new
    return np.int64(new), made + 1  # type: ignore[return-value]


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
