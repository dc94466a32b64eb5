"""The picture of two barcodes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import Normal, Stroke

from mapperdist.compare.proof import AnyBar
from mapperdist.compare.result import Distance
from mapperdist.plot import style
from mapperdist.plot.differences import verdict
from mapperdist.topology.barcode import Barcode


def barcodes(result: Distance, ax: style.Target = None) -> Axes:
    """Draw both graphs' bars, kind by kind, and mark the one that forces the lower bound."""
    style.check_type(result, Distance)
    kinds = list(zip(Barcode._fields, result.f.barcode(), result.g.barcode(), strict=True))
    # A kind with hundreds of bars must leave room for a kind with one.
    counts = np.array([max(1, len(f) + len(g)) for _, f, g in kinds])
    heights = 1 + np.minimum(counts, 4 * np.sqrt(counts))
    heights = np.maximum(heights, heights.sum() / 14)
    ax = style.one_axes(ax, (8, np.clip(1.8 + 0.17 * sum(heights), 3.6, 9)))
    tops = np.cumsum([0, *heights])
    row_points = style.extent(ax)[1] / tops[-1]
    entries: list[tuple[Any, str]] = [
        (Line2D([], [], color=colour, linewidth=4), name) for name, colour in style.SIDES.items()
    ]
    for (kind, *two), top, height in zip(kinds, tops, heights, strict=False):
        ax.axhline(top, color=style.PALE, linewidth=0.6)
        bars, side = np.concatenate(two), np.repeat([0, 1], [len(bars) for bars in two])
        order = np.lexsort((side, *bars.T[::-1], bars[:, 0] - bars[:, 1]))  # tallest first
        bars, side, spacing = bars[order], side[order], min(1, (height - 1) / max(1, len(bars)))
        y = top + height / 2 + spacing * (np.arange(len(bars)) - (len(bars) - 1) / 2)
        colours = to_rgba_array(list(style.SIDES.values()))[side]
        thickness = np.clip(0.55 * spacing * row_points, 0.3, 6)
        ax.hlines(y, bars[:, 0], bars[:, 1], colors=colours, linewidth=thickness)
        flat = bars[:, 0] == bars[:, 1]
        ax.scatter(bars[flat, 0], y[flat], max(2, thickness) ** 2, facecolors=colours[flat], lw=0)
        if (bar := result.bar) and bar.kind == kind:
            same = (bars == (bar.low, bar.high)).all(axis=1) & (side == "fg".index(bar.graph))
            entries += _mark(ax, bar, y[same][-1], thickness, (top, top + height), result.lower - 1)

    ax.set(ylim=(tops[-1], 0), xlabel="level")
    style.frame(ax, "left", "bottom")
    names = [f"{kind.replace('_', ' ')}\n{len(f):,} and {len(g):,}" for kind, f, g in kinds]
    ax.set_yticks((tops[:-1] + tops[1:]) / 2, names, color=style.INK)
    ax.tick_params(axis="y", length=0)
    ax.xaxis.set_major_locator(style.whole_ticks())
    ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    style.legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2)
    ax.set_title(verdict(result), loc="left", fontsize=style.SMALL + 1, color=style.INK, pad=26)
    return ax


def _mark(
    ax: Axes, bar: AnyBar, y: float, thickness: float, rows: tuple[float, float], n: float
) -> list[tuple[Any, str]]:
    """Outline a bar, and shade the levels at which a partner's ends would have to lie."""
    colour, thickness = style.SIDES[bar.graph.upper()], max(thickness, 3)
    outline = [Stroke(linewidth=thickness + 3, foreground=style.INK), Normal()]
    (line,) = ax.plot(
        [bar.low, bar.high],
        [y, y],
        color=colour,
        linewidth=thickness,
        marker="o" if bar.low == bar.high else "",
        path_effects=outline,
        solid_capstyle="butt",
        zorder=4,
    )
    shade: dict[str, Any] = {"color": style.PALE, "alpha": 0.55, "linewidth": 0}
    for end in {bar.low, bar.high}:
        ax.fill_betweenx(rows, end - n - 0.15, end + n + 0.15, zorder=0, **shade)
    return [(line, "no partner"), (Patch(**shade), f"within {n} of its ends")]
