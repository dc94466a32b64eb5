"""LayerCache: the smoothings built so far, and the way from any cell to its component in a window.

A *layer* is one smoothing F^n; F itself is the layer with n = 0. All layers keep their cells in
one array, so that one integer names a cell of any of them.

To find components, the levels are cut into blocks of 2n + 1. A window is then the top of one
block and the bottom of the next. Each block is grown level by level, once from each end, in a
union-find forest that remembers when each union was made. That gives the *pieces* of either half
of any window, and the edges across the cut join pieces into components. So neither time nor
memory is positions times cells, however tall the graph.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.support.arrays import DOWN, NONE, UP
from mapperdist.support.jit import Array, Record, inline_rule, rule
from mapperdist.support.jit.records import INT, LONG, record, two

# A cell of F, or of a smoothing, where it stands for a component of a window.
CELL = record(
    position=INT,
    link=two(INT),  # its first neighbour each way
    sibling=two(INT),  # the next neighbour, that way, of the cell that links to it
    nearest=INT,  # the cell of F in the component that is closest to this position
    reach=two(INT),  # the furthest position that a monotone path from it attains
)

# A vertex in a growing forest. A piece is a copy of a root, as it stood at one level.
NODE = record(
    parent=INT,
    joined=INT,  # the time at which it got that parent
    weight=INT,  # the number of vertices under it
    lowest=INT,  # of those
    highest=INT,
)

# One smoothing. The fields from `starts` on are offsets into the cache's `table`.
LAYER = record(
    graph=INT,
    n=INT,
    own=INT,  # the layer of F itself
    start=INT,  # its cells are start..stop,
    stop=INT,
    bottom=INT,  # at the positions bottom..top
    top=INT,
    starts=INT,  # plus a position: the layer's first cell there
    image=INT,  # plus a cell of F: its component, at its own position
    pieces=two(INT),  # plus a time of the sweep that way: the first piece then
    labels=INT,  # plus a position: where the window's pieces have their components listed
    forest=two(INT),  # plus a cell of F: its place in `nodes`, rather than in the table
)

# How much of each array is taken.
USED = record(
    layers=LONG,
    cells=LONG,
    nodes=LONG,
    table=LONG,
    stop=LONG,  # another thread may set it, and building then gives up
)


class LayerCache(NamedTuple):
    layers: Array  # a hash table by graph and n
    cells: Array
    nodes: Array
    table: Array
    used: Array  # one record


def new_layer_cache(layers: int, cells: int) -> LayerCache:
    """A layer cache with room for about so many layers and cells."""
    slots = np.empty(1 << (2 * layers).bit_length(), LAYER)
    slots["graph"] = NONE
    pools = np.empty(cells, CELL), np.empty(3 * cells, NODE), np.empty(5 * cells, np.int32)
    return LayerCache(slots, *pools, np.zeros(1, USED))


class Window(NamedTuple):
    """The pieces of a window: lower..lower_stop below its cut, upper..upper_stop above."""

    low: int
    cut: int
    high: int
    lower: int
    lower_stop: int
    upper: int
    upper_stop: int


@inline_rule
def radius(position: int, n: int) -> int:
    """W(position, n) holds the positions that are at most this far away."""
    return 2 * n + 1 - position % 2


@inline_rule
def cells_at(cache: LayerCache, layer: Record, position: int) -> tuple[int, int]:
    if position < layer.bottom or position > layer.top:
        return 0, 0
    return cache.table[layer.starts + position], cache.table[layer.starts + position + 1]


@inline_rule
def locate(cache: LayerCache, layer: Record, cell: int, position: int) -> int:
    """The cell of F^n at `position` that holds a given cell of F, which lies in its window."""
    if cache.cells[cell].position == position:
        return cache.table[layer.image + cell]
    return look_up(cache, layer, cell, position)


@rule
def look_up(cache: LayerCache, layer: Record, cell: int, position: int) -> int:
    """`locate`, through the forests."""
    here = cache.cells[cell]
    vertex = here.link[UP if position > here.position else DOWN] if here.position % 2 else cell
    if layer.n == 0:
        return vertex
    labels = cache.table[layer.labels + position]
    return cache.table[labels + piece_of(cache, layer, window(cache, layer, position), vertex)]


@inline_rule
def window(cache: LayerCache, layer: Record, position: int) -> Window:
    """The window's levels, less those past the graph's ends, and its pieces."""
    base, block = cache.layers[layer.own], 2 * layer.n + 1
    floor = base.bottom // 2
    low = max((position + 1) // 2 - layer.n, floor)
    high = min(position // 2 + layer.n, base.top // 2)
    cut = low + (floor - low) % block
    lower = lower_stop = upper = upper_stop = 0
    if low < cut:
        lower = cache.table[layer.pieces[DOWN] - low]
        lower_stop = cache.table[layer.pieces[DOWN] - low + 1]
    if cut <= high:
        upper = cache.table[layer.pieces[UP] + high]
        upper_stop = cache.table[layer.pieces[UP] + high + 1]
    return Window(low, cut, high, lower, lower_stop, upper, upper_stop)


@inline_rule
def piece_of(cache: LayerCache, layer: Record, view: Window, vertex: int) -> int:
    """Which of the window's pieces holds the vertex, counting the lower ones first."""
    if cache.cells[vertex].position < 2 * view.cut:
        root = root_at(cache.nodes, layer.forest[DOWN], vertex, -view.low)
        return _bisect(cache.nodes, view.lower, view.lower_stop, root, -1) - view.lower
    root = root_at(cache.nodes, layer.forest[UP], vertex, view.high)
    piece = _bisect(cache.nodes, view.upper, view.upper_stop, root, 1)
    return piece - view.upper + view.lower_stop - view.lower


@inline_rule
def root_at(nodes: Array, forest: int, vertex: int, time: int) -> int:
    """The vertex's root as it was at `time`: the level in a sweep up, its negative in one down."""
    while nodes[forest + vertex].joined <= time:
        vertex = nodes[forest + vertex].parent
    return vertex


@inline_rule
def _bisect(nodes: Array, first: int, stop: int, root: int, sign: int) -> int:
    """The piece with this root. Pieces stand in the order in which the sweep met their roots."""
    while stop - first > 1:
        middle = (first + stop) // 2
        if sign * nodes[middle].parent <= sign * root:
            first = middle
        else:
            stop = middle
    return first
