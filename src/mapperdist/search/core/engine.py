"""Engine: the working memory for one pack of graphs, and the calls into the kernel.

There is a subclass for each kind of graph. The class itself is all that others need to know of
the kind: how to pack its graphs, and how to count with its radii.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.geometry import Radius, Space
from mapperdist.search.core.listing import SIZES, Listing, list_problem
from mapperdist.search.core.state import INFINITE, NO_ROOM_FOR_LAYERS, TASK, Search, new_search
from mapperdist.search.core.tasks import narrow
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array

_NO_WITNESS = np.empty(0, np.int64)


class Engine(ABC):
    """Narrows bounds on pairs of one pack's graphs. Each thread needs an engine of its own."""

    infinite: ClassVar[Radius] = INFINITE
    task: ClassVar[np.dtype[Any]] = TASK
    by_components = False  # whether components are matched first, and searched pair by pair
    pairs_leaves = False  # whether its graphs are merge trees, for `merge_trees` to take over
    probe = 0  # see `tasks.narrow`
    starts_greedy = True  # changes the speed alone, as the tests check by turning it off

    _space: Space
    _search: Search
    _witness: Ints  # where the kernel records its last solution

    def __init__(self, graphs: Any) -> None:
        self.graphs = graphs
        starts = graphs.cell_starts
        self._pair_cells = 2 * int((starts[1:] - starts[:-1]).max(initial=0)) + 1

    @classmethod
    def for_pair(cls, f: AnyGraph, g: AnyGraph) -> type["Engine"]:
        """This engine, or one that gives the same distance sooner for this pair."""
        return cls

    @classmethod
    def for_many(cls, graph: AnyGraph) -> type["Engine"]:
        """Likewise for a collection of graphs like this one."""
        return cls

    @staticmethod
    @abstractmethod
    def pack(graphs: Sequence[Any]) -> Any:
        """Prepare aligned graphs."""

    @classmethod
    def new_tasks(cls, f: ArrayLike, g: ArrayLike) -> Array:
        """A task for each pair f[k], g[k] of a pack's graphs, with nothing yet known."""
        tasks = np.empty(np.asarray(f).size, cls.task)
        tasks["f"], tasks["g"], tasks["lower"], tasks["upper"] = f, g, 0, cls.infinite
        tasks["bound"] = tasks["bar"] = NONE
        return tasks

    @staticmethod
    def barcodes(pack: Any) -> tuple[Any, int]:
        """What has a pack's `bars` and `bar_starts`, and how many barcodes each graph has there."""
        return pack, 1

    @staticmethod
    def after(n: Radius) -> Radius:
        """The next radius."""
        return n + 1

    @staticmethod
    def before(n: Radius) -> Radius:
        return n - 1

    @staticmethod
    def gap(low: Any, high: Any, parts: int = 1) -> Any:
        """The least radius n with high - low <= parts * n, for numbers or arrays."""
        return -((low - high) // parts)

    @staticmethod
    def between(lower: Radius, upper: Radius, share: float) -> Radius:
        """The radius that lies a share of the way from `lower` to just below `upper`."""
        return lower + int(share * (upper - lower))

    def next_trial(self, f: int, g: int, start: Radius, lower: Radius, upper: Radius) -> Radius:
        """The radius that the kernel would try next."""
        return min(lower + (lower - start) // 2, (lower + upper) // 2)

    @abstractmethod
    def widest(self, f: int, g: int) -> Radius:
        """A radius whose windows hold the whole of two graphs, from any of their cells."""

    @abstractmethod
    def is_brief(self, f: int, g: int, n: Radius) -> bool:
        """Whether smoothing two graphs takes no more than some milliseconds."""

    @property
    def quick_effort(self) -> int:
        """An effort that settles most pairs; a unit is a few tens of nanoseconds."""
        return 1_000_000 + 50 * self._pair_cells

    @property
    def listed(self) -> int:
        """How many options the last search had listed when it ended."""
        return int(self._search.status[0].options)

    def narrow(
        self, tasks: Array, effort: int, *, core: int | None = None, witness: bool = False
    ) -> None:
        """Raise each task's `lower` and bring down its `upper`, in place, without the GIL.

        A pair is exact once they meet; at `infinite` its components differ in number. An effort of
        0 gives the barcode bound alone. Tasks that share graphs run faster near each other. With
        `core`, only maps whose images meet the windows W(p, core) are tried. With `witness`, the
        last solution is kept for `interleaving`.
        """
        while len(tasks):
            status, kept = self._search.status, self._witness if witness else _NO_WITNESS
            status["effort"], status["core"] = effort, NONE if core is None else core
            status["starts_greedy"], status["probe"] = self.starts_greedy, self.probe
            done, lack = narrow(self._space, self.graphs, self._search, tasks, kept)
            if done == len(tasks) or self._space.used[0].stop:
                return
            tasks = tasks[done if self._grow(lack) else done + 1 :]

    @abstractmethod
    def interleaving(self, f: Any, g: Any, places: Sequence[int], n: Radius) -> Interleaving:
        """The solution that was kept, for graphs at these places in the pack."""

    @abstractmethod
    def bar(self, index: int) -> tuple[Any, ...]:
        """A bar's graph, its kind, its ends in that graph's own terms, and any lens that it has."""

    @property
    def halt(self) -> Array:
        """One record, whose `stop` is set once this engine is stopped."""
        return self._space.used

    def stop(self) -> None:
        """From any thread: make this and all later calls return at once, with true bounds."""
        self._space.used[0].stop = True

    def restarted(self) -> Self:
        """This engine, or a new one on the same pack if this one has been stopped."""
        return type(self)(self.graphs) if self.halt["stop"] else self

    def _grow(self, lack: int) -> bool:
        search = self._search
        try:
            if lack == NO_ROOM_FOR_LAYERS:
                return self._widen()
            if len(search.options) >= tuning.MAX_OPTIONS:
                return False
            options = min(4 * len(search.options), tuning.MAX_OPTIONS)
            self._search = new_search(len(search.marks), len(search.decisions), options)
        except MemoryError:
            return False
        return True

    @abstractmethod
    def _widen(self) -> bool:
        """Enlarge the space, if it may be. `used` stays, where other threads find `stop`."""


class ListingEngine(Engine):
    """An engine that can list its problem at one radius, for a solver of clauses."""

    @abstractmethod
    def listing(self, places: Sequence[int], n: Radius, entries: int) -> Listing | None:
        """The problem of two graphs of the pack, or None if it has more entries than this."""

    @abstractmethod
    def keep(self, variables: Ints, values: Ints) -> None:
        """Keep a solver's solution to a listing, for `interleaving`."""

    def forks(self, listing: Listing) -> Ints:
        """The places in a listing of the variables that are awake and not guarded."""
        variables = self._search.variables[listing.variables]
        return np.flatnonzero((variables["guarded"] | variables["sleep"]) == 0)

    def _listing(self, entries: int) -> Listing | None:
        """The problem that was last prepared, or None if it has more entries than this."""
        x, e = len(self._search.decisions), entries
        lengths = x, x + 1, e, e, e + 1, e, e, e + 1, e, e, e, e
        arrays = [np.zeros(size, np.int64) for size in lengths]
        listing = Listing(np.zeros(1, SIZES), *arrays)._replace(costs=np.zeros(e))
        if not list_problem(self._space, self.graphs, self._search, listing):
            return None
        x, k, i, j, c, m, s = listing.sizes[0].item()
        used = zip(listing[1:], (x, x + 1, k, i, i + 1, j, k, c + 1, c, m, m, s), strict=True)
        return Listing(listing.sizes, *(array[:size] for array, size in used))
