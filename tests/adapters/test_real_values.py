"""Real values from other tools stay as they are."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

import mapperdist as md
from mapperdist import InputError, ReebGraph, as_graph

FORK = [(0, 2), (1, 2)]
POINTS = np.array([[0.0], [1], [3], [7.5]])


def network(values, edges):
    graph = nx.MultiGraph()
    graph.add_nodes_from((v, {"level": value}) for v, value in enumerate(values))
    graph.add_edges_from(edges)
    return graph


def test_real_values_without_a_step_are_kept():
    assert as_graph(network([0, 0.25, 1], FORK)) == ReebGraph([0, 0.25, 1], FORK)
    rooted = network([0, 0.25, 1, math.inf], [*FORK, (2, 3)])
    assert as_graph(rooted) == ReebGraph([0, 0.25, 1], FORK, merge_tree=True)


def test_whole_values_are_real_if_asked_or_if_too_far_apart():
    assert as_graph(network([0, 1, 5], FORK), real=True) == ReebGraph([0, 1, 5], FORK)
    assert as_graph(network([0, 1, 10**12], FORK)) == ReebGraph([0, 1, 1e12], FORK)
    levels = md.MapperGraph([0, 1], [(0, 1)], step=0.5, origin=3)
    assert as_graph(levels, real=True) == ReebGraph([3, 3.5], [(0, 1)])


def test_a_reeb_graph_can_be_rounded_to_levels():
    graph = ReebGraph([0, 0.26, 1], FORK)
    assert as_graph(graph, step=0.25) == as_graph(network([0, 0.26, 1], FORK), step=0.25)
    rescaled = as_graph(graph, intervals=5)
    assert (rescaled.levels[:3].tolist(), rescaled.step, rescaled.scaled_to) == ([0, 1, 4], 0.25, 5)
    assert rescaled.rounding == pytest.approx(0.01)
    with pytest.raises(InputError, match="superlevel"):
        as_graph(ReebGraph([0.5], superlevel=True), step=1)


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml])
def test_networkx_gives_back_what_it_was_given(write, tmp_path):
    tree = ReebGraph([2, 3, 1], FORK, superlevel=True, rounding=0.125)
    if write:
        write(md.to_networkx(tree), tmp_path / "tree")
    assert (md.read_graph(tmp_path / "tree") if write else as_graph(md.to_networkx(tree))) == tree


def test_cereeberus_keeps_its_real_values():
    torus = pytest.importorskip("cereeberus.data.ex_reebgraphs").torus(0, 0.5, 2.25, 3)
    assert sorted(as_graph(torus).values) == [0, 0.5, 2.25, 3]


def test_one_real_graph_makes_a_collection_real(tmp_path, command):
    nx.write_graphml(network([0, 1, 2], FORK), tmp_path / "whole.graphml")
    assert "levels      0 to 2" in command("graph", tmp_path).out
    assert "values      0 to 2\n" in command("graph", tmp_path, "--real").out
    nx.write_graphml(network([0, 1, 2.5], FORK), tmp_path / "real.graphml")
    assert {type(graph) for graph in md.read_collection(tmp_path).values()} == {ReebGraph}


def test_a_linkage_matrix_is_a_merge_tree():
    tree = as_graph(linkage(POINTS, "single"))
    edges = [(0, 4), (1, 4), (2, 5), (4, 5), (3, 6), (5, 6)]
    assert tree == ReebGraph([0, 0, 0, 0, 1, 2, 4.5], edges, merge_tree=True)
    assert tree.members[3].tolist() == [3]


def test_a_linkage_with_an_inversion_is_refused():
    triangle = [[0, 0], [1, 0], [0.5, 0.9]]
    with pytest.raises(InputError, match=r"cluster 4 forms at 0\.9, below its part 3"):
        as_graph(linkage(triangle, "centroid"))
    with pytest.raises(InputError, match="no graph"):
        as_graph(np.ones((3, 4)))
