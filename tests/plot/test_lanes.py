from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist import examples, plot
from mapperdist.plot import sketch
from mapperdist.plot.kinds import real
from mapperdist.plot.lanes import lanes
from mapperdist.plot.thumbnails import thumbnail


def random_forest(seed, superlevel=False):
    random = np.random.default_rng(seed)
    values = np.sort(random.normal(size=60))
    edges = [(v, random.integers(v + 1, min(60, v + 12))) for v in range(59) if v % 23 != 22]
    return md.ReebGraph(-values if superlevel else values, edges, True, superlevel=superlevel)


def random_reeb(seed):
    random = np.random.default_rng(seed)
    return md.ReebGraph(random.normal(size=30), random.integers(30, size=(34, 2)))


def uprights(graph, found):
    x = found.x[found.strand[graph.n_vertices :]]
    return np.column_stack([x, np.sort(graph.values[graph.edges])])


def crossings(graph, found):
    (x, low, high), count = uprights(graph, found).T, 0
    for lane, start in zip(found.x, found.starts, strict=True):
        left, right = sorted([lane, found.x[found.strand[start]]])
        at = graph.values[start]
        count += np.count_nonzero((left < x) & (x < right) & (low < at) & (at < high))
    return count


@pytest.mark.parametrize("seed", range(8))
def test_no_two_edges_share_a_stretch_of_a_lane(seed):
    for graph in random_reeb(seed), random_forest(seed):
        found = lanes(graph, None, 1000)
        for (x, low, high), (other, bottom, top) in combinations(uprights(graph, found), 2):
            assert abs(x - other) > 0.2 or high <= bottom or top <= low


@pytest.mark.parametrize("seed", range(8))
def test_a_merge_tree_has_no_crossings(seed):
    tree = random_forest(seed, superlevel=seed % 2)
    like = np.random.default_rng(seed).random(60) if seed < 4 else None
    assert not crossings(tree, lanes(tree, like, 1000))


@pytest.mark.parametrize("seed", range(6))
def test_a_branch_that_turns_back_keeps_clear_of_its_own_link(seed):
    hook = md.ReebGraph([0, 6, 10, 4, 3, 8], [(0, 1), (1, 2), (1, 3), (3, 4), (3, 5)])
    assert not crossings(hook, lanes(hook, np.random.default_rng(seed).random(6), 1000))


def test_the_tree_of_a_curve_has_its_leaves_in_the_curves_order():
    values = np.random.default_rng(0).normal(size=41)
    values[1::2] = np.abs(values[1::2]) + 5  # all branches overlap in height
    _, ax = plot.graph_with_data(tree := md.merge_tree(values), values, Figure())
    x, y = np.asarray(ax.collections[1].get_offsets()).T
    assert tree.n_vertices == 41
    assert y[x.argsort()].tolist() == values[::2].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_the_lines_of_an_edge_join_its_ends(seed):
    drawn = sketch.sketch(graph := random_reeb(seed))
    assert drawn.points[:, 1].tolist() == graph.values.tolist()
    for edge, ends in enumerate(graph.edges):
        path = np.concatenate(drawn.lines[drawn.edges == edge])
        assert np.allclose(path[[0, -1]], drawn.points[ends[graph.values[ends].argsort()]])
        assert (np.diff(path[:, 1]) > -1e-12).all()


@pytest.mark.parametrize("superlevel", [False, True])
def test_each_root_goes_on(superlevel):
    forest = random_forest(0, superlevel)
    stubs = np.array(plot.graph(forest, Figure()).collections[2].get_segments())[..., 1]
    assert sorted(stubs[:, 0]) == sorted(forest.values[[22, 45, 59]])
    assert (np.sign(np.diff(stubs)) == (-1 if superlevel else 1)).all()


def test_of_too_many_branches_the_tallest_are_drawn(monkeypatch):
    monkeypatch.setattr(real, "MOST_STRANDS", 3)
    comb = md.ReebGraph([9, 1, 8, 0, 5, 2, 7], [(0, v) for v in range(1, 7)], merge_tree=True)
    ax = plot.graph(comb, Figure())
    assert sorted(ax.collections[1].get_offsets()[:, 1]) == [0, 1, 2]
    assert ax.get_xlabel() == "the 3 tallest of 6 branches"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values", [[], [3.5], [0, 1e-20, 2], [1e12, 1e12 + 0.5, 1e12 + 0.25], [-1e300, 1e300, 0]]
)
def test_values_of_any_size_are_drawn(values):
    graph = md.ReebGraph(values, [(0, 1), (1, 2)] if len(values) > 1 else [])
    ax = plot.graph(graph, Figure())
    ax.figure.draw_without_rendering()
    low, high = ax.get_ylim()
    assert all(low < value < high for value in values)


def test_a_thumbnail_has_a_line_for_each_branch():
    loop = md.ReebGraph([0, 0.25, 0.75, 1], [(0, 1), (1, 2), (1, 2), (2, 3)])
    assert thumbnail(loop, 0, 1).count("M") == 2
    assert thumbnail(md.ReebGraph([0, 0.5], [(0, 1)]), 0, 1) == "M50 50H50V95H50"
    star = examples.star([1] * 100)
    assert thumbnail(md.ReebGraph(star.levels, star.edges), 0, 1).count("M") == 14
