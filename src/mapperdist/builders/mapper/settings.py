"""Mapper: the settings that turn data into graphs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.cover import Cover, Intervals, Span, span_of
from mapperdist.builders.mapper import columns, lenses, pooled, presets
from mapperdist.builders.mapper.arguments import (
    check_choice,
    checked_intervals,
    checked_scale,
    several,
    with_names,
)
from mapperdist.builders.mapper.components import Rule, checked_rule
from mapperdist.builders.mapper.lenses import Lens, Parsed, Transformer
from mapperdist.builders.mapper.points import as_mask, checked
from mapperdist.builders.mapper.poses import MAX_ROTATIONS, Poses
from mapperdist.builders.sources.named import names_of
from mapperdist.graphs.cubes import MAX_LENSES, check_grid
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Item, Views
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import about, gathering, muted
from mapperdist.support.pickling import picklable

if TYPE_CHECKING:
    from mapperdist.builders.mapper.clouds import Cloud
    from mapperdist.builders.mapper.masks import Pixels

Scale = Literal["own", "shared"] | Span | tuple[Span, ...]


class Clusterer(Protocol):
    def fit_predict(self, points: Floats, /) -> ArrayLike: ...


class Settings(TypedDict, total=False):
    """The arguments of `Mapper`."""

    lens: Lens | Sequence[Lens] | None
    intervals: int | Sequence[int] | None
    overlap: float | None
    clusterer: Clusterer | None
    metric: str
    scale: Scale
    components: Rule | None
    heights: Literal["interval", "paper", "letters"]
    combine: Literal["sum", "max", "joint"]
    rotations: int
    reflections: bool
    standardise: bool | Transformer


@picklable
@dataclass(frozen=True, kw_only=True)
class Mapper:
    """How to build mapper graphs.

    A boolean array is a mask, and is cut into bands exactly. A numeric array, a data frame or a
    sparse matrix is a point cloud with a row for each point, and is clustered. None stands for
    the default that suits the data.

    Args:
        lens: "height" (the default: the last coordinate), "x", "y", "z", a column number,
            "column:NAME", "radial", "eccentricity" (the default for a distance matrix), "pca", a
            direction such as "1,1", a value for each point, or a function. "pooled-pca" or a
            scikit-learn transformer is fitted once to the points of all the inputs, and each
            column of its result is a lens. With several lenses, rotations or reflections, each
            item becomes `Views` in place of one graph.
        intervals: The number of intervals: 10 for a cloud, 21 for a mask. Or one for each lens.
        overlap: The fraction of an interval that the next shares: 0.3 for a cloud, 0 for a mask.
        clusterer: A scikit-learn clusterer. The default adapts to the cloud's scale. Given one,
            a mask is treated as the cloud of its pixels.
        metric: A metric that scikit-learn knows, or "precomputed" for a distance matrix.
        scale: What the intervals cover: each input's "own" range of the lens, the range "shared"
            by a collection, or a range (low, high).
        components: Keep "all" (the default for a cloud), the "largest" (for a mask), or those
            with at least this many points or pixels.
        heights: A vertex's level is the number of its "interval", or its mean lens value as
            rounded by the authors' scripts for the "paper" images or the "letters".
        combine: Whether the distances under several lenses give their "sum" or their "max"; or
            whether two or three lenses are "joint", and give one MapperComplex.
        rotations: Take the least distance over this many equal turns of one shape.
        reflections: Take the least distance over its mirror images too.
        standardise: Scale each column of the clouds to mean 0 and variance 1 over all the inputs,
            before the lens and the clusterer see it. A fitted scaler is used as it is.
    """

    lens: Lens | Sequence[Lens] | None = None
    intervals: int | Sequence[int] | None = None
    overlap: float | None = None
    clusterer: Clusterer | None = None
    metric: str = "euclidean"
    scale: Scale = "own"
    components: Rule | None = None
    heights: Literal["interval", "paper", "letters"] = "interval"
    combine: Literal["sum", "max", "joint"] = "sum"
    rotations: int = 1
    reflections: bool = False
    standardise: bool | Transformer = False

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        if isinstance(self.lens, list):
            settle("lens", tuple(self.lens))
        if self.intervals is not None:
            settle("intervals", checked_intervals(self.intervals))
        if self.overlap is not None and not (
            isinstance(self.overlap, Real) and 0 <= float(self.overlap) < 1
        ):
            raise InputError(f"overlap must be a fraction from 0 to below 1; got {self.overlap!r}")
        if self.clusterer is not None and (
            isinstance(self.clusterer, type) or not hasattr(self.clusterer, "fit_predict")
        ):
            raise InputError("clusterer must be an object with fit_predict, such as DBSCAN()")
        if self.components is not None:
            settle("components", checked_rule(self.components))
        plain = [
            lens if columns.is_named(lens) else lenses.parse(lens)
            for lens in self._listed
            if not pooled.is_pooled(lens)
        ]
        settle("scale", checked_scale(self.scale, None if self._pools else len(plain)))
        if isinstance(self.standardise, bool | np.bool_):
            settle("standardise", bool(self.standardise))
        elif not hasattr(self.standardise, "transform"):
            raise InputError(f"standardise must be True or False; got {self.standardise!r:.40}")
        if self.standardise and self.metric == "precomputed":
            raise InputError("a distance matrix has no columns to standardise")
        check_choice("heights", self.heights, "interval", "paper", "letters")
        if self.heights != "interval" and (self.scale != "own" or self.clusterer is None):
            raise InputError(f'the {self.heights} heights need a clusterer and the scale "own"')
        check_choice("combine", self.combine, "sum", "max", "joint")
        if self._is_joint and not self._pools:
            check_grid(self._counts(10, len(plain)))
        settle("rotations", whole_number("rotations", self.rotations, least=1))
        if self.rotations > MAX_ROTATIONS:
            raise InputError(f"rotations is {self.rotations:,}, and the limit is {MAX_ROTATIONS}")
        if not isinstance(self.reflections, bool | np.bool_):
            raise InputError(f"reflections must be True or False; got {self.reflections!r:.40}")
        if self._posed and self.scale != "own":
            raise InputError('rotations and reflections need the scale "own"')
        if self._posed and (self._is_joint or isinstance(self.intervals, tuple)):
            raise InputError("rotations and reflections need separate lenses, with equal intervals")
        if self._is_joint and self.heights != "interval":
            raise InputError(f"the {self.heights} heights need a single lens")

    @classmethod
    def preset(cls, name: str, **changes: Unpack[Settings]) -> Mapper:
        """The settings "paper", "letters" or "shapes", with any changes."""
        return cls(**{**presets.settings_of(name), **changes})

    def graph(self, data: ArrayLike) -> Item:
        """The MapperGraph of one cloud, distance matrix or mask; or its Views or MapperComplex."""
        return self._build([data], [None])[0]

    def graphs(
        self, datasets: Iterable[ArrayLike], names: Iterable[str] | None = None
    ) -> list[Item]:
        """What `graph` gives for each data set. Errors and warnings use the names."""
        return self._build(several(datasets), names)

    def fitted(self, datasets: Iterable[ArrayLike], names: Iterable[str] | None = None) -> Mapper:
        """These settings with all that the inputs share fixed on some data, for use on more: the
        standardising, a transformer that is the lens, and a "shared" scale."""
        with gathering():
            return self._fitted(several(datasets), names)

    def _fitted(self, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None) -> Mapper:
        if self._pools:
            datasets, names = list(datasets), None if names is None else list(names)
            return self._pooled(self._named(datasets, names))._fitted(datasets, names)
        if self.scale != "shared":
            return self
        spans, intervals = [], []
        for name, data in self._named(datasets, names):
            with muted(), about(name):
                space, count, _ = self._open(data)
                if not space.empty:
                    spans.append([space.span(space.read(lens)) for lens in self._lenses(data)])
                    intervals.append(count)
        if not spans:
            return replace(self, scale=(0.0, 0.0))
        ranges = zip(np.min(spans, axis=0)[:, 0], np.max(spans, axis=0)[:, 1], strict=True)
        return replace(self, scale=tuple(ranges), intervals=self.intervals or min(intervals))

    @gathering()
    def _build(
        self, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
    ) -> list[Item]:
        if self.scale == "shared" or self._pools:
            datasets, listed = list(datasets), None if names is None else list(names)
            if not datasets and not listed:
                return []
            return self._fitted(datasets, listed)._build(datasets, listed)
        built = []
        for name, data in self._named(datasets, names):
            with about(name):
                built.append(columns.with_row_names(self._item(data), data))
        return built

    def _named(
        self, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
    ) -> Iterator[tuple[str | None, ArrayLike]]:
        """Each data set with its name, and with its columns in the order of the first table's."""
        first: tuple[str, ...] = ()
        for name, data in with_names(datasets, names):
            if self.metric != "precomputed":
                with about(name):
                    data = columns.lined_up(data, first := first or names_of(data))
            yield name, data

    def _item(self, data: ArrayLike) -> Item:
        space, intervals, overlap = self._open(data)
        parsed = [space.read(lens) for lens in self._lenses(data)]
        if self._posed:
            poses = Poses(parsed, space.dimension, self.rotations, self.reflections)
            parsed = poses.lenses
        fixed = None if self.scale == "own" else np.broadcast_to(self.scale, (len(parsed), 2))

        counts = self._counts(intervals, len(parsed))

        def axis_of(view: int, own: Span | None) -> Intervals:
            shared = None if fixed is None else tuple(fixed[view].tolist())
            return Intervals.centred(own or shared or (0, 0), counts[view], overlap, shared)

        axes_of = [partial(axis_of, view) for view in range(len(parsed))]
        if self._is_joint and len(parsed) > 1:
            if space.empty:
                return MapperComplex([], **Cover(tuple(one(None) for one in axes_of)).units())
            return cast("Cloud", space).joint(parsed, axes_of)
        graphs = [
            MapperGraph([], **one(None).units()) if space.empty else space.graph(lens, one)
            for lens, one in zip(parsed, axes_of, strict=True)
        ]
        if self.combine == "joint" or not (self._posed or len(graphs) > 1):
            return graphs[0]
        if self._posed:
            return poses.views(graphs, self.combine)
        return Views(tuple(graphs), self.combine)

    def _counts(self, default: int, n_lenses: int) -> list[int]:
        """The number of intervals of each lens."""
        if not isinstance(self.intervals, Sequence):
            return [self.intervals or default] * n_lenses
        if len(self.intervals) != n_lenses:
            numbers = counted(len(self.intervals), "number")
            raise InputError(f"intervals has {numbers} for {counted(n_lenses, 'lens', 'lenses')}")
        return [*self.intervals]

    @property
    def _is_joint(self) -> bool:
        return self.combine == "joint"

    @property
    def _posed(self) -> bool:
        return self.rotations > 1 or self.reflections

    @property
    def _listed(self) -> Sequence[Any]:
        if self.lens is None:
            return ["eccentricity" if self.metric == "precomputed" else "height"]
        if self._is_joint and getattr(self.lens, "ndim", 0) == 2:
            return [*np.asarray(self.lens).T[..., None]]
        if self._is_joint and isinstance(self.lens, tuple) and len(self.lens) <= MAX_LENSES:
            return self.lens  # plain numbers too are columns: a direction would be one lens
        return cast(Sequence[Any], self.lens) if lenses.is_several(self.lens) else [self.lens]

    @property
    def _pools(self) -> bool:
        return self.standardise is True or any(map(pooled.is_pooled, self._listed))

    def _lenses(self, data: ArrayLike) -> list[Parsed]:
        return [lenses.parse(columns.numbered(lens, data)) for lens in self._listed]

    def _pooled(self, named: Iterable[tuple[str | None, ArrayLike]]) -> Mapper:
        """With the scaler and the transformers fitted to all the points."""
        if not self._pools:
            return self
        from sklearn.preprocessing import StandardScaler

        clouds = []
        for name, data in named:
            with about(name):
                clouds.append((name, self._points(data)))
        points, scaler = pooled.pool(clouds, self.metric), self.standardise
        if scaler is True:
            scaler = (fitted := StandardScaler().fit(points))
            points = fitted.transform(points)
        found = [
            one
            for lens in self._listed
            for one in (pooled.outputs(lens, points) if pooled.is_pooled(lens) else [lens])
        ]
        lens = found[0] if len(found) == 1 else found
        return replace(self, lens=None if self.lens is None else lens, standardise=scaler)

    def _points(self, data: ArrayLike) -> Floats:
        """A cloud's rows, or a mask's pixels, through the scaler if that is fitted."""
        if (mask := as_mask(data, self.metric)) is not None:
            from mapperdist.builders.mapper.masks import coordinates

            return coordinates(np.argwhere(mask), mask.shape)
        points, scale = checked(data, self.metric), getattr(self.standardise, "transform", None)
        return pooled.transformed(scale, points) if scale and len(points) else points

    def _open(self, data: Any) -> tuple[Cloud | Pixels, int, float]:
        """The data, checked, with the most intervals and the overlap to use on them."""
        rule, mask = self.components or "all", as_mask(data, self.metric)
        intervals = int(np.max(self.intervals or default_intervals(self, is_mask=mask is not None)))
        if mask is not None:
            from mapperdist.builders.mapper.masks import Pixels

            rule = self.components or "largest"
            if self.metric == "precomputed":
                raise InputError("this is an image or a mask, and not a distance matrix")
            if self.standardise:
                raise InputError("an image or a mask has no columns to standardise")
            if self.clusterer is None and not self._is_joint:
                return Pixels(mask, rule), intervals, float(self.overlap or 0)

        from mapperdist.builders.mapper.clouds import Cloud

        cloud = Cloud(
            self._points(data),
            rule,
            metric=self.metric,
            clusterer=self.clusterer,
            intervals=intervals,
            heights=self.heights,
        )
        return cloud, intervals, 0.3 if self.overlap is None else float(self.overlap)


