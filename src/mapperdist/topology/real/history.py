"""Which vertices are connected within a window, for every window at once.

Vertices are numbered upwards, and a window holds those from `floor` to just below `ceiling`. As the
ceiling rises, the edges are added to a spanning forest that keeps the highest floors, as in
`persistence`. Here every change to a link is kept, so any ceiling can be asked about afterwards.
"""

from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, rule
from mapperdist.support.jit.records import INT, record
from mapperdist.topology.union_find import scrambled

# A change to a vertex's link. The first entries are the vertices' latest changes, and those that
# they override are moved further on.
CHANGE = record(
    since=INT,  # the vertex whose adding made the change
    parent=INT,  # from then on it is joined to this one,
    floor=INT,  # in every window that reaches down to this one
    before=INT,  # the change that this one overrides
)

NO_ROOM = -2


@inline_rule
def leader(history: Array, vertex: int, floor: int, ceiling: int) -> int:
    """The vertex that stands for the component of a vertex in a window that holds it."""
    while True:
        change = vertex
        while history[change].since >= ceiling:
            change = history[change].before
        if history[change].floor < floor:
            return vertex
        vertex = history[change].parent


@inline_rule
def start_history(history: Array, vertex: int) -> None:
    history[vertex].since = history[vertex].floor = history[vertex].parent = NONE


@rule
def add_edge(history: Array, used: int, lower: int, upper: int) -> tuple[int, int]:
    """Add an edge, after all those with a lower top. Return how much of `history` is now used, and
    the highest bottom of a loop that the edge closes, or NONE, or NO_ROOM."""
    a, b, floor = lower, upper, lower
    while floor != NONE:
        a, b = leader(history, a, floor, upper + 1), leader(history, b, floor, upper + 1)
        if a == b:
            break
        if scrambled(a) > scrambled(b):
            a, b = b, a
        link = history[a]
        displaced, its_floor = link.parent, link.floor
        if link.since != upper:
            if used == len(history):
                return used, NO_ROOM
            history[used] = link
            link.since, link.before, used = upper, used, used + 1
        link.parent, link.floor = b, floor
        a, floor = displaced, its_floor
    return used, floor
