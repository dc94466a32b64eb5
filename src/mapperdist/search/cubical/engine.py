"""CubeEngine: the engine for complexes."""

from collections.abc import Sequence

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.search.core.engine import ListingEngine
from mapperdist.search.core.listing import Listing
from mapperdist.search.core.state import READY, new_search
from mapperdist.search.cubical.geometry import lay_out
from mapperdist.support.arrays import Ints
from mapperdist.support.jit import Array
from mapperdist.topology.cubical.pack import CubePack, cube_pack
from mapperdist.topology.cubical.windows import Windows, new_windows
from mapperdist.topology.levels.pack import Pack

_MAX_ROOM = 1 << 24  # cells; at most about 3 GB in all
_BRIEF_CELLS = 10_000


class CubeEngine(ListingEngine):
    graphs: CubePack
    _space: Windows

    by_components = True

    pack = staticmethod(cube_pack)

    def __init__(self, graphs: CubePack) -> None:
        super().__init__(graphs)
        room = max(self._pair_cells + 8, min(8 * self._pair_cells, _MAX_ROOM))
        self._space = new_windows(self._pair_cells + 2, room)
        self._search = new_search(room, self._pair_cells, 4 * self._pair_cells)
        self._witness = np.empty(self._pair_cells, np.int64)

    @staticmethod
    def barcodes(pack: CubePack) -> tuple[Pack, int]:
        return pack.axes, len(pack.floor)

    def widest(self, f: int, g: int) -> int:
        return max(int(self._cells(k)["position"].max(initial=0)) for k in (f, g))

    def is_brief(self, f: int, g: int, n: int) -> bool:
        return len(self._cells(f)) + len(self._cells(g)) <= _BRIEF_CELLS

    def interleaving(
        self, f: MapperComplex, g: MapperComplex, places: Sequence[int], n: int
    ) -> Interleaving:
        ours, theirs = (self._cells(k)["number"] for k in places)
        images = np.concatenate([ours, theirs])[self._witness[: len(ours) + len(theirs)]]
        phi, psi = np.empty(len(ours), np.int64), np.empty(len(theirs), np.int64)
        phi[ours], psi[theirs] = images[: len(ours)], images[len(ours) :]
        return Interleaving(f, g, n, phi, psi)

    def bar(self, index: int) -> tuple[int, ...]:
        axes = self.graphs.axes
        axis = int(axes.cell_starts.searchsorted((bar := axes.bars[index]).cell, "right")) - 1
        graph, lens = divmod(axis, len(self.graphs.floor))
        floor = int(self.graphs.floor[lens])
        return graph, int(bar.kind), int(bar.low) + floor, int(bar.high) + floor, lens

    def listing(self, places: Sequence[int], n: int, entries: int) -> Listing | None:
        f, g = places
        while lay_out(self._space, self.graphs, self._search, f, g, int(n)) != READY:
            if self._space.used[0].stop or not self._widen():
                return None
        return self._listing(entries)

    def keep(self, variables: Ints, values: Ints) -> None:
        self._witness[variables] = self._space.cells["nearest"][values]

    def _cells(self, graph: int) -> Array:
        return self.graphs.cells[slice(*self.graphs.cell_starts[graph : graph + 2])]

    def _widen(self) -> bool:
        if len(self._space.cells) >= _MAX_ROOM:
            return False
        room = min(4 * len(self._space.cells), _MAX_ROOM)
        search = new_search(room, self._pair_cells, len(self._search.options))
        windows = new_windows(self._pair_cells + 2, room)
        self._space, self._search = windows._replace(used=self._space.used), search
        return True


ENGINE = CubeEngine
