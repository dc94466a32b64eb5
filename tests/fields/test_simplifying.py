import numpy as np
import pytest

import mapperdist as md
from tests.fields.test_descriptors import canonical


def random_graph(rng, ties):
    count = rng.integers(2, 14)
    values = rng.integers(0, 8, count) if ties else rng.uniform(0, 8, count)
    return md.ReebGraph(values, rng.integers(0, count, (rng.integers(1, count + 5), 2)))


def heights(graph):
    return np.diff(np.concatenate(graph.barcode()[1:])).ravel()


@pytest.mark.parametrize("ties", [False, True])
def test_a_reeb_graph_loses_what_is_short_and_moves_by_its_rounding(ties):
    rng = np.random.default_rng(0)
    for _ in range(60):
        graph, height = random_graph(rng, ties), rng.integers(1, 5)
        simple = md.reeb_graph(graph, simplify=height)
        assert (heights(simple) > height).all()
        assert md.distance(graph, simple).value <= simple.rounding <= height
        assert (simple.rounding == 0) == (heights(graph) > height).all()


def test_a_feature_that_is_left_short_goes_only_while_the_rounding_is_within_the_height():
    edges = [(1, 2), (2, 5), (2, 4), (3, 4), (1, 2), (0, 3), (2, 6), (3, 5)]
    graph = md.ReebGraph([1, 4, 6, 7, 8, 9, 10], edges)
    simple = md.reeb_graph(graph, simplify=3)
    assert simple.values.tolist() == [1, 10]
    assert md.distance(graph, simple).value <= simple.rounding <= 3

    edges = [(3, 6), (4, 6), (3, 4), (0, 3), (2, 5), (1, 5), (1, 2), (2, 4)]
    graph = md.ReebGraph([5, 12, 48, 54, 74, 86, 109], edges)
    simple = md.reeb_graph(graph, simplify=50)
    assert sorted(heights(graph)) == [38, 55, 62, 74] and sorted(heights(simple)) == [35, 42, 74]
    assert md.distance(graph, simple).value <= simple.rounding == 38


def test_twigs_and_bubbles_cost_half_their_height():
    edges = [(0, 1), (1, 2), (1, 2), (2, 3), (3, 4), (3, 5), (5, 6), (5, 7)]
    graph = md.ReebGraph([0, 1, 2, 3, 5, 6, 9, 20], edges)
    simple = md.reeb_graph(graph, simplify="10%")
    assert (simple.values.tolist(), simple.rounding) == ([0, 6, 9, 20], 1)
    assert list(simple.ids) == [0, 5, 6, 7]


@pytest.mark.parametrize("superlevel", [False, True])
def test_a_tree_is_simplified_as_its_field_would_be(superlevel):
    values = np.random.default_rng(1).uniform(0, 10, (12, 12))
    tree = md.merge_tree(values, superlevel=superlevel)
    direct = md.merge_tree(values, superlevel=superlevel, simplify=np.ptp(values) / 5)
    simple = md.merge_tree(tree, simplify="20%")
    assert simple == direct and simple.n_vertices < tree.n_vertices
    assert (simple.ids, simple.places.tolist()) == (direct.ids, direct.places.tolist())
    twice = md.merge_tree(simple, simplify="40%")
    assert canonical(twice) != canonical(simple)
    assert md.distance(tree, twice).value <= twice.rounding


@pytest.mark.parametrize("plateaus", [False, True])
def test_branches_of_a_tree_follow_the_elder_rule(plateaus):
    from scipy.ndimage import label

    rng = np.random.default_rng(2)
    values = np.where(rng.random((7, 8)) < 0.3, np.nan, rng.random((7, 8)))
    values = np.minimum(values, 0.4) if plateaus else values
    tree = md.merge_tree(values, neighbours=4)
    found = md.branches(tree, values, neighbours=4)
    assert ((found == -1) == np.isnan(values)).all()
    for point in zip(*np.nonzero(found >= 0), strict=True):
        parts = label(values <= values[point])[0]
        assert tree.values[found[point]] == values[parts == parts[point]].min()


@pytest.mark.parametrize("way", [1, -1])
def test_a_plateau_at_a_fork_is_on_the_branch_that_goes_on(way):
    signal = [9, 9, 3, 9, 9, 9, 0, 9][::way]
    tree = md.merge_tree(signal)
    assert tree.values[md.branches(tree, signal)].tolist()[::way] == [0, 0, 3, 0, 0, 0, 0, 0]


def test_branches_under_other_neighbours_are_warned_of():
    pits = np.array([[0, 8], [8, 1]])
    with pytest.warns(md.MapperWarning, match="give the neighbours"):
        md.branches(md.merge_tree(pits, neighbours=4), pits)


def test_branches_of_a_grid_with_hidden_cells_have_its_shape():
    grid = pytest.importorskip("pyvista").ImageData(dimensions=(4, 2, 1))
    values = np.array([[0, 1], [2, 3], [7, 6], [5, 4]])
    grid["f"], grid.cell_data["vtkGhostType"] = values.ravel("F"), np.uint8([0, 32, 0])
    tree = md.merge_tree(grid)
    assert tree.values[md.branches(tree, grid)].tolist() == [[0, 0], [0, 0], [4, 4], [4, 4]]


def test_branches_that_are_gone():
    signal = [9, 1, 3, 2, 8, 0, np.nan, 8.5]

    def tips(**options):
        tree = md.merge_tree(signal, simplify=1, **options)
        return np.append(tree.values, -1)[md.branches(tree, signal, **options)].tolist()

    assert tips() == [0, 1, 1, 1, 0, 0, -1, 8.5]
    assert tips(components="join") == [0, 1, 1, 1, 0, 0, -1, 0]
    with pytest.warns(md.MapperWarning, match="kept 1 of 2"):
        assert tips(components=2) == [0, 1, 1, 1, 0, 0, -1, -1]
    ring = md.merge_tree([1, 5, 2, 6, 0], periodic=[0])
    assert ring.values[md.branches(ring, [1, 5, 2, 6, 0])].tolist() == [0, 0, 2, 0, 0]


def test_branches_of_a_reeb_graph():
    values = [0, 5, 10, 3, 1, 4]  # a trunk, a branch down to 1, and a twig up from that to 4
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (3, 5)]
    graph = md.reeb_graph(values, edges)
    assert graph.values[md.branches(graph, values, edges)].tolist() == [0, 0, 0, 1, 1, 4]
    for other in [0, 5, 10, 3, 2, 4], [0, 1], np.ones((3, 3)):
        with pytest.raises(md.InputError, match="not built from these values"):
            md.branches(graph, other)


def test_a_tree_on_levels_stays_on_them(tmp_path):
    edges, members = [(0, 3), (1, 3), (3, 4), (2, 4)], [[0], [1], [2], [], []]
    tree = md.MapperGraph([0, 2, 1, 3, 6], edges, members=members, step=0.5, merge_tree=True)
    md.write_graph(tree, tmp_path / "tree.json")
    simple = md.read_graph(tmp_path / "tree.json", simplify=1)
    assert (simple.step, simple.rounding) == (0.5, 0.25)
    assert simple.barcode().downward_branches.tolist() == [[1, 6]]
    assert [some.tolist() for some in simple.members[:2]] == [[0, 1], [2]]
    md.write_graph(md.examples.torus(2), tmp_path / "torus.json")
    with pytest.warns(md.MapperWarning, match="not simplified"):
        assert md.read_graph(tmp_path / "torus.json", simplify=2).n_loops == 1
    assert md.read_graph(tmp_path / "torus.json", simplify=2, real=True).n_loops == 0
