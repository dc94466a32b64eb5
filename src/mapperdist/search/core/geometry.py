"""The questions that the search asks of a geometry.

Kinds of graphs differ in their cells and windows, and the search knows neither. It works on
*variables* and *values*, which are plain numbers, and puts these questions to a `space`: a named
tuple of arrays, whose `used[0].stop` another thread may set. The class of the space chooses the
answers when a kernel is compiled, so they cost no more than code written in place, and a kind is
compiled only once it is used.
"""

from typing import Any, TypeAlias

from mapperdist.search.core.state import Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record
from mapperdist.support.jit.rules import question

Space: TypeAlias = Any
Radius: TypeAlias = Any  # the n of an n-interleaving: a whole number, or a float for real values


# About a pair of graphs.


@question
def lower_bound(space: Space, graphs: Any, search: Search, task: Record) -> Radius:
    """A bound that needs no search. The bar that forces it, or NONE, is noted in the task."""
    raise NotImplementedError


@question
def next_trial(space: Space, graphs: Any, task: Record, start: Radius, floor: Radius) -> Radius:
    """The n to try next, from `floor` on. It is usually `start`, so stride away, then bisect."""
    return min(floor + (floor - start) // 2, (floor + task.upper) // 2)


@question
def after(space: Space, graphs: Any, n: Radius) -> Radius:
    """The least radius above n."""
    return n + 1


@question
def prepare(space: Space, graphs: Any, search: Search, task: Record, n: Radius) -> int:
    """Build the smoothings at n, `declare` each variable, and count each side's `urgent` ones.
    Return READY, or NO_ROOM_FOR_LAYERS. Both graphs have cells."""
    raise NotImplementedError


@question
def write_witness(space: Space, graphs: Any, search: Search, task: Record, witness: Array) -> None:
    """Record the solution just found, in which each open variable has one option alive."""
    raise NotImplementedError


@question
def remember(space: Space, search: Search) -> None:
    """Note the solution just found, if it can guide the search at a smaller n."""


# About variables.


@question
def urgent(space: Space, graphs: Any, search: Search, side: int, rank: int) -> int:
    """A side's variables in the order in which to guess them. Each component must have one."""
    raise NotImplementedError


@question
def next_link(space: Space, x: int, link: int) -> int:
    """Step through the links from x to its neighbours, from NONE to NONE."""
    raise NotImplementedError


@question
def link_end(space: Space, link: int) -> tuple[int, int]:
    """The neighbour, and a number from 0 for the way there. Neighbours that lie the same way share
    a position, and should follow each other."""
    raise NotImplementedError


@question
def rivals(space: Space, search: Search, x: int) -> tuple[int, int]:
    """A range of variables, among which those with different homes make different claims."""
    raise NotImplementedError


@question
def counts(space: Space, first: int, stop: int) -> int:
    """In how many ways these rivals' claims are counted."""
    return 1


# About values. Those that are listed go to `search.found`, and the new count is returned.


@question
def list_all(space: Space, search: Search, x: int) -> int:
    """List the values at the position of x."""
    raise NotImplementedError


@question
def list_beside(space: Space, search: Search, value: int, way: int, count: int) -> int:
    """Naturality: list where the neighbours that lie this way may go, if x goes to the value.
    Mark each with the present stamp, and leave out those that have it already. By default
    they are the cells that the value's own cell links to."""
    stamp, beside = search.status[0].stamp, space.cells[value].link[way]
    while beside != NONE and search.marks[beside] != stamp:
        search.marks[beside], search.found[count] = stamp, beside
        beside, count = space.cells[beside].sibling[way], count + 1
    return count


@question
def is_plausible(space: Space, search: Search, x: int, value: int) -> bool:
    """A quick test that every value which x takes in an interleaving passes."""
    raise NotImplementedError


@question
def representatives(space: Space, search: Search, x: int, value: int) -> tuple[int, int]:
    """The other side's variables that stand for the value of x: one and NONE, or two."""
    raise NotImplementedError


@question
def comes_home(space: Space, search: Search, x: int, via: int, value: int) -> bool:
    """The triangle: whether this value of one of its representatives lies in the home of x."""
    raise NotImplementedError


@question
def dissimilarity(space: Space, search: Search, x: int, value: int) -> Radius:
    """How unlike x the value is. The least is tried first."""
    raise NotImplementedError


@question
def claim(space: Space, x: int, value: int, count: int) -> int:
    """What x takes from its rivals by going to the value; NONE if it has no part in this count."""
    return value
