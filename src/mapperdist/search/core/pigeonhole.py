"""A count that the rules for single cells miss, and that symmetric graphs turn on.

Cells at one position with different homes must go to different values, since each value is sent
back to one home. So the homes at a position must have a matching into the values. Without this
check, a search learns that nine legs do not fit in eight by trying every way.
"""

from mapperdist.search.core.barcode_bound import shift_along
from mapperdist.search.core.geometry import Space, claim, counts, rivals
from mapperdist.search.core.propagation import SETTLED
from mapperdist.search.core.state import Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import inline_rule, rule, spliced_rule


@rule
def check_pigeonhole(space: Space, search: Search) -> int:
    """A variable that is crowded out, or SETTLED. Looks only where options were just pruned."""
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


@spliced_rule
def _match_homes(space: Space, search: Search, first: int, stop: int) -> int:
    status = search.status[0]
    _choose_leaders(search, first, stop)
    for count in range(counts(space, first, stop)):
        status.stamp, status.work = status.stamp + 1, status.work - (stop - first) // 2
        matching = status.stamp
        for x in range(first, stop):
            is_leader = search.claims[search.variables[x].home].leader == x
            if is_leader and not _make_room(space, search, x, count, matching):
                return x
    return SETTLED


@inline_rule
def _choose_leaders(search: Search, first: int, stop: int) -> None:
    """Let the cell with the fewest options stand for each home."""
    variables, claims = search.variables, search.claims
    for x in range(first, stop):
        claims[variables[x].home].leader = NONE
    for x in range(first, stop):
        home = claims[variables[x].home]
        if variables[x].live > 0 and (
            home.leader == NONE or variables[x].live < variables[home.leader].live
        ):
            home.leader = x


@spliced_rule
def _make_room(space: Space, search: Search, x: int, count: int, matching: int) -> bool:
    """Search breadth first for a chain of holders who can each move on to another value."""
    status, claims, chain = search.status[0], search.claims, search.chain
    status.stamp += 1
    chain[0].seeker, chain[0].before = x, NONE
    here, length, steps = 0, 1, 0
    while here < length:
        seeker = search.variables[chain[here].seeker]
        for option in range(seeker.first, seeker.stop):
            if not search.options[option].alive:
                continue
            value, steps = (
                claim(space, chain[here].seeker, search.options[option].value, count),
                steps + 1,
            )
            if value == NONE:
                return True
            if claims[value].matching != matching:
                claims[value].matching = matching
                shift_along(search, here, value)
                status.work -= steps
                return True
            if search.marks[value] != status.stamp:
                search.marks[value], link = status.stamp, chain[length]
                link.seeker, link.held, link.before = claims[value].owner, value, here
                length += 1
        here += 1
    return False
