"""From the cells that meshes are made of to simplices: cut up, and joined along seams."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources.domains import Indices, check_size, check_vertices
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

Block = tuple[str, NDArray[Any]]  # a kind of cell, and rows of vertex numbers

# The faces of each solid, by its corners in VTK's order.
_SOLIDS = {
    "hexahedron": "0123 4567 0154 1265 2376 3047",
    "voxel": "0132 4576 0154 1375 3267 2046",
    "wedge": "012 345 0143 1254 2035",
    "pyramid": "0123 014 124 234 304",
}
_CORNERS = {"tetra": 4, "pixel": 4, "hexahedron": 8, "voxel": 8, "wedge": 6, "pyramid": 5}


def simplices_of(blocks: Iterable[Block], points: Floats) -> Indices:
    """Rows of one width, in which a smaller simplex repeats a vertex. Cells that are single
    points are left out: writers add them to make points visible."""
    parts: list[Ints] = []
    for kind, rows in blocks:
        check_vertices(rows, len(points), "face" if kind == "polygon" else "cell")
        if rows.shape[1] > 1 and len(rows) and kind != "vertex":
            parts += _cut(kind, rows.astype(np.int64), points)
    check_size(len(points), sum(map(len, parts)))
    width = max((part.shape[1] for part in parts), default=2)
    padded = [part[:, np.minimum(np.arange(width), part.shape[1] - 1)] for part in parts]
    return np.concatenate([np.empty((0, width), np.int32), *padded], dtype=np.int32)


def joined(simplices: Indices, points: Floats, arrays: Mapping[str, NDArray[Any]]) -> Indices:
    """Close the seams of a surface: vertices on its rim that agree in place and in every array
    become the first of them. Closed surfaces that merely touch stay apart."""
    if simplices.shape[1] != 3:
        return simplices
    sides = np.sort(simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.int64)
    keys, counts = np.unique(sides[:, 0] * len(points) + sides[:, 1], return_counts=True)
    rim = np.unique(np.divmod(keys[counts == 1], len(points)))
    traits = np.column_stack([points[rim], *(array[rim] for array in arrays.values())])
    _, first, group = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    same = np.arange(len(points), dtype=np.int32)
    same[rim] = rim[first[group.ravel()]]
    return same[simplices]


def _cut(kind: str, rows: Ints, points: Floats) -> Iterator[Ints]:
    if rows.shape[1] != _CORNERS.get(kind, rows.shape[1]):
        raise InputError(f"a {kind} has {_CORNERS[kind]} corners, and one here has {rows.shape[1]}")
    if kind == "tetra" or (kind == "polygon" and rows.shape[1] <= 3):
        yield rows
    elif kind in ("line", "strip"):
        width = min(2 if kind == "line" else 3, rows.shape[1])
        yield np.lib.stride_tricks.sliding_window_view(rows, width, axis=1).reshape(-1, width)
    elif kind in ("polygon", "pixel"):
        yield _triangles(rows if kind == "polygon" else rows[:, [0, 1, 3, 2]], points)
    elif kind in _SOLIDS:
        # A cone from the lowest vertex over the faces. Neighbours cut a shared face alike.
        apex = rows.min(axis=1)
        for face in _SOLIDS[kind].split():
            corners = rows[:, list(map(int, face))]
            opposite = corners.min(axis=1) != apex
            bases = _fans(corners[opposite]).reshape(-1, 3)
            yield np.column_stack([np.repeat(apex[opposite], len(face) - 2), bases])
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
