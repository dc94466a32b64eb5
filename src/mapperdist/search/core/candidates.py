"""Which radius to try next, for real values.

The answer changes where two values meet after a shift: at a difference between the graphs, or at a
half or a quarter of one within a graph. These *candidates* only guide the trials. A distance is
exact once there is an interleaving at it and none at the float before, whatever they are.
"""

import numpy as np

from mapperdist.support.jit import Array, kernel, rule
from mapperdist.topology.bar_kinds import KINDS, LOOP
from mapperdist.topology.exact import gap, is_within
from mapperdist.topology.real.pack import RealPack

_FIRST_STRIDE = 1 / 16  # of the start


@kernel
def choose_trial(
    graphs: RealPack, f: int, g: int, start: float, lower: float, upper: float
) -> float:
    """A radius from `lower` to just below `upper`. The answer is usually `start`, so stride away
    from it, then bisect. Trying just below a candidate makes that the lower bound."""
    if graphs.is_whole:
        return np.floor(min(lower + (lower - start) / 2, (lower + upper) / 2))
    target = min(lower + max(lower - start, _FIRST_STRIDE * start), lower + (upper - lower) / 2)
    if lower == start or target >= upper:
        return lower
    below, above, starts = 0.0, np.inf, graphs.starts
    for family in range(6):
        ours, theirs, parts = (g, f, 1 << family // 2) if family % 2 else (f, g, 1 << family // 2)
        loops = graphs.bar_starts[KINDS * ours + LOOP :]
        if parts < 4 or loops[0] < loops[1]:
            theirs = theirs if parts == 1 else ours
            lows = graphs.values[starts[ours].vertex : starts[ours + 1].vertex]
            highs = graphs.values[starts[theirs].vertex : starts[theirs + 1].vertex]
            below, above = _round_about(lows, highs, parts, target, below, above)
    if above <= upper and above < np.inf:
        return np.nextafter(above, 0.0)
    if below > lower:
        return np.nextafter(below, 0.0)
    return lower if below == lower else target


@rule
def _round_about(
    lows: Array, highs: Array, parts: int, target: float, below: float, above: float
) -> tuple[float, float]:
    """Move `below` up to the target, and `above` down towards it, over the (high - low) / parts."""
    k = 0
    for low in lows:
        while k < len(highs) and is_within(low, highs[k], parts * target):
            k += 1
        if k > 0 and highs[k - 1] - low >= parts * below:
            below = max(below, gap(low, highs[k - 1], parts))
        if k < len(highs) and highs[k] - low <= parts * above:
            above = min(above, gap(low, highs[k], parts))
    return below, above
