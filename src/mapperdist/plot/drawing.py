"""Put one graph's vertices and edges on axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mapperdist.graph import MapperGraph
from mapperdist.normalise import Floats, Ints
from mapperdist.plot import style
from mapperdist.plot.layout import rising_edges

_MOST_VECTORS = 20_000  # more cells than this are drawn as pixels in SVG and PDF too


def level_axes(ax: Axes, graphs: Sequence[MapperGraph], width: float) -> float:
    """Set up axes for x from 0 to `width` and the graphs' levels. Return a vertex's diameter."""
    levels = np.concatenate([graph.levels for graph in graphs])
    low, high = (levels.min(), levels.max()) if len(levels) else (0, 1)
    side, end = max(0.7, 0.04 * width, (3 - width) / 2), max(0.5, 0.03 * (high - low))
    ax.set(xlim=(-side, width + side), ylim=(low - end, high + end), ylabel="level")
    style.frame(ax, "left")
    ax.yaxis.set_major_locator(style.whole_ticks())
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.grid(axis="y", color=style.PALE, linewidth=0.5, alpha=0.5)
    ax.set_axisbelow(True)
    across, up = style.extent(ax)
    return min(11, 0.62 * across / (width + 2 * side), 0.62 * up / (high - low + 2 * end))


def draw(
    ax: Axes,
    graph: MapperGraph,
    x: Floats,
    diameter: float,
    vertex_colours: Any,
    edge_colours: Any,
    areas: Floats | float = 1.0,
) -> None:
    """Draw the edges, and the vertices if they are large enough to see or have no edge."""
    points = np.column_stack([x, graph.levels])
    rasterized = graph.n_vertices + graph.n_edges > _MOST_VECTORS
    lane = style.extent(ax)[0] / np.ptp(ax.get_xlim())
    curves, bundled = _curves(graph, points)
    lines = LineCollection(
        curves,
        colors=edge_colours,
        linewidths=np.clip(0.3 * lane / bundled, 0.4, 2),
        capstyle="round",
        rasterized=rasterized,
    )
    ax.add_collection(lines, autolim=False)

    shown = np.full(graph.n_vertices, diameter >= 3)
    shown[np.bincount(graph.edges.ravel(), minlength=graph.n_vertices) == 0] = True
    ax.scatter(
        x[shown],
        graph.levels[shown],
        s=np.broadcast_to(max(diameter, 3) ** 2 * areas, shown.shape)[shown],
        facecolors=vertex_colours if isinstance(vertex_colours, str) else vertex_colours[shown],
        edgecolors="white",
        linewidths=diameter / 12,
        zorder=3,
        rasterized=rasterized,
    )


def _curves(graph: MapperGraph, points: Floats) -> tuple[list[Floats], Ints]:
    """Each edge's line, and how many edges share its ends. Parallel edges bow apart."""
    edges = rising_edges(graph)
    curves = list(points[edges])
    _, bundle, sizes = np.unique(edges, axis=0, return_inverse=True, return_counts=True)
    order, starts = bundle.ravel().argsort(kind="stable"), sizes.cumsum() - sizes
    t = np.linspace(0, 1, 17)[:, None]
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        bows = np.linspace(-1, 1, size) * min(0.42, 0.12 * size)
        for edge, bow in zip(order[start : start + size], bows, strict=True):
            low, high = curves[edge]
            # Bowing sideways alone would not part edges that run nearly sideways.
            aside = np.array([1, -np.clip(high[0] - low[0], -1, 1) * 0.8])
            curves[edge] = low + t * (high - low) + 4 * t * (1 - t) * bow * aside
    return curves, sizes[bundle.ravel()]
