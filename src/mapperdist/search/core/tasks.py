"""The engine's one entry point: narrow the bounds of a list of pairs."""

from typing import Any

from mapperdist.search.core.backtracking import find_interleaving
from mapperdist.search.core.geometry import (
    Radius,
    Space,
    after,
    lower_bound,
    next_trial,
    prepare,
    remember,
    write_witness,
)
from mapperdist.search.core.state import FOUND, GAVE_UP, READY, REFUTED, Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, kernel, spliced_rule


@kernel
def narrow(
    space: Space, graphs: Any, search: Search, tasks: Array, witness: Array
) -> tuple[int, int]:
    """Work through the tasks. Return how many are finished, and what the next one lacks.

    Unless `witness` is empty, each interleaving found is written to it. Refutations near the
    distance are dear, and much alike. So with a `probe`, a trial that needs more is passed
    over at first, and only the last of those gets all the effort.
    """
    status, halt = search.status[0], space.used[0]
    for index in range(len(tasks)):
        if halt.stop:
            break
        task = tasks[index]
        if task.bound == NONE:
            task.bound = lower_bound(space, graphs, search, task)
            task.lower = max(task.lower, task.bound)
        start = floor = stuck = task.lower
        status.work, probe = status.effort, status.probe
        while task.lower < task.upper and status.work > 0 and not halt.stop:
            floor = max(floor, task.lower)
            is_retry = floor >= task.upper
            n = stuck if is_retry else next_trial(space, graphs, task, start, floor)
            spare = 0 if is_retry or not probe else max(status.work - probe, 0)
            status.work -= spare
            answer = _answer(space, graphs, search, task, n)
            status.work += spare
            if answer == FOUND:
                task.upper = n
                if len(witness):
                    write_witness(space, graphs, search, task, witness)
                if task.lower < n:
                    remember(space, search)
                if is_retry:
                    floor, probe = task.lower, 2 * probe
            elif answer == REFUTED:
                task.lower = after(space, graphs, n)
            elif answer == GAVE_UP:
                stuck, floor = n, after(space, graphs, n)
            else:
                return index, answer
    return len(tasks), FOUND


@spliced_rule
def _answer(space: Space, graphs: Any, search: Search, task: Record, n: Radius) -> int:
    status = search.status[0]
    status.options = status.watches = status.trail = status.depth = status.weighted = 0
    f_is_empty = graphs.cell_starts[task.f] == graphs.cell_starts[task.f + 1]
    g_is_empty = graphs.cell_starts[task.g] == graphs.cell_starts[task.g + 1]
    if task.f == task.g or f_is_empty or g_is_empty:
        return FOUND if f_is_empty == g_is_empty else REFUTED
    state = prepare(space, graphs, search, task, n)
    return find_interleaving(space, graphs, search) if state == READY else state
