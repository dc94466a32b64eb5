"""Backtracking search for an n-interleaving, once its variables are declared.

The search starts *greedy*: it anchors each component by a guess before listing any more options,
and counts nothing. That is enough for most pairs, and takes about linear time. After a few dead
ends it restarts, lists every option, counts, and turns to the cells of most conflict weight.
"""

from typing import Any

from mapperdist.search.core.geometry import Space, dissimilarity, urgent
from mapperdist.search.core.pigeonhole import check_pigeonhole
from mapperdist.search.core.propagation import (
    FULL,
    HALTED,
    SETTLED,
    enqueue,
    open_fully,
    propagate,
    prune,
)
from mapperdist.search.core.state import (
    CLOSED,
    FOUND,
    GAVE_UP,
    INFINITE,
    NO_ROOM_FOR_OPTIONS,
    REFUTED,
    Search,
)
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import inline_rule, rule

_FIRST_RESTART_LIMIT = 8  # dead ends before the first restart; each restart allows more


@rule
def find_interleaving(space: Space, graphs: Any, search: Search) -> int:
    """FOUND, with one option alive for each open variable, or why not."""
    status, outcome, retreating = search.status[0], SETTLED, False
    status.cursor = status.dead_ends = status.counted = 0
    status.head = status.waiting = NONE
    status.greedy, status.restart_limit = (
        status.starts_greedy and not status.weighted,
        _FIRST_RESTART_LIMIT,
    )
    while outcome != HALTED and outcome != FULL:
        if outcome == SETTLED:
            x = _next_variable(space, graphs, search)
            if x == NONE:
                return FOUND
            retreating = False
            if search.variables[x].live == CLOSED:
                outcome = open_fully(space, search, x, status.greedy, NONE)
            else:
                _decide(space, search, x)
        elif status.depth == 0:
            return REFUTED
        else:
            _retreat(search, outcome, retreating)
            outcome, retreating = SETTLED, True

        if outcome == SETTLED:
            outcome = propagate(space, search)
        if outcome == SETTLED and not status.greedy:
            outcome = check_pigeonhole(space, search)
    return GAVE_UP if outcome == HALTED else NO_ROOM_FOR_OPTIONS


@inline_rule
def _next_variable(space: Space, graphs: Any, search: Search) -> int:
    """The undecided variable of most weight for its options, else the most urgent, or NONE."""
    status, variables = search.status[0], search.variables
    best, best_weight, best_size = NONE, 0, 1
    for k in range(status.weighted):
        variable = variables[search.weighted[k]]
        if variable.live > 1 and variable.weight * best_size > best_weight * variable.live:
            best, best_weight, best_size = search.weighted[k], variable.weight, variable.live
    status.work -= status.weighted // 4
    if best != NONE:
        return best

    ranks = 2 * max(search.sides[0].urgent, search.sides[1].urgent)
    while status.cursor < ranks:
        rank, side = status.cursor // 2, status.cursor % 2
        if rank < search.sides[side].urgent:
            x = urgent(space, graphs, search, side, rank)
            if variables[x].live != 1:
                return x
        status.cursor += 1
    while status.cursor < ranks + status.options:  # then the rest, in the order of their opening
        x = search.options[status.cursor - ranks].variable
        if variables[x].live != 1:
            return x
        status.cursor = ranks + variables[x].stop
    return NONE


@inline_rule
def _decide(space: Space, search: Search, x: int) -> None:
    """Take on trial the option of x that is shaped most like it."""
    status, variable, options = search.status[0], search.variables[x], search.options
    best, least = NONE, 0.0
    for option in range(variable.first, variable.stop):
        if options[option].alive:
            score = dissimilarity(space, search, x, options[option].value)
            if best == NONE or score < least:
                best, least = option, score
    decision = search.decisions[status.depth]
    decision.option, decision.cursor = best, status.cursor
    decision.options, decision.trail = status.options, status.trail
    decision.watches = status.watches
    status.depth += 1
    for option in range(variable.first, variable.stop):
        if options[option].alive and option != best:
            prune(search, option)


@rule
def _retreat(search: Search, dead_end: int, again: bool) -> None:
    """Prune the last decision; or, at the restart limit, start again from the first."""
    status = search.status[0]
    option = search.decisions[status.depth - 1].option
    x = search.options[option].variable
    # Wrong anchors are to be expected, but running out of them is a dead end like any other.
    if again or not (status.greedy and search.variables[x].anchor):
        _add_weight(search, dead_end)
        _add_weight(search, x)
        if status.has_sleepers:
            _weigh_forks(search)
        status.dead_ends += 1
    restart = status.dead_ends > status.restart_limit and status.depth > 1
    _undo(search, 0 if restart else status.depth - 1)
    if not restart:
        prune(search, option)
        return
    if status.greedy:
        for listed in range(status.options):
            enqueue(search, search.options[listed].variable)
    status.dead_ends = status.counted = status.greedy = 0
    status.restart_limit += (
        status.restart_limit if status.has_sleepers else status.restart_limit // 4
    )


@inline_rule
def _weigh_forks(search: Search) -> None:
    """Weigh the unguarded variables that the last decision settled. One of them stands for a whole
    bundle of tips, so a decision there does not go through the tips' permutations."""
    status, last = search.status[0], NONE
    for option in search.trail[search.decisions[status.depth - 1].trail : status.trail]:
        x = search.options[option].variable
        if x != last and search.variables[x].live == 1 and not search.variables[x].guarded:
            _add_weight(search, x)
        last = x


@inline_rule
def _add_weight(search: Search, x: int) -> None:
    status = search.status[0]
    if search.variables[x].weight == 0:
        search.weighted[status.weighted] = x
        status.weighted += 1
    search.variables[x].weight = min(search.variables[x].weight + 1, INFINITE)


@inline_rule
def _undo(search: Search, depth: int) -> None:
    """Go back to just before the decision at this depth."""
    status, decision, variables = search.status[0], search.decisions[depth], search.variables
    status.depth, status.cursor, status.counted = depth, decision.cursor, decision.trail
    while status.trail > decision.trail:
        status.trail -= 1
        option = search.options[search.trail[status.trail]]
        option.alive = True
        variables[option.variable].live += 1
    while status.options > decision.options:
        status.options -= 1
        variables[search.options[status.options].variable].live = CLOSED
    while status.watches > decision.watches:
        status.watches -= 1
        watch = search.watches[status.watches]
        variables[watch.via].watchers = watch.next
