"""The geometry of real-valued graphs: a variable for each point of a space, and arcs for values."""

import numpy as np

from mapperdist.search.core import geometry
from mapperdist.search.core.barcode_bound import barcode_bound
from mapperdist.search.core.candidates import choose_trial
from mapperdist.search.core.state import CLOSED, Search, first_alive
from mapperdist.search.real.variables import RealSpace, lay_out, piece, placed, variable_of
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule
from mapperdist.support.jit.rules import answers
from mapperdist.topology.real.arcs import component
from mapperdist.topology.real.pack import RealPack

_MOST_COUNTS = 40  # beyond the tallest so many tips, a count for each would cost too much


@answers(geometry.lower_bound, RealSpace)
def _lower_bound(space: RealSpace, graphs: RealPack, search: Search, task: Record) -> float:
    return barcode_bound(graphs, search, task, space.used[0], graphs.is_whole)


@answers(geometry.next_trial, RealSpace)
def _next_trial(
    space: RealSpace, graphs: RealPack, task: Record, start: float, floor: float
) -> float:
    return choose_trial(graphs, task.f + 0, task.g + 0, start, floor, task.upper)


@answers(geometry.after, RealSpace)
def _after(space: RealSpace, graphs: RealPack, n: float) -> float:
    return n + 1 if graphs.is_whole else np.nextafter(n, np.inf)


@answers(geometry.prepare, RealSpace)
def _prepare(space: RealSpace, graphs: RealPack, search: Search, task: Record, n: float) -> int:
    return lay_out(space, graphs, search, task.f + 0, task.g + 0, n)  # as wide as Python's


@answers(geometry.write_witness, RealSpace)
def _write(
    space: RealSpace, graphs: RealPack, search: Search, task: Record, witness: Array
) -> None:
    """The arc of each point, or NONE for one that slept. `tracing` makes maps of these."""
    for x in range(space.pair[0].points):
        is_closed = search.variables[x].live == CLOSED
        witness[x] = NONE if is_closed else search.options[first_alive(search, x)].value


@answers(geometry.remember, RealSpace)
def _remember(space: RealSpace, search: Search) -> None:
    for x in range(space.pair[0].points):
        if search.variables[x].live != CLOSED:
            arc = space.arcs[search.options[first_alive(search, x)].value]
            space.points[x].hint[DOWN], space.points[x].hint[UP] = arc.tip[DOWN], arc.tip[UP]


@answers(geometry.urgent, RealSpace)
def _urgent(space: RealSpace, graphs: RealPack, search: Search, side: int, rank: int) -> int:
    return space.pair[0].offset[side] + rank


@answers(geometry.next_link, RealSpace)
def _next_link(space: RealSpace, x: int, link: int) -> int:
    return space.points[x].links if link == NONE else space.links[link].next


@answers(geometry.link_end, RealSpace)
def _link_end(space: RealSpace, link: int) -> tuple[int, int]:
    return space.links[link].to, link


@answers(geometry.rivals, RealSpace)
def _rivals(space: RealSpace, search: Search, x: int) -> tuple[int, int]:
    """The tall tips. If the images of two led on to one tip, the lesser would not be tall."""
    side = space.points[x].side
    return space.pair[0].offset[side], space.pair[0].offset[side] + search.sides[side].urgent


@answers(geometry.counts, RealSpace)
def _counts(space: RealSpace, first: int, stop: int) -> int:
    return 1 + min(stop - first, _MOST_COUNTS)


@answers(geometry.claim, RealSpace)
def _claim(space: RealSpace, x: int, value: int, count: int) -> int:
    """First, the tip that the value leads to. Then a count for each rival, just before its bar
    ends: the tips that are tall by then and still apart go to components that are apart."""
    pair, side, vertices, values = space.pair[0], space.points[x].side, space.vertices, space.values
    way = _pointing(space, x)
    tip, sign = space.arcs[value].tip[way], 2 * way - 1
    if count:
        own = vertices[space.points[x].ends[way]]
        rival = vertices[space.points[pair.offset[side] + count - 1].ends[way]]
        if rival.edges[way] != NONE or rival.elder[way] == NONE:
            return NONE
        end = values[rival.until[way]]
        has_ended = own.elder[way] != NONE and sign * (values[own.until[way]] - end) > 0
        if has_ended or sign * (space.points[x].at - end) <= 2 * pair.n:
            return NONE
        while (
            vertices[tip].elder[way] != NONE
            and sign * (values[vertices[tip].until[way]] - end) > pair.n
        ):
            tip = vertices[tip].elder[way]
    return 2 * (tip - pair.first[1 - side]) + way


@inline_rule
def _pointing(space: RealSpace, tip: int) -> int:
    return DOWN if space.vertices[space.points[tip].ends[DOWN]].edges[DOWN] == NONE else UP


