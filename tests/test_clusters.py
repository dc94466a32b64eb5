import numpy as np
import pytest

from mapperdist import InputError
from mapperdist.clusters import complex_of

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
