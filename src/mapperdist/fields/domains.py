"""What carries fields: a grid, a mesh or a neuron, with its named arrays and its lenses."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from mapperdist.errors import InputError, blaming
from mapperdist.fields.field import Field, checked_field
from mapperdist.fields.skeleton import Indices
from mapperdist.normalise import Floats, Ints

if TYPE_CHECKING:
    from mapperdist.mapper.lenses import Lens


@dataclass(frozen=True, eq=False, kw_only=True)
class Domain:
    """Attributes:
    arrays: The arrays that have one number at each point, by name.
    others: For each other array, what it is instead.
    """

    arrays: Mapping[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    others: Mapping[str, str] = dataclasses.field(default_factory=dict)

    def field(self, name: str | None = None, lens: Lens | None = None) -> Field:
        """The named array, or a lens's values. With neither, the only array or the usual lens."""
        raise NotImplementedError

    def places(self, ids: Iterable[Hashable]) -> Floats:
        """Where the vertices with these ids lie: coordinates, or on a grid the indices."""
        raise NotImplementedError

    def _array(self, name: str | None) -> NDArray[Any]:
        if name is None and len(self.arrays) == 1:
            return next(iter(self.arrays.values()))
        if name is not None and name in self.arrays:
            return self.arrays[name]
        choices = ", ".join(map(repr, self.arrays))
        if name is None and self.arrays:
            raise InputError(
                f"there are several fields; choose one of {choices} (field= in Python, "
                "--field on the command)"
            )
        wrong = [f"{key!r} is {what}" for key, what in self.others.items() if name in (None, key)]
        if wrong:
            cause = f"{' and '.join(wrong)}, but a field needs one number at each point"
        else:
            cause = "there is no array of values" if name is None else f"there is no field {name!r}"
        raise InputError(f"{cause}; choose from {choices}" if any(self.arrays) else cause)


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid(Domain):
    """Arrays of one shape. Those of a VTK file are indexed by x, then y, then z."""

    def field(self, name: str | None = None, lens: Lens | None = None) -> Field:
        if lens is not None:
            raise InputError("a field on a grid has its own values, and takes no lens")
        return checked_field(self._array(name))

    def places(self, ids: Iterable[Hashable]) -> Floats:
        return np.array([np.atleast_1d(np.array(index, float)) for index in ids])


@dataclass(frozen=True, eq=False, kw_only=True)
class Mesh(Domain):
    """Points, one a row, and simplices. A row of those may repeat a vertex, to be a smaller one."""

    points: Floats
    simplices: Indices

    USUAL_LENS: ClassVar[str] = "height"

    def field(self, name: str | None = None, lens: Lens | None = None) -> Field:
        if name is not None and lens is not None:
            raise InputError("give a field or a lens, not both")
        if self.takes_array(name, lens):
            return checked_field(self._array(name), self.simplices)
        values = self._lens_values(self.USUAL_LENS if lens is None else lens)
        with blaming("the lens"):
            if np.shape(values)[:1] != self.points.shape[:1]:
                raise InputError(
                    f"it must give one number for each of the {len(self.points):,} vertices, "
                    f"and has shape {np.shape(values)}"
                )
            return checked_field(values, self.simplices)

    def takes_array(self, name: str | None, lens: Lens | None) -> bool:
        """Whether these choices mean one of the arrays, and not a lens."""
        return name is not None or (lens is None and bool(self.arrays))

    def places(self, ids: Iterable[Hashable]) -> Floats:
        return self.points[np.array(list(ids), np.int64)]

    @cached_property
    def _used(self) -> NDArray[np.bool_]:
        return np.bincount(self.simplices.ravel(), minlength=len(self.points)) > 0

    def _lens_values(self, lens: Lens) -> Any:
        # These load much of SciPy, which a field with its own values does not need.
        from mapperdist.fields import geometry
        from mapperdist.mapper import lenses

        if callable(lens):
            return lens(self.points.copy())
        if np.ndim(lens) > 0:
            return lens
        if _word(lens) == "geodesic":
            return geometry.mean_geodesic(self.points, self.simplices)
        try:
            parsed = lenses.parse(lens)
        except InputError as error:
            raise InputError(f"{error}; a mesh also takes geodesic, and a neuron path") from None
        frame = lenses.Frame(self.points[self._used])
        if isinstance(parsed, int | lenses.Direction):
            return frame.linear(parsed)(self.points)
        if parsed == "radial":
            return frame.radial(self.points)
        return geometry.mean_distance(self.points, self.points[self._used])


@dataclass(frozen=True, eq=False, kw_only=True)
class Neuron(Mesh):
    """A tracing. Simplex i joins sample i to its parent, or a root to itself.

    Attributes:
        numbers: The file's number for each sample.
        root: The sample from which distances are measured.
    """

    numbers: Ints
    root: int

    USUAL_LENS: ClassVar[str] = "radial"

    def field(self, name: str | None = None, lens: Lens | None = None) -> Field:
        return super().field(name, lens)._replace(numbers=self.numbers)

    def places(self, ids: Iterable[Hashable]) -> Floats:
        order = np.argsort(self.numbers)
        return self.points[order[np.searchsorted(self.numbers[order], np.array(list(ids)))]]

    def _lens_values(self, lens: Lens) -> Any:
        if _word(lens) not in ("radial", "path"):
            return super()._lens_values(lens)
        straight = np.linalg.norm(self.points - self.points[self.root], axis=1)
        if _word(lens) == "radial":
            return straight
        ancestor = self.simplices[:, 1]
        length = np.linalg.norm(self.points - self.points[ancestor], axis=1)
        while not np.array_equal(ancestor, further := ancestor[ancestor]):
            length, ancestor = length + length[ancestor], further
        return length + straight[ancestor]  # a detached piece starts at its straight distance


def _word(lens: object) -> str:
    return lens.strip().lower() if isinstance(lens, str) else ""
