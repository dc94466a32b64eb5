"""Put a sketch on axes, and mark a part of it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import lattice, style
from mapperdist.plot.sketch import Sketch
from mapperdist.support.arrays import Floats

_MOST_VECTORS = 20_000  # more marks than this are drawn as pixels in SVG and PDF too


def level_axes(ax: Axes, graphs: Sequence[AnyGraph], width: float) -> float:
    """Set up axes for x from 0 to `width` and the graphs' heights. Return a vertex's diameter."""
    heights = np.concatenate([graph.heights for graph in graphs])
    if heights.ndim > 1:
        return lattice.grid_axes(ax, heights)
    low, high = (heights.min(), heights.max()) if len(heights) else (0, 1)
    side = max(0.7, 0.04 * width, (3 - width) / 2)
    ax.set(xlim=(-side, width + side))
    style.frame(ax, "left")
    ax.grid(axis="y", color=style.PALE, linewidth=0.5, alpha=0.5)
    ax.set_axisbelow(True)
    across, up = style.extent(ax)
    if isinstance(graphs[0], ReebGraph):
        end = 0.07 * (high - low or max(1, abs(high)))  # room for a root
        ax.set(ylim=(low - end, high + end), ylabel="value")
        return min(7, 0.8 * across / (width + 2 * side))
    end = max(0.5, 0.03 * (high - low))
    ax.set(ylim=(low - end, high + end), ylabel="level")
    ax.yaxis.set_major_locator(style.whole_ticks())
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    return min(11, 0.62 * across / (width + 2 * side), 0.62 * up / (high - low + 2 * end))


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
    rasterized = len(colours) > _MOST_VECTORS
    lane = style.extent(ax)[0] / np.ptp(ax.get_xlim())
    if isinstance(graph, ReebGraph):
        widths = np.clip(0.3 * lane, 1.3, 2.2) * sketch.weights
    else:
        widths = np.clip(0.3 * lane * sketch.weights, 0.4, 2)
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
    if isinstance(graph, ReebGraph) and graph.merge_tree:
        _draw_roots(ax, graph, sketch.points, colours, widths.max(initial=1))
    if isinstance(graph, MapperComplex):
        squares = graph.faces(2)[:, [0, 1, 3, 2]]
        look = {"alpha": 0.5 / graph.n_lenses, "linewidths": 0, "rasterized": rasterized}
        fills = colours[squares].mean(axis=1)
        ax.add_collection(PolyCollection(sketch.points[squares], facecolors=fills, **look), False)  # type: ignore[arg-type]
    if sketch.left_out:
        total = sketch.strands.max() + 1
        ax.set_xlabel(f"the {total - sketch.left_out:,} tallest of {total:,} branches")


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


def _draw_roots(ax: Axes, tree: ReebGraph, points: Floats, colours: Floats, width: float) -> None:
    sign = -1 if tree.superlevel else 1
    lower = (sign * tree.values[tree.edges]).argmin(axis=1)
    roots = np.setdiff1d(np.arange(tree.n_vertices), tree.edges[np.arange(tree.n_edges), lower])
    ends = points[roots, None].repeat(2, axis=1)
    ends[:, 1, 1] = ax.get_ylim()[sign > 0]
    stubs = LineCollection(list(ends), colors=colours[roots], linewidths=width, linestyles=":")
    ax.add_collection(stubs, autolim=False)
