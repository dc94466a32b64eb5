"""Find the bars of extended persistence."""

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, rule
from mapperdist.support.jit.records import INT, record
from mapperdist.topology.bar_kinds import COMPONENT, DOWNWARD_BRANCH, LOOP, UPWARD_BRANCH
from mapperdist.topology.union_find import scrambled

BAR = record(
    kind=INT,
    low=INT,
    high=INT,
    cell=INT,  # that it owes most to: a branch's tip, or the edge that closes a loop
    nth=INT,  # in the k-th bar of a kind, the place among them of the k-th tallest
)

# A vertex during the sweeps.
SWEPT = record(
    root=INT,  # for branches and components: leads to the oldest vertex of its set
    last=INT,  # at a root, the youngest
    parent=INT,  # for loops: it is joined to this vertex,
    floor=INT,  # in every window that reaches down to this one
)


@rule
def find_bars(cells: Array, swept: Array, bars: Array) -> int:
    """Write the bars of all graphs to `bars`, and return their number.

    `cells` holds each graph's cells in order of position, with the `ends` of the edges.
    """
    count = _branches(cells, swept, bars, 0, DOWN)
    count = _branches(cells, swept, bars, count, UP)
    for x in range(len(cells)):
        swept[x].parent = NONE
    for x in range(len(cells)):
        if cells[x].position % 2 == 0:
            if swept[x].root == x:  # the downward sweep ended with each top as a root
                _write(bars[count], COMPONENT, cells, swept[x].last, x, swept[x].last)
                count += 1
        else:
            lower, upper = cells[x].ends[DOWN], cells[x].ends[UP]
            bottom = _close_loop(swept, lower, upper)
            if bottom != NONE:
                _write(bars[count], LOOP, cells, bottom, upper, x)
                count += 1
    return count


@rule
def _branches(cells: Array, swept: Array, bars: Array, count: int, tip: int) -> int:
    """The elder rule: sweep away from the tips, and end the younger branch where two meet."""
    for x in range(len(cells)):
        swept[x].root = swept[x].last = x
    for step in range(len(cells)):
        edge = cells[step if tip == DOWN else len(cells) - 1 - step]
        if edge.position % 2 == 0:
            continue
        fork = edge.ends[1 - tip]
        elder, younger = _root(swept, edge.ends[tip]), _root(swept, fork)
        if elder == younger:
            continue
        if (younger < elder) == (tip == DOWN):
            elder, younger = younger, elder
        swept[younger].root = elder
        swept[elder].last = fork
        if younger != fork:
            kind = DOWNWARD_BRANCH if tip == DOWN else UPWARD_BRANCH
            _write(bars[count], kind, cells, min(younger, fork), max(younger, fork), younger)
            count += 1
    return count


@inline_rule
def _root(swept: Array, vertex: int) -> int:
    while swept[vertex].root != vertex:
        swept[vertex].root = swept[swept[vertex].root].root
        vertex = swept[vertex].root
    return vertex


@rule
def _close_loop(swept: Array, a: int, b: int) -> int:
    """Add the edge from a up to b. If it closes a loop, return the highest bottom it can have.

    The links form a spanning forest that keeps the highest floors. A new link may displace a
    lower one, which is then put back in the same way; a link that joins nothing new is a loop.
    Vertices hang under those of greater scrambled number, which keeps the trees shallow.
    """
    floor = a
    while True:
        a, b = _top_above(swept, a, floor), _top_above(swept, b, floor)
        if a == b:
            return floor
        if scrambled(a) > scrambled(b):
            a, b = b, a
        displaced, its_floor = swept[a].parent, swept[a].floor
        swept[a].parent, swept[a].floor = b, floor
        if displaced == NONE:
            return NONE
        a, floor = displaced, its_floor


@inline_rule
def _top_above(swept: Array, vertex: int, floor: int) -> int:
    """The vertex that stands for all that `vertex` reaches without going below `floor`."""
    while swept[vertex].parent != NONE and swept[vertex].floor >= floor:
        here = swept[vertex]
        while swept[here.parent].parent != NONE and swept[here.parent].floor >= here.floor:
            here.parent = swept[here.parent].parent
        vertex = here.parent
    return vertex


@inline_rule
def _write(bar: Record, kind: int, cells: Array, bottom: int, top: int, cell: int) -> None:
    bar.kind, bar.cell = kind, cell
    bar.low, bar.high = cells[bottom].position // 2, cells[top].position // 2
