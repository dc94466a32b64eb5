"""RealPack: real-valued graphs prepared once, for every radius.

Vertices are numbered upwards, graph by graph, so that their numbers compare as their values do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.shape import Graph
from mapperdist.graphs.validation import MAX_VALUE
from mapperdist.support.arrays import DOWN, NONE, UP, Floats, Ints
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.support.jit.records import FLOAT, INT, LONG, record, two
from mapperdist.topology.bar_kinds import COMPONENT, DOWNWARD_BRANCH, KINDS, LOOP
from mapperdist.topology.exact import gap
from mapperdist.topology.real.folding import fold_branches
from mapperdist.topology.real.history import CHANGE, NO_ROOM, add_edge, start_history
from mapperdist.topology.union_find import earliest, scrambled

FOR_EVER = 10 * MAX_VALUE  # the top of a merge tree's component bar

# Sweeping away from the tips that lie one way, components meet and the elder takes over.
VERTEX = record(
    number=INT,  # in its own graph
    edges=two(INT),  # starts the list of its edges each way
    tip=two(INT),  # the furthest vertex on a monotone path
    elder=two(INT),  # the tip whose component takes over its own,
    until=two(INT),  # at this vertex
    height=FLOAT,  # for a tip, that of its bar
    rank=INT,  # among its graph's vertices by that height, tallest first
    folds=FLOAT,  # see `folding` for this and the rest
    sleep=INT,
    degree=two(INT),
    spans=two(INT),
)

# An edge, or a monotone path of them.
SPAN = record(
    number=INT,  # an edge's own among its graph's cells
    ends=two(INT),
    sibling=two(INT),  # the next edge that goes that way from the same vertex
    parent=INT,  # see `folding` for this and the rest
    middle=INT,
    sleep=INT,
)

REAL_BAR = record(
    kind=INT,
    low=FLOAT,
    high=FLOAT,
    graph=INT,
    cell=INT,  # the graph's own number for the cell that the bar owes most to
    nth=INT,  # in the k-th bar of a kind, the place among them of the k-th tallest
)

# Where a graph's cells stand in the pack.
START = record(
    vertex=LONG,  # its first
    span=LONG,  # its first edge
    path=LONG,  # its first path, after the edges
    stop=LONG,  # the end of its paths
)


class RealPack(NamedTuple):
    is_tree: bool  # merge trees, whose windows reach down for ever
    is_whole: bool  # mapper graphs, which are asked only about whole radii
    sign: float  # -1 if the values were negated, to turn superlevel trees the right way up
    values: Floats
    vertices: Array
    spans: Array
    history: Array
    ranked: Array  # each graph's vertices in order of `rank`
    sleepers: Array  # and in order of `sleep`, at that offset; NONE for a sleep that none has
    starts: Array  # a record for each graph, and one more
    cell_starts: Ints
    bars: Array  # as in Pack
    bar_starts: Ints


def real_pack(graphs: Sequence[ReebGraph]) -> RealPack:
    """Prepare graphs that are all Reeb graphs, or all merge trees the same way up."""
    model: Graph | None = next((graph for graph in graphs if graph.n_vertices), None)
    sign = -1.0 if getattr(model, "superlevel", False) else 1.0
    values = np.concatenate([np.empty(0), *(graph.values for graph in graphs)])
    edges = np.concatenate([np.empty((0, 2), np.int64), *(graph.edges for graph in graphs)])
    counts = [graph.n_vertices for graph in graphs], [graph.n_edges for graph in graphs]
    return packed(values, edges, counts, is_tree=bool(model and model.merge_tree), sign=sign)


def packed(
    heights: Floats | Ints,
    ends: Ints,
    counts: tuple[Sequence[int] | Ints, Sequence[int] | Ints],
    *,
    is_tree: bool = False,
    is_whole: bool = False,
    sign: float = 1.0,
) -> RealPack:
    """A pack from the graphs' values and edges end to end, and how many of them each has."""
    sizes = np.zeros((2, (graphs := len(counts[0])) + 1), np.int64)
    sizes[:, 1:] = counts
    vertex_starts, edge_starts = sizes.cumsum(axis=1)
    starts = np.empty(len(vertex_starts), START)
    starts["vertex"], starts["span"] = vertex_starts, vertex_starts + edge_starts
    values = sign * heights
    owner = np.arange(graphs).repeat(sizes[0, 1:])
    order = np.lexsort((values, owner))
    values = values[order]

    count, cells = len(values), len(values) + len(ends)
    vertices, spans, bars = (
        np.empty(count, VERTEX),
        np.empty(cells, SPAN),
        np.empty(cells, REAL_BAR),
    )
    scratch, room, found = np.empty(count, np.int32), 2 * cells, NO_ROOM
    while found == NO_ROOM:
        history = np.empty(room := 2 * room, CHANGE)
        parts = values, vertices, spans, history, starts
        found = _survey(*parts, order, ends, is_tree, scratch, bars)

    bars = bars[:found]
    group = KINDS * bars["graph"] + bars["kind"]
    order = np.lexsort((bars["low"], group))
    bars, group = bars.take(order), group[order]
    bar_starts = np.searchsorted(group, np.arange(KINDS * graphs + 1))
    bars["nth"] = np.lexsort((bars["low"] - bars["high"], group)) - bar_starts[group]
    ranked = np.lexsort((scratch, -vertices["height"], owner))
    fold_branches(values, vertices, spans, starts, ranked, scratch)
    flags = is_tree, is_whole, sign
    arrays = values, vertices, spans, history, ranked
    return RealPack(*flags, *arrays, scratch, starts, starts["span"].copy(), bars, bar_starts)


