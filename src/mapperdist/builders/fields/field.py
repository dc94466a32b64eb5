"""A scalar field as the kernels take it, and the checks that bring raw arrays to that form."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.fields.adjacency import Adjacency
from mapperdist.builders.fields.skeleton import Values
from mapperdist.builders.sources.domains import (
    Domain,
    Grid,
    Indices,
    Mesh,
    check_size,
    check_vertices,
)
from mapperdist.graphs.labels import ids_at
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import MAX_VALUE
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

MAX_DIMENSION = 4


class Field(NamedTuple):
    """An array on its own grid, or a value for each vertex of some simplices.

    Attributes:
        numbers: What the source calls each vertex, if not its place in `values`.
        domain: The grid, mesh or neuron that it is on, if that is known.
        adjacency: Which points are neighbours, if it is on a grid.
        graph: The graph whose values and edges these are, if it is one.
    """

    values: Values
    simplices: Indices | None = None
    numbers: Ints | None = None
    domain: Domain | None = None
    adjacency: Adjacency = Adjacency()
    graph: ReebGraph | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the array as it was given. On a grid with hidden cells, `values` are flat."""
        if self.numbers is not None and self.numbers.ndim > 1:
            return tuple((self.numbers[-1] + 1).tolist())
        return self.values.shape

    def ids(self, points: Indices) -> NDArray[np.integer[Any]]:
        """The grid index or the vertex number for each of some flat indices."""
        if self.values.ndim > 1:
            return np.column_stack(np.unravel_index(points, self.values.shape))
        return points if self.numbers is None else self.numbers[points]

    def inside(self) -> NDArray[np.bool_]:
        """Which points are in the domain, by flat index."""
        is_known = ~np.isnan(self.values.ravel())
        if self.simplices is None:
            return is_known
        return is_known & (np.bincount(self.simplices.ravel(), minlength=len(is_known)) > 0)

    def labels(self, points: Indices) -> dict[str, Any]:
        """The ids and places of a graph on some points, and what it keeps of the domain."""
        if (graph := self.graph) is not None:
            return {
                "ids": ids_at(graph.ids, points.astype(np.int64)),
                "places": None if graph.places is None else graph.places[points],
                **{name: getattr(graph, name) for name in ("reading", "extent", "periods")},
            }
        ids = self.ids(points)
        if isinstance(self.domain, Mesh):
            return {"ids": ids, "places": self.domain.points[points], "extent": self.domain.extent}
        placed = self._placed_grid()
        if self.simplices is not None and not placed:
            return {"ids": ids}
        periods = [*map(self._period, self.adjacency.periodic)]
        return {
            "ids": ids,
            "places": placed.places(ids) if placed else ids,
            "extent": placed.extent if placed else np.subtract(self.values.shape, 1),
            "periods": np.sum(periods, axis=0) if periods else None,
        }

    def with_periods(self, periods: Sequence[float]) -> "Field":
        """With the periodic axes that a graph's `periods` stand for."""
        shape = self.values.shape if self.simplices is None else ()
        spans = {axis: self._period(axis) for axis, size in enumerate(shape) if size > 2}
        axes = [a for a, span in spans.items() if len(span) == len(periods) and span @ periods]
        return self._replace(adjacency=self.adjacency._replace(periodic=tuple(axes)))

    def _period(self, axis: int) -> Floats:
        """How far once round an axis goes, in the coordinates of the places."""
        unit, size = np.eye(self.values.ndim)[axis], self.values.shape[axis]
        if not (placed := self._placed_grid()):
            return unit * size
        first, last = placed.places(np.outer([0, size - 1], unit))
        return np.abs(last - first) * size / max(size - 1, 1)

    def _placed_grid(self) -> Grid | None:
        """The domain, if it is a grid with coordinates of its own."""
        return self.domain if isinstance(self.domain, Grid) and self.domain.terms else None

    def points_of(self, graph: ReebGraph) -> Indices:
        """The flat index of each vertex of a graph that was built from this field."""
        try:
            points = self._flat_indices(graph)
            found = _shares(self.values.ravel()[points])
            fits = self.inside()[points].all() and np.allclose(found, _shares(graph.values))
        except (TypeError, ValueError, KeyError, IndexError):
            fits = False
        if not fits:
            raise InputError(
                "the graph was not built from these values: its ids do not lead to its own; "
                "give the data, and the field or lens, that it was built with"
            )
        return points

    def _flat_indices(self, graph: ReebGraph) -> Indices:
        names = self.graph.ids if self.graph is not None else self.numbers
        if self.numbers is not None and self.numbers.ndim > 1:
            names = [*map(tuple, self.numbers.tolist())]
        if names is not None:
            place = {name: point for point, name in enumerate(names)}
            return np.array([place[name] for name in graph.ids], np.int32)
        rows = np.array(graph.ids, np.int64).reshape(graph.n_vertices, self.values.ndim)
        return np.asarray(np.ravel_multi_index(tuple(rows.T), self.values.shape), np.int32)


