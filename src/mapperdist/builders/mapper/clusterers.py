"""Cluster the points in each box of a cover: by the user's clusterer, or at the cloud's scale."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.neighbors import NearestNeighbors

from mapperdist.builders.cover import Cover
from mapperdist.builders.mapper.points import restricted, sort_keys
from mapperdist.graphs.validation import component_labels
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

Bools = NDArray[np.bool_]

NOISE = -1
_MOST_EMPTY_BOXES = 100_000
_SIZES = ("n_clusters", "min_cluster_size", "min_samples", "n_neighbors", "n_components")


class Slice(NamedTuple):
    """The clusters in one box, numbered from 0. Each is a set of elements, which are points or
    links. Two clusters in adjacent boxes meet if they share an element."""

    box: tuple[int, ...]
    points: Ints
    of_point: Ints
    elements: Ints
    of_element: Ints

    @property
    def n_clusters(self) -> int:
        return int(self.of_element.max(initial=-1)) + 1

    def grouped(self, items: Ints, cluster: Ints) -> list[Ints]:
        """The points or the elements of each cluster."""
        ends = np.bincount(cluster, minlength=self.n_clusters).cumsum().tolist()
        ordered = items[np.argsort(cluster, kind="stable")]
        return [ordered[start:end] for start, end in pairwise([0, *ends])]


class Given:
    """A scikit-learn clusterer, applied as KeplerMapper applies it. The elements are the points."""

    def __init__(self, data: Floats, metric: str, clusterer: Any) -> None:
        self._data, self._metric = data, metric
        self.points, self.n_elements = np.arange(len(data)), len(data)
        self._clusterer = clone(clusterer, safe=False)
        options = clusterer.get_params() if hasattr(clusterer, "get_params") else {}
        if metric != "euclidean":
            if "metric" not in options:
                raise InputError(f"{type(clusterer).__name__} cannot use the metric {metric!r}")
            self._clusterer.set_params(metric=metric)
        elif options.get("metric") == "precomputed":
            raise InputError('the clusterer takes distances: give Mapper metric="precomputed" too')
        sizes = {name: int(n) for name in _SIZES if isinstance(n := options.get(name), Integral)}
        self._least = next((sizes[name] for name in _SIZES[:3] if sizes.get(name)), 2)
        self._may_need = max(sizes.values(), default=0)

    def slices(self, cover: Cover, values: Floats, points: Ints) -> Iterator[Slice]:
        for box, chosen in cover.split(values[points]):
            labels = self._labels(points[chosen])
            inside = points[chosen][labels >= 0]
            cluster = np.unique(labels[labels >= 0], return_inverse=True)[1]
            yield Slice(box, inside, cluster, inside, cluster)

    def _labels(self, points: Ints) -> Ints:
        if len(points) < self._least:
            return np.full(len(points), NOISE)
        if len(points) == 1:  # many clusterers refuse one point, even when asked for one cluster
            return np.zeros(1, np.int64)
        data = restricted(self._data, self._metric, points, points)
        try:
            labels = np.asarray(self._clusterer.fit_predict(data))
        except ValueError as error:
            if len(points) <= self._may_need:
                return np.full(len(points), NOISE)
            raise InputError(f"the clusterer failed on {len(points):,} points: {error}") from error
        if labels.shape != points.shape or labels.dtype.kind not in "biuf":
            raise InputError("the clusterer's fit_predict must give one number for each point")
        return labels


class Adaptive:
    """Links between neighbours, at each point's own scale. A cluster is a connected set of the
    links that meet a box, and the elements are the links, so an overlap need hold no point.

    A large cloud is judged by a sample of landmarks, which the other points follow. So the links
    do not shrink to the scale of the noise, and the cost is linear in the number of points.

    The links are a continuous k-nearest-neighbour graph on m landmarks, with k about 2 ln m + 8.
    A landmark's radius is the distance to its k-th nearest, and at least the median of these. Two
    are linked within the geometric mean of their radii, so a sparse part has long links. One radius
    for all, as in a cut of HDBSCAN's tree, suits no cloud with both a thin tail and a narrow gap.

    Attributes:
        points: Those that are not noise, in an order that owes nothing to that of the rows.
    """

    def __init__(self, data: Floats, metric: str, intervals: int) -> None:
        self._data, self._metric = data, metric
        if metric == "euclidean":  # squares lose their digits far from 0, and vanish near it
            self._data = data - np.median(data, axis=0)
            self._data /= np.abs(self._data).max() or 1
        keys, distinct = sort_keys(data, metric)
        order = np.argsort(keys)
        sample = np.random.default_rng(0).permutation(np.unique(keys))[: 200 * max(intervals, 10)]
        landmarks = distinct[np.isin(keys[distinct], sample)]
        self._landmarks = landmarks
        self._links, radius = self._linked(landmarks)
        self.n_elements, self.n_landmarks = len(self._links), len(landmarks)

        kept = self._links[self._links[:, 0] == self._links[:, 1], 0]
        self._landmark = np.full(len(data), NOISE)  # the one that each point follows
        self._landmark[landmarks[kept]] = kept
        if len(rest := order[self._landmark[order] == NOISE]):
            distance, nearest = (found[:, 0] for found in self._nearest(rest, landmarks[kept], 1))
            reach = np.maximum(radius, 1.5 * np.median(radius))[kept[nearest]]
            self._landmark[rest] = np.where(distance <= reach, kept[nearest], NOISE)
        self.points = order[self._landmark[order] != NOISE]

    def slices(self, cover: Cover, values: Floats, points: Ints) -> Iterator[Slice]:
        own = values[self._landmarks]
        low, high = np.full_like(own, np.inf), np.full_like(own, -np.inf)
        np.minimum.at(low, self._landmark[points], values[points])
        np.maximum.at(high, self._landmark[points], values[points])
        is_followed = np.isfinite(low[:, 0])
        ends, at_end, spans = _pieces(self._links, own, cover)
        pieces_meet, followers_meet = _Reach(cover, *spans), _Reach(cover, low, high)
        usable = is_followed[ends[0]] | is_followed[ends[1]]
        end_pieces, end_landmarks = np.nonzero(at_end)[1], ends[at_end]
        boxes = dict(cover.split(values[points]))
        if len(cover.axes) > 1:  # most boxes are empty, so one that a link crosses is no gap
            crossed = pieces_meet.boxes(usable)
            if len(crossed) > len(boxes) + _MOST_EMPTY_BOXES:
                raise InputError(
                    f"the cover is too fine for these points: their links cross {len(crossed):,} "
                    f"boxes, of which {len(boxes):,} hold a point; use fewer intervals"
                )
            boxes = dict.fromkeys(crossed, np.empty(0, np.int64)) | boxes
        for box in sorted(boxes):
            inside, elements = points[boxes[box]], pieces_meet.at(box)
            elements = elements[usable[elements]]
            # Where the lens is rough, points stray beyond all the links of their landmark.
            strayed = np.zeros(self.n_landmarks, bool)
            strayed[followers_meet.at(box)] = True
            strayed[ends[:, elements]] = False
            if strayed.any():
                elements = np.union1d(elements, end_pieces[strayed[end_landmarks]])
            component = component_labels(self.n_landmarks, ends.T[elements])
            of_point, of_element = component[self._landmark[inside]], component[ends[0, elements]]
            # Numbered by their lowest points, and so alike for a cloud and its distance matrix.
            lowest = np.full(self.n_landmarks, np.inf)
            np.minimum.at(lowest, of_point, values[inside, 0])
            found = np.unique(of_element)
            number = np.empty(self.n_landmarks, np.int64)
            number[found[np.argsort(lowest[found], kind="stable")]] = np.arange(len(found))
            yield Slice(box, inside, number[of_point], elements, number[of_element])

    def _linked(self, landmarks: Ints) -> tuple[Ints, Floats]:
        """The links, among them one from each landmark that is not noise to itself; and radii."""
        count = len(landmarks)
        # The widest gap among n random points on a curve is about log n mean gaps.
        k = min(round(2 * math.log(count) + 8), max(count // 5, 4), count - 1)
        distance, other = self._nearest(landmarks, landmarks, min(3 * k + 1, count))
        radius = distance[:, k] * (1 + 1e-6)  # ties on a lattice fall inside
        radius = np.maximum(radius, np.median(radius))

        def pairs(chosen: Bools) -> Ints:
            return np.column_stack([np.nonzero(chosen)[0], other[chosen]])

        # Continuous k-nearest neighbours. Noise has few of them, or lies in a small group.
        near = distance <= np.sqrt(radius[:, None] * radius[other])
        dense = near.sum(axis=1) > k // 5
        group = component_labels(count, pairs(near & dense[:, None] & dense[other]))
        kept = dense & (np.bincount(group)[group] > k // 2)
        if not kept.any():
            kept[:] = True
        # Next to a dense group, the radii of a sparse one shrink. Its usual radius joins the two.
        for one in np.unique(group[kept]):
            own = group == one
            near[own] |= (distance[own] <= 0.7 * np.median(radius[own])) & ~own[other[own]]
        loops = np.repeat(np.flatnonzero(kept)[:, None], 2, axis=1)
        links = np.concatenate([pairs(near & kept[:, None] & kept[other]), loops])
        return distinct_pairs(np.minimum(*links.T), np.maximum(*links.T)), radius

    def _nearest(self, points: Ints, among: Ints, count: int) -> tuple[Floats, Ints]:
        known, asked = (restricted(self._data, self._metric, p, among) for p in (among, points))
        try:
            return NearestNeighbors(metric=self._metric).fit(known).kneighbors(asked, count)
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot use the metric {self._metric!r}: {error}") from None


def _pieces(links: Ints, lens: Floats, cover: Cover) -> tuple[Ints, Bools, tuple[Floats, Floats]]:
    """For each piece of a link: the link's ends, whether it touches them, and its lens span.

    Under several lenses a link is cut into pieces of half a step, or a slanting one would fill the
    whole box that it spans.
    """
    start, stop = lens[links.T]
    counts = np.ones(len(links), np.int64)
    if len(cover.axes) > 1:
        steps = np.abs(stop - start) / [axis.step for axis in cover.axes]
        counts += (2 * np.sort(steps, axis=1)[:, -2]).astype(np.int64)
    link = np.repeat(np.arange(len(links)), counts)
    along = np.arange(len(link)) - (counts.cumsum() - counts)[link]
    shares = (np.array([along, along + 1]) / counts[link])[..., None]
    corners = (1 - shares) * start[link] + shares * stop[link]
    at_end = np.array([along == 0, along == counts[link] - 1])
    return links[link].T.copy(), at_end, (corners.min(axis=0), corners.max(axis=0))


class _Reach:
    """The boxes of a cover that each of some spans of the lenses meets."""

    def __init__(self, cover: Cover, low: Floats, high: Floats) -> None:
        self._first, self._last = (
            end.T for end in cover.holding(high, low, np.zeros(low.shape[1]))
        )
        self._slabs: dict[tuple[int, ...], Ints] = {(): np.arange(len(low))}

    def at(self, box: tuple[int, ...]) -> Ints:
        """The spans that meet a box. Boxes in order share their slabs, so the latest are kept."""
        if box not in self._slabs:
            among, axis = self.at(box[:-1]), len(box) - 1
            meet = (self._first[axis][among] <= box[-1]) & (box[-1] <= self._last[axis][among])
            self._slabs = {box[:k]: self._slabs[box[:k]] for k in range(len(box))}
            self._slabs[box] = among[meet]
        return self._slabs[box]

    def boxes(self, chosen: Bools) -> set[tuple[int, ...]]:
        firsts, stops = self._first.T[chosen].tolist(), (self._last.T[chosen] + 1).tolist()
        spans = {tuple(map(range, *ends)) for ends in zip(firsts, stops, strict=True)}
        return {box for sides in spans for box in product(*sides)}


def distinct_pairs(first: Ints, second: Ints) -> Ints:
    base = second.max(initial=0) + 1
    codes = np.sort(first * base + second)
    return np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], base))
