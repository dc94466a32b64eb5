"""From the cells that meshes are made of to simplices: cut up, and joined along seams."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Indices, check_size, check_vertices
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError


class Block(NamedTuple):
    """Cells of one kind and size."""

    kind: str
    rows: NDArray[Any]  # of vertex numbers
    numbers: Ints  # each cell's place in the arrays on the cells


JOINED = "joined at shared points"

# The faces of each solid, by its corners in VTK's order.
_SOLIDS = {
    "hexahedron": "0123 4567 0154 1265 2376 3047",
    "voxel": "0132 4576 0154 1375 3267 2046",
    "wedge": "012 345 0143 1254 2035",
    "pyramid": "0123 014 124 234 304",
}
_CORNERS = {"tetra": 4, "pixel": 4, "hexahedron": 8, "voxel": 8, "wedge": 6, "pyramid": 5}


def simplices_of(blocks: Iterable[Block], points: Floats) -> tuple[Indices, Ints]:
    """Rows of one width, in which a smaller simplex repeats a vertex, and the cell of each.
    Cells that are single points are left out: writers add them to make points visible."""
    parts: list[Ints] = []
    owners = [np.empty(0, np.int64)]
    for kind, rows, numbers in blocks:
        check_vertices(rows, len(points), "face" if kind == "polygon" else "cell")
        if rows.shape[1] > 1 and len(rows) and kind != "vertex":
            for part, cells in _cut(kind, rows.astype(np.int64), numbers, points):
                parts.append(part)
                owners.append(np.repeat(cells, len(part) // max(len(cells), 1)))
    check_size(len(points), sum(map(len, parts)))
    width = max((part.shape[1] for part in parts), default=2)
    padded = [part[:, np.minimum(np.arange(width), part.shape[1] - 1)] for part in parts]
    simplices = np.concatenate([np.empty((0, width), np.int32), *padded], dtype=np.int32)
    return simplices, np.concatenate(owners)


def ragged_blocks(kind: str, offsets: Any, corners: Any, numbers: Ints) -> Iterator[Block]:
    """Cells that are slices of one list of corners, as a block for each size. `offsets` has a
    row of starts and a row of ends."""
    starts, ends = offsets
    sizes = ends - starts
    if len(sizes) and (min(sizes.min(), starts.min()) < 0 or ends.max() > len(corners)):
        raise InputError("the list of cells is damaged or cut short")
    for size in np.unique(sizes):
        chosen = sizes == size
        yield Block(kind, corners[starts[chosen, None] + np.arange(size)], numbers[chosen])


def grid_simplices(shape: Sequence[int], shown: NDArray[np.bool_]) -> Iterator[Block]:
    """The cells of a mask, cut along the diagonal that the fields on whole grids use."""
    cells = np.nonzero(shown)
    strides = [math.prod(shape[axis + 1 :]) for axis, size in enumerate(shape) if size > 1]
    check_size(math.prod(shape), len(cells[0]) * math.factorial(len(strides)))
    first = np.ravel_multi_index(cells, tuple(shape)).astype(np.int32)[:, None]
    numbers = np.flatnonzero(shown)
    for path in permutations(strides):
        kind = ("vertex", "line", "polygon", "tetra")[len(path)]
        yield Block(kind, first + np.cumsum([0, *path], dtype=np.int32), numbers)


def twins_in(simplices: Indices, points: Floats, *, in_pieces: bool = False) -> Ints:
    """Rows of a vertex and the number of its place, for the vertices that may be on a seam. Unless
    it came in pieces, a surface has seams only on its rim and a line at its ends, so closed
    surfaces that touch and lines that cross stay apart."""
    used = np.flatnonzero(np.bincount(simplices.ravel(), minlength=len(points)))
    twins = _repeated(used, points[used].T)
    if not len(twins) or simplices.shape[1] > 3 or in_pieces:
        return twins
    is_rim = np.bincount(simplices[:, :2].ravel(), minlength=len(points)) == 1  # a line's end
    if simplices.shape[1] == 3:
        sides = np.sort(simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.int64)
        keys, counts = np.unique(sides[:, 0] * len(points) + sides[:, 1], return_counts=True)
        is_rim[:] = False
        is_rim[np.ravel(np.divmod(keys[counts == 1], len(points)))] = True
    twins = twins[is_rim[twins[:, 0]]]
    return _repeated(twins[:, 0], [twins[:, 1]])


def joined(
    simplices: Indices, twins: Ints, arrays: Iterable[NDArray[Any]] = ()
) -> tuple[Indices, Ints]:
    """Close the seams: twins that agree in the arrays become the first of them. Also returns the
    twins that are left."""
    if not len(twins):
        return simplices, twins
    vertices, places = twins.T
    vertices, groups = _repeated(vertices, [places, *(array[vertices] for array in arrays)]).T
    same = np.arange(max(simplices.max(), twins[:, 0].max()) + 1, dtype=np.int32)
    same[vertices] = vertices[np.searchsorted(groups, groups)]
    left = twins[same[twins[:, 0]] == twins[:, 0]]
    return same[simplices], _repeated(left[:, 0], [left[:, 1]])


def touching(simplices: Indices, owners: Ints, values: NDArray[Any]) -> Indices:
    """Edges from each cell to the lowest and the highest cell at each of its corners. Their level
    sets have the components of those of the cells, where any shared corner is a contact."""
    inside = np.flatnonzero(~np.isnan(values))
    by_value = inside[np.argsort(values[inside], kind="stable")]
    rank = np.full(len(values), -1)
    rank[by_value] = np.arange(len(by_value))
    kept = rank[owners] >= 0
    keys = np.unique(simplices[kept].astype(np.int64) * len(values) + rank[owners[kept], None])
    corners, ranks = np.divmod(keys, len(values))
    low, high = np.searchsorted(corners, corners), np.searchsorted(corners, corners, "right") - 1
    edges = np.unique(np.r_[ranks[low] * len(values) + ranks, ranks * len(values) + ranks[high]])
    return by_value[np.column_stack(np.divmod(edges, len(values)))].astype(np.int32)


def _repeated(vertices: Ints, traits: Iterable[NDArray[Any]]) -> Ints:
    """The vertices whose traits are another's too, by group, each with its group's number."""
    columns = [*traits]
    order = np.lexsort([vertices, *columns])
    is_new = np.arange(len(order)) == 0
    for column in (column[order] for column in columns):
        is_number = column == column
        is_new[1:] |= (column[1:] != column[:-1]) & (is_number[1:] | is_number[:-1])
    groups = np.cumsum(is_new)
    return np.column_stack([vertices[order], groups])[np.bincount(groups)[groups] > 1]


def _cut(kind: str, rows: Ints, numbers: Ints, points: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Simplices, and the cells that they are from, equally many from each in turn."""
    if rows.shape[1] != _CORNERS.get(kind, rows.shape[1]):
        raise InputError(f"a {kind} has {_CORNERS[kind]} corners, and one here has {rows.shape[1]}")
    if kind == "tetra" or (kind == "polygon" and rows.shape[1] <= 3):
        yield rows, numbers
    elif kind in ("line", "strip"):
        width = min(2 if kind == "line" else 3, rows.shape[1])
        windows = np.lib.stride_tricks.sliding_window_view(rows, width, axis=1)
        yield windows.reshape(-1, width), numbers
    elif kind in ("polygon", "pixel"):
        yield _triangles(rows if kind == "polygon" else rows[:, [0, 1, 3, 2]], points), numbers
    elif kind in _SOLIDS:
        # A cone from the lowest vertex over the faces. Neighbours cut a shared face alike.
        apex = rows.min(axis=1)
        for face in _SOLIDS[kind].split():
            corners = rows[:, list(map(int, face))]
            opposite = corners.min(axis=1) != apex
            bases = _fans(corners[opposite]).reshape(-1, 3)
            cones = np.column_stack([np.repeat(apex[opposite], len(face) - 2), bases])
            yield cones, numbers[opposite]
    else:
        raise InputError(
            f"cells of the type {kind} are not read; cut them into linear ones first, "
            "as ParaView's Tetrahedralize does"
        )


