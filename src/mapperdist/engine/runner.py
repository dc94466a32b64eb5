"""Engine: the working memory for one pack of graphs, and the calls into the kernel."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.engine import levels  # noqa: F401
from mapperdist.engine.state import CLOSED, INFINITE, NO_ROOM_FOR_LAYERS, TASK, new_search
from mapperdist.engine.tasks import narrow
from mapperdist.graph import MapperGraph
from mapperdist.jit import Array
from mapperdist.normalise import Ints
from mapperdist.topology.atlas import new_atlas
from mapperdist.topology.pack import Pack, pack
from mapperdist.topology.persistence import NONE

# A pair that needs more than this, about 2 GB in all, is left with its bounds.
_MAX_ATLAS_CELLS = 1 << 25
_MAX_OPTIONS = 1 << 25

_CACHE_CELLS = 1 << 20  # smoothings are kept until they fill this many cells
_LAYERS_PER_GRAPH = 16
_NO_WITNESS = np.empty(0, np.int64)


def new_tasks(f: ArrayLike, g: ArrayLike) -> Array:
    """A task for each pair f[k], g[k] of a pack's graphs, with nothing yet known."""
    tasks = np.empty(np.size(f), TASK)
    tasks["f"], tasks["g"] = f, g
    tasks["lower"], tasks["upper"], tasks["bound"], tasks["bar"] = 0, INFINITE, NONE, NONE
    return tasks


class Engine:
    """Narrows bounds on pairs of one pack's graphs. Each thread needs an engine of its own."""

    starts_hasty = True  # changes the speed alone, as the tests check by turning it off

    def __init__(self, graphs: Pack) -> None:
        self.graphs = graphs
        self._pair_cells = 2 * int(np.diff(graphs.cell_starts).max(initial=0)) + 1
        layers = _LAYERS_PER_GRAPH * len(graphs.cell_starts)
        cached = min(2 * _LAYERS_PER_GRAPH * len(graphs.cells), _CACHE_CELLS)
        self._atlas = new_atlas(min(layers, _CACHE_CELLS // 32), max(cached, 4 * self._pair_cells))
        self._search = new_search(len(self._atlas.cells), self._pair_cells, 8 * self._pair_cells)
        self._used = self._atlas.used

    @property
    def quick_effort(self) -> int:
        """An effort that settles most pairs; a unit is a few tens of nanoseconds."""
        return 1_000_000 + 50 * self._pair_cells

    @property
    def listed(self) -> int:
        """How many options the last search had listed when it ended."""
        return int(self._search.status[0].options)

    def narrow(
        self, tasks: Array, effort: int, *, core: int | None = None, witness: Ints = _NO_WITNESS
    ) -> None:
        """Raise each task's `lower` and bring down its `upper`, in place, without the GIL.

        A pair is exact once they meet; at INFINITE its components differ in number. An effort of
        0 gives the barcode bound alone. Tasks that share graphs run faster near each other. With
        `core`, only maps whose images meet the windows W(p, core) are tried.
        """
        while len(tasks):
            status = self._search.status[0]
            status.effort, status.core = effort, NONE if core is None else core
            status.starts_hasty = self.starts_hasty
            done, lack = narrow(self._atlas, self.graphs, self._search, tasks, witness)
            if done == len(tasks) or self._used[0].stop:
                return
            tasks = tasks[done if self._grow(lack) else done + 1 :]

    def stop(self) -> None:
        """From any thread: make this and all later calls return at once, with true bounds."""
        self._used[0].stop = True

    def survivors(self) -> list[tuple[Ints, Ints]]:
        """After giving up, the options that were alive before the first decision.

        For each side, its cells and for each a cell of the image, in their graphs' own numbers.
        """
        search, status = self._search, self._search.status[0]
        root = search.decisions[0] if status.depth else status
        alive = search.variables["size"][search.options["variable"][: root.options]] != CLOSED
        alive[search.trail[: root.trail]] = False
        options = search.options[: root.options][alive]
        cells, images = options["variable"], self._atlas.cells["nearest"][options["value"]]
        sides, shifts = search.variables["side"][cells], search.sides["shift"]
        numbers = self.graphs.cells["number"].astype(np.int64)
        cells, images = numbers[cells - shifts[sides]], numbers[images - shifts[1 - sides]]
        return [(cells[sides == side], images[sides == side]) for side in range(2)]

    def _grow(self, lack: int) -> bool:
        cells, options = len(self._atlas.cells), len(self._search.options)
        if lack == NO_ROOM_FOR_LAYERS and cells < _MAX_ATLAS_CELLS:
            cells = min(4 * cells, _MAX_ATLAS_CELLS)
        elif lack != NO_ROOM_FOR_LAYERS and options < _MAX_OPTIONS:
            options = min(4 * options, _MAX_OPTIONS)
        else:
            return False
        try:
            search = new_search(cells, self._pair_cells, options)
            if lack == NO_ROOM_FOR_LAYERS:
                # The kernel emptied the old atlas; `stop` must stay where other threads find it.
                atlas = new_atlas(len(self._atlas.layers) // 4, cells)
                self._atlas = atlas._replace(used=self._used)
        except MemoryError:
            return False
        self._search = search
        return True


@cache
def compile_kernels() -> None:
    """Load or compile the engine now, so that no time limit has to pay for it."""
    Engine(pack([MapperGraph([0])])).narrow(new_tasks([0], [0]), effort=0)
