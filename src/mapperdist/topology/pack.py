"""Pack: graphs prepared once, in a few flat arrays that kernels and threads share."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mapperdist.graph import MapperGraph
from mapperdist.jit import Array, record
from mapperdist.topology.persistence import BAR, KINDS, SWEPT, find_bars

# `number` is the cell's number in its MapperGraph; `ends` are an edge's endpoints in the pack.
PACKED = record("position ends[] number")

_LEVEL_BITS = 21  # enough for the greatest span of levels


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
    sizes = [graph.n_vertices + graph.n_edges for graph in graphs]
    cell_starts = np.cumsum([0, *sizes])
    floor = min((int(graph.levels.min()) for graph in graphs if graph.n_vertices), default=0)
    position, ends = np.empty(sum(sizes), np.int64), np.zeros((sum(sizes), 2), np.int64)
    for graph, (start, stop) in zip(graphs, pairwise(cell_starts.tolist()), strict=True):
        position[start:stop] = graph.positions - 2 * floor
        ends[start + graph.n_vertices : stop] = graph.edges + start
    return pack_cells(position, ends, cell_starts, floor)


def pack_cells(position: Array, ends: Array, cell_starts: Array, floor: int) -> Pack:
    """Prepare graphs whose cells stand one graph after another, with the ends of the edges."""
    owner = np.repeat(np.arange(len(cell_starts) - 1), np.diff(cell_starts))
    cells = _sorted_cells(position, ends, cell_starts, owner)

    bars = np.empty(len(cells), BAR)
    bars = bars[: find_bars(cells, np.empty(len(cells), SWEPT), bars)]
    group = KINDS * owner[bars["cell"]] + bars["kind"]
    order = np.argsort((group << _LEVEL_BITS) + bars["low"], kind="stable")
    bar_starts = np.searchsorted(group[order], np.arange(KINDS * (len(cell_starts) - 1) + 1))

    urgency = owner << _LEVEL_BITS
    urgency[bars["cell"]] -= bars["high"] - bars["low"]
    urgent = np.argsort(urgency, kind="stable").astype(np.int32)
    bars, group = bars.take(order), group[order]
    bars["nth"] = np.lexsort((bars["low"] - bars["high"], group)) - bar_starts[group]
    return Pack(floor, cells, urgent, cell_starts, bars, bar_starts)


def _sorted_cells(position: Array, ends: Array, starts: Array, owner: Array) -> Array:
    order = np.argsort((owner << _LEVEL_BITS + 1) + position, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))

    cells = np.empty(len(order), PACKED)
    cells["position"] = position[order]
    cells["ends"] = np.sort(rank[ends[order]], axis=1)
    cells["number"] = order - starts[owner]
    return cells
