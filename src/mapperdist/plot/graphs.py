"""Pictures of one graph."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mapperdist.builders.sources import GraphLike
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.plot import captions, members, style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.scenes import Data, Scene, scene_of
from mapperdist.plot.sketch import Sketch, drawable, drawing_of, sketch
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

_MOST_NUMBERED = 7
_WIDE = 2.2  # data wider than this many times their height go above their graph


def graph(
    graph: GraphLike | MapperComplex, ax: style.Target = None, *, values: ArrayLike | None = None
) -> Axes:
    """Draw a graph, with its levels or values running upwards.

    A mapper graph's parallel edges bow apart, a vertex with more members is larger, and the lens's
    units are on the right. A Reeb graph or a merge tree has a vertical line for each branch, bolder
    if it is taller; a sideways stretch is only a link to a fork, and a tree's root is dotted. A
    complex lies on its grid, which for three lenses is seen aslant. The layout is the same on every
    run. The graph's reading is given at the foot, unless `ax` is an Axes.

    Parameters
    ----------
    graph : MapperGraph, ReebGraph or MapperComplex
        The graph, or anything that `as_graph` takes without options.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.
    values : array_like, optional
        A number for each data point. A vertex is coloured by the mean over its members, and
        otherwise by its height.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If this is no graph, or the values do not fit its members.

    Examples
    --------
    >>> ax = md.plot.graph(md.examples.torus(8))
    >>> ax.get_ylabel()
    'level'
    >>> ax.figure.savefig("torus.png")
    """
    shape = drawable(graph)
    shades = None if values is None else members.checked_values(shape, values)
    drawn = sketch(shape, None if shades is None else members.like(shape, shades))
    panel = style.one_axes(ax, _size(drawn))
    _draw_graph(panel, drawn, shades)
    captions.readings(ax, panel, [shape])
    return panel


def graph_with_data(
    graph: GraphLike | MapperComplex,
    data: Data,
    ax: style.Targets = None,
    *,
    values: ArrayLike | None = None,
) -> style.Panels:
    """Draw a graph beside the data that it was built from, in like colours.

    Points with more than three coordinates are seen along their principal axes, and are
    standardised if the graph's were. A mesh is seen from its broadest side, and upright if the lens
    is a coordinate. A volume is seen along its shortest axis. On a field, mesh or neuron, the tips
    of the tallest branches have the same numbers in both panels. What is in no vertex is grey.

    Parameters
    ----------
    graph : MapperGraph, ReebGraph or MapperComplex
        The graph, or anything that `as_graph` takes without options.
    data : array_like, mesh, (points, simplices) or path
        Points, a boolean mask, a field's array, a PyVista, VTK, trimesh or meshio mesh, or the name
        of a file that holds any of them or a neuron.
    ax : two Axes, or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.
    values : array_like, optional
        A number for each point, to colour by. For a mesh it is the field, which by default is
        whichever of its arrays or named lenses gives the graph's values.

    Returns
    -------
    ndarray of Axes
        Those of the data, and those of the graph.

    Raises
    ------
    InputError
        If the graph was not built from these data.

    Examples
    --------
    >>> signal = np.array([3.0, 0, 2, 1, 4])
    >>> data_axes, tree_axes = md.plot.graph_with_data(md.merge_tree(signal), signal)
    >>> tree_axes.get_ylabel()
    'value'
    """
    shape = drawable(graph)
    scene = scene_of(shape, data, values)
    shades = None
    if values is not None and scene.places is None:
        shades = members.checked_values(shape, values)
        if len(shades) != len(scene.points):
            raise InputError(f"there are {len(shades):,} values for {len(scene.points):,} points")

    drawn = sketch(shape, scene.across)
    width, height = np.minimum(_size(drawn), (8.4, 7)) - (0.4, 0)
    if scene.places is not None and scene.aspect > _WIDE:
        ratios = [9 / scene.aspect, height]
        axes = style.many_axes(ax, (10, sum(ratios) + 0.4), (2, 1), height_ratios=ratios).ravel()
    else:
        ratios = [4.4 * np.clip(scene.aspect, 1, 1.4), width]
        axes = style.many_axes(ax, (sum(ratios), height), (2,), width_ratios=ratios)
    colours_of = _draw_graph(axes[1], drawn, shades)
    known = scene.heights if shades is None else shades
    scene.draw(axes[0], style.GREY if known is None or not shape.n_vertices else colours_of(known))
    if scene.places is not None and known is not None and shape.n_vertices:
        scene.colour_bar(axes[0], style.ramp(shape.heights.min(), shape.heights.max()))
    _number_tips(axes, scene, drawn)
    captions.readings(ax, axes[0], [shape])
    return axes


def _draw_graph(ax: Axes, drawn: Sketch, values: Floats | None) -> Callable[[Floats], Floats]:
    """Return the way from a height, or from one of the values, to its colour."""
    graph, drawing = drawn.graph, drawing_of(drawn.graph)
    diameter = level_axes(ax, [graph], drawn.width)
    known = graph.heights if values is None else values[np.isfinite(values)]
    low, high = (known.min(axis=0), known.max(axis=0)) if len(known) else (0, 1)
    scale = style.ramp(np.min(low), np.max(high))
    colours_of: Callable[[Floats], Floats] = scale.to_rgba
    if values is not None:
        means = members.at_vertices(graph, values)
        along = members.filled(graph, means)[graph.edges[drawn.edges]].mean(axis=1)
        shades = np.concatenate([means, along])
    else:
        shades = drawn.heights
        if len(known):
            colours_of = drawing.colouring(low, high)

    areas: Floats | float = 1.0
    if graph.members:
        sizes = np.array([len(points) for points in graph.members])
        areas = 0.3 + 1.2 * sizes / max(1, sizes.max())
    draw(ax, drawn, diameter, colours_of(shades), areas)
    if not graph.n_vertices:
        ax.set(yticks=[], ylabel="")
    elif values is not None:
        style.colour_bar(ax, scale, "mean over members")
    else:
        drawing.add_units(ax)
    return colours_of


def _number_tips(axes: style.Panels, scene: Scene, drawn: Sketch) -> None:
    """Give the tallest branches the same number in both panels, unless it would hide another."""
    if scene.places is None:
        return
    both = scene.places, drawn.points
    inches = [
        places * np.array(style.extent(ax)) / 72 / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
        for ax, places in zip(axes, both, strict=True)
    ]
    chosen: list[int] = []
    for tip in drawn.tips[: 3 * _MOST_NUMBERED].tolist():
        if all((np.hypot(*(at[chosen] - at[tip]).T) > 0.18).all() for at in inches):
            chosen.append(tip)
    for number, tip in enumerate(chosen[:_MOST_NUMBERED], 1):
        for ax, places in zip(axes, both, strict=True):
            style.badge(ax, places[tip], str(number))


def _size(drawn: Sketch) -> tuple[float, float]:
    return drawing_of(drawn.graph).size(np.clip(3 + drawn.width / 4, 4, 12))
