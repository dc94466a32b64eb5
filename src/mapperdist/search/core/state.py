"""The records that the engine's kernels work on.

The search has a *variable* for each cell x of either graph. Its *options* are the *values*, cells
of the other graph's smoothing, that x may still be sent to. A variable is *closed* until its
options have been listed, and then *open*. One that *sleeps* opens only for a triangle's sake.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule
from mapperdist.support.jit.records import FLOAT, INT, LONG, record

INFINITE = 2**30
CLOSED = -1
OUTSIDE = -2  # as a link: in no list

# The answers to "is there an n-interleaving?" READY says that only a search can tell.
FOUND, REFUTED, GAVE_UP, NO_ROOM_FOR_LAYERS, NO_ROOM_FOR_OPTIONS, READY = range(6)

# Narrow the bounds on the distance of two graphs of a pack.
TASK = record(
    f=INT,
    g=INT,
    lower=INT,
    upper=INT,  # no n is tried at or above it
    bound=INT,  # the barcode bound, or NONE to ask for it
    bar=INT,  # the bar that forces that bound
)
# As TASK, with radii that are floats.
REAL_TASK = record(
    f=INT,
    g=INT,
    lower=FLOAT,
    upper=FLOAT,
    bound=FLOAT,
    bar=INT,
)

VARIABLE = record(
    side=INT,  # 0 for a cell of F, and 1 for one of G
    home=INT,  # its own cell of F^2n
    guarded=INT,  # whether its triangle needs checking
    anchor=INT,  # whether it is the first opened in its component, and so waits to be decided
    first=INT,  # its options are first..stop
    stop=INT,
    live=INT,  # how many of those are alive, or CLOSED
    watchers=INT,  # heads the list of the other side's options whose triangles run through it
    queued=INT,  # the next variable in the queue of those to revise
    waiting=INT,  # the next of those that wait to open their neighbours
    weight=INT,  # its conflict weight: how many dead ends it had a part in
    sleep=INT,  # 0 for most; no variable opens a neighbour that sleeps more deeply than itself
)

# One way to send a variable to a value.
OPTION = record(
    variable=INT,
    value=INT,
    alive=INT,  # 0 once it is pruned
)

# An option's triangle runs through a variable of the other side.
WATCH = record(
    option=INT,
    via=INT,  # that variable
    next=INT,  # in its list of watchers
    support=INT,  # its option that last closed the triangle
)

# An option taken on trial, with the counts of STATUS that take it back.
DECISION = record(
    option=INT,
    options=INT,
    watches=INT,
    trail=INT,
    cursor=INT,
)

# One graph of the pair. All but the first field are for the geometry of levels.
SIDE = record(
    urgent=INT,  # how many of its variables are guessed before the rest
    own=INT,  # the layer F
    near=INT,  # the layer F^n
    far=INT,  # the layer F^2n
    shift=INT,  # from the graph's cells in the pack to those of F
)

# A bar, a value or a home, while a bipartite matching is built.
CLAIM = record(
    owner=LONG,  # who is matched with it
    matching=LONG,  # the stamp of the matching in which that holds
    leader=LONG,  # for a home, the variable that stands for it
    visit=LONG,  # the stamp of the last search that reached it
)

# One step of an augmenting path.
STEP = record(
    seeker=INT,
    held=INT,  # what it is matched with so far
    before=INT,  # the step that led here
)

STATUS = record(
    effort=LONG,  # the work that each task is allowed
    probe=LONG,  # see `tasks.narrow`
    core=LONG,  # if not NONE, images must meet the windows of this radius
    starts_greedy=LONG,
    has_sleepers=LONG,
    work=LONG,  # the effort that is left
    greedy=LONG,  # whether the search is still in its first, greedy phase
    restart_limit=LONG,  # the dead ends that are allowed before the next restart
    dead_ends=LONG,  # since the last restart
    options=LONG,  # this and the next four count the entries in use of the arrays of a Search
    watches=LONG,
    trail=LONG,
    depth=LONG,  # of `decisions`
    weighted=LONG,
    cursor=LONG,  # how far the urgent variables are decided
    counted=LONG,  # how much of the trail the pigeonhole check has seen
    head=LONG,  # the ends of the queue of variables to revise
    tail=LONG,
    waiting=LONG,  # heads the list of those with too many options to spread yet
    limit=LONG,  # how many is too many
    declared_for=LONG,  # for the geometry: the pair whose variables were last declared
    stamp=LONG,  # a fresh number for each use of marks
)


class Search(NamedTuple):
    status: Array  # one record
    sides: Array  # two records
    variables: Array
    marks: Array  # one for each value
    found: Array  # the values just listed
    options: Array
    watches: Array
    trail: Array  # the options pruned, in order
    decisions: Array
    weighted: Array  # the variables that have a conflict weight
    claims: Array  # by value, by home or by bar
    chain: Array
    slack: Array  # for each link of the chain, the radius at which it can next do something new


def new_search(cells: int, variables: int, options: int) -> Search:
    """Room for so many variables in a pair, when they and their values are numbered to `cells`."""
    return Search(
        status=np.zeros(1, STATUS),
        sides=np.empty(2, SIDE),
        variables=np.empty(cells, VARIABLE),
        marks=np.zeros(cells, np.int64),
        found=np.empty(cells, np.int32),
        options=np.empty(options, OPTION),
        watches=np.empty(2 * options, WATCH),
        trail=np.empty(options, np.int32),
        decisions=np.empty(variables, DECISION),
        weighted=np.empty(variables, np.int32),
        claims=np.zeros(max(cells, variables), CLAIM),
        chain=np.empty(variables, STEP),
        slack=np.empty(variables),
    )


@inline_rule
def declare(variable: Record, side: int, home: int, guarded: bool, sleep: int) -> None:
    """Make a closed variable. One whose home is NONE is among no rivals."""
    variable.side, variable.home, variable.guarded, variable.sleep = side, home, guarded, sleep
    variable.live, variable.watchers, variable.weight = CLOSED, NONE, 0
    variable.queued = variable.waiting = OUTSIDE


@inline_rule
def first_alive(search: Search, x: int) -> int:
    option = search.variables[x].first
    while not search.options[option].alive:
        option += 1
    return option
