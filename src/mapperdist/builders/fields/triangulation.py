"""The triangles of a complex or of a grid, in the order in which the sweep meets them."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from mapperdist.builders.fields.grids import neighbourhood
from mapperdist.builders.fields.skeleton import Skeleton, Values, grouped, in_order
from mapperdist.builders.fields.sweep import Batch, swept
from mapperdist.builders.sources.domains import Indices
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, kernel


def swept_complex(values: Values, simplices: Indices) -> Skeleton:
    points, corners = _ranked(values, simplices)
    width = corners.shape[1]
    if width != 3:
        faces = list(combinations(range(width), 3)) or [(0, width - 1, width - 1)]
        corners = np.ascontiguousarray(corners[:, faces]).reshape(-1, 3)
    return swept(points, [grouped(corners, 0, len(points))])


def swept_grid(values: Values, periodic: tuple[int, ...]) -> Skeleton:
    """The triangles are written out for a few points at a time."""
    wraps = [axis in periodic for axis, size in enumerate(values.shape) if size > 1]
    values = np.atleast_1d(values.squeeze())
    inside = ~np.isnan(values)
    points, nodes = in_order(values.ravel(), inside.ravel())
    framed = np.full(np.add(values.shape, 2), NONE, np.int32)
    framed[(slice(1, -1),) * values.ndim][inside] = nodes
    del inside, nodes
    for axis in np.flatnonzero(wraps):
        layers = np.moveaxis(framed, axis, 0)
        layers[0], layers[-1] = layers[-2], layers[1]
    return swept(points, _grid_batches(points, values.shape, framed))


def _grid_batches(points: Indices, shape: tuple[int, ...], framed: Indices) -> Iterator[Batch]:
    """`framed` holds each point's node, within a border: NONE, or the far side of the grid."""
    offsets, touching = neighbourhood(len(shape))
    strides = np.array(framed.strides) // framed.itemsize
    first, second = np.nonzero(np.triu(touching) | np.eye(len(offsets), dtype=bool))
    for start in range(0, len(points), tuning.POINTS_A_BATCH):
        places = (
            np.column_stack(np.unravel_index(points[start:][: tuning.POINTS_A_BATCH], shape)) + 1
        ) @ strides
        around = framed.ravel()[places[:, None] + offsets @ strides]
        own = np.arange(start, start + len(places), dtype=np.int32)
        a, b = around[:, first], around[:, second]
        middle, high = np.minimum(a, b), np.maximum(a, b)
        rising = middle > own[:, None]
        counts = rising.sum(axis=1)
        triangles = np.column_stack([np.repeat(own, counts), middle[rising], high[rising]])
        yield np.append(0, counts).cumsum(dtype=np.int32), triangles


def _ranked(values: Values, simplices: Indices) -> tuple[Indices, Indices]:
    """The domain's points in order, and what is left of each simplex as rising node numbers."""
    inside = np.zeros(len(values), np.bool_)
    inside[simplices] = True
    inside &= ~np.isnan(values)
    node = np.full(len(values), NONE, np.int32)
    points, node[inside] = in_order(values, inside)
    corners = np.empty(simplices.shape, np.int32)
    return points, corners[: _sort_corners(simplices, node, corners)]


@kernel
def _sort_corners(simplices: Array, node: Array, corners: Array) -> int:
    count, width = 0, simplices.shape[1]
    for simplex in range(len(simplices)):
        row, highest = corners[count], NONE
        for i in range(width):
            row[i] = node[simplices[simplex, i]]
            highest = max(highest, row[i])
        for i in range(width):
            if row[i] == NONE:
                row[i] = highest
            for j in range(i, 0, -1):
                row[j - 1], row[j] = min(row[j - 1], row[j]), max(row[j - 1], row[j])
        count += highest != NONE
    return count
