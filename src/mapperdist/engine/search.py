"""Backtracking search for an n-interleaving, given the layers of both graphs."""

from mapperdist.engine.pigeonhole import find_crowding
from mapperdist.engine.propagation import (
    FEW,
    FULL,
    HALTED,
    OUTSIDE,
    SETTLED,
    enqueue,
    first_alive,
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
    status, variables, options = search.status[0], search.variables, search.options
    _begin(atlas, search)
    patience, dead_ends, anchoring = _FIRST_PATIENCE, 0, True
    anchor, checked = NONE, 0
    while True:
        outcome = SETTLED if anchor != NONE else propagate(atlas, search)
        if outcome == SETTLED and not anchoring:
            outcome = find_crowding(atlas, search, checked)
            checked = status.trail
        if outcome == SETTLED:
            x = anchor if anchor != NONE else _next_variable(graphs, atlas, search)
            if x == NONE:
                return FOUND
            is_anchor = anchor != NONE
            anchor = NONE
            if variables[x].size == CLOSED:
                outcome = open_fully(atlas, search, x)
                is_anchor = anchoring and variables[x].size > FEW
                if outcome == SETTLED and not is_anchor:
                    continue
            if outcome == SETTLED:
                _decide(atlas, search, x, n, is_anchor)
                w = atlas.cells[options[first_alive(search, x)].value].nearest
                if is_anchor and variables[w].size == CLOSED:
                    outcome = open_fully(atlas, search, w)
                if outcome == SETTLED:
                    continue

        if outcome == HALTED:
            return GAVE_UP
        if outcome == FULL:
            return NO_ROOM_FOR_OPTIONS
        if status.depth == 0:
            return REFUTED
        decision = search.decisions[status.depth - 1]
        if not decision.is_anchor:
            _blame(search, outcome)
            _blame(search, options[decision.option].variable)
            dead_ends += 1
        if dead_ends > patience and status.depth > 1:
            dead_ends, patience = 0, patience + patience // 4
            _undo(atlas, search, 0)
            if anchoring and search.decisions[0].is_anchor:
                enqueue(search, options[search.decisions[0].option].variable)
            anchoring, checked = False, 0
            continue
        _undo(atlas, search, status.depth - 1)
        checked = status.trail
        strike(search, decision.option)
        if decision.is_anchor and variables[options[decision.option].variable].size > 1:
            anchor = options[decision.option].variable


@inline_rule
def _begin(atlas: Atlas, search: Search) -> None:
    status = search.status[0]
    status.cursor = status.suspects = 0
    status.head = status.waiting = NONE
    for side in range(2):
        base, far = atlas.layers[search.sides[side].base], atlas.layers[search.sides[side].far]
        status.work -= base.stop - base.start
        for x in range(base.start, base.stop):
            variable, cell = search.variables[x], atlas.cells[x]
            variable.side, variable.home = side, atlas.table[far.image + x]
            variable.size, variable.watchers, variable.blame = CLOSED, NONE, 0
            variable.queued = variable.waiting = OUTSIDE
            first, stop = cells_at(atlas, far, cell.position)
            variable.guarded = stop - first > 1 and (
                cell.position % 2 == 1 or (cell.link[DOWN] == NONE and cell.link[UP] == NONE)
            )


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
def _decide(atlas: Atlas, search: Search, x: int, n: int, is_anchor: bool) -> None:
    """Take on trial the option of x that is shaped most like it."""
    status, variable, options = search.status[0], search.variables[x], search.options
    best, least = NONE, INFINITE
    for option in range(variable.first, variable.stop):
        if options[option].alive:
            misfit = _misfit(atlas.cells[x], atlas.cells[options[option].value], n)
            if misfit < least:
                best, least = option, misfit
    decision = search.decisions[status.depth]
    decision.option, decision.is_anchor = best, is_anchor
    decision.options, decision.trail, decision.cursor = status.options, status.trail, status.cursor
    status.depth += 1
    status.work -= variable.stop - variable.first
    for option in range(variable.first, variable.stop):
        if options[option].alive and option != best:
            strike(search, option)


@inline_rule
def _misfit(cell: Record, image: Record, n: int) -> int:
    below, above = cell.reach[DOWN] - image.reach[DOWN], image.reach[UP] - cell.reach[UP]
    return abs(below - 2 * n) + abs(above - 2 * n)


@inline_rule
def _blame(search: Search, x: int) -> None:
    status = search.status[0]
    if search.variables[x].blame == 0:
        search.suspects[status.suspects] = x
        status.suspects += 1
    search.variables[x].blame += 1


@rule
def _undo(atlas: Atlas, search: Search, depth: int) -> None:
    """Go back to just before the decision at this depth."""
    status, decision, variables = search.status[0], search.decisions[depth], search.variables
    status.depth, status.cursor = depth, decision.cursor
    while status.head != NONE:
        x = status.head
        status.head, variables[x].queued = variables[x].queued, OUTSIDE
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
