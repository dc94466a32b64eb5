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


@pytest.mark.parametrize(("intervals", "rounding"), [(1, 6), (4, 1), (7, 0), (13, 0)])
@pytest.mark.parametrize("scaled_to", [None, 7])
def test_rescaling_keeps_lens_values_to_within_the_rounding(intervals, rounding, scaled_to):
    path = MapperGraph([0, 6, 2, 4], [(0, 1), (1, 2), (2, 3)], origin=5, scaled_to=scaled_to)
    graph = md.as_graph(path, intervals=intervals)
    assert (graph.scaled_to, graph.levels.min(), graph.levels.max()) == (
        intervals,
        0,
        intervals - 1,
    )
    assert graph.rounding == pytest.approx(rounding)
    if intervals > 1:
        turns = [level * (intervals - 1) // 6 for level in (0, 6, 2, 4)]
        assert md.distance(graph, MapperGraph(turns, [(0, 1), (1, 2), (2, 3)])).value == 0
        assert graph.origin + graph.step * graph.levels.max() == pytest.approx(11)


def test_the_step_that_a_refusal_names_gives_a_distance():
    f, g = line(0, 10).replace(step=0.5, origin=0.1), line(0, 3).replace(step=1)
    with pytest.raises(InputError, match=r"as_graph\(graph, step=1\)"):
        md.distance(f, g)
    assert md.distance(md.as_graph(f, step=1), md.as_graph(g, step=1)).value == 2


def test_nerves_whose_covers_seem_to_differ_are_pointed_out():
    short, near, tall = (line(0, n).replace(members=[[0]] * (n + 1)) for n in (9, 18, 19))
    for other in tall, tall.replace(scaled_to=20):
        with pytest.warns(MapperWarning, match="spans 10 intervals and the second graph 20"):
            assert md.distance(short, other).value == 10
        assert md.distance(near, other).value == 1