def _fans(polygons: Ints) -> Ints:
    """For each polygon, the triangles that spread from its lowest-numbered vertex."""
    size = polygons.shape[1]
    turned = (polygons.argmin(axis=1)[:, None] + np.arange(size)) % size
    return np.take_along_axis(polygons, turned, 1)[:, [(0, i, i + 1) for i in range(1, size - 1)]]


def _triangles(polygons: Ints, points: Floats) -> Ints:
    """Fans, but for the concave polygons whose fan would reach outside them."""
    fans = _fans(polygons)
    space = np.pad(points[:, :3], ((0, 0), (0, max(0, 3 - points.shape[1]))))
    space /= np.abs(space).max() or 1
    a, b, c = space[fans.transpose(2, 0, 1)]
    areas = np.cross(b - a, c - a)
    normals = areas.sum(axis=1)
    folded = np.einsum("ptx,px->pt", areas, normals).min(axis=1) < -1e-9 * (normals**2).sum(axis=1)
    for p in np.flatnonzero(folded):
        fans[p] = polygons[p][_ears(space[polygons[p]], normals[p])]
    return fans.reshape(-1, 3)


def _ears(corners: Floats, normal: Floats) -> Ints:
    """Clip convex corners that hold no other. A polygon that crosses itself may have none."""
    left, ears = np.arange(len(corners)), []
    while len(left) > 2:
        for _ in left:
            left = np.roll(left, -1)
            ear = corners[left[:3]]
            inward = np.cross(normal, np.roll(ear, -1, axis=0) - ear)
            depths = ((corners[left[3:], None] - ear) * inward).sum(axis=2)
            if (ear[2] - ear[0]) @ inward[0] > 0 and not (depths >= 0).all(axis=1).any():
                break
        ears.append(left[:3])
        left = np.delete(left, 1)
    return np.array(ears)
