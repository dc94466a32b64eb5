"""ChainEngine: mapper graphs as real-valued graphs, whose distance rounds up to theirs.

Only the critical vertices are packed, so the cost does not grow with the number of levels.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import INFINITE, REAL_TASK, TASK
from mapperdist.search.real.engine import ReebEngine
from mapperdist.support.arrays import Ints
from mapperdist.support.jit import Array
from mapperdist.topology.real.pack import RealPack, packed


class Chains(NamedTuple):
    """A graph whose paths through regular vertices have become single edges."""

    kept: Ints  # the critical vertices
    edges: Ints  # lower end first, by their places in `kept`
    part_of: Ints  # for each cell of the whole graph, the cell here that it is part of


def chains(levels: Ints, edges: Ints) -> Chains:
    first, second = edges.T
    rises = levels[first] < levels[second]
    lower, upper = np.where(rises, first, second), np.where(rises, second, first)
    ups, downs = (np.bincount(ends, minlength=len(levels)) for ends in (lower, upper))
    is_regular = (ups == 1) & (downs == 1)
    above = np.zeros(len(levels), np.int64)
    above[lower] = np.arange(len(edges))
    last = np.where(is_regular[upper], above[upper], np.arange(len(edges)))
    while not np.array_equal(last, further := last[last]):
        last = further

    kept, starts = np.flatnonzero(~is_regular), np.flatnonzero(~is_regular[lower])
    vertex, edge = np.cumsum(~is_regular) - 1, np.empty(len(edges), np.int64)
    edge[last[starts]] = len(kept) + np.arange(len(starts))
    part_of = np.concatenate([vertex, edge[last]])
    part_of[: len(levels)][is_regular] = edge[last[above[is_regular]]]
    return Chains(kept, vertex[np.column_stack([lower[starts], upper[last[starts]]])], part_of)


class ChainEngine(ReebEngine):
    """Its tasks, radii and witnesses are those of `LevelEngine`. It cannot take a `core`."""

    infinite, task = INFINITE, TASK
    after, before = staticmethod(Engine.after), staticmethod(Engine.before)
    gap, between = staticmethod(Engine.gap), staticmethod(Engine.between)
    next_trial = Engine.next_trial

    @staticmethod
    def pack(graphs: Sequence[Any]) -> RealPack:
        counts = np.array([graph.n_vertices for graph in graphs], np.int64)
        starts = np.append(0, counts.cumsum())
        levels = np.concatenate([starts[:0], *(graph.levels for graph in graphs)])
        edges = np.concatenate([starts[:0].reshape(0, 2), *(graph.edges for graph in graphs)])
        owner = np.arange(len(graphs)).repeat([graph.n_edges for graph in graphs])
        kept, edges, _ = chains(levels, edges + starts[owner, None])
        starts = kept.searchsorted(starts)
        owner = starts.searchsorted(edges[:, 0], "right") - 1
        sizes = np.diff(starts), np.bincount(owner, minlength=len(graphs))
        return packed(levels[kept], edges - starts[owner, None], sizes, is_whole=True)

    def narrow(
        self, tasks: Array, effort: int, *, core: int | None = None, witness: bool = False
    ) -> None:
        real = np.empty(len(tasks), REAL_TASK)
        for name in TASK.names or ():
            real[name] = tasks[name]
        super().narrow(real, effort, witness=witness)
        for name in TASK.names or ():
            tasks[name] = np.minimum(real[name], INFINITE)

    def widest(self, f: int, g: int) -> int:
        return int(super().widest(f, g))

    def bar(self, index: int) -> tuple[int, int, int, int]:
        graph, kind, low, high = super().bar(index)
        return graph, kind, int(low), int(high)

    def interleaving(self, f: Any, g: Any, places: Sequence[int], n: Any) -> Interleaving:
        if not f.n_vertices:
            return super().interleaving(f, g, places, n)
        of_f, of_g = chains(f.levels, f.edges), chains(g.levels, g.edges)
        there, back = self._traced(places, n)
        phi = _cell_by_cell(f, of_f, g, of_g, n, *there)
        return Interleaving(f, g, n, phi, _cell_by_cell(g, of_g, f, of_f, n, *back))


def _cell_by_cell(
    f: MapperGraph, of_f: Chains, g: MapperGraph, of_g: Chains, n: int, image: Ints, turns: Ints
) -> Ints:
    """Send each cell to the nearest cell of the chain that is the image at its position."""
    floor = 2 * int(f.levels.min())
    at, width = f.positions, 2 * int(f.levels.max()) - floor + 1
    wanted = image[of_f.part_of]
    if len(turns):
        keys = turns[:, 0] * width + 2 * (g.levels[of_g.kept[turns[:, 1]]] + n) - floor
        latest = keys.searchsorted(of_f.part_of * width + at - floor) - 1
        has_turned = (latest >= 0) & (turns[latest, 0] == of_f.part_of)
        wanted = np.where(has_turned, turns[latest, 2], wanted)

    order = np.lexsort((g.positions, of_g.part_of))
    sizes = np.bincount(of_g.part_of)
    first = (sizes.cumsum() - sizes)[wanted]
    return order[first + (at - g.positions[order[first]]).clip(0, sizes[wanted] - 1)]
