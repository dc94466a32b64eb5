"""Each mapper tool's graph, from the real package or from its saved output."""

import json
import warnings
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from sklearn.cluster import DBSCAN

import mapperdist as md
from mapperdist import InputError, MapperWarning, as_graph
from mapperdist.builders.adapters import recovery
from mapperdist.builders.sources.tools import network_of

ANGLES = np.linspace(0, 2 * np.pi, 200, endpoint=False) + 0.01
RING = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
STICKS = np.column_stack([np.zeros(80), np.r_[np.linspace(0, 2, 40), np.linspace(8, 10, 40)]])
CLUSTERER = DBSCAN(eps=0.2, min_samples=3)


def shape(graph):
    return graph.n_components, graph.n_loops, sorted(set(graph.levels.tolist()))


def saved(tool, name):
    return json.loads((Path(__file__).parent / "saved" / f"{tool}.json").read_text())[name]


def kepler(points, lens, intervals=10, overlap=0.3, limits=None, **options):
    kmapper = pytest.importorskip("kmapper")
    cover = kmapper.Cover(intervals, overlap, limits)
    graph = kmapper.KeplerMapper().map(lens, points, CLUSTERER, cover, **options)
    return graph, cover


def kepler_networkx(graph):
    return pytest.importorskip("kmapper").to_networkx(graph)


def test_kepler_keeps_names_and_members():
    made, _ = kepler(RING, RING[:, 1])
    graph = as_graph(made)
    assert shape(graph) == (1, 1, list(range(10)))
    assert dict(zip(graph.ids, map(list, graph.members), strict=True)) == made["nodes"]
    assert md.distance(made, kepler_networkx(made)).value == 0


@pytest.mark.parametrize("form", [dict, kepler_networkx])
def test_kepler_edges_past_a_neighbour_are_dropped(form):
    made, _ = kepler(RING, RING[:, 1], overlap=0.7)
    with pytest.warns(MapperWarning, match="non-adjacent"):
        assert as_graph(form(made)).n_loops == 1


@pytest.mark.parametrize("form", [dict, kepler_networkx])
def test_kepler_gap_needs_the_lens(form):
    made, cover = kepler(STICKS, STICKS[:, 1])
    with pytest.warns(MapperWarning, match="without the lens"):
        assert as_graph(form(made)).levels.tolist() == [0, 1, 2, 3, 4, 5]
    for given in cover, (10, 0.3):
        graph = as_graph(form(made), lens=STICKS[:, 1], cover=given)
        assert graph.levels.tolist() == [0, 1, 2, 7, 8, 9]


def test_kepler_limits_are_known_to_its_cover_alone():
    made, cover = kepler(RING, RING[:, 1], limits=[[-5, 5]])
    assert shape(as_graph(made, lens=RING[:, 1], cover=cover))[2] == [3, 4, 5, 6]
    with pytest.raises(InputError, match="do not fit"):
        as_graph(made, lens=RING[:, 1])


@pytest.mark.parametrize(
    ("lens", "message"),
    [
        (STICKS[::-1, 1], "do not fit"),
        (STICKS[:50, 1], "only 50 values"),
        (STICKS, "2 columns"),
        (STICKS[:, 1] * np.nan, "finite"),
        ("y", "one number for each"),
    ],
)
def test_a_wrong_lens_is_refused(lens, message):
    with pytest.raises(InputError, match=message):
        as_graph(kepler(STICKS, STICKS[:, 1])[0], lens=lens)


def test_kepler_merged_duplicates_are_parted():
    island = np.column_stack([np.full(5, 9), np.linspace(-0.01, 0.01, 5)])
    points = np.vstack([RING, island])
    merged, _ = kepler(points, points[:, 1], remove_duplicate_nodes=True)
    whole, _ = kepler(points, points[:, 1])
    assert any("-" in name for name in merged["nodes"])
    assert sorted(as_graph(merged).ids) == sorted(whole["nodes"])
    assert md.distance(merged, whole).value == 0


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("form", [dict, kepler_networkx])
@pytest.mark.parametrize("intervals", [4, [4, 5]])
def test_kepler_lens_of_two_dimensions_is_refused(form, intervals):
    with pytest.raises(InputError, match="two or more dimensions"):
        as_graph(form(kepler(RING, RING, intervals)[0]))


