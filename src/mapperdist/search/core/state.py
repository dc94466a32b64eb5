"""The records that the engine's kernels work on.

The search has a *variable* for each cell x of either graph. Its *options* are the *values*, cells
of the other graph's smoothing, that x may still be sent to. A variable is *closed* until its
options have been listed, and then *open*. One that *sleeps* opens only for a triangle's sake.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, record
from mapperdist.support.jit.records import mixed_record

INFINITE = 2**30
CLOSED = -1
OUTSIDE = -2  # as a link: in no list

# The answers to "is there an n-interleaving?" READY says that only a search can tell.
FOUND, REFUTED, GAVE_UP, NO_ROOM_FOR_LAYERS, NO_ROOM_FOR_OPTIONS, READY = range(6)

# Narrow lower..upper for the graphs f and g of a pack. No n is tried at or above `upper`.
# `bound` is the barcode bound, or NONE to ask for it; `bar` is the one that forces it.
TASK = record("f g lower upper bound bar")
REAL_TASK = mixed_record("lower upper bound", "f g bar")

# `home` is x's own cell of F^2n, and `guarded` says whether x's triangle needs checking.
# Its options are first..stop, of which `size` are alive. `watchers` heads the list of the other
# side's options whose triangles run through x. `queued` and `waiting` are links in two lists.
# An `anchor` is the first variable opened in its component, and waits to be decided.
# `sleep` is 0 for most; no variable opens a neighbour that sleeps more deeply than itself.
VARIABLE = record("side home guarded anchor first stop size watchers queued waiting blame sleep")

OPTION = record("variable value alive")

# An option's triangle runs through `witness`, whose option `support` last closed it.
WATCH = record("option witness next support")

# An option taken on trial, with all that is needed to take it back.
DECISION = record("option options watches trail cursor")

# How many of a graph's variables are `urgent`. The rest is for the geometry: the layers F, F^n and
# F^2n, and the offset from the graph's cells in the pack to those of F.
SIDE = record("urgent base near far shift")

# While a matching is built: who holds a bar or a value, in which, and who stands for a home.
CLAIM = record("holder matching leader visit", np.int64)

# One step of an augmenting path: a seeker, what it has held so far, and the step before.
LINK = record("seeker held before")

STATUS = record(
    "effort probe core starts_hasty has_sleepers "  # settings, of the engine and of the geometry
    "work hasty patience dead_ends "  # the effort left, and when to restart
    "options watches trail depth suspects "  # how much of each of those arrays is in use
    "cursor counted "  # how far the urgent cells are decided, and the trail checked for crowding
    "head tail waiting limit "  # the queue, and those with more than `limit` options to spread
    "charted "  # for the geometry: which pair the variables were last declared for
    "stamp",  # a fresh number for each use of marks
    np.int64,
)


class Search(NamedTuple):
    status: Array  # one record
    sides: Array  # two records
    variables: Array
    marks: Array  # one for each value
    found: Array  # the values just listed
    options: Array
    watches: Array
    trail: Array  # the options struck out, in order
    decisions: Array
    suspects: Array  # the variables that have been blamed for a dead end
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
        suspects=np.empty(variables, np.int32),
        claims=np.zeros(max(cells, variables), CLAIM),
        chain=np.empty(variables, LINK),
        slack=np.empty(variables),
    )


@inline_rule
def declare(variable: Record, side: int, home: int, guarded: bool, sleep: int) -> None:
    """Make a closed variable. One whose home is NONE is among no rivals."""
    variable.side, variable.home, variable.guarded, variable.sleep = side, home, guarded, sleep
    variable.size, variable.watchers, variable.blame = CLOSED, NONE, 0
    variable.queued = variable.waiting = OUTSIDE


@inline_rule
def first_alive(search: Search, x: int) -> int:
    option = search.variables[x].first
    while not search.options[option].alive:
        option += 1
    return option
