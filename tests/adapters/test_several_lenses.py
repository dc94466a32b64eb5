"""Other tools' graphs under a lens of two or three dimensions."""

import json
from pathlib import Path

import numpy as np
import pytest
from sklearn.cluster import DBSCAN

import mapperdist as md
from mapperdist import InputError, MapperWarning, as_graph

# A square with a hole, so evenly filled that every overlap holds a point.
CLOUD = np.random.default_rng(0).uniform(0, 1, (1600, 3))
CLOUD[:, :2] = (np.argwhere(np.ones((40, 40))) + CLOUD[:, :2] / 9) / 40
CLOUD = CLOUD[np.linalg.norm(CLOUD[:, :2] - 0.5, axis=1) > 0.3]
FLAT = CLOUD[:, :2]
WHOLE_BOXES = DBSCAN(eps=9, min_samples=1)


def saved(tool):
    return json.loads((Path(__file__).parent / "saved" / f"{tool}.json").read_text())["two lenses"]


def kepler(lens, intervals=6, overlap=0.3, clusterer=WHOLE_BOXES, limits=None, **options):
    kmapper = pytest.importorskip("kmapper")
    cover = kmapper.Cover(intervals, overlap, limits)
    return kmapper.KeplerMapper().map(lens, CLOUD, clusterer, cover, **options), cover


def zen(lens, intervals, overlap=0.3):
    module = pytest.importorskip("zen_mapper")
    cover = module.Width_Balanced_Cover(intervals, overlap)
    return module.mapper(CLOUD, lens, cover, module.sk_learn(WHOLE_BOXES), dim=1)


def euler(complex_):
    return sum((-1) ** k * len(complex_.faces(k)) for k in range(4))


def assert_in_their_boxes(complex_, lens, intervals):
    """A cluster's points lie within a step of its box's own part of the range."""
    steps = np.array(intervals) * (lens - lens.min(axis=0)) / np.ptp(lens, axis=0)
    assert complex_.scaled_to == tuple(np.broadcast_to(intervals, lens.shape[1]))
    for box, points in zip(complex_.levels, complex_.members, strict=True):
        assert (np.abs(steps[points] - box - 0.5) < 1.5).all()


@pytest.mark.parametrize("intervals", [8, [7, 9]])
@pytest.mark.parametrize("overlap", [0.3, 0.6])
def test_kepler(intervals, overlap):
    made, cover = kepler(FLAT, intervals, overlap)
    complex_ = as_graph(made, lens=FLAT)
    assert_in_their_boxes(complex_, FLAT, intervals)
    assert (complex_.n_components, euler(complex_)) == (1, 0)  # the hole stays
    assert complex_.ids[: len(made["nodes"])] == tuple(made["nodes"])
    assert as_graph(made, lens=3 * FLAT - 7) == as_graph(made, lens=FLAT, cover=cover) == complex_


def test_kepler_under_three_lenses_and_with_limits():
    assert_in_their_boxes(as_graph(kepler(CLOUD, 3)[0], lens=CLOUD), CLOUD, 3)
    made, cover = kepler(FLAT, limits=[[0, 2], [0, 1]])
    assert as_graph(made, lens=FLAT, cover=cover).levels.max(axis=0).tolist() == [3, 5]


def test_noise_leaves_the_components_of_the_tools_graph():
    nx, kmapper = pytest.importorskip("networkx"), pytest.importorskip("kmapper")
    made, _ = kepler(FLAT, clusterer=DBSCAN(eps=0.07, min_samples=4))
    complex_ = as_graph(made, lens=FLAT)
    assert None in complex_.ids
    assert complex_.n_components == nx.number_connected_components(kmapper.to_networkx(made)) > 1


def test_a_least_intersection_is_pointed_out():
    nerve = pytest.importorskip("kmapper").GraphNerve(min_intersection=99)
    with pytest.warns(MapperWarning, match="least intersection"):
        assert as_graph(kepler(FLAT, nerve=nerve)[0], lens=FLAT).n_components == 1


@pytest.mark.parametrize(
    ("lens", "message"),
    [
        (None, r"two or more dimensions.*a column for each dimension \(lens="),
        (FLAT[:, 0], "two or more dimensions"),
        (FLAT[::-1], "do not fit"),
        (np.tile(FLAT, 2), "4 columns, and the limit is 3"),
    ],
)
def test_kepler_says_what_to_pass(lens, message):
    with pytest.raises(InputError, match=message):
        as_graph(kepler(FLAT)[0], lens=lens)


