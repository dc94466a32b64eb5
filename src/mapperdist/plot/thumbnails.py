"""Graphs as bare SVG paths, small and quick enough to give one to each of thousands of items."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.graphs.views import AnyGraph
from mapperdist.plot.sketch import drawing_of
from mapperdist.support.arrays import Floats, Ints

SIDE = 100
_MARGIN = 5
ROOM = SIDE - 2 * _MARGIN


def has_thumbnail(graph: AnyGraph) -> bool:
    return graph.n_vertices <= drawing_of(graph).THUMBNAIL_VERTICES


def thumbnail(graph: AnyGraph, low: float, high: float) -> str:
    """The path of a graph in a square of `SIDE` units that spans the heights `low` to `high`."""

    def down(heights: NDArray[np.number]) -> Ints:
        return whole(_MARGIN + ROOM * ((high - heights) / (high - low or 1)))

    return "".join(dict.fromkeys(drawing_of(graph).thumbnail(down))) if graph.n_vertices else ""


def centred(x: Floats) -> tuple[Ints, float]:
    """Places from 0 as places in the square, and how far apart it puts two lanes."""
    lane = min(30, ROOM / (x.max() + 0.5))
    return whole(SIDE / 2 + (x - x.max() / 2) * lane), lane


def whole(places: ArrayLike) -> Ints:
    return np.rint(places).astype(np.int64)