@answers(geometry.list_all, RealSpace)
def _list_all(space: RealSpace, search: Search, x: int) -> int:
    point, pair, count = placed(space, x), space.pair[0], 0
    arc, stop = (pair.arcs[0], pair.arcs[1]) if point.side else (pair.arcs[1], pair.arc_stop)
    search.status[0].work -= (stop - arc) >> 3
    while arc < stop and space.arcs[arc].born <= point.time:
        search.found[count] = arc
        count += space.arcs[arc].died > point.time and _is_in_reach(point, space.arcs[arc])
        arc += 1
    return count


@answers(geometry.list_beside, RealSpace)
def _list_beside(space: RealSpace, search: Search, value: int, link: int, count: int) -> int:
    """Follow every monotone path from the arc to the neighbour's height."""
    point, way, status = (
        placed(space, space.links[link].to),
        space.links[link].way,
        search.status[0],
    )
    arcs, marks, stack, depth, stamp = space.arcs, search.marks, space.stack, 1, status.stamp
    if marks[value] == stamp:
        return count
    marks[value], stack[0], steps = stamp, value, 0
    while depth:
        depth, steps = depth - 1, steps + 1
        arc = arcs[stack[depth]]
        if arc.born <= point.time < arc.died:
            search.found[count], count = stack[depth], count + 1
            continue
        beyond = arc.link[way]
        while beyond != NONE:
            if marks[beyond] != stamp and arcs[beyond].reach[way] >= point.reach[way]:
                marks[beyond], stack[depth], depth = stamp, beyond, depth + 1
            beyond = arcs[beyond].sibling[way]
    status.work -= steps >> 1
    return count


@answers(geometry.is_plausible, RealSpace)
def _is_plausible(space: RealSpace, search: Search, x: int, value: int) -> bool:
    return _is_in_reach(space.points[x], space.arcs[value])


@inline_rule
def _is_in_reach(point: Record, arc: Record) -> bool:
    """Rounding keeps the order of sums, so it can only let more values pass."""
    return (
        point.reach[DOWN] <= arc.reach[DOWN] <= point.limit[DOWN]
        and point.reach[UP] <= arc.reach[UP] <= point.limit[UP]
    )


@answers(geometry.representatives, RealSpace)
def _representatives(space: RealSpace, search: Search, x: int, value: int) -> tuple[int, int]:
    """The ends of the span that holds the arc's edge; one of them is enough, if in the window."""
    point, arc = space.points[x], space.arcs[value]
    other = 1 - point.side
    if arc.edge == NONE:
        return variable_of(space, other, arc.ends[DOWN]), NONE
    if arc.segment == NONE:
        arc.segment = arc.edge
        while space.spans[arc.segment].parent != NONE:
            parent = space.spans[arc.segment].parent
            if search.variables[variable_of(space, other, space.spans[parent].middle)].sleep == 0:
                break
            arc.segment = parent
    lower, upper = piece(space, other, arc.segment, (point.at, point.rest))
    below, above = space.points[lower], space.points[upper]
    has_lower = below.edge == NONE and below.ends[DOWN] >= point.near[DOWN]
    has_upper = above.edge == NONE and above.ends[UP] < point.near[UP]
    if has_lower and has_upper:
        return min(lower, upper), NONE
    return upper if has_upper else lower, NONE if has_lower or has_upper else upper


@answers(geometry.comes_home, RealSpace)
def _comes_home(space: RealSpace, search: Search, x: int, via: int, value: int) -> bool:
    """For a witness outside the window, the home is stretched to hold the witness's window."""
    point, near, history = space.points[x], space.points[via].near, space.history
    floor, ceiling, home = (
        min(point.far[DOWN], near[DOWN]),
        max(point.far[UP], near[UP]),
        point.home,
    )
    if floor != point.far[DOWN] or ceiling != point.far[UP]:
        home = component(history, point, floor, ceiling)
    return component(history, space.arcs[value], floor, ceiling) == home


@answers(geometry.dissimilarity, RealSpace)
def _dissimilarity(space: RealSpace, search: Search, x: int, value: int) -> float:
    """How far the tips that the value leads to are from those of x, and the ends of their bars."""
    point, arc, score = space.points[x], space.arcs[value], 0.0
    if point.hint[DOWN] == arc.tip[DOWN] and point.hint[UP] == arc.tip[UP]:
        return -1.0
    for way in range(1 if space.pair[0].is_tree else 2):
        ours, theirs = space.vertices[point.ends[way]].tip[way], arc.tip[way]
        score += abs(space.values[ours] - space.values[theirs])
        score += abs(_death(space, ours, way, x) - _death(space, theirs, way, x))
    return score


@inline_rule
def _death(space: RealSpace, tip: int, way: int, x: int) -> float:
    """Where a tip's bar ends. That of a component is taken to end far beyond x."""
    vertex = space.vertices[tip]
    if vertex.elder[way] == NONE:
        return space.points[x].at + (1 - 2 * way) * 16 * space.pair[0].n
    return space.values[vertex.until[way]]
