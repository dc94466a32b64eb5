"""RealSpace: the variables of a pair of real-valued graphs at one radius, and their smoothings.

A variable is a *point*: a vertex, or a *cut* in an edge. Its values are the arcs of the other
graph's smoothing at its height. Two linked points ask for a monotone path between their arcs. Cuts
make that path unique: no span between linked points is tall enough to hold a loop of G^n or F^2n.
Vertices that fold at 2n or less sleep, and links pass them by.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.search.core.state import NO_ROOM_FOR_LAYERS, READY, Search, declare
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.support.jit.records import FLOAT, INT, LONG, record, two
from mapperdist.topology.bar_kinds import KINDS, LOOP
from mapperdist.topology.exact import Height, is_below, is_within, shifted
from mapperdist.topology.real.arcs import ARC, CELL_ARC, component, smooth
from mapperdist.topology.real.pack import RealPack

# A vertex, or a cut in an edge. The fields from `time` on are set when it is placed.
POINT = record(
    side=INT,
    at=FLOAT,  # its height is at + rest, exactly; a cut lies just above that
    rest=FLOAT,
    edge=INT,  # that a cut lies in; NONE for a vertex
    ends=two(INT),  # of that edge; a vertex is both
    links=INT,  # starts its list of links
    hint=two(INT),  # the tips of its image in the last solution
    time=INT,  # in the other graph's sweep
    near=two(INT),  # the floor and ceiling of its window of radius n in the other graph
    far=two(INT),  # and of radius 2n in its own
    home=INT,  # its component there
    reach=two(FLOAT),  # how far a monotone path from its image must lead
    limit=two(FLOAT),  # and how far it may
)

# From one point to a neighbour.
LINK = record(
    to=INT,
    way=INT,  # DOWN or UP
    next=INT,  # the point's next link
)

# The pair of graphs that is being searched. A double field has an entry for each side.
PAIR = record(
    n=FLOAT,
    is_tree=INT,
    first=two(INT),  # the side's vertices are first..stop
    stop=two(INT),
    offset=two(INT),  # where its variables start
    arcs=two(INT),  # and its arcs
    cell_arcs=two(INT),  # and its cells' records
    edges=two(INT),  # from one of its edges to that edge's record
    points=INT,  # how many there are in all
    links=INT,
    arc_stop=INT,
)

HALT = record(
    stop=LONG,  # another thread may set it
)

_FORGETTING = 2


class RealSpace(NamedTuple):
    values: Array  # these four are the pack's
    vertices: Array
    spans: Array
    history: Array
    pair: Array  # one record
    points: Array
    links: Array
    arcs: Array
    cell_arcs: Array
    stack: Array
    used: Array  # one record


def new_real_space(graphs: RealPack, cells: int, points: int) -> RealSpace:
    """Room for a pair with so many cells, and so many vertices and cuts."""
    shared = graphs.values, graphs.vertices, graphs.spans, graphs.history
    variables = np.empty(points + 1, POINT), np.empty(2 * (cells + points), LINK)
    smoothings = np.empty(cells + 1, ARC), np.empty(cells, CELL_ARC), np.empty(cells, np.int32)
    return RealSpace(*shared, np.zeros(1, PAIR), *variables, *smoothings, np.zeros(1, HALT))


@kernel
def lay_out(space: RealSpace, graphs: RealPack, search: Search, f: int, g: int, n: float) -> int:
    """RealSpace two graphs. Return READY, or NO_ROOM_FOR_LAYERS if there are too many cuts."""
    pair, cells = space.pair[0], 0
    pair.n, pair.is_tree, pair.points, pair.links, pair.arc_stop = n, graphs.is_tree, 0, 0, 0
    for side in range(2):
        graph = g if side else f
        start, following = graphs.starts[graph], graphs.starts[graph + 1]
        count = following.vertex - start.vertex
        pair.first[side], pair.stop[side] = start.vertex, following.vertex
        pair.offset[side], pair.arcs[side] = pair.points, pair.arc_stop
        pair.cell_arcs[side], pair.edges[side] = cells, cells + count - start.span
        pair.arc_stop = smooth(graphs, graph, n, space.arcs, pair.arc_stop, space.cell_arcs[cells:])
        pair.points, cells = pair.points + count, cells + following.span - start.span
    status, key = search.status[0], f << 32 | g
    is_again, status.declared_for = status.declared_for == key and status.has_sleepers, key
    status.work, status.has_sleepers, status.weighted = status.work - 2 * cells, True, 0

    for side in range(2):
        graph, other = (g, f) if side else (f, g)
        (a, b), (c, d) = _loops(graphs, graph, 2 * n), _loops(graphs, other, n)
        own, theirs = graphs.bars[a:b], graphs.bars[c:d]
        _declare_vertices(space, search, side, len(own) > 0, is_again)
        if len(own) + len(theirs):
            _wake_round_loops(space, graphs, search, side, graph, own, theirs)
        if not _link_spans(space, search, side, graphs.starts[graph], own, theirs):
            return NO_ROOM_FOR_LAYERS
    space.points[pair.points].edge = NONE
    return READY


@inline_rule
def variable_of(space: RealSpace, side: int, vertex: int) -> int:
    return space.pair[0].offset[side] + space.vertices[vertex].rank


@inline_rule
def piece(space: RealSpace, side: int, span: int, at: Height) -> tuple[int, int]:
    """The points at the ends of a span; or if it is cut, of its piece nearest to a height."""
    lower = variable_of(space, side, space.spans[span].ends[DOWN])
    upper = variable_of(space, side, space.spans[span].ends[UP])
    if space.spans[span].middle == NONE:
        cut = space.cell_arcs[space.pair[0].edges[side] + span].cut
        while cut != NONE and space.points[cut].edge == span:
            if is_below((space.points[cut].at, space.points[cut].rest), at):
                return cut, upper
            upper, cut = cut, cut + 1
    return lower, upper


@inline_rule
def placed(space: RealSpace, x: int) -> Record:
    """The point, with its windows found."""
    if space.points[x].time == NONE:
        _place(space.points[x], space.pair[0], space.values, space.vertices, space.history)
    return space.points[x]


@rule
def _place(point: Record, pair: Record, values: Array, vertices: Array, history: Array) -> None:
    own, other, n = point.side, 1 - point.side, pair.n
    for k in range(2):
        side, radius, window = (own, 2 * n, point.far) if k else (other, n, point.near)
        window[UP] = _count(values, pair.first[side], pair.stop[side], -radius, point, True)
        stop = pair.first[side] if pair.is_tree else window[UP]
        window[DOWN] = _count(values, pair.first[side], stop, radius, point, point.edge != NONE)
    point.time = point.near[DOWN] + point.near[UP] - 2 * pair.first[other]
    point.home = component(history, point, point.far[DOWN], point.far[UP])

    # The image reaches as far as the point does, and no further than the point's component would
    # if its home were open on that side.
    for way in range(2):
        tip, sign = vertices[point.ends[way]].tip[way], 2 * way - 1
        point.reach[way] = sign * values[tip]
        while vertices[tip].elder[way] != NONE and (
            (vertices[tip].until[way] < point.far[1 - way]) == (way == DOWN)
        ):
            tip = vertices[tip].elder[way]
        point.limit[way] = np.inf if pair.is_tree and way == UP else sign * values[tip] + 2 * n


@inline_rule
def _count(values: Array, first: int, stop: int, shift: float, point: Record, or_at: bool) -> int:
    """The end of the vertices that, once shifted, are below the point, or also at it."""
    while first < stop:
        middle = (first + stop) >> 1
        height = values[middle] + shift
        is_before = height < point.at
        if height == point.at:
            rest = shifted(values[middle], shift)[1]
            is_before = rest < point.rest or (or_at and rest == point.rest)
        first, stop = (middle + 1, stop) if is_before else (first, middle)
    return first


@inline_rule
def _declare_vertices(
    space: RealSpace, search: Search, side: int, has_loops: bool, is_again: bool
) -> None:
    """Without loops in F^2n, the triangles at the tips imply the others. Tall tips are urgent.
    Conflict weights carry over, halved, from one radius to the next."""
    pair, tall = space.pair[0], 0
    for v in range(pair.first[side], pair.stop[side]):
        vertex, x = space.vertices[v], variable_of(space, side, v)
        is_tip = vertex.edges[DOWN] == NONE or (vertex.edges[UP] == NONE and not pair.is_tree)
        is_tall, sleep = vertex.height > 2 * pair.n, vertex.sleep * (vertex.folds <= 2 * pair.n)
        weight = search.variables[x].weight // _FORGETTING if is_again else 0
        declare(search.variables[x], side, x if is_tall else NONE, is_tip or has_loops, sleep)
        if weight:
            search.variables[x].weight, search.weighted[search.status[0].weighted] = weight, x
            search.status[0].weighted += 1
        _new_point(space.points[x], side, (space.values[v], 0.0), NONE, v, v)
        if not is_again:
            space.points[x].hint[DOWN] = NONE
        tall += is_tall
    search.sides[side].urgent = tall


@inline_rule
def _new_point(point: Record, side: int, at: Height, edge: int, low: int, high: int) -> None:
    point.side, point.at, point.rest, point.edge = side, at[0], at[1], edge
    point.ends[DOWN], point.ends[UP], point.links, point.time = low, high, NONE, NONE


@inline_rule
def _loops(graphs: RealPack, graph: int, radius: float) -> tuple[int, int]:
    """The range of a graph's loops among the bars; empty if smoothing closes them all."""
    first, stop = graphs.bar_starts[KINDS * graph + LOOP], graphs.bar_starts[KINDS * graph + KINDS]
    if first < stop:
        tallest = graphs.bars[first + graphs.bars[first].nth]
        if is_within(tallest.low, tallest.high, 2 * radius):
            stop = first
    return first, stop


