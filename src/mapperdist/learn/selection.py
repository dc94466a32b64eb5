"""Rank mapper parameters by distances in the units of the lens."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, assert_never, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform
from sklearn import metrics
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.building import lens_values, points_of, with_pooled
from mapperdist.builders.mapper.points import as_mask, measured, restricted
from mapperdist.builders.sources import GraphLike
from mapperdist.collection.pairwise import pairwise_distances
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, blaming, whole_number
from mapperdist.support.notes import muted, note
from mapperdist.support.pickling import picklable

Grid = Mapping[str, Sequence[object]]

_SWEPT = ("intervals", "overlap", "clusterer", "components")
_FINE_LEVELS = 400
_SECONDS = 2  # for a pair: the graphs that are hard to compare come from poor settings
_RESAMPLED = 0.8  # the share of the points in a resample
_OUTLIERS = 0.05  # the share of the points that a graph may drop for free
_PROBES = 2000  # the most points on which the blur is measured


@picklable
@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One choice of mapper parameters, with its score.

    `rank_parameters` makes it. The figures are in the units of the lens, and less is better.

    Attributes
    ----------
    parameters : dict
        The values from the grid.
    mapper : Mapper
        The whole settings.
    graph : MapperGraph
        Their graph of the whole data.
    distance : float
        The distance to the reference, or else the mean distance between resamples.
    blur : float
        The size of feature that these settings cannot show; 0 if there is a reference.

    Examples
    --------
    >>> cloud = md.learn.letters()["D-2"]
    >>> [best] = md.learn.rank_parameters(cloud, {"intervals": [8]}, resamples=2)
    >>> best.parameters, best.graph.n_loops
    ({'intervals': 8}, 1)
    """

    parameters: dict[str, object]
    mapper: Mapper
    graph: MapperGraph
    distance: float
    blur: float

    @property
    def score(self) -> float:
        """The distance plus the blur."""
        return self.distance + self.blur

    def __repr__(self) -> str:
        return f"<Candidate: {self.parameters}, score {self.score:.3g}>"


