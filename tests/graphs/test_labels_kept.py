import pickle

import numpy as np
import pytest

import mapperdist as md

ABOUT = {"members": [[0], [1, 2], [2]], "reading": "a table", "row_names": ["a", ("b", 1), 7]}
GRAPHS = [
    md.MapperGraph([0, 1, 2], [(0, 1), (1, 2)], **ABOUT),
    md.ReebGraph([0, 0.5, 2], [(0, 1), (1, 2)], **ABOUT),
    md.MapperComplex([(0, 0), (0, 1), (1, 1)], [(0, 1), (1, 2)], **ABOUT),
]
PLACED = {"places": [[0, 0], [1, 5], [2, 6], [3, 7]], "extent": [3, 7], "periods": [0, 8]}


def copies(graph, folder):
    md.write_graph(graph, folder / "graph.json")
    read = md.read_graph(folder / "graph.json")
    return [graph.replace(ids=None), pickle.loads(pickle.dumps(graph)), read]


@pytest.mark.parametrize("graph", GRAPHS)
def test_labels_are_kept_and_do_not_count(graph, tmp_path):
    for copy in *copies(graph, tmp_path), graph.subgraph([0, 1]):
        assert "a table" in copy.reading
        assert copy.row_names == ("a", ("b", 1), 7)
    bare = graph.replace(reading=None, row_names=None)
    assert (bare.reading, bare.row_names, graph.reading) == (None, None, "a table")
    assert bare == graph and hash(bare) == hash(graph)
    assert graph.replace(members=[[9], [], []]).row_names is None


@pytest.mark.parametrize("graph", GRAPHS)
def test_a_state_without_the_labels_gets_none(graph):
    old = object.__new__(type(graph))
    old.__setstate__(graph.__getstate__()[: -len(graph._LABELS)])
    assert old == graph
    assert {getattr(old, name) for name in graph._LABELS} == {None}


def test_places_follow_their_vertices(tmp_path):
    tree = md.ReebGraph([0.5, 2, 2, np.inf], [(0, 1), (1, 2), (2, 3)], True, **PLACED)
    for copy in tree, *copies(tree, tmp_path):
        assert copy.places.tolist() == [[0, 0], [1, 5]]
        assert (copy.extent, copy.periods) == ((3, 7), (0, 8))
    assert tree.subgraph([1]).places.tolist() == [[1, 5]]
    assert copies(tree.subgraph([]), tmp_path)[2].n_vertices == 0
    assert tree.replace(values=[1, 2, 3], ids=None).places is None
    assert md.as_graph(tree, step=0.5).levels.max() == 4


@pytest.mark.parametrize(
    "wrong",
    [
        {"reading": 3},
        {"row_names": ["a"], "members": [[0], [1]]},
        {"places": [[0, 1]]},
        {"places": [0, np.nan]},
        {"extent": [1, 2], "places": [0, 1]},
        {"periods": [-1], "places": [0, 1]},
    ],
)
def test_a_wrong_label_is_named(wrong):
    with pytest.raises(md.InputError, match=next(iter(wrong))):
        md.ReebGraph([0, 1], **wrong)


def test_a_field_gives_places():
    tree = md.merge_tree([[3, 0, 4], [5, 6, 7]])
    assert (tree.places.tolist(), tree.extent) == ([[0, 1], [1, 2]], (1, 2))
    assert md.merge_tree([2, 0, 1]).places.tolist() == [[1], [0]]
    graph = md.reeb_graph([[0, 0], [4, 1], [1, 3]], [(0, 1, 2)], lens="y")
    assert (graph.places.tolist(), graph.extent) == ([[0, 0], [1, 3]], (4, 3))


def test_a_data_frames_index_names_the_members():
    pd = pytest.importorskip("pandas")
    plain = pd.DataFrame({"a": np.linspace(0, 1, 40), "b": np.linspace(0, 2, 40)})
    named = plain.set_axis([f"row {k}" for k in range(40)])
    with pytest.warns(md.MapperWarning, match="order"):
        first, second = md.Mapper(intervals=3).graphs([plain, named[["b", "a"]]])
    assert first.row_names is None
    assert second.row_names == tuple(named.index)


def test_a_file_may_use_a_labels_key_for_something_else(tmp_path):
    (path := tmp_path / "own.json").write_text('{"values": [0.5], "edges": [], "places": ["Oslo"]}')
    with pytest.warns(md.MapperWarning, match="ignored its places"):
        assert md.read_graph(path) == md.ReebGraph([0.5])
