"""The Wasserstein distance, against SciPy's assignment on the definition and against GUDHI."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import mapperdist as md


def diagrams(graph):
    """The bars of a connected merge tree or of any other graph, with finite ends."""
    heights = graph.heights
    return [np.clip(bars, heights.min(), heights.max()).astype(float) for bars in graph.barcode()]


def least_cost(a, b):
    costs = np.zeros((len(a) + len(b),) * 2)
    costs[: len(a), : len(b)] = ((a[:, None] - b) ** 2).sum(axis=2)
    costs[: len(a), len(b) :] = np.diff(a) ** 2 / 2
    costs[len(a) :, : len(b)] = np.diff(b).T ** 2 / 2
    return costs[linear_sum_assignment(costs)].sum()


def reference(f, g):
    return sum(map(least_cost, diagrams(f), diagrams(g))) ** 0.5


def random_graph(rng, kind):
    size = rng.integers(1, 40)
    if kind in ("sublevel", "superlevel"):
        return md.merge_tree(rng.normal(size=3 * size), superlevel=kind == "superlevel")
    heights = rng.integers(0, 8, size) if kind == "levels" else rng.normal(size=size)
    edges = rng.integers(0, size, (rng.integers(0, 2 * size), 2))
    edges = edges[heights[edges[:, 0]] != heights[edges[:, 1]]]
    return (md.MapperGraph if kind == "levels" else md.ReebGraph)(heights, edges)


KINDS = "levels", "real", "sublevel", "superlevel"


@pytest.mark.parametrize("kind", KINDS)
def test_matrices_follow_the_definition(kind):
    rng = np.random.default_rng(0)
    graphs = [random_graph(rng, kind) for _ in range(14)]
    expected = np.array([[reference(f, g) for g in graphs] for f in graphs])
    matrix = md.pairwise_wasserstein(graphs, n_jobs=2)
    assert matrix == pytest.approx(expected, rel=1e-12)
    assert (matrix == matrix.T).all()
    assert md.pairwise_wasserstein(graphs[:3], graphs[2:]) == pytest.approx(expected[:3, 2:])
    assert md.wasserstein(*graphs[:2]) == matrix[0, 1]


@pytest.mark.parametrize("kind", KINDS)
def test_it_equals_gudhis(kind):
    hera = pytest.importorskip("gudhi.hera")
    rng = np.random.default_rng(1)
    for _ in range(3):
        f, g = random_graph(rng, kind), random_graph(rng, kind)
        parts = [
            hera.wasserstein_distance(a, b, order=2, internal_p=2, delta=1e-7)
            for a, b in zip(diagrams(f), diagrams(g), strict=True)
        ]
        assert md.wasserstein(f, g) == pytest.approx(np.linalg.norm(parts), rel=1e-6)


@pytest.mark.parametrize("unit", [1e-200, 1e290])
def test_squares_neither_overflow_nor_vanish(unit):
    f, g = (md.ReebGraph(unit * np.array(ends), [(0, 1)]) for ends in ([0, 10], [3, 14]))
    assert md.wasserstein(f, g) / unit == pytest.approx(5)


def test_each_tree_ends_at_its_own_last_vertex_whatever_else_is_compared():
    trees = [md.MapperGraph([0, top], [(0, 1)], merge_tree=True) for top in (4, 6, 30)]
    assert md.pairwise_wasserstein(trees)[0, 1] == md.wasserstein(*trees[:2]) == 2
    forest = md.ReebGraph([0, 4, 1, 3], [(0, 1), (2, 3)], merge_tree=True)
    assert md.wasserstein(forest, trees[0]) == pytest.approx(2**0.5)


def test_views_take_their_best_pose():
    a, b, c = (md.examples.line(0, top) for top in (10, 13, 14))
    for combine, poses, expected in ("sum", (), 7), ("max", (), 4), ("sum", [(0, 1), (1, 0)], 1):
        items = [md.Views(graphs, combine, poses) for graphs in ((a, b), (c, a))]
        assert md.pairwise_wasserstein(items).tolist() == [[0, expected], [expected, 0]]


def test_nothing_to_compare():
    assert md.pairwise_wasserstein([]).shape == (0, 0)
    assert md.pairwise_wasserstein([md.examples.line(0, 2)], []).shape == (1, 0)
    assert md.wasserstein(md.MapperGraph([]), md.examples.line(0, 2)) == 2**0.5


def test_complexes_are_refused():
    square = md.MapperComplex([(0, 0), (0, 1)], [(0, 1)])
    with pytest.raises(md.InputError, match="the first graph is a complex of 2 lenses"):
        md.wasserstein(square, square)
