"""The barcode bound: the least n at which the bars of each kind can be matched.

A matching moves no end by more than n, and must cover every bar that is too tall to vanish. By
the Mendelsohn-Dulmage theorem it is enough to cover each graph's tall bars separately. They are
taken tallest first, and n grows only when a bar cannot be covered, by the least that might help.
"""

from typing import Any

import numpy as np

from mapperdist.search.core.state import Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, rule
from mapperdist.topology.bar_kinds import COMPONENT, KINDS, LOOP
from mapperdist.topology.exact import gap, is_within

_CHOICES = 32


@rule
def barcode_bound(graphs: Any, search: Search, task: Record, halt: Record, whole: bool) -> float:
    """The bound for a task's graphs, or infinity. The bar that forces it is noted in the task."""
    starts, f, g = graphs.bar_starts, KINDS * task.f, KINDS * task.g
    task.bar = NONE
    if starts[f + 1] - starts[f] != starts[g + 1] - starts[g]:
        return np.inf
    n = 0.0
    for turn in range(2 * KINDS):
        kind, side = turn // 2, turn % 2
        ours, theirs = (g + kind, f + kind) if side else (f + kind, g + kind)
        seekers = graphs.bars[starts[ours] : starts[ours + 1]]
        partners = graphs.bars[starts[theirs] : starts[theirs + 1]]
        for k in range(len(seekers)):
            seeker = seekers[k].nth
            if halt.stop or _can_vanish(seekers[seeker], n):
                break
            if k == 0:
                for partner in range(len(partners)):
                    search.claims[partner].owner = NONE
            needed = _cover(seekers, partners, n, search, seeker, halt, whole)
            if needed > n:
                n, task.bar = needed, starts[ours] + seeker
    return n


@inline_rule
def _parts(bar: Record) -> int:
    return 4 if bar.kind == LOOP else 2


@inline_rule
def _can_vanish(bar: Record, n: float) -> bool:
    return bar.kind != COMPONENT and is_within(bar.low, bar.high, _parts(bar) * n)


@inline_rule
def _cover(
    seekers: Array,
    partners: Array,
    n: float,
    search: Search,
    seeker: int,
    halt: Record,
    whole: bool,
) -> float:
    """Search breadth first for a chain of bars that can each move on to another partner, until one
    finds it free or can vanish. Return the least radius, from n on, at which there is one."""
    chain, slack = search.chain, search.slack
    search.status[0].stamp += 1
    chain[0].seeker, chain[0].held, chain[0].before = seeker, NONE, NONE
    length, slack[0] = 1, n
    while not halt.stop:
        here = 0
        while here < length:
            bar, link = seekers[chain[here].seeker], chain[here]
            if slack[here] <= n and _can_vanish(bar, n):
                shift_along(search, link.before, link.held)
                return n
            if slack[here] <= n:
                free, length = _look_round(bar, partners, n, search, here, length)
                if free != NONE:
                    shift_along(search, here, free)
                    return n
            here += 1

        least = np.inf
        for here in range(length):
            if slack[here] <= n:
                slack[here] = _next_chance(seekers[chain[here].seeker], partners, search)
            least = min(least, slack[here])
        n = np.ceil(least) if whole else least
    return n


@inline_rule
def _look_round(
    bar: Record, partners: Array, n: float, search: Search, here: int, length: int
) -> tuple[int, int]:
    """A free partner, or NONE; and the chain's length, with the holders of the others added. The
    tallest of some free ones is taken, which leaves the shorter for the seekers to come."""
    stamp, free, tallest, seen = search.status[0].stamp, NONE, -np.inf, 0
    for partner in range(_first_from(partners, bar.low - n), len(partners)):
        claim, other = search.claims[partner], partners[partner]
        if other.low > bar.low + n or seen == _CHOICES:
            break
        if not _is_near(bar, other, n) or claim.visit == stamp:
            continue
        if claim.owner == NONE:
            seen += 1
            if other.high - other.low > tallest:
                free, tallest = partner, other.high - other.low
        elif free == NONE:
            claim.visit, search.slack[length], link = stamp, n, search.chain[length]
            link.seeker, link.held, link.before = claim.owner, partner, here
            length += 1
    return free, length


@inline_rule
def _is_near(bar: Record, other: Record, n: float) -> bool:
    return is_within(min(bar.high, other.high), max(bar.high, other.high), n) and is_within(
        min(bar.low, other.low), max(bar.low, other.low), n
    )


@inline_rule
def _next_chance(bar: Record, partners: Array, search: Search) -> float:
    """The least radius at which a bar can vanish, or reach a partner that is not yet visited."""
    least = np.inf if bar.kind == COMPONENT else gap(bar.low, bar.high, _parts(bar))
    middle = _first_from(partners, bar.low)
    for step in range(-1, 2, 2):
        partner = middle if step > 0 else middle - 1
        while 0 <= partner < len(partners) and abs(partners[partner].low - bar.low) <= least:
            other = partners[partner]
            is_new = search.claims[partner].visit != search.status[0].stamp
            if abs(other.high - bar.high) <= least and is_new:
                low = gap(min(bar.low, other.low), max(bar.low, other.low), 1)
                high = gap(min(bar.high, other.high), max(bar.high, other.high), 1)
                least = min(least, max(low, high))
            partner += step
    return least


@inline_rule
def shift_along(search: Search, here: int, free: int) -> None:
    """The seeker at the end of a chain takes what is free, and frees what it held for the next."""
    while here != NONE:
        link = search.chain[here]
        search.claims[free].owner = link.seeker
        free, here = link.held, link.before


@inline_rule
def _first_from(bars: Array, low: float) -> int:
    first, stop = 0, len(bars)
    while first < stop:
        middle = (first + stop) // 2
        if bars[middle].low < low:
            first = middle + 1
        else:
            stop = middle
    return first
