"""Pictures of how well a collection is classified."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from mapperdist.compare.distance_matrix import DistanceMatrix
from mapperdist.learn.evaluation import Evaluation
from mapperdist.plot import style
from mapperdist.plot.names import shortened
from mapperdist.plot.series import in_the_plane, is_series

_MARKERS = "os^DvPX<>"  # with the 8 colours, 72 pairs
_MOST_NUMBERED = 20


def mds(
    evaluation: Evaluation | DistanceMatrix, ax: style.Target = None, *, series: bool | None = None
) -> Axes:
    """Draw the items of a collection in the plane, placed to match their distances.

    The places are found by metric multidimensional scaling (MDS). The title gives the stress, which
    is 0 for a perfect fit. Colour and shape tell up to 72 classes apart, and items of a class that
    coincide make one larger mark.

    Parameters
    ----------
    evaluation : Evaluation or DistanceMatrix
        The items with their classes, or the distances of items that have none.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.
    series : bool, optional
        Whether the items of a DistanceMatrix are the steps of a series. Steps are coloured in order
        and joined, so that a period shows as a loop. By default they are taken for steps if their
        names are evenly numbered and their distances depend on that order.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the matrix is not that of two or more items with each other, alike both ways.

    Examples
    --------
    >>> places = np.r_[0:20, 30:50]
    >>> found = md.learn.evaluate(abs(places[:, None] - places), 20 * ["low"] + 20 * ["high"])
    >>> md.plot.mds(found).get_title()
    'MDS, stress-1 0.000'
    """
    style.check_type(evaluation, Evaluation, DistanceMatrix)
    if isinstance(evaluation, DistanceMatrix):
        return in_the_plane(evaluation, ax, is_series(evaluation) if series is None else series)
    classes, labels, points = evaluation.classes, np.array(evaluation.labels), evaluation.embedding
    keyed = len(classes) <= len(_MARKERS) * len(style.PALETTE)
    columns = math.ceil(len(classes) / 36) if keyed else 0
    ax = style.one_axes(ax, (5.6 + 1.2 * columns, 5) if columns == 1 else (10.5, 7.5))
    area, grain = np.clip(16_000 / len(points), 14, 50), np.ptp(points) / 500 or 1
    entries = []
    for code, name in enumerate(classes):
        colour, marker = style.PALETTE[code % len(style.PALETTE)], _MARKERS[code % len(_MARKERS)]
        own = points[labels == name]
        _, first, counts = np.unique(
            (own / grain).round(), axis=0, return_index=True, return_counts=True
        )
        x, y = own[first].T
        marks = ax.scatter(x, y, area * counts**0.7, marker=marker, label=name)
        marks.set(facecolor=(colour, 0.6), edgecolor=colour, linewidth=0.7)
        key = Line2D([], [], color=colour, marker=marker, linestyle="", markersize=6)
        entries.append((key, shortened(name)))
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    style.frame(ax, "left", "bottom")
    by = "" if evaluation.measure == "distance" else f" of the {evaluation.measure}"
    style.title(ax, f"MDS{by}, stress-1 {evaluation.stress:.3f}", parse_math=False)
    if keyed:
        tight = {"fontsize": 8, "labelspacing": 0.35} if len(classes) > 18 else {}
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "ncols": columns}
        style.legend(ax, entries, handletextpad=0.2, columnspacing=0.6, **place, **tight)
    return ax


def accuracy(evaluation: Evaluation, ax: style.Target = None) -> Axes:
    """Draw the accuracy of a vote of k neighbours against k, beside that of chance.

    Parameters
    ----------
    evaluation : Evaluation
        What `learn.evaluate` returns.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If `evaluation` is no Evaluation.

    Examples
    --------
    >>> places = np.r_[0:20, 30:50]
    >>> found = md.learn.evaluate(abs(places[:, None] - places), 20 * ["low"] + 20 * ["high"])
    >>> md.plot.accuracy(found).get_xlabel()
    'k'
    """
    style.check_type(evaluation, Evaluation)
    ax, ks = style.one_axes(ax, (6.8, 5)), evaluation.ks
    (left_out,) = ax.plot(ks, evaluation.leave_one_out, "o-", color=style.BLUE, markersize=4)
    (folded,) = ax.plot(ks, evaluation.five_fold, "s--", color=style.ORANGE, markersize=3)
    nested = ax.axhline(evaluation.nested, color=style.GREY, linestyle=":", linewidth=1.2, zorder=1)
    (chance,) = ax.plot(ks, evaluation.chance["leave_one_out"], color=style.RED, linewidth=1)
    ax.set(xlabel="k", ylabel="accuracy, averaged over ties")
    ax.set(xlim=(0.4, len(ks) + 0.6), ylim=(-0.02, 1.03))
    style.frame(ax, "left", "bottom")
    ax.xaxis.set_major_locator(style.whole_ticks())
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.faint_grid(ax, axis="y")
    best = f"best {evaluation.leave_one_out.max():.1%} at k = {evaluation.best_k}"
    entries = [
        (left_out, f"leave-one-out: {best}"),
        (folded, "5-fold"),
        (nested, f"nested choice of k: {evaluation.nested:.1%}"),
        (chance, "leave-one-out, by chance"),
    ]
    style.legend(ax, entries, loc="best")
    style.title(ax, "Accuracy of k nearest neighbours")
    return ax


def confusion(evaluation: Evaluation, ax: style.Target = None) -> Axes:
    """Draw how often the nearest neighbour of an item of each class is in each class.

    A tie is shared out, so a count can be a fraction.

    Parameters
    ----------
    evaluation : Evaluation
        What `learn.evaluate` returns.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If `evaluation` is no Evaluation.

    Examples
    --------
    >>> places = np.r_[0:20, 30:50]
    >>> found = md.learn.evaluate(abs(places[:, None] - places), 20 * ["low"] + 20 * ["high"])
    >>> md.plot.confusion(found).get_title()
    'Confusion matrix, accuracy 100.00% (by chance 49%)'
    """
    style.check_type(evaluation, Evaluation)
    counts, classes = evaluation.confusion, evaluation.classes
    ax = style.matrix_axes(ax, classes, classes)
    shares = counts / counts.sum(axis=1, keepdims=True)
    image = ax.imshow(shares, cmap=style.BLUES, vmin=0, vmax=1, interpolation="nearest")
    ax.set(xlabel="class of the nearest neighbour", ylabel="true class")
    style.frame(ax, "left", "bottom", "right", "top")
    for axis in ax.xaxis, ax.yaxis:
        style.name_ticks(axis, np.arange(len(classes)), classes)
    if len(classes) <= _MOST_NUMBERED:
        for row, column in np.argwhere(counts >= 0.05):
            number = f"{counts[row, column]:.1f}".removesuffix(".0")
            style.cell_text(ax, row, column, number, on_dark=shares[row, column] > 0.55)
    style.colour_bar(ax, image, "share of the true class", format=PercentFormatter(1))
    score = f"accuracy {evaluation.accuracy:.2%} (by chance {evaluation.chance['accuracy']:.0%})"
    style.title(ax, f"Confusion matrix, {score}")
    return ax
