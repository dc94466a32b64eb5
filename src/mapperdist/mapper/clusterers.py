"""Cluster the points of one interval: with the user's clusterer, or at the cloud's own scale."""

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.base import clone
from sklearn.neighbors import NearestNeighbors

from mapperdist.errors import InputError
from mapperdist.mapper.cover import Floats
from mapperdist.normalise import Ints

NOISE = -1
_NO_LINKS = np.empty((0, 2), np.int64)


def restricted(data: Floats, metric: str, rows: Ints, columns: Ints) -> Floats:
    """Some points as scikit-learn takes them: coordinates, or distances to some others."""
    return data[np.ix_(rows, columns)] if metric == "precomputed" else data[rows]


class Given:
    """A scikit-learn clusterer, applied as KeplerMapper applies it."""

    links = _NO_LINKS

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
            return np.asarray(self._clusterer.fit_predict(data))
        except ValueError as error:
            raise InputError(f"the clusterer failed on {len(points):,} points: {error}") from error


class Adaptive:
    """Single linkage, at a radius that spans the gaps which random sampling leaves.

    A large cloud is judged by a sample of landmarks, which the other points follow. So the radius
    does not shrink to the scale of the noise, and the cost is linear in the number of points.
    """

    def __init__(self, data: Floats, metric: str, intervals: int) -> None:
        self._data, self._metric = data, metric
        if metric == "euclidean":  # distances from dot products lose their digits far from 0
            self._data = data - data[0]
        landmarks = self._distinct_sample(200 * max(intervals, 10))
        index, count = self._index(landmarks), len(landmarks)
        # The widest gap among n random points on a curve is about log n mean gaps.
        k = min(round(2 * math.log(count) + 8), max(count // 5, 1), count - 1)
        spacing = index.kneighbors(n_neighbors=k)[0][:, -1] if k else np.zeros(1)
        self._radius = float(np.quantile(spacing, 0.9, method="lower")) * (1 + 1e-6)
        near = index.radius_neighbors_graph(radius=self._radius)

        dense = near.getnnz(axis=1) >= k // 5
        component = connected_components(near[dense][:, dense], directed=False)[1]
        kept = np.flatnonzero(dense)[np.bincount(component)[component] > k // 2]
        self._landmarks, self._near = landmarks[kept], near[kept][:, kept]
        self.links = self._landmarks[np.column_stack(self._near.nonzero())]

    def labels(self, points: Ints) -> Ints:
        inside = np.isin(self._landmarks, points)
        landmarks = self._landmarks[inside]
        if not len(landmarks):
            return np.full(len(points), NOISE)
        cluster = connected_components(self._near[inside][:, inside], directed=False)[1]
        queries = restricted(self._data, self._metric, points, landmarks)
        distance, nearest = self._index(landmarks).kneighbors(queries, n_neighbors=1)
        return np.where(distance[:, 0] <= self._radius, cluster[nearest[:, 0]], NOISE)

    def _distinct_sample(self, size: int) -> Ints:
        """Copies of a point say nothing about the spacing, so they count once."""
        order = np.random.default_rng(0).permutation(len(self._data))
        seen: dict[bytes, int] = {}
        for point in order:
            seen.setdefault(self._data[point].tobytes(), point)
            if len(seen) == size:
                break
        return np.sort(list(seen.values()))

    def _index(self, points: Ints) -> NearestNeighbors:
        data = restricted(self._data, self._metric, points, points)
        try:
            return NearestNeighbors(metric=self._metric).fit(data)
        except ValueError as error:
            raise InputError(f"cannot use the metric {self._metric!r}: {error}") from None
