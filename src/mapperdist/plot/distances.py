"""The heat map of a distance matrix."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from mapperdist.compare.distance_matrix import DistanceMatrix, RowSource, bands
from mapperdist.learn.evaluation import Evaluation
from mapperdist.learn.labelled import by_class_and_name
from mapperdist.plot import style
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

_MOST_ROWS = 2000  # a picture has no more pixels, so a larger matrix is sampled
_MOST_NUMBERED = 16


class _Side(NamedTuple):
    """The rows or the columns: which are shown in what order, and names at some places."""

    order: Ints
    places: Ints | Floats
    names: list[Hashable]


def heat_map(distances: Evaluation | DistanceMatrix | ArrayLike, ax: style.Target = None) -> Axes:
    """Draw a distance matrix as colours.

    An infinite distance is grey. A dot or a "≤" marks an upper bound that is not exact. Of more
    than 2,000 rows or columns, an even sample is shown.

    Parameters
    ----------
    distances : Evaluation, DistanceMatrix or array_like
        The distances. The items of an Evaluation are grouped by class.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If this is no matrix of numbers, or one of them is negative or NaN.

    Examples
    --------
    >>> matrix = md.pairwise_distances([md.examples.line(0, top) for top in (2, 3, 9)])
    >>> md.plot.heat_map(matrix).get_title()
    'Distances'
    """
    matrix: RowSource
    measure = "distance"
    inexact, borders = np.empty((2, 0), int), np.empty(0)
    if isinstance(distances, Evaluation):
        matrix, (rows, borders) = distances.distances, _by_class(distances)
        columns, measure = rows, distances.measure
        inexact = np.argwhere(~distances.exact[np.ix_(rows.order, rows.order)]).T
    elif isinstance(distances, DistanceMatrix):
        matrix, measure = distances._upper, distances.measure
        rows, columns = _in_order(distances.names), _in_order(distances.column_names)
        inexact = np.stack([distances._inexact["row"], distances._inexact["column"]])
    else:
        matrix = _checked(distances)
        rows, columns = (_in_order(range(count)) for count in matrix.shape)

    height, width = matrix.shape
    ax = style.matrix_axes(ax, rows.names, columns.names)
    if not height * width:
        style.frame(ax)
        style.notice(ax, "no distances")
        return ax
    shown = _sampled(matrix, rows.order, columns.order)
    finite = np.ma.masked_invalid(shown)
    top = shown.max(where=np.isfinite(shown), initial=0) or 1
    image = ax.imshow(
        finite,
        cmap=colormaps["viridis"].with_extremes(bad=style.PALE),
        vmin=0,
        vmax=top,
        extent=(-0.5, width - 0.5, height - 0.5, -0.5),
        aspect="equal" if height == width else "auto",
        interpolation="nearest" if max(height, width) < 400 else "antialiased",
    )
    style.frame(ax, "left", "bottom", "right", "top")
    style.name_ticks(ax.yaxis, rows.places, rows.names)
    style.name_ticks(ax.xaxis, columns.places, columns.names)
    if len(borders) < 30:
        ax.hlines(borders, -0.5, width - 0.5, colors="white", linewidth=0.8)
        ax.vlines(borders, -0.5, height - 0.5, colors="white", linewidth=0.8)
    whole = bool((finite.filled(0) % 1 == 0).all())
    style.colour_bar(ax, image, measure, ticks=style.whole_ticks() if whole else None)

    entries: list[tuple[Any, str]] = []
    if np.isinf(shown).any():
        entries.append((Patch(color=style.PALE), "infinite" + " upper bound" * bool(inexact.size)))
    if max(height, width) <= _MOST_NUMBERED:
        bounds = set(map(tuple, inexact.T.tolist()))
        for (row, column), value in np.ndenumerate(shown):
            text = "≤" * ((row, column) in bounds) + style.number(value)
            style.cell_text(ax, row, column, text, on_dark=bool(value < 0.6 * top))
    elif inexact.size:
        dot: dict[str, Any] = {"marker": "o", "linestyle": "", "mfc": "white", "mec": style.RED}
        size = np.clip(0.5 * style.extent(ax)[1] / max(height, width), 2, 5)
        ax.plot(*inexact[::-1], markersize=size, rasterized=True, **dot)
        entries.append((Line2D([], [], **dot), "upper bound, not exact"))
    if entries:
        style.legend(ax, entries, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)
    style.title(ax, "Distances", loc="left" if entries else "center")
    return ax


def _by_class(evaluation: Evaluation) -> tuple[_Side, Floats]:
    """Each class named at its middle, and the borders between the classes."""
    sizes = evaluation.confusion.sum(axis=1).round()
    ends = sizes.cumsum() - 0.5
    order = by_class_and_name(evaluation.labels, evaluation.names)
    return _Side(order, ends - sizes / 2, [*evaluation.classes]), ends[:-1]


def _in_order(names: Sequence[Hashable]) -> _Side:
    return _Side(np.arange(len(names)), np.arange(len(names)), list(names))


def _sampled(matrix: RowSource, rows: Ints, columns: Ints) -> Floats:
    """Some evenly spaced rows and columns, read a band at a time: the matrix may be on disk."""
    rows, columns = (order[:: math.ceil(len(order) / _MOST_ROWS)] for order in (rows, columns))
    shown = np.empty((len(rows), len(columns)))
    for start, band in bands(matrix):
        here = (start <= rows) & (rows < start + len(band))
        shown[here] = band[np.ix_(rows[here] - start, columns)]
    return shown


def _checked(distances: ArrayLike) -> Floats:
    try:
        matrix = np.asarray(distances, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the distances must be a matrix of numbers") from None
    if matrix.ndim != 2 or not (matrix >= 0).all():
        raise InputError("the distances must be a matrix of numbers, none negative or NaN")
    return matrix
