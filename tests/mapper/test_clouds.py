import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, AgglomerativeClustering, KMeans
from sklearn.datasets import make_circles, make_moons

import mapperdist as md
from mapperdist import InputError, Mapper, MapperGraph, MapperWarning
from mapperdist.builders.mapper import keep_components

noise_is_expected = pytest.mark.filterwarnings("ignore:.*points as noise")
UP = np.array([0, 1])
ONE_CLUSTER = DBSCAN(eps=1e9, min_samples=1)


def circle(count=300, noise=0.03, seed=0):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (count, 2))


def topology(graph):
    return graph.n_components, graph.n_loops


def members(graph):
    return [points.tolist() for points in graph.members]


@noise_is_expected
@pytest.mark.parametrize("overlap", [0.1, 0.3, 0.5, 0.7])
@pytest.mark.parametrize(
    "clusterer",
    [
        DBSCAN(eps=0.15, min_samples=4),
        KMeans(2, n_init=1, random_state=0),
        AgglomerativeClustering(None, distance_threshold=0.3, linkage="single"),
    ],
    ids=["DBSCAN", "KMeans", "linkage"],
)
@pytest.mark.parametrize("digits", [1, 9], ids=["on a lattice", "anywhere"])
def test_equals_keplermapper_less_its_long_edges(clusterer, overlap, digits):
    kmapper = pytest.importorskip("kmapper")
    points = circle(noise=0.08).round(digits)
    cover = kmapper.Cover(n_cubes=8, perc_overlap=overlap)
    theirs = kmapper.KeplerMapper().map(points[:, 1], points, clusterer=clusterer, cover=cover)
    names = list(theirs["nodes"])
    levels = [int(name.removeprefix("cube").partition("_")[0]) for name in names]
    edges = [[names.index(u), names.index(v)] for u, ends in theirs["links"].items() for v in ends]

    ours = Mapper(lens="y", intervals=8, overlap=overlap, clusterer=clusterer).graph(points)
    assert ours.levels.tolist() == levels
    assert members(ours) == list(theirs["nodes"].values())
    assert sorted(ours.edges.tolist()) == sorted(
        [u, v] for u, v in edges if levels[v] - levels[u] == 1
    )


@noise_is_expected
@pytest.mark.parametrize("count", [100, 300, 3000, 30_000])
@pytest.mark.parametrize(("size", "place"), [(1, 0), (1e-200, 0), (1e6, 1e13)])
def test_the_default_finds_the_loops_at_any_scale_and_size(count, size, place):
    eight = np.vstack([circle(count) + UP, circle(count, seed=1) - UP])
    assert topology(Mapper().graph(circle(count) * size + place)) == (1, 1)
    assert topology(Mapper().graph(eight * size + place)) == (1, 2)


@noise_is_expected
@pytest.mark.parametrize(
    ("points", "expected"),
    [
        (make_circles(500, noise=0.04, factor=0.45, random_state=0)[0], (2, 2)),
        (make_moons(400, noise=0.05, random_state=0)[0], (2, 0)),
        (np.random.default_rng(0).normal(size=(2000, 3)), (1, 0)),
        (np.indices((30, 30)).reshape(2, -1).T, (1, 0)),
        (circle(200).repeat(40, axis=0), (1, 1)),
        (np.hstack([np.random.default_rng(0).normal(0, 0.02, (300, 40)), circle()]), (1, 1)),
        (np.vstack([circle(), [[0, 0], [5, 0.3]]]), (1, 1)),
    ],
    ids=["nested", "moons", "blob", "lattice", "repeats", "42 dimensions", "outliers"],
)
def test_the_default_on_other_clouds(points, expected):
    assert topology(Mapper().graph(points)) == expected


