"""The mapper graph of a point cloud or a distance matrix: the nerve of each interval's clusters."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from sklearn.metrics import pairwise_distances_chunked

from mapperdist.cover import Axis, Cover, Span, span_of
from mapperdist.errors import InputError, counted
from mapperdist.graph import MapperGraph
from mapperdist.mapper import lenses
from mapperdist.mapper.clusterers import Adaptive, Given
from mapperdist.mapper.components import Rule, keep_components
from mapperdist.mapper.lenses import Direction, Frame, Parsed
from mapperdist.mapper.presets import at_mean_heights
from mapperdist.normalise import Floats, Ints, component_labels
from mapperdist.notes import note


class Cloud:
    """Points, one a row: their coordinates, or their distances if the metric is "precomputed"."""

    def __init__(
        self,
        data: Any,
        rule: Rule,
        *,
        metric: str,
        clusterer: Any,
        intervals: int,
        heights: str,
    ) -> None:
        self._data = _checked_distances(data) if metric == "precomputed" else _checked_points(data)
        self._rule, self._metric = rule, metric
        self._given, self._intervals, self._heights = clusterer, intervals, heights
        self.empty, self.dimension = not len(self._data), self._data.shape[1]
        if self.empty:
            note("blank", "there are no points, so the graph is empty")
        elif metric != "precomputed" and (doubt := _doubt(self._data, metric)):
            note(*doubt)

    def read(self, lens: Parsed) -> Parsed:
        """Plain numbers are a direction if there is one for each coordinate, and not each point."""
        if isinstance(lens, np.ndarray) and lens.shape == (self.dimension,) != (len(self._data),):
            return lenses.direction(lens)
        return lens

    def span(self, lens: Parsed) -> Span:
        return span_of(self.values(lens))

    def graph(self, lens: Parsed, axis_of: Callable[[Span], Axis]) -> MapperGraph:
        values = self.values(lens)
        if isinstance(lens, int) and lens == -1 and _ends_in_labels(self._data):
            note(
                "labels",
                f"the lens is the last column, which has only "
                f"{counted(len(np.unique(values)), 'distinct value')}; if it is padding or holds "
                "labels, leave it out (--columns on the command), or else name the lens",
            )
        axis = axis_of(span_of(values))
        whole = self._nerve(values, np.arange(len(values)), axis)
        self._note_noise(len(values) - len(_points(whole)))
        graph = keep_components(whole, self._rule)
        if graph is not whole:
            points = _points(graph)
            # What was dropped must not set the scale of what is left.
            if len(points) and self._heights == "interval":
                closer = axis_of(span_of(values[points]))
                if closer.units() != axis.units():
                    graph = keep_components(self._nerve(values, points, closer), self._rule)
            note(
                "components",
                f"kept {graph.n_components:,} of {counted(whole.n_components, 'component')}, "
                f"with {len(_points(graph)):,} of {counted(len(values), 'point')}; "
                'set components to "all" to keep every one',
            )
        if self._heights == "interval":
            return graph
        return at_mean_heights(graph, values, self._heights)

    @cached_property
    def _clusterer(self) -> Adaptive | Given:
        if self._given is None:
            return Adaptive(self._data, self._metric, self._intervals)
        return Given(self._data, self._metric, self._given)

    @cached_property
    def _frame(self) -> Frame:
        if self._metric == "precomputed":
            raise InputError(
                "a distance matrix has no coordinates: its lens must be eccentricity, "
                "a value for each point, or a function"
            )
        return Frame(self._data)

    def values(self, lens: Parsed) -> Floats:
        if isinstance(lens, int | Direction):
            return self._frame.linear(lens)(self._data)
        if isinstance(lens, str):
            return self._frame.radial(self._data) if lens == "radial" else self._eccentricity()
        given = lens(self._data.copy()) if callable(lens) else lens
        return lenses.one_value_each(given, len(self._data), "points")

    def _eccentricity(self) -> Floats:
        """The mean distance from each point to all the points."""
        data = self._data - self._data[0] if self._metric == "euclidean" else self._data
        blocks = pairwise_distances_chunked(data, metric=self._metric, working_memory=64)
        try:
            means = np.concatenate([block.mean(axis=1) for block in blocks])
        except ValueError as error:
            raise InputError(f"cannot use the metric {self._metric!r}: {error}") from None
        return lenses.one_value_each(means, len(data), "points")

    def _nerve(self, values: Floats, points: Ints, axis: Axis) -> MapperGraph:
        levels: list[int] = []
        members: list[Ints] = []
        edges = [np.empty((0, 2), np.int64)]
        # The lowest and the highest vertex so far that holds each point.
        lowest, highest = np.full((2, len(values)), -1)
        for [level], chosen in Cover((axis,)).split(values[points, None]):
            labels = self._clusterer.labels(points[chosen])
            inside, labels = points[chosen][labels >= 0], labels[labels >= 0]
            _, cluster, sizes = np.unique(labels, return_inverse=True, return_counts=True)
            vertex, below = len(levels) + cluster, highest[inside]
            joined = below >= np.searchsorted(levels, level - 1)
            edges.append(_distinct_pairs(below[joined], vertex[joined]))
            highest[inside] = vertex
            lowest[inside[below < 0]] = vertex[below < 0]
            grouped = inside[np.argsort(cluster, kind="stable")]
            members += [grouped[start:end] for start, end in pairwise([0, *sizes.cumsum()])]
            levels += [level] * len(sizes)
        graph = MapperGraph(levels, np.concatenate(edges), members=members, **axis.units())
        if isinstance(self._clusterer, Given):
            return graph
        one, other = self._clusterer.links.T
        apart = (highest[one] >= 0) & (highest[one] < lowest[other])
        return _trimmed(_bridged(graph, _distinct_pairs(highest[one[apart]], lowest[other[apart]])))

    def _note_noise(self, dropped: int) -> None:
        count = len(self._data)
        if dropped == count:
            note(
                "all noise",
                f"every point of {count:,} is noise to the clusterer, so the graph is empty; "
                "try a larger eps, a smaller min_samples, fewer intervals or the default clusterer",
            )
        elif dropped:
            note("noise", f"dropped {dropped:,} of {count:,} points as noise")


def _bridged(graph: MapperGraph, links: Ints) -> MapperGraph:
    """Add each link, shortest first, whose ends no path within its own levels joins yet.

    A sparse cloud may have no point in an overlap, though it has neighbours on either side.
    """
    levels, edges = graph.levels, graph.edges
    windows = levels[links]
    for low, high in sorted(set(map(tuple, windows.tolist())), key=lambda w: (w[1] - w[0], w)):
        if not np.isin(np.arange(low, high), levels).all():
            continue  # an empty interval stays a gap
        within = ((levels[edges] >= low) & (levels[edges] <= high)).all(axis=1)
        component = component_labels(len(levels), edges[within])
        for u, v in links[(windows == (low, high)).all(axis=1)]:
            if component[u] != component[v]:
                component[component == component[u]] = component[v]
                edges = np.vstack([edges, (u, v)])
    return graph.replace(edges=edges)


def _trimmed(graph: MapperGraph) -> MapperGraph:
    """Drop each side twig that has no point of its own: an interval's end cut it off its stem."""
    members = graph.members or ()
    degree = np.bincount(graph.edges.ravel(), minlength=graph.n_vertices)
    kept = np.ones(graph.n_vertices, bool)
    for twig, stem in np.concatenate([graph.edges, graph.edges[:, ::-1]]):
        if degree[twig] == 1 and degree[stem] > 2 and np.isin(members[twig], members[stem]).all():
            kept[twig] = False
    return graph.subgraph(kept)


