import math
import pickle

import numpy as np
import pytest

from mapperdist import InputError, MapperGraph, ReebGraph
from mapperdist.graphs.reeb_graph import as_reeb

FORK = [(0, 2), (1, 2), (2, 3)]


def test_long_edges_stay_and_level_edges_are_contracted():
    graph = ReebGraph(
        [0.5, 1e12, 1e12, -3], [(0, 1), (1, 2), (2, 3), (0, 0)], members=[[1], [2], [0, 2], []]
    )
    assert graph.values.tolist() == [0.5, 1e12, -3]
    assert graph.edges.tolist() == [[0, 1], [1, 2]]
    assert graph.ids == (0, (1, 2), 3)
    assert graph.members[1].tolist() == [0, 2]


def test_it_is_an_immutable_value():
    graph = ReebGraph([0, 1, 2.5, 3], FORK, True, ids="abcd", rounding=0.25)
    copy = pickle.loads(pickle.dumps(graph))
    assert copy == graph and hash(copy) == hash(graph) and copy.ids == tuple("abcd")
    assert graph != graph.replace(merge_tree=False)
    assert ReebGraph([-0.0]) == ReebGraph([0]) != MapperGraph([0])
    with pytest.raises(AttributeError, match="ReebGraph is immutable"):
        graph.values = []
    with pytest.raises(ValueError, match="read-only"):
        copy.values[0] = 1


def test_an_array_of_ids_gives_ints_or_tuples():
    graph = ReebGraph([0, 1, 2, 3], FORK, ids=np.arange(8).reshape(4, 2))
    assert graph.ids[1] == (2, 3)
    assert list(graph.subgraph([0, 2]).ids) == [(0, 1), (4, 5)]
    assert type(graph.replace(ids=np.arange(4)).ids[3]) is int


@pytest.mark.parametrize("sign", [1, -1])
def test_a_root_at_infinity_is_dropped(sign):
    tree = ReebGraph(sign * np.array([0, 1, 2, math.inf]), FORK, True, superlevel=sign < 0)
    assert tree.values.tolist() == [0, sign, 2 * sign]
    assert (tree.n_edges, tree.merge_tree, tree.ids) == (2, True, (0, 1, 2))


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([0, math.nan, 2, 3], {}, "vertex 1 is at nan, which is not a number"),
        ([0, 1, 2, math.inf], {}, "vertex 3 is at inf.*merge_tree=True"),
        ([-math.inf, 1, 2, 3], {"merge_tree": True}, "vertex 0 is at -inf"),
        ([0, 1, 2, 3, math.inf], {"merge_tree": True}, "vertex 4 is at inf"),
        ([0, math.inf, 2, 3], {"merge_tree": True}, "two edges rise from the vertex 2"),
        ([0, 1, 2, 3], {"superlevel": True, "ids": "abcd"}, "two edges fall from the vertex 'c'"),
        ([0, 1, 2, 1e305], {}, "vertex 3 .* the limit"),
        ([0, 1, 2, 2**53 + 1], {}, "vertex 3 .* no float holds"),
        ([0.5, True, 2, 3], {}, "vertex 1 is at True"),
        ([0, "1", 2, 3], {}, "vertex 1 is at '1'"),
        ([0, None, 2, 3], {}, "vertex 1 is at None"),
        ([0, 1, 2], {}, "vertex 3, which is missing"),
        ([0, 1, 2, 3], {"rounding": -1}, "at least 0"),
        (range(10**9), {}, "the limit is 100,000,000"),
    ],
)
def test_bad_input_is_refused_by_name(values, options, message):
    with pytest.raises(InputError, match=message):
        ReebGraph(values, FORK, **options)


@pytest.mark.filterwarnings("error")
def test_a_narrow_float_is_a_number_like_any_other():
    assert ReebGraph([0], rounding=np.float32(0.5)).rounding == 0.5


def test_a_mapper_graph_joins_in_at_its_lens_values():
    graph = as_reeb(MapperGraph([0, 2], [(0, 1)], step=0.5, origin=10, ids="ab"))
    assert graph.values.tolist() == [10, 11, 10.5]
    assert graph.ids == ("a", "b", None)
