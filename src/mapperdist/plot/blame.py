"""Mark the feature that forces a distance, on a graph and on its data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mapperdist.compare.feature import Feature, place
from mapperdist.compare.reasons import LensBar
from mapperdist.compare.result import Distance
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.plot import lattice, style
from mapperdist.plot.drawing import highlight
from mapperdist.plot.scenes import Scene
from mapperdist.plot.sketch import Sketch
from mapperdist.support.arrays import Floats


def focus(result: Distance) -> Feature | None:
    """The result's feature. If that is all of a graph, and the cause is that one graph reaches
    further than the other, then only the band in which it does."""
    feature, graphs = result.feature, (result.f, result.g)
    if not feature or feature.kind != "component" or {g.n_components for g in graphs} != {1}:
        return feature
    lens = result.bar.lens if isinstance(result.bar, LensBar) else 0
    heights = [graph.heights.reshape(graph.n_vertices, -1)[:, lens] for graph in graphs]
    for end, extreme in (feature.low, np.min), (feature.high, np.max):
        far, near = sorted(map(extreme, heights), reverse=extreme is np.max)
        if np.isfinite(end).all() and abs(far - near) >= result.lower * (1 - 1e-9):
            is_real = isinstance(result.f, ReebGraph)
            past = np.nextafter(near, far) if is_real else near + np.sign(far - near)
            low, high = sorted([far, past])
            inside = [np.flatnonzero((low <= own) & (own <= high)) for own in heights]
            if isinstance(result.f, MapperComplex):
                levels = np.concatenate([g.heights[v] for g, v in zip(graphs, inside, strict=True)])
                low, high = levels.min(axis=0), levels.max(axis=0)
            return Feature("band", low, high, *map(place, graphs, inside))
    return feature


def marks_of(drawn: Sketch, feature: Feature | None, side: int) -> NDArray[np.bool_]:
    """Which of a sketch's marks show the feature. A band may hold only a part of an edge."""
    if feature is None:
        return np.zeros(len(drawn.cells), bool)
    graph, vertices = drawn.graph, (feature.f, feature.g)[side].vertices
    ends = graph.edges[drawn.edges]
    inside = np.isin(np.arange(graph.n_vertices), vertices)
    lines = inside[ends].all(axis=1)
    if feature.kind == "band" and isinstance(graph, ReebGraph):
        component, heights = graph.components(), drawn.heights[graph.n_vertices :]
        is_near = np.isin(component, component[vertices]) | (graph.n_components == 1)
        lines = is_near[ends[:, 0]] & (feature.low <= heights) & (heights <= feature.high)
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


def on_data(
    ax: Axes, scenes: Sequence[Scene | None], colours: Floats, feature: Feature | None, side: int
) -> None:
    """One side's data in the quiet colours of their components, with the feature marked."""
    if (scene := scenes[side]) is None:
        style.frame(ax)
        return style.notice(ax, "no data")
    shades = scene.tinted(colours, np.concatenate([one.graph.heights for one in scenes if one]))
    if feature is None:
        return scene.draw(ax, shades)
    own = (feature.f, feature.g)[side]
    scene.draw(ax, scene.marked(shades, scene.region(feature, own)))
    if scene.places is not None:
        # A feature of a field may be a few pixels, or lie out of sight, so its ends get a ring.
        tips = {"downward branch": [feature.low], "upward branch": [feature.high]}
        for tip in tips.get(feature.kind, [feature.low, feature.high]):
            at = scene.places[own.vertices[scene.graph.heights[own.vertices] == tip][:1]]
            ax.plot(*at.T, "o", markersize=13, mfc="none", mec=style.MARK, mew=1.6, gid="feature")
