"""Prune the options that naturality or a triangle rules out, until none is left to prune.

Variables open as the work spreads to them from a neighbour, with only the options that the
neighbour allows. Those with few options spread first. So in a wide graph most of the pairs
(cell, value) are never listed at all.
"""

from mapperdist.search.core.geometry import (
    Space,
    comes_home,
    is_plausible,
    link_end,
    list_all,
    list_beside,
    next_link,
    representatives,
)
from mapperdist.search.core.state import CLOSED, OUTSIDE, Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Record, inline_rule, rule, spliced_rule

FEW = 4  # a variable with so few options spreads at once
MANY = 128  # with more than this, a greedy search would sooner guess than spread

# Why propagation stopped; a dead end is reported as the number of its variable instead.
SETTLED, HALTED, FULL = -1, -2, -3


@rule
def propagate(space: Space, search: Search) -> int:
    """Revise the queued variables until SETTLED, or return the one that is left without options."""
    status, variables = search.status[0], search.variables
    outcome, status.limit = SETTLED, FEW
    while status.head != NONE or status.waiting != NONE:
        if status.head == NONE:
            status.limit *= 2
            while status.waiting != NONE:
                x = status.waiting
                status.waiting, variables[x].waiting = variables[x].waiting, OUTSIDE
                enqueue(search, x)
        x = status.head
        status.head, variables[x].queued = variables[x].queued, OUTSIDE
        if outcome == SETTLED:  # otherwise the lists are only being emptied
            status.work -= 1 + variables[x].stop - variables[x].first
            outcome = HALTED if status.work < 0 else _keep_natural(space, search, x)
        if outcome == SETTLED:
            outcome = _keep_triangles(space, search, x)
    return outcome


@inline_rule
def enqueue(search: Search, x: int) -> None:
    status, variables = search.status[0], search.variables
    if variables[x].queued == OUTSIDE:
        if status.head == NONE:
            status.head = x
        else:
            variables[status.tail].queued = x
        status.tail, variables[x].queued = x, NONE


@inline_rule
def prune(search: Search, option: int) -> None:
    status, x = search.status[0], search.options[option].variable
    search.options[option].alive = False
    search.variables[x].live -= 1
    search.trail[status.trail] = option
    status.trail += 1
    enqueue(search, x)


@rule
def open_fully(space: Space, search: Search, x: int, anchor: int, sender: int) -> int:
    """Open a variable with the values at its position that come home to `sender`, if any."""
    listed = count = list_all(space, search, x)
    search.status[0].work -= listed
    if sender != NONE:
        count = 0
        for k in range(listed):
            if comes_home(space, search, sender, x, search.found[k]):
                search.found[count] = search.found[k]
                count += 1
    return _open(space, search, x, anchor, count)


@spliced_rule
def _keep_natural(space: Space, search: Search, x: int) -> int:
    """Naturality: the neighbours of x go to neighbours of where x goes."""
    status, variables, options = search.status[0], search.variables, search.options
    link, listed, count = next_link(space, x, NONE), NONE, 0
    while link != NONE:
        if space.used[0].stop:  # one vertex may have thousands of edges
            return HALTED
        y, way = link_end(space, link)
        link = next_link(space, x, link)
        if variables[y].live == CLOSED and not _spreads(status, variables[x], variables[y], x):
            continue
        if way != listed:
            status.stamp, listed, count = status.stamp + 1, way, 0
            for option in range(variables[x].first, variables[x].stop):
                if options[option].alive:
                    count = list_beside(space, search, options[option].value, way, count)
        if variables[y].live == CLOSED:
            outcome = _open(space, search, y, 0, count)
            if outcome != SETTLED:
                return outcome
            continue
        for option in range(variables[y].first, variables[y].stop):
            if options[option].alive and search.marks[options[option].value] != status.stamp:
                prune(search, option)
        if variables[y].live == 0:
            return y
    return SETTLED


@inline_rule
def _spreads(status: Record, variable: Record, neighbour: Record, x: int) -> bool:
    """Whether to open the neighbour now. Waiting until x is decided is safe: that queues it."""
    if neighbour.sleep > variable.sleep:
        return False
    if variable.live <= status.limit:
        return True
    holds_back = status.greedy != 0 and (variable.anchor != 0 or variable.live > MANY)
    if variable.waiting == OUTSIDE and not holds_back:
        variable.waiting, status.waiting = status.waiting, x
    return False


