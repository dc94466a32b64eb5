"""Pair the leaves of two merge trees as in an auction, which lists no options.

The leaves bid for mates, tallest first. Meeting heights are an ultrametric, so a new pair need only
be checked against the nearest paired leaf in each tree. A leaf that finds no good mate free takes
one all the same, at a rising price, and those in its way must bid again. So trouble in one place
costs nothing elsewhere.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.search.merge_trees.leaves import SIZES, Trees, meeting
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.exact import is_within

PROGRESS = record(
    n=FLOAT,
    work=FLOAT,  # that is left
    most_bids=INT,  # by one leaf
    middle=INT,  # where the second tree's leaves start
    waiting=INT,  # heads the list of those that lost their mates
)

# Costs, beside a dissimilarity of 1 for each height of a profile that is off by more than n.
_CONFLICT, _RAISE, _REFUSAL = 1.0, 0.25, 2.0
_MOST_OUSTED = 12

_BLOCK_BITS = 6
_OUTSIDE = -2


class Market(NamedTuple):
    progress: Array  # one record
    leaves: Array
    profiles: Array
    placed: Array  # the leaf at each place
    tallest: Array  # the leaves, from the tallest
    order: Array  # in which they bid
    paired: Array  # how many are, in each block of places
    ousted: Array  # pairs of leaves
    used: Array  # one record, with `stop`


def new_market(trees: Trees, halt: Array) -> Market:
    leaves, progress = trees.leaves, np.zeros(1, PROGRESS)
    progress["middle"] = trees.middle
    tallest = np.argsort(leaves["birth"] - leaves["death"], kind="stable")
    paired = np.empty((len(leaves) >> _BLOCK_BITS) + 1, np.int32)
    ousted, orders = np.empty((_MOST_OUSTED, 2), np.int32), (tallest, tallest.copy())
    return Market(progress, leaves, trees.profiles, trees.placed, *orders, paired, ousted, halt)


def run(market: Market, n: float, work: int, most_bids: int, hints: Ints) -> bool:
    """Whether each tall leaf has found its `mate`."""
    progress = market.progress
    progress["n"], progress["work"], progress["most_bids"] = n, work, min(most_bids, 2**29)
    return _pair_leaves(market, hints)


def put_first(market: Market, chosen: Ints) -> None:
    is_later = ~np.isin(market.tallest, chosen)
    market.order[:] = market.tallest[np.argsort(is_later, kind="stable")]


@kernel
def _pair_leaves(market: Market, hints: Array) -> bool:
    """Whether all the tall leaves find mates, before the work or one leaf's bids run out. Each
    tries its hint first."""
    progress, leaves, rank = market.progress[0], market.leaves, 0
    progress.waiting, progress.work = NONE, progress.work - len(leaves)
    for leaf in leaves:
        leaf.mate, leaf.price, leaf.tries, leaf.next = NONE, 0, 0, _OUTSIDE
    for block in range(len(market.paired)):
        market.paired[block] = 0
    while progress.work > 0 and not market.used[0].stop:
        if progress.waiting != NONE:
            x = progress.waiting
            progress.waiting, leaves[x].next = leaves[x].next, _OUTSIDE
        elif rank < len(leaves):
            x, rank = market.order[rank], rank + 1
        else:
            return True
        leaf = leaves[x]
        if leaf.mate != NONE or is_within(leaf.birth, leaf.death, 2 * progress.n):
            continue
        y, leaf.tries = NONE if leaf.tries else hints[x], leaf.tries + 1
        if y == NONE or not _may_pair(leaf, leaves[y], progress.n) or _rival(market, x, y) != NONE:
            y = _bid(market, x)
        if y == NONE or leaf.tries > progress.most_bids:
            leaf.tries += progress.most_bids
            break
        _take(market, x, y)
    return False


@inline_rule
def _bid(market: Market, x: int) -> int:
    """The cheapest mate for x. At first only those near the mate of its neighbour are looked at."""
    progress, leaves, leaf, n = (
        market.progress[0],
        market.leaves,
        market.leaves[x],
        market.progress[0].n,
    )
    (nearest, height), (low, high) = _nearest(market, x), _candidates(market, x)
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
            y = k if is_wide else market.placed[k]
            other = leaves[y]
            cost = _dissimilarity(
                market, x, y, other.price + _CONFLICT * (other.mate != NONE), least
            )
            if cost < least and _may_pair(leaf, other, n):
                progress.work -= 4
                if nearest != NONE and not _keeps_up(market, y, nearest, height):
                    cost += _CONFLICT
                if cost < least and _clash(market, y, x) != NONE:
                    cost += _CONFLICT
                if cost < least:
                    best, least = y, cost
    return best


@inline_rule
def _candidates(market: Market, x: int) -> tuple[int, int]:
    """The range of the other tree's leaves that are about as old as x."""
    progress, leaves, birth = market.progress[0], market.leaves, market.leaves[x].birth
    first, stop = (progress.middle, len(leaves)) if x < progress.middle else (0, progress.middle)
    low = _first_from(leaves, first, stop, birth - progress.n)
    return low, _first_from(leaves, low, stop, np.nextafter(birth + progress.n, np.inf))


