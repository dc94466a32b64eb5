"""Strike out the options that naturality or a triangle rules out, until none is left to strike.

Variables open as the work spreads to them from a neighbour, with only the options that the
neighbour allows. Those with few options spread first. So in a wide graph most of the pairs
(cell, value) are never listed at all.
"""

from mapperdist.engine.state import CLOSED, Search
from mapperdist.jit import Record, inline_rule, rule, spliced_rule
from mapperdist.topology.atlas import Atlas, cells_at, locate, radius
from mapperdist.topology.persistence import DOWN, NONE, UP

OUTSIDE = -2  # as a link: in no list
FEW = 4  # a variable with so few options spreads at once
MANY = 128  # with more than this, a hasty search would sooner guess than spread

# Why propagation stopped; a dead end is reported as the number of its variable instead.
SETTLED, HALTED, FULL = -1, -2, -3


@rule
def propagate(atlas: Atlas, search: Search) -> int:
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
            outcome = HALTED if status.work < 0 or atlas.used[0].stop else _revise(atlas, search, x)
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
def strike(search: Search, option: int) -> None:
    status, x = search.status[0], search.options[option].variable
    search.options[option].alive = False
    search.variables[x].size -= 1
    search.trail[status.trail] = option
    status.trail += 1
    enqueue(search, x)


@rule
def open_fully(atlas: Atlas, search: Search, x: int, anchor: int) -> int:
    """Open a variable with every value at its position, and queue it."""
    variable, status = search.variables[x], search.status[0]
    target = atlas.layers[search.sides[1 - variable.side].near]
    first, stop = cells_at(atlas, target, atlas.cells[x].position)
    if status.options + stop - first > len(search.options):
        return FULL
    status.work -= stop - first
    variable.first, variable.anchor = status.options, anchor
    for value in range(first, stop):
        _offer(atlas, search, x, value)
    return _finish_opening(search, x)


@spliced_rule
def _revise(atlas: Atlas, search: Search, x: int) -> int:
    """Pass on what is known of x: to its neighbours, and round the triangles."""
    for way in range(2):
        y = atlas.cells[x].link[way]
        if y != NONE:
            outcome = _keep_natural(atlas, search, x, y, way)
            if outcome != SETTLED:
                return outcome
    return _keep_triangles(atlas, search, x)


@inline_rule
def _keep_natural(atlas: Atlas, search: Search, x: int, y: int, way: int) -> int:
    """Naturality: the neighbours of x, from y on, go to neighbours of where x goes."""
    status, variables, options = search.status[0], search.variables, search.options
    stamp = NONE
    while y != NONE:
        if atlas.used[0].stop:  # one vertex may have thousands of edges
            return HALTED
        if variables[y].size != CLOSED:
            if stamp == NONE:
                stamp = _mark_neighbours(atlas, search, x, way)
            for option in range(variables[y].first, variables[y].stop):
                if options[option].alive and search.marks[options[option].value] != stamp:
                    strike(search, option)
            if variables[y].size == 0:
                return y
        elif variables[x].size <= status.limit:
            outcome = _open_beside(atlas, search, x, y, way)
            if outcome != SETTLED:
                return outcome
            stamp = NONE
        elif variables[x].waiting == OUTSIDE and not _holds_back(status, variables[x]):
            variables[x].waiting, status.waiting = status.waiting, x
        y = atlas.cells[y].sibling[way]
    return SETTLED


@inline_rule
def _holds_back(status: Record, variable: Record) -> bool:
    """Whether to spread only once decided. That is safe, as deciding queues the variable again."""
    return status.hasty != 0 and (variable.anchor != 0 or variable.size > MANY)


@inline_rule
def _mark_neighbours(atlas: Atlas, search: Search, x: int, way: int) -> int:
    status = search.status[0]
    status.stamp += 1
    for option in range(search.variables[x].first, search.variables[x].stop):
        if search.options[option].alive:
            value = atlas.cells[search.options[option].value].link[way]
            while value != NONE:
                search.marks[value] = status.stamp
                value = atlas.cells[value].sibling[way]
    return status.stamp


