"""From the arcs that the search chose for some points, to maps on the whole of both graphs."""

from mapperdist.search.core.state import Search
from mapperdist.search.real.variables import RealSpace, piece, placed, variable_of
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.topology.real.arcs import component
from mapperdist.topology.real.pack import RealPack


@kernel
def trace(
    space: RealSpace,
    graphs: RealPack,
    search: Search,
    side: int,
    graph: int,
    chosen: Array,
    image: Array,
    turns: Array,
) -> int:
    """Write one side's map, as `interleaving.real_checker` describes it. Return the number of
    turns, of which those are written that there is room for."""
    pair, start, count = space.pair[0], graphs.starts[graph], 0
    for k in range(pair.first[side], pair.stop[side]):
        v = graphs.sleepers[k]
        if v != NONE and chosen[variable_of(space, side, v)] == NONE:
            chosen[variable_of(space, side, v)] = _follow(space, search, side, v, chosen)
    for v in range(pair.first[side], pair.stop[side]):
        arc = space.arcs[chosen[variable_of(space, side, v)]]
        image[space.vertices[v].number] = _cell(space, arc)
    for edge in range(start.span, start.path):
        span = space.spans[edge]
        image[span.number] = image[space.vertices[span.ends[DOWN]].number]
        if not pair.is_tree:
            count = _trace_edge(space, search, side, edge, chosen, image, turns, count)
    return count


@inline_rule
def _cell(space: RealSpace, arc: Record) -> int:
    """The graph's own number for a cell that is in the arc's component throughout."""
    if arc.edge == NONE:
        return space.vertices[arc.ends[DOWN]].number
    return space.spans[arc.edge].number


@inline_rule
def _follow(space: RealSpace, search: Search, side: int, v: int, chosen: Array) -> int:
    """The arc of a vertex that slept: that of the span it was skipped by, or folded on to.

    In a merge tree any arc below it will do, since a cell never leaves a window there.
    """
    vertex, spans, vertices = space.vertices[v], space.spans, space.vertices
    span = vertex.spans[DOWN]
    if min(vertex.spans[DOWN], vertex.spans[UP]) == NONE:
        way = DOWN if span == NONE else UP
        u = spans[vertex.spans[1 - way]].ends[1 - way]
        if space.pair[0].is_tree:
            return chosen[variable_of(space, side, vertices[u].tip[DOWN])]
        while (u > v) == (way == DOWN):
            span = vertices[u].edges[way]
            while vertices[spans[span].ends[way]].tip[way] != vertices[u].tip[way]:
                span = spans[span].sibling[way]
            u = spans[span].ends[way]
    elif space.pair[0].is_tree:
        return chosen[variable_of(space, side, spans[span].ends[DOWN])]

    point = placed(space, variable_of(space, side, v))
    lower, upper = piece(space, side, span, (point.at, point.rest))
    while min(chosen[lower], chosen[upper]) == NONE:
        span = spans[span].parent
        lower, upper = piece(space, side, span, (point.at, point.rest))
    arc = chosen[lower]
    _find_path(space.arcs, space.stack, search, arc, chosen[upper])
    while space.arcs[arc].died <= point.time:
        arc = search.found[arc]
    return arc


@rule
def _find_path(arcs: Array, stack: Array, search: Search, bottom: int, top: int) -> None:
    """Let `search.found` lead from each arc to the next, on the monotone path between two."""
    status, goal = search.status[0], arcs[bottom]
    status.stamp += 1
    search.found[top], search.marks[top], stack[0], depth = NONE, status.stamp, top, 1
    while depth and search.marks[bottom] != status.stamp:
        depth -= 1
        here = stack[depth]
        below = arcs[here].link[DOWN] if arcs[here].born >= goal.died else NONE
        while below != NONE:
            if search.marks[below] != status.stamp and arcs[below].tip[DOWN] <= goal.tip[DOWN]:
                search.found[below], search.marks[below] = here, status.stamp
                stack[depth], depth = below, depth + 1
            below = arcs[below].sibling[DOWN]


@inline_rule
def _trace_edge(
    space: RealSpace,
    search: Search,
    side: int,
    edge: int,
    chosen: Array,
    image: Array,
    turns: Array,
    count: int,
) -> int:
    """Go up an edge, piece by piece. Turn to another cell when the one held leaves the window, or
    when the path may part from it."""
    pair, arcs, span, other = space.pair[0], space.arcs, space.spans[edge], 1 - side
    first, ceilings = pair.first[other], space.cell_arcs[pair.cell_arcs[other] :]
    top, cut = variable_of(space, side, span.ends[UP]), space.cell_arcs[pair.edges[side] + edge].cut
    lower, upper, held = (
        variable_of(space, side, span.ends[DOWN]),
        top if cut == NONE else cut,
        NONE,
    )
    while upper != top and space.points[upper + 1].edge == edge:
        upper += 1
    while lower != top:
        here = ahead = chosen[lower]
        _find_path(arcs, space.stack, search, here, chosen[upper])
        if held == NONE:
            near = placed(space, lower).near
            held = ahead = _furthest(space, search, here, near[DOWN], near[UP])
            image[span.number] = _cell(space, arcs[held])
        while True:
            left, ahead = arcs[held].ends[UP], search.found[ahead]
            while ahead != NONE and arcs[ahead].left == NONE:
                ahead = search.found[ahead]
            left = left if ahead == NONE else min(left, arcs[ahead].left)
            ceiling = ceilings[left - first].ceiling
            time = left + 1 + ceiling - 2 * first
            if time > placed(space, upper).time:
                break
            while arcs[here].died <= time:
                here = search.found[here]
            held = ahead = _furthest(space, search, here, left + 1, ceiling)
            if count < len(turns):
                turns[count, 0], turns[count, 1] = span.number, space.vertices[left].number
                turns[count, 2] = _cell(space, arcs[held])
            count += 1
        lower, upper = upper, upper - 1 if cut < upper != top else top
    return count


@inline_rule
def _furthest(space: RealSpace, search: Search, here: int, floor: int, ceiling: int) -> int:
    """A late arc on the path whose edge is in the component already, so that turns are few."""
    own, ahead = component(space.history, space.arcs[here], floor, ceiling), search.found[here]
    while ahead != NONE and space.arcs[ahead].ends[DOWN] < ceiling:
        if component(space.history, space.arcs[ahead], floor, ceiling) != own:
            break
        here, ahead = ahead, search.found[ahead]
    return here
