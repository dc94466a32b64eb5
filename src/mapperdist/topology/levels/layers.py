"""Build the layers of a layer cache, by the method that `layer_cache` describes."""

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, rule, spliced_rule
from mapperdist.topology.levels.layer_cache import (
    LayerCache,
    cells_at,
    look_up,
    piece_of,
    root_at,
    window,
)
from mapperdist.topology.levels.pack import Pack
from mapperdist.topology.union_find import earliest

_NEVER = 2**31 - 1


@spliced_rule
def find_layer(cache: LayerCache, graphs: Pack, graph: int, n: int, base: int) -> int:
    """The layer F^n of a graph with cells, built if need be, or NONE if there is no room.

    `base` is the layer F^0, unless that is the one asked for.
    """
    mask = len(cache.layers) - 1
    slot = (graph * 40503 + n * 7919) & mask
    while cache.layers[slot].graph != NONE:
        if cache.layers[slot].graph == graph and cache.layers[slot].n == n:
            return slot
        slot = (slot + 1) & mask
    return _build(cache, graphs, slot, graph, n, slot if n == 0 else base)


@rule
def clear(cache: LayerCache) -> None:
    for slot in range(len(cache.layers)):
        cache.layers[slot].graph = NONE
    used = cache.used[0]
    used.layers = used.cells = used.nodes = used.table = 0


@rule
def _build(cache: LayerCache, graphs: Pack, slot: int, graph: int, n: int, base: int) -> int:
    layer, used = cache.layers[slot], cache.used[0]
    first, stop = graphs.cell_starts[graph], graphs.cell_starts[graph + 1]
    size = stop - first
    layer.n, layer.own, layer.start = n, base, used.cells
    layer.bottom = graphs.cells[first].position - 2 * n
    layer.top = graphs.cells[stop - 1].position + 2 * n
    positions = layer.top - layer.bottom + 2
    if (
        2 * used.layers >= len(cache.layers)
        or used.cells + size > len(cache.cells)
        or used.nodes + 2 * size > len(cache.nodes)
        or used.table + size + 4 * positions > len(cache.table)
    ):
        return NONE
    layer.starts = _take(used, positions) - layer.bottom
    layer.image = _take(used, size) - cache.layers[base].start

    if n == 0:
        _copy(cache, layer, graphs.cells, first, stop)
    elif not _smooth(cache, layer):
        return NONE
    _connect(cache.cells, layer.start, layer.stop)
    layer.graph = graph
    used.layers += 1
    return slot


@inline_rule
def _take(used: Record, count: int) -> int:
    used.table += count
    return used.table - count


@inline_rule
def _copy(cache: LayerCache, layer: Record, packed: Array, first: int, stop: int) -> None:
    shift, position = layer.start - first, layer.bottom
    for x in range(first, stop):
        cell = cache.cells[x + shift]
        cell.position = packed[x].position
        cell.nearest = cache.table[layer.image + x + shift] = x + shift
        for way in range(2):
            cell.link[way] = packed[x].ends[way] + shift if cell.position % 2 else NONE
        while position <= cell.position:
            cache.table[layer.starts + position] = x + shift
            position += 1
    layer.stop = cache.used[0].cells = cache.table[layer.starts + position] = stop + shift


@spliced_rule
def _smooth(cache: LayerCache, layer: Record) -> bool:
    base, used, cells = cache.layers[layer.own], cache.used[0], cache.cells
    for way in range(2):
        layer.forest[way] = used.nodes - base.start
        used.nodes += base.stop - base.start
    layer.labels = _take(used, layer.top - layer.bottom + 1) - layer.bottom
    floor, ceiling = base.bottom // 2, base.top // 2
    layer.pieces[DOWN] = _take(used, ceiling - floor + 2) + ceiling
    layer.pieces[UP] = _take(used, ceiling - floor + 2) - floor
    for way in range(2):
        if not _sweep(cache, layer, way):
            return False

    for position in range(layer.bottom, layer.top + 1):
        cache.table[layer.starts + position] = used.cells
        if used.stop or not _label(cache, layer, position):
            return False
    layer.stop = cache.table[layer.starts + layer.top + 1] = used.cells

    for x in range(base.start, base.stop):
        component = look_up(cache, layer, x, cells[x].position)
        cache.table[layer.image + x] = component
        cells[component].nearest = x
    for component in range(layer.start, layer.stop):
        if used.stop:
            return False
        cell = cells[component]
        for way in range(2):
            beside = cell.position + 2 * way - 1
            cell.link[way] = NONE if beside % 2 else look_up(cache, layer, cell.nearest, beside)
    return True


