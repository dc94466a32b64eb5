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
from mapperdist.support.jit.rules import answers
from mapperdist.topology.levels.layer_cache import LayerCache, cells_at, locate, radius
from mapperdist.topology.levels.layers import clear, find_layer
from mapperdist.topology.levels.pack import Pack


@answers(geometry.lower_bound, LayerCache)
def _lower_bound(cache: LayerCache, graphs: Pack, search: Search, task: Record) -> int:
    return int(min(barcode_bound(graphs, search, task, cache.used[0], True), INFINITE))


@answers(geometry.prepare, LayerCache)
def _prepare(cache: LayerCache, graphs: Pack, search: Search, task: Record, n: int) -> int:
    for _ in range(2):
        if _find_layers(cache, graphs, search, task, n):
            for side in range(2):
                _declare_cells(cache, search, side)
            return READY
        clear(cache)
    return NO_ROOM_FOR_LAYERS


@spliced_rule
def _find_layers(cache: LayerCache, graphs: Pack, search: Search, task: Record, n: int) -> bool:
    for k in range(2):
        side, graph = search.sides[k], task.g if k else task.f
        for times in range(3):
            side.far = find_layer(cache, graphs, graph, times * n, side.own)
            if side.far == NONE:
                return False
            if times == 0:
                side.own = side.far
            if times == 1:
                side.near = side.far
        side.shift = cache.layers[side.own].start - graphs.cell_starts[graph]
    return True


@spliced_rule
def _declare_cells(cache: LayerCache, search: Search, k: int) -> None:
    side = search.sides[k]
    base, far = cache.layers[side.own], cache.layers[side.far]
    side.urgent = base.stop - base.start
    search.status[0].work -= side.urgent
    for x in range(base.start, base.stop):
        # A triangle holds of itself where there is no other home, and at an edge's endpoints.
        cell = cache.cells[x]
        first, stop = cells_at(cache, far, cell.position)
        is_endpoint = cell.position % 2 == 0 and max(cell.link[DOWN], cell.link[UP]) != NONE
        guarded = stop - first > 1 and not is_endpoint
        declare(search.variables[x], k, cache.table[far.image + x], guarded, 0)


@answers(geometry.write_witness, LayerCache)
def _write(cache: LayerCache, graphs: Pack, search: Search, task: Record, witness: Array) -> None:
    """For each cell, in its graph's own numbering, a cell of the component that it goes to."""
    for k in range(2):
        graph = task.g if k else task.f
        first, shift = graphs.cell_starts[graph], search.sides[k].shift
        for cell in range(first, graphs.cell_starts[graph + 1]):
            value = search.options[first_alive(search, cell + shift)].value
            image = cache.cells[value].nearest - search.sides[1 - k].shift
            witness[first + graphs.cells[cell].number] = graphs.cells[image].number


@answers(geometry.urgent, LayerCache)
def _urgent(cache: LayerCache, graphs: Pack, search: Search, side: int, rank: int) -> int:
    shift = search.sides[side].shift
    return graphs.urgent[cache.layers[search.sides[side].own].start - shift + rank] + shift


@answers(geometry.next_link, LayerCache)
def _next_link(cache: LayerCache, x: int, link: int) -> int:
    """A link is twice the neighbour, plus the way."""
    way = DOWN if link == NONE else link & 1
    y = cache.cells[x].link[DOWN] if link == NONE else cache.cells[link >> 1].sibling[way]
    if y == NONE and way == DOWN:
        y, way = cache.cells[x].link[UP], UP
    return NONE if y == NONE else 2 * y + way


@answers(geometry.link_end, LayerCache)
def _link_end(cache: LayerCache, link: int) -> tuple[int, int]:
    return link >> 1, link & 1


@answers(geometry.rivals, LayerCache)
def _rivals(cache: LayerCache, search: Search, x: int) -> tuple[int, int]:
    base = cache.layers[search.sides[search.variables[x].side].own]
    return cells_at(cache, base, cache.cells[x].position)


@answers(geometry.list_all, LayerCache)
def _list_all(cache: LayerCache, search: Search, x: int) -> int:
    target = cache.layers[search.sides[1 - search.variables[x].side].near]
    first, stop = cells_at(cache, target, cache.cells[x].position)
    for value in range(first, stop):
        search.found[value - first] = value
    return stop - first


@answers(geometry.is_plausible, LayerCache)
def _is_plausible(cache: LayerCache, search: Search, x: int, value: int) -> bool:
    image, home = cache.cells[value], cache.cells[search.variables[x].home]
    if not (_outreaches(image, cache.cells[x]) and _outreaches(home, image)):
        return False
    core = search.status[0].core
    if core == NONE:
        return True
    return abs(cache.cells[image.nearest].position - image.position) <= radius(image.position, core)


@inline_rule
def _outreaches(image: Record, cell: Record) -> bool:
    """A natural map sends a monotone path to a monotone path."""
    return image.reach[DOWN] <= cell.reach[DOWN] and image.reach[UP] >= cell.reach[UP]


@answers(geometry.representatives, LayerCache)
def _representatives(cache: LayerCache, search: Search, x: int, value: int) -> tuple[int, int]:
    return cache.cells[value].nearest, NONE


@answers(geometry.comes_home, LayerCache)
def _comes_home(cache: LayerCache, search: Search, x: int, via: int, value: int) -> bool:
    variable = search.variables[x]
    far = cache.layers[search.sides[variable.side].far]
    return locate(cache, far, cache.cells[value].nearest, cache.cells[x].position) == variable.home


@answers(geometry.dissimilarity, LayerCache)
def _dissimilarity(cache: LayerCache, search: Search, x: int, value: int) -> int:
    """How far the image's reach is from the one that the cell has in its own smoothing."""
    cell, image, n = cache.cells[x], cache.cells[value], cache.layers[search.sides[0].near].n
    below, above = cell.reach[DOWN] - image.reach[DOWN], image.reach[UP] - cell.reach[UP]
    return abs(below - 2 * n) + abs(above - 2 * n)
