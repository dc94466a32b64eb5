"""Pictures of two graphs: their smoothings, and an interleaving."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from mapperdist.builders.sources import GraphLike
from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.pair import aligned
from mapperdist.compare.result import Distance
from mapperdist.graphs.views import AnyGraph
from mapperdist.plot import captions, differences, marking, style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.kinds.one_lens import one_lens_drawing
from mapperdist.plot.maps import Map, smoothed
from mapperdist.plot.scenes import Data, scenes_of, side_by_side
from mapperdist.plot.sketch import drawable, sketch


def smoothings(
    f: GraphLike,
    g: GraphLike,
    n: float,
    ax: style.Targets = None,
    *,
    names: Sequence[str] | None = None,
) -> style.Panels:
    """Draw two graphs, each with its n-smoothing and its 2n-smoothing.

    The upper row has F, F^n and F^2n, and the lower row the same of G. A cell is pale unless it
    holds a part of the graph at its own height.

    Parameters
    ----------
    f, g : MapperGraph or ReebGraph
        The graphs, or anything that `as_graph` takes without options.
    n : int or float
        The radius: in levels for mapper graphs, and otherwise in the units of the values.
    ax : 2 by 3 Axes, or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.
    names : pair of str, optional
        What to call the two inputs, besides F and G.

    Returns
    -------
    ndarray of Axes
        Of shape (2, 3).

    Raises
    ------
    InputError
        If the graphs have several lenses or no common scale, or `n` does not suit them.

    Examples
    --------
    >>> md.plot.smoothings(md.examples.line(0, 12), md.examples.torus(8), 1).shape
    (2, 3)
    """
    graphs: list[Any] = [_with_one_lens(graph) for graph in aligned(f, g)]
    radii = [k * graphs[0].smoothing(n).n for k in range(3)]
    rows = [
        [smoothed(own, graph.smoothing(radius)) for radius in radii]
        for graph, own in zip(graphs, map(sketch, graphs), strict=True)
    ]
    every = [drawn for row in rows for drawn, _ in row]
    width = max(drawn.width for drawn in every)
    axes = style.many_axes(ax, (np.clip(6.5 + width / 2, 8, 16), 8), (2, 3))
    for side, (name, colour) in enumerate(style.SIDES.items()):
        for k, ((drawn, is_own), panel) in enumerate(zip(rows[side], axes[side], strict=True)):
            diameter = level_axes(panel, [one.graph for one in every], width)
            colours = to_rgba_array([style.PALE, colour])[is_own * 1]
            draw(panel, drawn.moved((width - drawn.width) / 2), diameter, colours)
            if k:
                style.title(panel, f"${_power(name, radii[k])}$")
                panel.set_ylabel("")
        captions.name_panel(axes[side, 0], side, names)
    captions.readings(ax, axes[0, 0], graphs)
    return axes


def interleaving(
    result: Distance | Interleaving,
    ax: style.Targets = None,
    *,
    data: Sequence[Data | None] | None = None,
    names: Sequence[str] | None = None,
) -> style.Panels:
    """Draw an interleaving: the maps from each graph into the other's smoothing.

    A cell has the colour of its image, which is at its own height, and arrows show a few stretches
    that map alike. What nothing maps to is pale, what vanishes is grey, and the feature that forces
    the distance glows. An infinite distance has no interleaving, and gets the picture of
    `difference`.

    The interleaving is one of many, and is arbitrary for whatever is smaller than the distance. To
    learn which feature corresponds to which, use `mapperdist.match`.

    Parameters
    ----------
    result : Distance or Interleaving
        What `distance` or `find_interleaving` returns.
    ax : Axes array or Figure, optional
        Two axes, or with `data` 2 by 2, of which the left column is for the data. An empty Figure
        is sized and filled. By default a pyplot figure is made.
    data : pair, optional
        What the two graphs were built from: points, masks, fields, meshes or the names of files.
    names : pair of str, optional
        What to call the two inputs, besides F and G.

    Returns
    -------
    ndarray of Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the graphs have several lenses, or were not built from these data.

    Examples
    --------
    >>> result = md.distance(md.examples.line(0, 12), md.examples.torus(8))
    >>> md.plot.interleaving(result, names=["line", "torus"])[0].get_title("left")
    'F: line'
    """
    style.check_type(result, Distance, Interleaving)
    witness = result.interleaving if isinstance(result, Distance) else result
    if witness is None:
        assert isinstance(result, Distance)
        return differences.difference(result, ax, data=data, names=names)

    f, g, n = _with_one_lens(witness.f), _with_one_lens(witness.g), witness.n
    feature = result.feature if isinstance(result, Distance) else None
    scenes, turns = scenes_of([f, g], data), witness.turns
    maps = [Map(f, g, n, witness.phi, turns[0]), Map(g, f, n, witness.psi, turns[1])]
    width = max(one.width for one in maps)
    if any(scenes):
        ratios = [4, np.clip(4.5 + width / 6, 5.5, 12)]
        axes = style.many_axes(ax, (sum(ratios), 9), (2, 2), width_ratios=ratios)
    elif width > 30:
        axes = style.many_axes(ax, (min(14, 6 + width / 6), 11), (2, 1)).ravel()
    else:
        axes = style.many_axes(ax, (max(9.5, 7 + width / 6), 5.4), (2,))

    for side, (one, (*beside, panel)) in enumerate(zip(maps, axes.reshape(2, -1), strict=True)):
        diameter = level_axes(panel, [f, g, maps[0].right.graph, maps[1].right.graph], one.width)
        one.draw(panel, diameter)
        marking.on_graph(panel, one.left, diameter, feature, side)
        for other in beside:
            colours = differences.by_component([f, g], result.pairing, side)
            marking.on_data(other, scenes, colours, feature, side)
        if beside or names is not None:
            captions.name_panel((*beside, panel)[0], side, names)
        symbol, ends = (r"\varphi", r"\psi")[side], ("FG"[side], _power("GF"[side], n))
        place = "center" if beside or names is None else "right"
        style.title(panel, rf"${symbol}\!: {ends[0]} \to {ends[1]}$", loc=place)
        middles = one.left.width / 2, one.width - one.right.width / 2
        panel.set_xticks(middles, [f"${end}$" for end in ends], color=style.INK, size=11)
        panel.tick_params(axis="x", length=0)
        if isinstance(result, Distance) and not result.exact:
            panel.set_xlabel(f"not exact: the distance is {differences.span(result)}")
    if any(scenes):
        side_by_side(axes[:, 0], scenes)
    if isinstance(result, Distance):
        style.headline(ax, axes, differences.verdict(result))
    captions.readings(ax, axes.flat[0], [f, g])
    return axes


def _with_one_lens(graph: AnyGraph) -> AnyGraph:
    return one_lens_drawing(drawable(graph)).graph


def _power(name: str, n: float) -> str:
    return f"{name}^{{{style.number(n, digits=4)}}}"
