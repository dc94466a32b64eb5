"""Each kind of file, told by its content; what is refused; and damaged files."""

import contextlib
import html
import io
import json
import pickle
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist import InputError, MapperWarning, examples
from mapperdist.io.formats import text
from mapperdist.io.reading.steps import read_data

TORUS = examples.torus(1)  # with parallel edges
MASK = np.pad(np.ones((4, 5), bool), 1)
PAGE_GRAPH = {
    "nodes": [{"id": "", "name": f"cube{i}_cluster0"} for i in (1, 0)],
    "links": [{"source": 0, "target": 1}],
}


def written(write, *args, **options):
    write(*args, stream := io.BytesIO(), **options)
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def graphml(body, head=""):
    key = '<key id="k" for="node" attr.name="level" attr.type="int"><default>7</default></key>'
    return f"{head}<graphml>{key}<graph>{body}</graph></graphml>"


def node_link(edges):
    return json.dumps(nx.node_link_data(md.to_networkx(TORUS), edges=edges)).encode()


GRAPHS = {
    "graphml": written(nx.write_graphml, md.to_networkx(TORUS)),
    "gexf": written(nx.write_gexf, md.to_networkx(TORUS)),
    "gml": written(nx.write_gml, md.to_networkx(TORUS)),
    "links": node_link("links"),
    "edges": node_link("edges"),
}


