import pickle
from itertools import permutations, product

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperComplex

SQUARE = [(0, 0), (0, 1), (1, 0), (1, 1)]


def test_a_cube_in_any_order_implies_its_faces():
    square = MapperComplex(SQUARE, [(0, 1, 2, 3)])
    assert square.edges.tolist() == [[0, 1], [0, 2], [1, 3], [2, 3]]
    assert square.positions[4:].tolist() == [[0, 1], [1, 0], [1, 2], [2, 1], [1, 1]]
    for order in permutations(range(4)):
        again = MapperComplex(SQUARE, [order, {1, 0}, [2], order])
        assert again == square and again.cubes == ((0, 1, 2, 3),)
    assert square != MapperComplex(SQUARE, square.edges)
    solid = MapperComplex(list(product((4, 3), repeat=3)), [range(8)])
    assert [len(solid.faces(k)) for k in range(4)] == [8, 12, 6, 1]
    assert len(np.unique(solid.positions, axis=0)) == solid.n_cells == 27


def test_it_is_immutable_and_keeps_its_labels():
    members = [[0], [0, 1], [0], [0], [2]]
    both = MapperComplex([*SQUARE, (5, 5)], [range(4)], ids="abcde", members=members, step=(1, 2))
    copy = pickle.loads(pickle.dumps(both))
    assert copy == both and hash(copy) == hash(both) and copy.ids == tuple("abcde")
    assert both != both.replace(step=1)
    assert repr(both) == (
        "<MapperComplex: 5 vertices, 4 edges, 1 square, levels 0 to 5 by 0 to 5, 2 components>"
    )
    with pytest.raises(AttributeError, match="immutable"):
        both.step = 3
    assert md.keep_components(both, "largest") == MapperComplex(SQUARE, [range(4)], step=(1, 2))
    corner = both.subgraph([1, 2, 3])
    assert corner.cubes == ((0, 2), (1, 2)) and corner.ids == tuple("bcd")
    assert both.subgraph([]).n_lenses == 2 and both.subgraph([]).n_components == 0


def test_an_axis_has_a_loop_where_the_complex_has_a_hole():
    filled = MapperComplex(SQUARE, [range(4)], origin=(0, 7))
    hollow = filled.replace(cubes=filled.edges)
    assert [each.axis(1).n_loops for each in (filled, hollow)] == [0, 1]
    assert filled.axis(1).ids == ((0, 2), (1, 3)) and filled.axis(1).origin == 7
    assert MapperComplex([0, 1], [(0, 1)]).axis(0) == md.MapperGraph([0, 1], [(0, 1)])


@pytest.mark.parametrize(
    ("levels", "cubes", "options", "message"),
    [
        (SQUARE, [(0, 1), (0, 3)], {}, r"cube 1 does not fill a unit box.*\(0, 0\), \(1, 1\)"),
        (SQUARE, [(0, 1, 2)], {}, "cube 0 does not fill.*3 vertices"),
        (SQUARE, [(0, 1, 2, 2)], {}, "does not fill"),
        (SQUARE, [(0, 0)], {}, "does not fill"),
        (SQUARE, [()], {}, "does not fill"),
        (SQUARE * 2, [range(8)], {}, "does not fill"),
        ([(0, 0), (0, 2)], [(0, 1)], {}, "does not fill"),
        ([(0, 0), (0, 1), (0, 2), (0, 3)], [range(4)], {}, "does not fill"),
        (SQUARE, [(0, 1), (2, 4)], {}, "cube 1 has the vertex 4, which is missing"),
        (SQUARE, [(0, -1)], {}, "vertex -1, which is missing"),
        (SQUARE, [(0, 1), (0, 1.5)], {}, r"cubes\[1\]\[1\] is 1.5"),
        (SQUARE, [0, 1], {}, "list of lists"),
        (SQUARE, [[[0, 1]]], {}, "list of lists"),
        (SQUARE, None, {}, "list of lists"),
        ([(0, 0), (1,)], [], {}, "for each lens"),
        ([(0, 0.5)], [], {}, "not a whole number"),
        ([(0, 0, 0, 0)], [], {}, "4 lenses, and the limit is 3"),
        ([(0, 0), (10**5, 10**5)], [], {}, "grid of 100,001 by 100,001"),
        (SQUARE, [], {"step": (1, 2, 3)}, "3 entries for 2 lenses"),
        (SQUARE, [], {"step": (1, 0)}, "above 0"),
        (SQUARE, [], {"scaled_to": (2, None)}, "scaled_to must be"),
    ],
)
def test_bad_input_is_named(levels, cubes, options, message):
    with pytest.raises(InputError, match=message):
        MapperComplex(levels, cubes, **options)