def _shares(values: Values) -> Floats:
    """Of their own range, to which a graph may have been scaled."""
    raised = values.astype(float) - values.min(initial=np.inf)
    return raised / (raised.max(initial=0) or 1)


def checked_field(values: object, simplices: object = None) -> Field:
    array = checked_values(values)
    if simplices is None:
        if sum(size > 1 for size in array.shape) > MAX_DIMENSION:
            raise InputError(
                f"the array has shape {array.shape}, and the limit is {MAX_DIMENSION} dimensions"
            )
        return Field(array)
    if array.shape[1:] not in ((), (1,)):
        raise InputError(
            "with simplices, give one value for each vertex, or coordinates and a lens; "
            f"the values have shape {array.shape}"
        )
    return Field(array.ravel(), checked_simplices(simplices, len(array)))


def checked_values(given: Any) -> Values:
    """The same numbers as contiguous floats, of 32 bits where that loses nothing."""
    try:
        array = np.asarray(held := _with_mask(given))
        if array.dtype == object and array.ndim:
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a field must be a full array of real numbers") from None
    if array.dtype.kind not in "biuf" or not array.ndim:
        found = f"an array of {array.dtype}" if array.ndim else type(given).__name__
        raise InputError(f"a field must be an array of real numbers, or a mesh; got {found:.60}")
    check_size(array.size)
    if not array.size:
        raise InputError(f"the field is empty: its shape is {array.shape}")
    limit = MAX_VALUE if array.dtype.kind == "f" else 2.0**53 - 1
    exact = np.float32 if np.can_cast(array.dtype, np.float32) else np.float64
    array = np.require(array, exact, ["C", "A", "W"])
    if np.ma.is_masked(held):
        array = np.where(held.mask, exact(np.nan), array)
    low, high = float(np.fmin.reduce(array, axis=None)), float(np.fmax.reduce(array, axis=None))
    if np.isnan(low):
        raise InputError("every value is NaN, so no point is in the field's domain")
    if max(-low, high) > limit:
        value = low if -low > high else high
        place = np.argwhere(array == value)[0].tolist()
        raise InputError(
            f"the value at {place} is {value:g}, and the limit is {limit:g} either side of 0; "
            "NaN marks a point as outside the domain"
        )
    return array


def _with_mask(given: Any) -> Any:
    """An array that keeps what `np.asarray` would drop: the masks of rows, or of a variable in a
    NetCDF or HDF5 file."""
    if isinstance(given, np.ndarray):
        return given
    if isinstance(given, list | tuple):
        if {*map(type, given)} <= {float, int, bool, np.float64, np.float32}:
            return given
        rows = [*map(_with_mask, given)]
        return np.ma.stack(rows) if any(map(np.ma.is_masked, rows)) else rows
    is_netcdf = hasattr(given, "dimensions") and hasattr(given, "shape")
    array = np.asanyarray(given[...] if is_netcdf else given)
    if isinstance(array, np.ma.MaskedArray) or array.dtype.kind not in "iuf":
        return array
    attributes = getattr(given, "attrs", {})
    for key in "_FillValue", "missing_value":
        marks = np.ravel(attributes.get(key, getattr(given, key, ()) if is_netcdf else ()))
        if marks.size and marks.dtype.kind in "iuf":
            marks = marks.astype(array.dtype) if array.dtype.kind == "f" else marks
            array = np.ma.masked_where(np.isin(array, marks), array)
    return array


def checked_simplices(given: Any, n_vertices: int) -> Indices:
    """One row for each simplex. Among simplices of several sizes, the smaller repeat a vertex."""
    expected = "simplices must be rows of vertex numbers: edges, triangles or tetrahedra"
    try:
        if not isinstance(given, np.ndarray) or given.dtype == object:
            given = [list(row) for row in given]
            width = max(map(len, given), default=0)
            given = [row + row[-1:] * (width - len(row)) for row in given]
        rows = np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(expected) from None
    if not rows.size:
        raise InputError("there are no simplices; for points alone, build a mapper graph")
    whole = rows.dtype.kind in "iu" or (rows.dtype.kind == "f" and (np.rint(rows) == rows).all())
    if rows.ndim != 2 or rows.shape[1] > MAX_DIMENSION + 1 or not whole:
        raise InputError(f"{expected}; got {rows.dtype} of shape {rows.shape}")
    check_size(n_vertices, len(rows))
    check_vertices(rows, n_vertices, "simplex")
    return np.require(rows, np.int32, ["C", "A", "W"])
