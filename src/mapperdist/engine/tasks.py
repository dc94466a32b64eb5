"""The engine's one entry point: narrow the bounds of a list of pairs."""

from typing import Any

from mapperdist.engine.geometry import (
    Radius,
    Space,
    after,
    lower_bound,
    next_trial,
    prepare,
    write_witness,
)
from mapperdist.engine.search import find_interleaving
from mapperdist.engine.state import FOUND, GAVE_UP, READY, REFUTED, Search
from mapperdist.jit import Array, Record, lean_kernel, spliced_rule
from mapperdist.topology.persistence import NONE


@lean_kernel
def narrow(
    space: Space, graphs: Any, search: Search, tasks: Array, witness: Array
) -> tuple[int, int]:
    """Work through the tasks. Return how many are finished, and what the next one lacks.

    Unless `witness` is empty, each interleaving found is written to it.
    """
    status, halt = search.status[0], space.used[0]
    for index in range(len(tasks)):
        if halt.stop:
            break
        task = tasks[index]
        if task.bound == NONE:
            task.bound = lower_bound(space, graphs, search, task)
            task.lower = max(task.lower, task.bound)
        start, status.work = task.lower, status.effort
        while task.lower < task.upper and status.work > 0 and not halt.stop:
            n = next_trial(space, graphs, task, start)
            answer = _answer(space, graphs, search, task, n)
            if answer == FOUND:
                task.upper = n
                if len(witness):
                    write_witness(space, graphs, search, task, witness)
            elif answer == REFUTED:
                task.lower = after(space, graphs, n)
            elif answer != GAVE_UP:
                return index, answer
    return len(tasks), FOUND


@spliced_rule
def _answer(space: Space, graphs: Any, search: Search, task: Record, n: Radius) -> int:
    status = search.status[0]
    status.options = status.watches = status.trail = status.depth = status.suspects = 0
    f_is_empty = graphs.cell_starts[task.f] == graphs.cell_starts[task.f + 1]
    g_is_empty = graphs.cell_starts[task.g] == graphs.cell_starts[task.g + 1]
    if task.f == task.g or f_is_empty or g_is_empty:
        return FOUND if f_is_empty == g_is_empty else REFUTED
    state = prepare(space, graphs, search, task, n)
    return find_interleaving(space, graphs, search) if state == READY else state