def rank_parameters(
    data: ArrayLike,
    grid: Grid | Sequence[Grid],
    *,
    mapper: Mapper | None = None,
    reference: GraphLike | None = None,
    resamples: int = 8,
    seed: int = 0,
    partial: bool = False,
) -> list[Candidate]:
    """Build the graph of some data under each choice of parameters, and list the best first.

    With a reference, the score is the distance to it. Without one, it is the mean distance among
    the graphs of the data and of random subsets, plus a blur, since settings that show nothing
    are the most stable of all.

    Parameters
    ----------
    data : array_like
        A cloud or a distance matrix; with a reference, also a mask.
    grid : dict or list of dicts
        Lists of values for "intervals", "overlap", "clusterer", "components", or a parameter of the
        clusterer such as "clusterer__eps". Every combination is tried.
    mapper : Mapper, optional
        The lens, and all else that the grid leaves open.
    reference : MapperGraph or ReebGraph, optional
        The true graph, with its values, or its `step` and `origin`, in the lens's units.
    resamples : int, default 8
        The number of random subsets, each with 80% of the points.
    seed : int, default 0
        For the subsets, which are the same for each choice.
    partial : bool, default False
        Use the partial distance, so that a stray component does not score infinity.

    Returns
    -------
    list of Candidate
        One for each choice, with the least score first.

    Raises
    ------
    InputError
        If the grid varies anything else, or the mapper has several lenses.

    Notes
    -----
    Graphs of different covers are compared by their vertices' lens values, on one scale of 400
    steps. That gives their distance as Reeb graphs to within 0.5% of their range. A pair that takes
    over 2 seconds gets its upper bound, with a warning.

    The blur is a rule of thumb, measured on at most 2,000 points. It is the most that the lens
    varies within one vertex, plus the most that it varies between points as near as the widest gap
    that the graph ignores. That gap is the longest edge in the minimum spanning tree of any
    cluster, or the distance within which 95% of the points have a point that was kept.

    Examples
    --------
    >>> cloud = md.learn.letters()["B-2"]
    >>> md.learn.rank_parameters(cloud, {"intervals": [2, 10]}, resamples=2)[0].parameters
    {'intervals': 10}
    """
    mapper = Mapper() if mapper is None else mapper
    if not isinstance(mapper, Mapper):
        raise InputError(f"mapper must be a Mapper; got {mapper!r:.40}")
    points, mapper = _grid_points(grid), with_pooled(mapper, [(None, data)])
    mappers = [_with(mapper, parameters) for parameters in points]
    graphs: list[MapperGraph] = []
    for parameters, settings in zip(points, mappers, strict=True):
        with blaming(parameters), muted():
            graph = settings.graph(data)
        if not isinstance(graph, MapperGraph):
            raise InputError("parameters are ranked for one lens, without rotations or reflections")
        graphs.append(graph)

    if reference is None:
        cloud = _Resampled(data, mapper, resamples, seed)
        distances = [cloud.distance(settings, partial) for settings in mappers]
        blurs = [cloud.blur(graph) for graph in graphs]
    elif not isinstance(truth := as_graph(reference), MapperGraph | ReebGraph):
        raise InputError("the reference must be a graph of one lens")
    else:
        distances, blurs = _distances_to(truth, graphs, partial), [0.0] * len(graphs)
    candidates = [
        Candidate(parameters=p, mapper=m, graph=g, distance=d, blur=b)
        for p, m, g, d, b in zip(points, mappers, graphs, distances, blurs, strict=True)
    ]
    if all(candidate.score == math.inf for candidate in candidates):
        note(
            "infinite",
            "every score is infinite, since graphs are empty or differ in their numbers of "
            "components; try a coarser clusterer, or overlook small ones (partial=True or "
            'components="largest" in Python, --partial or --components largest on the command)',
        )
    return sorted(candidates, key=lambda candidate: candidate.score)


class _Resampled:
    """A cloud with its random subsets."""

    def __init__(self, data: ArrayLike, mapper: Mapper, count: int, seed: int) -> None:
        if as_mask(data, mapper.metric) is not None:
            raise InputError("a mask is not a sample, and cannot be resampled; give a reference")
        # Found once, since a subset has a centroid and principal axes of its own.
        self._values = lens_values(mapper, data)[:, 0]
        self._data = points_of(mapper, data)
        self._metric, size = mapper.metric, len(self._values)
        random = np.random.default_rng(whole_number("seed", seed))
        self._subsets = [
            np.sort(random.permutation(size)[: math.ceil(_RESAMPLED * size)])
            for _ in range(whole_number("resamples", count, least=2))
        ]
        self._probes = random.permutation(size)[:_PROBES]
        probed, metric = measured(self._part(self._probes), self._metric)
        self._apart = metrics.pairwise_distances(probed, metric=metric)

    def distance(self, mapper: Mapper, partial: bool) -> float:
        """The mean distance between each two resamples, of which the whole is one.

        Subsets of one size alone would agree where every point is a component of its own.
        """
        with muted():
            graphs = [
                replace(mapper, lens=self._values[subset, None], standardise=False).graph(
                    self._part(subset)
                )
                for subset in (np.arange(len(self._values)), *self._subsets)
            ]
        return _mean_distance(cast(list[MapperGraph], graphs), partial)

    def blur(self, graph: MapperGraph) -> float:
        """The most that the lens varies within a cluster, plus the most that it varies across the
        widest gap that the graph ignores: one within a cluster, or one to the points it drops."""
        clusters = [np.isin(self._probes, members) for members in graph.members or ()]
        if not np.any(clusters):
            return math.inf
        to_kept = self._apart[:, np.any(clusters, axis=0)].min(axis=1)
        gap = max(np.quantile(to_kept, 1 - _OUTLIERS), *map(self._widest_gap, clusters))
        values = self._values[self._probes]
        variation = (values[:, None] - values).max(where=self._apart <= gap, initial=0)
        tallest = max(np.ptp(values[cluster]) for cluster in clusters if cluster.any())
        return float(tallest + variation)

    def _widest_gap(self, cluster: NDArray[np.bool_]) -> float:
        if cluster.sum() < 2:
            return 0.0
        within = squareform(self._apart[np.ix_(cluster, cluster)], checks=False)
        return linkage(within, "single")[-1, 2]

    def _part(self, subset: Ints) -> Floats:
        return restricted(self._data, self._metric, subset, subset)


