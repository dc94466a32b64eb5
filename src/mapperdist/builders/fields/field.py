"""A scalar field as the kernels take it, and the checks that bring raw arrays to that form."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.fields.skeleton import Values
from mapperdist.builders.sources.domains import (
    Domain,
    Indices,
    Mesh,
    check_size,
    check_vertices,
)
from mapperdist.graphs.validation import MAX_VALUE
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError

MAX_DIMENSION = 4


class Field(NamedTuple):
    """An array on its own grid, or a value for each vertex of some simplices.

    Attributes:
        numbers: What the source calls each vertex, if not its place in `values`.
        domain: The grid, mesh or neuron that it is on, if that is known.
    """

    values: Values
    simplices: Indices | None = None
    numbers: Ints | None = None
    domain: Domain | None = None

    def ids(self, points: Indices) -> NDArray[np.integer[Any]]:
        """The grid index or the vertex number for each of some flat indices."""
        if self.values.ndim > 1:
            return np.column_stack(np.unravel_index(points, self.values.shape))
        return points if self.numbers is None else self.numbers[points]

    def labels(self, points: Indices) -> dict[str, Any]:
        """The ids and places of a graph on some points, and the extent of the domain."""
        ids = self.ids(points)
        if isinstance(self.domain, Mesh):
            extent = np.ptp(self.domain.points, axis=0)
            return {"ids": ids, "places": self.domain.points[points], "extent": extent}
        if self.simplices is not None:
            return {"ids": ids}
        return {"ids": ids, "places": ids, "extent": np.subtract(self.values.shape, 1)}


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
        array = np.asarray(given)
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
    if np.ma.is_masked(given):
        array = np.where(given.mask, exact(np.nan), array)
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
