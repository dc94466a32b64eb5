"""A search for merge trees with thousands of tall branches, which lists no options.

Two merge trees are n-interleaved exactly when some of their leaves can be paired off, all the tall
ones among them, so that mates differ by at most n, and so do the heights at which any two pairs
meet. Meeting heights are an ultrametric, so a new pair need only be checked against the nearest
paired leaf in each tree.

The leaves bid for mates, tallest first, as in an auction. One that finds no good mate free takes
one all the same, at a rising price, and those in its way must bid again. So trouble in one place
costs nothing elsewhere. This finds interleavings and refutes none, but it shows `leaf_focus`
where to look.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.search.merge_trees.leaves import SIZES, meeting
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, lean_kernel, rule
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.exact import is_within
from mapperdist.topology.real.pack import RealPack

PROGRESS = record(
    n=FLOAT,
    work=FLOAT,
    middle=INT,
    waiting=INT,
    patience=INT,
)

# Costs, beside a misfit of 1 for each height of a profile that is off by more than n.
_CONFLICT, _RAISE, _REFUSAL = 1.0, 0.25, 2.0
MOST_OUSTED = 12

_BLOCK_BITS = 6
_OUTSIDE = -2


class Grove(NamedTuple):
    progress: Array  # one record
    leaves: Array
    profiles: Array
    placed: Array  # the leaf at each place
    order: Array  # in which the leaves bid
    paired: Array  # how many are, in each block of places
    ousted: Array  # pairs of leaves
    used: Array  # one record, with `stop`


@lean_kernel
def pair_leaves(grove: Grove) -> bool:
    """Whether all the tall leaves find mates, before the work or one's patience runs out. Mates
    from the last call are tried first."""
    progress, leaves, rank = grove.progress[0], grove.leaves, 0
    progress.waiting, progress.work = NONE, progress.work - len(leaves)
    for leaf in leaves:
        leaf.hint = leaf.hint if leaf.mate == NONE else leaf.mate
        leaf.mate, leaf.price, leaf.tries, leaf.next = NONE, 0, 0, _OUTSIDE
    for block in range(len(grove.paired)):
        grove.paired[block] = 0
    while progress.work > 0 and not grove.used[0].stop:
        if progress.waiting != NONE:
            x = progress.waiting
            progress.waiting, leaves[x].next = leaves[x].next, _OUTSIDE
        elif rank < len(leaves):
            x, rank = grove.order[rank], rank + 1
        else:
            return True
        leaf = leaves[x]
        if leaf.mate != NONE or is_within(leaf.birth, leaf.death, 2 * progress.n):
            continue
        y, leaf.tries = NONE if leaf.tries else leaf.hint, leaf.tries + 1
        if y == NONE or not may_pair(leaf, leaves[y], progress.n) or _rival(grove, x, y) != NONE:
            y = _bid(grove, x)
        if y == NONE or leaf.tries > progress.patience:
            leaf.tries += progress.patience
            break
        _take(grove, x, y)
    return False


@inline_rule
def _bid(grove: Grove, x: int) -> int:
    """The cheapest mate for x. At first only those near the mate of its neighbour are looked at."""
    progress, leaves, leaf, n = (
        grove.progress[0],
        grove.leaves,
        grove.leaves[x],
        grove.progress[0].n,
    )
    (nearest, height), (low, high) = _nearest(grove, x), candidates(grove, x)
    begin = end = 0
    if nearest != NONE:
        branch = leaves[nearest].mate
        while is_within(height, leaves[branch].death, n):
            branch = leaves[branch].elder
        if leaves[branch].stop - leaves[branch].first < high - low:
            begin, end = leaves[branch].first, leaves[branch].stop

    best, least = NONE, np.inf
    for is_wide in range(2):
        if is_wide and least < _CONFLICT:
            break
        progress.work -= 4 + (high - low if is_wide else end - begin) / 8
        for k in range(low if is_wide else begin, high if is_wide else end):
            y = k if is_wide else grove.placed[k]
            other = leaves[y]
            cost = misfit(grove, x, y, other.price + _CONFLICT * (other.mate != NONE), least)
            if cost < least and may_pair(leaf, other, n):
                progress.work -= 4
                if nearest != NONE and not _keeps_up(grove, y, nearest, height):
                    cost += _CONFLICT
                if cost < least and _clash(grove, y, x) != NONE:
                    cost += _CONFLICT
                if cost < least:
                    best, least = y, cost
    return best


@inline_rule
def candidates(grove: Grove, x: int) -> tuple[int, int]:
    """The range of the other tree's leaves that are about as old as x."""
    progress, leaves, birth = grove.progress[0], grove.leaves, grove.leaves[x].birth
    first, stop = (progress.middle, len(leaves)) if x < progress.middle else (0, progress.middle)
    low = _first_from(leaves, first, stop, birth - progress.n)
    return low, _first_from(leaves, low, stop, np.nextafter(birth + progress.n, np.inf))


