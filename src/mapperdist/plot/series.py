"""Pictures of a collection without classes, which may be a series: the steps of a simulation."""

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mapperdist.compare.distance_matrix import DistanceMatrix, bands
from mapperdist.learn import embedding
from mapperdist.plot import style
from mapperdist.plot.names import shortened, verbatim
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError

_MOST_JOINED = 500
_MOST_NAMED = 20
_MOST_TESTED = 200  # items, from the first
_SHUFFLES = 99
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")


def is_series(matrix: DistanceMatrix) -> bool:
    """Whether the items are numbered in even steps, and their distances depend on that order.

    Neither is enough alone: samples are often numbered, and a folder sorts its classes together.
    """
    is_square = matrix.names == matrix.column_names
    return is_square and _are_steps([*map(str, matrix.names)]) and _heeds_order(matrix)


def _are_steps(names: list[str]) -> bool:
    parts = [_NUMBER.split(name) for name in names]
    if len({tuple(one[::2]) for one in parts}) != 1 or len(names) < 3:
        return False
    steps = np.diff(np.array([one[1::2] for one in parts], float), axis=0).T
    moving = steps[steps.any(axis=1)]
    return len(moving) > 0 and np.allclose(moving, moving.mean(axis=1, keepdims=True), rtol=0.25)


def _heeds_order(matrix: DistanceMatrix) -> bool:
    """Whether separation explains more of the distances than it does in 95% of shuffles."""
    corner = np.array(matrix._upper[:_MOST_TESTED][:, :_MOST_TESTED], float)
    rows, columns = np.nonzero(np.triu(np.isfinite(corner), 1))
    distances = corner[rows, columns] / (corner[rows, columns].max(initial=0) or 1)

    def explained(places: Ints) -> float:
        apart = np.abs(places[rows] - places[columns])
        return (np.bincount(apart, distances) ** 2 / np.bincount(apart).clip(1)).sum()

    random, count = np.random.default_rng(0), len(corner)
    luck = np.quantile([explained(random.permutation(count)) for _ in range(_SHUFFLES)], 0.95)
    return bool(explained(np.arange(count)) > luck * (1 + 1e-9))


def is_symmetric(matrix: DistanceMatrix) -> bool:
    is_square = matrix.names == matrix.column_names and len(matrix.names) > 1
    return is_square and bool((matrix.upper == matrix.upper.T).all())


def in_the_plane(matrix: DistanceMatrix, ax: style.Target, series: bool) -> Axes:
    """Draw the items by MDS. The steps of a series are coloured in order, and joined."""
    if not is_symmetric(matrix):
        raise InputError(
            "this picture needs the distances among two or more items, both ways alike"
        )
    points, count = embedding.embed(np.array(matrix)), len(matrix.names)
    ax = style.one_axes(ax, (6.4, 5))
    area, (x, y) = np.clip(6000 / count, 10, 50), points.T
    if series:
        if count <= _MOST_JOINED:
            ax.add_collection(LineCollection([points], colors=style.PALE, linewidths=0.8, zorder=0))
        marks = ax.scatter(x, y, area, np.arange(count), cmap=style.RAMP, lw=0.4, ec="white")
        ticks = np.unique(np.linspace(0, count - 1, 5).round().astype(int))
        names = [shortened(matrix.names[tick]) for tick in ticks]
        style.colour_bar(ax, marks, "").set_ticks(ticks.tolist(), labels=names, **verbatim(names))
    else:
        ax.scatter(x, y, area, style.BLUE, lw=0.4, ec="white")
        names = [*map(shortened, matrix.names)] if count <= _MOST_NAMED else []
        look = {"textcoords": "offset points", "size": style.SMALL - 1, **verbatim(names)}
        for name, point in zip(names, points, strict=False):
            ax.annotate(name, point, (0, 5), ha="center", color=style.INK, **look)
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    style.frame(ax, "left", "bottom")
    style.title(ax, f"MDS, stress-1 {embedding.stress(matrix.upper, points):.3f}")
    return ax


def lags(matrix: DistanceMatrix, ax: style.Target = None) -> Axes:
    """Draw the mean finite distance between items so many steps apart. A period shows as dips."""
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
    ax.set(xlabel="steps apart", ylabel="mean distance", xlim=(0, count), ylim=(0, None))
    style.frame(ax, "left", "bottom")
    ax.xaxis.set_major_locator(style.whole_ticks())
    style.faint_grid(ax, axis="y")
    style.title(ax, "Distance against separation")
    return ax
