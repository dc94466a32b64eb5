"""Pack: graphs prepared once, in a few flat arrays that kernels and threads share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.jit import Array, inline_rule, kernel, rule
from mapperdist.support.jit.records import INT, record, two
from mapperdist.topology.bar_kinds import KINDS
from mapperdist.topology.levels.persistence import BAR, SWEPT, find_bars

PACKED = record(
    position=INT,
    ends=two(INT),  # an edge's endpoints in the pack
    number=INT,  # the cell's own in its graph
)

_INDEX_BITS = 32
_NO_EDGES = np.empty((0, 2), np.int64)


class Pack(NamedTuple):
    """Graphs on one scale, with their levels counted from `floor`."""

    floor: int
    cells: Array  # graph by graph, in order of position
    urgent: Array  # each graph's cells again, those that carry the tallest bars first
    cell_starts: Array  # where each graph starts in those two
    bars: Array  # graph by graph and kind by kind, in order of their low ends
    bar_starts: Array  # kind k of graph g starts at bar_starts[KINDS * g + k]


def pack(graphs: Sequence[MapperGraph]) -> Pack:
    """Prepare aligned graphs."""
    counts = np.array([(len(g.levels), len(g.edges)) for g in graphs], np.int64).reshape(-1, 2)
    levels = np.concatenate([_NO_EDGES[:, 0], *(graph.levels for graph in graphs)])
    edges = np.ascontiguousarray(np.concatenate([_NO_EDGES, *(graph.edges for graph in graphs)]))
    floor, size = levels.item(levels.argmin()) if len(levels) else 0, len(levels) + len(edges)
    position, ends = np.empty(size, np.int64), np.zeros((size, 2), np.int64)
    cell_starts = np.zeros(len(graphs) + 1, np.int64)
    _lay_out(levels, edges, counts, floor, position, ends, cell_starts)
    return pack_cells(position, ends, cell_starts, floor)


def pack_cells(position: Array, ends: Array, cell_starts: Array, floor: int) -> Pack:
    """Prepare graphs whose cells stand one graph after another, with the ends of the edges."""
    size, groups = len(position), KINDS * (len(cell_starts) - 1)
    cells, urgent, bars = np.empty(size, PACKED), np.empty(size, np.int32), np.empty(size, BAR)
    given = np.ascontiguousarray(position), np.ascontiguousarray(ends), cell_starts
    scratch = np.empty(size, np.int64), np.empty(size, SWEPT), np.empty(size, BAR)
    bar_starts = np.zeros(groups + 1, np.int64)
    count = _prepare(*given, *scratch, cells, urgent, bars, bar_starts)
    return Pack(floor, cells, urgent, cell_starts, bars[:count].copy(), bar_starts)


@kernel
def _lay_out(
    levels: Array,
    edges: Array,
    counts: Array,
    floor: int,
    position: Array,
    ends: Array,
    starts: Array,
) -> None:
    """From the graphs' levels and edges, end to end, to the arguments of `pack_cells`."""
    vertex = edge = cell = 0
    for graph in range(len(counts)):
        for _ in range(counts[graph, 0]):
            position[cell] = 2 * (levels[vertex] - floor)
            vertex, cell = vertex + 1, cell + 1
        for _ in range(counts[graph, 1]):
            u, v = starts[graph] + edges[edge, 0], starts[graph] + edges[edge, 1]
            position[cell], ends[cell, 0], ends[cell, 1] = (position[u] + position[v]) // 2, u, v
            edge, cell = edge + 1, cell + 1
        starts[graph + 1] = cell


@kernel
def _prepare(
    position: Array,
    ends: Array,
    starts: Array,
    keys: Array,
    swept: Array,
    found: Array,
    cells: Array,
    urgent: Array,
    bars: Array,
    bar_starts: Array,
) -> int:
    """Fill the last four arrays, and return the number of bars."""
    rank = urgent  # until the cells are in order
    for graph in range(len(starts) - 1):
        first, stop = starts[graph], starts[graph + 1]
        for x in range(first, stop):
            keys[x] = position[x]
        _order(keys, first, stop)
        for x in range(first, stop):
            rank[keys[x]] = x
        for x in range(first, stop):
            cell, a, b = cells[x], rank[ends[keys[x], 0]], rank[ends[keys[x], 1]]
            cell.position, cell.number = position[keys[x]], keys[x] - first
            cell.ends[0], cell.ends[1] = min(a, b), max(a, b)
    count = find_bars(cells, swept, found)

    for x in range(len(cells)):
        keys[x] = 0
    for k in range(count):
        keys[found[k].cell] = found[k].low - found[k].high
    for graph in range(len(starts) - 1):
        _order(keys, starts[graph], starts[graph + 1])
        for x in range(starts[graph], starts[graph + 1]):
            urgent[x], swept[x].root = keys[x], graph
    _group_bars(found, count, swept, keys, bars, bar_starts)
    return count


@inline_rule
def _group_bars(
    found: Array, count: int, owners: Array, keys: Array, bars: Array, starts: Array
) -> None:
    """Deal the bars out by graph and kind, and then put each group in order."""
    for k in range(count):
        found[k].nth = KINDS * owners[found[k].cell].root + found[k].kind
        starts[found[k].nth] += 1
    for group in range(1, len(starts)):
        starts[group] += starts[group - 1]
    for k in range(count - 1, -1, -1):
        starts[found[k].nth] -= 1
        bars[starts[found[k].nth]] = found[k]
    for group in range(len(starts) - 1):
        first, stop = starts[group], starts[group + 1]
        for k in range(first, stop):
            found[k], keys[k] = bars[k], bars[k].low
        _order(keys, first, stop)
        for k in range(first, stop):
            bars[k] = found[keys[k]]
            keys[k] = bars[k].low - bars[k].high
        _order(keys, first, stop)
        for k in range(first, stop):
            bars[k].nth = keys[k] - first


@rule
def _order(keys: Array, first: int, stop: int) -> None:
    """Replace some keys by their indices in stable order. This is Shell's sort, which needs no
    memory: on a small pair, NumPy's calls would cost more than all the work."""
    for k in range(first, stop):
        keys[k] = (keys[k] << _INDEX_BITS) + k
    gap = stop - first
    while gap > 1:
        gap = max(1, gap * 4 // 11) | 1
        for k in range(first + gap, stop):
            key, at = keys[k], k
            while at - gap >= first and keys[at - gap] > key:
                keys[at], at = keys[at - gap], at - gap
            keys[at] = key
    for k in range(first, stop):
        keys[k] &= (1 << _INDEX_BITS) - 1
