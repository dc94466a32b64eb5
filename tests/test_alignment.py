import pytest

import mapperdist as md
from mapperdist import InputError, MapperGraph, MapperWarning
from mapperdist.examples import line


def test_origins_a_whole_number_of_steps_apart_are_aligned():
    f, g = line(0, 5).replace(step=0.1), line(0, 5).replace(step=0.1, origin=0.1 + 0.2)
    result = md.distance(f, g)
    assert (result.value, result.lens_value) == (3, pytest.approx(0.3))
    assert md.distance(g, line(3, 8).replace(step=0.1)).value == 0


def test_graphs_scaled_to_their_own_ranges_compare_level_by_level():
    f = line(0, 9).replace(step=0.2, origin=-1, scaled_to=10)
    g = line(0, 7).replace(step=31, origin=4, scaled_to=10)
    assert (md.distance(f, g).value, md.distance(f, g).lens_value) == (2, pytest.approx(0.2))
    assert md.distance(f, line(0, 9)).value == 0
    with pytest.warns(MapperWarning, match="compared as they stand"):
        assert md.distance(f, line(0, 19)).value == 10


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ({}, {"step": 0.5}, "steps differ"),
        ({}, {"origin": 0.5}, "not a whole number of steps"),
        ({"scaled_to": 10}, {"scaled_to": 20}, "same number of intervals"),
        ({"scaled_to": 10}, {"step": 0.5}, "its own range"),
        ({"merge_tree": True}, {}, "only one is a merge tree"),
    ],
)
def test_other_scales_are_refused(first, second, cause):
    f, g = line(0, 5).replace(**first), line(0, 5).replace(**second)
    for pair in (f, g), (g, f):
        with pytest.raises(InputError, match=cause):
            md.distance(*pair)


def test_merge_trees_get_a_common_top():
    fork = MapperGraph([0, 0, 2], [(0, 2), (1, 2)], merge_tree=True)
    leaf = MapperGraph([0, 40], [(0, 1)], merge_tree=True)
    assert md.distance(fork, leaf).value == 1


def test_rounding_widens_the_reeb_bounds():
    f, g = (line(0, top).replace(step=0.5, rounding=0.1) for top in (2, 6))
    assert md.distance(f, g).reeb_bounds == pytest.approx((1.3, 2.2))
