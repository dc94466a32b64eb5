"""Carry numbers from a graph's data points to its vertices, and back."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError


def memberships(graph: AnyGraph) -> tuple[Ints, Ints]:
    """The pairs (vertex, point), as two arrays."""
    members = graph.members or ()
    vertices = np.repeat(np.arange(len(members)), [len(points) for points in members])
    return vertices, np.concatenate([np.empty(0, np.int64), *members])


def at_vertices(graph: AnyGraph, values: Floats) -> Floats:
    """The mean over each vertex's members."""
    vertices, points = memberships(graph)
    return _means(vertices, values[points], graph.n_vertices)


def at_points(graph: AnyGraph, values: NDArray[Any], count: int) -> Floats:
    """The mean over the vertices that hold each point."""
    if values.ndim > 1:
        return np.column_stack([at_points(graph, column, count) for column in values.T])
    vertices, points = memberships(graph)
    return _means(points, values[vertices].astype(float), count)


def like(graph: AnyGraph, values: Floats) -> Floats | None:
    """An order for the layout to start from, with lower values on the left."""
    return np.nan_to_num(filled(graph, at_vertices(graph, values))) if graph.members else None


def filled(graph: AnyGraph, values: Floats) -> Floats:
    """Give a vertex with no value, such as one made by subdivision, its neighbours' mean."""
    here, there = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    for _ in range(50):
        if np.isfinite(values).all():
            break
        values = np.where(np.isnan(values), _means(here, values[there], len(values)), values)
    return values


def checked_values(graph: AnyGraph, values: ArrayLike) -> Floats:
    if graph.members is None:
        raise InputError("the graph does not record its members, so values cannot colour it")
    numbers = np.asarray(values)
    if numbers.dtype.kind not in "biuf" or numbers.shape[1:] not in ((), (1,)) or not numbers.ndim:
        raise InputError("values must be one number for each data point")
    check_members(graph, len(numbers), "values")
    return numbers.astype(float).ravel()


def check_members(graph: AnyGraph, count: int, what: str) -> None:
    points = memberships(graph)[1]
    if len(outside := points[(points < 0) | (points >= count)]):
        raise InputError(f"the graph holds point {outside.max()}, but there are {count:,} {what}")


def _means(groups: Ints, values: Floats, count: int) -> Floats:
    """The mean of each group's finite values; NaN if it has none."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(groups[known], values[known], count) / np.bincount(
            groups[known], minlength=count
        )