@noise_is_expected
@pytest.mark.parametrize(
    ("name", "expected"), [("circle", (1, 1)), ("eight", (1, 2)), ("real_two_circles", (2, 2))]
)
def test_the_default_on_the_reference_clouds(shared, name, expected):
    points = np.loadtxt(shared / "inputs" / f"{name}_points.csv", delimiter=",", skiprows=1)
    assert topology(Mapper(intervals=12).graph(points)) == expected


def test_the_default_bridges_an_overlap_that_holds_no_point():
    assert topology(Mapper(overlap=0).graph(circle())) == (1, 1)


@pytest.mark.parametrize("clusterer", [None, DBSCAN(eps=0.3)])
@pytest.mark.parametrize("metric", ["euclidean", "cityblock"])
def test_a_distance_matrix_gives_the_graph_of_its_points(metric, clusterer):
    points = circle() * (1, 1.5)
    matrix = cdist(points, points, metric)
    for lens in points[:, 1], "eccentricity":
        direct = Mapper(lens=lens, metric=metric, clusterer=clusterer).graph(points)
        graph = Mapper(lens=lens, metric="precomputed", clusterer=clusterer).graph(matrix)
        assert (members(graph), graph.edges.tolist()) == (members(direct), direct.edges.tolist())
    assert clusterer is None or vars(clusterer) == vars(DBSCAN(eps=0.3))


POINTS = np.random.default_rng(1).exponential(size=(50, 3)) * (1, 5, 2)
CENTRED = POINTS - POINTS.mean(axis=0)
WIDEST = CENTRED @ np.linalg.svd(CENTRED)[2][0]


@pytest.mark.parametrize(
    ("lens", "values"),
    [
        *((lens, POINTS[:, 0]) for lens in ("x", " X", 0, "0", "2,0,0", POINTS[:, :1])),
        *((lens, POINTS[:, 2]) for lens in (None, "height", "z", -1, list(POINTS[:, 2]))),
        *((lens, POINTS @ (0.6, -0.8, 0)) for lens in ("3,-4,0", (3, -4, 0))),
        ("radial", np.linalg.norm(CENTRED, axis=1)),
        ("eccentricity", cdist(POINTS, POINTS).mean(axis=1)),
        ("pca", WIDEST * np.sign((WIDEST**3).sum())),
        (lambda points: points.prod(axis=1), POINTS.prod(axis=1)),
    ],
)
def test_each_lens_is_covered_by_the_documented_intervals(lens, values):
    graph = Mapper(lens=lens, intervals=6, overlap=0.2, clusterer=ONE_CLUSTER).graph(POINTS)
    step = np.ptp(values) / 6
    assert (graph.step, graph.origin) == pytest.approx((step, values.min() + step / 2))
    inside = [abs(values - graph.origin - i * step) <= step / (1 - 0.2) / 2 for i in range(6)]
    assert members(graph) == [np.flatnonzero(row).tolist() for row in inside if row.any()]


def test_all_noise_gives_the_empty_graph_and_the_cure():
    with pytest.warns(MapperWarning, match="noise.*empty.*larger eps"):
        assert Mapper(clusterer=DBSCAN(eps=1e-6)).graph(circle()).n_vertices == 0


@pytest.mark.parametrize("clusterer", [KMeans(2), AgglomerativeClustering(), DBSCAN(min_samples=2)])
def test_an_interval_with_one_point_is_counted_as_noise(clusterer):
    with pytest.warns(MapperWarning, match="dropped 1 of 4 points as noise"):
        graph = Mapper(intervals=2, clusterer=clusterer).graph([0, 0.1, 0.2, 9])
    assert set(graph.levels) == {0}


def test_one_point_is_a_cluster_if_the_clusterer_asks_for_no_more():
    graph = Mapper(intervals=2, clusterer=AgglomerativeClustering(1)).graph([0, 0.1, 9])
    assert members(graph) == [[0, 1], [2]]


@pytest.mark.parametrize("overlap", [0, 0.3, 0.9])
def test_two_intervals_give_two_levels(overlap):
    graph = Mapper(intervals=2, overlap=overlap).graph(np.linspace(0, 2, 21))
    assert (graph.levels.tolist(), graph.n_edges) == ([0, 1], 1)


