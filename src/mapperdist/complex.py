"""MapperComplex: what a mapper graph becomes under two or three lenses at once."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mapperdist import labels, normalise
from mapperdist.base import Shape
from mapperdist.cubes import Cells, checked_cells, checked_levels
from mapperdist.errors import InputError, counted, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.normalise import Ints

_NOUNS = ("vertex", "vertices"), ("edge", ""), ("square", ""), ("solid cube", "")


class MapperComplex(Shape):
    """An immutable complex of cubes, whose vertices have a level for each of up to three lenses.

    A cube is a set of vertices, one at each corner of a unit box of levels: an edge, a square or a
    solid cube. The cubes and all their faces are the cells, numbered as `faces(0)`, `faces(1)` and
    so on list them. The limits are 2 million cells, on a grid of 100 million boxes.

    Args:
        levels: For each vertex, its whole-number level under each lens.
        cubes: The vertex numbers of each cube, in any order. Faces are implied, and a cube that is
            given twice counts once.
        ids: Your name for each vertex; its number by default.
        members: The numbers of the data points in each vertex.
        step, origin, scaled_to: As for a MapperGraph: one for each lens, or one for all.
    """

    _UNITS = ("step", "origin", "scaled_to")
    _FIELDS = ("levels", "cubes", "ids", "members", *_UNITS)
    __slots__ = ("_cells", "ids", "levels", "members", "origin", "scaled_to", "step")

    levels: Ints
    step: tuple[float, ...]
    origin: tuple[float, ...]
    scaled_to: tuple[int, ...] | None
    _cells: Cells

    def __init__(
        self,
        levels: ArrayLike | Iterable[Sequence[int]],
        cubes: ArrayLike | Iterable[Collection[int]] = (),
        *,
        ids: Iterable[Hashable] | None = None,
        members: Iterable[ArrayLike] | None = None,
        step: float | Iterable[float] = 1.0,
        origin: float | Iterable[float] = 0.0,
        scaled_to: int | Iterable[int | None] | None = None,
    ) -> None:
        units = [_listed(unit) for unit in (step, origin, scaled_to)]
        stated = (len(unit) for unit in units if isinstance(unit, list) and unit)
        levels = checked_levels(levels, n_lenses=next(stated, 2))
        steps, origins, counts = (
            _for_each_lens(name, unit, levels.shape[1])
            for name, unit in zip(self._UNITS, units, strict=True)
        )
        is_scaled = any(count is not None for count in counts)
        state: dict[str, Any] = {
            "levels": levels,
            "_cells": checked_cells(cubes, levels),
            "ids": labels.checked_ids(ids, len(levels)),
            "members": labels.checked_members(members, len(levels)),
            "step": tuple(normalise.finite("step", each) for each in steps),
            "origin": tuple(normalise.finite("origin", each) for each in origins),
            "scaled_to": tuple(whole_number("scaled_to", each, least=1) for each in counts)
            if is_scaled
            else None,
        }
        if min(state["step"]) <= 0:
            raise InputError(f"each step must be above 0; got {state['step']}")
        for name, value in state.items():
            object.__setattr__(self, name, value)
        for array in (levels, *self._cells.corners, *(self.members or ())):
            array.setflags(write=False)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        MapperComplex.__init__(self, **dict(zip(self._FIELDS, state, strict=True)))

    @property
    def n_lenses(self) -> int:
        return int(self.levels.shape[1])

    @property
    def n_cells(self) -> int:
        return sum(map(len, self._cells.corners))

    @property
    def cubes(self) -> tuple[tuple[int, ...], ...]:
        """The cubes that are faces of no other, but for lone vertices."""
        return tuple(tuple(row) for rows in self._cells.outermost() for row in rows.tolist())

    @property
    def edges(self) -> Ints:  # type: ignore[override]
        """All the edges, each from its lower end."""
        return self._cells.corners[1]

    @property
    def positions(self) -> Ints:
        """A row for each cell: 2i on an axis where it is flat at level i, 2i + 1 where it rises."""
        return self._cells.positions(self.levels)

    def faces(self, dimension: int) -> Ints:
        """The vertices (0), edges (1), squares (2) or solid cubes (3), as sorted rows of vertex
        numbers. Within a row the vertices are in order of their levels."""
        if (dimension := whole_number("dimension", dimension)) > 3:
            raise InputError(f"dimension must be at most 3; got {dimension}")
        if dimension > self.n_lenses:
            return np.empty((0, 2**dimension), np.int64)
        return self._cells.corners[dimension]

    def subgraph(self, vertices: ArrayLike) -> Self:
        """The complex on some vertices, given by their numbers or as a mask."""
        kept = self._chosen(vertices)
        cubes: list[list[int]] = []
        for rows in self._cells.corners[1:]:
            inside, ids, members = labels.restricted(kept, rows, self.ids, self.members)
            cubes += inside.tolist()
        units = {name: getattr(self, name) for name in self._UNITS}
        return type(self)(self.levels[kept], cubes, ids=ids, members=members, **units)

    def axis(self, lens: int) -> MapperGraph:
        """The mapper graph of one lens, counted from 0, with the others forgotten.

        Vertices that are joined within one of its levels become one, with the tuple of their ids.
        """
        if (lens := whole_number("lens", lens)) >= self.n_lenses:
            raise InputError(f"lens must be from 0 to {self.n_lenses - 1}; got {lens}")
        return MapperGraph(
            self.levels[:, lens],
            self.edges[self._cells.crossings(self.levels[:, lens])],
            ids=self.ids,
            members=self.members,
            step=self.step[lens],
            origin=self.origin[lens],
            scaled_to=self.scaled_to[lens] if self.scaled_to else None,
        )

    def _corners(self) -> Ints:
        return np.concatenate([rows[:, 0] for rows in self._cells.corners])

    def _key(self) -> tuple[Hashable, ...]:
        arrays = self.levels, *self._cells.corners[1:]
        return *(array.tobytes() for array in arrays), self.step, self.origin, self.scaled_to

    def __repr__(self) -> str:
        if not self.n_vertices:
            return "<MapperComplex: empty>"
        cells = zip(map(len, self._cells.corners), _NOUNS, strict=False)
        spans = zip(self.levels.min(axis=0), self.levels.max(axis=0), strict=True)
        return (
            f"<MapperComplex: {', '.join(counted(count, *noun) for count, noun in cells)}, "
            f"levels {' by '.join(f'{low} to {high}' for low, high in spans)}, "
            f"{counted(self.n_components, 'component')}>"
        )


def side_by_side(complexes: Sequence[MapperComplex]) -> tuple[Ints, Cells, list[Ints]]:
    """The levels and cubes of aligned complexes as one, and by dimension the cubes' owners."""
    every = [each._cells for each in complexes or [MapperComplex([])]]
    counts = np.array([[len(rows) for rows in cells.corners] for cells in every])
    starts = np.cumsum(counts, axis=0) - counts
    owners = [np.repeat(np.arange(len(every)), column) for column in counts.T]
    corners, facets = [], []
    for k, owner in enumerate(owners):
        corners.append(np.concatenate([cells.corners[k] for cells in every]) + starts[owner, :1])
        rows = np.concatenate([cells.facets[k] for cells in every])
        facets.append(rows + starts[owner, k - 1, None])
    levels = np.concatenate([each.levels for each in complexes or [MapperComplex([])]])
    return levels, Cells(corners, facets), owners


def _listed(unit: Any) -> Any:
    return list(unit) if np.iterable(unit) and not isinstance(unit, str) else unit


def _for_each_lens(name: str, unit: Any, n_lenses: int) -> list[Any]:
    if not isinstance(unit, list):
        return [unit] * n_lenses
    if len(unit) != n_lenses:
        raise InputError(
            f"{name} has {counted(len(unit), 'entry', 'entries')} for "
            f"{counted(n_lenses, 'lens', 'lenses')}"
        )
    return unit
