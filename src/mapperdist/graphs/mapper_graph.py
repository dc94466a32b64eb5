"""MapperGraph: a multigraph whose edges join adjacent integer levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.graphs import labels, validation
from mapperdist.graphs.kinds import LateModule
from mapperdist.graphs.shape import Graph
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.pickling import picklable

if TYPE_CHECKING:
    import mapperdist.topology.barcode as barcodes
    import mapperdist.topology.levels.smoothing as smoothings
else:
    barcodes, smoothings = LateModule("topology.barcode"), LateModule("topology.levels.smoothing")


@picklable
class MapperGraph(Graph):
    """A graph whose vertices lie on whole-number levels, and whose edges join adjacent levels.

    An edge within one level is contracted and a long edge is subdivided. Otherwise `levels` and
    `edges` stay as given. It cannot be changed; `replace` makes a copy. Graphs are equal if their
    cells and units are: `ids`, `members`, `is_nerve`, `reading` and `row_names` are only labels.

    Parameters
    ----------
    levels : array_like of int
        The level of each vertex.
    edges : array_like of int, optional
        Pairs of vertex numbers. Parallel edges count as loops.
    ids : list, optional
        Your name for each vertex; its number by default. A contracted vertex gets the tuple of the
        ids merged into it, and a vertex made by subdivision gets None.
    members : list of array_like of int, optional
        The numbers of the data points in each vertex.
    step : float, default 1
        The lens units between adjacent levels.
    origin : float, default 0
        The lens value of level 0.
    scaled_to : int, optional
        The number of levels that the input's own lens range was scaled to. None means that the
        levels are on a scale that other graphs share.
    rounding : float, default 0
        The most that rounding to levels or simplifying moved the graph, in lens units.
    merge_tree : bool, default False
        Whether the highest vertex stands for a root that rises for ever.
    is_nerve : bool, default False
        Whether the levels number the intervals of another mapper tool's cover.
    reading : str, optional
        What it was built from and how, in a few words.
    row_names : list, optional
        A name for each data point, such as a data frame's index.

    Attributes
    ----------
    levels, edges : ndarray of int
        After contracting and subdividing. They are read-only.
    ids, members, step, origin, scaled_to, rounding, merge_tree, is_nerve, reading, row_names
        The parameters of those names.
    n_vertices, n_edges, n_cells, n_components, n_loops : int
        Counts. The cells are the vertices, and then the edges.

    Raises
    ------
    InputError
        If a level is not whole or an edge leads nowhere; or past 2 million cells, or a span of a
        million levels.

    Examples
    --------
    >>> md.MapperGraph([0, 2], [(0, 1), (0, 1)])
    <MapperGraph: 4 vertices, 4 edges, levels 0 to 2, 1 component, 1 loop>
    """

    _GEOMETRY, _RADIUS, _FORMAT_VERSION = "levels", int, 1
    _UNITS = ("step", "origin", "scaled_to", "rounding", "merge_tree")
    _DEFAULTS: ClassVar[dict[str, Any]] = {
        "step": 1.0,
        "origin": 0.0,
        "scaled_to": None,
        "rounding": 0.0,
        "merge_tree": False,
        "is_nerve": False,
    }
    _FIELDS = __slots__ = ("levels", "edges", "ids", "members", *_UNITS, "is_nerve", *Graph._LABELS)

    levels: Ints
    step: float
    origin: float
    scaled_to: int | None
    is_nerve: bool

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
        is_nerve: bool = False,
        reading: str | None = None,
        row_names: Iterable[Hashable] | None = None,
    ) -> None:
        levels = validation.checked_levels(levels)
        edges = validation.checked_edges(edges, len(levels))
        names = labels.checked_ids(ids, len(levels))
        points = labels.checked_members(members, len(levels))

        ends = levels.take(edges)
        length = np.abs(ends[:, 0] - ends[:, 1])
        total, n_level = int(np.add.reduce(length)), len(edges) - int(np.count_nonzero(length))
        validation.check_cell_count(len(levels) + 2 * total - len(edges) + n_level)
        if n_level:
            kept, edges, names, points = labels.contracted(edges, length == 0, names, points)
            levels = levels[kept]
        if total > len(edges):
            levels, edges = validation.subdivide(levels, edges)
            added = len(levels) - len(names)
            names = (*names, *[None] * added)
            if points is not None:
                points = (*points, *[np.empty(0, np.int64)] * added)

        step, origin = validation.finite("step", step), validation.finite("origin", origin)
        rounding = validation.finite("rounding", rounding)
        if step <= 0 or rounding < 0:
            raise InputError(
                f"step must be above 0 and rounding at least 0; got {step} and {rounding}"
            )
        if scaled_to is not None:
            scaled_to = whole_number("scaled_to", scaled_to, least=1)
        units = step, origin, scaled_to, rounding, bool(merge_tree)
        about = labels.checked_reading(reading), labels.checked_row_names(row_names, points)
        Graph.__setstate__(self, (levels, edges, names, points, *units, bool(is_nerve), *about))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        lacks_flag = len(state) == self._FIELDS.index("is_nerve")  # as the oldest pickles do
        super().__setstate__((*state, False) if lacks_flag else state)

    @property
    def positions(self) -> Ints:
        """The position of each cell: 2i for a vertex of level i, 2i + 1 for an edge above it."""
        return np.concatenate([2 * self.levels, self.levels[self.edges].sum(axis=1)])

    def barcode(self) -> barcodes.Barcode:
        """List the components, branches and loops, each as a bar from its low end to its high.

        Returns
        -------
        Barcode
            The four kinds of bars of extended persistence.

        Examples
        --------
        >>> md.MapperGraph([0, 2], [(0, 1), (0, 1)]).barcode().loops.tolist()
        [[0, 2]]
        """
        return barcodes.level_barcode(self)

    def smoothing(self, n: int) -> smoothings.Smoothing:
        """Smooth the graph: its ends grow by n, and its loops shrink by n at either end.

        Parameters
        ----------
        n : int
            The radius, in levels.

        Returns
        -------
        Smoothing
            The smoothed `graph`, and the way from this graph's cells into it.

        Raises
        ------
        InputError
            If n is negative or not whole.

        References
        ----------
        de Silva, Munch and Patel, "Categorified Reeb graphs", 2016.

        Examples
        --------
        >>> md.MapperGraph([0, 2], [(0, 1), (0, 1)]).smoothing(1).graph.n_loops
        0
        """
        return smoothings.Smoothing(self, n)

    @property
    def _noun(self) -> str:
        return "sublevel merge tree" if self.merge_tree else "mapper graph"

    def _in_lens_units(self, n: float, other: Self) -> float:
        """A distance from an aligned graph; as a share of the range, if either is self-scaled."""
        if scaled_to := self.scaled_to or other.scaled_to:
            return n * (1 / scaled_to)
        return n * (self if self.n_vertices else other).step

    def _reeb_bounds(self, lower: float, upper: float, other: Self) -> tuple[float, float]:
        """The distance in levels is the ceiling of that between the graphs as Reeb graphs."""
        step = self._in_lens_units(1, other)
        rounding = step * sum(graph.rounding / graph.step for graph in (self, other))
        return max(0.0, (lower - 1) * step - rounding), upper * step + rounding

    def __repr__(self) -> str:
        if not self.n_vertices:
            return "<MapperGraph: empty>"
        return (
            f"<MapperGraph: {counted(self.n_vertices, 'vertex', 'vertices')}, "
            f"{counted(self.n_edges, 'edge')}, levels {self.levels.min()} to {self.levels.max()}, "
            f"{counted(self.n_components, 'component')}, {counted(self.n_loops, 'loop')}>"
        )
