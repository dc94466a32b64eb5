"""The grid of boxes on which a complex lies: flat for two lenses, and seen aslant for three."""

from itertools import combinations, permutations, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba, to_rgba_array
from numpy.typing import NDArray

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.plot import style
from mapperdist.plot.layout import smooth_guesses
from mapperdist.support.arrays import Floats, Ints

_ASLANT = np.array([(0.96, -0.14), (0.47, 0.31), (0, 1)])  # where a step along each axis leads
_APART = np.array([0.85, -0.65])  # the way in which the vertices of one box are spread
_CORNERS = to_rgba_array(["#332288", "#cc4f8a", "#1fa187", "#f0b323"]).reshape(2, 2, 4)


def projected(levels: NDArray[np.number]) -> Floats:
    return levels @ _ASLANT if levels.shape[-1] == 3 else levels.astype(float)


def places(complex: MapperComplex) -> Floats:
    """Vertices that share a box are spread out, in an order that keeps a sheet to one side."""
    box = np.unique(complex.levels, axis=0, return_inverse=True)[1].ravel()
    component, counts = complex.components(), np.bincount(box)
    rivals = np.unique(box * len(box) + component, return_inverse=True)[1]
    depth = smooth_guesses(rivals, complex.edges, 1)[0]
    rank = np.lexsort((depth, component, box)).argsort() - (counts.cumsum() - counts)[box]
    shift = (rank - (counts[box] - 1) / 2) * np.minimum(0.3, 0.8 / counts[box])
    return projected(complex.levels) + shift[:, None] * _APART


def colours(levels: Floats, low: Ints, high: Ints) -> Floats:
    """A blend of four colours over the first two axes, which pales along a third."""
    x, y, *z = ((levels - low) / np.maximum(1, high - low)).T[..., None]
    below, above = ((1 - x) * left + x * right for left, right in _CORNERS)
    mixed = 1 - (1 - (1 - y) * below - y * above) * (1 - 0.45 * z[0] if z else 1)
    return np.where(np.isnan(mixed), to_rgba(style.PALE), mixed.clip(0, 1))


def grid_axes(ax: Axes, levels: Ints) -> float:
    """Set up axes for vertices at these levels. Return a vertex's diameter."""
    if not len(levels):
        levels = np.zeros((1, levels.shape[1]), np.int64)
    low, high = levels.min(axis=0) - 0.5, levels.max(axis=0) + 0.5
    corners = projected(_corners(low, high))
    spare = 0.09 * np.ptp(corners) * (len(low) == 3)
    (left, bottom), (right, top) = corners.min(axis=0) - spare, corners.max(axis=0) + spare
    ax.set(xlim=(left, right), ylim=(bottom, top))
    if len(low) == 3:
        style.frame(ax)
        _walls(ax, low, high)
    else:
        style.frame(ax, "left", "bottom", "right", "top")
        ax.set(xlabel="level of lens 0", ylabel="level of lens 1")
        for axis, start, stop in zip((ax.xaxis, ax.yaxis), low, high, strict=True):
            axis.set_major_locator(style.whole_ticks())
            axis.set_ticks(_borders(start, stop), minor=True)
        ax.tick_params(which="minor", length=0)
        style.faint_grid(ax, which="minor")
        ax.set_axisbelow(True)
    if max(right - left, top - bottom) <= 4 * min(right - left, top - bottom):
        ax.set_aspect("equal")
    across, up = style.extent(ax)
    return min(9, 0.33 * across / (right - left), 0.33 * up / (top - bottom))


def box_outline(low: Floats, high: Floats) -> list[Floats]:
    """The edges of the box that holds the levels from `low` to `high`."""
    corners = _corners(low - 0.5, high + 0.5)
    pairs = combinations(corners, 2)
    return [projected(np.array(ends)) for ends in pairs if np.count_nonzero(ends[0] - ends[1]) == 1]


def _corners(low: Floats, high: Floats) -> Floats:
    return np.array(list(product(*zip(low, high, strict=True))))


def _borders(low: float, high: float) -> Floats:
    """The lines between boxes, or some of them."""
    return np.append(np.arange(low, high, np.ceil((high - low) / 50)), high)


def _walls(ax: Axes, low: Floats, high: Floats) -> None:
    """The floor and the two far walls, with each lens's levels along a near edge."""
    far, lines = np.array([low[0], high[1], low[2]]), []
    for along, across in permutations(range(3), 2):
        for border in _borders(low[across], high[across]):
            lines.append(ends := np.tile(far, (2, 1)))
            ends[:, along], ends[:, across] = (low[along], high[along]), border
    look = {"colors": style.PALE, "linewidths": 0.5, "alpha": 0.7, "zorder": 0}
    ax.add_collection(LineCollection(list(projected(np.array(lines))), **look), autolim=False)  # type: ignore[arg-type]

    for lens, outward in enumerate([(-3, -9), (10, -5), (-10, 0)]):
        edge = np.array([high[0] if lens == 1 else low[0], low[1], low[2]])
        middle = (low[lens] + high[lens]) / 2
        labels = [(low[lens] + 0.5, 1), (high[lens] - 0.5, 1), (middle, 2.2)]
        for edge[lens], far_out in labels:
            text = f"{edge[lens]:.0f}" if far_out == 1 else f"lens {lens}"
            ax.annotate(
                text,
                tuple(projected(edge)),
                tuple(far_out * np.array(outward)),
                textcoords="offset points",
                ha="center",
                va="center",
                color=style.GREY,
                size=style.SMALL,
            )
