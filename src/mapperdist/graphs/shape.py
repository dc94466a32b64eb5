"""What every kind of graph shares: being immutable, its edges, and its labels."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import zip_longest
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.graphs import labels, validation
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import whole_number


class Shape:
    """Immutable cells with labels. `_FIELDS` are the constructor's arguments, in the order in
    which they are pickled: the vertices' heights, the cells above them, ids and members, `_UNITS`,
    and last `_LABELS`, which are None unless they are given."""

    __slots__ = ()
    _FIELDS: ClassVar[tuple[str, ...]]
    _UNITS: ClassVar[tuple[str, ...]]
    _LABELS: ClassVar[tuple[str, ...]] = ("reading", "row_names")
    _GEOMETRY: ClassVar[str]  # see `kinds`
    _RADIUS: ClassVar[type[int] | type[float]]  # the type of a finite distance
    _FORMAT_VERSION: ClassVar[int]  # of the first files that could hold this kind

    edges: Ints
    ids: Sequence[Hashable]
    members: tuple[Ints, ...] | None
    reading: str | None
    row_names: tuple[Hashable, ...] | None

    @property
    def heights(self) -> NDArray[Any]:
        """The vertices' levels or values, whichever this kind has."""
        return getattr(self, self._FIELDS[0])

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return len(self.ids)

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @property
    def n_cells(self) -> int:
        """The number of vertices, edges and any higher cubes."""
        return self.n_vertices + sum(map(len, self._tables))

    @property
    def n_components(self) -> int:
        """The number of connected pieces."""
        return int(self.components().max(initial=-1)) + 1

    def components(self) -> Ints:
        """Number the connected components, in the order of their first vertices.

        Returns
        -------
        ndarray of int
            The component of each vertex, from 0.

        Examples
        --------
        >>> md.MapperGraph([0, 5, 1], [(0, 2)]).components().tolist()
        [0, 1, 0]
        """
        return validation.component_labels(self.n_vertices, self.edges)

    def _checked_radius(self, n: object) -> float:
        """The n of an n-interleaving, as this kind counts it."""
        return whole_number("n", n)

    def _corners(self) -> Ints:
        """A vertex of each cell."""
        return np.concatenate([np.arange(self.n_vertices), *(rows[:, 0] for rows in self._tables)])

    @property
    def _tables(self) -> list[Ints]:
        """For each dimension from 1, the vertices of its cells."""
        return [self.edges]

    def _with_cells(self, heights: NDArray[Any], tables: list[Ints]) -> Self:
        """One of the same kind and units, without labels, on cells that need no check."""
        bare = object.__new__(type(self))
        units = self.__getstate__()[4 : -len(self._LABELS)]
        bare.__setstate__((heights, *tables, range(len(heights)), None, *units))
        return bare

    def replace(self, **changes: object) -> Self:
        """Make a copy with some of the constructor's arguments changed.

        Parameters
        ----------
        **changes
            Arguments of the constructor. New `members` drop the old `row_names`, and new `values`
            with new `ids` drop the old `places`, since those then describe something else.

        Returns
        -------
        MapperGraph, ReebGraph or MapperComplex
            One of the same kind.

        Raises
        ------
        InputError
            If the constructor would refuse the result.

        Examples
        --------
        >>> md.MapperGraph([0, 1], [(0, 1)]).replace(step=0.5).step
        0.5
        """
        if changes.keys() <= {"reading", "row_names"}:
            return self._relabelled(**changes)
        fields = {name: getattr(self, name) for name in self._FIELDS}
        if "members" in changes:
            fields["row_names"] = None
        if "places" in fields and {"values", "ids"} <= changes.keys():
            fields["places"] = None
        return type(self)(**fields | changes)

    def _relabelled(self, **changes: Any) -> Self:
        """The cells need no second check."""
        twin = self._copy()
        if "reading" in changes:
            object.__setattr__(twin, "reading", labels.checked_reading(changes["reading"]))
        if "row_names" in changes:
            names = labels.checked_row_names(changes["row_names"], self.members)
            object.__setattr__(twin, "row_names", names)
        return twin

    def _copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__setstate__(self.__getstate__())
        return twin

    def __eq__(self, other: object) -> bool:
        """Equal cells in equal units; ids, members and the other labels do not count."""
        if isinstance(other, Shape) and self._FIELDS == other._FIELDS:
            return self._key() == other._key()
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; use replace({name}=...)")

    __delattr__ = __setattr__

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import graph_html

        return graph_html(self)

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self._FIELDS)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        for name, value in zip_longest(self._FIELDS, state):  # old pickles lack the last labels
            object.__setattr__(self, name, value)
        for array in (*state[:2], *(self.members or ())):
            array.setflags(write=False)

    def _chosen(self, vertices: ArrayLike) -> Ints:
        chosen = np.asarray(vertices)
        return np.unique(np.arange(self.n_vertices)[chosen]) if chosen.size else np.empty(0, int)

    def _key(self) -> tuple[Hashable, ...]:
        cells = (getattr(self, name).tobytes() for name in self._FIELDS[:2])
        return *cells, *(getattr(self, unit) for unit in self._UNITS)


class Graph(Shape):
    """A multigraph with a height at each vertex. Cells are numbered vertices first, then edges."""

    __slots__ = ()
    _DEFAULTS: ClassVar[dict[str, Any]]  # what a file need not say

    rounding: float
    merge_tree: bool

    @property
    def n_loops(self) -> int:
        """The number of independent cycles."""
        return self.n_edges - self.n_vertices + self.n_components

    def subgraph(self, vertices: ArrayLike) -> Self:
        """Take the graph on some of the vertices.

        Parameters
        ----------
        vertices : array_like of int or bool
            Their numbers, or a mask.

        Returns
        -------
        MapperGraph or ReebGraph
            With the cells among them, and the same units and labels. The vertices keep their order.

        Raises
        ------
        IndexError
            If there is no such vertex.

        Examples
        --------
        >>> path = md.MapperGraph([0, 1, 2], [(0, 1), (1, 2)], ids="abc")
        >>> path.subgraph(path.levels > 0).ids
        ('b', 'c')
        """
        kept = self._chosen(vertices)
        edges, ids, members = labels.restricted(kept, self.edges, self.ids, self.members)
        return self.replace(
            **self._of_vertices(kept),
            edges=edges,
            ids=ids,
            members=members,
            row_names=self.row_names,
        )

    def _saved(self) -> dict[str, Any]:
        """The cells as lists, and the units that are not the constructor's defaults."""
        units = {key: getattr(self, key) for key in self._DEFAULTS}
        cells = {self._FIELDS[0]: self.heights.tolist(), "edges": self.edges.tolist()}
        return cells | {key: unit for key, unit in units.items() if unit != self._DEFAULTS[key]}

    def _of_vertices(self, kept: Ints) -> dict[str, Any]:
        """The constructor's arrays with a row for each vertex, cut down to some."""
        return {self._FIELDS[0]: self.heights[kept]}


def side_by_side(shapes: Sequence[Shape]) -> tuple[NDArray[Any], list[Ints], Ints]:
    """The heights and tables of one or more aligned shapes as one, and where each one starts."""
    starts = np.cumsum([0, *(shape.n_vertices for shape in shapes)])
    tables = []
    for parts in zip(*(shape._tables for shape in shapes), strict=True):
        tables.append(np.concatenate(parts) + starts[:-1].repeat([*map(len, parts)])[:, None])
    return np.concatenate([shape.heights for shape in shapes]), tables, starts
