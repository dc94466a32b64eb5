"""A count that the rules for single cells miss, and that symmetric graphs turn on.

Cells at one position with different homes must go to different values, since each value is sent
back to one home. So the homes at a position must have a matching into the values. Without this
check, a search learns that nine legs do not fit in eight by trying every way.
"""

from mapperdist.engine.bound import shift_along
from mapperdist.engine.geometry import Space, claim, rivals
from mapperdist.engine.propagation import SETTLED
from mapperdist.engine.state import Search
from mapperdist.jit import inline_rule, rule
from mapperdist.topology.persistence import NONE


@rule
def find_crowding(space: Space, search: Search) -> int:
    """A variable that is crowded out, or SETTLED. Looks only where options were just struck."""
    status, variables, claims = search.status[0], search.variables, search.claims
    status.stamp += 1
    visit, since, status.counted = status.stamp, status.counted, status.trail
    for k in range(since, status.trail):
        x = search.options[search.trail[k]].variable
        if variables[x].guarded and variables[x].home != NONE:
            first, stop = rivals(space, search, x)
            if stop - first > 2 and claims[first].visit != visit:
                claims[first].visit = visit
                crowded = _match_homes(space, search, first, stop)
                if crowded != SETTLED:
                    return crowded
    return SETTLED


@inline_rule
def _match_homes(space: Space, search: Search, first: int, stop: int) -> int:
    """Let the cell with the fewest options stand for each home, and find each a value."""
    variables, claims = search.variables, search.claims
    for x in range(first, stop):
        claims[variables[x].home].leader = NONE
    for x in range(first, stop):
        home = claims[variables[x].home]
        if variables[x].size > 0:
            if home.leader == NONE or variables[x].size < variables[home.leader].size:
                home.leader = x
            for option in range(variables[x].first, variables[x].stop):
                claims[claim(space, x, search.options[option].value)].holder = NONE
            search.status[0].work -= variables[x].stop - variables[x].first
    for x in range(first, stop):
        if claims[variables[x].home].leader == x and not _make_room(space, search, x):
            return x
    return SETTLED


@inline_rule
def _make_room(space: Space, search: Search, x: int) -> bool:
    """Search breadth first for a chain of holders who can each move on to another value."""
    status, claims, chain = search.status[0], search.claims, search.chain
    status.stamp += 1
    chain[0].seeker, chain[0].before = x, NONE
    here, length = 0, 1
    while here < length:
        seeker = search.variables[chain[here].seeker]
        for option in range(seeker.first, seeker.stop):
            value = claim(space, chain[here].seeker, search.options[option].value)
            if search.options[option].alive and search.marks[value] != status.stamp:
                search.marks[value] = status.stamp
                if claims[value].holder == NONE:
                    shift_along(search, here, value)
                    return True
                link = chain[length]
                link.seeker, link.held, link.before = claims[value].holder, value, here
                length += 1
        here += 1
    return False
