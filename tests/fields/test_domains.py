from itertools import permutations, product

import numpy as np
import pytest

import mapperdist as md
from mapperdist.builders.sources.domains import Grid
from tests.fields.level_sets import is_same, reference
from tests.fields.test_descriptors import canonical, random_values

WRAPPED = [((7,), [0]), ((3, 5), [1]), ((4, 3), [0, 1]), ((4, 1, 3), [-1]), ((3, 3, 3), [0, 1, 2])]


def walk(start, steps, shape, periodic):
    """The flat indices of the points that some steps reach, as far as they stay in the grid."""
    wraps = np.isin(range(len(shape)), np.mod(periodic, len(shape)))
    points = np.cumsum([start, *steps], axis=0)
    points = np.where(wraps, points % shape, points)
    inside = ((points >= 0) & (points < shape)).all(axis=1)
    return tuple(np.ravel_multi_index(points[inside].T, shape).tolist())


@pytest.mark.parametrize(("shape", "periodic"), [*WRAPPED, ((3, 2, 2, 3), [0, 3])], ids=str)
def test_periodic_grids_are_their_triangulations(shape, periodic):
    rng, axes = np.random.default_rng(0), np.eye(len(shape), dtype=int)[np.array(shape) > 1]
    cells = [walk(p, s, shape, periodic) for p in np.ndindex(shape) for s in permutations(axes)]
    for ties, holes, build in product((0, 1), (0, 1), (md.merge_tree, md.reeb_graph)):
        values = random_values(rng, shape, ties, holes)
        graph = build(values, periodic=periodic)
        assert canonical(graph) == canonical(build(values.ravel(), cells))
        if len(shape) < 3:
            assert is_same(graph, reference(values.ravel(), cells, graph.merge_tree))


@pytest.mark.parametrize(("shape", "periodic"), WRAPPED, ids=str)
def test_a_periodic_field_is_at_0_from_its_roll(shape, periodic):
    values = random_values(np.random.default_rng(1), shape, ties=False, holes=True)
    for build in md.merge_tree, md.reeb_graph:
        f, g = (build(np.roll(values, k, periodic), periodic=periodic) for k in (0, 2))
        assert md.distance(f, g).value == 0


@pytest.mark.parametrize(
    ("shape", "neighbours", "reach"),
    [((6, 7), 4, 1), ((6, 1, 7), 8, 2), ((3, 4, 4), 6, 1), ((3, 4, 4), 18, 2), ((3, 4, 4), 26, 3)],
)
def test_neighbours(shape, neighbours, reach):
    rng = np.random.default_rng(2)
    steps = [s for s in product((-1, 0, 1), repeat=len(shape)) if np.count_nonzero(s) <= reach]
    for periodic in [], [0, -1]:
        edges = [walk(p, [s], shape, periodic) for p in np.ndindex(shape) for s in steps]
        for ties, holes, superlevel in product((0, 1), repeat=3):
            values = random_values(rng, shape, ties, holes)
            tree, mirrored = (
                md.merge_tree(one, neighbours=neighbours, periodic=periodic, superlevel=superlevel)
                for one in (values, values[::-1])
            )
            expected = md.merge_tree(values.ravel(), edges, superlevel=superlevel)
            assert canonical(tree) == canonical(mirrored) == canonical(expected)


def test_periods_and_other_ways_to_name_axes():
    values = np.random.default_rng(3).random((4, 5))
    tree = md.merge_tree(values, periodic=[1])
    assert (tree.periods, md.merge_tree(values).periods) == ((0, 5), None)
    assert "periodic along axis 1" in tree.reading
    for same in 1, [-1], [False, True], np.array([1]):
        assert md.merge_tree(values, periodic=same).periods == (0, 5)
    assert md.merge_tree(values, periodic=True).periods == (4, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periodic": [2]}, "axes from 0 to 1"),
        ({"periodic": "x"}, "axes from 0 to 1"),
        ({"periodic": [0]}, "3 points or more"),
        ({"neighbours": 6}, "4 or 8 neighbours"),
        ({"simplify": "some%"}, "share of the range"),
        ({"simplices": [(0, 1)], "lens": "x", "periodic": [0]}, "are for grids"),
    ],
)
def test_options_that_do_not_suit(options, message):
    with pytest.raises(md.InputError, match=message):
        md.merge_tree(np.arange(6).reshape(2, 3), **options)