def test_no_point_falls_between_intervals_without_overlap():
    for intervals in range(1, 40):
        points = np.linspace(0.1, 0.8, intervals + 1)
        graph = Mapper(intervals=intervals, overlap=0, clusterer=ONE_CLUSTER).graph(points)
        assert set(np.concatenate(graph.members)) == set(range(len(points)))


def test_an_image_passed_as_numbers_is_pointed_out():
    with pytest.warns(MapperWarning, match="pass it as booleans"):
        Mapper().graph(np.tri(20, dtype=np.uint8) * 255)


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda points: np.column_stack([points, np.zeros(60)]), "only 1 distinct value;"),
        (lambda points: np.column_stack([points, np.arange(60) % 3]), "only 3 distinct values"),
        (np.transpose, "2 points in 60 dimensions; if each column is a point"),
        (lambda points: np.linalg.norm(points[:, None] - points, axis=2), "a distance matrix"),
    ],
)
def test_an_array_that_may_not_be_plain_points_is_pointed_out(change, doubt):
    angle = np.arange(60) * 2 * np.pi / 60
    points = np.column_stack([np.cos(angle), np.sin(angle)])
    with pytest.warns(MapperWarning, match=doubt):
        Mapper().graph(change(points))


def test_a_constant_lens_gives_one_level():
    angle = np.arange(100) * 2 * np.pi / 100
    perfect = np.column_stack([np.cos(angle), np.sin(angle)])
    for lens in np.full(100, 7.0), "radial":
        assert Mapper(lens=lens).graph(perfect).levels.tolist() == [0]
    for same in [[1, 2]], [[1, 2]] * 9:
        assert members(Mapper().graph(same)) == [list(range(len(same)))]


@pytest.mark.parametrize("clusterer", [None, ONE_CLUSTER])
def test_empty_intervals_leave_a_gap(clusterer):
    points = np.concatenate([np.linspace(0, 2.5, 40), np.linspace(7.5, 10, 40)])
    graph = Mapper(clusterer=clusterer).graph(points)
    assert (graph.levels.tolist(), graph.n_components) == ([0, 1, 2, 7, 8, 9], 2)


def test_a_shifted_circle_is_apart_only_under_a_shared_cover():
    pair = [circle(), circle() + 2 * UP]
    own, shared = Mapper().graphs(pair), Mapper(scale="shared").graphs(iter(pair))
    assert (md.distance(*own).value, own[0].scaled_to) == (0, 10)
    assert shared[0].scaled_to is None
    assert abs(md.distance(*shared).value - 2 / shared[0].step) < 1


def test_a_fitted_cover_goes_on_past_the_training_range():
    mapper = Mapper(scale="shared", overlap=0.1, clusterer=ONE_CLUSTER).fitted([[0, 4], [3, 10]])
    assert mapper.scale == (0, 10)
    graph = pickle.loads(pickle.dumps(mapper)).graph([-2.5, 4.5, 12.5])
    assert (graph.levels.tolist(), graph.step, graph.origin) == ([-3, 4, 12], 1, 0.5)
    with pytest.raises(InputError, match="intervals from a cover of 0 to 10"):
        mapper.graph([0, 1e12])


def test_a_dropped_component_does_not_set_the_scale():
    specked = np.vstack([circle(), circle(20) / 50 + 2 * UP])
    mapper = Mapper(clusterer=DBSCAN(eps=0.3), components="largest")
    with pytest.warns(MapperWarning, match="kept 1 of 2 components, with 300 of 320 points"):
        assert mapper.graph(specked) == mapper.graph(circle())


