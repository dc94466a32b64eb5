"""CubePack: complexes prepared once, with the graph of each lens beside them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapperdist.graphs.cubes import MAX_LENSES, positions_of, with_faces
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.shape import side_by_side
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.jit import Array, kernel
from mapperdist.support.jit.records import INT, record, several
from mapperdist.topology.levels.pack import Pack, pack_cells
from mapperdist.topology.union_find import earliest

# A way is twice an axis, plus DOWN or UP. Axes past the last lens are flat at 0.
WAYS = 2 * MAX_LENSES

CUBE = record(
    position=several(INT, MAX_LENSES),
    faces=several(INT, WAYS),  # in the pack, or NONE where the cube is flat
    number=INT,  # the cell's own in its complex
)


class CubePack(NamedTuple):
    """Complexes on one scale, with their levels counted from `floor`."""

    floor: Array  # one for each lens
    cells: Array  # complex by complex, in order of their keys
    keys: Array  # the bits of a position interleaved, so that near in order is near in space
    cell_starts: Array
    axes: Pack  # lens k of complex c is the graph c * lenses + k


def cube_pack(graphs: Sequence[MapperComplex]) -> CubePack:
    """Prepare aligned complexes."""
    levels, tables, vertex_starts = side_by_side(graphs or [MapperComplex([])])
    lenses, corner = levels.shape[1], [np.arange(len(levels)), *(rows[:, 0] for rows in tables)]
    owner = vertex_starts.searchsorted(np.concatenate(corner), "right") - 1
    floor = levels.min(axis=0) if len(levels) else np.zeros(lenses, np.int64)
    position = positions_of(levels - floor, tables)
    key = _interleaved(position)
    order = np.lexsort((key, owner))
    cell_starts = np.searchsorted(owner[order], np.arange(len(graphs) + 1))

    place, number = np.empty((2, len(order)), np.int64)
    place[order] = number[np.argsort(owner, kind="stable")] = np.arange(len(order))
    faces = np.full((len(order), 2 * lenses), NONE)
    below = zip(with_faces(tables, len(levels))[1], np.cumsum([0, *map(len, corner)]), strict=False)
    facets = np.concatenate([rows.ravel() + first for rows, first in below])
    faces[(position & 1).astype(bool).repeat(2, axis=1)] = place[facets]
    cells = np.zeros(len(order), CUBE)
    cells["number"] = (number - cell_starts[owner])[order]
    cells["position"][:, :lenses], cells["faces"] = position[order], NONE
    cells["faces"][:, : 2 * lenses] = faces[order]

    flat = np.zeros((lenses * len(cells), 4), np.int64)
    starts = np.zeros(lenses * len(graphs) + 1, np.int64)
    _forget_lenses(cells, cell_starts, lenses, place, flat, starts)
    axes = pack_cells(flat[: starts[-1], 0], flat[: starts[-1], 1:3], starts, floor=0)
    return CubePack(floor, cells, key[order], cell_starts, axes)


def _interleaved(position: Ints) -> Ints:
    lenses, every = position.shape[1], np.arange(position.max(initial=0) + 1)
    spread = np.zeros_like(every)
    for bit in range(int(every[-1]).bit_length()):
        spread |= (every >> bit & 1) << lenses * bit
    return spread[position] @ 2 ** np.arange(lenses)


@kernel
def _forget_lenses(
    cells: Array, cell_starts: Array, lenses: int, leads: Array, flat: Array, starts: Array
) -> None:
    """Make each lens's graph, by joining the cubes to their faces along the other axes. A row of
    `flat` is a cell's position, its two ends if it is an edge, and its first cube."""
    count = 0
    for graph in range(len(starts) - 1):
        first, stop = cell_starts[graph // lenses], cell_starts[graph // lenses + 1]
        axis = graph % lenses
        for x in range(first, stop):
            leads[x] = x
        for x in range(first, stop):
            for way in range(WAYS):
                if way // 2 != axis and cells[x].faces[way] != NONE:
                    a, b = earliest(leads, x), earliest(leads, cells[x].faces[way])
                    leads[max(a, b)] = min(a, b)
        for x in range(first, stop):
            if leads[x] == x:
                flat[count, 0], flat[count, 3] = cells[x].position[axis], x
                leads[x], count = count, count + 1
            else:
                leads[x] = leads[leads[x]]
        starts[graph + 1] = count
        for row in range(starts[graph], count):
            for end in range(2 * (flat[row, 0] % 2)):
                flat[row, 1 + end] = leads[cells[flat[row, 3]].faces[2 * axis + end]]
