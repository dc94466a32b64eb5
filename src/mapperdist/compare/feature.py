"""Feature: the place in the graphs, and in their data, that forces a lower bound."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.reasons import AnyBar, Bar, LensBar
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.validation import component_labels
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.kinds import engine_for_pair
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import OutOfTime
from mapperdist.support.jit import Array
from mapperdist.support.pickling import picklable

Kind = Literal["component", "downward branch", "upward branch", "loop", "band", "box"]

NOUNS: dict[str, Kind] = {
    "components": "component",
    "downward_branches": "downward branch",
    "upward_branches": "upward branch",
    "loops": "loop",
}

_BAND_SECONDS = 2
_BAND_EFFORTS = 4  # times the quick effort, for each band that is tried


@picklable
class Place(NamedTuple):
    """Some vertices of one graph: their numbers, your ids for them, and their data points."""

    vertices: Ints
    ids: tuple[Hashable, ...]
    points: Ints | None  # None if the graph has no members


@picklable
class Feature(NamedTuple):
    """A component, branch or loop of one graph, or a band of both, from `low` to `high`.

    `f` and `g` are its places in the two graphs. One is empty unless it is a band.

    In a complex, a branch or loop is one that a single lens shows, and a box stands for a band.
    `low` and `high` are then opposite corners, with a level for each lens.
    """

    kind: Kind
    low: Any
    high: Any
    f: Place
    g: Place


def place(graph: AnyGraph, vertices: Ints) -> Place:
    """A vertex that subdivision made has no id, and a contracted one has the tuple of its ids."""
    numbers = vertices.tolist()
    ids = tuple(name for v in numbers if (name := graph.ids[v]) is not None)
    if graph.members is None:
        return Place(vertices, ids, None)
    points = np.concatenate([vertices[:0], *(graph.members[v] for v in numbers)])
    return Place(vertices, ids, np.unique(points))


def extents(graph: AnyGraph) -> tuple[Array, Array]:
    """The lowest and the highest point of each component."""
    component = graph.components()
    first = np.unique(component, return_index=True)[1]
    low, high = graph.heights[first], graph.heights[first]
    np.minimum.at(low, component, graph.heights)
    np.maximum.at(high, component, graph.heights)
    return low, high


def component_bar(graph: Literal["f", "g"], heights: Array) -> AnyBar:
    """The bar of a component with these heights; of several lenses', the tallest."""
    low, high = heights.min(axis=0), heights.max(axis=0)
    if heights.ndim == 1:
        return Bar(graph, "components", low.item(), high.item())
    lens = int(np.argmax(high - low))
    return LensBar(graph, "components", int(low[lens]), int(high[lens]), lens)


def of_bar(f: Any, g: Any, bar: AnyBar, within: tuple[Ints, Ints]) -> Feature:
    """The vertices that make a bar, among some of each graph."""
    graph, among = (f, within[0]) if bar.graph == "f" else (g, within[1])
    ends: Any = bar.low, bar.high
    if isinstance(bar, LensBar):
        axis = graph.replace(ids=None, members=None).subgraph(among).axis(bar.lens)
        merged = [axis.ids[v] for v in _bar_among(axis, bar, np.arange(axis.n_vertices))]
        among = np.sort(np.hstack(merged))
        ends = (tuple(end(graph.levels[among], axis=0).tolist()) for end in (np.min, np.max))
    else:
        among = _bar_among(graph, bar, among)
    ours, theirs = (among, among[:0]) if bar.graph == "f" else (among[:0], among)
    low, high = ends
    return Feature(NOUNS[bar.kind], low, high, place(f, ours), place(g, theirs))


def _bar_among(graph: AnyGraph, bar: AnyBar, among: Ints) -> Ints:
    heights, edges = graph.heights[among], _edges_among(graph, among)
    if bar.kind == "loops":
        return among[_loop(heights, edges, bar.low, bar.high)]
    if bar.kind == "downward_branches":
        return among[_branch(heights, edges, bar.low, bar.high)]
    if bar.kind == "upward_branches":
        return among[_branch(-heights, edges, -bar.high, -bar.low)]
    return among


def of_search(f: AnyGraph, g: AnyGraph, lower: float, within: tuple[Ints, Ints]) -> Feature:
    """A narrow band of heights in which the graphs are already so far apart.

    Flattening all that is above or below a band cannot increase the distance. So the band is
    narrowed from each end for as long as a quick search proves that the bound still holds.
    """
    if isinstance(f, MapperComplex) and isinstance(g, MapperComplex):
        return _box(f, g, int(lower), within)
    a, b = f.subgraph(within[0]), g.subgraph(within[1])
    heights = np.unique(np.concatenate([a.heights, b.heights])).tolist()
    clock, kind = Clock(_BAND_SECONDS), engine_for_pair(a, b)

    def holds(low: float, high: float) -> bool:
        if not clock.deadline.remaining:
            return False
        bracket = Bracket(_flattened(a, low, high), _flattened(b, low, high), clock, kind=kind)
        bracket.lower, bracket.upper = bracket.engine.before(lower), lower
        try:
            bracket.search(_BAND_EFFORTS * bracket.engine.quick_effort, barcode=True)
        except OutOfTime:
            return False
        return bracket.lower >= lower

    low = _last(heights, lambda low: holds(low, heights[-1]))
    high = _last(heights[heights.index(low) :][::-1], lambda high: holds(low, high))
    ours, theirs = (
        place(graph, among[(graph.heights[among] >= low) & (graph.heights[among] <= high)])
        for graph, among in zip((f, g), within, strict=True)
    )
    return Feature("band", low, high, ours, theirs)


