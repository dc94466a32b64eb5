"""Backtracking search for an n-interleaving, given the layers of both graphs.

The search starts *hasty*: it anchors each component by a guess before listing any more options,
and counts nothing. That is enough for most pairs, and takes about linear time. After a few dead
ends it restarts, lists every option, checks for crowding, and turns to the cells most to blame.
"""

from mapperdist.engine.pigeonhole import find_crowding
from mapperdist.engine.propagation import (
    FULL,
    HALTED,
    OUTSIDE,
    SETTLED,
    enqueue,
    open_fully,
    propagate,
    strike,
)
from mapperdist.engine.state import (
    CLOSED,
    FOUND,
    GAVE_UP,
    INFINITE,
    NO_ROOM_FOR_OPTIONS,
    REFUTED,
    Search,
)
from mapperdist.jit import Record, inline_rule, rule
from mapperdist.topology.atlas import Atlas, cells_at
from mapperdist.topology.pack import Pack
from mapperdist.topology.persistence import DOWN, NONE, UP

_FIRST_PATIENCE = 8  # dead ends before the first restart; each restart allows more


@rule
def find_interleaving(graphs: Pack, atlas: Atlas, search: Search, n: int) -> int:
    """FOUND, with one option alive for each variable, or why not."""
    status, outcome, retreating = search.status[0], SETTLED, False
    _begin(atlas, search)
    while outcome != HALTED and outcome != FULL:
        if outcome == SETTLED:
            x = _next_variable(graphs, atlas, search)
            if x == NONE:
                return FOUND
            retreating = False
            if search.variables[x].size == CLOSED:
                outcome = open_fully(atlas, search, x, status.hasty)
            else:
                _decide(atlas, search, x, n)
        elif status.depth == 0:
            return REFUTED
        else:
            _retreat(atlas, search, outcome, retreating)
            outcome, retreating = SETTLED, True

        if outcome == SETTLED:
            outcome = propagate(atlas, search)
        if outcome == SETTLED and not status.hasty:
            outcome = find_crowding(atlas, search)
    return GAVE_UP if outcome == HALTED else NO_ROOM_FOR_OPTIONS


@inline_rule
def _begin(atlas: Atlas, search: Search) -> None:
    status = search.status[0]
    status.cursor = status.suspects = status.dead_ends = status.counted = 0
    status.head = status.waiting = NONE
    status.hasty, status.patience = status.starts_hasty, _FIRST_PATIENCE
    for side in range(2):
        base, far = atlas.layers[search.sides[side].base], atlas.layers[search.sides[side].far]
        status.work -= base.stop - base.start
        for x in range(base.start, base.stop):
            variable, cell = search.variables[x], atlas.cells[x]
            variable.side, variable.home = side, atlas.table[far.image + x]
            variable.size, variable.watchers, variable.blame = CLOSED, NONE, 0
            variable.queued = variable.waiting = OUTSIDE
            # A triangle holds of itself where there is no other home, and at an edge's endpoints.
            first, stop = cells_at(atlas, far, cell.position)
            is_endpoint = cell.position % 2 == 0 and max(cell.link[DOWN], cell.link[UP]) != NONE
            variable.guarded = stop - first > 1 and not is_endpoint


@inline_rule
def _next_variable(graphs: Pack, atlas: Atlas, search: Search) -> int:
    """The undecided variable most to blame for its size, or else the most urgent; NONE if done."""
    status, variables = search.status[0], search.variables
    best, best_blame, best_size = NONE, 0, 1
    for k in range(status.suspects):
        variable = variables[search.suspects[k]]
        if variable.size > 1 and variable.blame * best_size > best_blame * variable.size:
            best, best_blame, best_size = search.suspects[k], variable.blame, variable.size
    status.work -= status.suspects // 4
    if best != NONE:
        return best

    f, g = atlas.layers[search.sides[0].base], atlas.layers[search.sides[1].base]
    while status.cursor < 2 * max(f.stop - f.start, g.stop - g.start):
        rank, side = status.cursor // 2, search.sides[status.cursor % 2]
        base = atlas.layers[side.base]
        if rank < base.stop - base.start:
            x = graphs.urgent[base.start - side.shift + rank] + side.shift
            if variables[x].size != 1:
                return x
        status.cursor += 1
    return NONE


@inline_rule
def _decide(atlas: Atlas, search: Search, x: int, n: int) -> None:
    """Take on trial the option of x that is shaped most like it."""
    status, variable, options = search.status[0], search.variables[x], search.options
    best, least = NONE, INFINITE
    for option in range(variable.first, variable.stop):
        if options[option].alive:
            misfit = _misfit(atlas.cells[x], atlas.cells[options[option].value], n)
            if misfit < least:
                best, least = option, misfit
    decision = search.decisions[status.depth]
    decision.option, decision.cursor = best, status.cursor
    decision.options, decision.trail = status.options, status.trail
    status.depth += 1
    for option in range(variable.first, variable.stop):
        if options[option].alive and option != best:
            strike(search, option)


@inline_rule
def _misfit(cell: Record, image: Record, n: int) -> int:
    """How far the image's reach is from the one that the cell has in its own smoothing."""
    below, above = cell.reach[DOWN] - image.reach[DOWN], image.reach[UP] - cell.reach[UP]
    return abs(below - 2 * n) + abs(above - 2 * n)


@rule
def _retreat(atlas: Atlas, search: Search, dead_end: int, again: bool) -> None:
    """Strike out the last decision; or, when patience runs out, start again from the first."""
    status = search.status[0]
    option = search.decisions[status.depth - 1].option
    x = search.options[option].variable
    # Wrong anchors are to be expected, but running out of them is a dead end like any other.
    if again or not (status.hasty and search.variables[x].anchor):
        _blame(search, dead_end)
        _blame(search, x)
        status.dead_ends += 1
    restart = status.dead_ends > status.patience and status.depth > 1
    _undo(atlas, search, 0 if restart else status.depth - 1)
    if not restart:
        strike(search, option)
        return
    if status.hasty:
        for listed in range(status.options):
            enqueue(search, search.options[listed].variable)
    status.dead_ends = status.counted = status.hasty = 0
    status.patience += status.patience // 4


@inline_rule
def _blame(search: Search, x: int) -> None:
    status = search.status[0]
    if search.variables[x].blame == 0:
        search.suspects[status.suspects] = x
        status.suspects += 1
    search.variables[x].blame = min(search.variables[x].blame + 1, INFINITE)


@inline_rule
def _undo(atlas: Atlas, search: Search, depth: int) -> None:
    """Go back to just before the decision at this depth."""
    status, decision, variables = search.status[0], search.decisions[depth], search.variables
    status.depth, status.cursor, status.counted = depth, decision.cursor, decision.trail
    while status.trail > decision.trail:
        status.trail -= 1
        option = search.options[search.trail[status.trail]]
        option.alive = True
        variables[option.variable].size += 1
    while status.options > decision.options:
        status.options -= 1
        option = search.options[status.options]
        variables[option.variable].size = CLOSED
        if variables[option.variable].guarded:
            variables[atlas.cells[option.value].nearest].watchers = option.next_watcher
