"""A map from a graph to a smoothing, as colours and arrows."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from mapperdist.certificate.pairing import VANISHED
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import members, style
from mapperdist.plot.drawing import draw
from mapperdist.plot.kinds.one_lens import one_lens_drawing
from mapperdist.plot.sketch import Sketch, sketch
from mapperdist.support.arrays import Ints


class Map:
    """One half of an interleaving: a graph on the left, and the other's smoothing on the right."""

    def __init__(self, source: AnyGraph, other: Any, n: float, cells: Ints, turns: Ints) -> None:
        smoothing, cells = other.smoothing(n), np.asarray(cells)
        right = sketch(smoothing.graph)
        vertices = _located(smoothing, cells[: source.n_vertices], source.heights)
        self.left = left = sketch(source, np.append(right.x, -1)[vertices])
        sent = cells[left.cells]
        for edge, vertex, cell in turns:
            sent[(left.cells == edge) & (left.heights >= other.heights[vertex] + n)] = cell
        self.image = _located(smoothing, sent, left.heights)
        self._drawing = one_lens_drawing(smoothing.graph)
        self._drawing.check_image(self.image[sent != VANISHED])
        shift = left.width + max(2, 0.2 * (left.width + right.width))
        self.right, self.width = right.moved(shift), shift + right.width

    def draw(self, ax: Axes, diameter: float) -> None:
        if not len(self.left.points) + len(self.right.points):
            return style.notice(ax, "empty graphs")
        is_reached = self._drawing.reached(self.right, self.left, self.image)
        colours = self._drawing.cell_colours(self.right, is_reached)
        ours = np.vstack([colours, to_rgba(style.GONE)])[self.image]
        theirs = np.where(is_reached[:, None], colours[self.right.cells], to_rgba(style.PALE))
        for drawn, shades in (self.left, ours), (self.right, theirs):
            if len(shades):
                draw(ax, drawn, diameter, shades)
        for vertex in self._drawing.examples(self.left, self.right, self.image):
            x, y = self.left.points[vertex]
            arrow = FancyArrowPatch(
                (x, y),
                (self.right.x[self.image[vertex]], y),
                arrowstyle="-|>",
                connectionstyle="arc3,rad=-0.13",
                mutation_scale=9,
                shrinkA=diameter / 2,
                shrinkB=diameter / 2 + 1,
                color=ours[vertex],
                linewidth=0.9,
                alpha=0.7,
                zorder=1,
            )
            ax.add_artist(arrow)


def smoothed(own: Sketch, smoothing: Any) -> tuple[Sketch, NDArray[np.bool_]]:
    """A smoothing laid out like its graph, and which of its marks hold a part of the graph."""
    graph: AnyGraph = smoothing.graph
    image = _located(smoothing, own.cells, own.heights)
    ends = np.concatenate([np.arange(graph.n_vertices).repeat(2).reshape(-1, 2), graph.edges])
    like = np.full(graph.n_vertices, np.nan)
    like[ends[image[image >= 0]]] = own.x[own.cells[image >= 0], None]
    drawn = sketch(graph, np.nan_to_num(members.filled(graph, like)))
    return drawn, one_lens_drawing(graph).reached(drawn, own, image)


def _located(smoothing: Any, cells: Ints, heights: NDArray[Any]) -> Ints:
    image, kept = np.full(len(cells), VANISHED), cells != VANISHED
    if kept.any():
        drawing = one_lens_drawing(smoothing.graph)
        image[kept] = drawing.locate(smoothing, cells[kept], heights[kept])
    return image
