"""The geometry of mapper graphs: a variable for each cell, and a value for each cell of a layer."""

from mapperdist.search.core import geometry
from mapperdist.search.core.barcode_bound import barcode_bound
from mapperdist.search.core.state import (
    INFINITE,
    NO_ROOM_FOR_LAYERS,
    READY,
    Search,
    declare,
    first_alive,
)
from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, spliced_rule
from mapperdist.support.jit.dispatch import answers
from mapperdist.topology.levels.layer_cache import Atlas, cells_at, locate, radius
from mapperdist.topology.levels.layers import clear, find_layer
from mapperdist.topology.levels.pack import Pack


@answers(geometry.lower_bound, Atlas)
def _lower_bound(atlas: Atlas, graphs: Pack, search: Search, task: Record) -> int:
    return int(min(barcode_bound(graphs, search, task, atlas.used[0], True), INFINITE))


@answers(geometry.prepare, Atlas)
def _prepare(atlas: Atlas, graphs: Pack, search: Search, task: Record, n: int) -> int:
    for _ in range(2):
        if _find_layers(atlas, graphs, search, task, n):
            for side in range(2):
                _declare_cells(atlas, search, side)
            return READY
        clear(atlas)
    return NO_ROOM_FOR_LAYERS


@spliced_rule
def _find_layers(atlas: Atlas, graphs: Pack, search: Search, task: Record, n: int) -> bool:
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


@spliced_rule
def _declare_cells(atlas: Atlas, search: Search, k: int) -> None:
    side = search.sides[k]
    base, far = atlas.layers[side.base], atlas.layers[side.far]
    side.urgent = base.stop - base.start
    search.status[0].work -= side.urgent
    for x in range(base.start, base.stop):
        # A triangle holds of itself where there is no other home, and at an edge's endpoints.
        cell = atlas.cells[x]
        first, stop = cells_at(atlas, far, cell.position)
        is_endpoint = cell.position % 2 == 0 and max(cell.link[DOWN], cell.link[UP]) != NONE
        guarded = stop - first > 1 and not is_endpoint
        declare(search.variables[x], k, atlas.table[far.image + x], guarded, 0)


@answers(geometry.write_witness, Atlas)
def _write(atlas: Atlas, graphs: Pack, search: Search, task: Record, witness: Array) -> None:
    """For each cell, in its graph's own numbering, a cell of the component that it goes to."""
    for k in range(2):
        graph = task.g if k else task.f
        first, shift = graphs.cell_starts[graph], search.sides[k].shift
        for cell in range(first, graphs.cell_starts[graph + 1]):
            value = search.options[first_alive(search, cell + shift)].value
            image = atlas.cells[value].nearest - search.sides[1 - k].shift
            witness[first + graphs.cells[cell].number] = graphs.cells[image].number


@answers(geometry.urgent, Atlas)
def _urgent(atlas: Atlas, graphs: Pack, search: Search, side: int, rank: int) -> int:
    shift = search.sides[side].shift
    return graphs.urgent[atlas.layers[search.sides[side].base].start - shift + rank] + shift


@answers(geometry.next_link, Atlas)
def _next_link(atlas: Atlas, x: int, link: int) -> int:
    """A link is twice the neighbour, plus the way."""
    way = DOWN if link == NONE else link & 1
    y = atlas.cells[x].link[DOWN] if link == NONE else atlas.cells[link >> 1].sibling[way]
    if y == NONE and way == DOWN:
        y, way = atlas.cells[x].link[UP], UP
    return NONE if y == NONE else 2 * y + way


@answers(geometry.link_end, Atlas)
def _link_end(atlas: Atlas, link: int) -> tuple[int, int]:
    return link >> 1, link & 1


@answers(geometry.rivals, Atlas)
def _rivals(atlas: Atlas, search: Search, x: int) -> tuple[int, int]:
    base = atlas.layers[search.sides[search.variables[x].side].base]
    return cells_at(atlas, base, atlas.cells[x].position)


@answers(geometry.list_all, Atlas)
def _list_all(atlas: Atlas, search: Search, x: int) -> int:
    target = atlas.layers[search.sides[1 - search.variables[x].side].near]
    first, stop = cells_at(atlas, target, atlas.cells[x].position)
    for value in range(first, stop):
        search.found[value - first] = value
    return stop - first


@answers(geometry.is_plausible, Atlas)
def _is_plausible(atlas: Atlas, search: Search, x: int, value: int) -> bool:
    image, home = atlas.cells[value], atlas.cells[search.variables[x].home]
    if not (_outreaches(image, atlas.cells[x]) and _outreaches(home, image)):
        return False
    core = search.status[0].core
    if core == NONE:
        return True
    return abs(atlas.cells[image.nearest].position - image.position) <= radius(image.position, core)


@inline_rule
def _outreaches(image: Record, cell: Record) -> bool:
    """A natural map sends a monotone path to a monotone path."""
    return image.reach[DOWN] <= cell.reach[DOWN] and image.reach[UP] >= cell.reach[UP]


@answers(geometry.witnesses, Atlas)
def _witnesses(atlas: Atlas, search: Search, x: int, value: int) -> tuple[int, int]:
    return atlas.cells[value].nearest, NONE


@answers(geometry.comes_home, Atlas)
def _comes_home(atlas: Atlas, search: Search, x: int, witness: int, value: int) -> bool:
    variable = search.variables[x]
    far = atlas.layers[search.sides[variable.side].far]
    return locate(atlas, far, atlas.cells[value].nearest, atlas.cells[x].position) == variable.home


@answers(geometry.misfit, Atlas)
def _misfit(atlas: Atlas, search: Search, x: int, value: int) -> int:
    """How far the image's reach is from the one that the cell has in its own smoothing."""
    cell, image, n = atlas.cells[x], atlas.cells[value], atlas.layers[search.sides[0].near].n
    below, above = cell.reach[DOWN] - image.reach[DOWN], image.reach[UP] - cell.reach[UP]
    return abs(below - 2 * n) + abs(above - 2 * n)
