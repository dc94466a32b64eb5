"""From a mapper's settings and some data sets to their graphs."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.cover import Cover, Intervals, Span
from mapperdist.builders.mapper import columns, lenses, pooled
from mapperdist.builders.mapper.arguments import named
from mapperdist.builders.mapper.lenses import Parsed
from mapperdist.builders.mapper.points import as_mask, checked
from mapperdist.builders.mapper.poses import Poses
from mapperdist.builders.mapper.recipe import Recipe
from mapperdist.builders.readings import Reading, labelled, recording, state
from mapperdist.builders.sources.named import names_of
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Item, Views
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import about, gathering, muted

if TYPE_CHECKING:
    from mapperdist.builders.mapper.clouds import Cloud
    from mapperdist.builders.mapper.masks import Pixels

AnyRecipe = TypeVar("AnyRecipe", bound=Recipe)
Named = Iterable[tuple[str | None, ArrayLike]]


class _Input(NamedTuple):
    """A data set that is checked, with what it takes from the settings or their defaults."""

    name: str | None
    data: ArrayLike
    space: Cloud | Pixels
    lenses: list[Parsed]
    intervals: int
    overlap: float
    stated: Reading


@gathering()
def built(
    recipe: Recipe, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
) -> list[Item]:
    """One data set is held at a time, unless they share something that is yet to be fitted."""
    given: Named = lined_up(recipe, datasets, names)
    if recipe._pools:
        if not (given := list(given)):
            return []
        recipe = with_pooled(recipe, given)
    inputs: Iterable[_Input] = (_opened(recipe, *one) for one in given)
    if recipe.scale == "shared":
        recipe = _with_shared_scale(recipe, waiting := deque(inputs))
        inputs = (waiting.popleft() for _ in range(len(waiting)))
    return [_item(recipe, one) for one in inputs]


@gathering()
def fitted(
    recipe: AnyRecipe, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
) -> AnyRecipe:
    given: Named = lined_up(recipe, datasets, names)
    if recipe._pools:
        recipe = with_pooled(recipe, given := list(given))
    if recipe.scale != "shared":
        return recipe
    with muted():
        return _with_shared_scale(recipe, (_opened(recipe, *one) for one in given))


def lined_up(
    recipe: Recipe, datasets: Iterable[ArrayLike], names: Iterable[str | None] | None
) -> Iterator[tuple[str | None, ArrayLike]]:
    """Each data set with its name, and with its coordinates in the order of the first table's."""
    first: tuple[str, ...] = ()
    for name, data in named(datasets, names):
        with about(name):
            data = columns.without_labels(data)
            if recipe.metric != "precomputed":
                data = columns.lined_up(data, first := first or names_of(data))
        yield name, data


def with_pooled(recipe: AnyRecipe, given: Named) -> AnyRecipe:
    """With the scaler and the transformers fitted to all the points."""
    if not recipe._pools:
        return recipe
    from sklearn.preprocessing import StandardScaler

    clouds = []
    for name, data in given:
        with about(name):
            clouds.append((name, points_of(recipe, data)))
    points, scaler = pooled.pool(clouds, recipe.metric), recipe.standardise
    if scaler is True:
        scaler = (standard := StandardScaler().fit(points))
        points = standard.transform(points)
    found = [
        one
        for lens in recipe._listed
        for one in (pooled.outputs(lens, points) if pooled.is_pooled(lens) else [lens])
    ]
    lens = found[0] if len(found) == 1 else found
    return replace(recipe, lens=None if recipe.lens is None else lens, standardise=scaler)


def points_of(recipe: Recipe, data: ArrayLike) -> Floats:
    """A cloud's rows, or a mask's pixels, through the scaler if that is fitted."""
    with muted():
        data = columns.without_labels(data)
    if (mask := as_mask(data, recipe.metric)) is not None:
        from mapperdist.builders.mapper.masks import coordinates

        return coordinates(np.argwhere(mask), mask.shape)
    points, scale = checked(data, recipe.metric), getattr(recipe.standardise, "transform", None)
    return pooled.transformed(scale, points) if scale and len(points) else points


def default_intervals(recipe: Recipe, *, is_mask: bool) -> int:
    return 21 if is_mask and recipe.clusterer is None and not recipe._is_joint else 10


def lens_values(recipe: Recipe, points: ArrayLike) -> Floats:
    """A row for each point of a cloud, with the value of each of a mapper's lenses."""
    recipe, cloud, chosen = _alone(recipe, points)
    if as_mask(points, recipe.metric) is not None or cloud.empty:
        raise InputError("lens values need a point cloud that is not empty")
    return np.column_stack([cloud.values(lens, with_noise=True) for lens in chosen])


