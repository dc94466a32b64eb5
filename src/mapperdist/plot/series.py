"""Pictures of a collection that has an order and no classes, such as the steps of a simulation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mapperdist.compare.distance_matrix import DistanceMatrix, bands
from mapperdist.learn import embedding
from mapperdist.plot import style
from mapperdist.plot.names import shortened, verbatim
from mapperdist.support.errors import InputError

_MOST_JOINED = 500


def is_series(matrix: DistanceMatrix) -> bool:
    return matrix.names == matrix.column_names and len(matrix.names) > 1


def track(matrix: DistanceMatrix, ax: style.Target = None) -> Axes:
    """Draw the items in the plane, coloured in order, with each joined to the next."""
    if not is_series(matrix) or (matrix.upper != matrix.upper.T).any():
        raise InputError(
            "this picture needs the distances among two or more items, both ways alike"
        )
    points, count = embedding.embed(np.array(matrix)), len(matrix.names)
    ax = style.one_axes(ax, (6.4, 5))
    if count <= _MOST_JOINED:
        ax.add_collection(LineCollection([points], colors=style.PALE, linewidths=0.8, zorder=0))
    area, (x, y) = np.clip(6000 / count, 10, 50), points.T
    marks = ax.scatter(x, y, area, np.arange(count), cmap=style.RAMP, lw=0.4, ec="white")
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    style.frame(ax, "left", "bottom")
    style.title(ax, f"MDS, stress-1 {embedding.stress(matrix.upper, points):.3f}")
    ticks = np.unique(np.linspace(0, count - 1, 5).round().astype(int))
    names = [shortened(matrix.names[tick]) for tick in ticks]
    style.colour_bar(ax, marks, "").set_ticks(ticks.tolist(), labels=names, **verbatim(names))
    return ax


def lags(matrix: DistanceMatrix, ax: style.Target = None) -> Axes:
    """Draw the mean finite distance between items so many places apart. A period shows as dips."""
    count = len(matrix.names)
    totals, pairs = np.zeros((2, count))
    for start, band in bands(matrix._upper):
        for item, row in enumerate(band, start):
            finite = np.isfinite(row[item:])
            totals[: count - item] += np.where(finite, row[item:], 0)
            pairs[: count - item] += finite
    means = totals / np.where(pairs, pairs, np.nan)
    ax = style.one_axes(ax, (6.4, 5))
    ax.plot(np.arange(1, count), means[1:], ".-" if count < 200 else "-", color=style.BLUE)
    ax.set(xlabel="places apart", ylabel="mean distance", xlim=(0, count), ylim=(0, None))
    style.frame(ax, "left", "bottom")
    ax.xaxis.set_major_locator(style.whole_ticks())
    ax.grid(axis="y", color=style.PALE, linewidth=0.5, alpha=0.5)
    style.title(ax, "Distance against separation")
    return ax
