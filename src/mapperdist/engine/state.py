"""The records that the engine's kernels work on.

The search has a *variable* for each cell x of either graph. Its *options* are the cells of the
other graph's smoothing that x may still be sent to. A variable is *closed* until its options
have been listed, and then *open*.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.jit import Array, record

INFINITE = 2**30
CLOSED = -1

# The answers to "is there an n-interleaving?"
FOUND, REFUTED, GAVE_UP, NO_ROOM_FOR_LAYERS, NO_ROOM_FOR_OPTIONS = range(5)

# Narrow lower..upper for the graphs f and g of a pack. No n is tried at or above `upper`.
# `bound` is the barcode bound, or NONE to ask for it; `bar` is the one that forces it.
TASK = record("f g lower upper bound bar")

# `home` is x's own cell of F^2n, and `guarded` says whether x's triangle needs checking.
# Its options are first..stop, of which `size` are alive. `watchers` heads the list of the other
# side's options whose triangles run through x. `queued` and `waiting` are links in two lists.
# An `anchor` is the first variable opened in its component, and waits to be decided.
VARIABLE = record("side home guarded anchor first stop size watchers queued waiting blame")

# `support` is the option that last closed this one's triangle.
OPTION = record("variable value alive next_watcher support")

# An option taken on trial, with all that is needed to take it back.
DECISION = record("option options trail cursor")

# The layers F, F^n and F^2n of one graph, and the offset from its cells in the pack to those of F.
SIDE = record("base near far shift")

# While a matching is built: who holds a bar or a value, and who stands for a home.
CLAIM = record("holder leader visit", np.int64)

# One step of an augmenting path: a seeker, what it has held so far, and the step before.
LINK = record("seeker held before")

STATUS = record(
    "effort core starts_hasty "  # settings: see `Engine.narrow`
    "work hasty patience dead_ends "  # the effort left, and when to restart
    "options trail depth suspects "  # how much of each of those arrays is in use
    "cursor counted "  # how far the urgent cells are decided, and the trail checked for crowding
    "head tail waiting limit "  # the queue, and those with more than `limit` options to spread
    "stamp",  # a fresh number for each use of marks
    np.int64,
)


class Search(NamedTuple):
    status: Array  # one record
    sides: Array  # two records
    variables: Array  # indexed as the atlas's cells
    marks: Array  # likewise
    options: Array
    trail: Array  # the options struck out, in order
    decisions: Array
    suspects: Array  # the variables that have been blamed for a dead end
    claims: Array  # indexed as the atlas's cells, or by bar
    chain: Array


def new_search(atlas_cells: int, pair_cells: int, options: int) -> Search:
    """Room to search any pair with at most `pair_cells` cells."""
    return Search(
        status=np.zeros(1, STATUS),
        sides=np.empty(2, SIDE),
        variables=np.empty(atlas_cells, VARIABLE),
        marks=np.zeros(atlas_cells, np.int64),
        options=np.empty(options, OPTION),
        trail=np.empty(options, np.int32),
        decisions=np.empty(pair_cells, DECISION),
        suspects=np.empty(pair_cells, np.int32),
        claims=np.zeros(max(atlas_cells, pair_cells), CLAIM),
        chain=np.empty(pair_cells, LINK),
    )
