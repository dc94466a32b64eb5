"""Reeb graphs and merge trees, drawn with each branch in a lane of its own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from mapperdist.certificate.pairing import VANISHED
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.plot import style
from mapperdist.plot.kinds.one_lens import MOST_ARROWS, OneLensDrawing
from mapperdist.plot.lanes import LEAST_WEIGHT, lanes
from mapperdist.plot.sketch import Sketch, rising_edges
from mapperdist.plot.thumbnails import centred
from mapperdist.support.arrays import Floats, Ints

MOST_STRANDS = 5_000  # a picture has fewer pixels across
_THUMBNAIL_STRANDS = 14
_PIECES = 40  # lines from bottom to top, so that the colour can change along an edge
_BEND = np.linspace(0, np.pi / 2, 6)


class RealDrawing(OneLensDrawing):
    HEIGHT = "value"
    HAS_LONG_EDGES = True
    THUMBNAIL_VERTICES = 100_000  # one of more is slow to make
    graph: ReebGraph

    @property
    def is_of_field(self) -> bool:
        return self.graph.members is None

    def sketch(self, like: Floats | None) -> Sketch:
        """An edge runs up its strand's lane, and bends aside to an end that is in another."""
        graph = self.graph
        found, values, count = lanes(graph, like, MOST_STRANDS), graph.values, graph.n_vertices
        points = np.column_stack([found.x[found.strand[:count]], values])
        rising = rising_edges(values, graph.edges)
        shares = np.diff(values[rising]).ravel() / (np.ptp(values) or 1)
        is_drawn = found.strand < MOST_STRANDS
        parts = np.ceil(shares * _PIECES).clip(1).astype(int) * is_drawn[count:]
        edges = np.repeat(np.arange(graph.n_edges), parts)
        steps = (np.arange(len(edges)) - (parts.cumsum() - parts)[edges])[:, None] + [0, 1]
        along, strand = steps / parts[edges, None], found.strand[count + edges]

        ends, lane = points[rising[edges]], found.x[strand, None]
        y = ends[:, :1, 1] * (1 - along) + ends[:, 1:, 1] * along
        aside = np.where(along == [0, 1], ends[..., 0] - lane, 0)
        rise = np.diff(y) * (aside != 0) / np.count_nonzero(aside, axis=1).clip(1)[:, None]
        across = np.sign(aside) * np.minimum(np.abs(aside), 0.5 * found.weights[strand, None])
        bends = np.stack(
            [
                lane[..., None] + np.dstack([aside, across[..., None] * (1 - np.sin(_BEND))]),
                y[..., None] + (rise * [1, -1])[..., None] * np.append(0, 1 - np.cos(_BEND)),
            ],
            axis=-1,
        )

        tops = np.bincount(rising[:, 0], minlength=count) == 0
        bottoms = np.bincount(rising[:, 1], minlength=count) == 0
        is_tip = tops | bottoms
        if graph.merge_tree:
            is_tip = tops if graph.superlevel else bottoms
        tips = np.column_stack([found.starts, found.tips])[found.weights > LEAST_WEIGHT].ravel()
        return Sketch(
            graph,
            points,
            np.concatenate([bends[:, 0], bends[:, 1, ::-1]], axis=1),
            edges=edges,
            heights=np.concatenate([values, y.mean(axis=1)]),
            x=found.x[found.strand],
            weights=found.weights[strand] ** 1.3,
            strands=found.strand,
            dots=(is_tip & is_drawn[:count]) * found.weights[found.strand[:count]],
            tips=tips[is_tip[tips]],
            left_out=max(0, len(found.x) - MOST_STRANDS),
        )

    def size(self, width: float) -> tuple[float, float]:
        return width, 4.6

    def margin(self, low: float, high: float) -> float:
        return 0.07 * (high - low or max(1, abs(high)))  # room for a root

    def diameter(self, lane: float, unit: float) -> float:
        return min(7, 0.8 * lane)

    def line_widths(self, room: float, weights: Floats) -> Floats:
        return np.clip(room, 1.3, 2.2) * weights

    def decorate(
        self, ax: Axes, drawn: Sketch, colours: Floats, width: float, raster: bool
    ) -> None:
        """A merge tree's root goes on for ever."""
        if not (tree := self.graph).merge_tree:
            return
        sign = -1 if tree.superlevel else 1
        lower_ends = rising_edges(sign * tree.values, tree.edges)[:, 0]
        roots = np.setdiff1d(np.arange(tree.n_vertices), lower_ends)
        ends = drawn.points[roots, None].repeat(2, axis=1)
        ends[:, 1, 1] = ax.get_ylim()[sign > 0]
        stubs = LineCollection(list(ends), colors=colours[roots], linewidths=width, linestyles=":")
        ax.add_collection(stubs, autolim=False)

    def reach(self, lower: float) -> tuple[float, float]:
        return lower, 0

    def thumbnail(self, down: Callable[[NDArray[Any]], Ints]) -> Iterator[str]:
        graph = self.graph
        found = lanes(graph, None, _THUMBNAIL_STRANDS)
        lane, y = centred(found.x)[0], down(graph.values)
        x = lane[found.strand]
        for own, start, tip in zip(
            lane[:_THUMBNAIL_STRANDS], found.starts, found.tips, strict=False
        ):
            yield f"M{x[start]} {y[start]}H{own}V{y[tip]}H{x[tip]}"

    def locate(self, smoothing: Any, cells: Ints, heights: Floats) -> Ints:
        return smoothing.locate(cells, heights)

    def reached(self, target: Sketch, source: Sketch, image: Ints) -> NDArray[np.bool_]:
        """Marks are only samples, so a strand is reached from its lowest image to its highest."""
        grain = np.ptp(source.heights) / _PIECES / 2 if len(source.x) else 0.0
        strands, heights = target.strands[image[image >= 0]], source.heights[image >= 0]
        low, high = np.full((2, len(target.strands)), [[np.inf], [-np.inf]])
        np.minimum.at(low, strands, heights - grain)
        np.maximum.at(high, strands, heights + grain)
        on = target.strands[target.cells]
        return (low[on] <= target.heights) & (target.heights <= high[on])

    def cell_colours(self, drawn: Sketch, is_reached: NDArray[np.bool_]) -> Floats:
        return to_rgba_array(style.PALETTE)[drawn.strands % len(style.PALETTE)]

    def examples(self, source: Sketch, target: Sketch, image: Ints) -> Ints:
        """The tallest branches' leaves."""
        return source.tips[image[source.tips] != VANISHED][: MOST_ARROWS // 2]


DRAWING = RealDrawing