@inline_rule
def _open_beside(atlas: Atlas, search: Search, x: int, y: int, way: int) -> int:
    status = search.status[0]
    status.stamp += 1
    search.variables[y].first, search.variables[y].anchor = status.options, False
    for option in range(search.variables[x].first, search.variables[x].stop):
        if search.options[option].alive:
            value = atlas.cells[search.options[option].value].link[way]
            while value != NONE and search.marks[value] != status.stamp:
                if status.options == len(search.options):
                    return FULL
                search.marks[value] = status.stamp
                _offer(atlas, search, y, value)
                value = atlas.cells[value].sibling[way]
    return _finish_opening(search, y)


@inline_rule
def _offer(atlas: Atlas, search: Search, x: int, value: int) -> None:
    """List the value as an option of x, unless it is plainly impossible."""
    status, variable, image = search.status[0], search.variables[x], atlas.cells[value]
    if not (_outreaches(image, atlas.cells[x]) and _outreaches(atlas.cells[variable.home], image)):
        return
    if status.core != NONE:
        gap = abs(atlas.cells[image.nearest].position - image.position)
        if gap > radius(image.position, status.core):
            return
    option = search.options[status.options]
    option.variable, option.value, option.alive, option.support = x, value, True, NONE
    if variable.guarded:
        witness = search.variables[image.nearest]
        if witness.size != CLOSED and not _supported(atlas, search, option, witness):
            return
        option.next_watcher, witness.watchers = witness.watchers, status.options
    status.options += 1


@inline_rule
def _outreaches(image: Record, cell: Record) -> bool:
    """A natural map sends a monotone path to a monotone path."""
    return image.reach[DOWN] <= cell.reach[DOWN] and image.reach[UP] >= cell.reach[UP]


@inline_rule
def _finish_opening(search: Search, x: int) -> int:
    variable = search.variables[x]
    variable.stop = search.status[0].options
    if variable.stop == variable.first:
        return x
    variable.size = variable.stop - variable.first
    enqueue(search, x)
    return SETTLED


@inline_rule
def _keep_triangles(atlas: Atlas, search: Search, x: int) -> int:
    """If a cell goes to a component that holds w, then w must come back to that cell's home."""
    variable, variables, options = search.variables[x], search.variables, search.options
    if variable.size == 1 and (variable.guarded or variable.anchor):
        w = atlas.cells[options[first_alive(search, x)].value].nearest
        if variable.anchor and variables[w].size == CLOSED:  # so that both maps spread from here
            outcome = open_fully(atlas, search, w, False)
            if outcome != SETTLED:
                return outcome
        if variables[w].size != CLOSED and not _bring_home(atlas, search, w, x):
            return w
    watcher = variable.watchers
    while watcher != NONE:
        option = options[watcher]
        if option.alive:
            if not _supported(atlas, search, option, variable):
                strike(search, watcher)
                if variables[option.variable].size == 0:
                    return option.variable
            elif variables[option.variable].size == 1 and variable.size > 1:
                _bring_home(atlas, search, x, option.variable)
        search.status[0].work -= 1
        watcher = option.next_watcher
    return SETTLED


@inline_rule
def _supported(atlas: Atlas, search: Search, option: Record, witness: Record) -> bool:
    """Whether the witness can still go somewhere that closes the option's triangle."""
    if option.support >= witness.first and option.support < witness.stop:
        last = search.options[option.support]
        if last.alive and _comes_home(atlas, search, last.value, option.variable):
            return True
    for back in range(witness.first, witness.stop):
        if search.options[back].alive and _comes_home(
            atlas, search, search.options[back].value, option.variable
        ):
            option.support = back
            return True
    return False


@inline_rule
def _bring_home(atlas: Atlas, search: Search, w: int, x: int) -> bool:
    """Keep the options of w that close x's triangle, and say whether there are any."""
    for back in range(search.variables[w].first, search.variables[w].stop):
        option = search.options[back]
        if option.alive and not _comes_home(atlas, search, option.value, x):
            strike(search, back)
    return search.variables[w].size > 0


@inline_rule
def _comes_home(atlas: Atlas, search: Search, value: int, x: int) -> bool:
    """Whether a cell of F^n lies in x's own component of F^2n."""
    variable = search.variables[x]
    far = atlas.layers[search.sides[variable.side].far]
    return locate(atlas, far, atlas.cells[value].nearest, atlas.cells[x].position) == variable.home


@inline_rule
def first_alive(search: Search, x: int) -> int:
    option = search.variables[x].first
    while not search.options[option].alive:
        option += 1
    return option
