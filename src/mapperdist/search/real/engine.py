"""ReebEngine: the engine for real values, whose radii are floats in the values' own units."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.search.core.candidates import choose_trial
from mapperdist.search.core.engine import ListingEngine
from mapperdist.search.core.listing import Listing
from mapperdist.search.core.state import FOUND, READY, REAL_TASK, new_search
from mapperdist.search.merge_trees.trials import LeafSearch
from mapperdist.search.real import geometry  # noqa: F401
from mapperdist.search.real.tracing import trace
from mapperdist.search.real.variables import RealSpace, lay_out, new_real_space
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array
from mapperdist.topology.real.pack import FOR_EVER, RealPack, real_pack

_MAX_CUTS = 1 << 23
_BRIEF_CELLS = 3_000
_PROBE = 25_000


class ReebEngine(ListingEngine):
    infinite: ClassVar[Any] = math.inf
    task = REAL_TASK

    graphs: RealPack
    _space: RealSpace

    pack = staticmethod(real_pack)

    def __init__(self, graphs: RealPack) -> None:
        super().__init__(graphs)
        self.pairs_leaves = graphs.is_tree
        self.probe = _PROBE + 25 * self._pair_cells
        points = self._pair_cells + 32  # the vertices, and some cuts
        self._space = new_real_space(graphs, self._pair_cells, points)
        self._search = new_search(2 * points, points, 4 * points)
        self._witness = np.empty(points, np.int64)
        self._leaves: LeafSearch | None = None

    @staticmethod
    def after(n: float) -> float:
        return math.nextafter(n, math.inf)

    @staticmethod
    def before(n: float) -> float:
        return math.nextafter(n, -math.inf)

    @staticmethod
    def gap(low: Any, high: Any, parts: int = 1) -> Any:
        rounded = np.subtract(high, low)
        part, n = rounded - high, rounded / parts
        rest = (high - (rounded - part)) - (low + part)
        is_short = (parts * n < rounded) | ((parts * n == rounded) & (rest > 0))
        return np.where(is_short, np.nextafter(n, np.inf), n)[()]

    @staticmethod
    def between(lower: float, upper: float, share: float) -> float:
        return min(lower + share * (upper - lower), math.nextafter(upper, 0))

    def next_trial(self, f: int, g: int, start: float, lower: float, upper: float) -> float:
        return choose_trial(self.graphs, f, g, float(start), float(lower), float(upper))

    def widest(self, f: int, g: int) -> float:
        starts = self.graphs.starts["vertex"]
        values = np.concatenate([self.graphs.values[starts[k] : starts[k + 1]] for k in (f, g)])
        return float(self.gap(values.min(), values.max())) if len(values) else 0.0

    def is_brief(self, f: int, g: int, n: float) -> bool:
        starts = self.graphs.cell_starts
        return bool(starts[f + 1] - starts[f] + starts[g + 1] - starts[g] <= _BRIEF_CELLS)

    def narrow(
        self, tasks: Array, effort: int, *, core: int | None = None, witness: bool = False
    ) -> None:
        if not (self.graphs.is_tree and effort and self._pair_cells > 4 * tuning.CROWD):
            return super().narrow(tasks, effort, witness=witness)
        super().narrow(tasks, 0)
        for task in (tasks[k] for k in np.flatnonzero(self._have_more(tuning.CROWD, tasks))):
            if self.leaf_search(int(task.f), int(task.g)).bid(task.lower, effort) == FOUND:
                task.upper = task.lower
        chosen = np.flatnonzero(~self._have_more(tuning.THRONG, tasks))
        super().narrow(batch := tasks.take(chosen), effort, witness=witness)
        tasks.put(chosen, batch)

    def leaf_search(self, f: int, g: int) -> LeafSearch:
        if not self._leaves or self._leaves.places != (f, g):
            self._leaves = LeafSearch(self.graphs, f, g, self._space.used)
        return self._leaves

    def interleaving(self, f: Any, g: Any, places: Sequence[int], n: float) -> Interleaving:
        if not f.n_vertices:
            return Interleaving(f, g, n, *np.empty((2, 0), np.int64))
        if self._leaves and self._leaves.places == tuple(places) and self._leaves.radius <= n:
            return Interleaving(f, g, n, *self._leaves.maps())  # type: ignore[arg-type]
        (phi, of_phi), (psi, of_psi) = self._traced(places, n)
        return Interleaving(f, g, n, phi, psi, turns=(of_phi, of_psi))

    def bar(self, index: int) -> tuple[int, int, float, float]:
        bar, sign = self.graphs.bars[index], self.graphs.sign
        kind, low, high = int(bar.kind), float(bar.low), float(bar.high)
        high = math.inf if high == FOR_EVER else high
        if sign < 0:  # a superlevel tree has components and upward branches
            kind, low, high = 2 * kind, 0 - high, 0 - low
        return int(bar.graph), kind, low, high

    def listing(self, places: Sequence[int], n: float, entries: int) -> Listing | None:
        return self._listing(entries) if self._lay_out(places, n) else None

    def keep(self, variables: Ints, values: Ints) -> None:
        self._witness[:] = NONE
        self._witness[variables] = values

    def _have_more(self, count: int, tasks: Array) -> Array:
        """Whether each task is open, and its trees both have more tall branches than this."""
        graphs, f, g = self.graphs, tasks["f"], tasks["g"]
        last = graphs.starts["vertex"][:-1] + count
        heights = graphs.vertices["height"][graphs.ranked.take(last, mode="clip")]
        heights[last >= graphs.starts["vertex"][1:]] = 0
        is_open = (tasks["lower"] < tasks["upper"]) & (f != g)
        return is_open & (np.minimum(heights[f], heights[g]) > 2 * tasks["lower"])

    def _traced(self, places: Sequence[int], n: float) -> Iterator[tuple[Ints, Ints]]:
        """The images and the turns of each map, from the solution that was kept."""
        self._lay_out(places, n)
        memory, starts = (self._space, self.graphs, self._search), self.graphs.cell_starts
        for side, graph in enumerate(places):
            image = np.empty(starts[graph + 1] - starts[graph], np.int64)
            count, turns = len(image), np.empty((0, 3), np.int64)
            while count > len(turns):
                turns = np.empty((count, 3), np.int64)
                count = trace(*memory, side, graph, self._witness, image, turns)
            yield image, turns[:count].copy()

    def _lay_out(self, places: Sequence[int], n: float) -> bool:
        while lay_out(self._space, self.graphs, self._search, *places, float(n)) != READY:  # type: ignore[call-arg]
            if not self._widen():
                return False
        return True

    def _widen(self) -> bool:
        if len(self._witness) >= self._pair_cells + _MAX_CUTS:
            return False
        points = min(4 * len(self._witness), self._pair_cells + _MAX_CUTS)
        space = new_real_space(self.graphs, self._pair_cells, points)
        search = new_search(2 * points, points, max(len(self._search.options), 4 * points))
        self._witness = np.resize(self._witness, points)
        self._space, self._search = space._replace(used=self._space.used), search
        return True


ENGINE = ReebEngine
