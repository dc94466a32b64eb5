"""Mark the feature that forces a distance, on a graph and on its data."""

import math

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mapperdist.compare.feature import Feature, place
from mapperdist.compare.result import Distance
from mapperdist.normalise import Floats
from mapperdist.plot import style
from mapperdist.plot.drawing import highlight
from mapperdist.plot.scenes import Scene
from mapperdist.plot.sketch import Sketch
from mapperdist.reeb import ReebGraph


def focus(result: Distance) -> Feature | None:
    """The result's feature. If that is all of a graph, and the cause is that one graph reaches
    further than the other, then only the band in which it does."""
    feature, graphs = result.feature, (result.f, result.g)
    if not feature or feature.kind != "component" or graphs[0].heights.ndim > 1:
        return feature
    if any(graph.n_components != 1 for graph in graphs):
        return feature
    for end, extreme in (feature.low, np.min), (feature.high, np.max):
        reach = [extreme(graph.heights) for graph in graphs]
        if math.isfinite(end) and np.ptp(reach) >= result.lower * (1 - 1e-9):
            far, near = sorted(reach, reverse=extreme is np.max)
            is_real = isinstance(result.f, ReebGraph)
            past = np.nextafter(near, far) if is_real else near + np.sign(far - near)
            low, high = sorted([far, past])
            inside = (np.flatnonzero((low <= g.heights) & (g.heights <= high)) for g in graphs)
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
    """A glow under the feature, and rules at its ends, to show where a partner is lacking."""
    if feature is not None:
        highlight(ax, drawn, diameter, marks_of(drawn, feature, side))
        for end in {feature.low, feature.high} - {math.inf, -math.inf}:
            ax.axhline(end, color=style.MARK, linewidth=0.7, linestyle=(0, (4, 4)), zorder=1)


def on_data(
    ax: Axes, scene: Scene | None, colours: Floats, feature: Feature | None, side: int
) -> None:
    """The data in the quiet colours of their components, with the feature marked."""
    if scene is None:
        style.frame(ax)
        return style.notice(ax, "no data")
    if feature is None:
        return scene.draw(ax, scene.tinted(colours))
    own = (feature.f, feature.g)[side]
    scene.draw(ax, scene.marked(scene.tinted(colours), scene.region(feature, own)))
    if scene.places is not None:
        # A feature of a field may be a few pixels, or lie out of sight, so its ends get a ring.
        tips = {"downward branch": [feature.low], "upward branch": [feature.high]}
        for tip in tips.get(feature.kind, [feature.low, feature.high]):
            at = scene.places[own.vertices[scene.graph.heights[own.vertices] == tip][:1]]
            ax.plot(*at.T, "o", markersize=13, mfc="none", mec=style.MARK, mew=1.6, gid="feature")