@pytest.fixture
def file(tmp_path):
    def save(content, name="input"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize(
    ("name", "encoding"), [("bare", "utf-8"), ("wrong.txt", "utf-16"), ("g.JSON", "utf-8-sig")]
)
def test_graph_formats_under_any_name_and_encoding(kind, name, encoding, file):
    content = GRAPHS[kind].decode().replace("\n", "\r\n").encode(encoding)
    assert md.read_graph(file(content, name)) == TORUS


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_exported_units_are_read_back(write, file):
    tree = md.MapperGraph([0, 0, 1], [(0, 2), (1, 2)], step=0.25, origin=3, merge_tree=True)
    assert md.read_graph(file(written(write, md.to_networkx(tree)))) == tree


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
def test_igraph_files_keep_parallel_edges(suffix, tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph(TORUS.edges.tolist(), vertex_attrs={"level": TORUS.levels.tolist()})
    graph.write(str(tmp_path / f"g.{suffix}"))
    back = md.read_graph(tmp_path / f"g.{suffix}")
    assert back.replace(edges=np.sort(back.edges)) == TORUS


def test_graphml_defaults_and_a_declared_encoding(file):
    content = graphml('<node id="ж"/>', '<?xml version="1.0" encoding="koi8-r"?>')
    graph = md.read_graph(file(content.encode("koi8-r")))
    assert (graph.ids, graph.levels.tolist()) == (("ж",), [7])


def test_links_go_by_id_before_position(file):
    nodes = [{"id": 2, "level": 0}, {"id": 0, "level": 1}, {"id": 1, "level": 5}]
    links = [{"source": 2, "target": 0}, {"source": 0, "target": 2}]
    content = json.dumps({"multigraph": False, "nodes": nodes, "links": links})
    assert md.read_graph(file(content)).edges.tolist() == [[0, 1]]


def test_a_page_that_kepler_mapper_saved(tmp_path):
    kmapper = pytest.importorskip("kmapper")
    angles = np.linspace(0, 6.28, 100)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    mapper = kmapper.KeplerMapper()
    made = mapper.map(ring[:, 1], ring, cover=kmapper.Cover(5, 0.3))
    mapper.visualize(made, path_html=str(tmp_path / "page.html"))
    graph = md.read_graph(tmp_path / "page.html")
    assert (graph, graph.n_loops) == (md.as_graph(made), 1)


@pytest.mark.parametrize(
    "body",
    [
        f"<script>const graph = {json.dumps(PAGE_GRAPH)}; alert('[[')</script>",
        f'<div id="json-graph" data-graph="{html.escape(json.dumps(PAGE_GRAPH))}"></div>',
    ],
)
def test_pages(body, file):
    assert md.read_graph(file(f"<!DOCTYPE html><html>{body}</html>")).levels.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("array", "data"),
    [
        (np.arange(6, dtype=">i2").reshape(2, 3).T, np.array([[0.0, 3], [1, 4], [2, 5]])),
        (np.array([0.5, 2]), np.array([[0.5], [2]])),
        (MASK, MASK),
        (np.stack([MASK, MASK]) * np.uint8(255), np.stack([MASK, MASK])),
    ],
)
def test_arrays_are_points_or_masks(array, data, file):
    np.testing.assert_array_equal(read_data(file(npy(array))), data, strict=True)


def test_guesses_about_arrays_are_noted(file):
    with pytest.warns(MapperWarning, match="to be a mask"):
        assert md.read_graph(file(npy(MASK.astype(int)))) == md.Mapper().graph(MASK)
    distances = np.abs(np.subtract.outer(*[np.linspace(0, 1, 50)] * 2))
    with pytest.warns(MapperWarning, match="metric=.precomputed"):
        md.read_graph(file(npy(distances)))
    mapper = md.Mapper(metric="precomputed")
    assert md.read_graph(file(npy(distances)), mapper=mapper) == mapper.graph(distances)


def test_an_image_under_any_name(file):
    path = file(written(Image.fromarray(MASK).save, format="PNG"), "shape.csv")
    assert md.read_graph(path) == md.Mapper().graph(MASK)
    assert (read_data(path, foreground="dark") == ~MASK).all()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(file, tmp_path):
    trap = Trap(tmp_path / "sprung")
    for content in pickle.dumps(trap), npy(np.array([trap])):
        with pytest.raises(InputError, match="never loaded"):
            md.read_graph(file(content, "data.npy"))
    assert not trap.path.exists()


ENTITY = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
REFUSED = [
    ("a.json", "[" * 100_000, "nested deeper"),
    ("a.json", '{"a":' * 100_000, "nested deeper"),
    ("a.json", '{"levels": [' + "9" * 5000 + "]}", "thousands of digits"),
    ("a.json", '{"nodes": [], "links": [], "edges": []}', "either"),
    ("a.json", '{"nodes": [{"id": "1"}, {"id": "0"}], "links": [[0, 1]]}', "missing"),
    ("a.json", '{"nodes": {"a": []}, "links": []}', "KeplerMapper"),
    ("a.json", "1,2", "not valid JSON"),
    ("a.gml", "graph [" + " a [" * 100_000, "nested deeper"),
    ("a.gml", "graph [\n node [ id 0", "cut short"),
    ("a.gml", 'graph [\n node [ id "0 ] ]', "line 2"),
    ("a.gml", "graph [ node [ id 0 id 1 ] ]", "one id"),
    ("a.gml", 'graph [ node [ id "&#' + "9" * 5000 + ';" ] ]', "no levels"),
    ("a.xml", graphml('<node id="&b;"/>', ENTITY), "entities"),
    ("a.xml", graphml('<node id="a"/><node id="a"/>'), "two nodes have the id 'a'"),
    ("a.xml", graphml('<node id="a"/><edge source="a" target="b"/>'), "'b', which is missing"),
    ("a.xml", graphml('<node id="a"><data key="k">1,5</data></node>'), "'1,5', not a number"),
    ("a.xml", graphml('<node id="a"><graph/></node>'), "2 <graph>"),
    ("a.xml", graphml("<hyperedge/>"), "hyperedges"),
    ("a.xml", graphml("<node/>"), "has no id"),
    ("a.xml", graphml("<a>" * 50_000), "not valid XML"),
    ("a.svg", "<svg></svg>", "neither GraphML nor GEXF"),
    ("a.html", "<html>1 2</html>", "no KeplerMapper graph"),
    (
        "a.npy",
        npy(np.zeros((9, 9))).replace(b"(9, 9), }" + b" " * 9, b"(9999999999, 9), }"),
        "short",
    ),
    ("a.npy", npy(MASK) * 2, "more after"),
    ("a.npy", npy(MASK)[:20], "header is damaged"),
    ("a.npy", npy(np.zeros(3, complex)), "real numbers"),
    ("a.npy", npy(np.arange(8).reshape(2, 2, 2)), "threshold it"),
    ("a.png", "1,2", "damaged"),
    ("a.xlsx", b"PK\x03\x04", "save it as CSV"),
    ("a.pcd", "0 0 1\n1 1 1", "not read"),
    ("a.txt", "data\ncover\ncolor\n10 0.3\n2 1\n0 0.5 4\n1 0.7 3\n0 1\n", "GUDHI.*GraphML"),
]


@pytest.mark.parametrize(("name", "content", "message"), REFUSED, ids=[row[2] for row in REFUSED])
def test_refusals(name, content, message, file):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        md.read_graph(file(content, name))


def test_brackets_in_text_are_not_nesting(file):
    content = json.dumps({"levels": [0], "edges": [], "ids": ['\\"' + "[" * 100]})
    assert md.read_graph(file(content)).n_vertices == 1


def test_an_oversized_file_is_refused(file, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        md.read_graph(file(b"1\n" * 2**20))


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("kind", [*GRAPHS, "npy", "csv"])
def test_damage_gives_a_graph_or_an_input_error(kind, file):
    whole = GRAPHS.get(kind) or {"npy": npy(MASK), "csv": b',x,y\n0,"1.5",2\n1,3,4.5\n'}[kind]
    splinters = [b"", b"-", b"\xff", b"9" * 30, b"nan", *(bytes([c]) for c in b'"[]{}<>,;\n .')]
    chance = random.Random(0)
    for _ in range(300):
        content = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.choice([0, 1, 5])] = chance.choice(splinters)
        with contextlib.suppress(InputError):
            path = file(bytes(content))
            assert read_data(path) is not None or md.read_graph(path).n_vertices <= 1000