def _distances_to(
    reference: MapperGraph | ReebGraph, graphs: list[MapperGraph], partial: bool
) -> list[float]:
    ours, theirs = np.concatenate([_heights(graph) for graph in graphs]), _heights(reference)
    if len(ours) and len(theirs):
        offset = max(abs(ours.min() - theirs.min()), abs(ours.max() - theirs.max()))
        if offset > np.ptp(ours) / 2 + max(graph.step for graph in graphs) / 2:
            note(
                "reference range",
                f"the reference runs from {theirs.min():g} to {theirs.max():g} and the graphs from "
                f"{ours.min():g} to {ours.max():g}; are its step and origin in the lens's units?",
            )
    # One at a time, so that a score does not depend on what else is in the grid.
    return [_mean_distance([reference, graph], partial) for graph in graphs]


def _mean_distance(graphs: Sequence[MapperGraph | ReebGraph], partial: bool) -> float:
    """In lens units, over the pairs of graphs of any covers, as Reeb graphs on one fine scale.

    Rounding moves each graph by half a fine step at most, and the discrete distance is less than
    one step above the continuous one. So the error is within 0.5% of the range of the graphs.
    """
    if not partial and len({graph.n_components for graph in graphs}) > 1:
        return math.inf
    heights = [_heights(graph) for graph in graphs]
    every = np.concatenate(heights)
    low, high = (every.min(), every.max()) if len(every) else (0.0, 0.0)
    step = (high - low) / _FINE_LEVELS or 1.0
    fine = [
        MapperGraph(np.round((height - low) / step), graph.edges, merge_tree=graph.merge_tree)
        for graph, height in zip(graphs, heights, strict=True)
    ]
    with muted():
        distances = pairwise_distances(fine, time_limit=_SECONDS, partial=partial)
    if not distances.exact.all():
        note("inexact", f"a distance took over {_SECONDS} seconds, and its upper bound is used")
    return float(distances.upper[np.triu_indices(len(graphs), 1)].mean() * step)


def _heights(graph: MapperGraph | ReebGraph) -> Floats:
    match graph:
        case ReebGraph():
            return graph.values
        case MapperGraph():
            return graph.origin + graph.step * graph.levels.astype(float)
    assert_never(graph)


def _grid_points(grid: Grid | Sequence[Grid]) -> list[dict[str, Any]]:
    try:
        points = list(ParameterGrid(grid))
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None
    if not points:
        raise InputError("the grid is empty")
    for name in {name for point in points for name in point}:
        if name not in _SWEPT and not str(name).startswith("clusterer__"):
            raise InputError(
                f"the grid may vary {', '.join(_SWEPT)} and clusterer__<parameter>, which leave "
                f"the units alone; give {name!r:.40} in mapper=Mapper(...)"
            )
    return points


def _with(mapper: Mapper, parameters: dict[str, Any]) -> Mapper:
    own = {name: value for name, value in parameters.items() if name in _SWEPT}
    inner = {n.removeprefix("clusterer__"): v for n, v in parameters.items() if n not in own}
    if inner:
        clusterer = own.get("clusterer", mapper.clusterer)
        if not hasattr(clusterer, "set_params"):
            raise InputError("clusterer__<parameter> needs a clusterer, such as DBSCAN()")
        try:
            own["clusterer"] = clone(clusterer).set_params(**inner)
        except ValueError as error:
            raise InputError(str(error)) from None
    return replace(mapper, **own)
