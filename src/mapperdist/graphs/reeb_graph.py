"""ReebGraph: a multigraph with a real value at each vertex, and edges of any length."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.graphs import labels, validation
from mapperdist.graphs.kinds import LateModule
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.shape import Graph
from mapperdist.graphs.validation import MAX_VALUE
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.pickling import picklable

if TYPE_CHECKING:
    import mapperdist.topology.barcode as barcodes
    import mapperdist.topology.real.smoothing as smoothings
else:
    barcodes, smoothings = LateModule("topology.barcode"), LateModule("topology.real.smoothing")

MAX_CELLS = 100_000_000


@picklable
class ReebGraph(Graph):
    """A graph with a real value at each vertex: a Reeb graph, or a merge tree.

    An edge of length 0 is contracted, and a root at infinity is dropped. Otherwise `values` and
    `edges` stay as given. It cannot be changed; `replace` makes a copy. Graphs are equal if their
    values, edges, `merge_tree`, `superlevel` and `rounding` are; the rest are only labels.

    Parameters
    ----------
    values : array_like of float
        The value of each vertex.
    edges : array_like of int, optional
        Pairs of vertex numbers. Parallel edges count as loops.
    merge_tree : bool, default False
        Whether this is a merge tree, or a forest of them: at most one edge rises from each vertex,
        and each highest vertex stands for a root that rises for ever.
    ids : list or ndarray, optional
        Your name for each vertex; its number by default. An array of integers gives each vertex an
        int or, for a row, a tuple. A contracted vertex gets the tuple of its ids.
    members : list of array_like of int, optional
        The numbers of the data points in each vertex.
    rounding : float, default 0
        The most that simplifying or rounding may have moved the graph.
    superlevel : bool, default False
        Whether this is a merge tree upside down, whose roots sink for ever.
    reading : str, optional
        What it was built from and how, in a few words.
    row_names : list, optional
        A name for each data point, such as a data frame's index.
    places : array_like of float, optional
        A row of coordinates for each vertex. A contracted vertex takes the first of its places.
    extent : list of float, optional
        The sides of the domain's bounding box, along each axis of `places`.
    periods : list of float, optional
        For each axis of `places`, the length after which it wraps round, or 0.

    Attributes
    ----------
    values, edges, places : ndarray
        After contracting. They are read-only, and `places` may be None.
    merge_tree, ids, members, rounding, superlevel, reading, row_names, extent, periods
        The parameters of those names.
    n_vertices, n_edges, n_cells, n_components, n_loops : int
        Counts. The cells are the vertices, and then the edges.

    Raises
    ------
    InputError
        If a value is NaN or masked, an edge leads nowhere, or a merge tree is none; or past 100
        million cells, or values of 1e300.

    Examples
    --------
    >>> md.ReebGraph([0, 1.5, 4], [(0, 2), (1, 2)], merge_tree=True)
    <ReebGraph: 3 vertices, 2 edges, values 0 to 4, 1 component, merge tree>
    """

    _GEOMETRY, _RADIUS, _FORMAT_VERSION = "real", float, 2
    _UNITS = ("merge_tree", "rounding", "superlevel")
    _DEFAULTS: ClassVar[dict[str, Any]] = {"merge_tree": False, "superlevel": False, "rounding": 0}
    _LABELS = (*Graph._LABELS, "places", "extent", "periods")
    _FIELDS = __slots__ = ("values", "edges", "ids", "members", *_UNITS, *_LABELS)

    values: Floats
    superlevel: bool
    places: Floats | None
    extent: tuple[float, ...] | None
    periods: tuple[float, ...] | None

    def __init__(
        self,
        values: ArrayLike | Iterable[float],
        edges: ArrayLike | Iterable[Sequence[int]] = (),
        merge_tree: bool = False,
        *,
        ids: Iterable[Hashable] | None = None,
        members: Iterable[ArrayLike] | None = None,
        rounding: float = 0.0,
        superlevel: bool = False,
        reading: str | None = None,
        row_names: Iterable[Hashable] | None = None,
        places: ArrayLike | None = None,
        extent: ArrayLike | None = None,
        periods: ArrayLike | None = None,
    ) -> None:
        _check_size(values, edges)
        values = validation.checked_values(values)
        edges = validation.checked_edges(edges, len(values))
        _check_size(values, edges)
        if isinstance(ids, np.ndarray) and ids.dtype.kind in "iu" and ids.ndim in (1, 2):
            ids = labels.ArrayIds(ids)
        names = labels.checked_ids(ids, len(values))
        points = labels.checked_members(members, len(values))
        rows = labels.checked_places(places, len(values))
        if (rounding := validation.finite("rounding", rounding)) < 0:
            raise InputError(f"rounding must be at least 0; got {rounding}")
        merge_tree, sign = bool(merge_tree or superlevel), -1 if superlevel else 1

        is_finite = np.abs(values) <= MAX_VALUE
        if not (all_finite := is_finite.all()):
            _check_roots(values, edges, names, sign * np.inf if merge_tree else np.nan)
        is_level = values[edges[:, 0]] == values[edges[:, 1]]
        if is_level.any():
            kept, edges, names, points = labels.contracted(edges, is_level, names, points)
            values, rows = values[kept], None if rows is None else rows[kept]
        if merge_tree:
            _check_merge_tree(values, edges, names, sign)
        if not all_finite:
            kept = np.flatnonzero(np.isfinite(values))
            edges, names, points = labels.restricted(kept, edges, names, points)
            values, rows = values[kept], None if rows is None else rows[kept]
        units = merge_tree, rounding, bool(superlevel)
        about = labels.checked_reading(reading), labels.checked_row_names(row_names, points)
        domain = (
            labels.checked_lengths("extent", extent, rows),
            labels.checked_lengths("periods", periods, rows),
        )
        self.__setstate__((values, edges, names, points, *units, *about, rows, *domain))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        super().__setstate__(state)
        if self.places is not None:
            self.places.setflags(write=False)

    def _of_vertices(self, kept: Ints) -> dict[str, Any]:
        places = None if self.places is None else self.places[kept]
        return {"values": self.values[kept], "places": places}

    def barcode(self) -> barcodes.Barcode:
        """List the components, branches and loops, each as a bar from its low end to its high.

        Returns
        -------
        Barcode
            The four kinds of bars of extended persistence.

        Examples
        --------
        >>> md.ReebGraph([0, 1.5], [(0, 1), (0, 1)]).barcode().loops.tolist()
        [[0.0, 1.5]]
        """
        return barcodes.real_barcode(self)

    def smoothing(self, n: float) -> smoothings.RealSmoothing:
        """Smooth the graph: its ends grow by n, and its loops shrink by n at either end.

        Parameters
        ----------
        n : float
            The radius, in the units of the values.

        Returns
        -------
        RealSmoothing
            The smoothed `graph`, and the way from this graph's cells into it.

        Raises
        ------
        InputError
            If n is negative or not finite.

        References
        ----------
        de Silva, Munch and Patel, "Categorified Reeb graphs", 2016.

        Examples
        --------
        >>> loop = md.ReebGraph([0, 3], [(0, 1), (0, 1)])
        >>> loop.smoothing(0.5).graph.barcode().loops.tolist()
        [[0.5, 2.5]]
        """
        return smoothings.RealSmoothing(self, n)

    @property
    def _noun(self) -> str:
        tree = "superlevel merge tree" if self.superlevel else "sublevel merge tree"
        return tree if self.merge_tree else "Reeb graph"

    def _checked_radius(self, n: object) -> float:
        if (radius := validation.finite("n", n)) < 0:
            raise InputError(f"n must be at least 0; got {radius}")
        return radius

    def _in_lens_units(self, n: float, other: Self) -> float:
        return float(n)

    def _reeb_bounds(self, lower: float, upper: float, other: Self) -> tuple[float, float]:
        """Bounds on the distance between the graphs before they were rounded or simplified."""
        slack = self.rounding, other.rounding
        return max(0.0, -sum_upwards(-lower, *slack)), sum_upwards(upper, *slack)

    def __repr__(self) -> str:
        if not self.n_vertices:
            return "<ReebGraph: empty>"
        tree = "superlevel merge tree" if self.superlevel else "merge tree"
        return (
            f"<ReebGraph: {counted(self.n_vertices, 'vertex', 'vertices')}, "
            f"{counted(self.n_edges, 'edge')}, "
            f"values {self.values.min():g} to {self.values.max():g}, "
            f"{counted(self.n_components, 'component')}, "
            f"{tree if self.merge_tree else counted(self.n_loops, 'loop')}>"
        )


def as_reeb(graph: MapperGraph | ReebGraph) -> ReebGraph:
    """A mapper graph with each vertex at `origin + step * level`; a Reeb graph as it is."""
    if isinstance(graph, ReebGraph):
        return graph
    return ReebGraph(
        graph.origin + graph.step * graph.levels,
        graph.edges,
        graph.merge_tree,
        ids=graph.ids,
        members=graph.members,
        rounding=graph.rounding,
        reading=graph.reading,
        row_names=graph.row_names,
    )


def sum_upwards(*terms: float) -> float:
    """The least float that is not below the exact sum."""
    total = math.fsum(terms)
    is_short = math.isfinite(total) and math.fsum([*terms, -total]) > 0
    return math.nextafter(total, math.inf) if is_short else total


def _check_size(*parts: object) -> None:
    count = sum(len(p) for p in parts if isinstance(p, Sequence) or getattr(p, "ndim", 0))  # type: ignore[arg-type, misc]
    if count > MAX_CELLS:
        raise InputError(
            f"the graph has {count:,} vertices and edges, and the limit is {MAX_CELLS:,}"
        )


def _check_roots(values: Floats, edges: Ints, ids: labels.Ids, root: float) -> None:
    """Past the limit on values there may only be roots, each joined to a finite vertex."""
    is_finite = np.abs(values) <= MAX_VALUE
    is_root = np.zeros(len(values), bool)
    is_root[edges[is_finite[edges][:, ::-1]]] = True
    for vertex in np.flatnonzero(~is_finite & ~(is_root & (values == root)))[:1]:
        value = values[vertex]
        if np.isnan(value):
            cause = "which is not a number"
        elif np.isfinite(value):
            cause = f"and the limit is {MAX_VALUE:g} either side of 0"
        elif np.isnan(root):
            cause = (
                "which is not finite; if that is the root of a merge tree, say so "
                "(merge_tree=True in Python, --merge-tree on the command)"
            )
        else:
            cause = f"and only a root, joined to its tree, may be infinite, at {root}"
        raise InputError(f"vertex {ids[vertex]!r:.40} is at {value}, {cause}")


def _check_merge_tree(values: Floats, edges: Ints, ids: labels.Ids, sign: int) -> None:
    first, second = edges.T
    children = np.where(sign * values[first] < sign * values[second], first, second)
    for fork in np.flatnonzero(np.bincount(children) > 1)[:1]:
        verb, end, other = ("rise", "bottom", True) if sign > 0 else ("fall", "top", False)
        raise InputError(
            f"not a merge tree: two edges {verb} from the vertex {ids[fork]!r:.40} at "
            f"{values[fork]:g}; if the root is at the {end}, build it with superlevel={other}, "
            f'or give a saved tree the key "superlevel": {str(other).lower()}'
        )