@rule
def _highest_loop(own: Array, theirs: Array, n: float, bottom: float, top: Height) -> Height:
    """The highest start of a loop of F^2n or G^n that lies from bottom to top, or -inf."""
    best = -np.inf, 0.0
    for k in range(2):
        bars, radius = (own, 2 * n) if k else (theirs, n)
        first, stop = 0, len(bars)
        while first < stop:
            middle = (first + stop) >> 1
            is_before = bars[middle].low + radius <= top[0]
            first, stop = (middle + 1, stop) if is_before else (first, middle)
        while stop > 0 and not is_below(shifted(bars[stop - 1].low, radius), (bottom, 0.0)):
            stop -= 1
            low, high = shifted(bars[stop].low, radius), shifted(bars[stop].high, -radius)
            if is_below(low, high) and not is_below(top, high):
                best = low if is_below(best, low) else best
                break
    return best


@inline_rule
def _wake_round_loops(
    space: RealSpace,
    graphs: RealPack,
    search: Search,
    side: int,
    graph: int,
    own: Array,
    theirs: Array,
) -> None:
    """Wake the ends of each edge or path that holds a loop, and its middle; then all that the
    wakeful were linked to when they were removed."""
    start, pair, variables = graphs.starts[graph], space.pair[0], search.variables
    for index in range(start.span, start.stop):
        span = space.spans[index]
        low, high = space.values[span.ends[DOWN]], space.values[span.ends[UP]]
        if _highest_loop(own, theirs, pair.n, low, (high, 0.0))[0] > -np.inf:
            for k in range(3):
                v = span.ends[k] if k < 2 else span.middle
                if v != NONE:
                    variables[variable_of(space, side, v)].sleep = 0
    for k in range(pair.stop[side] - pair.first[side]):
        v = graphs.sleepers[pair.stop[side] - 1 - k]
        if v != NONE and variables[variable_of(space, side, v)].sleep == 0:
            for way in range(2):
                if space.vertices[v].spans[way] != NONE:
                    end = space.spans[space.vertices[v].spans[way]].ends[way]
                    variables[variable_of(space, side, end)].sleep = 0


