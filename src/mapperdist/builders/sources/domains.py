"""What carries scalar fields: a grid, a mesh or a neuron, with its named arrays."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

Indices: TypeAlias = NDArray[np.int32]

MAX_POINTS = 2**30  # a volume of 1024 cubed
MAX_SIMPLICES = 2**28
OWN_LENSES = ("geodesic", "path")  # those of meshes and neurons that a Mapper does not have


@dataclass(frozen=True, eq=False, kw_only=True)
class _Arrays:
    """`arrays` have one number at each point. `others` says what each other array is instead."""

    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    others: Mapping[str, str] = field(default_factory=dict)

    def array(self, name: str | None = None) -> NDArray[Any]:
        """The array of this name, or the only one."""
        if name is None and len(self.arrays) == 1:
            return next(iter(self.arrays.values()))
        if name is not None and name in self.arrays:
            return self.arrays[name]
        choices = ", ".join(map(repr, self.arrays))
        if name is None and self.arrays:
            raise InputError(
                f"there are several fields; choose one of {choices} (field= in Python, "
                f"--field on the command){', or a lens' if isinstance(self, Mesh) else ''}"
            )
        absent = "there is no array of values" if name is None else f"there is no field {name!r}"
        cause = self.unusable(name) or absent
        raise InputError(f"{cause}; choose from {choices}" if any(self.arrays) else cause)

    def unusable(self, name: str | None = None) -> str:
        """Why the other array of this name is no field, or why none is; "" if there is none."""
        wrong = [f"{key!r} is {what}" for key, what in self.others.items() if name in (None, key)]
        return f"{' and '.join(wrong)}, but a field needs one number at each point" if wrong else ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid(_Arrays):
    """Arrays of one shape. Those of a VTK file are indexed by x, then y, then z."""

    def places(self, ids: Iterable[Hashable]) -> Floats:
        """A row of indices for each of a graph's ids."""
        return np.array([np.atleast_1d(np.array(index, float)) for index in ids])


@dataclass(frozen=True, eq=False, kw_only=True)
class Mesh(_Arrays):
    """Points, one a row, and simplices. A row of those may repeat a vertex, to be a smaller one."""

    points: Floats
    simplices: Indices

    def places(self, ids: Iterable[Hashable]) -> Floats:
        """A row of coordinates for each of a graph's ids."""
        return self.points[np.array(list(ids), np.int64)]

    def points_in_use(self) -> Floats:
        return self.points[np.bincount(self.simplices.ravel(), minlength=len(self.points)) > 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Neuron(Mesh):
    """A tracing. Simplex i joins sample i to its parent, or a root to itself.

    Args:
        numbers: The file's number for each sample, which is its id.
        root: The sample from which distances are measured.
    """

    numbers: Ints
    root: int

    def places(self, ids: Iterable[Hashable]) -> Floats:
        order = np.argsort(self.numbers)
        return self.points[order[np.searchsorted(self.numbers[order], np.array(list(ids)))]]


Domain = Grid | Mesh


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
