"""Bracket: the bounds on one pair while they are being narrowed, each with its proof."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from mapperdist.compare.clock import Clock
from mapperdist.compare.proof import Bar, Reason, Step
from mapperdist.deadline import OutOfTime
from mapperdist.engine.runner import Engine, compile_kernels, new_tasks
from mapperdist.engine.state import INFINITE
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving
from mapperdist.topology.barcode import Barcode
from mapperdist.topology.pack import pack
from mapperdist.topology.persistence import NONE

# Below this many cells times positions, and this effort, the kernel returns within some tens of
# milliseconds. It is then not worth the thread that lets a deadline or Ctrl-C stop it.
_SMALL_AREA = 250_000
_SMALL_EFFORT = 2_000_000


class Bracket:
    """No interleaving of the aligned graphs exists below `lower`, and `witness` is one at `upper`.

    Either may be INFINITE. With `core`, only maps whose images meet the windows W(p, core) count,
    which is the loss problem at n = core. `within` is an engine that has the graphs packed
    already, with their numbers there.
    """

    def __init__(
        self,
        f: MapperGraph,
        g: MapperGraph,
        time: Clock | float | None,
        *,
        core: int | None = None,
        within: tuple[Engine, int, int] | None = None,
    ) -> None:
        self.clock = time if isinstance(time, Clock) else Clock(time)
        self.clock.pause_for(compile_kernels)
        self.deadline = self.clock.deadline
        self.f, self.g, self.core = f, g, core
        self.lower, self.upper = core or 0, INFINITE
        self.witness: Interleaving | None = None
        self.reason: Reason = "zero"
        self.bar: Bar | None = None
        self.steps: list[Step] = []
        self.engine, *self._places = within or (Engine(pack([f, g])), 0, 1)
        starts = self.engine.graphs.cell_starts
        self._cells = [slice(starts[k], starts[k + 1]) for k in self._places]

    @property
    def highest_position(self) -> int:
        positions = self.engine.graphs.cells["position"]
        return max(int(positions[cells].max(initial=0)) for cells in self._cells)

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    def found(self, witness: Interleaving) -> None:
        if witness.n < self.upper:
            self.upper, self.witness = witness.n, witness

    def refuted(self, n: int, reason: Reason = "search", bar: Bar | None = None) -> None:
        """Record that there is no n-interleaving."""
        if n >= self.lower:
            self.lower, self.reason, self.bar = n + 1, reason, bar

    def search(
        self, effort: int, start: int = 0, stop: int = INFINITE, *, barcode: bool = False
    ) -> None:
        """Run the compiled search on start <= n < stop, after the barcode bound if asked."""
        tasks, graphs = new_tasks(*self._places), self.engine.graphs
        task = tasks[0]
        task.lower, task.upper = start, stop = max(start, self.lower), min(stop, self.upper)
        task.bound = NONE if barcode else 0
        maps = np.empty(len(graphs.cells), np.int64)
        work = partial(self.engine.narrow, tasks, effort, core=self.core, witness=maps)
        positions = self.highest_position + 4 * start + 1
        phi, psi = (maps[cells] for cells in self._cells)
        if (len(phi) + len(psi)) * positions <= _SMALL_AREA and effort <= _SMALL_EFFORT:
            work()
        else:
            self.deadline.run(work, self.engine.stop)

        if task.bound == INFINITE:
            self.refuted(INFINITE - 1, "components")
        elif task.bar != NONE:
            self.refuted(int(task.bound) - 1, "barcode", self.bar_at(task.bar))
        if task.lower > start:
            self.refuted(int(task.lower) - 1)
        if task.upper < stop:
            self.found(Interleaving(self.f, self.g, int(task.upper), phi.copy(), psi.copy()))

    def off_the_clock(self, work: Callable[[], None]) -> None:
        self.clock.pause_for(work)
        self.deadline = self.clock.deadline

    def in_extra_time(self, work: Callable[["Bracket"], None]) -> None:
        """Do some more work, in the time that is left and a little more."""
        self.deadline, self.engine = self.clock.overtime, Engine(self.engine.graphs)
        with suppress(OutOfTime):
            work(self)

    def bar_at(self, index: int) -> Bar:
        graphs = self.engine.graphs
        kind, low, high, cell = graphs.bars[index].item()
        owner = "f" if self._cells[0].start <= cell < self._cells[0].stop else "g"
        return Bar(owner, Barcode._fields[kind], low + graphs.floor, high + graphs.floor)  # type: ignore[arg-type]