@inline_rule
def misfit(grove: Grove, x: int, y: int, cost: float, enough: float) -> float:
    """A cost, plus how unlike two leaves are; the sum stops once it is enough."""
    unit = 1 / max(grove.progress[0].n, 1e-300)
    cost += 0.5 * min(abs(grove.leaves[x].birth - grove.leaves[y].birth) * unit, 2) ** 2
    for size in range(len(SIZES)):
        if cost >= enough:
            break
        off = abs(grove.profiles[x, size] - grove.profiles[y, size]) * unit
        cost += 0.1 * off * off if off <= 1 else 1 - 0.5 / off
    return cost


@inline_rule
def may_pair(tall: Record, other: Record, n: float) -> bool:
    """The other is as old, and is still the eldest of its component where the tall one arrives."""
    low, high = min(tall.birth, other.birth), max(tall.birth, other.birth)
    return is_within(low, high, n) and not is_within(tall.birth, other.death, n)


@inline_rule
def _take(grove: Grove, x: int, y: int) -> None:
    """Pair two leaves and oust the pairs in their way; unless those are many."""
    leaves, ousted, count = grove.leaves, grove.ousted, 0
    rival = _rival(grove, x, y)
    while rival != NONE and count < MOST_OUSTED:
        ousted[count, 0], ousted[count, 1], count = rival, leaves[rival].mate, count + 1
        _set_mates(grove, rival, leaves[rival].mate, False)
        rival = _rival(grove, x, y)
    grove.progress[0].work -= 8 * (count + 1)
    if rival == NONE:
        _set_mates(grove, x, y, True)
        leaves[y].price += _RAISE * (count > 0)
    else:
        leaves[y].price += _REFUSAL
        _wait(grove, x)
    for k in range(count):
        if rival != NONE:
            _set_mates(grove, ousted[k, 0], ousted[k, 1], True)
        for side in range(2):
            leaves[ousted[k, side]].tries += rival != NONE and k == 0
            _wait(grove, ousted[k, side])


@rule
def _rival(grove: Grove, x: int, y: int) -> int:
    """A leaf whose pair is in the way of pairing x, which has no mate, with y; or NONE."""
    if grove.leaves[y].mate != NONE:
        return y
    rival = _clash(grove, x, y)
    return _clash(grove, y, x) if rival == NONE else rival


@inline_rule
def _clash(grove: Grove, x: int, y: int) -> int:
    """The paired leaf nearest to x, if y meets its mate too late; or NONE."""
    nearest, height = _nearest(grove, x)
    return NONE if nearest == NONE or _keeps_up(grove, y, nearest, height) else nearest


@inline_rule
def _keeps_up(grove: Grove, y: int, paired: int, height: float) -> bool:
    """Whether y meets the mate of a paired leaf no later than n above this height."""
    met = meeting(grove.leaves, y, grove.leaves[paired].mate)
    return is_within(height, met, grove.progress[0].n)


@rule
def _nearest(grove: Grove, x: int) -> tuple[int, float]:
    """The paired leaf that x meets first, and where. It is the next to the left or the right."""
    leaves, middle, best, least = grove.leaves, grove.progress[0].middle, NONE, np.inf
    first, stop = (0, middle) if x < middle else (middle, len(leaves))
    for step in range(-1, 2, 2):
        place = leaves[x].place + step
        while first <= place < stop and leaves[grove.placed[place]].mate == NONE:
            block = place >> _BLOCK_BITS
            if grove.paired[block] == 0:
                place = (block + 1 << _BLOCK_BITS) - 1 if step > 0 else block << _BLOCK_BITS
            place += step
        if first <= place < stop:
            height = meeting(leaves, x, grove.placed[place])
            if height < least:
                best, least = grove.placed[place], height
    return best, least


@inline_rule
def _set_mates(grove: Grove, x: int, y: int, are_paired: bool) -> None:
    for side in range(2):
        leaf = grove.leaves[y if side else x]
        leaf.mate = (x if side else y) if are_paired else NONE
        grove.paired[leaf.place >> _BLOCK_BITS] += 1 if are_paired else -1


@inline_rule
def _wait(grove: Grove, x: int) -> None:
    if grove.leaves[x].next == _OUTSIDE:
        grove.leaves[x].next, grove.progress[0].waiting = grove.progress[0].waiting, x


@inline_rule
def _first_from(leaves: Array, first: int, stop: int, birth: float) -> int:
    while first < stop:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if leaves[middle].birth < birth else (first, middle)
    return first


@lean_kernel
def spread_mates(graphs: RealPack, graph: int, mates: Array, image: Array) -> None:
    """Given the mate of each vertex or NONE, send each cell to the mate of a leaf below it; or, if
    there is none, where its parent goes."""
    vertices, spans, start = graphs.vertices, graphs.spans, graphs.starts[graph]
    for way in (UP, DOWN):
        for k in range(len(mates)):
            v = k if way == UP else len(mates) - 1 - k
            vertex = vertices[start.vertex + v]
            if vertex.edges[UP] != NONE:
                edge = spans[vertex.edges[UP]]
                parent = edge.ends[UP] - start.vertex
                source, target = (v, parent) if way == UP else (parent, v)
                if mates[target] == NONE:
                    mates[target] = mates[source]
                image[edge.number] = mates[v]
            image[vertex.number] = mates[v]