def fixed_on(recipe: AnyRecipe, data: Floats) -> tuple[AnyRecipe, Floats, list[Floats]]:
    """For graphs of parts of a cloud: settings with the cover of the whole, its points as the
    clusterer sees them, and the values of each lens."""
    recipe, cloud, chosen = _alone(recipe, data)
    spans, values = tuple(map(cloud.span, chosen)), [*map(cloud.values, chosen)]
    scale = spans if isinstance(recipe.scale, str) else recipe.scale
    return replace(recipe, scale=scale, standardise=False), cloud.data, values


def _alone(recipe: AnyRecipe, data: ArrayLike) -> tuple[AnyRecipe, Cloud, list[Parsed]]:
    """One cloud, with all that is pooled fitted to it."""
    with muted():
        given = [*lined_up(recipe, [data], [None])]
        recipe = with_pooled(recipe, given)
        opened = _opened(recipe, *given[0])
    return recipe, cast("Cloud", opened.space), opened.lenses


def _opened(recipe: Recipe, name: str | None, data: ArrayLike) -> _Input:
    with about(name), recording() as stated:
        space, intervals, overlap = _space(recipe, data)
        chosen = [space.read(lenses.parse(columns.by_number(one, data))) for one in recipe._listed]
    return _Input(name, data, space, chosen, intervals, overlap, stated)


def _space(recipe: Recipe, data: ArrayLike) -> tuple[Cloud | Pixels, int, float]:
    """The data, checked, with the most intervals and the overlap to use on them."""
    rule, mask = recipe.components or "all", as_mask(data, recipe.metric)
    intervals = int(np.max(recipe.intervals or default_intervals(recipe, is_mask=mask is not None)))
    state(source="distance matrix" if recipe.metric == "precomputed" else "point cloud")
    if mask is not None:
        from mapperdist.builders.mapper.masks import Pixels

        state(source="mask")
        rule = recipe.components or "largest"
        if recipe.metric == "precomputed":
            raise InputError("this is an image or a mask, and not a distance matrix")
        if recipe.standardise:
            raise InputError("an image or a mask has no columns to standardise")
        if recipe.clusterer is None and not recipe._is_joint:
            return Pixels(mask, rule), intervals, float(recipe.overlap or 0)

    from mapperdist.builders.mapper.clouds import Cloud

    cloud = Cloud(
        points_of(recipe, data),
        rule,
        metric=recipe.metric,
        clusterer=recipe.clusterer,
        intervals=intervals,
        heights=recipe.heights,
    )
    return cloud, intervals, 0.3 if recipe.overlap is None else float(recipe.overlap)


def _with_shared_scale(recipe: AnyRecipe, inputs: Iterable[_Input]) -> AnyRecipe:
    spans, counts = [], []
    for one in inputs:
        if not one.space.empty:
            with about(one.name):
                spans.append([*map(one.space.span, one.lenses)])
            counts.append(one.intervals)
    if not spans:
        return replace(recipe, scale=(0.0, 0.0))
    ranges = zip(np.min(spans, axis=0)[:, 0], np.max(spans, axis=0)[:, 1], strict=True)
    return replace(recipe, scale=tuple(ranges), intervals=recipe.intervals or min(counts))


def _item(recipe: Recipe, one: _Input) -> Item:
    with about(one.name), recording(one.stated) as stated:
        counts = recipe._counts(one.intervals, len(one.lenses))
        *others, last = dict.fromkeys(map(lenses.words, recipe._listed))
        state(
            counted(counts[0], "interval")
            if len({*counts}) == 1
            else f"{' and '.join(map(str, counts))} intervals",
            "standardised" if recipe.standardise else "",
            "" if recipe.scale == "own" else "on a shared scale",
            values=f"{', '.join(others)} and {last}" if others else last,
        )
        return labelled(columns.with_row_names(_graphs(recipe, one), one.data), stated)


def _graphs(recipe: Recipe, one: _Input) -> Item:
    space, parsed = one.space, one.lenses
    if recipe._posed:
        poses = Poses(parsed, space.dimension, recipe.rotations, recipe.reflections)
        parsed = poses.lenses
    fixed = None if recipe.scale == "own" else np.broadcast_to(recipe.scale, (len(parsed), 2))
    counts = recipe._counts(one.intervals, len(parsed))

    def axis_of(view: int, own: Span | None) -> Intervals:
        shared = None if fixed is None else tuple(fixed[view].tolist())
        return Intervals.centred(own or shared or (0, 0), counts[view], one.overlap, shared)

    axes_of = [partial(axis_of, view) for view in range(len(parsed))]
    if recipe._is_joint and len(parsed) > 1:
        if space.empty:
            return MapperComplex([], **Cover(tuple(axis(None) for axis in axes_of)).units())
        return cast("Cloud", space).joint(parsed, axes_of)
    graphs = [
        MapperGraph([], **axis(None).units()) if space.empty else space.graph(lens, axis)
        for lens, axis in zip(parsed, axes_of, strict=True)
    ]
    if recipe.combine == "joint" or not (recipe._posed or len(graphs) > 1):
        return graphs[0]
    if recipe._posed:
        return poses.views(graphs, recipe.combine)
    return Views(tuple(graphs), recipe.combine)