@rule
def _sweep(cache: LayerCache, layer: Record, way: int) -> bool:
    """Grow each block from one end, and copy out its pieces after every level."""
    base, used, nodes = cache.layers[layer.own], cache.used[0], cache.nodes
    forest, sign, block = layer.forest[way], 2 * way - 1, 2 * layer.n + 1
    floor, ceiling = base.bottom // 2, base.top // 2
    begin, end = (floor, ceiling) if way == UP else (-ceiling, -floor)
    older = used.nodes
    for time in range(begin, end + 1):
        level, newer = sign * time, used.nodes
        opens_block = (level - floor + 1 - way) % block == 0
        if opens_block:
            older = newer
        first, stop = cells_at(cache, base, 2 * level)
        if newer + (newer - older) + (stop - first) > len(nodes):
            return False

        for vertex in range(first, stop):
            node = nodes[forest + vertex]
            node.parent = node.lowest = node.highest = vertex
            node.joined, node.weight = _NEVER, 1
        if not opens_block:
            first_edge, edge_stop = cells_at(cache, base, 2 * level - sign)
            for edge in range(first_edge, edge_stop):
                _join(nodes, forest, cache.cells[edge], time)

        for piece in range(older, newer):
            _copy_if_root(nodes, used, nodes[forest + nodes[piece].parent])
        for k in range(stop - first):
            _copy_if_root(nodes, used, nodes[forest + (first + k if way == UP else stop - 1 - k)])
        cache.table[layer.pieces[way] + time] = older = newer
    cache.table[layer.pieces[way] + end + 1] = used.nodes
    return True


@inline_rule
def _join(nodes: Array, forest: int, edge: Record, time: int) -> None:
    a = nodes[forest + root_at(nodes, forest, edge.link[DOWN], time)]
    b = nodes[forest + root_at(nodes, forest, edge.link[UP], time)]
    if a.parent != b.parent:
        small, large = (a, b) if a.weight < b.weight else (b, a)
        small.parent, small.joined = large.parent, time
        large.weight += small.weight
        large.lowest = min(large.lowest, small.lowest)
        large.highest = max(large.highest, small.highest)


@inline_rule
def _copy_if_root(nodes: Array, used: Record, node: Record) -> None:
    if node.joined == _NEVER:
        piece = nodes[used.nodes]
        piece.parent, piece.lowest, piece.highest = node.parent, node.lowest, node.highest
        used.nodes += 1


@inline_rule
def _label(cache: LayerCache, layer: Record, position: int) -> bool:
    """Join the window's pieces across its cut, and make a cell of each component."""
    used, table, cells = cache.used[0], cache.table, cache.cells
    view = window(cache, layer, position)
    below = view.lower_stop - view.lower
    count = below + view.upper_stop - view.upper
    if used.table + count > len(table) or used.cells + count > len(cells):
        return False
    labels = table[layer.labels + position] = _take(used, count)

    # Until it is numbered, each label leads to an earlier one of its component, or to itself.
    for label in range(labels, labels + count):
        table[label] = label
    if 0 < below < count:
        first, stop = cells_at(cache, cache.layers[layer.own], 2 * view.cut - 1)
        for edge in range(first, stop):
            a = earliest(table, labels + piece_of(cache, layer, view, cells[edge].link[DOWN]))
            b = earliest(table, labels + piece_of(cache, layer, view, cells[edge].link[UP]))
            table[max(a, b)] = min(a, b)

    for k in range(count):
        piece = cache.nodes[view.lower + k if k < below else view.upper + k - below]
        end = piece.highest if cells[piece.highest].position < position else piece.lowest
        if table[labels + k] == labels + k:
            table[labels + k] = used.cells
            cells[used.cells].position, cells[used.cells].nearest = position, end
            used.cells += 1
        else:
            table[labels + k] = table[table[labels + k]]
            cell = cells[table[labels + k]]
            if abs(cells[end].position - position) < abs(cells[cell.nearest].position - position):
                cell.nearest = end
    return True


@rule
def _connect(cells: Array, start: int, stop: int) -> None:
    """Given the edges' endpoints, list each vertex's edges and find how far each cell reaches."""
    for way in range(2):
        for k in range(stop - start):
            x = stop - 1 - k
            cells[x].sibling[way], cells[x].reach[way] = NONE, cells[x].position
            if cells[x].position % 2:
                vertex = cells[cells[x].link[1 - way]]
                cells[x].sibling[way], vertex.link[way] = vertex.link[way], x
        sign = 2 * way - 1
        for k in range(stop - start):
            cell = cells[stop - 1 - k if way == UP else start + k]
            beyond = cell.link[way]
            while beyond != NONE:
                if sign * cells[beyond].reach[way] > sign * cell.reach[way]:
                    cell.reach[way] = cells[beyond].reach[way]
                beyond = cells[beyond].sibling[way]
