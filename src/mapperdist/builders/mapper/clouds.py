"""The graph or complex of a cloud or a distance matrix: the nerve of the clusters in each box."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from sklearn.metrics import pairwise_distances_chunked

from mapperdist.builders.cover import Cover, Intervals, Span, span_of
from mapperdist.builders.mapper import lenses
from mapperdist.builders.mapper.clusterers import Adaptive, Given, distinct_pairs
from mapperdist.builders.mapper.components import Rule, keep_components, note_dropped
from mapperdist.builders.mapper.lenses import Direction, Frame, Parsed
from mapperdist.builders.mapper.points import ends_in_labels, measured, note_doubts
from mapperdist.builders.mapper.pooled import Applier
from mapperdist.builders.mapper.presets import at_mean_heights
from mapperdist.builders.nerve import complex_of
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.shape import Shape
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

_ROUNDING = 2e-3  # of a cloud's size: what coordinates with three decimals do to a constant lens


class Cloud:
    """Points, one a row: their coordinates, or their distances if the metric is "precomputed"."""

    def __init__(
        self, data: Floats, rule: Rule, *, metric: str, clusterer: Any, intervals: int, heights: str
    ) -> None:
        self.data, self._rule, self._metric = data, rule, metric
        self._given, self._intervals, self._heights = clusterer, intervals, heights
        self.empty, self.dimension = not len(data), data.shape[1]
        self._apply = Applier(data)
        self._frames: dict[bool, Frame] = {}
        self._found: dict[tuple[int, bool], tuple[Parsed, Floats]] = {}  # by id, so each is held
        if self.empty:
            note("blank", "there are no points, so the graph is empty")
        elif metric != "precomputed":
            note_doubts(data, metric)

    def read(self, lens: Parsed) -> Parsed:
        """Plain numbers are a direction if there is one for each coordinate, and not each point."""
        if isinstance(lens, np.ndarray) and lens.shape == (self.dimension,) != (len(self.data),):
            return lenses.direction(lens)
        return lens

    @property
    def kept(self) -> Ints:
        """The points that are not noise under every lens."""
        return self._clusterer.points

    def span(self, lens: Parsed) -> Span:
        return span_of(self.values(lens)[self.kept])

    def graph(self, lens: Parsed, axis_of: Callable[[Span], Intervals]) -> MapperGraph:
        return cast(MapperGraph, self.joint([lens], [axis_of]))

    def joint(
        self, chosen: Sequence[Parsed], axes_of: Sequence[Callable[[Span], Intervals]]
    ) -> MapperGraph | MapperComplex:
        """The graph under one lens, or the complex under several at once."""
        values = np.column_stack([self.values(lens) for lens in chosen])

        def cover_of(points: Ints) -> Cover:
            return Cover(tuple(map(operator.call, axes_of, map(span_of, values[points].T))))

        cover = cover_of(self.kept)
        whole = self._nerve(values, np.sort(self.kept), cover)
        self._note_shortage(whole)
        graph = keep_components(whole, self._rule)
        if graph is not whole:
            points = _points(graph)
            # What was dropped must not set the scale of what is left.
            if len(points) and self._heights == "interval":
                closer = cover_of(points)
                if closer.units() != cover.units():
                    graph = keep_components(self._nerve(values, points, closer), self._rule)
            share = f"{len(_points(graph)):,} of {counted(len(values), 'point')}"
            note_dropped(graph.n_components, whole.n_components, share)
        if self._heights == "interval" or isinstance(graph, MapperComplex):
            return graph
        return at_mean_heights(graph, values[:, 0], self._heights)

    def values(self, lens: Parsed, *, with_noise: bool = False) -> Floats:
        """The lens at every point. Noise does not shape it, unless that is asked for."""
        if (key := (id(lens), with_noise)) not in self._found:
            self._found[key] = lens, self._values(lens, with_noise)
        return self._found[key][1]

    def _values(self, lens: Parsed, with_noise: bool) -> Floats:
        basis = slice(None) if with_noise else self.kept
        if callable(lens) or isinstance(lens, np.ndarray):
            given = self._apply(lens) if callable(lens) else lens
            return lenses.one_value_each(given, len(self.data), "points")
        if lens == "eccentricity":
            return _flat_if_rounding(values := self._eccentricity(basis), values, basis)
        if self._metric == "precomputed":
            raise InputError(
                "a distance matrix has no coordinates: its lens must be eccentricity, a value for "
                "each point (--points FILE on the command), or a function"
            )
        if with_noise not in self._frames:
            self._frames[with_noise] = Frame(self.data[basis])
        frame = self._frames[with_noise]
        if isinstance(lens, str):
            return _flat_if_rounding(values := frame.radial(self.data), values, basis)
        values = frame.linear(lens)(self.data)
        if isinstance(lens, int) and lens == -1 and ends_in_labels(self.data):
            note(
                "labels",
                f"the lens is the last column, which has only "
                f"{counted(len(np.unique(values)), 'distinct value')}; if it is padding or holds "
                "labels, leave it out (--columns on the command), or else name the lens",
            )
        if isinstance(lens, Direction) and lens.principal:
            return _flat_if_rounding(values, 2 * frame.radial(self.data), basis)
        return values

    @cached_property
    def _measured(self) -> tuple[Floats, str]:
        if getattr(self._given, "metric_params", None):
            return self.data, self._metric
        return measured(self.data, self._metric)

    @cached_property
    def _clusterer(self) -> Adaptive | Given:
        if self._given is None:
            return Adaptive(*self._measured, self._intervals)
        return Given(*self._measured, self._given)

    def _eccentricity(self, basis: Ints | slice) -> Floats:
        """The mean distance from each point to those of the basis."""
        data, metric = self._measured
        if metric == "precomputed":
            return data[:, basis].mean(axis=1)
        data = data - data[basis][0] if metric == "euclidean" else data
        blocks = pairwise_distances_chunked(data, data[basis], metric=metric, working_memory=64)
        try:
            means = np.concatenate([block.mean(axis=1) for block in blocks])
        except ValueError as error:
            raise InputError(f"cannot use the metric {metric!r}: {error}") from None
        return lenses.one_value_each(means, len(data), "points")

    def _nerve(self, values: Floats, points: Ints, cover: Cover) -> MapperGraph | MapperComplex:
        parts = list(self._clusterer.slices(cover, values, points))
        members = [some for part in parts for some in part.grouped(part.points, part.of_point)]
        levels = np.repeat(
            [part.box for part in parts], [part.n_clusters for part in parts], axis=0
        )
        if len(cover.axes) > 1:
            elements = [
                some for part in parts for some in part.grouped(part.elements, part.of_element)
            ]
            return complex_of(levels, members, elements=elements, **cover.units())
        edges, previous, first = [], 0, 0
        latest = np.full(self._clusterer.n_elements, -1)  # the last vertex with each element
        for part in parts:
            below, vertex = latest[part.elements], first + part.of_element
            edges.append(distinct_pairs(below[below >= previous], vertex[below >= previous]))
            latest[part.elements], previous, first = vertex, first, first + part.n_clusters
        graph = MapperGraph(levels[:, 0], np.concatenate(edges), members=members, **cover.units())
        return graph if self._given is not None else _trimmed(graph)

    def _note_shortage(self, graph: Shape) -> None:
        count = len(self.data)
        if (dropped := count - len(_points(graph))) == count:
            note(
                "all noise",
                f"every point of {count:,} is noise to the clusterer, so the graph is empty; "
                "try a larger eps, a smaller min_samples, fewer intervals or the default clusterer",
            )
        elif dropped:
            note("noise", f"dropped {dropped:,} of {count:,} points as noise")
        if isinstance(self._clusterer, Adaptive):
            distinct = self._clusterer.n_landmarks
            if 2 < distinct < 2 * self._intervals:
                note(
                    "few points",
                    f"{distinct:,} distinct points are too few to show a shape in "
                    f"{counted(self._intervals, 'interval')}; use more points or fewer intervals",
                )


def _points(graph: Shape) -> Ints:
    """The data points that some vertex holds."""
    return np.flatnonzero(np.bincount(np.concatenate([np.empty(0, int), *(graph.members or ())])))


def _trimmed(graph: MapperGraph) -> MapperGraph:
    """Drop each side twig that has no point of its own: an interval's end cut it off its stem."""
    members, levels = graph.members or (), graph.levels.tolist()
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]]).tolist()
    degree = Counter(end for end, _ in arcs)
    branches = Counter((stem, levels[end]) for end, stem in arcs)
    kept = np.ones(graph.n_vertices, bool)
    for twig, stem in arcs:
        is_aside = degree[twig] == 1 and branches[stem, levels[twig]] > 1
        if is_aside and np.isin(members[twig], members[stem]).all():
            kept[twig] = False
            branches[stem, levels[twig]] -= 1
    return graph if kept.all() else graph.subgraph(kept)


def _flat_if_rounding(values: Floats, sizes: Floats, basis: Ints | slice) -> Floats:
    """A cover would stretch the rounding in a constant lens into structure."""
    extent, size = np.ptp(values[basis]), sizes[basis].max()
    if extent > _ROUNDING * size:
        return values
    if extent > 1e-12 * size:
        note(
            "flat",
            f"a lens varies by only {extent / size:.1g} of the cloud's size, as rounding would "
            "make it, and is taken as constant; to use it all the same, pass its values",
        )
    return np.full_like(values, values[basis].mean())
