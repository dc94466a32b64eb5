from itertools import combinations, permutations, product

import numpy as np
import pytest

from mapperdist import MapperGraph, examples
from mapperdist.plot.layout import layout
from mapperdist.plot.sketch import rising_edges


def crossings(graph, x):
    edges, count = rising_edges(graph.levels, graph.edges), 0
    for level in np.unique(graph.levels):
        for (a, b), (c, d) in combinations(x[edges[graph.levels[edges[:, 0]] == level]], 2):
            count += (a - c) * (b - d) < 0
    return count


def fewest_crossings(graph):
    rows = [np.flatnonzero(graph.levels == level) for level in np.unique(graph.levels)]
    x, counts = np.empty(graph.n_vertices), []
    for orders in product(*(permutations(range(len(row))) for row in rows)):
        x[np.concatenate(rows)] = np.concatenate(orders)
        counts.append(crossings(graph, x))
    return min(counts)


@pytest.mark.parametrize(("seed", "nodes"), list(enumerate([1, 2, 8, 8, 20, 40, 200])))
def test_vertices_of_a_level_keep_apart(nodes, seed):
    whole = examples.random_graph(nodes, 10, loops=nodes // 4, seed=seed)
    for graph in whole, whole.subgraph(np.arange(whole.n_vertices) % 7 != 3):
        x = layout(graph, moves=500).x
        assert x.min() == 0
        for level in np.unique(graph.levels):
            assert (np.diff(np.sort(x[graph.levels == level])) >= 1 - 1e-9).all()
        assert (layout(graph, moves=500).x == x).all()


def test_small_graphs_get_nearly_the_fewest_crossings():
    graphs = [examples.random_graph(7, 3, loops=2, seed=seed) for seed in range(40)]
    graphs = [graph for graph in graphs if np.bincount(graph.levels).max() <= 4][:12]
    fewest = sum(map(fewest_crossings, graphs))
    assert fewest > 0
    assert sum(crossings(graph, layout(graph).x) for graph in graphs) <= fewest + 1


def test_a_large_graph_has_far_fewer_crossings_than_as_numbered():
    graph = examples.random_graph(120, 20, loops=10)
    assert 5 * crossings(graph, layout(graph).x) < crossings(graph, np.arange(graph.n_vertices))


def test_a_shuffled_binary_tree_is_untangled():
    number = np.random.default_rng(0).permutation(63)
    levels = np.log2(np.arange(1, 64)).astype(int)[number.argsort()]
    tree = MapperGraph(levels, [number[[(v - 1) // 2, v]] for v in range(1, 63)])
    assert crossings(tree, layout(tree).x) == 0


def test_a_loop_is_symmetric_and_a_trunk_is_straight():
    torus = examples.torus(4, tail=2)
    assert set(layout(torus).x.round(2)) == {0, 0.5, 1}
    twigged = MapperGraph([*range(9), 3, 5], [*((v, v + 1) for v in range(8)), (2, 9), (6, 10)])
    assert len(set(layout(twigged).x[:9])) == 1


def test_a_hub_is_central_under_thousands_of_legs():
    x = layout(examples.star([1] * 3000)).x
    assert 0.4 < x[0] / x.max() < 0.6


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_wanted_order_is_kept_if_it_has_no_crossings(order):
    x = layout(examples.star([1, 1, 1]), np.array([1.0, *order])).x
    assert tuple(x[1:].argsort().argsort()) == order
