import networkx as nx
import numpy as np
from hypothesis import given

import mapperdist as md
from mapperdist.compare.feature import of_bar
from mapperdist.compare.reasons import Bar
from mapperdist.examples import line, torus
from tests.strategies import graphs, side_by_side


def test_a_branch_is_named_by_ids_and_points():
    f = md.MapperGraph(
        [0, 2, 9, 6],
        [(0, 1), (1, 2), (1, 3)],
        ids=["foot", "fork", "head", "hand"],
        members=[[0], [1, 2], [3], [2, 4]],
    )
    kind, low, high, ours, theirs = md.distance(line(0, 9), f).feature
    assert (kind, low, high, len(ours.vertices)) == ("upward branch", 2, 6, 0)
    assert (theirs.ids, theirs.points.tolist()) == (("fork", "hand"), [1, 2, 4])


@given(graphs(nodes=8, height=6, loops=4))
def test_every_bar_has_a_place_that_shows_it(graph):
    every = np.arange(graph.n_vertices)
    for kind in "downward_branches", "upward_branches", "loops":
        for low, high in getattr(graph.barcode(), kind).tolist():
            feature = of_bar(graph, graph, Bar("f", kind, low, high), (every, every))
            part = graph.subgraph(feature.f.vertices)
            assert part.barcode().components.tolist() == [[low, high]]
            if kind == "loops":
                assert [low, high] in part.barcode().loops.tolist()
            else:  # less its forks, it is a whole piece of the graph short of them
                short = graph.levels < high if kind == "downward_branches" else graph.levels > low
                pieces = nx.connected_components(md.to_networkx(graph).subgraph(every[short]))
                assert {v for v in feature.f.vertices if short[v]} in list(pieces)


def test_an_infinite_distance_names_the_spare_component_and_the_way_out():
    f = side_by_side(line(0, 13), line(20, 24), line(5, 6))
    result = md.distance(torus(11), f)
    assert result.feature[:3] == ("component", 20, 24)
    assert result.feature.g.vertices.tolist() == np.flatnonzero(f.components() == 1).tolist()
    assert "the partial distance is 3 (partial=True" in repr(result)
    assert result.pairing is None


def test_a_partial_distance_blames_within_the_pair_that_forces_it():
    f, g = side_by_side(line(20, 22), line(0, 13)), side_by_side(line(30, 31), torus(11))
    result = md.distance(f, g, partial=True)
    assert (result.reason, *result.feature[:3]) == ("barcode", "loop", 1, 12)
    result = md.distance(side_by_side(f, line(50, 60)), g, partial=True)
    assert (result.reason, *result.feature[:3]) == ("components", "component", 50, 60)
    assert result.explanation.endswith("is too tall to vanish")


def test_a_whole_distance_has_a_pairing_too():
    f, g = side_by_side(line(0, 3), line(9, 12)), side_by_side(line(9, 14), line(0, 3))
    result = md.distance(f, g)
    assert result.pairing == (((0, 1), (1, 0)), (), ())
    assert result.feature.kind == "component"
    assert md.distance(f, f).feature is None
