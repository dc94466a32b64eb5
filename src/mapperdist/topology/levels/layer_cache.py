"""Atlas: the smoothings built so far, and the way from any cell to its component in a window.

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
from mapperdist.support.jit import Array, Record, inline_rule, record, rule

# The neighbours of a cell on one side are `link`, that cell's `sibling`, and so on to NONE.
# `nearest` is the cell of F in the component that is closest to the component's own position.
# `reach` is the furthest position that a monotone path from the cell attains.
CELL = record("position link[] sibling[] nearest reach[]")

# A vertex in a growing forest. A piece is a copy of a root, as it stood at one level.
NODE = record("parent joined size lowest highest")

# The cells of the layer are start..stop, at positions bottom..top; `base` is the layer of F.
# The other fields are offsets into the atlas's `table`, or for `forest` into its `nodes`:
#   starts + position         the layer's first cell at that position
#   image + cell of F         its component, at its own position
#   pieces[way] + time        the first piece at that time of the sweep that way
#   labels + position         where the window's pieces have their components listed
#   forest[way] + cell of F   its node
LAYER = record("graph n base start stop bottom top starts image pieces[] labels forest[]")

# How much of each array is taken. Another thread may set `stop`, and building then gives up.
USED = record("layers cells nodes table stop", np.int64)


class Atlas(NamedTuple):
    layers: Array  # a hash table by graph and n
    cells: Array
    nodes: Array
    table: Array
    used: Array  # one record


def new_atlas(layers: int, cells: int) -> Atlas:
    """An atlas with room for about so many layers and cells."""
    slots = np.empty(1 << (2 * layers).bit_length(), LAYER)
    slots["graph"] = NONE
    pools = np.empty(cells, CELL), np.empty(3 * cells, NODE), np.empty(5 * cells, np.int32)
    return Atlas(slots, *pools, np.zeros(1, USED))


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
def cells_at(atlas: Atlas, layer: Record, position: int) -> tuple[int, int]:
    if position < layer.bottom or position > layer.top:
        return 0, 0
    return atlas.table[layer.starts + position], atlas.table[layer.starts + position + 1]


@inline_rule
def locate(atlas: Atlas, layer: Record, cell: int, position: int) -> int:
    """The cell of F^n at `position` that holds a given cell of F, which lies in its window."""
    if atlas.cells[cell].position == position:
        return atlas.table[layer.image + cell]
    return look_up(atlas, layer, cell, position)


@rule
def look_up(atlas: Atlas, layer: Record, cell: int, position: int) -> int:
    """`locate`, through the forests."""
    here = atlas.cells[cell]
    vertex = here.link[UP if position > here.position else DOWN] if here.position % 2 else cell
    if layer.n == 0:
        return vertex
    labels = atlas.table[layer.labels + position]
    return atlas.table[labels + piece_of(atlas, layer, window(atlas, layer, position), vertex)]


@inline_rule
def window(atlas: Atlas, layer: Record, position: int) -> Window:
    """The window's levels, less those past the graph's ends, and its pieces."""
    base, block = atlas.layers[layer.base], 2 * layer.n + 1
    floor = base.bottom // 2
    low = max((position + 1) // 2 - layer.n, floor)
    high = min(position // 2 + layer.n, base.top // 2)
    cut = low + (floor - low) % block
    lower = lower_stop = upper = upper_stop = 0
    if low < cut:
        lower = atlas.table[layer.pieces[DOWN] - low]
        lower_stop = atlas.table[layer.pieces[DOWN] - low + 1]
    if cut <= high:
        upper = atlas.table[layer.pieces[UP] + high]
        upper_stop = atlas.table[layer.pieces[UP] + high + 1]
    return Window(low, cut, high, lower, lower_stop, upper, upper_stop)


@inline_rule
def piece_of(atlas: Atlas, layer: Record, view: Window, vertex: int) -> int:
    """Which of the window's pieces holds the vertex, counting the lower ones first."""
    if atlas.cells[vertex].position < 2 * view.cut:
        root = root_at(atlas.nodes, layer.forest[DOWN], vertex, -view.low)
        return _bisect(atlas.nodes, view.lower, view.lower_stop, root, -1) - view.lower
    root = root_at(atlas.nodes, layer.forest[UP], vertex, view.high)
    piece = _bisect(atlas.nodes, view.upper, view.upper_stop, root, 1)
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
