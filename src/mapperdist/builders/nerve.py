"""The complex of clusters in the boxes of a cover: those that share a point span a cube."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.validation import check_cell_count
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError


class _Meetings(NamedTuple):
    """For each shared point, the clusters that hold it, in the order of their boxes."""

    clusters: Ints  # meeting by meeting
    starts: Ints
    sizes: Ints
    low: Ints  # the least box of each
    shape: Ints  # how many boxes it spans along each axis

    @classmethod
    def of(cls, levels: Ints, held: Sequence[Ints]) -> "_Meetings":
        points = np.concatenate([np.empty(0, np.int64), *held])
        clusters = np.repeat(np.arange(len(held)), [len(some) for some in held])
        order = np.lexsort((*levels[clusters].T[::-1], points))
        points, clusters = points[order], clusters[order]
        repeats = np.flatnonzero(np.diff(points) == 0)
        repeats = repeats[(levels[clusters[repeats]] == levels[clusters[repeats + 1]]).all(axis=1)]
        if (clusters[repeats] != clusters[repeats + 1]).any():
            raise InputError("a point lies in two clusters of one box, so they span no cube")
        points, clusters = np.delete(points, repeats), np.delete(clusters, repeats)
        _, starts, sizes = np.unique(points, return_index=True, return_counts=True)
        low, high = (end.reduceat(levels[clusters], starts) for end in (np.minimum, np.maximum))
        return cls(clusters, starts, sizes, low, high - low + 1)

    @property
    def is_full(self) -> Any:
        return self.sizes == self.shape.prod(axis=1)


def complex_of(
    boxes: Ints,
    members: Sequence[Ints],
    ids: Sequence[Hashable] | None = None,
    elements: Sequence[Ints] | None = None,
    **units: Any,
) -> MapperComplex:
    """Each greatest set of clusters that share a point fills the box of levels that it spans.

    A corner where the point was noise gets a new vertex, and a large box is cut into unit boxes.
    If there are `elements`, they are what the clusters share, in place of points.
    """
    meetings = _Meetings.of(boxes, members if elements is None else elements)
    levels, filled = _filled(boxes, meetings)
    added = len(levels) - len(boxes)
    return MapperComplex(
        levels,
        [cube for some in (meetings, filled) for cube in _cubes(levels, some)],
        ids=[*(range(len(boxes)) if ids is None else ids), *[None] * added],
        members=[*members, *[np.empty(0, np.int64)] * added],
        **units,
    )


def _filled(boxes: Ints, meetings: _Meetings) -> tuple[Ints, _Meetings]:
    """The levels of all vertices, and the greatest meetings that lacked corners, now full."""
    owner = np.repeat(np.arange(len(meetings.sizes)), meetings.sizes)
    order = np.argsort(meetings.clusters, kind="stable")
    bounds = meetings.clusters[order].searchsorted(np.arange(len(boxes) + 1))

    @cache
    def attended(cluster: int) -> set[int]:
        return set(owner[order[bounds[cluster] : bounds[cluster + 1]]].tolist())

    levels = boxes.tolist()
    held: list[list[int]] = [[] for _ in levels]
    for number in np.flatnonzero(~meetings.is_full).tolist():
        clusters = meetings.clusters[meetings.starts[number] :][: meetings.sizes[number]].tolist()
        around = sorted(set.intersection(*map(attended, clusters)))
        if around[0] != number or meetings.sizes[around].max() > len(clusters):
            continue
        low, shape = meetings.low[number], meetings.shape[number]
        check_cell_count(len(levels) + prod(shape.tolist()))
        at = {tuple(levels[cluster]): cluster for cluster in clusters}
        for corner in product(*map(range, low, low + shape)):
            if at.setdefault(corner, len(levels)) == len(levels):
                levels.append([*corner])
                held.append([])
            held[at[corner]].append(number)
    array = np.array(levels, np.int64).reshape(-1, boxes.shape[1])
    return array, _Meetings.of(array, [np.array(some, np.int64) for some in held])


def _cubes(levels: Ints, meetings: _Meetings) -> Iterator[list[int]]:
    """The unit boxes of each full meeting. Its clusters stand in order, as in an array."""
    owner = np.repeat(np.arange(len(meetings.sizes)), meetings.sizes)
    shape = meetings.shape[owner]
    strides = shape[:, ::-1].cumprod(axis=1)[:, ::-1] // shape
    has_room = levels[meetings.clusters] - meetings.low[owner] < shape - 1
    is_least = meetings.is_full[owner] & (has_room == (shape > 1)).all(axis=1)
    for rises in list(product((False, True), repeat=levels.shape[1]))[1:]:
        least = np.flatnonzero(is_least & (has_room == rises).all(axis=1))
        corners = np.array(list(product(*((0, 1) if rise else (0,) for rise in rises))))
        rows = meetings.clusters[least[:, None] + strides[least] @ corners.T]
        rows = rows[np.lexsort(rows.T)]
        yield from rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)].tolist()
