"""The picture of two barcodes."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import Normal, Stroke

from mapperdist.compare.reasons import AnyBar, LensBar
from mapperdist.compare.result import Distance
from mapperdist.plot import captions, style
from mapperdist.plot.differences import verdict
from mapperdist.plot.kinds.one_lens import one_lens_drawing
from mapperdist.plot.sketch import drawing_of
from mapperdist.support.arrays import Floats
from mapperdist.topology.barcode import Barcode


def barcodes(
    result: Distance, ax: style.Target = None, *, names: Sequence[str] | None = None
) -> Axes:
    """Draw the barcodes of two graphs, and mark the bar that forces the lower bound.

    A bar is the range of heights of one component, branch or loop. Shading shows where the ends of
    a partner for the marked bar would have to lie; a bar with both ends there is needed by another.
    If a search raised the bound, no bar is marked. The bars of complexes are those of one lens: the
    one that forces the bound, or else the first.

    Parameters
    ----------
    result : Distance
        What `distance` returns.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.
    names : pair of str, optional
        What to call the two inputs, besides F and G.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If `result` is no Distance.

    Examples
    --------
    >>> result = md.distance(md.examples.line(0, 12), md.examples.torus(8))
    >>> md.plot.barcodes(result).get_xlabel()
    'level'
    """
    style.check_type(result, Distance)
    lens = result.bar.lens if isinstance(result.bar, LensBar) else 0
    (f, label), (g, _) = (drawing_of(graph).under_lens(lens) for graph in (result.f, result.g))
    kinds = list(zip(Barcode._fields, f.barcode(), g.barcode(), strict=True))
    drawing, limits = one_lens_drawing(f), _limits(np.concatenate([f.heights, g.heights]))
    # A kind with hundreds of bars must leave room for a kind with one.
    counts = np.array([max(1, len(f) + len(g)) for _, f, g in kinds])
    heights = 1 + np.minimum(counts, 4 * np.sqrt(counts))
    heights = np.maximum(heights, heights.sum() / 14)
    given, ax = ax, style.one_axes(ax, (8, np.clip(1.8 + 0.17 * sum(heights), 3.6, 9)))
    tops = np.cumsum([0, *heights])
    row_points, widest = style.extent(ax)[1] / tops[-1], max(1, tops[-1] / 50)
    entries: list[tuple[Any, str]] = [
        (Line2D([], [], color=colour, linewidth=4), captions.side_name(side, names, 18))
        for side, colour in enumerate(style.SIDES.values())
    ]
    for (kind, *two), top, height in zip(kinds, tops, heights, strict=False):
        ax.axhline(top, color=style.PALE, linewidth=0.6)
        bars, side = np.concatenate(two), np.repeat([0, 1], [len(bars) for bars in two])
        order = np.lexsort((side, *bars.T[::-1], bars[:, 0] - bars[:, 1]))  # tallest first
        bars, side = bars[order], side[order]
        spacing = min(widest, (height - 1) / max(1, len(bars)))
        y = top + height / 2 + spacing * (np.arange(len(bars)) - (len(bars) - 1) / 2)
        colours = to_rgba_array(list(style.SIDES.values()))[side]
        thickness = np.clip(0.55 * spacing * row_points, 0.3, 6)
        low, high = bars.clip(*limits).T
        ax.hlines(y, low, high, colors=colours, linewidth=thickness)
        for row, end in np.argwhere(np.isinf(bars)):
            ax.plot(limits[end], y[row], "<>"[end], color=colours[row], ms=thickness + 3, zorder=5)
        flat = bars[:, 0] == bars[:, 1]
        ax.scatter(bars[flat, 0], y[flat], max(2, thickness) ** 2, facecolors=colours[flat], lw=0)
        if (bar := result.bar) and bar.kind == kind and result.lower < np.inf:
            same = (bars == (bar.low, bar.high)).all(axis=1) & (side == "fg".index(bar.graph))
            marked = np.flatnonzero(same)[-1]
            line = _outline(ax, (low[marked], high[marked]), y[marked], colours[marked], thickness)
            entries += [
                (line, "no partner" if result.partner is None else "no partner near"),
                _reach(ax, bar, (top, top + height), *drawing.reach(result.lower)),
            ]

    ax.set(ylim=(tops[-1], 0), xlabel=label)
    style.frame(ax, "left", "bottom")
    ticks = [f"{kind.replace('_', ' ')}\n{len(f):,} and {len(g):,}" for kind, f, g in kinds]
    ax.set_yticks((tops[:-1] + tops[1:]) / 2, ticks, color=style.INK)
    ax.tick_params(axis="y", length=0)
    drawing.set_ticks(ax.xaxis)
    style.legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2)
    title = "\n".join(fill(part, 88) for part in verdict(result).split("\n", 1))
    ax.set_title(title, loc="left", fontsize=style.SMALL + 1, color=style.INK, pad=26)
    captions.readings(given, ax, [result.f, result.g])
    return ax


def _limits(heights: Floats) -> tuple[float, float]:
    """Where to cut off a bar that has no end."""
    low, high = (heights.min(), heights.max()) if len(heights) else (0, 1)
    spare = 0.06 * (high - low or max(1, abs(high)))
    return low - spare, high + spare


def _outline(
    ax: Axes, ends: tuple[float, float], y: float, colour: Floats, thickness: float
) -> Line2D:
    thickness = max(thickness, 3)
    return ax.plot(
        ends,
        [y, y],
        color=to_hex(tuple(colour)),
        linewidth=thickness,
        marker="o" if ends[0] == ends[1] else "",
        path_effects=[Stroke(linewidth=thickness + 3, foreground=style.INK), Normal()],
        solid_capstyle="butt",
        zorder=4,
    )[0]


def _reach(
    ax: Axes, bar: AnyBar, rows: tuple[float, float], n: float, spare: float
) -> tuple[Patch, str]:
    """Shade where a partner's ends would have to lie, for the distance to be less."""
    shade: dict[str, Any] = {"color": style.PALE, "alpha": 0.55, "linewidth": 0}
    for end in {bar.low, bar.high} - {np.inf, -np.inf}:
        ax.fill_betweenx(rows, end - n - spare, end + n + spare, zorder=0, **shade)
    return Patch(**shade), f"within {style.number(n, digits=4)} of its ends"
