"""A map from a graph to a smoothing, as colours and arrows."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from mapperdist.certificate.pairing import VANISHED
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import members, style
from mapperdist.plot.drawing import draw
from mapperdist.plot.layout import side_by_side
from mapperdist.plot.sketch import Sketch, sketch
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_MOST_ARROWS = 12
_MOST_COLOURED = 48


class Map:
    """One half of an interleaving: a graph on the left, and the other's smoothing on the right."""

    def __init__(
        self,
        source: MapperGraph | ReebGraph,
        other: Any,
        n: Any,
        cells: Ints,
        turns: Ints,
    ) -> None:
        smoothing, cells = other.smoothing(n), np.asarray(cells)
        right = sketch(smoothing.graph)
        vertices = _located(smoothing, cells[: source.n_vertices], source.heights)
        self.left = left = sketch(source, np.append(right.x, -1)[vertices])
        sent = cells[left.cells]
        for edge, vertex, cell in turns:
            sent[(left.cells == edge) & (left.heights >= other.heights[vertex] + n)] = cell
        self.image = _located(smoothing, sent, left.heights)
        if isinstance(source, MapperGraph) and (self.image[sent != VANISHED] < 0).any():
            raise InputError("this is no interleaving: a cell is sent outside its window")
        shift = left.width + max(2, 0.2 * (left.width + right.width))
        self.right, self.width = right.moved(shift), shift + right.width

    def draw(self, ax: Axes, diameter: float) -> None:
        if not len(self.left.points) + len(self.right.points):
            return style.notice(ax, "empty graphs")
        is_reached = reached(self.right, self.left, self.image)
        colours = _cell_colours(self.right, is_reached)
        ours = np.vstack([colours, to_rgba(style.GONE)])[self.image]
        theirs = np.where(is_reached[:, None], colours[self.right.cells], to_rgba(style.PALE))
        for drawn, shades in (self.left, ours), (self.right, theirs):
            if len(shades):
                draw(ax, drawn, diameter, shades)
        for vertex in self._examples():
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

    def _examples(self) -> Ints:
        """The tallest branches' leaves, or by level, the middle of each stretch that maps alike."""
        if isinstance(self.left.graph, ReebGraph):
            return self.left.tips[self.image[self.left.tips] != VANISHED][: _MOST_ARROWS // 2]
        levels = self.left.points[:, 1]
        kept = np.flatnonzero(self.image[: len(levels)] != VANISHED)
        strands = np.column_stack([self.left.strands[kept], self.right.strands[self.image[kept]]])
        stretch = np.unique(strands, axis=0, return_inverse=True)[1].ravel()
        lengths = np.bincount(stretch)
        chosen: list[int] = []
        if len(lengths) > 4 * _MOST_ARROWS:
            return np.array(chosen, int)  # a few arrows among so many would only be clutter
        for one in np.argsort(-lengths, kind="stable")[:_MOST_ARROWS]:
            vertices = kept[stretch == one]
            off_centre = np.abs(levels[vertices] - levels[vertices].mean())
            taken = np.isin(levels[vertices], levels[chosen])
            chosen.append(vertices[np.lexsort((off_centre, taken))[0]])
        return np.array(chosen)


def smoothed(own: Sketch, smoothing: Any) -> tuple[Sketch, NDArray[np.bool_]]:
    """A smoothing laid out like its graph, and which of its marks hold a part of the graph."""
    graph: AnyGraph = smoothing.graph
    image = _located(smoothing, own.cells, own.heights)
    ends = np.concatenate([np.arange(graph.n_vertices).repeat(2).reshape(-1, 2), graph.edges])
    like = np.full(graph.n_vertices, np.nan)
    like[ends[image[image >= 0]]] = own.x[own.cells[image >= 0], None]
    drawn = sketch(graph, np.nan_to_num(members.filled(graph, like)))
    return drawn, reached(drawn, own, image)


def reached(target: Sketch, source: Sketch, image: Ints) -> NDArray[np.bool_]:
    """Which marks of the target are images. A Reeb graph's marks are only samples of it, so there
    a strand counts as reached from the lowest image on it to the highest."""
    if not isinstance(target.graph, ReebGraph):
        return np.isin(target.cells, image)
    strands, heights = target.strands[image[image >= 0]], source.heights[image >= 0]
    low, high = np.full((2, len(target.strands)), [[np.inf], [-np.inf]])
    np.minimum.at(low, strands, heights - source.grain)
    np.maximum.at(high, strands, heights + source.grain)
    on = target.strands[target.cells]
    return (low[on] <= target.heights) & (target.heights <= high[on])


def _located(smoothing: Any, cells: Ints, heights: NDArray[Any]) -> Ints:
    image, kept = np.full(len(cells), VANISHED), cells != VANISHED
    if kept.any():
        is_real = isinstance(smoothing.graph, ReebGraph)
        image[kept] = smoothing.locate(cells[kept], heights[kept] * (1 if is_real else 2))
    return image


def _cell_colours(drawn: Sketch, is_reached: NDArray[np.bool_]) -> Floats:
    """Each strand gets a colour unlike its neighbours'; if they are many, a ramp from the left."""
    graph, palette = drawn.graph, to_rgba_array(style.PALETTE)
    if not isinstance(graph, MapperGraph):
        return palette[drawn.strands % len(palette)]
    strand = drawn.strands[: graph.n_vertices]
    lengths = np.bincount(strand, is_reached[: graph.n_vertices])
    if np.count_nonzero(lengths) > _MOST_COLOURED:
        return style.RAMP((drawn.x - drawn.x.min()) / (drawn.width or 1))
    beside = side_by_side(graph, drawn.points[:, 0])
    neighbours: list[list[int]] = [[] for _ in lengths]
    for a, b in np.unique(strand[np.concatenate([beside, graph.edges])], axis=0).tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    colour, uses = [-1] * len(lengths), [0] * len(palette)
    for one in np.argsort(-lengths, kind="stable").tolist():
        near = {colour[other] for other in neighbours[one]}
        colour[one] = min(range(len(uses)), key=lambda c: (c in near, uses[c]))
        uses[colour[one]] += 1
    return palette[np.array(colour, int)[drawn.strands]]