@pytest.mark.parametrize("superlevel", [False, True])
def test_joining_fills_the_gaps_with_the_end_of_the_range(superlevel):
    rng = np.random.default_rng(4)
    for shape, ties in product([(12,), (3, 6)], [0, 1] * 4):
        values = np.where(rng.random(shape) < 0.4, np.nan, random_values(rng, shape, ties, 0))
        filled = np.nan_to_num(values, nan=(np.nanmin if superlevel else np.nanmax)(values))
        tree = md.merge_tree(values, superlevel=superlevel, components="join")
        assert canonical(tree) == canonical(md.merge_tree(filled, superlevel=superlevel))
        forest = md.merge_tree(values, superlevel=superlevel)
        assert md.distance(tree, md.keep_components(forest, "join")).value == 0
        moved = values + rng.uniform(-0.25, 0.25, shape)
        other = md.merge_tree(moved, superlevel=superlevel, components="join")
        assert md.distance(tree, other).value <= 0.25


def test_only_trees_are_joined():
    with pytest.warns(md.MapperWarning, match="stays in pieces"):
        assert md.reeb_graph([0, np.nan, 1], components="join").n_components == 2
    with pytest.warns(md.MapperWarning, match="stays in pieces"):
        assert md.Mapper(components="join").graph(np.array([[1, 0, 1]], bool)).n_components == 2


@pytest.mark.parametrize("build", [md.merge_tree, md.reeb_graph])
def test_the_largest_piece_has_the_most_critical_points(build):
    signal = [1, 3, 2, 4, np.nan, *range(10, 20)]
    with pytest.warns(md.MapperWarning, match="kept 1 of 2"):
        graph = build(signal, components="largest")
    assert graph.values.tolist() == [1, 2, 3, 4]
    assert graph == md.keep_components(build(signal), "largest")


def test_pieces_are_measured_once_they_are_simplified(tmp_path):
    np.save(path := tmp_path / "signal.npy", [0, 2, 1, 2, 1, 3, np.nan, 10, 19, 12, 20])
    options = {"descriptor": "sublevel", "mapper": md.Mapper(components="largest")}
    for height, values in (0, [0, 1, 1, 2, 3]), (1, [10, 12, 19, 20]):
        with pytest.warns(md.MapperWarning, match="kept 1 of 2 components$"):
            assert md.read_graph(path, simplify=height, **options).values.tolist() == values


def test_a_data_frame_needs_a_column():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"time": range(5), "v": [3, 0, 4, 1, 6]})
    with pytest.raises(md.InputError, match="choose a column"):
        md.merge_tree(frame)
    for given in frame, frame.to_records():
        assert md.merge_tree(given, field="v") == md.merge_tree(frame["v"])
    assert md.merge_tree(pd.DataFrame(frame.to_numpy())) == md.merge_tree(frame.to_numpy())


def test_a_linkage_matrix_is_its_dendrogram():
    from scipy.cluster.hierarchy import linkage

    rows = linkage([[0], [1], [5], [7]])
    assert md.distance(md.merge_tree(rows), md.as_graph(rows)).value == 0
    simple = md.merge_tree(rows, simplify=2)
    assert [some.tolist() for some in simple.members] == [[0, 1], [2, 3], []]


def test_masks_are_kept(tmp_path):
    from scipy.io import netcdf_file

    masked = np.ma.masked_equal([[3, 0, -99, 1], [4, 5, -99, 2]], -99)
    expected = md.merge_tree(masked.astype(float).filled(np.nan))
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, size in zip("yx", masked.shape, strict=True):
            file.createDimension(name, size)
        variable = file.createVariable("v", "h", ("y", "x"))
        variable[:], variable._FillValue = masked.data, np.int16(-99)
    for decoding in False, True:
        with netcdf_file(tmp_path / "a.nc", mmap=False, maskandscale=decoding) as file:
            assert md.merge_tree(file.variables["v"]) == expected
    for given in masked, [*masked], [[*row] for row in masked]:
        assert md.merge_tree(given) == expected
    for given in masked[0], [*masked[0]]:
        with pytest.raises(md.InputError, match="masked"):
            md.ReebGraph(given)


def test_what_is_no_field_or_no_graph_is_refused():
    import networkx as nx

    with pytest.raises(md.InputError, match="as_graph"):
        md.merge_tree(nx.path_graph(3))
    with pytest.raises(md.InputError, match=r"no field \['f'\]; choose from 'f'"):
        md.merge_tree(Grid(arrays={"f": np.arange(3)}), field=["f"])
    with pytest.raises(md.InputError, match="got Views"):
        md.keep_components(md.Views([md.examples.line(0, 1)]), "largest")
