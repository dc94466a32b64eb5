"""Worker: turns a block of pairs into bounds. Threads share one; a cluster has one a process."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mapperdist.collection.items import Items
from mapperdist.compare.clock import Clock, checked_tolerance
from mapperdist.compare.pair import check_method, choose_route, solve
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.components.matcher import Matcher
from mapperdist.search.components.parts import split
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import INFINITE
from mapperdist.search.kinds import engine_for, engine_for_many
from mapperdist.support import tuning
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.deadline import Deadline
from mapperdist.support.jit import Array

# Efforts below every time limit: the barcode bound alone, and then the compiled search's first try.
BARCODE, QUICK = -2.0, -1.0

_TASKS_AT_ONCE = 1 << 18
_TILE = 64  # the smoothings of so many rows and columns stay in the processor's cache


class Job(NamedTuple):
    """Compare each of some items with each of some others."""

    rows: Sequence[int]
    columns: Sequence[int]
    effort: float  # BARCODE, QUICK, or the seconds for each pair
    zipped: bool = False  # only the first row with the first column, and so on, as one row


class Bounds(NamedTuple):
    """Arrays of the worker's `dtype`, with its `infinity`."""

    lower: Array
    upper: Array


class Worker:
    """The graphs of some items, prepared once.

    `rows` and `columns` hold the numbers of the graphs of the items on each side of the matrix.
    `mirrored` says that the sides are the same and that the matrix is symmetric.
    """

    def __init__(
        self,
        items: Items,
        method: str,
        *,
        partial: bool = False,
        packs_all: bool = False,
        tolerance: float = 0,
    ) -> None:
        choose_route(method)
        self.items, self.method, self.partial = items, method, bool(partial)
        self.tolerance = checked_tolerance(tolerance)
        self.rows = self.columns = np.arange(len(items.graphs)).reshape(-1, items.n_views)
        self.mirrored = False

        empty = items.graphs[0].subgraph([]) if items.graphs else MapperGraph([])
        check_method(method, empty)
        self.kind = engine_for_many(empty) if method == "auto" else engine_for(empty)
        self.is_real = empty._RADIUS is float
        self.sizes = np.array([g.n_cells for g in items.graphs], np.int64)
        self.dtype: np.dtype[Any]
        detours, self.dtype = (0, np.dtype(float)) if self.is_real else _on_levels(items)
        self.is_packed = (self.sizes + detours <= tuning.MAX_PACKED_CELLS) | packs_all
        packed = [g if self.is_packed[k] else empty for k, g in enumerate(items.graphs)]
        self.pack = self.kind.pack(packed)
        is_split = partial or (self.kind.by_components and not packs_all)
        self.parts = split(packed, self.kind, partial=partial) if is_split else None
        self.__setstate__({})

    def __getstate__(self) -> dict[str, Any]:
        """What another process needs, which is no ids, members or working memory."""
        state = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        bare = [graph._with_cells(graph.heights, graph._tables) for graph in self.items.graphs]
        return state | {"items": self.items._replace(graphs=bare, labels=[])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._engines: dict[int, Engine | Matcher] = {}
        self._stopped = threading.Event()

    @property
    def infinity(self) -> float:
        """What stands for it among bounds of this `dtype`."""
        return math.inf if self.is_real else int(np.iinfo(self.dtype).max)

    def stop(self) -> None:
        """From any thread: make running and later jobs return at once. Discard what they return."""
        self._stopped.set()
        while self._engines:
            self._engines.popitem()[1].stop()

    def as_floats(self, bounds: Array) -> Floats:
        return np.where(bounds == self.infinity, np.inf, bounds.astype(float))

    def as_number(self, bound: float) -> float:
        return float(bound) if self.is_real or bound == math.inf else int(bound)

    def solve(self, job: Job) -> Bounds:
        shape = 1 if job.zipped else len(job.rows), len(job.columns)
        is_diagonal = self.mirrored and job.rows == job.columns
        i, j = _pairs(*shape, is_diagonal)
        ours, theirs = self.items.lens_pairs.T
        f, g = self.rows[job.rows].T[ours], self.columns[job.columns].T[theirs]

        bounds = np.zeros((2, *shape), self.dtype)
        infinite = min(self.infinity, self.kind.infinite)
        step = max(1, _TASKS_AT_ONCE // self.items.poses.size)
        for start in range(0, len(i), step):
            a, b = i[start : start + step], j[start : start + step]
            tasks = self.kind.new_tasks(
                f.take(b if job.zipped else a, 1).ravel(), g.take(b, 1).ravel()
            ).reshape(len(f), -1)
            for side, found in zip(bounds, self._bounds(tasks, job.effort), strict=True):
                side[a, b] = np.where(found < infinite, found, self.infinity)
        return Bounds(*(bounds + bounds.transpose(0, 2, 1) if is_diagonal else bounds))

    def _bounds(self, tasks: Array, effort: float) -> tuple[Array, Array]:
        """Bounds on pairs of items, from a task for each lens pair and each pair of items."""
        deadline = Deadline(effort if effort >= 0 else None, self._stopped)
        narrow = self._narrowing(effort, deadline)
        poses, every = self.items.poses, np.arange(tasks.shape[1])
        if len(poses) == 1:
            narrow(tasks.reshape(-1))
            return self._combined(tasks["lower"])[0], self._combined(tasks["upper"])[0]

        # Try the most promising pose of each pair, until no other could do better.
        self._in_pack(tasks.reshape(-1), search=False)
        tried = np.zeros(tasks.shape, bool)
        lower, upper = np.empty((2, len(every)))
        pairs = every
        while len(pairs):
            floors = self._combined(tasks["lower"][:, pairs])
            lower[pairs] = floors.min(axis=0)
            upper[pairs] = self._combined(tasks["upper"][:, pairs]).min(axis=0)
            floors[tried[:, pairs][poses].all(axis=1)] = self.kind.infinite
            goes_on = floors.min(axis=0) < upper[pairs]
            if effort == BARCODE or self._stopped.is_set():
                break
            if not deadline.remaining:
                goes_on &= upper[pairs] == self.kind.infinite
            pairs, wanted = pairs[goes_on], np.zeros_like(tried)
            wanted[poses[floors.argmin(axis=0)[goes_on]].T, pairs] = True
            chosen = np.flatnonzero(wanted & ~tried)
            narrow(batch := tasks.take(chosen))
            tasks.put(chosen, batch)
            tried |= wanted
        return lower, upper

    def _combined(self, values: Array) -> Array:
        """The value of each pose, from that of each lens pair."""
        terms = values[self.items.poses]
        if self.items.combine == "max":
            return terms.max(axis=1)
        return np.minimum(terms.sum(axis=1, dtype=float), self.kind.infinite)

    def _narrowing(self, effort: float, deadline: Deadline) -> Callable[[Array], None]:
        if effort >= 0:
            return lambda tasks: self._alone(tasks, deadline)
        return lambda tasks: self._in_pack(tasks, search=effort == QUICK and self.method == "auto")

    def _in_pack(self, tasks: Array, *, search: bool) -> None:
        thread = threading.get_ident()
        engine = self._engines[thread] = self._engines.get(thread) or self._new_engine()
        if self._stopped.is_set():
            return
        effort = engine.quick_effort if search else 0
        if self.is_packed.all():
            engine.narrow(tasks, effort)
        else:
            chosen = np.flatnonzero(self.is_packed[tasks["f"]] & self.is_packed[tasks["g"]])
            engine.narrow(batch := tasks.take(chosen), effort)
            tasks.put(chosen, batch)

    def _new_engine(self) -> Engine | Matcher:
        return Matcher(self.parts) if self.parts else self.kind(self.pack)

    def _alone(self, tasks: Array, deadline: Deadline) -> None:
        route = choose_route(self.method)
        for task in tasks:
            if self._stopped.is_set():
                return
            f, g = self.items.graphs[task.f], self.items.graphs[task.g]
            if task.f == task.g:
                task.upper = 0
            elif task.lower < task.upper:
                clock = Clock(deadline.remaining, self._stopped, tolerance=self.tolerance)
                bracket = solve(f, g, route, clock, partial=self.partial)
                task.lower, task.upper = max(task.lower, bracket.lower), bracket.upper


def _on_levels(items: Items) -> tuple[Ints, np.dtype[Any]]:
    """The cells on the way from each mapper graph to the middle level, and a type for bounds."""
    present = [k for k, graph in enumerate(items.graphs) if graph.n_vertices]
    levels = np.array([items.graphs[k].levels.flat[0] for k in present] or [0])
    detours = np.zeros(len(items.graphs), np.int64)
    detours[present] = 2 * np.abs(levels - np.sort(levels)[len(levels) // 2])
    # No finite distance between two graphs exceeds the span of their levels.
    levels = np.concatenate([levels, *(graph.levels.ravel() for graph in items.graphs)])
    terms = items.poses.shape[1] if items.combine == "sum" else 1
    return detours, np.min_scalar_type(min(terms * int(np.ptp(levels)) + 1, INFINITE))


@lru_cache(maxsize=4)
def _pairs(height: int, width: int, above_diagonal: bool) -> tuple[Ints, Ints]:
    """The rows and columns of a block's entries, tile by tile."""
    i, j = np.indices((height, width)).reshape(2, -1)
    order = np.lexsort((j // _TILE, i // _TILE))
    if above_diagonal:
        order = order[(i < j)[order]]
    return i[order], j[order]
