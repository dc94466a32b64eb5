"""The complex of clusters in the boxes of a cover: those that share a point span a cube."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np

from mapperdist.complex import MapperComplex
from mapperdist.errors import InputError
from mapperdist.normalise import Ints, check_cell_count

Box = tuple[int, ...]
Meeting = tuple[int, ...]  # clusters that share a point, in order


def complex_of(
    boxes: Ints,
    members: Sequence[Ints],
    ids: Sequence[Hashable] | None = None,
    links: Iterable[Meeting] = (),
    **units: Any,
) -> MapperComplex:
    """Each greatest set of clusters that share a point, or are linked, fills the box that it spans.

    A corner where the point was noise gets a new vertex, and a large box is cut into unit boxes.
    """
    levels: list[Box] = [*map(tuple, boxes.tolist())]
    meetings = [*_meetings(members), *links]
    holding: dict[int, list[frozenset[int]]] = {}
    for meeting in map(frozenset, meetings):
        for cluster in meeting:
            holding.setdefault(cluster, []).append(meeting)

    cubes: list[Sequence[int]] = []
    for clusters in meetings:
        at = {levels[cluster]: cluster for cluster in clusters}
        if len(at) < len(clusters):
            raise InputError("a point lies in two clusters of one box, so they span no cube")
        sides = [range(min(axis), max(axis) + 1) for axis in zip(*at, strict=True)]
        if len(at) < (corners := prod(map(len, sides))):
            if any(
                other.issuperset(clusters) and len(other) > len(at)
                for other in holding[clusters[0]]
            ):
                continue
            check_cell_count(len(levels) + corners)
            for corner in product(*sides):
                if at.setdefault(corner, len(levels)) == len(levels):
                    levels.append(corner)
        cubes += ([at[corner] for corner in unit] for unit in _unit_boxes(sides))

    added = len(levels) - len(members)
    return MapperComplex(
        np.array(levels, np.int64).reshape(-1, boxes.shape[1]),
        cubes,
        ids=[*(range(len(members)) if ids is None else ids), *[None] * added],
        members=[*members, *[np.empty(0, np.int64)] * added],
        **units,
    )


def _meetings(members: Sequence[Ints]) -> list[Meeting]:
    """The distinct sets of two or more clusters that are all that hold some point."""
    points = np.concatenate([np.empty(0, np.int64), *members])
    clusters = np.repeat(np.arange(len(members)), [len(some) for some in members])
    order = np.lexsort((clusters, points))
    _, starts, counts = np.unique(points[order], return_index=True, return_counts=True)
    found: list[Meeting] = []
    for count in np.unique(counts[counts > 1]):
        rows = clusters[order][starts[counts == count, None] + np.arange(count)]
        rows = rows[np.lexsort(rows.T[::-1])]
        is_new = np.append(True, np.diff(rows, axis=0).any(axis=1))
        found += (tuple(dict.fromkeys(row)) for row in rows[is_new].tolist())
    return found


def _unit_boxes(sides: list[range]) -> Iterator[Iterable[Box]]:
    steps = [[side[k : k + 2] for k in range(max(len(side) - 1, 1))] for side in sides]
    return (product(*unit) for unit in product(*steps))
