"""The picture of a permutation test."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mapperdist.learn.groups import GroupTest
from mapperdist.learn.significance import PermutationTest
from mapperdist.plot import captions, style

_BINS = 30


def null_distances(test: PermutationTest | GroupTest, ax: style.Target = None) -> Axes:
    """Draw the distances in the random deals of a test, with a line at the real one.

    Parameters
    ----------
    test : PermutationTest or GroupTest
        What `learn.permutation_test` or `learn.group_test` returns.
    ax : Axes or Figure, optional
        Where to draw. An empty Figure is sized and filled. By default a pyplot figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If `test` is neither.

    Examples
    --------
    >>> places = np.r_[0:20, 30:50]
    >>> test = md.learn.group_test(abs(places[:, None] - places), 20 * ["low"] + 20 * ["high"])
    >>> md.plot.null_distances(test).get_title()
    'Permutation test, p = 0.001'
    """
    style.check_type(test, PermutationTest, GroupTest)
    panel = style.one_axes(ax, (6.4, 4))
    if isinstance(test, GroupTest):
        entries = _of_groups(panel, test)
    else:
        entries = _of_clouds(panel, test)
        captions.readings(ax, panel, test.graphs)
    panel.set_ylabel("permutations")
    style.frame(panel, "left", "bottom")
    panel.yaxis.set_major_locator(style.whole_ticks())
    style.legend(panel, entries, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    style.title(panel, f"Permutation test, p = {test.p_value:.3g}")
    return panel


def _of_clouds(ax: Axes, test: PermutationTest) -> list[tuple[Artist, str]]:
    values, counts = np.unique(test.null_distances, return_counts=True)
    bars = ax.bar(values, counts, 0.8, color=np.where(values < test.lower, style.PALE, style.BLUE))
    if len(values) <= 20:
        clear = {"facecolor": "white", "linewidth": 0, "pad": 1}  # of the line behind
        ax.bar_label(bars, color=style.GREY, fontsize=style.SMALL, padding=2, bbox=clear)
    line = ax.axvline(test.lower, color=style.RED, linewidth=2, zorder=0.5)
    ax.set(xlim=(-0.7, max(values[-1], test.lower, 2) + 0.7), ylim=(0, 1.3 * counts.max()))
    ax.set_xlabel("partial distance, in levels")
    ax.xaxis.set_major_locator(style.whole_ticks())
    observed = f"the two clouds: {'at least ' * (test.lower < test.value)}{test.lower}"
    as_far = f"as far apart by chance: {counts[values >= test.lower].sum():,} of {counts.sum():,}"
    return [(line, observed), (Patch(color=style.BLUE), as_far)]


def _of_groups(ax: Axes, test: GroupTest) -> list[tuple[Artist, str]]:
    null = test.null_distances
    tight = null <= test.within
    bins = np.histogram_bin_edges(np.append(null, test.within), _BINS).tolist()
    ax.hist([null[tight], null[~tight]], bins, stacked=True, color=[style.BLUE, style.PALE])
    line = ax.axvline(test.within, color=style.RED, linewidth=2)
    ax.set_xlabel(f"mean {test.measure} within groups", parse_math=False)
    as_tight = f"as tight by chance: {tight.sum():,} of {len(null):,}"
    observed = f"the real groups: {style.number(test.within, 4)}"
    return [(line, observed), (Patch(color=style.BLUE), as_tight)]
