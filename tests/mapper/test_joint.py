"""Complexes from clouds, under two or three lenses at once."""

import numpy as np
import pytest
from sklearn.cluster import DBSCAN
from sklearn.decomposition import PCA

import mapperdist as md
from mapperdist import InputError, Mapper

XY = {"lens": ["x", "y"], "combine": "joint"}


def sphere(count, seed=0):
    points = np.random.default_rng(seed).normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def ring(count, seed=0, gap=0.0):
    angles = np.random.default_rng(seed).uniform(gap, 2 * np.pi, count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def euler(complex_):
    return sum((-1) ** k * len(complex_.faces(k)) for k in range(4))


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize(("lenses", "intervals"), [(2, [5, 7]), (3, 3)])
@pytest.mark.parametrize("overlap", [0.2, 0.45])
def test_the_clusters_are_those_of_kepler_mapper(lenses, intervals, overlap):
    kmapper, points = pytest.importorskip("kmapper"), sphere(600)
    clusterer, lens = DBSCAN(eps=0.25, min_samples=3), points[:, :lenses]
    made = kmapper.KeplerMapper().map(lens, points, clusterer, kmapper.Cover(intervals, overlap))
    settings = {"intervals": intervals, "overlap": overlap, "clusterer": clusterer}
    ours = Mapper(lens=[*"xyz"[:lenses]], combine="joint", **settings).graph(points)
    assert [m.tolist() for m in ours.members if len(m)] == list(made["nodes"].values())
    assert md.distance(ours, md.as_graph(made, lens=lens)).value == 0
    assert Mapper(lens=lens, combine="joint", **settings).graph(points) == ours


@pytest.mark.parametrize("seed", range(3))
def test_the_default_clusterer_finds_the_shape(seed):
    circle = Mapper(**XY).graph(ring(200, seed))
    assert (circle.n_components, euler(circle), circle.scaled_to) == (1, 0, (10, 10))
    ball = Mapper(**XY, intervals=8).graph(sphere(2000, seed))
    assert (ball.n_components, euler(ball)) == (1, 2)


def test_a_slanting_link_does_not_fill_the_box_that_it_spans():
    diagonal = np.linspace([0, 0], [1, 1], 40)
    line = Mapper(**XY, intervals=20).graph(diagonal)
    assert (line.n_components, euler(line)) == (1, 1)
    assert np.abs(np.diff(line.levels)).max() == 1


def test_a_cover_far_finer_than_the_points_is_refused(monkeypatch):
    monkeypatch.setattr("mapperdist.builders.mapper.clusterers._MOST_EMPTY_BOXES", 1000)
    with pytest.raises(InputError, match="too fine for these points"):
        Mapper(**XY, intervals=200).graph(ring(50))


def test_the_order_of_the_rows_changes_nothing():
    points = sphere(500)
    assert md.distance(*Mapper(**XY).graphs([points, points[::-1]])).value == 0


def test_a_transformer_gives_the_lenses():
    clouds = [sphere(400, seed) * (3, 2, 1) for seed in range(2)]
    mapper = Mapper(lens=PCA(2), combine="joint", intervals=(6, 4), scale="shared")
    a, b = mapper.graphs(clouds)
    assert (a.step, a.origin, a.scaled_to) == (b.step, b.origin, None)
    assert np.maximum(a.levels.max(axis=0), b.levels.max(axis=0)).tolist() == [5, 3]
    assert mapper.fitted(clouds).graph(clouds[1]) == b
    assert md.distance(a, b).value <= 1


def test_one_lens_no_points_and_a_mask():
    assert Mapper(combine="joint").graph(ring(200)) == Mapper().graph(ring(200))
    with pytest.warns(md.MapperWarning, match="no points"):
        assert Mapper(**XY).graph(np.empty((0, 2))).levels.shape == (0, 2)
    frame = np.pad(np.zeros((20, 20), bool), 5, constant_values=True)
    assert euler(Mapper(**XY).graph(frame)) == 0


def test_separate_lenses_take_their_own_intervals_too():
    views = Mapper(lens=["x", "y"], intervals=[4, 6]).graph(ring(200))
    assert [graph.scaled_to for graph in views.graphs] == [4, 6]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lens": ["x", "y", "radial", "pca"]}, "4 lenses, and the limit is 3"),
        ({"intervals": [3, 4, 5]}, "3 numbers for 2 lenses"),
        ({"intervals": 20_000}, "20,000 by 20,000"),
        ({"intervals": [3, 0]}, "at least 1"),
        ({"rotations": 4}, "separate lenses"),
    ],
)
def test_bad_settings_are_refused_at_once(settings, message):
    with pytest.raises(InputError, match=message):
        Mapper(**XY | settings)


def test_the_permutation_test_takes_joint_lenses():
    mapper = Mapper(**XY, intervals=8)
    found = md.learn.permutation_test(ring(200), ring(200, 1, 2), mapper=mapper, permutations=19)
    assert isinstance(found.graphs[0], md.MapperComplex)
    assert found.p_value == 0.05
    assert found.value == md.distance(*found.graphs, partial=True).value


def test_the_command(tmp_path, command):
    for name, points in ("a", ring(200)), ("b", ring(200, 1)):
        np.savetxt(tmp_path / f"{name}.csv", points, delimiter=",")
    flags = "--lens", "x", "--lens", "y", "--combine", "joint"
    out = command(
        "graph", tmp_path / "a.csv", *flags, "--intervals", "6,8", "-o", tmp_path / "a.json"
    )
    assert "own range, in 6 by 8 levels" in out.out
    _, out, err = command("distance", tmp_path / "a.json", tmp_path / "b.csv", *flags)
    assert int(out) <= 1 and "built with 6 by 8 intervals" in err


def test_plain_numbers_are_columns():
    assert Mapper(lens=[0, 1], combine="joint").graph(ring(200)) == Mapper(**XY).graph(ring(200))
