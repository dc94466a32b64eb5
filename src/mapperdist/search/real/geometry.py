"""The geometry of real-valued graphs: a variable for each point of a chart, and arcs for values."""

import numpy as np

from mapperdist.search.core import geometry
from mapperdist.search.core.barcode_bound import barcode_bound
from mapperdist.search.core.candidates import choose_trial
from mapperdist.search.core.state import CLOSED, Search, first_alive
from mapperdist.search.real.variables import Chart, lay_out, piece, placed, variable_of
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule
from mapperdist.support.jit.dispatch import answers
from mapperdist.topology.real.arcs import component
from mapperdist.topology.real.pack import RealPack

_MOST_COUNTS = 40  # beyond the tallest so many tips, a count for each would cost too much


@answers(geometry.lower_bound, Chart)
def _lower_bound(chart: Chart, graphs: RealPack, search: Search, task: Record) -> float:
    return barcode_bound(graphs, search, task, chart.used[0], graphs.is_whole)


@answers(geometry.next_trial, Chart)
def _next_trial(chart: Chart, graphs: RealPack, task: Record, start: float, floor: float) -> float:
    return choose_trial(graphs, task.f + 0, task.g + 0, start, floor, task.upper)


@answers(geometry.after, Chart)
def _after(chart: Chart, graphs: RealPack, n: float) -> float:
    return n + 1 if graphs.is_whole else np.nextafter(n, np.inf)


@answers(geometry.prepare, Chart)
def _prepare(chart: Chart, graphs: RealPack, search: Search, task: Record, n: float) -> int:
    return lay_out(chart, graphs, search, task.f + 0, task.g + 0, n)  # as wide as Python's


@answers(geometry.write_witness, Chart)
def _write(chart: Chart, graphs: RealPack, search: Search, task: Record, witness: Array) -> None:
    """The arc of each point, or NONE for one that slept. `tracing` makes maps of these."""
    for x in range(chart.pair[0].points):
        is_closed = search.variables[x].size == CLOSED
        witness[x] = NONE if is_closed else search.options[first_alive(search, x)].value


@answers(geometry.remember, Chart)
def _remember(chart: Chart, search: Search) -> None:
    for x in range(chart.pair[0].points):
        if search.variables[x].size != CLOSED:
            arc = chart.arcs[search.options[first_alive(search, x)].value]
            chart.points[x].hint[DOWN], chart.points[x].hint[UP] = arc.tip[DOWN], arc.tip[UP]


@answers(geometry.urgent, Chart)
def _urgent(chart: Chart, graphs: RealPack, search: Search, side: int, rank: int) -> int:
    return chart.pair[0].offset[side] + rank


@answers(geometry.next_link, Chart)
def _next_link(chart: Chart, x: int, link: int) -> int:
    return chart.points[x].links if link == NONE else chart.ties[link].next


@answers(geometry.link_end, Chart)
def _link_end(chart: Chart, link: int) -> tuple[int, int]:
    return chart.ties[link].to, link


@answers(geometry.rivals, Chart)
def _rivals(chart: Chart, search: Search, x: int) -> tuple[int, int]:
    """The tall tips. If the images of two led on to one tip, the lesser would not be tall."""
    side = chart.points[x].side
    return chart.pair[0].offset[side], chart.pair[0].offset[side] + search.sides[side].urgent


@answers(geometry.counts, Chart)
def _counts(chart: Chart, first: int, stop: int) -> int:
    return 1 + min(stop - first, _MOST_COUNTS)


@answers(geometry.claim, Chart)
def _claim(chart: Chart, x: int, value: int, count: int) -> int:
    """First, the tip that the value leads to. Then a count for each rival, just before its bar
    ends: the tips that are tall by then and still apart go to components that are apart."""
    pair, side, vertices, values = chart.pair[0], chart.points[x].side, chart.vertices, chart.values
    way = _pointing(chart, x)
    tip, sign = chart.arcs[value].tip[way], 2 * way - 1
    if count:
        own = vertices[chart.points[x].ends[way]]
        rival = vertices[chart.points[pair.offset[side] + count - 1].ends[way]]
        if rival.edges[way] != NONE or rival.elder[way] == NONE:
            return NONE
        end = values[rival.until[way]]
        has_ended = own.elder[way] != NONE and sign * (values[own.until[way]] - end) > 0
        if has_ended or sign * (chart.points[x].at - end) <= 2 * pair.n:
            return NONE
        while (
            vertices[tip].elder[way] != NONE
            and sign * (values[vertices[tip].until[way]] - end) > pair.n
        ):
            tip = vertices[tip].elder[way]
    return 2 * (tip - pair.first[1 - side]) + way