def default_intervals(mapper: Mapper, *, is_mask: bool) -> int:
    return 21 if is_mask and mapper.clusterer is None and not mapper._is_joint else 10


def lens_values(mapper: Mapper, points: ArrayLike) -> Floats:
    """A row for each point of a cloud, with the value of each of a mapper's lenses."""
    mapper = mapper._pooled([(None, points)])
    with muted():
        cloud: Any = mapper._open(points)[0]
    if as_mask(points, mapper.metric) is not None or cloud.empty:
        raise InputError("lens values need a point cloud that is not empty")
    return np.column_stack([cloud.values(cloud.read(lens)) for lens in mapper._lenses(points)])


def fixed_on(mapper: Mapper, data: Floats) -> tuple[Mapper, Floats, list[Floats]]:
    """For graphs of parts of a cloud: settings with the cover of the whole, its points as the
    clusterer sees them, and the values of each lens."""
    mapper = mapper._pooled([(None, data)])
    with muted():
        cloud: Any = mapper._open(data)[0]
    values = [cloud.values(cloud.read(lens), cloud.kept) for lens in mapper._lenses(data)]
    spans = tuple(span_of(column[cloud.kept]) for column in values)
    scale = spans if isinstance(mapper.scale, str) else mapper.scale
    return replace(mapper, scale=scale, standardise=False), mapper._points(data), values
