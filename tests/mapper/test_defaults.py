"""The default settings on clouds of many kinds."""

import numpy as np
import pytest
from scipy.sparse import csr_array, csr_matrix
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, OPTICS, SpectralClustering
from sklearn.datasets import load_breast_cancer, load_wine

import mapperdist as md
from mapperdist import InputError, Mapper, MapperWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*points as noise")


def ring(count=60, digits=3):
    angle = np.arange(count) * 2 * np.pi / count + 0.03
    return np.column_stack([np.cos(angle), np.sin(angle)]).round(digits)


def kite(body, tail, seed, even=False):
    rng = np.random.default_rng(seed)
    depth = np.linspace(2 / tail, 2, tail) if even else rng.uniform(0, 2, tail)
    return np.vstack(
        [rng.random((body, 2)), np.column_stack([rng.normal(0.5, 0.015, tail), -depth])]
    )


def summary(graph):
    return graph.n_components, graph.n_loops, graph.levels.min(), graph.levels.max()


def member_sets(graph, order=None):
    held = graph.members if order is None else [order[points] for points in graph.members]
    return sorted(zip(graph.levels.tolist(), map(sorted, held), strict=True))


@pytest.mark.parametrize(
    ("points", "lens"),
    [
        (kite(300, 20, 0), "y"),
        (kite(6000, 60, 1).round(2), "pca"),
        (np.random.default_rng(0).integers(0, 9, (2500, 5)), "radial"),
        (np.random.default_rng(0).normal(size=(2500, 20)), "x"),
    ],
    ids=["small", "repeats", "ties", "20 dimensions"],
)
def test_the_order_of_the_rows_does_not_matter(points, lens):
    mapper, order = Mapper(lens=lens), np.random.default_rng(1).permutation(len(points))
    graph, shuffled = mapper.graph(points), mapper.graph(points[order])
    assert graph == shuffled
    assert member_sets(graph) == member_sets(shuffled, order)


def test_nor_does_the_order_of_a_distance_matrix():
    points = kite(2200, 30, 0)
    matrix, order = cdist(points, points), np.random.default_rng(1).permutation(len(points))
    graph = Mapper(metric="precomputed").graph(matrix)
    shuffled = Mapper(metric="precomputed").graph(matrix[np.ix_(order, order)])
    assert member_sets(graph) == member_sets(shuffled, order)
    assert md.distance(graph, shuffled).value == 0


@pytest.mark.parametrize("lens", ["y", "pca", "radial", "eccentricity"])
@pytest.mark.parametrize("scale", ["own", "shared"])
def test_noise_sets_neither_the_range_nor_the_lens(lens, scale):
    shape = kite(200, 50, 0, even=True)
    mapper = Mapper(lens=lens, scale=scale)
    with pytest.warns(MapperWarning, match="dropped 3 of 253 points"):
        specked = mapper.graph(np.vstack([shape, [[0, 30], [0, 30.1], [-40, -9]]]))
    clean = mapper.graph(shape)
    assert (specked.step, specked.origin) == pytest.approx((clean.step, clean.origin))
    assert md.distance(specked.replace(step=clean.step, origin=clean.origin), clean).value == 0


@pytest.mark.parametrize(("body", "tail", "even"), [(600, 40, False), (3000, 60, True)])
def test_a_sparse_tail_stays_on_its_body(body, tail, even):
    for seed in range(8):
        graph = Mapper().graph(kite(body, tail, seed, even))
        assert summary(graph) == (1, 0, 0, 9)
        assert graph.origin < -1.5


def test_clusters_of_unlike_density_are_both_kept_and_scattered_noise_is_not():
    rng = np.random.default_rng(0)
    two = np.vstack([rng.normal(0, 0.1, (900, 2)), rng.normal(4, 0.6, (80, 2))])
    assert summary(Mapper().graph(two)) == (2, 0, 0, 9)
    dusty = np.vstack([ring(1000) + rng.normal(0, 0.03, (1000, 2)), rng.uniform(-2, 2, (40, 2))])
    assert summary(Mapper().graph(dusty)) == (1, 1, 0, 9)


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer])
def test_a_skewed_table_is_one_piece(load):
    assert summary(Mapper(lens="pca").graph(load().data)) == (1, 0, 0, 9)


