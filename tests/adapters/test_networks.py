"""NetworkX and igraph graphs, real values and merge trees."""

import math
import subprocess
import sys
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperGraph, MapperWarning, as_graph, examples, to_networkx


def network(values, edges, kind=nx.MultiGraph, key="level"):
    graph = kind()
    graph.add_nodes_from((node, {key: value}) for node, value in enumerate(values))
    graph.add_edges_from(edges)
    return graph


def test_a_mapper_graph_comes_back_as_it_is():
    graph = examples.torus(3)
    assert as_graph(graph) is graph


def test_no_tool_is_imported():
    code = "import sys, mapperdist.builders.adapters\n"
    code += "print({'networkx', 'scipy', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_export_keeps_every_field():
    graph = MapperGraph(
        [0, 1, 3],
        [(0, 1), (0, 1), (1, 2)],
        ids=["a", ("b", 1), "c"],
        members=[[0], [0, 1], []],
        step=0.5,
        origin=2,
        scaled_to=4,
        rounding=0.1,
    )
    back = as_graph(to_networkx(graph))
    assert back.replace(edges=graph.edges) == graph
    assert sorted(map(sorted, back.edges.tolist())) == sorted(map(sorted, graph.edges.tolist()))
    assert back.ids == graph.ids
    assert [points.tolist() for points in back.members] == [[0], [0, 1], [], []]


def test_an_exported_empty_graph_returns_without_a_warning():
    assert as_graph(to_networkx(MapperGraph([], step=2))) == MapperGraph([], step=2)


def test_igraph_keeps_parallel_edges_and_names():
    igraph = pytest.importorskip("igraph")
    attributes = {"height": [0, 1], "name": ["low", "high"]}
    graph = as_graph(igraph.Graph(2, [(0, 1), (0, 1)], vertex_attrs=attributes), level="height")
    assert (graph.n_loops, graph.ids) == (1, ("low", "high"))


def test_levels_from_a_dict():
    assert as_graph(nx.path_graph("abc"), level={"c": 0, "b": 1, "a": 2}).levels.tolist() == [
        2,
        1,
        0,
    ]


def test_an_arc_and_its_reverse_are_one_edge():
    both_ways = network([0, 1, 2], [(0, 1), (1, 2)], nx.Graph).to_directed()
    with pytest.warns(MapperWarning, match="both ways"):
        assert as_graph(both_ways).n_edges == 2
    assert as_graph(network([0, 1], [(0, 1), (0, 1)], nx.MultiDiGraph)).n_loops == 1


def test_long_edges_that_look_like_a_nerves_are_pointed_out():
    triangle = network([0, 1, 2], [(0, 1), (1, 2), (0, 2)])
    with pytest.warns(MapperWarning, match="long_edges"):
        assert as_graph(triangle).n_loops == 1
    assert as_graph(triangle, long_edges="subdivide").n_loops == 1
    assert as_graph(triangle, long_edges="drop").n_loops == 0
    assert as_graph(network([0, 3], [(0, 1), (0, 1)])).n_vertices == 6


@pytest.mark.parametrize(
    ("obj", "options", "message"),
    [
        (network([0, 1], [], key="h"), {}, "no levels.*'h'"),
        (network([0, 1], [], key="h"), {"level": "g"}, "no node has the attribute 'g'.*'h'"),
        (network([0, None], []), {}, "node 1 has no 'level'"),
        (network([0, "high"], []), {}, "'high', not a number"),
        (network([0, True], []), {}, "True, not a number"),
        (network([0, math.nan], []), {"step": 1}, "not a number"),
        (network([0, -math.inf], []), {"step": 1}, "not a finite number"),
        (network([0, 0.5], []), {"step": 1, "real": True}, "take no step"),
        (network([0, 0.5, 1], [(0, 1), (0, 2)]), {"merge_tree": True}, "two edges rise"),
        (network([0, 0.5], []), {"step": 0}, "step must be"),
        (network([0, 0.5], []), {"step": 1e-320}, "too fine"),
        (network([0, 0.5], [(0, 1)]), {"step": 1e-12}, "coarser step"),
        (network([0, 1], []), {"long_edges": "keep"}, "long_edges must be"),
        (network([0, 1, 1], [(0, 1), (0, 2)]), {"merge_tree": True}, "two edges rise"),
        (network([0, 1, math.inf], [(0, 1), (0, 2)]), {}, "two edges rise from the vertex 0"),
        (network([0, 1, math.inf], [(0, 2)]), {}, "root of a merge tree"),
        (np.zeros((3, 2)), {}, "Mapper"),
        ("graph.json", {}, "read_graph"),
        (SimpleNamespace(faces=[]), {}, "from a mesh with reeb_graph"),
        (None, {}, "NoneType is no graph"),
    ],
)
def test_refusals(obj, options, message):
    with pytest.raises(InputError, match=message):
        as_graph(obj, **options)


@pytest.mark.parametrize("seed", range(20))
def test_quantising_moves_no_value_by_more_than_it_says(seed):
    random = np.random.default_rng(seed)
    values, step = random.normal(0, 3, 8), random.uniform(0.05, 1)
    graph = as_graph(network(values, []), step=step)
    moved = np.abs(graph.origin + graph.step * graph.levels - values).max()
    assert graph.step == step
    assert graph.rounding == pytest.approx(moved)
    assert moved <= step / 2


def test_values_on_the_grid_are_not_rounded():
    graph = as_graph(network([0.1, 0.3, 0.7], []), step=0.1)
    assert (graph.levels.tolist(), graph.rounding) == ([1, 3, 7], 0)


def test_quantising_again_adds_to_the_rounding():
    graph = as_graph(MapperGraph([0, 3], [(0, 1)], step=0.5, origin=1, rounding=0.1), step=1)
    assert (sorted(graph.levels), graph.n_edges) == ([1, 2, 3], 2)
    assert graph.rounding == pytest.approx(0.6)


def test_merge_trees_are_compared_below_a_common_top():
    low = network([0, 0, 2, math.inf], [(0, 2), (1, 2), (2, 3)])
    high = network([0, 0, 2, 30], [(0, 2), (1, 2), (2, 3)])
    assert as_graph(low).merge_tree
    assert as_graph(low).levels.max() == 2
    assert md.distance(low, as_graph(high, merge_tree=True)).value == 0
    assert md.distance(low, network([0, math.inf], [(0, 1)])).value == 1
