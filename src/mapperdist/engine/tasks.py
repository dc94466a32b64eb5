"""The engine's one entry point: narrow the bounds of a list of pairs."""

from mapperdist.engine.bound import barcode_bound, next_trial
from mapperdist.engine.propagation import first_alive
from mapperdist.engine.search import find_interleaving
from mapperdist.engine.state import FOUND, GAVE_UP, NO_ROOM_FOR_LAYERS, REFUTED, Search
from mapperdist.jit import Array, Record, inline_rule, lean_kernel, spliced_rule
from mapperdist.topology.atlas import Atlas
from mapperdist.topology.layers import clear, find_layer
from mapperdist.topology.pack import Pack
from mapperdist.topology.persistence import NONE


@lean_kernel
def narrow(
    graphs: Pack, atlas: Atlas, search: Search, tasks: Array, witness: Array
) -> tuple[int, int]:
    """Work through the tasks. Return how many are finished, and what the next one lacks.

    If `witness` has an entry for each cell of the pack, each interleaving found is written to it.
    """
    status, halt = search.status[0], atlas.used[0]
    for index in range(len(tasks)):
        if halt.stop:
            break
        task = tasks[index]
        if task.bound == NONE:
            task.bound = barcode_bound(graphs, search, task, halt)
            task.lower = max(task.lower, task.bound)
        start, status.work = task.lower, status.effort
        while task.lower < task.upper and status.work > 0 and not halt.stop:
            n = next_trial(start, task.lower, task.upper)
            answer = _answer(graphs, atlas, search, task, n)
            if answer == FOUND:
                task.upper = n
                if len(witness):
                    _write_witness(graphs, atlas, search, task, witness)
            elif answer == REFUTED:
                task.lower = n + 1
            elif answer != GAVE_UP:
                return index, answer
    return len(tasks), FOUND


@spliced_rule
def _answer(graphs: Pack, atlas: Atlas, search: Search, task: Record, n: int) -> int:
    status = search.status[0]
    status.options = status.trail = status.depth = 0
    f_is_empty = graphs.cell_starts[task.f] == graphs.cell_starts[task.f + 1]
    g_is_empty = graphs.cell_starts[task.g] == graphs.cell_starts[task.g + 1]
    if task.f == task.g or f_is_empty or g_is_empty:
        return FOUND if f_is_empty == g_is_empty else REFUTED
    for _ in range(2):
        if _find_layers(graphs, atlas, search, task, n):
            return find_interleaving(graphs, atlas, search, n)
        clear(atlas)
    return NO_ROOM_FOR_LAYERS


@spliced_rule
def _find_layers(graphs: Pack, atlas: Atlas, search: Search, task: Record, n: int) -> bool:
    for k in range(2):
        side, graph = search.sides[k], task.g if k else task.f
        for times in range(3):
            side.far = find_layer(atlas, graphs, graph, times * n, side.base)
            if side.far == NONE:
                return False
            if times == 0:
                side.base = side.far
            if times == 1:
                side.near = side.far
        side.shift = atlas.layers[side.base].start - graphs.cell_starts[graph]
    return True


@inline_rule
def _write_witness(
    graphs: Pack, atlas: Atlas, search: Search, task: Record, witness: Array
) -> None:
    """For each cell, in its graph's own numbering, a cell of the component that it goes to."""
    for k in range(2):
        graph = task.g if k else task.f
        first, shift = graphs.cell_starts[graph], search.sides[k].shift
        for cell in range(first, graphs.cell_starts[graph + 1]):
            value = search.options[first_alive(search, cell + shift)].value
            image = atlas.cells[value].nearest - search.sides[1 - k].shift
            witness[first + graphs.cells[cell].number] = graphs.cells[image].number
