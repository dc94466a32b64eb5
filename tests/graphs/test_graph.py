import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapperdist import InputError, MapperGraph, Views, examples


def test_adjacent_edges_stay_as_given():
    levels, edges = [0, 1, 2, 1], [[0, 1], [2, 1], [0, 3], [3, 2], [3, 2]]
    graph = MapperGraph(levels, edges)
    assert (graph.levels.tolist(), graph.edges.tolist()) == (levels, edges)
    assert graph.positions.tolist() == [0, 2, 4, 2, 1, 3, 1, 3, 3]
    assert (graph.n_components, graph.n_loops, list(graph.ids)) == (1, 2, [0, 1, 2, 3])


@pytest.mark.parametrize(
    "levels", [[-1, 0], [-1.0, 0.0], np.array([-1, 0], np.int8), range(-1, 1), iter([-1, 0])]
)
def test_whole_numbers_of_any_type_are_accepted(levels):
    assert MapperGraph(levels, np.array([[0, 1]], np.uint8)) == examples.line(-1, 0)


def test_long_edges_are_subdivided():
    graph = MapperGraph([3, 0], [(0, 1)], ids="ab", members=[[7], [8, 9]])
    assert graph.levels.tolist() == [3, 0, 2, 1]
    assert graph.edges.tolist() == [[0, 2], [2, 3], [3, 1]]
    assert graph.ids == ("a", "b", None, None)
    assert [points.tolist() for points in graph.members] == [[7], [8, 9], [], []]


def test_level_edges_are_contracted_and_their_cycles_vanish():
    edges = [(0, 1), (1, 2), (2, 3), (3, 1), (3, 3), (3, 4)]
    graph = MapperGraph([0, 1, 1, 1, 2], edges, ids="abcde", members=[[0], [1], [1, 2], [3], [4]])
    assert graph == MapperGraph([0, 1, 2], [(0, 1), (1, 2)])
    assert graph.ids == ("a", ("b", "c", "d"), "e")
    assert graph.members[1].tolist() == [1, 2, 3]


@given(st.permutations(range(12)), st.sets(st.integers(0, 10)))
def test_components_of_a_shuffled_broken_path(order, breaks):
    levels = np.argsort(order)
    graph = MapperGraph(levels, [order[k : k + 2] for k in range(11) if k not in breaks])
    pieces = np.searchsorted(sorted(breaks), levels)
    labels = graph.components()
    assert ((labels[:, None] == labels) == (pieces[:, None] == pieces)).all()


def test_a_graph_cannot_be_changed():
    levels = np.array([0, 1])
    graph = pickle.loads(pickle.dumps(MapperGraph(levels, [(0, 1)], step=0.5, origin=2)))
    levels[0] = 5
    assert graph == MapperGraph([0, 1], [(0, 1)], step=0.5, origin=2) != examples.line(0, 1)
    with pytest.raises(ValueError, match="read-only"):
        graph.levels[0] = 5
    with pytest.raises(AttributeError, match="immutable"):
        graph.step = 2
    with pytest.raises(AttributeError, match="immutable"):
        del graph.step


def test_a_subgraph_keeps_ids_and_units():
    graph = MapperGraph([0, 5, 6], [(1, 2)], ids="abc", step=2)
    part = graph.subgraph(graph.components() == 1)
    assert (part, part.ids) == (MapperGraph([5, 6], [(0, 1)], step=2), ("b", "c"))
    assert graph.subgraph([]).n_vertices == 0


@pytest.mark.parametrize(
    ("levels", "edges", "cause"),
    [
        ([0, 1], [(0, 2)], "edge 0 leads to vertex 2, which is missing"),
        ([0, 1], [(0, 1), (-1, 0)], "edge 1 leads to vertex -1"),
        ([0, 1], [(0, 1, 1)], "pairs"),
        ([0, 1], [(0, 1), (0,)], "pairs"),
        ([0, 1], [(0, 0.5)], r"edges\[0\]\[1\] is 0.5"),
        ([0, 0.5], [], r"levels\[1\] is 0.5, which is not a whole number"),
        ([0, math.nan], [], r"levels\[1\] is nan"),
        ([math.inf], [], r"levels\[0\] is inf"),
        ([0, "1"], [], r"levels\[1\] is '1', which is not a number"),
        ([0, True], [], r"levels\[1\] is True"),
        ([None], [], r"levels\[0\] is None"),
        ([10**400], [], "too large"),
        ([[0, 1]], [], "flat list"),
        (3, [], "flat list"),
        ([0, 10**12], [(0, 1)], "limit on their span"),
        ([0, 10**6], [(0, 1)] * 10**4, "the limit is 2,000,000"),
    ],
)
def test_bad_graphs_are_refused(levels, edges, cause):
    with pytest.raises(InputError, match=cause):
        MapperGraph(levels, edges)


@pytest.mark.parametrize(
    "option",
    [
        {"ids": "abc"},
        {"members": [[0.5], []]},
        {"members": [[0]]},
        {"step": 0},
        {"step": 10**400},
        {"origin": math.nan},
        {"rounding": -1},
        {"scaled_to": 0},
    ],
)
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        MapperGraph([0, 1], **option)


def test_random_graphs_follow_their_seed():
    first, again, other = (examples.random_graph(20, 10, loops=3, seed=s) for s in (1, 1, 2))
    assert first == again != other
    assert first.n_components == 1


@pytest.mark.parametrize("poses", [[(0, 0)], [(0, 2)], [(0, 1), (0,)], [()]])
def test_a_pose_must_name_different_graphs(poses):
    with pytest.raises(InputError, match="pose"):
        Views([examples.line(0, 1)] * 2, poses=poses)
