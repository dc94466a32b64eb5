"""Pictures of one graph."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from numpy.typing import ArrayLike, NDArray

from mapperdist.adapters import as_graph
from mapperdist.errors import InputError
from mapperdist.graph import MapperGraph
from mapperdist.normalise import Floats, Ints
from mapperdist.plot import style
from mapperdist.plot.drawing import draw, level_axes
from mapperdist.plot.layout import layout


def graph(graph: Any, ax: style.Target = None, *, values: ArrayLike | None = None) -> Axes:
    """Draw a graph by level. A vertex with more members is larger.

    Args:
        graph: A MapperGraph, or anything that `as_graph` takes without options.
        ax: The axes to draw on.
        values: A number for each data point. A vertex is coloured by the mean over its members,
            and otherwise by its level.
    """
    graph = as_graph(graph)
    shades = None if values is None else _checked_values(graph, values)
    x = layout(graph, None if shades is None else _like(graph, shades)).x
    ax = style.one_axes(ax, (np.clip(3 + x.max(initial=0) / 4, 4, 12), _height(graph)))
    _draw_graph(ax, graph, x, shades)
    return ax


def graph_with_data(
    graph: Any, data: ArrayLike, ax: style.Targets = None, *, values: ArrayLike | None = None
) -> NDArray[Any]:
    """Draw the points or the mask that a graph was built from, and the graph, on two axes.

    Both are coloured by level, or by `values`. Points in no vertex are grey. Points are shown by
    their first and last coordinates, and a voxel mask from the front.
    """
    graph, data = as_graph(graph), np.asarray(data)
    is_mask = data.dtype == bool and data.ndim in (2, 3)
    points: Any = np.argwhere(data)[:, [-1, 0]] if is_mask else _checked_points(data)
    _check_members(graph, len(points), "points")
    shades = None if values is None else _checked_values(graph, values)
    if shades is not None and len(shades) != len(points):
        raise InputError(f"there are {len(shades):,} values for {len(points):,} points")

    x = layout(graph, _like(graph, points[:, 0])).x
    width = np.clip(2.6 + x.max(initial=0) / 4, 3.6, 10)
    axes = style.many_axes(ax, (4.4 + width, _height(graph)), (2,), width_ratios=[4.4, width])
    scale = _draw_graph(axes[1], graph, x, shades)

    colours: Any = style.GREY
    if shades is not None or graph.members is not None:
        colours = scale.to_rgba(_point_levels(graph, len(points)) if shades is None else shades)
    if is_mask:
        _draw_mask(axes[0], data.shape, points, colours)
    else:
        area = np.clip(9000 / max(1, len(points)), 1, 16)
        axes[0].scatter(*points.T, area, facecolors=colours, lw=0, rasterized=len(points) > 2000)
        axes[0].set_aspect("equal" if _is_squarish(points) else "auto", adjustable="datalim")
        axes[0].locator_params(nbins=5)
        style.frame(axes[0], "left", "bottom")
    return axes


def _draw_graph(ax: Axes, graph: MapperGraph, x: Floats, values: Floats | None) -> ScalarMappable:
    diameter = level_axes(ax, [graph], x.max(initial=0))
    shades = graph.levels.astype(float) if values is None else _member_means(graph, values)
    known = shades if values is None else values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    spare = float(low == high)  # a colour bar would widen an empty range, and then mislead
    scale = ScalarMappable(Normalize(low - spare, high + spare), style.RAMP)
    if not graph.n_vertices:
        style.notice(ax, "empty graph")
        ax.set(yticks=[], ylabel="")
        return scale

    areas: Floats | float = 1.0
    if graph.members:
        sizes = np.array([len(members) for members in graph.members])
        areas = 0.3 + 1.2 * sizes / max(1, sizes.max())
    edge_shades = _filled(graph, shades)[graph.edges].mean(axis=1)
    draw(ax, graph, x, diameter, scale.to_rgba(shades), scale.to_rgba(edge_shades), areas)
    if values is not None:
        style.colour_bar(ax, scale, "mean over members")
    elif (graph.step, graph.origin) != (1, 0):
        step, origin = graph.step, graph.origin
        both_ways: Any = lambda level: origin + step * level, lambda value: (value - origin) / step
        lens = ax.secondary_yaxis("right", functions=both_ways)
        lens.set_ylabel("lens", color=style.GREY, fontsize=style.SMALL)
        lens.spines["right"].set_color(style.PALE)
        lens.tick_params(color=style.PALE, labelcolor=style.GREY, labelsize=style.SMALL)
    return scale


def _draw_mask(ax: Axes, shape: tuple[int, ...], pixels: Ints, colours: Any) -> None:
    image = np.zeros((shape[0], shape[-1], 4), np.uint8)
    image[pixels[:, 1], pixels[:, 0]] = 255 * to_rgba_array(colours)
    ax.imshow(image, extent=(-0.5, shape[-1] - 0.5, -0.5, shape[0] - 0.5))
    style.frame(ax, "left", "bottom")


def _height(graph: MapperGraph) -> float:
    return np.clip(np.ptp(graph.levels) / 6, 4.2, 7) if graph.n_vertices else 4.2


def _is_squarish(points: Floats) -> bool:
    """Whether equal scales on both axes leave the cloud visible."""
    spans = np.ptp(points, axis=0) if len(points) else np.ones(2)
    return bool(spans.max() <= 20 * spans.min())


def _memberships(graph: MapperGraph) -> tuple[Ints, Ints]:
    """The pairs (vertex, point), as two arrays."""
    members = graph.members or ()
    vertices = np.repeat(np.arange(len(members)), [len(points) for points in members])
    return vertices, np.concatenate([np.empty(0, np.int64), *members])


def _means(groups: Ints, values: Floats, count: int) -> Floats:
    """The mean of each group's finite values; NaN if it has none."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(groups[known], values[known], count) / np.bincount(
            groups[known], minlength=count
        )


