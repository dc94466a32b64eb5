"""Our own formats, and the writer that replaces a file whole."""

import errno
import json
import os
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperGraph, MapperWarning, examples
from mapperdist.graphs.views import Views
from mapperdist.support.atomic import check_writable, replacing

VERSION_1 = Path(__file__).parent / "version1"  # never rewritten: released files always open

FULL = MapperGraph(
    [0, 1, 2, 1],
    [(0, 1), (1, 2), (0, 3), (3, 2)],
    ids=["a", ("b", np.int64(1)), None, 2.5],
    members=[[0], [0, 1], [1, 2], []],
    step=0.5,
    origin=-1,
    scaled_to=3,
    rounding=0.125,
)
COLLECTION = {
    "class/tree": MapperGraph([0, 0, 1], [(0, 2), (1, 2)], merge_tree=True),
    "both": Views((examples.line(0, 2), examples.line(0, 1)), "max", ((0, 1), (1, 0))),
}


def every_field(graph):
    return graph, list(graph.ids), graph.members and [points.tolist() for points in graph.members]


@pytest.mark.parametrize(
    "graph", [FULL, MapperGraph([]), MapperGraph([0, 1, 1, 4], [(0, 1), (1, 2), (2, 3)], step=0.1)]
)
def test_a_graph_survives_a_round_trip(graph, tmp_path):
    md.write_graph(graph, tmp_path / "g.json")
    assert every_field(md.read_graph(tmp_path / "g.json")) == every_field(graph)


@pytest.mark.parametrize(
    "graphs", [COLLECTION, {}, dict.fromkeys(["levels", "format", "nodes", "é:\n"], FULL)]
)
def test_a_collection_survives_a_round_trip(graphs, tmp_path):
    md.write_collection(graphs, tmp_path / "c.json")
    assert list(md.read_collection(tmp_path / "c.json").items()) == list(graphs.items())


def test_version_1_files_open():
    assert every_field(md.read_graph(VERSION_1 / "graph.json")) == every_field(FULL)
    assert md.read_collection(VERSION_1 / "collection.json") == COLLECTION
    certificate = md.read_certificate(VERSION_1 / "certificate.json")
    certificate.verify()
    assert (certificate.n, certificate.f) == (1, examples.line(0, 2))


def test_ids_that_json_cannot_hold_become_text(tmp_path):
    with pytest.warns(MapperWarning, match="frozenset"):
        md.write_graph(MapperGraph([0], ids=[frozenset([1])]), tmp_path / "g.json")
    assert md.read_graph(tmp_path / "g.json").ids == ("frozenset({1})",)


def test_bare_objects_are_read_and_their_other_keys_ignored(tmp_path):
    bare = {"file": "a.gif", "nodes": 2, "levels": [0, 1.0], "edges": [[0, 1]]}
    (tmp_path / "g.json").write_text(json.dumps(bare))
    (tmp_path / "c.json").write_text(json.dumps({"levels": bare, "b": bare}))
    line = examples.line(0, 1)
    assert md.read_graph(tmp_path / "g.json") == line
    assert md.read_collection(tmp_path / "c.json") == {"levels": line, "b": line}


def test_real_values_are_quantised_at_a_given_step(tmp_path):
    path = tmp_path / "tree.json"
    path.write_text('{"levels": [0.1, 0.5, 1, "inf"], "edges": [[0, 2], [1, 2], [2, 3]]}')
    assert isinstance(md.read_graph(path, merge_tree=True), md.ReebGraph)
    graph = md.read_graph(path, step=0.5, merge_tree=True)
    assert (graph.levels.tolist(), graph.merge_tree) == ([0, 1, 2, 1], True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "mapperdist-graph", "version": 3}', "version 3.*upgrade"),
        ('{"a": {"format": "mapperdist-graph", "version": 3, "levels": []}}', "upgrade"),
        ('{"format": "mapperdist-graph", "levels": [], "edges": []}', '"version" is missing'),
        ('{"format": "mapperdist-other", "version": 1}', "mapperdist-other"),
        ('{"format": "mapperdist-certificate", "version": 1}', "mapperdist verify"),
        ('{"format": "mapperdist-collection", "version": 1}', '"graphs" must be'),
        ('{"levels": [0]}', '"edges" is missing'),
        ('{"levels": [0], "edges": [[0, 1]]}', "vertex 1, which is missing"),
        ('{"levels": [NaN], "edges": []}', "nan"),
        ('{"levels": [Infinity], "edges": []}', "not finite"),
        ('{"levels": [0, 1000000000000], "edges": [[0, 1]]}', "limit"),
        ('{"levels": [0], "edges": [], "merge_tree": "no"}', "true or false"),
        ('{"levels": [], "edges": [], "step": 1' + "0" * 400 + "}", "step must be"),
        ('{"levels": [0], "edges": [], "ids": [{}]}', "is an object"),
        ('{"a": {"levels": [], "edges": []}, "b": 3}', "g.json:b: a graph is an object"),
        (
            '{"a": {"levels": [], "edges": []}, "a": {"levels": [], "edges": []}}',
            "'a' appears twice",
        ),
        ('{"levels": [0],\n "edges": [', "line 2, column 12: not valid JSON"),
        ("[1, 2]", "not a graph"),
        ("{}", "not a graph"),
        (" \n", "empty"),
    ],
)
def test_bad_json_is_refused_with_the_file_and_the_cause(text, message, tmp_path):
    (tmp_path / "g.json").write_text(text)
    with pytest.raises(InputError, match=message) as refusal:
        md.read_collection(tmp_path / "g.json")
    assert str(refusal.value).startswith(str(tmp_path / "g.json"))


def test_only_graphs_are_written(tmp_path):
    for write, wrong in (md.write_graph, {}), (md.write_collection, [FULL]):
        with pytest.raises(InputError):
            write(wrong, tmp_path / "out.json")
    with pytest.raises(InputError, match="finite distance"):
        md.write_certificate(None, tmp_path / "out.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failed_write_leaves_the_old_file(failure, tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(type(failure)) as raised, replacing(path) as draft:
        draft.write_text("half")
        raise failure
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]
    assert getattr(raised.value, "filename", str(path)) == str(path)


@pytest.mark.skipif(os.name != "posix", reason="needs links, modes and devices")
def test_links_modes_and_devices_survive(tmp_path):
    (target := tmp_path / "target.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(target)
    md.write_graph(FULL, link)
    assert link.is_symlink()
    assert (md.read_graph(target), target.stat().st_mode & 0o777) == (FULL, 0o600)

    os.mkfifo(pipe := tmp_path / "pipe")
    with replacing(pipe) as draft:
        assert draft == pipe
    assert pipe.is_fifo()


def test_an_output_is_checked_without_a_trace(tmp_path):
    check_writable(tmp_path / "new.csv")
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="no folder"):
        check_writable(tmp_path / "missing" / "new.csv")
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
