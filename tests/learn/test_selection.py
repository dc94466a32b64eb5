from math import inf

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, AgglomerativeClustering

from mapperdist import InputError, Mapper, MapperGraph, MapperWarning, ReebGraph
from mapperdist.learn import rank_parameters

ANGLES = np.linspace(0, 2 * np.pi, 800)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
LOOP = MapperGraph([0, 1], [(0, 1), (0, 1)], origin=-1, step=2)
LINE = MapperGraph([0, 1], [(0, 1)], origin=-1, step=2)
BY_DBSCAN = Mapper(clusterer=DBSCAN(eps=0.2, min_samples=1))


@pytest.mark.parametrize("truth", [LINE, ReebGraph([-1, 1], [(0, 1)])])
def test_distances_are_in_lens_units_whatever_the_cover(truth):
    # A line of n intervals on [-1, 1] stops 1 / n short at each end.
    line = np.linspace(-1, 1, 200)
    ranked = rank_parameters(line, {"intervals": [1, 7, 2, 20]}, mapper=BY_DBSCAN, reference=truth)
    assert [c.parameters["intervals"] for c in ranked] == [20, 7, 2, 1]
    assert [c.score for c in ranked] == pytest.approx([1 / 20, 1 / 7, 1 / 2, 1], abs=0.01)


def test_a_lost_loop_costs_a_quarter_of_its_height():
    grid = {"clusterer__eps": [5, 0.001, 0.2], "intervals": [20]}
    best, merged, dust = rank_parameters(CIRCLE, grid, mapper=BY_DBSCAN, reference=LOOP)
    assert best.graph == best.mapper.graph(CIRCLE)
    assert (best.mapper.clusterer.eps, best.graph.n_loops) == (0.2, 1)
    assert (merged.distance, dust.distance) == (pytest.approx(0.5, abs=0.01), inf)


def test_a_mask_with_a_reference():
    ring = np.ones((41, 41), bool)
    ring[2:-2, 2:-2] = False
    ranked = rank_parameters(
        ring, {"intervals": [2, 20]}, reference=LOOP.replace(origin=0, step=40)
    )
    assert [c.parameters["intervals"] for c in ranked] == [20, 2]


@pytest.mark.parametrize(
    "degenerate",
    [
        {"intervals": [1]},
        {"intervals": [10, 40], "clusterer__eps": [5]},
        {"clusterer": [AgglomerativeClustering(n_clusters=1)]},
        {"clusterer": [DBSCAN(eps=1e-9, min_samples=5)]},
        {"clusterer__eps": [1e-9]},
        {"clusterer__eps": [1e-9], "components": ["largest"]},
    ],
    ids=["one interval", "wide eps", "one cluster", "all noise", "dust", "one speck"],
)
def test_settings_that_show_nothing_do_not_win_by_being_stable(degenerate):
    grid = [degenerate, {"intervals": [10]}]
    best, second, *_ = rank_parameters(CIRCLE, grid, mapper=BY_DBSCAN, resamples=3)
    assert best.parameters == {"intervals": 10}
    assert best.graph.n_loops == 1
    assert second.score > 2 * best.score


def test_scores_scale_with_the_lens_and_follow_the_seed():
    def score(points, seed=0):
        grid = {"intervals": [3], "clusterer": [AgglomerativeClustering(n_clusters=1)]}
        return rank_parameters(points, grid, resamples=3, seed=seed)[0].score

    assert score(64 * CIRCLE) == pytest.approx(64 * score(CIRCLE))
    blob = np.random.default_rng(0).normal(size=(60, 2))
    assert score(blob) == score(blob) != score(blob, seed=1)


def test_a_distance_matrix_ranks_as_its_points_do():
    grid, by_distances = (
        {"intervals": [3, 8]},
        Mapper(lens=CIRCLE[:, 1], metric="precomputed", clusterer=BY_DBSCAN.clusterer),
    )
    ours = rank_parameters(cdist(CIRCLE, CIRCLE), grid, mapper=by_distances, resamples=2)
    theirs = rank_parameters(CIRCLE, grid, mapper=BY_DBSCAN, resamples=2)
    assert [c.score for c in ours] == pytest.approx([c.score for c in theirs], abs=0.01)


def test_warnings():
    with pytest.warns(MapperWarning, match="step and origin in the lens's units"):
        rank_parameters(CIRCLE, {"intervals": [5]}, reference=LOOP.replace(origin=0, step=10))
    with pytest.warns(MapperWarning, match="every score is infinite"):
        rank_parameters(CIRCLE, {"clusterer": [DBSCAN(eps=1e-9)]}, resamples=2)


@pytest.mark.parametrize(
    ("data", "grid", "options", "message"),
    [
        (CIRCLE, {"lens": ["x", "y"]}, {}, "give 'lens' in mapper="),
        (CIRCLE, {"intervals": 5}, {}, "list"),
        (CIRCLE, [], {}, "the grid is empty"),
        (CIRCLE, {"intervals": [0]}, {}, "intervals must be"),
        (CIRCLE, {"clusterer__eps": [1]}, {}, "needs a clusterer"),
        (CIRCLE, {"clusterer__epsilon": [1]}, {"mapper": BY_DBSCAN}, "epsilon"),
        (CIRCLE, {"intervals": [5]}, {"mapper": Mapper(lens=["x", "y"])}, "one lens"),
        (CIRCLE, {"intervals": [5]}, {"resamples": 1}, "resamples must be"),
        (np.ones((5, 5), bool), {"intervals": [2]}, {}, "cannot be resampled"),
    ],
)
def test_bad_input(data, grid, options, message):
    with pytest.raises(InputError, match=message):
        rank_parameters(data, grid, **options)


@pytest.mark.parametrize("lens", ["y", "pooled-pca"])
def test_resamples_under_any_lens(lens):
    ranked = rank_parameters(CIRCLE, {"intervals": [1, 8]}, mapper=Mapper(lens=lens), resamples=2)
    assert ranked[0].parameters == {"intervals": 8}
