"""What a graph carries beside its shape: the checks, and how it follows a graph's changes."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.graphs.validation import component_labels
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError
from mapperdist.support.pickling import picklable

Ids: TypeAlias = Sequence[Hashable]
Members: TypeAlias = tuple[Ints, ...] | None


@picklable
class ArrayIds(Sequence[Any]):
    """Ids that stay in an array, since there may be millions. Each is an int or a tuple of ints."""

    def __init__(self, array: NDArray[np.integer[Any]]) -> None:
        self._array = array.copy()

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        found = self._array[index]
        if found.ndim == self._array.ndim:
            return ArrayIds(found)
        return tuple(found.tolist()) if found.ndim else int(found)

    def __iter__(self) -> Iterator[Any]:
        rows = self._array.tolist()
        yield from rows if self._array.ndim == 1 else map(tuple, rows)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._array, dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ArrayIds | tuple) and tuple(self) == tuple(other)

    def __repr__(self) -> str:
        return np.array2string(self._array, separator=", ")


def checked_ids(ids: Iterable[Hashable] | None, n_vertices: int) -> Ids:
    if ids is None:
        return range(n_vertices)
    if not np.iterable(ids):
        raise InputError("ids must be a list with one name for each vertex")
    names: Ids = ids if isinstance(ids, range | ArrayIds) else tuple(ids)
    if len(names) != n_vertices:
        raise InputError(f"there are {len(names)} ids for {n_vertices} vertices")
    return names


def checked_members(members: Iterable[ArrayLike] | None, n_vertices: int) -> Members:
    if members is None:
        return None
    message = f"members must hold a list of point numbers for each of the {n_vertices} vertices"
    try:
        arrays = [np.asarray(points) for points in members]
    except (TypeError, ValueError):
        raise InputError(message) from None
    if len(arrays) != n_vertices or any(
        array.ndim != 1 or (array.size and array.dtype.kind not in "iu") for array in arrays
    ):
        raise InputError(message)
    return tuple(array.astype(np.int64) for array in arrays)


def checked_reading(reading: object) -> str | None:
    if reading is not None and not isinstance(reading, str):
        raise InputError(f"reading must be text; got {reading!r:.40}")
    return reading


def checked_row_names(
    names: Iterable[Hashable] | None, members: Members
) -> tuple[Hashable, ...] | None:
    if names is None:
        return None
    if isinstance(names, str | dict) or not np.iterable(names):
        raise InputError("row_names must be a list with one name for each data point")
    listed, points = tuple(names), np.concatenate([np.empty(0, np.int64), *(members or ())])
    for point in points[(points < 0) | (points >= len(listed))][:1]:
        raise InputError(f"there are {len(listed):,} row_names, and a member is point {point}")
    return listed


def checked_places(places: ArrayLike | None, n_vertices: int) -> Floats | None:
    if places is None:
        return None
    rows = _coordinates(places)
    if rows is not None and rows.ndim == 1:
        rows = rows[:, None]
    if rows is None or rows.ndim != 2 or len(rows) != n_vertices or (n_vertices and not rows.size):
        raise InputError(
            f"places must hold a row of finite coordinates for each of the {n_vertices} vertices"
        )
    return rows


def checked_lengths(
    name: str, lengths: ArrayLike | None, places: Floats | None
) -> tuple[float, ...] | None:
    """A length along each axis of the places. Without places it says nothing."""
    if lengths is None or places is None:
        return None
    row = _coordinates(lengths)
    is_row = row is not None and row.ndim == 1 and (row >= 0).all()
    if row is None or not is_row or (len(places) and len(row) != places.shape[1]):
        raise InputError(f"{name} must hold a length for each of the places' axes")
    return tuple(row.tolist())


def _coordinates(given: ArrayLike) -> Floats | None:
    try:
        array = np.array(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if np.isfinite(array).all() else None


def ids_at(ids: Ids, kept: Ints) -> Ids:
    return ids[kept] if isinstance(ids, ArrayIds) else tuple(map(ids.__getitem__, kept.tolist()))


def restricted(kept: Ints, edges: Ints, ids: Ids, members: Members) -> tuple[Ints, Ids, Members]:
    """The edges among some vertices, renumbered, and the labels of those vertices."""
    number = np.full(len(ids), -1)
    number[kept] = np.arange(len(kept))
    edges = number[edges]
    ids = ids_at(ids, kept)
    return edges[(edges >= 0).all(axis=1)], ids, members and tuple(members[v] for v in kept)


def contracted(
    edges: Ints, is_level: NDArray[np.bool_], ids: Ids, members: Members
) -> tuple[Ints, Ints, Ids, Members]:
    """Contract the level edges. Return the first vertex of each group, the other edges, and the
    groups' labels: the tuple of their ids, and the union of their members."""
    merged = component_labels(len(ids), edges[is_level])
    order, sizes = np.argsort(merged, kind="stable"), np.bincount(merged)
    starts = sizes.cumsum() - sizes
    kept, old = order[starts], list(ids)
    names = [old[v] for v in kept.tolist()]
    points = [members[v] for v in kept] if members else []
    for k in np.flatnonzero(sizes > 1).tolist():
        group = order[starts[k] : starts[k] + sizes[k]].tolist()
        names[k] = tuple(old[v] for v in group)
        if members:
            points[k] = np.concatenate([members[v] for v in group])
    return kept, merged[edges[~is_level]], tuple(names), members and tuple(map(np.unique, points))
