"""Rules for disjoint sets that are kept in arrays."""

import numpy as np

from mapperdist.support.jit import Array, inline_rule


@inline_rule
def earliest(leads: Array, x: int) -> int:
    """The root of a set in which each member leads to an earlier one."""
    while leads[x] != x:
        leads[x] = leads[leads[x]]
        x = leads[x]
    return x


@inline_rule
def scrambled(vertex: int) -> int:
    """A hash. Linking sets in its order keeps their trees shallow, and needs no ranks."""
    mixed = np.int64(vertex) * 0x45D9F3B & 0xFFFFFFFF
    return (mixed ^ mixed >> 16) * 0x45D9F3B & 0xFFFFFFFF  # type: ignore[return-value]
