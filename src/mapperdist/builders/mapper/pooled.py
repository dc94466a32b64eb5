"""What is fitted once to the points of all the inputs, so that it means the same in each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mapperdist.builders.mapper.lenses import Transformer, finite_values
from mapperdist.builders.mapper.points import sort_keys
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError
from mapperdist.support.pickling import picklable

_PCA = re.compile(r"pooled-pca(?::([1-9][0-9]{0,3}))?")


@picklable
@dataclass(frozen=True, eq=False)
class Output:
    """The lens that is one column of what a fitted transformer gives."""

    transformer: Any
    column: int

    def __call__(self, points: Floats) -> Floats:
        return transformed(self.transformer.transform, points)[:, self.column]


class Applier:
    """Applies lenses that are functions to one set of points. A transformer runs only once."""

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._results: dict[int, tuple[object, Floats]] = {}  # by id, so each is held too

    def __call__(self, lens: Callable[[Floats], Any]) -> Any:
        if not isinstance(lens, Output):
            return lens(self._points.copy())
        if (key := id(fitted := lens.transformer)) not in self._results:
            self._results[key] = fitted, transformed(fitted.transform, self._points)
        return self._results[key][1][:, lens.column]


@picklable
@dataclass(frozen=True, eq=False)
class _Embedding:
    """For t-SNE and its like, which cannot place new points: each takes its nearest's place."""

    nearest: Any
    places: Floats

    def transform(self, points: Floats) -> Floats:
        return self.places[self.nearest.kneighbors(points, 1, return_distance=False)[:, 0]]


def is_pooled(lens: object) -> bool:
    if isinstance(lens, str):
        return bool(_PCA.fullmatch(lens.strip().lower()))
    if isinstance(lens, type) and hasattr(lens, "fit"):
        raise InputError(f"the lens must be an object and not a class: write {lens.__name__}()")
    return hasattr(lens, "fit") and (hasattr(lens, "transform") or hasattr(lens, "fit_transform"))


def pool(clouds: Sequence[tuple[str | None, Floats]], metric: str) -> Floats:
    """All the points, in an order that owes nothing to the inputs' or to that of their rows."""
    clouds = [(name, points) for name, points in clouds if len(points)]
    if not clouds:
        raise InputError("there are no points to fit to")
    (first, points), *others = clouds
    if metric == "precomputed":
        if others:
            raise InputError("distance matrices cannot be pooled: nothing relates their points")
        return points
    for name, other in others:
        if other.shape[1] != points.shape[1]:
            raise InputError(
                f"points are pooled only if they have the same columns; {first} has "
                f"{points.shape[1]:,} and {name} has {other.shape[1]:,}"
            )
    points = np.concatenate([points for _, points in clouds])
    return points[np.argsort(sort_keys(points, metric)[0])]


def outputs(lens: str | Transformer, points: Floats) -> list[Output]:
    """Fit a copy of a transformer, and give a lens for each column of its result."""
    from sklearn.base import clone
    from sklearn.decomposition import PCA
    from sklearn.frozen import FrozenEstimator
    from sklearn.neighbors import NearestNeighbors

    if isinstance(lens, str):
        lens = PCA(int(lens.partition(":")[2] or 1), random_state=0)
    fitted = clone(lens, safe=False)

    def fit_transform(points: Floats) -> object:
        if not hasattr(fitted, "transform"):
            return fitted.fit_transform(points)
        if not isinstance(fitted, FrozenEstimator):
            fitted.fit(points)
        return fitted.transform(points)

    places = transformed(fit_transform, points)
    if not hasattr(fitted, "transform"):
        fitted = _Embedding(NearestNeighbors().fit(points), places)
    return [Output(fitted, column) for column in range(places.shape[1])]


def transformed(transform: Callable[[Floats], Any], points: Floats) -> Floats:
    """A row for each point."""
    try:
        found = transform(points.copy())
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot transform points of shape {points.shape}: {error}") from error
    rows = finite_values(found.toarray() if hasattr(found, "toarray") else found, "the lens")
    if rows.ndim not in (1, 2) or len(rows) != len(points) or not rows.size:
        raise InputError(f"a transformer gave shape {rows.shape} for {len(points):,} points")
    return rows.reshape(len(points), -1)