@inline_rule
def _dissimilarity(market: Market, x: int, y: int, cost: float, enough: float) -> float:
    """A cost, plus how unlike two leaves are; the sum stops once it is enough."""
    unit = 1 / max(market.progress[0].n, 1e-300)
    cost += 0.5 * min(abs(market.leaves[x].birth - market.leaves[y].birth) * unit, 2) ** 2
    for size in range(len(SIZES)):
        if cost >= enough:
            break
        off = abs(market.profiles[x, size] - market.profiles[y, size]) * unit
        cost += 0.1 * off * off if off <= 1 else 1 - 0.5 / off
    return cost


@inline_rule
def _may_pair(tall: Record, other: Record, n: float) -> bool:
    """The other is as old, and is still the eldest of its component where the tall one arrives."""
    low, high = min(tall.birth, other.birth), max(tall.birth, other.birth)
    return is_within(low, high, n) and not is_within(tall.birth, other.death, n)


@inline_rule
def _take(market: Market, x: int, y: int) -> None:
    """Pair two leaves and oust the pairs in their way; unless those are many."""
    leaves, ousted, count = market.leaves, market.ousted, 0
    rival = _rival(market, x, y)
    while rival != NONE and count < _MOST_OUSTED:
        ousted[count, 0], ousted[count, 1], count = rival, leaves[rival].mate, count + 1
        _set_mates(market, rival, leaves[rival].mate, False)
        rival = _rival(market, x, y)
    market.progress[0].work -= 8 * (count + 1)
    if rival == NONE:
        _set_mates(market, x, y, True)
        leaves[y].price += _RAISE * (count > 0)
    else:
        leaves[y].price += _REFUSAL
        _wait(market, x)
    for k in range(count):
        if rival != NONE:
            _set_mates(market, ousted[k, 0], ousted[k, 1], True)
        for side in range(2):
            leaves[ousted[k, side]].tries += rival != NONE and k == 0
            _wait(market, ousted[k, side])


@rule
def _rival(market: Market, x: int, y: int) -> int:
    """A leaf whose pair is in the way of pairing x, which has no mate, with y; or NONE."""
    if market.leaves[y].mate != NONE:
        return y
    rival = _clash(market, x, y)
    return _clash(market, y, x) if rival == NONE else rival


@inline_rule
def _clash(market: Market, x: int, y: int) -> int:
    """The paired leaf nearest to x, if y meets its mate too late; or NONE."""
    nearest, height = _nearest(market, x)
    return NONE if nearest == NONE or _keeps_up(market, y, nearest, height) else nearest


@inline_rule
def _keeps_up(market: Market, y: int, paired: int, height: float) -> bool:
    """Whether y meets the mate of a paired leaf no later than n above this height."""
    met = meeting(market.leaves, y, market.leaves[paired].mate)
    return is_within(height, met, market.progress[0].n)


@rule
def _nearest(market: Market, x: int) -> tuple[int, float]:
    """The paired leaf that x meets first, and where. It is the next to the left or the right."""
    leaves, middle, best, least = market.leaves, market.progress[0].middle, NONE, np.inf
    first, stop = (0, middle) if x < middle else (middle, len(leaves))
    for step in range(-1, 2, 2):
        place = leaves[x].place + step
        while first <= place < stop and leaves[market.placed[place]].mate == NONE:
            block = place >> _BLOCK_BITS
            if market.paired[block] == 0:
                place = (block + 1 << _BLOCK_BITS) - 1 if step > 0 else block << _BLOCK_BITS
            place += step
        if first <= place < stop:
            height = meeting(leaves, x, market.placed[place])
            if height < least:
                best, least = market.placed[place], height
    return best, least


@inline_rule
def _set_mates(market: Market, x: int, y: int, are_paired: bool) -> None:
    for side in range(2):
        leaf = market.leaves[y if side else x]
        leaf.mate = (x if side else y) if are_paired else NONE
        market.paired[leaf.place >> _BLOCK_BITS] += 1 if are_paired else -1


@inline_rule
def _wait(market: Market, x: int) -> None:
    if market.leaves[x].next == _OUTSIDE:
        market.leaves[x].next, market.progress[0].waiting = market.progress[0].waiting, x


@inline_rule
def _first_from(leaves: Array, first: int, stop: int, birth: float) -> int:
    while first < stop:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if leaves[middle].birth < birth else (first, middle)
    return first
