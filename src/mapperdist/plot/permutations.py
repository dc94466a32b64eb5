"""The picture of a permutation test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mapperdist.learn.significance import PermutationTest
from mapperdist.plot import style


def null_distances(test: PermutationTest, ax: style.Target = None) -> Axes:
    """Draw how far apart the random deals are, with a line at the distance of the real clouds."""
    style.check_type(test, PermutationTest)
    ax = style.one_axes(ax, (6.4, 4))
    values, counts = np.unique(test.null_distances, return_counts=True)
    bars = ax.bar(values, counts, 0.8, color=np.where(values < test.lower, style.PALE, style.BLUE))
    if len(values) <= 20:
        ax.bar_label(bars, color=style.GREY, fontsize=style.SMALL, padding=2)
    line = ax.axvline(test.lower, color=style.RED, linewidth=2, zorder=0.5)
    ax.set(xlabel="partial distance, in levels", ylabel="permutations")
    ax.set(xlim=(-0.7, max(values[-1], test.lower, 2) + 0.7), ylim=(0, 1.3 * counts.max()))
    style.frame(ax, "left", "bottom")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(style.whole_ticks())
    observed = f"the two clouds: {'at least ' * (test.lower < test.value)}{test.lower}"
    as_far = f"as far apart by chance: {counts[values >= test.lower].sum():,} of {counts.sum():,}"
    entries = [(line, observed), (Patch(color=style.BLUE), as_far)]
    style.legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    style.title(ax, f"Permutation test, p = {test.p_value:.3g}")
    return ax
