"""A mask as a union of boxes, each a run of pixels in one row, and the bands that they make.

Pixels are closed squares or cubes, so two that share only a corner touch. A box is given by its
least and greatest corner, in array order; pixel i lies between corners i and i + 1.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError
from mapperdist.support.jit import Array, kernel
from mapperdist.topology.union_find import earliest

MAX_BOXES = 10_000_000
MAX_PIECES = 100_000_000


class PixelBoxes(NamedTuple):
    least: Ints
    greatest: Ints

    @property
    def lengths(self) -> Ints:
        return self.greatest[:, -1] - self.least[:, -1]

    def take(self, chosen: Ints | NDArray[np.bool_]) -> "PixelBoxes":
        return PixelBoxes(self.least[chosen], self.greatest[chosen])

    def cut(self, lines: Ints) -> "PixelBoxes":
        """The same pixels, in boxes that cross none of some sorted lines between columns."""
        first = lines.searchsorted(self.least[:, -1], side="right")
        count = lines.searchsorted(self.greatest[:, -1]) - first + 1
        _check_boxes(int(count.sum()))
        box, line = _ranges(first, count)
        least, greatest = self.take(box)
        walls = np.concatenate([[0], lines, [self.greatest.max()]])
        least[:, -1] = np.maximum(least[:, -1], walls[line])
        greatest[:, -1] = np.minimum(greatest[:, -1], walls[line + 1])
        return PixelBoxes(least, greatest)

    def contacts(self) -> Ints:
        """The pairs of boxes that touch."""
        grid = self.greatest.max(axis=0) + 1  # a spare row and column keep the ends apart
        strides = np.append(np.cumprod(grid[:0:-1])[::-1], 1)
        starts = self.least @ strides
        ends = starts + self.lengths
        following = np.flatnonzero(ends[:-1] == starts[1:])
        pairs = [np.column_stack([following, following + 1])]
        for rows in product((-1, 0, 1), repeat=len(grid) - 1):
            if rows > (0,) * len(rows):
                shift = strides[:-1] @ rows
                first = ends.searchsorted(starts + shift)
                count = starts.searchsorted(ends + shift, side="right") - first
                pairs.append(np.column_stack(_ranges(first, count)))
        return np.concatenate(pairs)

    def shared(self, pairs: Ints) -> "PixelBoxes":
        """The flat box in which each pair touches."""
        one, other = self.take(pairs[:, 0]), self.take(pairs[:, 1])
        return PixelBoxes(
            np.maximum(one.least, other.least), np.minimum(one.greatest, other.greatest)
        )


def runs(mask: NDArray[np.bool_]) -> PixelBoxes:
    """The longest runs of true pixels along the last axis, in array order."""
    rows = np.zeros((*mask.shape[:-1], mask.shape[-1] + 1), bool)
    rows[..., :-1] = mask != 0
    changed = np.diff(rows.ravel(), prepend=False)
    _check_boxes(int(np.count_nonzero(changed)) // 2)
    changes = np.flatnonzero(changed)
    least = np.column_stack(np.unravel_index(changes[::2], rows.shape))
    greatest = least + 1
    greatest[:, -1] += changes[1::2] - changes[::2] - 1
    return PixelBoxes(least, greatest)


def components(n_boxes: int, pairs: Ints) -> Ints:
    """The connected component of each box."""
    one_level = np.zeros((max(n_boxes, len(pairs)), 2), np.int64)
    return _label_pieces(np.arange(n_boxes + 1), one_level, pairs, one_level).astype(np.int64)


class Bands(NamedTuple):
    levels: Ints
    edges: Ints
    vertex_at: Callable[[Ints, Ints], Ints]  # the vertex that holds each of some boxes at a level


def bands(reach: Ints, pairs: Ints, pair_reach: Ints) -> Bands:
    """The levels and edges of the mapper graph, from the levels that boxes and contacts meet.

    A box has a piece at each position from its first level to its last. Pieces that touch at an
    even position make a vertex, and at an odd position an edge.
    """
    offsets = np.append(0, np.cumsum(2 * (reach[:, 1] - reach[:, 0]) + 1))
    if offsets[-1] > MAX_PIECES:
        raise InputError(
            f"the cover cuts the mask into {offsets[-1]:,} pieces, and the limit is "
            f"{MAX_PIECES:,}; use fewer intervals"
        )
    cell = _label_pieces(offsets, reach, pairs, pair_reach)
    first_piece = np.flatnonzero(np.diff(np.maximum.accumulate(cell), prepend=-1))
    box = offsets.searchsorted(first_piece, side="right") - 1
    positions = 2 * reach[box, 0] + first_piece - offsets[box]
    order = np.lexsort((positions, positions % 2))  # vertices, then edges, each from below
    vertices, edges = np.split(order, [np.count_nonzero(positions % 2 == 0)])
    ends = np.column_stack([cell[first_piece[edges] - 1], cell[first_piece[edges] + 1]])
    number = np.argsort(order)

    def vertex_at(box: Ints, level: Ints) -> Ints:
        return number[cell[offsets[box] + 2 * (level.clip(*reach[box].T) - reach[box, 0])]]

    return Bands(positions[vertices] // 2, number[ends], vertex_at)


def _label_pieces(offsets: Ints, reach: Ints, pairs: Ints, pair_reach: Ints) -> NDArray[np.int32]:
    """Number the connected sets of pieces in the order of their first pieces."""
    labels = np.empty(offsets[-1], np.int32)
    _join_pieces(*map(np.ascontiguousarray, (offsets, reach, pairs, pair_reach, labels)))
    return labels


@kernel
def _join_pieces(
    offsets: Array, reach: Array, pairs: Array, pair_reach: Array, parent: Array
) -> None:
    for piece in range(len(parent)):
        parent[piece] = piece
    for contact in range(len(pairs)):
        a, b = pairs[contact, 0], pairs[contact, 1]
        first = max(pair_reach[contact, 0], reach[a, 0], reach[b, 0])
        last = min(pair_reach[contact, 1], reach[a, 1], reach[b, 1])
        for position in range(2 * first, 2 * last + 1):
            one = earliest(parent, offsets[a] + position - 2 * reach[a, 0])
            other = earliest(parent, offsets[b] + position - 2 * reach[b, 0])
            parent[max(one, other)] = min(one, other)
    count = 0
    for piece in range(len(parent)):  # a parent comes first, so it holds its label by now
        if parent[piece] == piece:
            parent[piece] = count
            count += 1
        else:
            parent[piece] = parent[parent[piece]]


def _ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """The pairs (i, j) with j among the count[i] numbers from first[i]."""
    owner = np.repeat(np.arange(len(first)), count)
    return owner, np.arange(len(owner)) + (first + count - np.cumsum(count))[owner]


def _check_boxes(count: int) -> None:
    if count > MAX_BOXES:
        raise InputError(
            f"the mask has {count:,} runs of pixels under this lens, and the limit is "
            f"{MAX_BOXES:,}; scale it down"
        )
