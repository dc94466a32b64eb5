"""Graphs as bare SVG paths, small and quick enough to give one to each of thousands of items."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import lattice
from mapperdist.plot.lanes import lanes
from mapperdist.plot.layout import layout, rising_edges
from mapperdist.support.arrays import Floats, Ints

SIDE = 100
_MARGIN = 5
_ROOM = SIDE - 2 * _MARGIN
_MOST_STRANDS = 14
# A thumbnail of more is a blot, or for a Reeb graph slow to make.
_MOST_VERTICES = {MapperGraph: 500, MapperComplex: 500, ReebGraph: 100_000}


def has_thumbnail(graph: AnyGraph) -> bool:
    return any(isinstance(graph, k) and graph.n_vertices <= n for k, n in _MOST_VERTICES.items())


def thumbnail(graph: AnyGraph, low: float, high: float) -> str:
    """The path of a graph in a square of `SIDE` units that spans the heights `low` to `high`."""

    def down(heights: NDArray[np.number]) -> Ints:
        return _whole(_MARGIN + _ROOM * ((high - heights) / (high - low or 1)))

    if not graph.n_vertices:
        return ""
    if isinstance(graph, MapperComplex):
        moves = _on_grid(graph)
    elif isinstance(graph, ReebGraph):
        moves = _in_lanes(graph, down)
    else:
        moves = _by_level(graph, down(graph.levels))
    return "".join(dict.fromkeys(moves))


def _by_level(graph: MapperGraph, y: Ints) -> Iterator[str]:
    strand, across = layout(graph, moves=300)
    x, lane = _centred(across)
    bundles = Counter(map(tuple, rising_edges(graph).tolist()))
    above = {u: v for (u, v), count in bundles.items() if count == 1 and strand[u] == strand[v]}
    for start in np.setdiff1d(np.arange(graph.n_vertices), list(above.values())).tolist():
        end = start
        while end in above:
            end = above[end]
        yield f"M{x[start]} {y[start]}V{y[end]}"
    for (u, v), count in bundles.items():
        if count > 1:
            middle = (x[u] + x[v]) / 2, (y[u] + y[v]) / 2
            for bow in np.linspace(-0.5, 0.5, min(count, 5)) * lane:
                yield f"M{x[u]} {y[u]}Q{middle[0] + bow:.0f} {middle[1]:.0f} {x[v]} {y[v]}"
        elif above.get(u) != v:
            yield f"M{x[u]} {y[u]}L{x[v]} {y[v]}"


def _in_lanes(graph: ReebGraph, down: Callable[[Floats], Ints]) -> Iterator[str]:
    found = lanes(graph, None, _MOST_STRANDS)
    lane, y = _centred(found.x)[0], down(graph.values)
    x = lane[found.strand]
    for own, start, tip in zip(lane[:_MOST_STRANDS], found.starts, found.tips, strict=False):
        yield f"M{x[start]} {y[start]}H{own}V{y[tip]}H{x[tip]}"


def _on_grid(complex: MapperComplex) -> Iterator[str]:
    points = lattice.projected(complex.levels)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    x, y = _whole(SIDE / 2 + points * (1, -1) * min(30, _ROOM / (np.ptp(points) or 1))).T
    lone = np.setdiff1d(np.arange(len(points)), complex.edges)
    for u, v in *complex.edges, *zip(lone, lone, strict=True):
        yield f"M{x[u]} {y[u]}L{x[v]} {y[v]}"


def _centred(x: Floats) -> tuple[Ints, float]:
    """Places from 0 as places in the square, and how far apart it puts two lanes."""
    lane = min(30, _ROOM / (x.max() + 0.5))
    return _whole(SIDE / 2 + (x - x.max() / 2) * lane), lane


def _whole(places: ArrayLike) -> Ints:
    return np.rint(places).astype(np.int64)
