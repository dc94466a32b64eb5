"""Cluster the points of one interval: with the user's clusterer, or at the cloud's own scale."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from sklearn.base import clone
from sklearn.neighbors import NearestNeighbors

from mapperdist.errors import InputError
from mapperdist.normalise import Floats, Ints

NOISE = -1


def restricted(data: Floats, metric: str, rows: Ints, columns: Ints) -> Floats:
    """Some points as scikit-learn takes them: coordinates, or distances to some others."""
    return data[np.ix_(rows, columns)] if metric == "precomputed" else data[rows]


class Given:
    """A scikit-learn clusterer, applied as KeplerMapper applies it."""

    def __init__(self, data: Floats, metric: str, clusterer: Any) -> None:
        self._data, self._metric = data, metric
        self._clusterer = clone(clusterer, safe=False)
        options = clusterer.get_params() if hasattr(clusterer, "get_params") else {}
        if metric != "euclidean":
            if "metric" not in options:
                raise InputError(f"{type(clusterer).__name__} cannot use the metric {metric!r}")
            self._clusterer.set_params(metric=metric)
        elif options.get("metric") == "precomputed":
            raise InputError('the clusterer takes distances: give Mapper metric="precomputed" too')
        needs = (options.get(name) for name in ("n_clusters", "min_cluster_size", "min_samples"))
        self._least = next((n for n in needs if n and isinstance(n, int | np.integer)), 2)

    def labels(self, points: Ints) -> Ints:
        if len(points) < self._least:
            return np.full(len(points), NOISE)
        if len(points) == 1:  # many clusterers refuse one point, even when asked for one cluster
            return np.zeros(1, np.int64)
        data = restricted(self._data, self._metric, points, points)
        try:
            labels = np.asarray(self._clusterer.fit_predict(data))
        except ValueError as error:
            raise InputError(f"the clusterer failed on {len(points):,} points: {error}") from error
        if labels.shape != points.shape or labels.dtype.kind not in "biuf":
            raise InputError("the clusterer's fit_predict must give one number for each point")
        return labels


class Adaptive:
    """Connected components of neighbours, at radii that span the gaps which sampling leaves.

    A large cloud is judged by a sample of landmarks, which the other points follow. So the radii
    do not shrink to the scale of the noise, and the cost is linear in the number of points.
    """

    def __init__(self, data: Floats, metric: str, intervals: int) -> None:
        self._data, self._metric = data, metric
        if metric == "euclidean":  # squares lose their digits far from 0, and vanish near it
            self._data = data - data[0]
            self._data /= np.abs(self._data).max() or 1
        landmarks = self._distinct_sample(200 * max(intervals, 10))
        count = len(landmarks)
        # The widest gap among n random points on a curve is about log n mean gaps.
        k = min(round(2 * math.log(count) + 8), max(count // 5, 1))
        distance, other = self._nearest(landmarks, landmarks, min(4 * k + 1, count))
        spacing = distance[:, min(k, count - 1)] * (1 + 1e-6)  # ties on a lattice fall inside
        self._widest = 1.5 * np.quantile(spacing, 0.9, method="lower")
        radius = spacing.clip(np.quantile(spacing, 0.5, method="lower"), self._widest)
        one, rank = np.nonzero(distance <= np.minimum(radius[:, None], radius[other]))
        near = csr_array((np.ones(len(one), bool), (one, other[one, rank])), shape=(count, count))

        # Noise is a landmark with few neighbours, or a group too small to measure the spacing in.
        self._few = k // 5
        dense = np.flatnonzero(near.sum(axis=1) > self._few)
        group = connected_components(near[dense][:, dense], directed=False)[1]
        kept = dense[np.bincount(group)[group] > k // 2]
        self._landmarks, self._near = landmarks[kept], near[kept][:, kept]
        self.links = self._landmarks[np.column_stack(self._near.nonzero())]

    def labels(self, points: Ints) -> Ints:
        inside = np.isin(self._landmarks, points, kind="table")
        if not inside.any():
            return np.full(len(points), NOISE)
        # A thin slice is sparser than the cloud, so a neighbour outside it may join two within.
        cluster = connected_components(self._near * inside[:, None] != 0, directed=False)[1]
        landmarks, cluster = self._landmarks[inside], cluster[inside]
        few = np.bincount(cluster)[cluster] <= self._few
        if few.any() and not few.all():  # stragglers join a real cluster, if one is in reach
            joined = self._follow(landmarks[few], landmarks[~few], cluster[~few])
            cluster[few] = np.where(joined == NOISE, cluster[few], joined)
        return self._follow(points, landmarks, cluster)

    def _follow(self, points: Ints, landmarks: Ints, cluster: Ints) -> Ints:
        distance, nearest = self._nearest(points, landmarks, 1)
        return np.where(distance[:, 0] <= self._widest, cluster[nearest[:, 0]], NOISE)

    def _distinct_sample(self, size: int) -> Ints:
        """Copies of a point say nothing about the spacing, so they count once."""
        order = np.random.default_rng(0).permutation(len(self._data))
        seen: dict[bytes, int] = {}
        for point in order:
            seen.setdefault(self._data[point].tobytes(), point)
            if len(seen) == size:
                break
        return np.sort(list(seen.values()))

    def _nearest(self, points: Ints, among: Ints, count: int) -> tuple[Floats, Ints]:
        known, asked = (restricted(self._data, self._metric, p, among) for p in (among, points))
        try:
            return NearestNeighbors(metric=self._metric).fit(known).kneighbors(asked, count)
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot use the metric {self._metric!r}: {error}") from None
