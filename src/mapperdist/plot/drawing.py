"""Put a sketch on axes, and mark a part of it."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import style
from mapperdist.plot.sketch import Sketch, drawing_of, rising_edges
from mapperdist.support.arrays import Floats


def level_axes(ax: Axes, graphs: Sequence[AnyGraph], width: float) -> float:
    """Set up axes for x from 0 to `width` and the graphs' heights. Return a vertex's diameter."""
    heights = np.concatenate([graph.heights for graph in graphs])
    return drawing_of(graphs[0]).set_up(ax, heights, width)


def draw(
    ax: Axes, sketch: Sketch, diameter: float, colours: Floats | str, areas: Floats | float = 1.0
) -> None:
    """Draw the edges, and the vertices if they are large enough to see or have no edge.

    `colours` has one for each vertex and then each line, or one for all.
    """
    graph, count = sketch.graph, len(sketch.points)
    colours = np.broadcast_to(to_rgba_array(colours), (len(sketch.cells), 4))
    if not count:
        return style.notice(ax, "empty graph")
    drawing, rasterized = drawing_of(graph), len(colours) > style.MOST_VECTORS
    lane = style.extent(ax)[0] / np.ptp(ax.get_xlim())
    widths = drawing.line_widths(0.3 * lane, sketch.weights)
    lines = LineCollection(
        list(sketch.lines),
        colors=colours[count:],
        linewidths=widths,
        capstyle="round",
        rasterized=rasterized,
    )
    ax.add_collection(lines, autolim=False)

    alone = np.bincount(graph.edges.ravel(), minlength=count) == 0
    shown = (sketch.dots > 0) & (alone | (diameter >= 3))
    ax.scatter(
        sketch.points[shown, 0],
        sketch.points[shown, 1],
        s=(np.maximum(diameter * sketch.dots, 3) ** 2 * areas)[shown],
        facecolors=colours[:count][shown],
        edgecolors="white",
        linewidths=diameter / 12,
        zorder=3,
        rasterized=rasterized,
    )
    drawing.decorate(ax, sketch, colours, widths.max(initial=1), rasterized)
    if sketch.left_out:
        total = sketch.strands.max() + 1
        ax.set_xlabel(f"the {total - sketch.left_out:,} tallest of {total:,} branches")


def tag_vertices(ax: Axes, sketch: Sketch, texts: Mapping[int, str]) -> None:
    """Each text goes on a side from which no edge comes, if there is one."""
    lower_ends = rising_edges(sketch.graph.heights, sketch.graph.edges)[:, 0]
    for vertex, text in texts.items():
        style.tag(ax, sketch.points[vertex], text, below=vertex in lower_ends)


def highlight(ax: Axes, sketch: Sketch, diameter: float, marks: NDArray[np.bool_]) -> None:
    """Lay a glow under some marks."""
    if not marks.any():
        return
    vertices, lines = np.split(marks, [len(sketch.points)])
    parts = [sketch.lines[line] for line in np.flatnonzero(lines).tolist()]
    # One line with gaps, so that its parts do not darken where they meet.
    gap = np.full((1, 2), np.nan)
    path = np.concatenate([gap, *(piece for part in parts for piece in (part, gap))])
    look = {"color": style.GLOW, "zorder": 1.6, "scalex": False, "scaley": False}
    width = max(6, 1.2 * diameter + 4)
    ax.plot(*path.T, linewidth=width, solid_capstyle="round", gid="feature", **look)  # type: ignore[arg-type]
    ax.plot(*sketch.points[vertices].T, "o", markersize=width, markeredgewidth=0, **look)  # type: ignore[arg-type]