def _member_means(graph: MapperGraph, values: Floats) -> Floats:
    vertices, points = _memberships(graph)
    return _means(vertices, values[points], graph.n_vertices)


def _like(graph: MapperGraph, values: Floats) -> Floats | None:
    """An order for the layout to start from, with lower values on the left."""
    return np.nan_to_num(_filled(graph, _member_means(graph, values))) if graph.members else None


def _point_levels(graph: MapperGraph, count: int) -> Floats:
    vertices, points = _memberships(graph)
    return _means(points, graph.levels[vertices].astype(float), count)


def _filled(graph: MapperGraph, values: Floats) -> Floats:
    """Give a vertex with no value, such as one made by subdivision, its neighbours' mean."""
    here, there = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    for _ in range(50):
        if np.isfinite(values).all():
            break
        values = np.where(np.isnan(values), _means(here, values[there], len(values)), values)
    return values


def _checked_points(data: NDArray[Any]) -> Floats:
    if data.dtype.kind not in "iuf" or data.ndim not in (1, 2) or data.shape[1:] == (0,):
        raise InputError("data must be a row of numbers for each point, or a boolean mask")
    if data.ndim == 1 or data.shape[1] == 1:
        return np.column_stack([np.zeros(len(data)), data])
    return data[:, [0, -1]].astype(float)


def _checked_values(graph: MapperGraph, values: ArrayLike) -> Floats:
    if graph.members is None:
        raise InputError("the graph does not record its members, so values cannot colour it")
    numbers = np.asarray(values)
    if numbers.dtype.kind not in "biuf" or numbers.shape[1:] not in ((), (1,)) or not numbers.ndim:
        raise InputError("values must be one number for each data point")
    _check_members(graph, len(numbers), "values")
    return numbers.astype(float).ravel()


def _check_members(graph: MapperGraph, count: int, what: str) -> None:
    points = _memberships(graph)[1]
    if len(outside := points[(points < 0) | (points >= count)]):
        raise InputError(f"the graph holds point {outside.max()}, but there are {count:,} {what}")
