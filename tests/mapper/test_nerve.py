from itertools import product

import numpy as np
import pytest

from mapperdist import InputError
from mapperdist.builders.nerve import complex_of

SQUARE = [(0, 0), (0, 1), (1, 0), (1, 1)]


def made(boxes, members, **options):
    return complex_of(np.array(boxes), [np.array(m, np.int64) for m in members], **options)


def test_clusters_that_share_a_point_span_a_cube():
    assert made(SQUARE, [[0, 1], [0, 1], [0], [0, 2]]).cubes == ((0, 1, 2, 3),)
    assert made(SQUARE, [[0, 1], [0, 2], [1, 3], [2, 3]]).faces(2).size == 0


def test_a_missing_corner_is_added_once_for_each_greatest_set():
    complex_ = made(SQUARE[:3], [[0], [0, 1], [0, 1]], ids="abc")
    assert complex_.ids == ("a", "b", "c", None)
    assert (complex_.cubes, complex_.members[3].size) == (((0, 1, 2, 3),), 0)


def test_a_large_box_is_cut_into_unit_boxes():
    boxes = [*SQUARE, (2, 0), (2, 1)]
    assert made(boxes, [[0]] * 6).cubes == ((0, 1, 2, 3), (2, 3, 4, 5))


def test_clusters_of_one_box_share_no_point():
    with pytest.raises(InputError, match="two clusters of one box"):
        made([(0, 0), (0, 0)], [[0], [0]])


def slowly(boxes, members):
    """The cells as sets of (level, cluster), with None for an added corner, and their number."""
    holders = {frozenset(c for c, m in enumerate(members) if p in m) for p in set().union(*members)}
    cubes, added = set(), 0
    for clusters in (h for h in holders if not any(h < other for other in holders)):
        at = {boxes[cluster]: cluster for cluster in clusters}
        sides = [range(min(axis), max(axis) + 1) for axis in zip(*at, strict=True)]
        added += len(list(product(*sides))) - len(at)
        for unit in product(*([s[k : k + 2] for k in range(max(len(s) - 1, 1))] for s in sides)):
            if len(corners := list(product(*unit))) > 1:
                cubes.add(frozenset((corner, at.get(corner)) for corner in corners))
    return cubes, added


@pytest.mark.parametrize("seed", range(40))
def test_random_clusters_agree_with_the_definition(seed):
    random = np.random.default_rng(seed)
    grid = list(product(range(3), repeat=2 + seed % 2))
    labels = random.choice([0, 1, -1], (len(grid), 12), p=[0.2, 0.05, 0.75])
    clusters = [
        (box, np.flatnonzero(row == k))
        for box, row in zip(grid, labels, strict=True)
        for k in (0, 1)
    ]
    boxes, members = zip(*clusters, strict=True)
    cubes, added = slowly(boxes, members)
    complex_ = made(boxes, members)

    def named(rows):
        return {frozenset((tuple(complex_.levels[v]), complex_.ids[v]) for v in r) for r in rows}

    assert complex_.n_vertices == len(boxes) + added
    assert (
        named(complex_.cubes)
        <= cubes
        <= set().union(*(named(complex_.faces(k)) for k in (1, 2, 3)))
    )
