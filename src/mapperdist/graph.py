"""MapperGraph: a multigraph whose edges join adjacent integer levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from mapperdist import normalise
from mapperdist.errors import InputError, whole_number
from mapperdist.normalise import Ints

if TYPE_CHECKING:
    from mapperdist.topology.barcode import Barcode
    from mapperdist.topology.smoothing import Smoothing

_UNITS = ("step", "origin", "scaled_to", "rounding", "merge_tree")
_FIELDS = ("levels", "edges", "ids", "members", *_UNITS)


class MapperGraph:
    """An immutable mapper graph.

    An edge within one level is contracted and a long edge is subdivided. Otherwise `levels` and
    `edges` stay as given. Cells are numbered vertices first, then edges.

    Args:
        levels: The whole-number level of each vertex.
        edges: Pairs of vertex numbers. Parallel edges count as loops.
        ids: Your name for each vertex; its number by default. A contracted vertex gets the tuple
            of the ids merged into it, and a vertex made by subdivision gets None.
        members: The numbers of the data points in each vertex.
        step: The lens units between adjacent levels.
        origin: The lens value of level 0.
        scaled_to: The number of levels that the input's own lens range was scaled to, or None if
            the levels are on a scale that other graphs share.
        rounding: The most that quantising moved a real value, in lens units.
        merge_tree: Whether the highest vertex stands for a root that rises for ever.
    """

    __slots__ = _FIELDS

    levels: Ints
    edges: Ints
    ids: Sequence[Hashable]
    members: tuple[Ints, ...] | None
    step: float
    origin: float
    scaled_to: int | None
    rounding: float
    merge_tree: bool

    def __init__(
        self,
        levels: ArrayLike | Iterable[float],
        edges: ArrayLike | Iterable[Sequence[int]] = (),
        *,
        ids: Iterable[Hashable] | None = None,
        members: Iterable[ArrayLike] | None = None,
        step: float = 1.0,
        origin: float = 0.0,
        scaled_to: int | None = None,
        rounding: float = 0.0,
        merge_tree: bool = False,
    ) -> None:
        levels = normalise.checked_levels(levels)
        edges = normalise.checked_edges(edges, len(levels))
        names = _checked_ids(ids, len(levels))
        points = None if members is None else _checked_members(members, len(levels))

        length = np.abs(levels[edges[:, 0]] - levels[edges[:, 1]])
        normalise.check_cell_count(len(levels) + int(np.maximum(2 * length - 1, 0).sum()))
        if not length.all():
            merged = normalise.component_labels(len(levels), edges[length == 0])
            groups = np.split(np.argsort(merged, kind="stable"), np.bincount(merged).cumsum()[:-1])
            levels, edges = levels[[group[0] for group in groups]], merged[edges[length > 0]]
            names = tuple(
                names[group[0]] if len(group) == 1 else tuple(names[v] for v in group)
                for group in groups
            )
            if points is not None:
                points = tuple(np.unique(np.concatenate([points[v] for v in g])) for g in groups)
        if (length > 1).any():
            levels, edges = normalise.subdivide(levels, edges)
            added = len(levels) - len(names)
            names = (*names, *[None] * added)
            if points is not None:
                points = (*points, *[np.empty(0, np.int64)] * added)

        step, origin = _finite("step", step), _finite("origin", origin)
        rounding = _finite("rounding", rounding)
        if step <= 0 or rounding < 0:
            raise InputError(
                f"step must be above 0 and rounding at least 0; got {step} and {rounding}"
            )
        if scaled_to is not None:
            scaled_to = whole_number("scaled_to", scaled_to, least=1)
        self.__setstate__(
            (levels, edges, names, points, step, origin, scaled_to, rounding, bool(merge_tree))
        )

    @property
    def n_vertices(self) -> int:
        return len(self.levels)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @property
    def n_components(self) -> int:
        return int(self.components().max(initial=-1)) + 1

    @property
    def n_loops(self) -> int:
        """The number of independent cycles."""
        return self.n_edges - self.n_vertices + self.n_components

    @property
    def positions(self) -> Ints:
        """The position of each cell: 2i for a vertex of level i, 2i + 1 for an edge above it."""
        return np.concatenate([2 * self.levels, self.levels[self.edges].sum(axis=1)])

    def components(self) -> Ints:
        """The connected component of each vertex, numbered from 0."""
        return normalise.component_labels(self.n_vertices, self.edges)

    def barcode(self) -> Barcode:
        """The bars of extended persistence."""
        from mapperdist.topology.barcode import barcode

        return barcode(self)

    def smoothing(self, n: int) -> Smoothing:
        """The smoothing F^n, with the inclusion of this graph in it."""
        from mapperdist.topology.smoothing import Smoothing

        return Smoothing(self, n)

    def subgraph(self, vertices: ArrayLike) -> MapperGraph:
        """The graph on some vertices, given by their numbers or as a mask."""
        chosen = np.asarray(vertices)
        kept = np.unique(np.arange(self.n_vertices)[chosen]) if chosen.size else np.empty(0, int)
        number = np.full(self.n_vertices, -1)
        number[kept] = np.arange(len(kept))
        edges = number[self.edges]
        return self.replace(
            levels=self.levels[kept],
            edges=edges[(edges >= 0).all(axis=1)],
            ids=[self.ids[v] for v in kept],
            members=None if self.members is None else [self.members[v] for v in kept],
        )

    def replace(self, **changes: Any) -> MapperGraph:
        """A copy with some of the constructor's arguments changed."""
        return MapperGraph(**{name: getattr(self, name) for name in _FIELDS} | changes)

    def __eq__(self, other: object) -> bool:
        """Equal cells in equal units; ids and members are labels and do not count."""
        return self._key() == other._key() if isinstance(other, MapperGraph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if not self.n_vertices:
            return "<MapperGraph: empty>"
        return (
            f"<MapperGraph: {counted(self.n_vertices, 'vertex', 'vertices')}, "
            f"{counted(self.n_edges, 'edge')}, levels {self.levels.min()} to {self.levels.max()}, "
            f"{counted(self.n_components, 'component')}, {counted(self.n_loops, 'loop')}>"
        )

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import graph_html

        return graph_html(self)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"a MapperGraph is immutable; use replace({name}=...)")

    __delattr__ = __setattr__

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _FIELDS)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        for name, value in zip(_FIELDS, state, strict=True):
            object.__setattr__(self, name, value)
        for array in (self.levels, self.edges, *(self.members or ())):
            array.flags.writeable = False

    def _key(self) -> tuple[Hashable, ...]:
        return self.levels.tobytes(), self.edges.tobytes(), *(getattr(self, u) for u in _UNITS)


def counted(count: int, one: str, many: str = "") -> str:
    """A number with its noun: "1 loop", "2 loops"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _checked_ids(ids: Iterable[Hashable] | None, n_vertices: int) -> Sequence[Hashable]:
    if ids is None:
        return range(n_vertices)
    if not np.iterable(ids):
        raise InputError("ids must be a list with one name for each vertex")
    names = ids if isinstance(ids, range) else tuple(ids)
    if len(names) != n_vertices:
        raise InputError(f"there are {len(names)} ids for {n_vertices} vertices")
    return names


def _checked_members(members: Iterable[ArrayLike], n_vertices: int) -> tuple[Ints, ...]:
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


def _finite(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < 1e308:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number; got {value!r:.40}")
    return float(value)
