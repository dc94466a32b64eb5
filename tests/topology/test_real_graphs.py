import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.graphs.reeb_graph import as_reeb
from tests.real_reference import random_pair, solved
from tests.strategies import graphs


def lists(barcode):
    return [bars.tolist() for bars in barcode]


@given(graphs(nodes=8, loops=4))
def test_the_barcode_is_that_of_the_mapper_graph(graph):
    assert lists(as_reeb(graph).barcode()) == lists(graph.barcode())


def test_a_merge_tree_has_a_bar_that_never_ends():
    edges = [(0, 2), (1, 2)]
    tree = md.ReebGraph([0, 1, 2.5], edges, merge_tree=True)
    assert lists(tree.barcode()) == [[[0, math.inf]], [[1, 2.5]], [], []]
    tree = md.ReebGraph([3, 2, 0.5], edges, superlevel=True)
    assert lists(tree.barcode()) == [[[-math.inf, 3]], [], [[0.5, 2]], []]
    assert lists(tree.smoothing(1).graph.barcode()) == [[[-math.inf, 4]], [], [[1.5, 3]], []]


@given(graphs(nodes=8, loops=4, connected=True), st.integers(0, 2))
def test_the_smoothing_is_that_of_the_mapper_graph(graph, n):
    expected, found = graph.smoothing(n), as_reeb(graph).smoothing(n)
    assert solved(found.graph, as_reeb(expected.graph)) == 0
    for position in range(-7, 12):
        cells = np.arange(len(graph.positions))
        a, b = expected.locate(cells, position), found.locate(cells, position / 2)
        assert ((a < 0) == (b < 0)).all()
        assert ((a[:, None] == a) == (b[:, None] == b)).all()


def test_smoothing_moves_a_graph_by_its_radius():
    for seed in range(1, 40, 2):
        graph = random_pair(seed)[0]
        assert solved(graph, graph.smoothing(0.375).graph) == 0.375


def test_a_bad_radius_is_refused():
    assert md.ReebGraph([]).smoothing(1).graph.n_vertices == 0
    for n in -1, math.nan, "1":
        with pytest.raises(md.InputError, match="n must be"):
            md.ReebGraph([0]).smoothing(n)