@pytest.mark.parametrize("patches", [[(1.0,), (2.0,)], [(0,), (1,)]])
def test_gudhi_counts_in_floats_from_one_or_in_ints_from_zero(patches):
    nodes = [{"patch": patch} for patch in patches]
    assert as_graph({"nodes": nodes, "links": []}).levels.tolist() == [0, 1]


def test_gudhi():
    module = pytest.importorskip("gudhi.cover_complex")
    points = np.vstack([RING, np.tile([9, 0.1], (3, 1))])  # a node that GUDHI removes
    made = module.MapperComplex(
        resolutions=[8], gains=[0.3], clustering=CLUSTERER, min_points_per_node=4
    )
    with pytest.raises(InputError, match="fit it first"):
        as_graph(made)
    graph = as_graph(made.fit(points, filters=points[:, 1:]))
    assert shape(graph) == (1, 1, list(range(8)))
    assert graph.n_vertices < len(made.node_info_)
    with pytest.raises(InputError, match="no levels"):
        as_graph(made.get_networkx())


def test_zen_mapper_leaves_empty_intervals_empty():
    zen = pytest.importorskip("zen_mapper")
    cover, clusterer = zen.Width_Balanced_Cover(10, 0.3), zen.sk_learn(CLUSTERER)
    made = zen.mapper(STICKS, STICKS[:, 1], cover, clusterer, dim=1)
    assert shape(as_graph(made)) == (2, 0, [0, 1, 8, 9])
    made = zen.mapper(RING, RING, zen.Width_Balanced_Cover([4, 4], 0.3), clusterer, dim=1)
    with pytest.raises(InputError, match="two or more dimensions"):
        as_graph(made)


@pytest.mark.filterwarnings("ignore::UserWarning:cereeberus")
def test_cereeberus():
    cereeberus = pytest.importorskip("cereeberus")
    reeb = cereeberus.ReebGraph()
    for name, value in enumerate([0, 2, 5, 7]):
        reeb.add_node(name, value, reset_pos=False)
    for edge in (0, 1), (1, 2), (1, 2), (2, 3):
        reeb.add_edge(*edge, reset_pos=False)
    assert md.distance(reeb, md.examples.torus(3, tail=2)).value == 0
    mapper = as_graph(reeb.to_mapper(delta=0.5))
    assert (mapper.step, mapper.n_loops, mapper.n_vertices) == (0.5, 1, 10)
    assert as_graph(reeb.to_mapper(delta=0.5), step=0.25).levels.max() == 14

    tree = cereeberus.MergeTree()
    for name, value in enumerate([0.1, 0.5, 2.2]):
        tree.add_node(name, value, reset_pos=False)
    for edge in (0, 2), (1, 2), (2, "v_inf"):
        tree.add_edge(*edge, reset_pos=False)
    graph = as_graph(tree, step=0.5)
    assert (graph.merge_tree, graph.levels[:3].tolist()) == (True, [0, 1, 4])
    assert graph.rounding == pytest.approx(0.2)


def test_tda_mapper_levels_come_from_the_lens():
    case = saved("tda-mapper", "ring")
    with pytest.raises(InputError, match="give the lens values"):
        as_graph(case["graph"])
    graph = as_graph(case["graph"], lens=case["lens"])
    assert shape(graph) == (1, 1, [0, 1, 2, 3, 4])
    assert graph.levels.tolist() != sorted(graph.levels)
    assert graph == as_graph(case["graph"], lens=case["lens"], cover=case["cover"])
    with pytest.raises(InputError, match="cannot be worked out"):
        as_graph(case["graph"], lens=case["lens"][::-1])


