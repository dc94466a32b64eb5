"""The picture of tracks."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from mapperdist.compare.matching.tabular import axis_names
from mapperdist.compare.matching.tracks import Tracks, summary
from mapperdist.plot import style
from mapperdist.support.arrays import Floats


def tracks(tracks: Tracks, ax: style.Targets = None) -> style.Panels:
    """Draw tracks: their paths through the domain, and their places and values at each step.

    A track has one colour in all panels, and is the bolder the taller its feature. A dot marks a
    birth and a cross a death, unless the series begins or ends there.

    Parameters
    ----------
    tracks : Tracks
        From `track`.
    ax : sequence of Axes or Figure, optional
        Three axes if the places have two coordinates or more, two if they have one, and one if
        there are none. Or an empty figure to fill; by default a new one.

    Returns
    -------
    ndarray of Axes
        The paths, along the two coordinates that change most; the first of those against the step;
        and the value against the step.

    Raises
    ------
    InputError
        If `tracks` is not a Tracks, or `ax` is the wrong number of axes.

    Examples
    --------
    >>> x = np.arange(100)
    >>> found = md.track(md.merge_tree(np.sin((x - t) / 5)) for t in range(20))
    >>> md.plot.tracks(found).shape
    (2,)
    """
    style.check_type(tracks, Tracks)
    table = tracks.table
    is_onward = np.diff(table["track"]) == 0
    by_travel = sorted(
        axis_names(len(tracks.periods)), key=lambda x: -np.abs(np.diff(table[x]))[is_onward].sum()
    )
    panels, heights = [*(("step", x) for x in by_travel[:1]), ("step", "value")], [2.6, 2.6]
    is_squarish = False
    if len(by_travel) > 1:
        spans = [(np.ptp(table[x]) if len(tracks) else 0, x) for x in sorted(by_travel[:2])]
        (width, right), (height, up) = spans[:: -1 if spans[1][0] > 1.5 * spans[0][0] else 1]
        is_squarish = 0 < max(width, height) <= 20 * min(width, height)
        panels.insert(0, (right, up))
        heights.insert(0, np.clip(8 * height / width, 1.2, 4.5) if is_squarish else 2.6)
    heights = heights[: len(panels)]
    size = 9, 0.9 + sum(heights)
    axes = style.many_axes(ax, size, (len(panels), 1), height_ratios=heights).ravel()
    for one, (right, up) in zip(axes, panels, strict=True):
        _draw(one, tracks, np.column_stack([table[right], table[up]]).astype(float))
        one.set(xlabel=right, ylabel=up)
        style.frame(one, "left", "bottom")
        if right == "step":
            one.set_xlim(-0.5, max(1, len(tracks.names)) - 0.5)
            one.xaxis.set_major_locator(style.whole_ticks())
        elif is_squarish:
            one.set_aspect("equal", adjustable="datalim")
    marks = [
        (Line2D([], [], marker=marker, markersize=4, color=style.GREY, linestyle=""), word)
        for marker, word in (("o", "birth"), ("x", "death"))
    ]
    style.legend(axes[0], marks, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    style.headline(ax, axes, summary(tracks))
    return axes


def _draw(ax: Axes, tracks: Tracks, points: Floats) -> None:
    if not len(tracks):
        return style.notice(ax, "no features")
    table, strokes = tracks.table, tracks._strokes()
    tallest = np.zeros(len(tracks))
    np.maximum.at(tallest, table["track"], table["height"])
    # Against the second tallest, since the eldest spans all the values.
    weight = np.sqrt(np.minimum(1, tallest / (np.sort(tallest)[-2:][0] or 1)))[table["track"]]
    colours = to_rgba_array(style.PALETTE)[table["track"] % len(style.PALETTE)]
    colours[:, 3] = 0.2 + 0.8 * weight
    strokes.sort(key=lambda rows: weight[rows[0]])
    firsts, is_large = [rows[0] for rows in strokes], len(points) > style.MOST_VECTORS
    lines = LineCollection(
        [points[rows] for rows in strokes],
        colors=colours[firsts],
        linewidths=0.4 + 1.6 * weight[firsts],
        capstyle="round",
        rasterized=is_large,
    )
    ax.add_collection(lines)
    step, last = table["step"], len(tracks.names) - 1
    is_born = (step == table["birth"]) & (step > 0)
    is_dying = (step == table["death"]) & (step < last)
    for marker, size, shown in (".", 6, slice(None)), ("o", 22, is_born), ("x", 22, is_dying):
        areas = size * (0.05 + weight[shown] ** 2)
        look = {"color": colours[shown], "linewidths": 0.9 * (marker == "x"), "zorder": 3}
        ax.scatter(
            points[shown, 0], points[shown, 1], areas, marker=marker, rasterized=is_large, **look
        )