@pytest.mark.parametrize("name", ["cat", "lion", "horse"])
def test_an_animal_is_one_piece(shared, name):
    points = np.loadtxt(shared / "real" / "clouds" / f"{name}.csv", delimiter=",")
    most = np.random.default_rng(0).permutation(points)[: len(points) * 4 // 5]
    for views in Mapper(lens=["x", "y", "z"]).graphs([points, most]):
        assert [graph.n_components for graph in views.graphs] == [1, 1, 1]


@pytest.mark.parametrize("overlap", [0, 0.5, 0.7, 0.8])
def test_the_end_levels_stay_at_any_overlap(overlap):
    assert summary(Mapper(overlap=overlap).graph(ring(200))) == (1, 1, 0, 9)


@pytest.mark.filterwarnings("ignore:.*taken as constant")
@pytest.mark.parametrize("digits", [3, 6])
def test_rounding_in_a_constant_lens_is_no_structure(digits):
    pair = Mapper.preset("shapes").graphs([ring(200, digits), ring(201, digits)])
    assert md.pairwise_distances(pair).upper[0, 1] <= 1
    line = np.outer(np.linspace(0, 1, 100), [0.6, 0.8]).round(digits)
    with pytest.warns(MapperWarning, match="taken as constant"):
        assert Mapper(lens="pca:0,1").graph(line).levels.tolist() == [0]
    assert Mapper(lens="eccentricity").graph(ring(200, digits)).levels.tolist() == [0]
    assert Mapper(lens="radial").graph(ring(200, digits) * (1, 1.02)).levels.max() == 9


def test_too_few_points_are_pointed_out():
    line = np.array([[0, 1, 2.2, 3.1, 4.3, 5.2, 6.6]]).T
    with pytest.warns(MapperWarning, match="7 distinct points are too few"):
        assert Mapper(metric="precomputed").graph(cdist(line, line)).n_components == 1


@pytest.mark.parametrize("clusterer", [None, DBSCAN(eps=0.5, min_samples=2)])
@pytest.mark.parametrize("metric", ["seuclidean", "mahalanobis"])
def test_a_metric_takes_its_variances_from_the_whole_cloud(metric, clusterer):
    points = ring() @ [[1000, 0], [300, 1]]
    matrix = cdist(points, points, metric, **{
        "seuclidean": {"V": points.var(axis=0, ddof=1)},
        "mahalanobis": {"VI": np.linalg.inv(np.cov(points.T))},
    }[metric])  # fmt: skip
    padded = np.column_stack([np.full(60, 0.1), points])
    graph = Mapper(metric=metric, clusterer=clusterer).graph(padded)
    known = Mapper(lens=points[:, 1], metric="precomputed", clusterer=clusterer).graph(matrix)
    assert summary(graph) == (1, 1, 0, 9)
    assert member_sets(graph) == member_sets(known)


@pytest.mark.parametrize("kind", [csr_matrix, csr_array])
def test_a_sparse_matrix_is_a_cloud(kind):
    assert Mapper().graph(kind(ring())) == Mapper().graph(ring())
    with pytest.raises(InputError, match="every distance"):
        Mapper(metric="precomputed").graph(kind((5, 5)))
    with pytest.raises(InputError, match="TruncatedSVD"):
        Mapper().graph(kind((10**5, 10**5)))


@pytest.mark.filterwarnings("error::sklearn.exceptions.DataConversionWarning")
def test_a_table_of_booleans_is_a_cloud():
    pd = pytest.importorskip("pandas")
    table = pd.get_dummies(pd.DataFrame(np.random.default_rng(0).choice(list("abc"), (200, 4))))
    by_jaccard = Mapper(metric="jaccard", lens="eccentricity")
    for graph in *by_jaccard.graphs([table, table.to_numpy()]), Mapper(lens="pca").graph(table):
        assert len(np.unique(np.concatenate(graph.members))) == 200


@pytest.mark.filterwarnings("ignore::UserWarning:sklearn", "ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "clusterer",
    [
        OPTICS(min_samples=5, min_cluster_size=2),
        SpectralClustering(1, affinity="nearest_neighbors", n_neighbors=4),
    ],
)
def test_an_interval_too_small_for_the_clusterer_is_noise(clusterer):
    graph = Mapper(clusterer=clusterer).graph(np.vstack([ring(), [[0, 1.6], [0, 1.61]]]))
    assert 0 < np.concatenate(graph.members).max() < 60