def test_tda_mapper_estimator_brings_its_cover():
    case = saved("tda-mapper", "gap")
    estimator = SimpleNamespace(
        graph_=nx.node_link_graph(case["graph"], edges="links"),
        cover=SimpleNamespace(n_intervals=9, overlap_frac=0.3),
    )
    assert shape(as_graph(estimator, lens=case["lens"])) == (2, 1, [0, 1, 2, 3, 7, 8])


@pytest.mark.parametrize("seed", range(30))
def test_members_and_lens_give_back_the_levels_or_a_warning(seed):
    random = np.random.default_rng(seed)
    points, cover = random.uniform(0, 1.5, (150, 2)), (int(random.integers(2, 9)), 0.3)
    mapper = md.Mapper(intervals=cover[0], overlap=cover[1], clusterer=CLUSTERER)
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        truth = mapper.graph(points)
        bare = md.to_networkx(truth)
        for node in bare:
            del bare.nodes[node]["level"]
        graph = as_graph(bare, lens=points[:, 1], cover=cover)
    if not any("choice of interval" in str(note.message) for note in notes):
        assert md.distance(graph, truth).value == 0


def giotto(name):
    case = saved("giotto-tda", name)
    return pytest.importorskip("igraph").Graph(**case["graph"]), case["lens"], case["cover"]


def test_giotto():
    assert shape(as_graph(giotto("ring")[0])) == (1, 1, [0, 1, 2, 3, 4])


def test_giotto_noise_and_gap():
    made, lens, cover = giotto("gap")
    with pytest.warns(MapperWarning, match="noise"):
        with pytest.warns(MapperWarning, match="without the lens"):
            assert shape(as_graph(made))[2] == [0, 1, 2, 3, 4, 5]
        assert shape(as_graph(made, lens=lens, cover=cover)) == (2, 1, [0, 1, 2, 3, 7, 8])
    with pytest.raises(InputError, match="only with the cover"):
        as_graph(made, lens=lens)


def test_tda_mapper_skips_intervals_by_default():
    made = saved("tda-mapper", "proximity")
    with pytest.warns(MapperWarning, match=r"here [1-9] intervals? with points.*standard"):
        graph = as_graph(made["graph"], lens=made["lens"], cover=made["cover"])
    assert shape(graph)[:2] == (1, 1)


def test_tda_mapper_without_an_overlap_takes_a_third():
    made = saved("tda-mapper", "default overlap")
    cover = SimpleNamespace(n_intervals=5, overlap_frac=None, algorithm="standard")
    nodes = recovery.through_lens([np.arange(2)], np.array([[0.0], [5]]))
    [axis] = recovery.cover_of(network_of(made["graph"], cover), nodes).axes
    assert axis.ends[1] - axis.starts[1] == pytest.approx(1 / (1 - 1 / 3))
    assert shape(as_graph(made["graph"], lens=made["lens"], cover=cover)) == (1, 1, [*range(5)])


def test_giotto_contracted_nodes_are_not_two_lenses():
    graph = pytest.importorskip("igraph").Graph(**saved("giotto-tda", "contracted")["graph"])
    with pytest.warns(MapperWarning) as notes:
        assert shape(as_graph(graph))[:2] == (1, 0)
    assert any("contract_nodes" in str(note.message) for note in notes)


def test_cereeberus_saves_no_levels_in_graphml(tmp_path):
    torus = pytest.importorskip("cereeberus.data.ex_reebgraphs").torus()
    nx.write_graphml(torus, path := tmp_path / "torus.graphml")
    with pytest.raises(InputError, match=r'set_node_attributes\(graph, graph.f, "level"\)'):
        md.read_graph(path)
    nx.set_node_attributes(torus, torus.f, "level")
    nx.write_graphml(torus, path)
    assert md.distance(md.read_graph(path), torus).value == 0
