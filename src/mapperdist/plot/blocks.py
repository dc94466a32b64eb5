"""Pictures of the paper's block matrices."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.paper import (
    Assignment,
    BlockMatrix,
    boundary_matrix,
    distance_matrix,
    inclusion_matrix,
)
from mapperdist.paper.matrices import Cells
from mapperdist.plot import style
from mapperdist.support.arrays import Floats

_BLOCK = "#e1e6eb"
_SIGNED = LinearSegmentedColormap.from_list("signed", [style.ORANGE, _BLOCK, style.BLUE])
_MOST_PIXELS = 300
_MOST_RULED = 50
_MOST_NUMBERED = 24


def block_matrix(matrix: BlockMatrix, ax: style.Target = None) -> Axes:
    """Draw one of the paper's block matrices, with its rows and columns marked by level.

    Outside the blocks it is white. In them, 0 is grey, a positive entry blue, a negative one
    orange and an infinite one black. Where entries share a pixel, the largest shows.

    Parameters
    ----------
    matrix : paper.BlockMatrix
        A boundary, inclusion, distance or assignment matrix, or a product of them.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If `matrix` is no BlockMatrix.

    Examples
    --------
    >>> matrix = md.paper.distance_matrix(md.examples.torus(4), "vertices")
    >>> md.plot.block_matrix(matrix).figure.savefig("blocks.png")
    """
    style.check_type(matrix, BlockMatrix)
    ax, (height, width) = style.one_axes(ax, (5.6, 5.2)), matrix.array.shape
    ax.set(xlabel=_label(matrix.columns.label), ylabel=_label(matrix.rows.label))
    style.frame(ax, "left", "bottom", "right", "top")
    if not height * width:
        ax.set(xticks=[], yticks=[])
        style.notice(ax, f"empty: {height} by {width}")
        return ax

    corners = [
        np.array([(x.start, y.start), (x.stop, y.start), (x.stop, y.stop), (x.start, y.stop)]) - 0.5
        for y, x in matrix.blocks.values()
    ]
    blocks = PolyCollection(corners, facecolors=_BLOCK, linewidths=0, zorder=0)
    ax.add_collection(blocks)
    pixels, values = _pixels(matrix), matrix.array.data
    top = np.abs(values[np.isfinite(values)]).max(initial=1)
    image = ax.imshow(
        np.ma.masked_equal(pixels.clip(-2 * top, 2 * top), 0),
        cmap=_SIGNED.with_extremes(over=style.INK, under=style.INK),
        vmin=-top,
        vmax=top,
        extent=(-0.5, width - 0.5, height - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    for axis, side in (ax.xaxis, matrix.columns), (ax.yaxis, matrix.rows):
        levels, first, counts = np.unique(side.levels, return_index=True, return_counts=True)
        middles = first + (counts - 1) / 2
        shown = style.spaced_out(middles, len(side.levels) / (4 + 8 / len(str(levels[-1]))))
        axis.set_ticks(middles[shown], list(map(str, levels[shown])))
    if max(height, width) <= _MOST_RULED:
        ax.hlines(np.arange(0.5, height - 1), -0.5, width - 0.5, colors="white", linewidth=0.6)
        ax.vlines(np.arange(0.5, width - 1), -0.5, height - 0.5, colors="white", linewidth=0.6)
    if (values != 1).any() and max(height, width) <= _MOST_NUMBERED:
        for row, column in np.argwhere(pixels):
            value = pixels[row, column]
            dark = value > 0.6 * top or np.isinf(value)
            style.cell_text(ax, row, column, style.number(value), on_dark=dark)
    elif (values != 1).any():
        bar = style.colour_bar(ax, image, "black is infinite" * bool(np.isinf(values).any()))
        bar.set_ticks(style.whole_ticks())
        bar.ax.set_ylim(-top if values.min() < 0 else 0, top)
    return ax


def graph_matrices(graph: MapperGraph, n: int, ax: style.Targets = None) -> style.Panels:
    """Draw a graph's boundary matrices, its inclusion in F^n and its thickening distances."""
    matrices = {}
    for cells, end in zip(get_args(Cells), ("up", "down"), strict=True):
        matrices[rf"boundary $B^\{end}arrow$"] = boundary_matrix(graph, end)  # type: ignore[arg-type]
        matrices[f"inclusion $I$ of {cells}"] = inclusion_matrix(graph, n, cells)
        matrices[f"distance $D$ of {cells}"] = distance_matrix(graph, cells)
    return _in_two_rows(matrices, ax)


def assignment_matrices(assignment: Assignment, ax: style.Targets = None) -> style.Panels:
    """Draw the four maps of an assignment, on vertices and on edges."""
    symbols: dict[Any, str] = {"phi": r"\varphi", "psi": r"\psi"}
    symbols |= {f"{name}_n": f"{symbol}^n" for name, symbol in symbols.items()}
    matrices = {
        f"${symbol}$ on {cells}, n = {assignment.n}": assignment.matrix(name, cells)
        for cells in get_args(Cells)
        for name, symbol in symbols.items()
    }
    return _in_two_rows(matrices, ax)


def _in_two_rows(matrices: Mapping[str, BlockMatrix], ax: style.Targets) -> style.Panels:
    columns = len(matrices) // 2
    axes = style.many_axes(ax, (3.6 * columns, 7), (2, columns))
    for (title, matrix), panel in zip(matrices.items(), axes.flat, strict=True):
        style.title(block_matrix(matrix, panel), title)
    return axes


def _pixels(matrix: BlockMatrix) -> Floats:
    """The dense matrix, or a smaller one that keeps each patch's entry furthest from 0."""
    entries, shape = matrix.array.tocoo(), matrix.array.shape
    pixels = np.zeros(np.minimum(shape, _MOST_PIXELS))
    order = np.argsort(np.abs(entries.data))
    places = np.column_stack([entries.row, entries.col]).astype(np.int64) * pixels.shape // shape
    pixels[tuple(places[order].T)] = entries.data[order]
    return pixels


def _label(label: str) -> str:
    """A label such as "vertices of F^2n", in mathematical type."""
    cells, _, graph = label.partition(" of ")
    base, _, power = graph.partition("^")
    return f"{cells}{f' of ${base}^{{{power}}}$' if graph else ''}, by level"
