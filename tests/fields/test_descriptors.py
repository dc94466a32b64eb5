import numpy as np
import pytest

import mapperdist as md
from mapperdist.support import tuning
from tests.fields.level_sets import grid_cells, is_same, reference, torus_cells

SHAPES = [(1,), (2,), (14,), (1, 7), (4, 5), (5, 1, 4), (3, 3, 3), (2, 3, 4), (2, 2, 2, 2)]


def random_values(rng, shape, ties, holes):
    values = rng.integers(0, 4, shape).astype(float) if ties else rng.normal(size=shape)
    outside = rng.random(shape) < (0.25 if holes else 0)
    outside.flat[0] = False
    return np.where(outside, np.nan, values)


def check(values, cells, simplices):
    flat = values.ravel()
    graphs = [
        md.reeb_graph(values, simplices),
        md.merge_tree(values, simplices),
        md.merge_tree(values, simplices, superlevel=True),
    ]
    assert is_same(graphs[0], reference(flat, cells))
    assert is_same(graphs[1], reference(flat, cells, sublevel=True))
    assert is_same(graphs[2], reference(-flat, cells, sublevel=True), sign=-1)
    for graph in graphs:
        assert [values[index] for index in graph.ids] == graph.values.tolist()
    assert [(g.merge_tree, g.superlevel) for g in graphs] == [(0, 0), (1, 0), (1, 1)]


@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("ties", [False, True])
class TestAgainstLevelSets:
    @pytest.mark.parametrize("shape", SHAPES, ids=str)
    def test_grids(self, shape, ties, holes):
        rng = np.random.default_rng(len(shape))
        for _ in range(1 if len(shape) > 2 and not ties else 3):
            check(random_values(rng, shape, ties, holes), grid_cells(shape), None)

    def test_tori(self, ties, holes):
        rng, cells = np.random.default_rng(1), torus_cells(4, 5)
        for _ in range(4):
            check(random_values(rng, 20, ties, holes), cells, np.array(cells))

    def test_any_complex(self, ties, holes):
        """Mixed sizes, repeated and unused vertices, several pieces, and non-manifold edges."""
        rng = np.random.default_rng(2)
        for _ in range(40):
            count, widest = rng.integers(2, 14), rng.integers(1, 5)
            sizes = rng.integers(max(1, widest - 1), widest + 1, rng.integers(1, 16))
            cells = [[0], *(rng.integers(0, count, size).tolist() for size in sizes)]
            check(random_values(rng, count, ties, holes), cells, cells)


def canonical(graph):
    return sorted(graph.values), sorted(map(sorted, graph.values[graph.edges].tolist()))


@pytest.mark.parametrize("shape", [(40, 37), (11, 12, 13)])
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("holes", [False, True])
def test_a_grid_equals_its_triangulation_however_numbered(shape, ties, holes, monkeypatch):
    monkeypatch.setattr(tuning, "POINTS_A_BATCH", 50)
    rng = np.random.default_rng(3)
    values = random_values(rng, shape, False, holes).round(1 if ties else 12)
    number = rng.permutation(values.size)
    shuffled, cells = (
        values.ravel()[np.argsort(number)],
        [number[list(c)] for c in grid_cells(shape)],
    )
    for build in (md.reeb_graph, md.merge_tree):
        assert canonical(build(values)) == canonical(build(shuffled, cells))


def test_a_closed_surface_has_a_loop_for_its_handle():
    values = np.random.default_rng(4).random(60 * 70)
    graph = md.reeb_graph(values, torus_cells(60, 70))
    assert (graph.n_components, graph.n_loops) == (1, 1)


def test_an_island_makes_a_loop_and_a_strait_a_forest():
    sea = np.add.outer(np.arange(5.0), np.zeros(5))
    sea[2, 2] = np.nan
    assert md.reeb_graph(sea).n_loops == 1
    sea[2] = np.nan
    assert md.merge_tree(sea).values.tolist() == [0, 1, 3, 4]
    assert md.merge_tree(np.ma.masked_equal(np.nan_to_num(sea, nan=-9), -9)) == md.merge_tree(sea)


@pytest.mark.parametrize("dtype", ["u1", ">i2", "i8", "f2", "f4", ">f8", "g", "O"])
def test_any_type_and_layout_of_array(dtype):
    values = np.random.default_rng(5).integers(0, 200, (9, 16))
    given = np.asfortranarray(values.astype(dtype))[:, ::2]
    given.flags.writeable = False
    expected = md.merge_tree(values[:, ::2].astype(float), superlevel=True)
    assert md.merge_tree(given, superlevel=True) == expected


def test_simplifying_removes_branches_up_to_the_height():
    values = [0, 5, 4, 9, 2, 6, 3]  # branches of height 1, 7 and 3
    trees = [md.merge_tree(values, simplify=height) for height in (0.5, 1, 4, 100)]
    assert [list(tree.ids) for tree in trees] == [
        [0, 4, 6, 2, 1, 5, 3],
        [0, 4, 6, 5, 3],
        [0, 4, 3],
        [0, 3],
    ]
    assert [tree.rounding for tree in trees] == [0, 0.5, 1.5, 3.5]
    peaks = md.merge_tree(values, superlevel=True, simplify=1)
    assert (peaks.values.tolist(), peaks.rounding) == ([9, 6, 2, 0], 0.5)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([],), {}, "empty"),
        ((3.0,), {}, "got float"),
        (("field.vti",), {}, "read a file with read_graph"),
        (([1j, 2],), {}, "complex"),
        (([[1, 2], [3]],), {}, "full array"),
        (([np.nan],), {}, "every value is NaN"),
        (([np.nan, np.nan, 1], [(0, 1)]), {}, "every vertex in use is NaN"),
        (([[0, 1], [-np.inf, 2]],), {}, r"at \[1, 0\] is -inf"),
        (([0, 2**53 + 1],), {}, "limit"),
        ((np.zeros((2,) * 5),), {}, "4 dimensions"),
        ((np.broadcast_to(0.0, (2000,) * 3),), {}, "8,000,000,000 points"),
        (([0, 1, 2], [(0, 1, 3)]), {}, "names vertex 3, which is missing"),
        (([0, 1, 2], [(0, -1)]), {}, "names vertex -1"),
        (([0, 1, 2], [(0, 1.5)]), {}, "rows of vertex numbers"),
        (([0, 1, 2], [0, 1, 2]), {}, "rows of vertex numbers"),
        (([0, 1, 2], []), {}, "no simplices"),
        ((np.eye(3), [(0, 1, 2)]), {}, "one value for each vertex"),
        (([0, 1],), {"simplify": -1}, "at least 0"),
        (([0, 1],), {"simplify": np.nan}, "finite"),
        (([0, 1],), {"lens": "x"}, "an array is the values"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(md.InputError, match=message):
        md.merge_tree(*arguments, **options)
