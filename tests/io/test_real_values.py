import json
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.examples import line

VERSION2 = Path(__file__).parent / "version2"

LOOP = md.ReebGraph(
    [0.1, 1e-20, 2 / 3], [(0, 2), (1, 2), (0, 2)], ids="abc", members=[[0], [], [1]]
)
PEAKS = md.ReebGraph(
    [3, 0, 2],
    [(0, 1), (1, 2)],
    superlevel=True,
    rounding=0.25,
    ids=np.array([[0, 1], [2, 3], [4, 5]]),
)


@pytest.mark.parametrize("graph", [LOOP, PEAKS, md.ReebGraph([])])
def test_a_reeb_graph_comes_back_whole(tmp_path, graph):
    md.write_graph(graph, tmp_path / "g.json")
    found = md.read_graph(tmp_path / "g.json")
    assert found == graph and tuple(found.ids) == tuple(graph.ids)
    assert json.loads((tmp_path / "g.json").read_text())["version"] == 2


def test_a_file_of_ones_own_needs_only_values_and_edges(tmp_path):
    tree = {"values": [0, 1, 2, "inf"], "edges": [[0, 2], [1, 2], [2, 3]], "merge_tree": True}
    (tmp_path / "g.json").write_text(json.dumps(tree))
    (tmp_path / "all.json").write_text(json.dumps({"values": tree, "edges": tree}))
    assert md.read_graph(tmp_path / "g.json") == md.ReebGraph(**tree)
    assert list(md.read_collection(tmp_path / "all.json")) == ["values", "edges"]


def test_the_samples_of_version_2_open():
    assert md.read_graph(VERSION2 / "graph.json") == PEAKS
    loop, whole, views = md.read_collection(VERSION2 / "collection.json").values()
    assert (loop, whole) == (LOOP, md.as_graph(line(0, 2), real=True))
    assert views.graphs[0] == LOOP
    witness = md.read_certificate(VERSION2 / "partial_certificate.json")
    witness.verify()
    assert (witness.n, witness.pairing) == (1, (((0, 0),), (1,), ()))


@pytest.mark.parametrize("name", ["real_certificate.json", "partial_certificate.json"])
def test_a_certificates_whole_numbers_may_have_points(tmp_path, name):
    (tmp_path / name).write_text(
        json.dumps(json.loads((VERSION2 / name).read_text(), parse_int=float))
    )
    md.read_certificate(tmp_path / name).verify()


@pytest.mark.parametrize(
    "call",
    [
        lambda: md.min_loss(LOOP, line(0, 1), 1),
        lambda: md.paper.Program(line(0, 1), LOOP, 1, "loss"),
        lambda: md.paper.published_distance(LOOP, LOOP),
        lambda: md.paper.boundary_matrix(LOOP, "up"),
    ],
)
def test_the_papers_objects_refuse_real_values(call):
    with pytest.raises(md.InputError, match=r"for mapper graphs.*step="):
        call()