@kernel
def _survey(
    values: Array,
    vertices: Array,
    spans: Array,
    history: Array,
    starts: Array,
    order: Array,
    ends: Array,
    is_tree: bool,
    scratch: Array,
    bars: Array,
) -> int:
    """Link the cells, and find their history and their bars. Return the number of bars, or
    NO_ROOM. `scratch` ends with a scrambled number for each vertex, to break ties with."""
    count, used = 0, len(values)
    for graph in range(len(starts) - 1):
        start, stop, first_bar = starts[graph], starts[graph + 1].vertex, count
        start.path = start.stop = starts[graph + 1].span - (stop - start.vertex)
        _link(vertices, spans, start, stop, order, ends, scratch)
        for way in range(2):
            count = _sweep(values, vertices, spans, start.vertex, stop, way, scratch, bars, count)
        for v in range(start.vertex, stop):
            if vertices[v].elder[DOWN] == NONE:
                top = earliest(scratch, v)
                high = FOR_EVER if is_tree else values[top]
                count = _note(bars, count, COMPONENT, values[v], high, vertices[v].number)
                vertices[v].height = np.inf
                vertices[top].height = np.inf if top == v or not is_tree else 0
            start_history(history, v)
            edge = vertices[v].edges[DOWN]
            while edge != NONE:
                used, bottom = add_edge(history, used, spans[edge].ends[DOWN], v)
                if bottom == NO_ROOM:
                    return NO_ROOM
                if bottom != NONE:
                    count = _note(bars, count, LOOP, values[bottom], values[v], spans[edge].number)
                edge = spans[edge].sibling[DOWN]
        for bar in range(first_bar, count):
            bars[bar].graph = graph
        for v in range(start.vertex, stop):
            scratch[v] = scrambled(v - start.vertex) >> 1
    return count


@inline_rule
def _link(
    vertices: Array, spans: Array, start: Record, stop: int, order: Array, ends: Array, place: Array
) -> None:
    for v in range(start.vertex, stop):
        vertex, place[order[v]] = vertices[v], v
        vertex.number, vertex.height = order[v] - start.vertex, 0
        vertex.edges[DOWN] = vertex.edges[UP] = NONE
    for edge in range(start.span, start.path):
        span = spans[edge]
        a = place[start.vertex + ends[edge - start.vertex, 0]]
        b = place[start.vertex + ends[edge - start.vertex, 1]]
        span.number = stop - start.vertex + edge - start.span
        span.ends[DOWN], span.ends[UP] = min(a, b), max(a, b)
        for way in range(2):
            vertex = vertices[span.ends[1 - way]]
            span.sibling[way], vertex.edges[way] = vertex.edges[way], edge


@rule
def _sweep(
    values: Array,
    vertices: Array,
    spans: Array,
    first: int,
    stop: int,
    way: int,
    roots: Array,
    bars: Array,
    count: int,
) -> int:
    """The elder rule: sweep away from the tips, and end the younger branch where two meet."""
    sign = 2 * way - 1
    for step in range(stop - first):
        v = stop - 1 - step if way == UP else first + step
        vertex, edge = vertices[v], vertices[v].edges[way]
        roots[v] = vertex.tip[way] = v
        vertex.elder[way] = NONE
        while edge != NONE:
            beyond, edge = spans[edge].ends[way], spans[edge].sibling[way]
            vertex.tip[way] = sign * max(sign * vertex.tip[way], sign * vertices[beyond].tip[way])
            elder, younger = earliest(roots, beyond), earliest(roots, v)
            if elder == younger:
                continue
            if sign * younger > sign * elder:
                elder, younger = younger, elder
            ended = vertices[younger]
            roots[younger] = ended.elder[way] = elder
            ended.until[way] = v
            if younger != v:
                low, high = values[min(younger, v)], values[max(younger, v)]
                ended.height = gap(low, high, 1)
                count = _note(bars, count, DOWNWARD_BRANCH + way, low, high, ended.number)
    return count


@inline_rule
def _note(bars: Array, count: int, kind: int, low: float, high: float, cell: int) -> int:
    bar = bars[count]
    bar.kind, bar.low, bar.high, bar.cell = kind, low, high, cell
    return count + 1