@inline_rule
def _link_spans(
    space: RealSpace, search: Search, side: int, start: Record, own: Array, theirs: Array
) -> bool:
    """Link the ends of each span, unless its middle is awake. Cut edges from the top down."""
    pair = space.pair[0]
    for index in range(start.span, start.stop):
        span = space.spans[index]
        low, high = span.ends[DOWN], span.ends[UP]
        upper = variable_of(space, side, high)
        if span.middle == NONE:
            cell, top = space.cell_arcs[pair.edges[side] + index], (space.values[high], 0.0)
            cell.cut = NONE
            while len(own) + len(theirs):
                top = _highest_loop(own, theirs, pair.n, space.values[low], top)
                if top[0] == -np.inf:
                    break
                cut = pair.points
                if cut + 1 == len(space.points):
                    return False
                declare(search.variables[cut], side, NONE, len(own) > 0, 0)
                _new_point(space.points[cut], side, top, index, low, high)
                space.points[cut].hint[DOWN] = NONE
                _link(space, cut, upper)
                cell.cut = cut if cell.cut == NONE else cell.cut
                upper, pair.points = cut, cut + 1
        elif search.variables[variable_of(space, side, span.middle)].sleep == 0:
            continue
        _link(space, variable_of(space, side, low), upper)
    return True


@inline_rule
def _link(space: RealSpace, lower: int, upper: int) -> None:
    pair = space.pair[0]
    for way in range(2):
        link, point = space.links[pair.links], space.points[lower if way == UP else upper]
        link.to, link.way, link.next = upper if way == UP else lower, way, point.links
        point.links, pair.links = pair.links, pair.links + 1
