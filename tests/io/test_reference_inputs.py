"""The right outcome for real files from other tools."""

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperWarning


@pytest.fixture
def read(shared, monkeypatch):
    monkeypatch.chdir(shared / "inputs")
    return md.read_graph


@pytest.mark.parametrize(
    ("name", "vertices", "loops", "top"),
    [
        ("kmapper_circle.json", 18, 1, 9),
        ("kmapper_eight_nodelink_edges.json", 16, 2, 9),
        ("zenmapper_eight.graphml", 16, 2, 9),
        ("gudhi_eight.gexf", 16, 2, 9),
        ("cereeberus_circle.graphml", 16, 1, 9),
        ("real_kmapper_makecircles_from_html.json", 46, 2, 19),
    ],
)
def test_graphs(name, vertices, loops, top, read):
    graph = read(name)
    assert (graph.n_vertices, graph.n_loops) == (vertices, loops)
    assert set(graph.levels) == set(range(top + 1))


def test_the_eights_agree(read):
    by_y = {"lens": "eight_points.csv", "mapper": md.Mapper(lens="y")}
    eights = [
        read("kmapper_eight_nodelink_edges.json"),
        read("zenmapper_eight.graphml"),
        read("gudhi_eight.gexf"),
        read("tdamapper_eight_nodelink_links.json", **by_y),
    ]
    assert [md.distance(eights[0], eight).value for eight in eights] == [0] * 4
    assert [md.distance(read("kmapper_circle.json"), eight).value for eight in eights] == [3] * 4


@pytest.mark.parametrize(
    ("name", "note", "vertices", "loops"),
    [
        ("kmapper_circle_overlap70.json", "dropped 30 of 46 edges", 16, 1),
        ("kmapper_gap.json", "cannot be seen without the lens", 6, 0),
        ("kmapper_empty.json", "no nodes", 0, 0),
    ],
)
def test_warnings(name, note, vertices, loops, read):
    with pytest.warns(MapperWarning, match=f"{name}: .*{note}"):
        graph = read(name)
    assert (graph.n_vertices, graph.n_loops) == (vertices, loops)


def test_what_options_bring_back(read):
    assert read("kmapper_circle_overlap70.json", long_edges="subdivide").n_loops == 31
    lens = np.r_[np.linspace(0, 1.95, 40), np.linspace(8.05, 10, 40)]
    assert read("kmapper_gap.json", lens=lens).levels.tolist() == [0, 1, 2, 7, 8, 9]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("kmapper_circle_lens2d.json", "two or more dimensions"),
        ("tdamapper_eight_nodelink_links.json", "lens="),
        ("gudhi_eight.txt", "export .* as GraphML or GEXF"),
        ("real_mapperinteractive_2018_nolevels.json", "no levels"),
    ],
)
def test_refusals(name, message, read):
    with pytest.raises(InputError, match=message):
        read(name)


@pytest.mark.parametrize("name", ["real_two_circles_points.csv", "eight_points.csv"])
def test_clouds(name, read):
    assert read(name) == md.Mapper().graph(np.loadtxt(name, delimiter=",", skiprows=1))
