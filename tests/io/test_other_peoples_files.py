"""Forms that other programs write. The samples were made for this project, after real ones."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import mapperdist as md
from mapperdist import InputError, MapperWarning
from mapperdist.io.reading.steps import read_data

SAMPLES = Path(__file__).parent / "samples"
RING = np.loadtxt(SAMPLES / "ring60.csv", delimiter=",")


@pytest.fixture(autouse=True)
def among_the_samples(monkeypatch):
    monkeypatch.chdir(SAMPLES)


@pytest.fixture
def file(tmp_path):
    def save(text, name="input.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_old_pages_state_their_covers(command):
    pages = "old_page_5.html", "old_page_10.html"
    status, _, err = command("distance", *pages)
    assert status == 2 and "scaled to 5 and 10 levels" in err
    assert command("distance", *pages, "--intervals", 5).out == "0\n"


def test_an_old_page_of_two_lenses_is_not_read_as_one(file):
    page = (SAMPLES / "old_page_5.html").read_text().replace("<p> 5</p>", "<p> 2</p>")
    with pytest.raises(InputError, match="dimensions"):
        md.read_graph(file(page))


@pytest.mark.parametrize("projection", ["[0, 1]", "PCA(n_components=2)", "TSNE()"])
def test_a_projection_to_two_dimensions_is_pointed_out(projection, file):
    page = (SAMPLES / "page_2d.html").read_text()
    with pytest.warns(MapperWarning, match="projection had 2 dimensions"):
        md.read_graph(file(page.replace("[0, 1]", projection)))
    assert md.read_graph(file(page.replace("[0, 1]", "[1]"))).n_vertices == 4


def test_unequal_covers_are_pointed_out_without_members(command, tmp_path):
    assert "covers differed" in command("distance", "path_5.gexf", "path_10.gexf").err
    for count in 5, 10:
        path = nx.path_graph(count)
        nx.set_node_attributes(path, {v: v + 1.0 for v in path}, "patch")
        md.write_graph(md.as_graph(path), tmp_path / f"{count}.json")
    assert "covers differed" in command("distance", tmp_path / "5.json", tmp_path / "10.json").err


def test_igraph_drops_underscores_in_gml(command, file):
    assert command("distance", "igraph_tree2.gml", "igraph_tree9.gml").out == "0\n"
    scaled = (SAMPLES / "igraph_tree2.gml").read_text().replace("mergetree 1", "scaledto 7")
    assert md.read_graph(file(scaled)).scaled_to == 7


def test_networkx_keeps_names_in_gml_labels(tmp_path):
    graph = nx.path_graph(["low", "high"])
    nx.write_gml(graph, path := tmp_path / "g.gml")
    for level in {"low": 3, "high": 4}, {0: 3, 1: 4}:
        read = md.read_graph(path, level=level)
        assert (read.ids, read.levels.tolist()) == (("low", "high"), [3, 4])


def test_an_edge_has_its_own_direction(file):
    with pytest.warns(MapperWarning, match="both ways"):
        assert md.read_graph("arcs.graphml").n_loops == 0
    text = (SAMPLES / "arcs.graphml").read_text()
    undirected = text.replace('"undirected"', '"directed"').replace('"true"', '"false"')
    assert md.read_graph(file(undirected)).n_loops == 1

    arcs = (
        '<edge source="a" target="b" type="directed"/><edge source="b" target="a" type="directed"/>'
    )
    nodes = '<nodes><node id="a"/><node id="b"/></nodes>'
    gexf = f"<gexf><graph>{nodes}<edges>{arcs}</edges></graph></gexf>"
    with pytest.warns(MapperWarning, match="both ways"):
        assert md.read_graph(file(gexf), level={"a": 0, "b": 1}).n_loops == 0


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ((SAMPLES / "reeb_loop.txt").read_text(), "`v` and `e` lines.*export"),
        ("".join(f"v {v} {v}.5\n" for v in range(999)) + "e 0 1\n", "`v` and `e` lines"),
        ((SAMPLES / "tree.txt").read_text(), "nested brackets.*export"),
        ("(a:1,(b:2,c:3):1);", "Newick"),
        ("*Vertices 2\n1 0.5\n2 0.7\n*Edges\n1 2\n", "Pajek"),
        ("graph g {\n 0 -- 1\n}", "Graphviz"),
        ((SAMPLES / "page_2015.html").read_text(), "export what KeplerMapper's `map` returns"),
    ],
    ids=range(7),
)
def test_a_form_that_is_not_read_is_named(text, form, file):
    with pytest.raises(InputError, match=form):
        md.read_graph(file(text))


@pytest.mark.parametrize(
    "text",
    [
        (SAMPLES / "edge_list.csv").read_text(),
        "u v\n10 20\n20 30\n30 10\n",
        "[[1, 2], [1, 3], [1, 4]]",
    ],
)
def test_a_list_of_edges_is_pointed_out(text, file):
    with pytest.warns(MapperWarning, match="list of edges"):
        read_data(file(text))


def test_whole_coordinates_are_no_list_of_edges(file):
    pixels = np.argwhere(np.ones((4, 5)))
    scattered = np.random.default_rng(0).integers(0, 1000, (50, 2))
    for points in pixels, scattered:
        assert (read_data(file("\n".join(f"{x} {y}" for x, y in points))) == points).all()


def test_an_edge_over_a_skipped_interval_is_kept():
    with pytest.warns(MapperWarning, match='"proximity"'):
        graph = md.read_graph("tda_overlap65.json", lens=RING[:, 1], cover=(10, 0.65))
    assert (graph.n_components, graph.n_loops) == (1, 1)


@pytest.mark.parametrize("name", ["edges_key.json", "r_mapper.json", "page_datajson.html"])
def test_paths_from_other_tools(name):
    graph = md.read_graph(name)
    assert (graph.levels.tolist(), graph.edges.tolist()) == ([0, 1, 2], [[0, 1], [1, 2]])


def test_members_from_r_and_from_mapper_interactive(file):
    unboxed = json.loads((SAMPLES / "r_mapper.json").read_text())
    unboxed |= {"points_in_vertex": [[1, 2], 2, [2, 3]], "points_in_level": [[]] * 3}
    graph = md.as_graph(unboxed)
    assert ([m.tolist() for m in graph.members], graph.scaled_to) == ([[0, 1], [1], [1, 2]], 3)
    with pytest.raises(InputError, match="square"):
        md.as_graph(unboxed | {"adjacency": [[0]]})
    wrapped = {"mapper": {"nodes": {"cube0_cluster0": {"vertices": [4, 5]}}, "edges": {}}}
    assert md.read_graph(file(json.dumps(wrapped))).members[0].tolist() == [4, 5]


@pytest.mark.parametrize(
    "document",
    [
        RING.tolist(),
        {"points": RING.tolist()},
        [{"x": x, "y": y} for x, y in RING],
        {"x": RING[:, 0].tolist(), "y": RING[:, 1].tolist()},
        {"x": dict(enumerate(RING[:, 0])), "y": dict(enumerate(RING[:, 1]))},
        {"columns": ["x", "y"], "index": [*range(60)], "data": RING.tolist()},
    ],
    ids=["rows", "wrapped", "records", "columns", "pandas", "split"],
)
def test_points_in_json(document, file):
    assert (read_data(file(json.dumps(document))) == RING).all()


def test_points_in_json_give_the_graph_of_the_table_or_name_the_fault(file):
    assert md.read_graph("points.json") == md.read_graph("ring60.csv")
    with pytest.raises(InputError, match=r"line 2: .* missing"):
        md.read_graph(file("[[0.5, 1.5], [2.5, null], [3.5, 4.5]]"))


@pytest.mark.parametrize("is_lower", [True, False])
@pytest.mark.parametrize("diagonal", [0, 1])
@pytest.mark.parametrize(("separator", "blank"), [(",", ""), ("\t", "NA"), (" ", "")])
def test_a_triangle_of_distances(is_lower, diagonal, separator, blank, file):
    square = squareform(pdist(RING[:7])).round(4)
    kept = np.tri(7, k=diagonal - 1, dtype=bool)
    cells = np.where(kept if is_lower else kept.T, square.astype(str), blank)
    assert (read_data(file("\n".join(map(separator.join, cells)))) == square).all()


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_a_triangle_is_never_taken_for_points():
    assert read_data("lower_triangle.csv")[3].tolist() == [5, 4, 2, 0]
    assert md.read_graph("lower_triangle.csv", mapper=md.Mapper(metric="precomputed")).n_vertices
    with pytest.raises(InputError, match=r"lower_triangle\.csv: .*metric=.precomputed"):
        md.read_graph("lower_triangle.csv")


def test_results_in_the_input_folder_do_not_become_inputs(command, tmp_path):
    for name, height in ("a-1", 1), ("a-2", 2), ("b-1", 8), ("b-2", 9):
        md.write_graph(md.examples.torus(height), tmp_path / f"{name}.json")
    report = "--report", tmp_path / "report.html", "--plot", "mds", tmp_path / "mds.png"
    pair = tmp_path / "a-1.json", tmp_path / "a-2.json"
    assert command("classify", tmp_path, *report).status == 0
    assert command("distance", *pair, "--certificate", tmp_path / "proof.json").status == 0
    for name in "D.csv", "D.npy":
        saving = "-o", tmp_path / name, "--checkpoint", tmp_path / f"{name}.txt"
        assert command("matrix", tmp_path, *saving).status == 0
    with pytest.warns(MapperWarning, match="that mapperdist wrote") as notes:
        assert list(md.read_collection(tmp_path)) == ["a-1", "a-2", "b-1", "b-2"]
    assert len(notes) == 7


def test_the_attributes_of_a_graphviz_graph_are_not_gml(tmp_path):
    path = tmp_path / "made.txt"
    path.write_text("/* by igraph */\ngraph {\n  graph [\n    step=1\n  ];\n  0 -- 1;\n}")
    with pytest.raises(InputError, match="Graphviz"):
        md.read_graph(path)
