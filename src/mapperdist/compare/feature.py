"""Feature: the place in the graphs, and in their data, that forces a lower bound."""

from collections import deque
from collections.abc import Callable, Hashable
from typing import Literal, NamedTuple

import numpy as np

from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.proof import Bar
from mapperdist.deadline import OutOfTime
from mapperdist.jit import Array
from mapperdist.normalise import Ints, component_labels
from mapperdist.views import AnyGraph

Kind = Literal["component", "downward branch", "upward branch", "loop", "band"]

NOUNS: dict[str, Kind] = {
    "components": "component",
    "downward_branches": "downward branch",
    "upward_branches": "upward branch",
    "loops": "loop",
}

_BAND_SECONDS = 2
_BAND_EFFORTS = 4  # times the quick effort, for each band that is tried


class Place(NamedTuple):
    """Some vertices of one graph: their numbers, your ids for them, and their data points."""

    vertices: Ints
    ids: tuple[Hashable, ...]
    points: Ints | None  # None if the graph has no members


class Feature(NamedTuple):
    """A component, branch or loop of one graph, or a band of both, from `low` to `high`.

    `f` and `g` are its places in the two graphs. One is empty unless it is a band.
    """

    kind: Kind
    low: float
    high: float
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


def of_bar(f: AnyGraph, g: AnyGraph, bar: Bar, within: tuple[Ints, Ints]) -> Feature:
    """The vertices that make a bar, among some of each graph."""
    graph, among = (f, within[0]) if bar.graph == "f" else (g, within[1])
    heights, low, high = graph.heights[among], bar.low, bar.high
    edges = _edges_among(graph, among)
    if bar.kind == "loops":
        among = among[_loop(heights, edges, low, high)]
    elif bar.kind == "downward_branches":
        among = among[_branch(heights, edges, low, high)]
    elif bar.kind == "upward_branches":
        among = among[_branch(-heights, edges, -high, -low)]
    ours, theirs = (among, among[:0]) if bar.graph == "f" else (among[:0], among)
    return Feature(NOUNS[bar.kind], low, high, place(f, ours), place(g, theirs))


def of_search(f: AnyGraph, g: AnyGraph, lower: float, within: tuple[Ints, Ints]) -> Feature:
    """A narrow band of heights in which the graphs are already so far apart.

    Flattening all that is above or below a band cannot increase the distance. So the band is
    narrowed from each end for as long as a quick search proves that the bound still holds.
    """
    a, b = f.subgraph(within[0]), g.subgraph(within[1])
    heights = np.unique(np.concatenate([a.heights, b.heights])).tolist()
    clock = Clock(_BAND_SECONDS)

    def holds(low: float, high: float) -> bool:
        if not clock.deadline.remaining:
            return False
        bracket = Bracket(_flattened(a, low, high), _flattened(b, low, high), clock)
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


def _last(values: list[float], holds: Callable[[float], bool]) -> float:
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