def _distinct_pairs(first: Ints, second: Ints) -> Ints:
    base = second.max(initial=0) + 1
    return np.column_stack(np.divmod(np.unique(first * base + second), base))


def _points(graph: MapperGraph) -> Ints:
    """The data points that some vertex holds."""
    return np.flatnonzero(np.bincount(np.concatenate([np.empty(0, int), *(graph.members or ())])))


def _doubt(points: Floats, metric: str) -> tuple[str, str] | None:
    """The kind and text of a note, if the array looks like something other than points."""
    count, dimension = points.shape
    taken = f"took the array as {counted(count, 'point')} in {dimension:,} dimensions"
    if count == dimension > 3 and not points.diagonal().any() and np.allclose(points, points.T):
        return "distances", (
            "it looks like a distance matrix, but was read as points; if it is one, say so "
            '(Mapper(metric="precomputed") in Python, --metric precomputed on the command)'
        )
    if count <= 3 and dimension >= 10:
        return "transposed", f"{taken}; if each column is a point, transpose it"
    is_large = metric == "euclidean" and min(count, dimension) >= 16
    if is_large and ((points == 0) | (points == points.max())).all():
        return "image", f"{taken}; if it is an image, pass it as booleans, such as image > 0"
    return None


def _ends_in_labels(points: Floats) -> bool:
    """Whether the last column is constant, or has a few whole numbers beside real coordinates."""
    others, last = points[:, :-1], points[:, -1]
    if (last == last[0]).all():
        return bool((others != others[0]).any())
    if (last % 1).any() or not (others % 1).any():
        return False
    return len(np.unique(last)) <= min(20, len(last) // 10)


def _checked_points(data: Any) -> Floats:
    points = lenses.finite_values(data, "a point cloud")
    if points.ndim == 1:
        return points[:, None]
    if points.ndim != 2 or (len(points) and not points.size):
        raise InputError(
            f"a point cloud has one row of coordinates for each point, and this has shape "
            f"{points.shape}; an image or a voxel mask must be an array of booleans"
        )
    return points


def _checked_distances(data: Any) -> Floats:
    matrix = lenses.finite_values(data, "a distance matrix")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a distance matrix must be square; this has shape {matrix.shape}")
    slack = 1e-6 * matrix.max(initial=0)
    if (matrix < -slack).any() or (matrix.diagonal() > slack).any():
        raise InputError("a distance matrix must have zeros on its diagonal and nothing negative")
    if (uneven := np.abs(matrix - matrix.T) > slack).any():
        i, j = np.argwhere(uneven)[0]
        raise InputError(f"a distance matrix must be symmetric; [{i}, {j}] is not [{j}, {i}]")
    return np.maximum(matrix, 0)
