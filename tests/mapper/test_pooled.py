"""What is fitted once for all inputs, and lens values from a file."""

import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.frozen import FrozenEstimator
from sklearn.manifold import SpectralEmbedding
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import mapperdist as md
from mapperdist import InputError, Mapper, learn

ANGLE = np.arange(80) * 2 * np.pi / 80 + 0.02
RING = np.column_stack([np.cos(ANGLE), np.sin(ANGLE)])
WIDE, TALL = RING * (3, 1), RING * (1, 1.5) + (0.4, 0.7)
BOTH = np.vstack([WIDE, TALL])


def assert_alike(graphs, expected):
    for graph, known in zip(graphs, expected, strict=True):
        assert (graph.step, graph.origin) == pytest.approx((known.step, known.origin))
        assert sorted(map(list, graph.members)) == sorted(map(list, known.members))


@pytest.mark.parametrize("scale", ["own", "shared"])
@pytest.mark.parametrize(
    ("lens", "fitted"),
    [
        ("pooled-pca", PCA(1)),
        (PCA(1), PCA(1)),
        (make_pipeline(StandardScaler(), FunctionTransformer(lambda x: x[:, 0])),) * 2,
    ],
)
def test_a_transformer_is_fitted_once_to_the_pooled_points(lens, fitted, scale):
    graphs = Mapper(lens=lens, scale=scale).graphs(iter([WIDE, TALL]))
    known = Mapper(lens=fitted.fit(BOTH).transform, scale=scale).graphs([WIDE, TALL])
    assert_alike(graphs, known)


def test_fitted_keeps_it_and_leaves_the_given_one_alone():
    mapper = Mapper(lens=(given := PCA(1)))
    kept = pickle.loads(pickle.dumps(mapper.fitted([WIDE, TALL])))
    assert kept.graph(TALL) == mapper.graphs([TALL, WIDE])[0] != mapper.graph(TALL)
    assert kept.fitted([RING]) is kept
    assert not hasattr(given, "components_")
    frozen = Mapper(lens=FrozenEstimator(PCA(1).fit(BOTH)))
    assert_alike([frozen.graph(TALL)], [kept.graph(TALL)])


def test_each_column_is_a_lens():
    mapper = Mapper(lens=[PCA(2), "radial"], scale="shared").fitted([WIDE, TALL])
    assert len(mapper.graph(RING).graphs) == len(mapper.scale) == 3
    assert len(Mapper(lens="pooled-pca:2", scale=[(-3, 3), (-2, 2)]).graph(WIDE).graphs) == 2
    assert Mapper(lens=PCA(1)).graph(np.ones((3, 30), bool)).step == pytest.approx(29 / 21)


def test_an_embedding_that_cannot_transform_is_kept_too():
    mapper = Mapper(lens=SpectralEmbedding(1, affinity="rbf", random_state=0)).fitted([WIDE, TALL])
    known = SpectralEmbedding(1, affinity="rbf", random_state=0).fit_transform(BOTH)[:, 0]
    assert abs(mapper.lens(BOTH + 1e-6)) == pytest.approx(abs(known), abs=1e-6)


def test_standardising_is_pooled_and_reaches_the_clusterer():
    pair = [WIDE * (1000, 1), TALL * (1000, 1)]
    scaled = [(cloud - BOTH.mean(axis=0)) / BOTH.std(axis=0) for cloud in (WIDE, TALL)]
    for lens in "y", "pooled-pca":
        known = Mapper(lens=lens).graphs(scaled)
        found = Mapper(lens=lens, standardise=True).graphs(pair)
        assert [g.step for g in found] == pytest.approx([g.step for g in known])
        assert [g.n_loops for g in found] == [1, 1]
    transformer = learn.MapperTransformer(lens="y", standardise=True).fit(pair)
    assert_alike(transformer.transform(pair[1:]), [Mapper(lens="y").graph(scaled[1])])


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({"lens": PCA}, [RING], r"write PCA\(\)"),
        ({"lens": PCA(5)}, [RING], "n_components"),
        ({"lens": LinearDiscriminantAnalysis()}, [RING], "cannot transform"),
        ({"lens": PCA(1)}, [RING, np.ones((9, 3))], "item 0 has 2 and item 1 has 3"),
        ({"lens": PCA(1)}, [[]], "no points"),
        ({"lens": PCA(1), "metric": "precomputed"}, [1 - np.eye(3)] * 2, "cannot be pooled"),
        ({"standardise": True, "metric": "precomputed"}, [], "no columns"),
        ({"standardise": True}, [np.eye(4, dtype=bool)], "no columns"),
        ({"standardise": "yes"}, [], "True or False"),
    ],
)
def test_what_cannot_be_pooled_is_refused(options, data, message):
    with pytest.raises(InputError, match=message):
        Mapper(**options).graphs(data)


def test_the_command_pools(command, tmp_path):
    paths = tmp_path / "a.csv", tmp_path / "b.csv"
    for path, cloud in zip(paths, [WIDE, TALL], strict=True):
        np.savetxt(path, cloud, delimiter=",")
    mapper = Mapper(lens=PCA(1), standardise=True, scale="shared", intervals=20)
    known = md.distance(*mapper.graphs([WIDE, TALL])).value
    flags = "--lens", "pooled-pca", "--standardise", "--scale", "shared", "--intervals", 20
    assert known > 0
    assert command("distance", *paths, *flags) == (0, f"{known}\n", "")


def test_a_distance_matrix_takes_its_lens_from_a_file(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "d": cdist(RING, RING),
        "y": RING[:, 1],
        "up": RING[:, 1] + 2,
        "xy": RING,
        "few": [1, 2],
    }
    for name, rows in (files | {"e": files["d"]}).items():
        np.savetxt(f"{name}.csv", rows, delimiter=",")
    matrix = "d.csv", "--metric", "precomputed", "--points"
    for lens in ["y.csv"], ["xy.csv", "--lens", "y"]:
        assert command("graph", *matrix, *lens, "-o", "g.json").status == 0
        assert_alike([md.read_graph("g.json")], [Mapper().graph(RING)])
    shifted = md.distance(*Mapper(scale="shared").graphs([RING, RING + np.array([0, 2])])).value
    both = "distance", "e.csv", *matrix, "y.csv", "--points", "up.csv"
    assert (command(*both).out, command(*both, "--scale", "shared").out) == ("0\n", f"{shifted}\n")
    assert (
        "d.csv: the lens must give one number for each" in command("graph", *matrix, "few.csv").err
    )


def test_shared_work_is_done_once():
    sizes = []

    def both_columns(points):
        sizes.append(len(points))
        return points

    Mapper(lens=FunctionTransformer(both_columns), scale="shared").graphs([WIDE, TALL[:70]])
    assert sizes == [150, 80, 70]
