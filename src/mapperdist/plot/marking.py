"""Mark the feature that forces a distance, on a graph and on its data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mapperdist.compare.feature import Feature, place
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import lattice, style
from mapperdist.plot.drawing import highlight, tag_vertices
from mapperdist.plot.names import shortened
from mapperdist.plot.scenes import Scene
from mapperdist.plot.sketch import Sketch, drawing_of
from mapperdist.support.arrays import Floats, Ints

_MOST_NAMED = 8

RING: dict[str, Any] = {"marker": "o", "ls": "none", "mfc": "none", "mec": style.MARK, "mew": 1.6}


def marks_of(drawn: Sketch, feature: Feature | None, side: int) -> NDArray[np.bool_]:
    """Which of a sketch's marks show the feature. An end may hold only a part of an edge."""
    if feature is None:
        return np.zeros(len(drawn.cells), bool)
    graph, vertices = drawn.graph, (feature.f, feature.g)[side].vertices
    ends = graph.edges[drawn.edges]
    inside = np.isin(np.arange(graph.n_vertices), vertices)
    lines = inside[ends].all(axis=1)
    if feature.kind == "component" and drawing_of(graph).HAS_LONG_EDGES:
        heights = drawn.heights[graph.n_vertices :]
        lines |= inside[ends].any(axis=1) & (feature.low <= heights) & (heights <= feature.high)
    return np.concatenate([inside, lines])


def on_graph(ax: Axes, drawn: Sketch, diameter: float, feature: Feature | None, side: int) -> None:
    """A glow under the feature, and dashes round its levels, where a partner is lacking."""
    if feature is None:
        return
    highlight(ax, drawn, diameter, marks_of(drawn, feature, side))
    low, high = np.ravel(feature.low), np.ravel(feature.high)
    look: dict[str, Any] = {"color": style.MARK, "lw": 0.8, "ls": (0, (4, 4))}
    if len(low) > 1:
        for edge in lattice.box_outline(low, high):
            ax.plot(*edge.T, gid="box", clip_on=False, zorder=2.6, **look)
    else:
        for end in {*low, *high} - {math.inf, -math.inf}:
            ax.axhline(end, zorder=1, **look)


def partner_on_graph(
    ax: Axes, drawn: Sketch, diameter: float, partner: Feature | None, side: int
) -> bool:
    """Rings round the ends of what the feature has moved to. Returns whether there are any."""
    if not len(ends := _ends(drawn.graph, partner, side)):
        return False
    _ring(ax, drawn.points[ends], max(10, diameter + 6))
    return True


def partner_on_data(ax: Axes, scene: Scene | None, partner: Feature | None, side: int) -> None:
    """The same rings, if the vertices stand at points of the data."""
    if scene and scene.places is not None and len(ends := _ends(scene.graph, partner, side)):
        _ring(ax, scene.places[ends], 13)


def name_points(ax: Axes, drawn: Sketch, feature: Feature | None, side: int) -> None:
    """Where the reason speaks of a few vertices, say which is which."""
    if feature is None or feature.kind != "band":
        return
    ids, vertices = drawn.graph.ids, (feature.f, feature.g)[side].vertices.tolist()
    if len(vertices) <= _MOST_NAMED:
        tag_vertices(ax, drawn, {v: shortened(ids[v]) for v in vertices if ids[v] is not None})


def on_data(
    ax: Axes, scenes: Sequence[Scene | None], colours: Floats, feature: Feature | None, side: int
) -> None:
    """One side's data in the quiet colours of their components, with the feature marked."""
    if (scene := scenes[side]) is None:
        return None
    shades = scene.tinted(colours, np.concatenate([one.graph.heights for one in scenes if one]))
    if feature is None:
        return scene.draw(ax, shades)
    own = (feature.f, feature.g)[side]
    if scene.places is None:
        return scene.draw(ax, scene.marked(shades, scene.region(feature, own)))
    heights = scene.graph.heights[own.vertices]
    if feature.kind == "band":  # just its points
        region, spotted = np.zeros(len(shades), bool), own.vertices
        for vertex, height in zip(own.vertices[:, None], heights.tolist(), strict=True):
            point = feature._replace(kind="component", low=height, high=height)
            region |= scene.region(point, place(scene.graph, vertex))
    else:
        region = scene.region(feature, own)
        tips = {"downward branch": [feature.low], "upward branch": [feature.high]}
        ends = tips.get(feature.kind, [feature.low, feature.high])
        spotted = np.concatenate([own.vertices[heights == end][:1] for end in ends])
    scene.draw(ax, scene.marked(shades, region))
    # A feature of a field may be a few pixels, or lie out of sight, so its ends get a spot.
    spot: dict[str, Any] = RING | {"mfc": (style.GLOW, 0.55), "mew": 0.8}  # a partner's is empty
    ax.plot(*scene.places[spotted].T, markersize=13, gid="feature", **spot)


def _ends(graph: AnyGraph, feature: Feature | None, side: int) -> Ints:
    """The lowest and the highest of a feature's vertices in one graph, under each lens."""
    if feature is None or not len(vertices := (feature.f, feature.g)[side].vertices):
        return np.empty(0, np.int64)
    heights = graph.heights[vertices].reshape(len(vertices), -1)
    return vertices[np.unique([heights.argmin(axis=0), heights.argmax(axis=0)])]


def _ring(ax: Axes, places: Floats, size: float) -> None:
    ax.plot(*places.T, gid="partner", markersize=size, zorder=4, scalex=False, scaley=False, **RING)
