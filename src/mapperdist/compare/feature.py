"""Feature: the place in the graphs, and in their data, that forces a lower bound."""

from bisect import bisect_right
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.compare.reasons import AnyBar, Bar, LensBar
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.validation import component_labels
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.pickling import picklable

Array = NDArray[Any]  # of levels or values
Height = float | tuple[int, ...]  # in a complex, a level for each lens
Kind = Literal["component", "downward branch", "upward branch", "loop", "band", "box"]

NOUNS: dict[str, Kind] = {
    "components": "component",
    "downward_branches": "downward branch",
    "upward_branches": "upward branch",
    "loops": "loop",
}


class _Vertices(NamedTuple):
    vertices: Ints
    ids: tuple[Hashable, ...]
    points: Ints | None


@picklable
class Place(_Vertices):
    """Some vertices of one graph, and the data in them.

    Attributes
    ----------
    vertices : array of int
        Their numbers in the graph as it was compared.
    ids : tuple
        Your names for them. A vertex that subdivision made has none.
    points : array of int or None
        The numbers of their data points, from 0; None if the graph has no members.
    rows : tuple or None
        Those points by a data frame's own index, if the graph was built from one that has one.

    Examples
    --------
    >>> feature = md.distance(md.examples.torus(4), md.examples.line(0, 6)).feature
    >>> feature.f.ids, feature.g.ids
    ((1, 2), ())
    """

    rows: tuple[Hashable, ...] | None = None  # outside the tuple, which programs unpack


@picklable
class Feature(NamedTuple):
    """The part of two graphs that forces their distance.

    Attributes
    ----------
    kind : str
        "upward branch" or "downward branch": all that hangs from a fork, and the fork. "loop": one
        cycle. "component": one without a partner, or the end of one that reaches too far beyond
        its partner. "band", or for complexes "box": the few points that a search cannot map, of
        which those on edges are given by the vertices beside them.
    low, high : number or tuple
        The levels or values between which it lies; for a band, those of its points and of the
        paths that join them. In a complex they are opposite corners, with a level for each lens.
    f, g : Place
        Its vertices in each graph. One is empty unless it is a band or a box.

    Examples
    --------
    >>> feature = md.distance(md.examples.torus(4), md.examples.line(0, 6)).feature
    >>> feature.kind, feature.low, feature.high
    ('loop', 1, 5)
    """

    kind: Kind
    low: Height
    high: Height
    f: Place
    g: Place


def place(graph: AnyGraph, vertices: Ints) -> Place:
    numbers = vertices.tolist()
    ids = tuple(name for v in numbers if (name := graph.ids[v]) is not None)
    if graph.members is None:
        return Place(vertices, ids, None)
    points = np.unique(np.concatenate([vertices[:0], *(graph.members[v] for v in numbers)]))
    found = Place(vertices, ids, points)
    if graph.row_names is not None:
        found.rows = tuple(graph.row_names[point] for point in points.tolist())
    return found


def on_one_side(
    graphs: tuple[AnyGraph, AnyGraph], side: int, kind: Kind, span: tuple[float, float], among: Ints
) -> Feature:
    """Some vertices of one graph as a feature. In a complex, the box round them replaces `span`."""
    graph, ends = graphs[side], list[Height](span)
    if isinstance(graph, MapperComplex):
        ends = [tuple(end(graph.levels[among], axis=0).tolist()) for end in (np.min, np.max)]
    f, g = (place(graphs[k], among if k == side else among[:0]) for k in range(2))
    return Feature(kind, ends[0], ends[1], f, g)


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


def of_bar(f: AnyGraph, g: AnyGraph, bar: AnyBar, within: tuple[Ints, Ints]) -> Feature:
    """The vertices that make a bar, among some of each graph."""
    side = "fg".index(bar.graph)
    graph, among = (f, g)[side], within[side]
    if isinstance(bar, LensBar) and isinstance(graph, MapperComplex):
        axis = graph.replace(ids=None, members=None).subgraph(among).axis(bar.lens)
        merged: list[Any] = [axis.ids[v] for v in _bar_among(axis, bar, np.arange(axis.n_vertices))]
        among = np.sort(np.hstack(merged))
    else:
        among = _bar_among(graph, bar, among)
    return on_one_side((f, g), side, NOUNS[bar.kind], (bar.low, bar.high), among)


def _bar_among(graph: AnyGraph, bar: AnyBar, among: Ints) -> Ints:
    heights, edges = graph.heights[among], _edges_among(graph, among)
    if bar.kind == "loops":
        return among[_loop(heights, edges, bar.low, bar.high)]
    if bar.kind == "downward_branches":
        return among[_branch(heights, edges, bar.low, bar.high)]
    if bar.kind == "upward_branches":
        return among[_branch(-heights, edges, -bar.high, -bar.low)]
    return among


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
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    ends = np.sort(heights[edges], axis=1)
    kept = np.flatnonzero((ends[:, 0] >= low) & (ends[:, 1] <= high))
    kept = kept[np.lexsort((-ends[kept, 0], ends[kept, 1]))]

    def cycles(some: Ints) -> int:
        return len(some) + int(component_labels(len(heights), edges[some]).max())

    def from_low(count: int) -> int:
        """How many of the cycles among the first edges need the height `low`."""
        return cycles(first := kept[:count]) - cycles(first[ends[first, 0] > low])

    lower = int(np.count_nonzero(ends[kept, 1] < high))
    last = bisect_right(range(len(kept) + 1), from_low(lower), lower, key=from_low) - 1
    (start, end), (tails, heads) = edges[kept[last]], edges[kept[:last]].T.astype(np.int32)
    links = csr_array((np.ones(last), (tails, heads)), shape=(len(heights),) * 2)
    before, cycle = breadth_first_order(links, start, directed=False)[1], [end]
    while cycle[-1] != start:
        cycle.append(before[cycle[-1]])
    return np.sort(cycle)
