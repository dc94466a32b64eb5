"""LevelEngine: the engine for mapper graphs, cell by cell."""

from collections.abc import Sequence

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import CLOSED, new_search
from mapperdist.search.levels import geometry  # noqa: F401
from mapperdist.support import tuning
from mapperdist.support.arrays import Ints
from mapperdist.topology.levels.layer_cache import LayerCache, new_layer_cache
from mapperdist.topology.levels.pack import Pack, pack

_MAX_LAYER_CELLS = 1 << 25
_LAYERS_PER_GRAPH = 16
_FEW_VERTICES = 2_000  # in a pair
_CRITICAL_SHARE = 0.25
_BRIEF_AREA = 250_000  # cells times positions


class LevelEngine(Engine):
    graphs: Pack
    _space: LayerCache

    pack = staticmethod(pack)

    def __init__(self, graphs: Pack) -> None:
        super().__init__(graphs)
        layers = _LAYERS_PER_GRAPH * len(graphs.cell_starts)
        cached = min(2 * _LAYERS_PER_GRAPH * len(graphs.cells), tuning.CACHE_CELLS)
        self._space = new_layer_cache(
            min(layers, tuning.CACHE_CELLS // 32), max(cached, 4 * self._pair_cells)
        )
        self._search = new_search(len(self._space.cells), self._pair_cells, 8 * self._pair_cells)
        self._witness = np.empty(len(graphs.cells), np.int64)

    @classmethod
    def for_pair(cls, f: AnyGraph, g: AnyGraph) -> type[Engine]:
        """This engine starts at once. The other works on the critical vertices alone."""
        if (size := f.n_vertices + g.n_vertices) <= _FEW_VERTICES:
            return cls
        from mapperdist.search.real.chains import ChainEngine, chains  # late, for start-up time

        critical = sum(len(chains(graph.heights, graph.edges).kept) for graph in (f, g))
        return ChainEngine if critical <= _CRITICAL_SHARE * size else cls

    @classmethod
    def for_many(cls, graph: AnyGraph) -> type[Engine]:
        from mapperdist.search.real.chains import ChainEngine

        return ChainEngine

    def widest(self, f: int, g: int) -> int:
        return self._extent(f, g)[1]

    def is_brief(self, f: int, g: int, n: int) -> bool:
        cells, top = self._extent(f, g)
        return cells * (top + 4 * n + 1) <= _BRIEF_AREA

    def interleaving(
        self, f: MapperGraph, g: MapperGraph, places: Sequence[int], n: int
    ) -> Interleaving:
        starts = self.graphs.cell_starts
        phi, psi = (self._witness[starts[k] : starts[k + 1]].copy() for k in places)
        return Interleaving(f, g, n, phi, psi)

    def bar(self, index: int) -> tuple[int, int, int, int]:
        kind, low, high, cell, _ = self.graphs.bars[index].item()
        graph = int(self.graphs.cell_starts.searchsorted(cell, "right")) - 1
        return graph, kind, low + self.graphs.floor, high + self.graphs.floor

    def survivors(self) -> list[tuple[Ints, Ints]]:
        """After giving up, the options that were alive before the first decision.

        For each side, its cells and for each a cell of the image, in their graphs' own numbers.
        """
        search, status = self._search, self._search.status[0]
        root = search.decisions[0] if status.depth else status
        alive = search.variables["live"][search.options["variable"][: root.options]] != CLOSED
        alive[search.trail[: root.trail]] = False
        options = search.options[: root.options][alive]
        cells, images = options["variable"], self._space.cells["nearest"][options["value"]]
        sides, shifts = search.variables["side"][cells], search.sides["shift"]
        numbers = self.graphs.cells["number"].astype(np.int64)
        cells, images = numbers[cells - shifts[sides]], numbers[images - shifts[1 - sides]]
        return [(cells[sides == side], images[sides == side]) for side in range(2)]

    def _extent(self, f: int, g: int) -> tuple[int, int]:
        """The number of cells in two graphs, and their highest position."""
        starts, positions = self.graphs.cell_starts, self.graphs.cells["position"]
        cells = top = 0
        for first, stop in starts[f : f + 2].tolist(), starts[g : g + 2].tolist():
            if first < stop:
                cells, top = cells + stop - first, max(top, int(positions[stop - 1]))
        return cells, top

    def _widen(self) -> bool:
        if len(self._space.cells) >= _MAX_LAYER_CELLS:
            return False
        cells = min(4 * len(self._space.cells), _MAX_LAYER_CELLS)
        search = new_search(cells, self._pair_cells, len(self._search.options))
        # The kernel has emptied the old cache, so nothing needs copying.
        cache = new_layer_cache(len(self._space.layers) // 4, cells)
        self._space, self._search = cache._replace(used=self._space.used), search
        return True


ENGINE = LevelEngine
