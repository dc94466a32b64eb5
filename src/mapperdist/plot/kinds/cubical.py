"""Complexes, drawn on their grid of boxes."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import NDArray

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import lattice
from mapperdist.plot.sketch import Drawing, Sketch, with_middles
from mapperdist.plot.thumbnails import ROOM, SIDE, whole
from mapperdist.support.arrays import Floats, Ints


class CubicalDrawing(Drawing):
    graph: MapperComplex

    def plainest(self) -> AnyGraph:
        return self.graph.axis(0) if self.graph.n_lenses == 1 else self.graph

    def sketch(self, like: Floats | None) -> Sketch:
        graph = self.graph
        points, edges = lattice.places(graph), graph.edges
        return Sketch(
            graph,
            points,
            points[edges],
            edges=np.arange(len(edges)),
            heights=with_middles(graph.levels, edges),
            x=with_middles(points[:, 0], edges),
            weights=np.full(len(edges), 0.16),
            strands=np.zeros(len(points) + len(edges), np.int64),
            dots=np.ones(len(points)),
        )

    def size(self, width: float) -> tuple[float, float]:
        side = np.clip(width, 5, 8)
        return side + 0.4, side

    def set_up(self, ax: Axes, heights: NDArray[Any], width: float) -> float:
        return lattice.grid_axes(ax, heights)

    def colouring(self, low: Any, high: Any) -> Callable[[Floats], Floats]:
        return partial(lattice.colours, low=low, high=high)

    def decorate(
        self, ax: Axes, drawn: Sketch, colours: Floats, width: float, raster: bool
    ) -> None:
        """Fill the squares, which are darker where sheets overlap."""
        squares = self.graph.faces(2)[:, [0, 1, 3, 2]]
        look = {"alpha": 0.5 / self.graph.n_lenses, "linewidths": 0, "rasterized": raster}
        fills = colours[squares].mean(axis=1)
        ax.add_collection(PolyCollection(drawn.points[squares], facecolors=fills, **look), False)  # type: ignore[arg-type]

    def under_lens(self, lens: int) -> tuple[Any, str]:
        return self.graph.axis(lens), f"level of lens {lens}"

    def thumbnail(self, down: Callable[[NDArray[Any]], Ints]) -> Iterator[str]:
        graph = self.graph
        points = lattice.projected(graph.levels)
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        x, y = whole(SIDE / 2 + points * (1, -1) * min(30, ROOM / (np.ptp(points) or 1))).T
        lone = np.setdiff1d(np.arange(len(points)), graph.edges)
        for u, v in *graph.edges, *zip(lone, lone, strict=True):
            yield f"M{x[u]} {y[u]}L{x[v]} {y[v]}"


DRAWING = CubicalDrawing
