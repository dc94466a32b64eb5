"""Smoothing: the graph F^n, and how F lies in it."""

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import MAX_CELLS, check_span
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.errors import InputError, whole_number
from mapperdist.support.jit import Array, kernel
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.layer_cache import LayerCache, locate, new_layer_cache
from mapperdist.topology.levels.layers import find_layer
from mapperdist.topology.levels.pack import Pack, pack


@picklable
class Smoothing:
    """A mapper graph F blurred by n levels, written F^n. `MapperGraph.smoothing` makes it.

    A vertex of level i has the position 2i, and an edge above it 2i + 1. At each position, F^n has
    a cell for each component of F within n levels of there.

    Attributes
    ----------
    n : int
        The radius of the windows, in levels.
    graph : MapperGraph
        F^n. Its vertices, and then its edges, are numbered in order of level.
    inclusion : ndarray of int
        For each cell of F, the cell of F^n at its position that holds it.
    representatives : ndarray of int
        For each cell of F^n, a cell of F in it, as near its position as any.

    Examples
    --------
    >>> [md.examples.torus(4).smoothing(n).graph.n_loops for n in (1, 2)]
    [1, 0]
    """

    def __init__(self, graph: MapperGraph, n: int) -> None:
        self.n = whole_number("n", n)
        self._source, self._positions = graph, graph.positions
        if not graph.n_vertices:
            self.graph, self.inclusion, self.representatives = graph, *[self._positions] * 2
            return
        check_span(int(graph.levels.min()) - self.n, int(graph.levels.max()) + self.n)
        packed = pack([graph])
        self._floor = packed.floor
        self._atlas, self._slot = _built(packed, self.n)

        # F is the cache's first layer, so its cells stand there as they do in the pack.
        layer = self._atlas.layers[self._slot]
        cells = self._atlas.cells[layer.start : layer.stop]
        is_edge = cells["position"] % 2 == 1
        order = np.argsort(is_edge, kind="stable")
        self._numbers, self._places = np.argsort(order), np.argsort(packed.cells["number"])
        self.graph = graph.replace(
            levels=cells["position"][~is_edge].astype(np.int64) // 2 + packed.floor,
            edges=self._numbers[cells["link"][is_edge] - layer.start],
            ids=None,
            members=None,
        )
        self.representatives = packed.cells["number"][cells["nearest"][order]].astype(np.int64)
        self.inclusion = self.locate(np.arange(len(self._positions)), self._positions)

    def locate(self, cells: ArrayLike, positions: ArrayLike) -> Ints:
        """For each cell of F, the cell of F^n that holds it at a position; -1 if none does.

        Parameters
        ----------
        cells : array_like of int
            Cells of F, numbered vertices first and then edges.
        positions : array_like of int
            For each, twice a level for a vertex there, or one more for an edge above it.

        Returns
        -------
        ndarray of int
            Cells of F^n.

        Raises
        ------
        InputError
            If F has no such cell.

        Examples
        --------
        >>> md.examples.line(0, 4).smoothing(1).locate([0, 0], [2, 8]).tolist()
        [2, -1]
        """
        which, where = np.broadcast_arrays(np.asarray(cells, int), np.asarray(positions, int))
        if ((which < 0) | (which >= len(self._positions))).any():
            raise InputError(f"the graph has {len(self._positions)} cells, numbered from 0")
        found = np.full(which.shape, NONE)
        inside = np.abs(self._positions[which] - where) <= 2 * self.n + 1 - where % 2
        if inside.any():
            asked = self._places[which[inside]]
            _locate_all(self._atlas, self._slot, asked, where[inside] - 2 * self._floor)
            found[inside] = self._numbers[asked - self._atlas.layers[self._slot].start]
        return found

    def __getstate__(self) -> tuple[MapperGraph, int]:
        return self._source, self.n

    def __setstate__(self, state: tuple[MapperGraph, int] | dict[str, Array]) -> None:
        Smoothing.__init__(self, *(_from_old_pickle(state) if isinstance(state, dict) else state))

    def __repr__(self) -> str:
        return f"<Smoothing: n = {self.n}, {self.graph!r}>"


def _from_old_pickle(state: dict[str, Array]) -> tuple[MapperGraph, int]:
    """It holds the graph only as the first cells of its working memory."""
    positions, graph = state["_positions"], state["graph"]
    if len(positions):
        is_edge, places = positions % 2 == 1, state["_places"]
        edges = np.argsort(places)[state["_atlas"][1]["link"][places[is_edge]]]
        graph = graph.replace(levels=positions[~is_edge] // 2, edges=edges, ids=None)
    return graph, state["n"]


def _built(packed: Pack, n: int) -> tuple[LayerCache, int]:
    room = 4 * (len(packed.cells) + n + int(packed.cells["position"][-1]))
    while True:
        cache = new_layer_cache(2, room)
        if (slot := _build(cache, packed, n)) != NONE:
            return cache, slot
        if room > 4 * MAX_CELLS:
            raise InputError(f"the smoothing at n = {n} passes the limit of {MAX_CELLS:,} cells")
        room *= 2


@kernel
def _build(cache: LayerCache, packed: Pack, n: int) -> int:
    base = find_layer(cache, packed, 0, 0, NONE)
    return NONE if base == NONE else find_layer(cache, packed, 0, n, base)


@kernel
def _locate_all(cache: LayerCache, slot: int, cells: Array, positions: Array) -> None:
    for k in range(len(cells)):
        cells[k] = locate(cache, cache.layers[slot], cells[k], positions[k])