def test_files_that_list_members(tmp_path, command):
    made, _ = kepler(FLAT)
    (graph := tmp_path / "made.json").write_text(json.dumps(made))
    np.save(lens := tmp_path / "lens.npy", FLAT)
    np.save(points := tmp_path / "points.npy", CLOUD)
    assert md.read_graph(graph, lens=lens) == as_graph(made, lens=FLAT)
    by_values = command("graph", graph, "--points", lens)
    assert "levels      0 to 5 by 0 to 5" in by_values.out
    assert command("graph", graph, "--points", points, "--lens", "x", "--lens", "y") == by_values

    bare = {"nodes": [{"id": name} for name in made["nodes"]], "links": []}
    with pytest.raises(InputError, match="lists each node's members"):
        as_graph(bare, lens=FLAT, cover=(6, 0.3))


def test_a_page_lists_members_unless_it_has_other_tooltips(tmp_path):
    made, _ = kepler(FLAT)
    draw, page = pytest.importorskip("kmapper").KeplerMapper().visualize, tmp_path / "page.html"
    draw(made, path_html=str(page))
    assert md.read_graph(page, lens=FLAT) == as_graph(made, lens=FLAT)
    with pytest.raises(InputError, match="give its values"):
        md.read_graph(page)
    for tips, message in (np.arange(len(FLAT))[::-1], "do not fit"), (0 * FLAT[:, 0], "members"):
        draw(made, path_html=str(page), custom_tooltips=tips.astype(int).astype(object))
        with pytest.raises(InputError, match=message):
            md.read_graph(page, lens=FLAT)


def test_a_lens_that_was_rounded_on_saving():
    made, _ = kepler(lens := CLOUD[:, 1:], intervals=9)
    assert as_graph(made, lens=lens.round(4)) == as_graph(made, lens=lens)


def test_kepler_by_way_of_networkx_and_igraph():
    made, _ = kepler(FLAT[:, :1])
    network = pytest.importorskip("kmapper").adapter.to_nx(made)
    found = as_graph(pytest.importorskip("igraph").Graph.from_networkx(network))
    assert found.levels.tolist() == as_graph(made).levels.tolist()


def test_gudhi_needs_no_lens():
    module = pytest.importorskip("gudhi.cover_complex")
    made = module.MapperComplex(
        resolutions=[7, 9], gains=np.array([0.3, 0.3]), clustering=WHOLE_BOXES
    )
    complex_ = as_graph(made.fit(CLOUD, filters=FLAT))
    assert complex_.scaled_to == (7, 9)
    assert complex_.levels.max(axis=0).tolist() == [6, 8]
    assert (complex_.n_components, euler(complex_)) == (1, 0)


@pytest.mark.parametrize("intervals", [(2, 6), (6, 2), (2, 2), (4, 5), (2, 3, 4)])
def test_zen_mapper(intervals):
    made = zen(lens := CLOUD[:, : len(intervals)], intervals)
    assert_in_their_boxes(as_graph(made, lens=lens), lens, intervals)
    assert as_graph(made, lens=lens, cover=(intervals, 0.3)) == as_graph(made, lens=lens)
    with pytest.raises(InputError, match="two or more dimensions"):
        as_graph(made)


def test_zen_mapper_under_one_lens_with_a_wide_overlap():
    made = zen(FLAT[:, 0], 8, 0.7)
    with pytest.warns(MapperWarning, match="non-adjacent"):
        assert as_graph(made).n_loops == 0


@pytest.mark.parametrize("cover", [None, (4, 0.3)])
def test_tda_mapper(cover):
    made = saved("tda-mapper")
    complex_ = as_graph(made["graph"], lens=made["lens"], cover=cover)
    assert_in_their_boxes(complex_, np.array(made["lens"]), 4)
    assert (complex_.n_components, euler(complex_)) == (1, 0)


@pytest.mark.filterwarnings("ignore:dropped .* of noise")
def test_giotto():
    made = saved("giotto-tda")
    graph = pytest.importorskip("igraph").Graph(**made["graph"])
    complex_ = as_graph(graph, lens=made["lens"], cover=made["cover"])
    assert_in_their_boxes(complex_, np.array(made["lens"]), 4)
    assert (complex_.n_components, euler(complex_)) == (1, 0)
    with pytest.raises(InputError, match=r"only with the cover \(cover="):
        as_graph(graph, lens=made["lens"])