@inline_rule
def _open(space: Space, search: Search, x: int, anchor: int, count: int) -> int:
    """Make options of the values that were found, but for those plainly impossible; queue x."""
    status, variable = search.status[0], search.variables[x]
    if status.options + count > len(search.options):
        return FULL
    variable.first, variable.anchor = status.options, anchor
    for k in range(count):
        value = search.found[k]
        if is_plausible(space, search, x, value) and (
            not variable.guarded or _watch(space, search, x, value)
        ):
            option = search.options[status.options]
            option.variable, option.value, option.alive = x, value, True
            status.options += 1
    variable.stop = status.options
    if variable.stop == variable.first:
        return x
    variable.live = variable.stop - variable.first
    enqueue(search, x)
    return SETTLED


@spliced_rule
def _watch(space: Space, search: Search, x: int, value: int) -> bool:
    """Have the next option watch its representatives, unless one already cannot come home."""
    status, (first, second) = search.status[0], representatives(space, search, x, value)
    count = 1 if second == NONE else 2
    for k in range(count):
        watch = search.watches[status.watches + k]
        watch.option, watch.via, watch.support = status.options, second if k else first, NONE
        is_open = search.variables[watch.via].live != CLOSED
        if is_open and not _supported(space, search, x, watch):
            return False
    for _ in range(count):
        watch = search.watches[status.watches]
        via = search.variables[watch.via]
        watch.next, via.watchers = via.watchers, status.watches
        status.watches += 1
    return True


@spliced_rule
def _keep_triangles(space: Space, search: Search, x: int) -> int:
    """If a cell goes to a component that holds w, then w must come back to that cell's home.

    A greedy search wakes w once the cell is decided. A careful one wakes it for every option of a
    cell that is awake, or it would meet the same dead end under each order of its rivals.
    """
    variable, variables, options = search.variables[x], search.variables, search.options
    status, is_decided = search.status[0], variable.live == 1
    is_eager = status.has_sleepers and not status.greedy and not variable.sleep
    if (variable.guarded and is_eager) or (is_decided and (variable.guarded or variable.anchor)):
        for option in range(variable.first, variable.stop):
            if options[option].alive:
                outcome = _send(space, search, x, options[option].value)
                if outcome != SETTLED:
                    return outcome
    watcher = variable.watchers
    while watcher != NONE:
        watch = search.watches[watcher]
        sender = options[watch.option].variable
        if options[watch.option].alive:
            if not _supported(space, search, sender, watch):
                prune(search, watch.option)
                if variables[sender].live == 0:
                    return sender
            elif variables[sender].live == 1 and variable.live > 1:
                _bring_home(space, search, x, sender)
        status.work -= 1
        watcher = watch.next
    return SETTLED


@spliced_rule
def _send(space: Space, search: Search, x: int, value: int) -> int:
    """Wake the value's representatives. Open those of an anchor, so that both maps spread from it.
    If x has no other option, bring them home."""
    variables, (first, second) = search.variables, representatives(space, search, x, value)
    sender = x if variables[x].live == 1 else NONE
    for k in range(1 if second == NONE else 2):
        w = second if k else first
        if variables[w].live != CLOSED:
            if sender != NONE and not _bring_home(space, search, w, x):
                return w
        elif variables[w].sleep or (variables[x].anchor and sender != NONE):
            outcome = open_fully(space, search, w, 0, sender)
            if outcome != SETTLED:
                return outcome
    return SETTLED


@inline_rule
def _supported(space: Space, search: Search, x: int, watch: Record) -> bool:
    """Whether the via can still go somewhere that closes the triangle of x. The option that
    last did so is tried first."""
    via = search.variables[watch.via]
    back = watch.support if via.first <= watch.support < via.stop else via.first
    for _ in range(via.stop - via.first):
        option = search.options[back]
        if option.alive and comes_home(space, search, x, watch.via, option.value):
            watch.support = back
            return True
        back = back + 1 if back + 1 < via.stop else via.first
    return False


@inline_rule
def _bring_home(space: Space, search: Search, w: int, x: int) -> bool:
    """Keep the options of w that close x's triangle, and say whether there are any."""
    for back in range(search.variables[w].first, search.variables[w].stop):
        option = search.options[back]
        if option.alive and not comes_home(space, search, x, w, option.value):
            prune(search, back)
    return search.variables[w].live > 0