def test_components_are_measured_in_distinct_points_or_else_in_vertices():
    graph = MapperGraph([0, 1, 5], [(0, 1)], members=[[0, 1], [0, 1], [2, 3, 4]])
    assert keep_components(graph, "largest").levels.tolist() == [5]
    assert keep_components(graph.replace(members=None), "largest").levels.tolist() == [0, 1]
    assert [keep_components(graph, rule).n_vertices for rule in ("all", 2, "3", 4)] == [3, 3, 1, 0]
    assert keep_components(MapperGraph([]), "largest").n_vertices == 0


def test_a_collection_gets_one_note_of_each_kind_and_errors_name_the_item():
    with pytest.warns(MapperWarning) as notes:
        Mapper().graphs([circle(), [], [], []], names="abcd")
    assert [str(note.message) for note in notes] == [
        "b: there are no points, so the graph is empty (likewise for 2 other items)"
    ]
    for scale in "own", "shared":
        with pytest.raises(InputError, match=r"^b: .*nan at \[0, 1\]"):
            Mapper(scale=scale).graphs([circle(), [[0, np.nan]]], names="ab")
    for names in "a", "abc":
        with pytest.raises(InputError, match="names"):
            Mapper().graphs([circle()] * 2, names)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lens": "up"}, "unknown lens 'up'"),
        ({"lens": 1.5}, "unknown lens"),
        ({"lens": []}, "unknown lens"),
        ({"lens": "0,0"}, "not be zero"),
        ({"lens": "1,nan"}, "finite"),
        ({"intervals": 0}, "intervals"),
        ({"intervals": 10**12}, "limit"),
        ({"overlap": 30}, "fraction"),
        ({"overlap": float("nan")}, "fraction"),
        ({"clusterer": DBSCAN}, "fit_predict"),
        ({"scale": "both"}, "own, shared"),
        ({"scale": (2, 1)}, "low, high"),
        ({"components": "big"}, "largest"),
        ({"heights": "paper"}, "need a clusterer"),
        ({"combine": "mean"}, "sum, max"),
        ({"rotations": 4, "scale": "shared"}, "own"),
    ],
)
def test_bad_settings_are_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        Mapper(**options)


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({}, [[1, 2], [3]], "differ in length"),
        ({}, [["a", "b"]], "real numbers"),
        ({}, "points.csv", "call read_graph"),
        ({}, np.ones((2, 2, 2)), "booleans"),
        ({}, np.ma.masked_equal([1, 2], 2), "full array"),
        ({"lens": "1,1,1"}, circle(), "3 dimensions"),
        ({"lens": circle()}, circle(), r"shape \(300, 2\)"),
        ({"lens": lambda points: points[:, 0] * np.inf}, circle(), "finite"),
        ({"clusterer": SimpleNamespace(fit_predict=lambda _: [0])}, circle(), "for each point"),
        ({"metric": "nearness"}, circle(), "nearness"),
        ({"metric": "cosine", "clusterer": KMeans()}, circle(), "KMeans cannot use"),
        ({"clusterer": DBSCAN(eps=-1)}, circle(), "eps"),
        ({"clusterer": DBSCAN(metric="precomputed")}, 1 - np.eye(3), "give Mapper metric"),
        ({"metric": "precomputed"}, circle(), "square"),
        ({"metric": "precomputed"}, [[0, 1], [2, 0]], "symmetric"),
        ({"metric": "precomputed"}, np.eye(2), "diagonal"),
        ({"metric": "precomputed", "lens": "y"}, 1 - np.eye(2), "no coordinates"),
    ],
)
def test_bad_data_are_refused(options, data, message):
    with pytest.raises(InputError, match=message):
        Mapper(**options).graph(data)


@pytest.mark.parametrize("part", [np.triu, np.tril, lambda full: full[np.triu_indices(90, 1)]])
def test_half_of_a_distance_matrix_is_enough(part):
    angles = np.linspace(0, 6, 90)
    points = np.column_stack([2 * np.cos(angles), np.sin(angles)])
    mapper, full = Mapper(metric="precomputed"), cdist(points, points)
    assert mapper.graph(part(full)) == mapper.graph(full)
