"""The smoothing of a real-valued graph, as a graph of arcs whose number follows its vertices.

The window [t - n, t + n] is swept upwards. Each vertex *enters* it once and *leaves* it once, and
the *time* is the number of such events so far. At equal heights entries come first, so the window
at any height is the window at one time. An arc is one component during a stretch of time.
"""

import numpy as np

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, rule
from mapperdist.support.jit.records import FLOAT, INT, record, two
from mapperdist.topology.exact import is_within
from mapperdist.topology.real.history import leader
from mapperdist.topology.real.pack import RealPack

NEVER = 2**31 - 1

ARC = record(
    born=INT,  # it lasts from this time
    died=INT,  # to just before this one
    link=two(INT),  # its first neighbour each way
    sibling=two(INT),  # the next neighbour, that way, of the arc that links to it
    tip=two(INT),  # the furthest vertex that a monotone path leads to
    reach=two(FLOAT),  # and so the furthest height, negated for DOWN
    left=INT,  # the vertex whose leaving began it, or NONE
    edge=INT,  # one that it holds throughout, about as awake as any; NONE for a lone vertex
    ends=two(INT),  # that edge's, or the lone vertex twice
    sleep=INT,  # that edge's
    segment=INT,  # for the search
)

# One for each of a graph's vertices, and then for each of its edges.
CELL_ARC = record(
    arc=INT,  # of the component that the cell stands for
    ceiling=INT,  # for a vertex, the window's when it left
    cut=INT,  # for the search: an edge's highest cut
)


@inline_rule
def component(history: Array, cell: Record, floor: int, ceiling: int) -> int:
    """In a window that the cell's `edge` meets, the leader of its component; or, if it passes
    right through, the complement of its number."""
    low, high = cell.ends[DOWN], cell.ends[UP]
    if low < floor and high >= ceiling:
        return ~cell.edge
    return leader(history, low if low >= floor else high, floor, ceiling)


@rule
def smooth(graphs: RealPack, graph: int, n: float, arcs: Array, used: int, cell_arcs: Array) -> int:
    """Write the arcs of a graph's smoothing from `used` on, in order of birth; return their end.
    There is at most one for each cell."""
    values, first, stop = (
        graphs.values,
        graphs.starts[graph].vertex,
        graphs.starts[graph + 1].vertex,
    )
    edges = stop - first - graphs.starts[graph].span  # from an edge to its cell
    floor, ceiling, oldest = first, first, used
    while (ceiling if graphs.is_tree else floor) < stop:
        time = floor + ceiling - 2 * first + 1
        if ceiling < stop and (graphs.is_tree or is_within(values[floor], values[ceiling], 2 * n)):
            cell_arcs[ceiling - first].ceiling = 0
            used = _enter(graphs, arcs, used, cell_arcs, first, edges, floor, ceiling, time)
            ceiling += 1
        else:
            cell_arcs[floor - first].ceiling = ceiling
            used = _leave(graphs, arcs, used, cell_arcs, first, edges, floor, ceiling, time)
            floor += 1

    for k in range(used - oldest):
        arc = arcs[used - 1 - k]
        above = arc.link[UP]
        while above != NONE:
            arc.tip[UP] = max(arc.tip[UP], arcs[above].tip[UP])
            above = arcs[above].sibling[UP]
        arc.reach[DOWN] = n - values[arc.tip[DOWN]]
        arc.reach[UP] = np.inf if graphs.is_tree else values[arc.tip[UP]] + n
    return used


@inline_rule
def _enter(
    graphs: RealPack,
    arcs: Array,
    used: int,
    cell_arcs: Array,
    first: int,
    edges: int,
    floor: int,
    v: int,
    time: int,
) -> int:
    """The vertex joins the components below it into one."""
    spans, arc = graphs.spans, _new(arcs[used], time, v, NONE)
    edge, joined = graphs.vertices[v].edges[DOWN], 0
    while edge != NONE:
        low = spans[edge].ends[DOWN]
        cell = leader(graphs.history, low, floor, v) - first if low >= floor else edge + edges
        below = arcs[cell_arcs[cell].arc]
        if below.died == NEVER:
            below.died, below.link[UP], joined = time, used, joined + 1
            below.sibling[DOWN], arc.link[DOWN] = arc.link[DOWN], cell_arcs[cell].arc
            arc.tip[DOWN] = min(arc.tip[DOWN], below.tip[DOWN])
            _consider(arc, below.edge, below)
        edge = spans[edge].sibling[DOWN]
    edge = graphs.vertices[v].edges[UP]
    while edge != NONE:
        _consider(arc, edge, spans[edge])
        edge = spans[edge].sibling[UP]

    cell = leader(graphs.history, v, floor, v + 1) - first
    if joined == 1 and arcs[arc.link[DOWN]].edge == arc.edge:  # nothing has changed
        below, cell_arcs[cell].arc = arcs[arc.link[DOWN]], arc.link[DOWN]
        below.died, below.link[UP] = NEVER, NONE
        return used
    cell_arcs[cell].arc = used
    return used + 1


@inline_rule
def _leave(
    graphs: RealPack,
    arcs: Array,
    used: int,
    cell_arcs: Array,
    first: int,
    edges: int,
    v: int,
    ceiling: int,
    time: int,
) -> int:
    """What is left of the vertex's component falls into parts, each with an edge from it."""
    spans, history = graphs.spans, graphs.history
    index = cell_arcs[leader(history, v, v, ceiling) - first].arc
    old, edge = arcs[index], graphs.vertices[v].edges[UP]
    goes_on = edge != NONE and spans[edge].sibling[UP] == NONE and old.ends[UP] > v
    while edge != NONE:
        high = spans[edge].ends[UP]
        cell = leader(history, high, v + 1, ceiling) - first if high < ceiling else edge + edges
        if goes_on:
            cell_arcs[cell].arc = index
            return used
        if high >= ceiling or cell_arcs[cell].ceiling != ~v:  # the mark of a part already found
            cell_arcs[cell].arc, cell_arcs[cell].ceiling = used, ~v
            part = _new(arcs[used], time, v, v)
            part.link[DOWN], part.tip[DOWN] = index, old.tip[DOWN]
            part.sibling[UP], old.link[UP], used = old.link[UP], used, used + 1
        _consider(arcs[cell_arcs[cell].arc], edge, spans[edge])
        edge = spans[edge].sibling[UP]
    old.died, old.tip[UP] = time, v
    if v < old.ends[UP] and v != old.ends[DOWN]:
        inside = old.ends[DOWN] if old.ends[DOWN] > v else old.ends[UP]
        _consider(
            arcs[cell_arcs[leader(history, inside, v + 1, ceiling) - first].arc], old.edge, old
        )
    return used


@inline_rule
def _new(arc: Record, time: int, v: int, left: int) -> Record:
    arc.born, arc.died, arc.left = time, NEVER, left
    arc.edge, arc.sleep, arc.segment = NONE, NEVER, NONE
    for way in range(2):
        arc.link[way] = arc.sibling[way] = NONE
        arc.tip[way] = arc.ends[way] = v
    return arc


@inline_rule
def _consider(arc: Record, edge: int, span: Record) -> None:
    """Hold this edge, if it is more awake than the one held, or as awake and lower."""
    if span.sleep < arc.sleep or (span.sleep == arc.sleep and span.ends[DOWN] < arc.ends[DOWN]):
        arc.edge, arc.sleep = edge, span.sleep
        arc.ends[DOWN], arc.ends[UP] = span.ends[DOWN], span.ends[UP]
