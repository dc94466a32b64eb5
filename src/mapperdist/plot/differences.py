"""The picture of where two graphs differ, on the graphs and on their data."""

import math
from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from mapperdist.certificate.pairing import Pairing
from mapperdist.compare.result import Distance
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import captions, marking, style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.pair_panels import PairPanels
from mapperdist.plot.scenes import Data
from mapperdist.plot.sketch import Sketch, drawable
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import counted

_PAIRS = [colour for colour in style.PALETTE if colour not in (style.RED, "#cc79a7", "#882255")]


def difference(
    result: Distance,
    ax: style.Targets = None,
    *,
    data: Sequence[Data | None] | None = None,
    names: Sequence[str] | None = None,
) -> style.Panels:
    """Draw both graphs, and mark the feature that forces the lower bound.

    Components that are paired share a colour, and those that vanish are grey. If the feature has
    moved, rings mark its partner.

    Parameters
    ----------
    result : Distance
        What `distance` returns.
    ax : Figure or array of Axes, optional
        Two axes, or with `data` 2 by 2, of which the upper row is for the data; or a figure to
        fill. By default a new figure is made.
    data : pair, optional
        What the two graphs were built from: points, a mask, a field or a file, or None for either.
    names : pair of str, optional
        What to call the two inputs, in the panels' titles.

    Returns
    -------
    array of Axes
        The panels.

    Raises
    ------
    InputError
        If `result` is no Distance, or the data do not fit the graphs.

    Examples
    --------
    >>> result = md.distance(md.examples.line(0, 11), md.examples.torus(9))
    >>> md.plot.difference(result).shape
    (2,)
    """
    style.check_type(result, Distance)
    graphs = [drawable(result.f), drawable(result.g)]
    panels = PairPanels(ax, graphs, data)
    for side, column in enumerate(panels.columns):
        colours = by_component(graphs, result._told_pairing, side)
        _draw_graph(column[-1], result, panels.sketches[side], colours, side)
        marking.on_data(column[0], panels.scenes, colours, result.feature, side)
        marking.partner_on_data(column[0], panels.scenes[side], result.partner, side)
    return panels.finished(verdict(result), names)


def span(result: Distance) -> str:
    lower, upper = (style.number(bound, digits=6) for bound in (result.lower, result.upper))
    return f"from {lower} to {upper}" if not result.exact else upper.replace("∞", "infinite")


def verdict(result: Distance) -> str:
    """The distance and the reason for its lower bound, each on a line."""
    head = f"The {'partial ' * result.partial}distance is {span(result)}"
    head += captions.before_simplifying(result)
    if result.reason == "zero":
        return head
    reason = result.explanation.replace("the first graph", "F").replace("the second graph", "G")
    reason = reason.replace("the first", "F").replace("the second", "G")
    return f"{head}:\n{fill(reason, 110, max_lines=3, placeholder=' ...')}".replace("$", r"\$")


def _draw_graph(ax: Axes, result: Distance, drawn: Sketch, colours: Floats, side: int) -> None:
    feature = result.feature
    graph, marks = drawn.graph, marking.marks_of(drawn, feature, side)
    diameter = level_axes(ax, [drawable(result.f), drawable(result.g)], drawn.width)
    shades = np.concatenate([colours, colours[graph.edges[drawn.edges, 0]]])
    shades[marks] = to_rgba(style.MARK)
    draw(ax, drawn, diameter, shades)
    marking.on_graph(ax, drawn, diameter, feature, side)
    marking.name_points(ax, drawn, feature, side)

    about = [ax.get_xlabel()]
    if (result.f.n_components, result.g.n_components) != (1, 1):
        infinite = ", so the distance is infinite" * (result.lower == math.inf)
        about.append(counted(graph.n_components, "component") + infinite)
    ax.set_xlabel("; ".join(filter(None, about)))
    entries: list[tuple[Any, str]] = []
    if feature and marks.any():
        is_end = feature.kind == "component" and result.partner is not None
        noun = "points" if feature.kind in ("band", "box") else "end" if is_end else feature.kind
        words = f"the {noun} to blame"
        entries.append((Line2D([], [], color=style.GLOW, linewidth=7), words))
    if marking.partner_on_graph(ax, drawn, diameter, result.partner, side):
        entries.append((Line2D([], [], markersize=8, **marking.RING), "its partner"))
    if (pairing := result._told_pairing) and (gone := len(pairing[1 + side])):
        words = "1 vanishes" if gone == 1 else f"{gone:,} vanish"
        entries.append((Line2D([], [], color=style.GONE, linewidth=2), words))
    if entries:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0}
        style.legend(ax, entries, ncols=2, borderaxespad=0.2, handlelength=1.3, **place)


def by_component(graphs: Sequence[AnyGraph], pairing: Pairing | None, side: int) -> Floats:
    """A colour for each vertex. The largest pairs get the first colours."""
    graph = graphs[side]
    if pairing is None:
        return np.tile(to_rgba(style.SIDES["FG"[side]]), (graph.n_vertices, 1))
    colours = np.tile(to_rgba(style.GONE), (graph.n_components, 1))
    sizes = np.bincount(graphs[0].components())
    for rank, pair in enumerate(sorted(pairing.paired, key=lambda pair: -sizes[pair[0]])):
        colours[pair[side]] = to_rgba(_PAIRS[rank % len(_PAIRS)])
    return colours[graph.components()]
