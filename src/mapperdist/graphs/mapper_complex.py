"""MapperComplex: what a mapper graph becomes under two or three lenses at once."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.graphs import labels, validation
from mapperdist.graphs.cubes import checked_cells, checked_levels, positions_of, with_faces
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.shape import Shape
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.pickling import picklable

_NOUNS = ("vertex", "vertices"), ("edge", ""), ("square", ""), ("solid cube", "")


@picklable
class MapperComplex(Shape):
    """What a mapper graph becomes under two or three lenses at once: a complex of cubes.

    A cube is a set of vertices, one at each corner of a unit box of levels: an edge, a square or a
    solid cube. The cubes and all their faces are the cells, numbered as `faces(0)`, `faces(1)` and
    so on list them. It cannot be changed; `replace` makes a copy.

    Parameters
    ----------
    levels : array_like of int
        A row for each vertex, with its level under each lens.
    cubes : list of list of int, optional
        The vertex numbers of each cube, in any order. Faces are implied, and a cube that is given
        twice counts once.
    ids : list, optional
        Your name for each vertex; its number by default.
    members : list of array_like of int, optional
        The numbers of the data points in each vertex.
    step : float or list of float, default 1
        The lens units between adjacent levels, for all lenses or for each.
    origin : float or list of float, default 0
        Likewise the lens value of level 0.
    scaled_to : int or list of int, optional
        Likewise the number of levels that the input's own range was scaled to.
    reading : str, optional
        What it was built from and how, in a few words.
    row_names : list, optional
        A name for each data point, such as a data frame's index.

    Attributes
    ----------
    levels : ndarray of int
        As given, and read-only.
    step, origin, scaled_to : tuple
        With an entry for each lens; `scaled_to` may be None.
    ids, members, reading, row_names
        The parameters of those names. They are labels, and do not count for equality.
    n_lenses, n_vertices, n_edges, n_cells, n_components : int
        Counts.

    Raises
    ------
    InputError
        If a cube does not fill a unit box; or past 3 lenses, 2 million cells, or a grid of 100
        million boxes.

    Examples
    --------
    >>> md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
    <MapperComplex: 4 vertices, 4 edges, 1 square, levels 0 to 1 by 0 to 1, 1 component>
    """

    _GEOMETRY, _RADIUS, _FORMAT_VERSION = "cubical", int, 2
    _UNITS = ("step", "origin", "scaled_to")
    _FIELDS = ("levels", "cubes", "ids", "members", *_UNITS, *Shape._LABELS)
    _STORED = ("levels", "_cubes", *_FIELDS[2:])
    __slots__ = ("_components", *_STORED)

    levels: Ints
    step: tuple[float, ...]
    origin: tuple[float, ...]
    scaled_to: tuple[int, ...] | None
    _cubes: list[Ints]  # all of them, by dimension from 1
    _components: Ints  # once they are asked for

    merge_tree, rounding = False, 0.0  # as for a graph
    _noun = "mapper complex"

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
        reading: str | None = None,
        row_names: Iterable[Hashable] | None = None,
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
            "_cubes": checked_cells(cubes, levels),
            "ids": labels.checked_ids(ids, len(levels)),
            "members": labels.checked_members(members, len(levels)),
            "step": tuple(validation.finite("step", each) for each in steps),
            "origin": tuple(validation.finite("origin", each) for each in origins),
            "scaled_to": tuple(whole_number("scaled_to", each, least=1) for each in counts)
            if is_scaled
            else None,
        }
        state["reading"] = labels.checked_reading(reading)
        state["row_names"] = labels.checked_row_names(row_names, state["members"])
        if min(state["step"]) <= 0:
            raise InputError(f"each step must be above 0; got {state['step']}")
        self._fill(state)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        MapperComplex.__init__(self, **dict(zip(self._FIELDS, state, strict=False)))

    def _copy(self) -> Self:
        twin = object.__new__(type(self))
        twin._fill({name: getattr(self, name) for name in self._STORED})
        return twin

    @property
    def n_lenses(self) -> int:
        """The number of lenses."""
        return int(self.levels.shape[1])

    @property
    def cubes(self) -> tuple[tuple[int, ...], ...]:
        """The cubes that are faces of no other, but for lone vertices."""
        faces = [*with_faces(self._cubes, self.n_vertices)[1][1:], np.empty(0, np.int64)]
        outermost = (np.delete(*both, axis=0) for both in zip(self._cubes, faces, strict=True))
        return tuple(tuple(row) for rows in outermost for row in rows.tolist())

    @property
    def edges(self) -> Ints:  # type: ignore[override]
        """All the edges, each from its lower end."""
        return self._cubes[0]

    @property
    def positions(self) -> Ints:
        """A row for each cell: 2i on an axis where it is flat at level i, 2i + 1 where it rises."""
        return positions_of(self.levels, self._cubes)

    def components(self) -> Ints:
        """Number the connected components, in the order of their first vertices.

        Returns
        -------
        ndarray of int
            The component of each vertex, from 0.

        Examples
        --------
        >>> md.MapperComplex([(0, 0), (5, 5), (0, 1)], [(0, 2)]).components().tolist()
        [0, 1, 0]
        """
        if not hasattr(self, "_components"):
            self._fill({"_components": super().components()})
        return self._components.copy()

    def faces(self, dimension: int) -> Ints:
        """List all the cubes of one dimension.

        Parameters
        ----------
        dimension : int
            0 for the vertices, 1 for the edges, 2 for the squares, 3 for the solid cubes.

        Returns
        -------
        ndarray of int
            Sorted rows of vertex numbers. Within a row the vertices are in order of their levels.

        Raises
        ------
        InputError
            If the dimension is none of these.

        Examples
        --------
        >>> square = md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
        >>> square.faces(1).tolist()
        [[0, 1], [0, 2], [1, 3], [2, 3]]
        """
        if (dimension := whole_number("dimension", dimension)) > 3:
            raise InputError(f"dimension must be at most 3; got {dimension}")
        if dimension > self.n_lenses:
            return np.empty((0, 2**dimension), np.int64)
        return self._cubes[dimension - 1] if dimension else np.arange(self.n_vertices)[:, None]

    def subgraph(self, vertices: ArrayLike) -> Self:
        """Take the complex on some of the vertices.

        Parameters
        ----------
        vertices : array_like of int or bool
            Their numbers, or a mask.

        Returns
        -------
        MapperComplex
            With the cells among them, and the same units and labels. The vertices keep their order.

        Raises
        ------
        IndexError
            If there is no such vertex.

        Examples
        --------
        >>> square = md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
        >>> square.subgraph([0, 1, 2]).cubes
        ((0, 1), (0, 2))
        """
        kept = self._chosen(vertices)
        parts = [labels.restricted(kept, rows, self.ids, self.members) for rows in self._cubes]
        part = self._with_cells(self.levels[kept], [rows for rows, _, _ in parts])
        part._fill({"ids": parts[0][1], "members": parts[0][2]})
        part._fill({name: getattr(self, name) for name in self._LABELS})
        return part

    def axis(self, lens: int) -> MapperGraph:
        """Take the mapper graph of one lens, and forget the others.

        Parameters
        ----------
        lens : int
            Its number, from 0.

        Returns
        -------
        MapperGraph
            Vertices that are joined within a level become one, with the tuple of their ids.

        Raises
        ------
        InputError
            If there is no such lens.

        Examples
        --------
        >>> square = md.MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [(0, 1, 2, 3)])
        >>> square.axis(0).ids
        ((0, 1), (2, 3))
        """
        if (lens := whole_number("lens", lens)) >= self.n_lenses:
            raise InputError(f"lens must be from 0 to {self.n_lenses - 1}; got {lens}")
        # Rising edges that squares join side by side become one edge.
        level, edges = self.levels[:, lens], self.edges
        rises = level[edges[:, 0]] != level[edges[:, 1]]
        opposite = with_faces([edges, self.faces(2)], self.n_vertices)[1][1].reshape(-1, 2)
        bundles = validation.component_labels(len(edges), opposite[rises[opposite[:, 0]]])
        return MapperGraph(
            level,
            edges[np.unique(bundles, return_index=True)[1]],
            ids=self.ids,
            members=self.members,
            step=self.step[lens],
            origin=self.origin[lens],
            scaled_to=self.scaled_to[lens] if self.scaled_to else None,
            reading=self.reading,
            row_names=self.row_names,
        )

    @property
    def _tables(self) -> list[Ints]:
        return self._cubes

    def _with_cells(self, heights: Ints, tables: list[Ints]) -> Self:
        bare = object.__new__(type(self))
        bare._fill(
            {name: getattr(self, name) for name in self._UNITS} | dict.fromkeys(self._LABELS)
        )
        bare._fill(
            {"levels": heights, "_cubes": tables, "ids": range(len(heights)), "members": None}
        )
        return bare

    def _saved(self) -> dict[str, Any]:
        """The steps are always there, since they tell an empty complex its number of lenses."""
        fields = {"levels": self.levels.tolist(), "cubes": self.cubes, "step": self.step}
        origin = {"origin": self.origin} if any(self.origin) else {}
        return fields | origin | ({"scaled_to": self.scaled_to} if self.scaled_to else {})

    def _in_lens_units(self, n: float, other: Self) -> tuple[float, ...]:
        counts = self.scaled_to or other.scaled_to
        return tuple(
            n * step for step in ([1 / count for count in counts] if counts else self.step)
        )

    def _reeb_bounds(self, lower: float, upper: float, other: Self) -> NoReturn:
        raise InputError("reeb_bounds is for graphs, and these are complexes")

    def _fill(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)
        for array in (state.get("levels"), *state.get("_cubes", ()), *(state.get("members") or ())):
            if array is not None:
                array.setflags(write=False)

    def _key(self) -> tuple[Hashable, ...]:
        arrays = self.levels, *self._cubes
        return *(array.tobytes() for array in arrays), self.step, self.origin, self.scaled_to

    def __repr__(self) -> str:
        if not self.n_vertices:
            return "<MapperComplex: empty>"
        cells = zip(map(len, [self.levels, *self._cubes]), _NOUNS, strict=False)
        spans = zip(self.levels.min(axis=0), self.levels.max(axis=0), strict=True)
        return (
            f"<MapperComplex: {', '.join(counted(count, *noun) for count, noun in cells)}, "
            f"levels {' by '.join(f'{low} to {high}' for low, high in spans)}, "
            f"{counted(self.n_components, 'component')}>"
        )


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
