"""The distortion of a pairing of leaves: the least radius at which it gives an interleaving."""

import numpy as np

from mapperdist.search.merge_trees.leaves import meeting
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, kernel
from mapperdist.topology.exact import gap


@kernel
def spread(leaves: Array, by_death: Array, mates: Array, best: Array, images: Array) -> float:
    """Give each leaf an image: its mate, or else the oldest mate in the first component that it
    shares with a paired leaf. Return the distortion, which is infinite if a tree has no pair."""
    n = 0.0
    for x in range(len(leaves)):
        best[x] = images[x] = mates[x]  # `best` is for the component of which x is the eldest
        if mates[x] != NONE:
            n = max(n, _excess(leaves[x].birth, leaves[mates[x]].birth, 1))
    for x in by_death:
        elder, height = leaves[x].elder, leaves[x].death
        if elder == NONE:
            n = np.inf if best[x] == NONE else n
        elif best[x] != NONE and best[elder] != NONE:
            n = max(n, _excess(height, meeting(leaves, best[x], best[elder]), 1))
            best[elder] = min(best[elder], best[x])
        elif best[x] != best[elder]:
            alone, image = x if best[x] == NONE else elder + 0, max(best[x], best[elder])
            n = max(n, _excess(leaves[alone].birth, height, 2))
            n = max(n, _excess(leaves[alone].birth, leaves[image].birth, 1))
            images[alone] = best[elder] = image
    for x in range(len(leaves)):
        if images[x] == NONE and leaves[x].elder != NONE:
            images[x] = images[leaves[x].elder]
    return n


@inline_rule
def _excess(low: float, high: float, parts: int) -> float:
    return gap(low, high, parts) if low < high < np.inf else max(high - low, 0.0)
