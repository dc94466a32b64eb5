"""The barcode bound: the least n at which the bars of each kind can be matched.

A matching moves no end by more than n, and must cover every bar that is too tall to vanish. By
the Mendelsohn-Dulmage theorem it is enough to cover each graph's tall bars separately.
"""

from mapperdist.engine.state import INFINITE, Search
from mapperdist.jit import Array, Record, inline_rule, rule
from mapperdist.topology.pack import Pack
from mapperdist.topology.persistence import COMPONENT, KINDS, LOOP, NONE


@inline_rule
def next_trial(start: int, lower: int, upper: int) -> int:
    """The n to try next: the answer is usually `start`, so stride away from it, then bisect."""
    return min(lower + (lower - start) // 2, (lower + upper) // 2)


@inline_rule
def barcode_bound(graphs: Pack, search: Search, task: Record, halt: Record) -> int:
    """The bound for a task's graphs. The bar that forces it is noted in the task."""
    starts, f, g = graphs.bar_starts, KINDS * task.f, KINDS * task.g
    task.bar = NONE
    if starts[f + 1] - starts[f] != starts[g + 1] - starts[g]:
        return INFINITE
    lower = 0
    for kind in range(KINDS):
        for side in range(2):
            ours, theirs = (g + kind, f + kind) if side else (f + kind, g + kind)
            if starts[ours] == starts[ours + 1]:
                continue
            seekers = graphs.bars[starts[ours] : starts[ours + 1]]
            partners = graphs.bars[starts[theirs] : starts[theirs + 1]]
            start, upper = lower, INFINITE
            while lower < upper and not halt.stop:
                n = next_trial(start, lower, upper)
                left_over = _left_over(seekers, partners, n, search, halt)
                if left_over == NONE:
                    upper = n
                else:
                    lower, task.bar = n + 1, starts[ours] + left_over
    return lower


@rule
def _left_over(seekers: Array, partners: Array, n: int, search: Search, halt: Record) -> int:
    """A tall bar that no matching can cover along with those before it, or NONE."""
    for partner in range(len(partners)):
        search.claims[partner].holder = NONE
    for seeker in range(len(seekers)):
        if halt.stop:
            break
        if not (_can_vanish(seekers[seeker], n) or _pair_off(seekers, partners, n, search, seeker)):
            return seeker
    return NONE


@inline_rule
def _can_vanish(bar: Record, n: int) -> bool:
    return bar.kind != COMPONENT and bar.high - bar.low <= (4 if bar.kind == LOOP else 2) * n


@inline_rule
def _pair_off(seekers: Array, partners: Array, n: int, search: Search, seeker: int) -> bool:
    """Search breadth first for a chain of bars that can each move on to another partner."""
    status, claims, chain = search.status[0], search.claims, search.chain
    status.stamp += 1
    chain[0].seeker, chain[0].before = seeker, NONE
    here, length = 0, 1
    while here < length:
        bar = seekers[chain[here].seeker]
        for partner in range(_first_from(partners, bar.low - n), len(partners)):
            if partners[partner].low > bar.low + n:
                break
            if abs(partners[partner].high - bar.high) > n or claims[partner].visit == status.stamp:
                continue
            if claims[partner].holder == NONE:
                shift_along(search, here, partner)
                return True
            claims[partner].visit = status.stamp
            link = chain[length]
            link.seeker, link.held, link.before = claims[partner].holder, partner, here
            length += 1
        here += 1
    return False


@inline_rule
def shift_along(search: Search, here: int, free: int) -> None:
    """The seeker at the end of a chain takes what is free, and frees what it held for the next."""
    while here != NONE:
        link = search.chain[here]
        search.claims[free].holder = link.seeker
        free, here = link.held, link.before


@inline_rule
def _first_from(bars: Array, low: int) -> int:
    first, stop = 0, len(bars)
    while first < stop:
        middle = (first + stop) // 2
        if bars[middle].low < low:
            first = middle + 1
        else:
            stop = middle
    return first
