"""What carries scalar fields: a grid, a mesh or a neuron, with its named arrays."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

Indices: TypeAlias = NDArray[np.int32]

MAX_POINTS = 2**30  # a volume of 1024 cubed
MAX_SIMPLICES = 2**28
OWN_LENSES = ("geodesic", "path")  # those of meshes and neurons that a Mapper does not have


class Other(NamedTuple):
    """An array that is not simply a field on the points."""

    values: NDArray[Any]
    on_cells: bool = False
    is_vector: bool = False  # its components are on the last axis
    aside: str = ""  # why it is a field only if it is named, such as "is constant"


@dataclass(frozen=True, eq=False, kw_only=True)
class _Arrays:
    """`arrays` have one number at each point. `details` say what was dropped or changed."""

    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    others: Mapping[str, Other] = field(default_factory=dict)
    details: tuple[str, ...] = ()

    def array(self, name: str | None = None) -> NDArray[Any]:
        """The values of the array that is meant."""
        name = self.meant(name)
        return self.arrays[name] if name in self.arrays else self.others[name].values

    def candidates(self, magnitude: bool = False) -> list[str]:
        """The arrays among which the field is, if none is named."""
        usual = {name: other for name, other in self.others.items() if not other.aside}
        if magnitude:
            return [name for name, other in usual.items() if other.is_vector]
        return [*self.arrays] or [name for name, other in usual.items() if not other.is_vector]

    def meant(self, name: str | None = None, magnitude: bool = False) -> str:
        """The name, once checked, or that of the only candidate."""
        if name is None:
            # With no candidate, a grid's other array is taken, or shows why it cannot be.
            rest = [*self.arrays, *sorted(self.others, key=lambda key: self.others[key].aside)]
            names = self.candidates(magnitude) or rest[:1]
            if len(names) > 1:
                raise InputError(
                    f"there are several {'vectors' if magnitude else 'fields'}; choose one of "
                    f"{_listed(names)} (field= in Python, --field on the command)"
                    f"{', or a lens' if isinstance(self, Mesh) else ''}; or, if they are the steps "
                    "of a series, say so (series=True in Python, --series on the command)"
                )
            if not names:
                raise InputError("there is no array of values")
            name = names[0]
        if name not in (known := [*self.arrays, *self.others]):
            choices = _listed(known)
            raise InputError(f"there is no field {name!r}{choices and '; choose from '}{choices}")
        vector = other.values if (other := self.others.get(name)) and other.is_vector else None
        if magnitude and vector is None and name:
            raise InputError(f"{name!r} is no vector, and has no magnitude")
        if vector is not None and not magnitude:
            raise InputError(
                f"{repr(name) if name else 'each value'} is a vector of {vector.shape[-1]} "
                "components, but a field needs one number at each point; take its length "
                "(magnitude=True in Python, --magnitude on the command)"
            )
        return name


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid(_Arrays):
    """Arrays of one shape.

    Attributes:
        is_xyz: Whether they are indexed by x, then y, then z, as VTK's are, and not by rows.
        terms: Arrays that add up to the points' coordinates. Each has the grid's axes, of length
            1 where it does not vary, and one for the coordinates. Without them, indices serve.
        shown: Which cells are in the domain, if not all.
    """

    is_xyz: bool = False
    terms: tuple[Floats, ...] = ()
    shown: NDArray[np.bool_] | None = None

    @property
    def extent(self) -> Floats:
        """The sides of the bounding box of a grid that has `terms`."""
        return np.sum([np.ptp(t.reshape(-1, t.shape[-1]), axis=0) for t in self.terms], axis=0)

    def places(self, ids: Iterable[Hashable]) -> Floats:
        """A row of coordinates for each of a graph's ids."""
        rows = np.array(ids if isinstance(ids, np.ndarray) else list(ids), np.int64)
        rows = rows[:, None] if rows.ndim == 1 else rows
        if not self.terms:
            return rows.astype(float)
        return np.sum([t[tuple((rows % t.shape[:-1]).T)] for t in self.terms], axis=0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Mesh(_Arrays):
    """Points, one a row, and simplices. A row of those may repeat a vertex, to be a smaller one.

    Attributes:
        owners: The cell that each simplex is part of, if there are arrays on the cells.
        twins: Rows of a vertex and the number of its place, for the vertices that share one and
            are apart only because some array differs there.
    """

    points: Floats
    simplices: Indices
    owners: Ints | None = None
    twins: Ints | None = None

    @property
    def extent(self) -> Floats:
        """The sides of the bounding box."""
        return np.ptp(self.points, axis=0)

    def points_in_use(self) -> Floats:
        return self.points[np.bincount(self.simplices.ravel(), minlength=len(self.points)) > 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Arcs(Mesh):
    """A tree or Reeb graph that TTK computed, with an edge for each arc.

    Attributes:
        descriptor: What its shape shows it to be; None if it has no fork to tell by.
    """

    descriptor: str | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Neuron(Mesh):
    """A tracing. Simplex i joins sample i to its parent, or a root to itself.

    Attributes:
        numbers: The file's number for each sample, which is its id.
        root: The sample from which distances are measured.
    """

    numbers: Ints
    root: int


Domain = Grid | Mesh


def _listed(names: Iterable[str]) -> str:
    names = [repr(name) for name in names if name]
    return ", ".join(names[:12]) + (f" and {len(names) - 12:,} more" if len(names) > 12 else "")


def axis_terms(ticks: Sequence[Floats], directions: Floats) -> tuple[Floats, ...]:
    """A grid's terms, from the positions along each axis, and a row for each one's direction."""
    return tuple(
        np.expand_dims(np.outer(own, direction), [i for i in range(len(ticks)) if i != axis])
        for axis, (own, direction) in enumerate(zip(ticks, directions, strict=True))
    )


def regular_terms(shape: Sequence[int], origin: Floats, steps: Floats) -> tuple[Floats, ...]:
    """Those of a grid with even steps, a row for each axis."""
    first, *rest = axis_terms([np.arange(size, dtype=float) for size in shape], steps)
    return (first + origin, *rest)


def check_vertices(rows: NDArray[Any], n_vertices: int, noun: str) -> None:
    if rows.size and (rows.min() < 0 or rows.max() >= n_vertices):
        row = rows[((rows < 0) | (rows >= n_vertices)).any(axis=1).argmax()]
        missing = row[(row < 0) | (row >= n_vertices)][0]
        raise InputError(
            f"the {noun} {row.tolist()!s:.60} names vertex {missing}, which is missing: "
            f"there are {n_vertices:,} vertices, numbered from 0"
        )


def check_size(points: int, simplices: int = 0) -> None:
    for count, limit, noun in (points, MAX_POINTS, "points"), (simplices, MAX_SIMPLICES, "cells"):
        if count > limit:
            raise InputError(f"the field has {count:,} {noun}, and the limit is {limit:,}")