def _box(f: MapperComplex, g: MapperComplex, lower: int, within: tuple[Ints, Ints]) -> Feature:
    """A small box whose cubes already cannot all be mapped below the bound. It is narrowed from
    each side in turn, for as long as a quick search proves that."""
    from mapperdist.search.cubical.engine import CubeEngine

    engine = CubeEngine(CubeEngine.pack([f.subgraph(within[0]), g.subgraph(within[1])]))
    levels = np.concatenate([f.levels[within[0]], g.levels[within[1]]])
    box, deadline = (
        np.array([levels.min(axis=0), levels.max(axis=0)]),
        Clock(_BAND_SECONDS).deadline,
    )

    def holds(end: int, lens: int, level: float) -> bool:
        trial, tasks = box.copy(), engine.new_tasks([0], [1])
        trial[end, lens], tasks["lower"], tasks["upper"], tasks["bound"] = (
            level,
            lower - 1,
            lower,
            0,
        )
        engine.focus(*trial)
        with suppress(OutOfTime):
            deadline.check()
            deadline.run(
                lambda: engine.narrow(tasks, _BAND_EFFORTS * engine.quick_effort), engine.stop
            )
        return bool(tasks["lower"][0] == lower)

    for lens, end in np.ndindex(f.n_lenses, 2):
        steps = range(box[0, lens], box[1, lens] + 1)
        box[end, lens] = _last(steps[::-1] if end else steps, partial(holds, end, lens))
    ours, theirs = (
        place(each, among[(each.levels[among].clip(*box) == each.levels[among]).all(axis=1)])
        for each, among in zip((f, g), within, strict=True)
    )
    return Feature("box", tuple(box[0].tolist()), tuple(box[1].tolist()), ours, theirs)


def _last(values: Sequence[float], holds: Callable[[float], bool]) -> float:
    """By bisection, the last value that holds. The first is known to."""
    good, bad = 0, len(values)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if holds(values[middle]) else (good, middle)
    return values[good]


def _flattened(graph: AnyGraph, low: float, high: float) -> AnyGraph:
    return graph.replace(
        **{graph._FIELDS[0]: graph.heights.clip(low, high)}, ids=None, members=None
    )


def _edges_among(graph: AnyGraph, vertices: Ints) -> Ints:
    """The edges of some whole components, by their ends' places among the vertices."""
    number = np.full(graph.n_vertices, -1)
    number[vertices] = np.arange(len(vertices))
    edges = number[graph.edges]
    return edges[edges[:, 0] >= 0]


def _branch(heights: Array, edges: Ints, low: float, high: float) -> Ints:
    """The piece below `high` that reaches down to `low` and there joins one at least as old,
    with the vertices at which it joins."""
    tops = heights[edges].max(axis=1)
    before, after = (
        component_labels(len(heights), edges[at]) for at in (tops < high, tops <= high)
    )
    by_age = np.argsort(heights, kind="stable")
    tips, elders = (
        by_age[np.unique(piece[by_age], return_index=True)[1]] for piece in (before, after)
    )
    tip = np.setdiff1d(tips[heights[tips] == low], elders)
    inside = before == before[tip[0]]
    return np.unique(edges[(tops <= high) & inside[edges].any(axis=1)])


def _loop(heights: Array, edges: Ints, low: float, high: float) -> Ints:
    """A cycle that first closes at `high`, by an edge that closes none above `low`."""
    ends = np.sort(heights[edges], axis=1)
    kept = np.flatnonzero((ends[:, 0] >= low) & (ends[:, 1] <= high))
    kept = kept[np.argsort(ends[kept, 1], kind="stable")]
    wide, narrow = list(range(len(heights))), list(range(len(heights)))
    neighbours: dict[int, list[int]] = {}
    for (u, v), (bottom, top) in zip(edges[kept].tolist(), ends[kept].tolist(), strict=True):
        closes, closes_above = not _unite(wide, u, v), bottom > low and not _unite(narrow, u, v)
        if top == high and closes and not closes_above:
            break
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    came_from, queue = {u: u}, deque([u])
    while v not in came_from:
        for other in neighbours[here := queue.popleft()]:
            if other not in came_from:
                came_from[other] = here
                queue.append(other)
    cycle = [v]
    while cycle[-1] != u:
        cycle.append(came_from[cycle[-1]])
    return np.sort(cycle)


def _unite(parent: list[int], a: int, b: int) -> bool:
    """Join two sets, and say whether they were apart."""
    while parent[a] != a:
        parent[a], a = parent[parent[a]], parent[a]
    while parent[b] != b:
        parent[b], b = parent[parent[b]], parent[b]
    parent[a] = b
    return a != b