@inline_rule
def _pointing(chart: Chart, tip: int) -> int:
    return DOWN if chart.vertices[chart.points[tip].ends[DOWN]].edges[DOWN] == NONE else UP


@answers(geometry.list_all, Chart)
def _list_all(chart: Chart, search: Search, x: int) -> int:
    point, pair, count = placed(chart, x), chart.pair[0], 0
    arc, stop = (pair.arcs[0], pair.arcs[1]) if point.side else (pair.arcs[1], pair.arc_stop)
    search.status[0].work -= (stop - arc) >> 3
    while arc < stop and chart.arcs[arc].born <= point.time:
        search.found[count] = arc
        count += chart.arcs[arc].died > point.time and _is_in_reach(point, chart.arcs[arc])
        arc += 1
    return count


@answers(geometry.list_beside, Chart)
def _list_beside(chart: Chart, search: Search, value: int, link: int, count: int) -> int:
    """Follow every monotone path from the arc to the neighbour's height."""
    point, way, status = placed(chart, chart.ties[link].to), chart.ties[link].way, search.status[0]
    arcs, marks, stack, depth, stamp = chart.arcs, search.marks, chart.stack, 1, status.stamp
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


@answers(geometry.is_plausible, Chart)
def _is_plausible(chart: Chart, search: Search, x: int, value: int) -> bool:
    return _is_in_reach(chart.points[x], chart.arcs[value])


@inline_rule
def _is_in_reach(point: Record, arc: Record) -> bool:
    """Rounding keeps the order of sums, so it can only let more values pass."""
    return (
        point.reach[DOWN] <= arc.reach[DOWN] <= point.limit[DOWN]
        and point.reach[UP] <= arc.reach[UP] <= point.limit[UP]
    )


@answers(geometry.witnesses, Chart)
def _witnesses(chart: Chart, search: Search, x: int, value: int) -> tuple[int, int]:
    """The ends of the span that holds the arc's edge; one of them is enough, if in the window."""
    point, arc = chart.points[x], chart.arcs[value]
    other = 1 - point.side
    if arc.edge == NONE:
        return variable_of(chart, other, arc.ends[DOWN]), NONE
    if arc.segment == NONE:
        arc.segment = arc.edge
        while chart.spans[arc.segment].parent != NONE:
            parent = chart.spans[arc.segment].parent
            if search.variables[variable_of(chart, other, chart.spans[parent].middle)].sleep == 0:
                break
            arc.segment = parent
    lower, upper = piece(chart, other, arc.segment, (point.at, point.rest))
    below, above = chart.points[lower], chart.points[upper]
    has_lower = below.edge == NONE and below.ends[DOWN] >= point.near[DOWN]
    has_upper = above.edge == NONE and above.ends[UP] < point.near[UP]
    if has_lower and has_upper:
        return min(lower, upper), NONE
    return upper if has_upper else lower, NONE if has_lower or has_upper else upper


@answers(geometry.comes_home, Chart)
def _comes_home(chart: Chart, search: Search, x: int, witness: int, value: int) -> bool:
    """For a witness outside the window, the home is stretched to hold the witness's window."""
    point, near, history = chart.points[x], chart.points[witness].near, chart.history
    floor, ceiling, home = (
        min(point.far[DOWN], near[DOWN]),
        max(point.far[UP], near[UP]),
        point.home,
    )
    if floor != point.far[DOWN] or ceiling != point.far[UP]:
        home = component(history, point, floor, ceiling)
    return component(history, chart.arcs[value], floor, ceiling) == home


@answers(geometry.misfit, Chart)
def _misfit(chart: Chart, search: Search, x: int, value: int) -> float:
    """How far the tips that the value leads to are from those of x, and the ends of their bars."""
    point, arc, score = chart.points[x], chart.arcs[value], 0.0
    if point.hint[DOWN] == arc.tip[DOWN] and point.hint[UP] == arc.tip[UP]:
        return -1.0
    for way in range(1 if chart.pair[0].is_tree else 2):
        ours, theirs = chart.vertices[point.ends[way]].tip[way], arc.tip[way]
        score += abs(chart.values[ours] - chart.values[theirs])
        score += abs(_death(chart, ours, way, x) - _death(chart, theirs, way, x))
    return score


@inline_rule
def _death(chart: Chart, tip: int, way: int, x: int) -> float:
    """Where a tip's bar ends. That of a component is taken to end far beyond x."""
    vertex = chart.vertices[tip]
    if vertex.elder[way] == NONE:
        return chart.points[x].at + (1 - 2 * way) * 16 * chart.pair[0].n
    return chart.values[vertex.until[way]]
