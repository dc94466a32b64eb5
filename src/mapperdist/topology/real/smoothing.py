"""RealSmoothing: a Reeb graph smoothed by any radius, and how the graph lies in it."""

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import MAX_VALUE, component_labels, finite
from mapperdist.support.arrays import DOWN, NONE, UP, Ints
from mapperdist.support.errors import InputError
from mapperdist.support.jit import Array, kernel
from mapperdist.support.pickling import picklable
from mapperdist.topology.real.arcs import ARC, CELL_ARC, NEVER, component, smooth
from mapperdist.topology.real.pack import RealPack, real_pack


@picklable
class RealSmoothing:
    """A Reeb graph F blurred by n, written F^n. `ReebGraph.smoothing` makes it.

    At each value t, F^n has a point for each component of F between t - n and t + n.

    Attributes
    ----------
    n : float
        The radius of the windows, in the units of the values.
    graph : ReebGraph
        F^n, with its values rounded to floats. It has at most twice as many vertices as F.

    Examples
    --------
    >>> md.ReebGraph([0, 1], [(0, 1)]).smoothing(0.5).graph.values.tolist()
    [-0.5, 1.5]
    """

    def __init__(self, graph: ReebGraph, n: float) -> None:
        self.n = finite("n", n)
        if not 0 <= self.n <= MAX_VALUE:
            raise InputError(f"n must be from 0 to {MAX_VALUE:g}; got {n}")
        self._source = graph
        self._pack = pack = real_pack([graph])
        cells = graph.n_vertices + graph.n_edges
        arcs = np.empty(cells + 1, ARC)
        self._arcs = arcs = arcs[: _smooth(pack, self.n, arcs, np.empty(cells, CELL_ARC))]
        self._entries = pack.values - self.n
        self._exits = pack.values[: 0 if pack.is_tree else None] + self.n

        # An arc joins the events that begin and end it. A tree's last arc is its rising root.
        times = np.column_stack([arcs["born"], arcs["died"]])
        times = np.where(times == NEVER, times[:, :1], times)
        events, ends = np.unique(times, return_inverse=True)
        ends = ends.reshape(-1, 2)
        heights = np.sort(np.concatenate([self._entries, self._exits]))[events - 1]
        self._heights = heights[ends]
        self._is_edge = self._heights[:, DOWN] < self._heights[:, UP]
        vertex = component_labels(len(events), ends[~self._is_edge])
        self._ends = vertex[ends]
        values = pack.sign * heights[np.unique(vertex, return_index=True)[1]]
        edges = self._ends[self._is_edge]
        self.graph = graph.replace(values=values, edges=edges, ids=None, members=None)

    def locate(self, cells: ArrayLike, values: ArrayLike) -> Ints:
        """For each cell of F, the cell of F^n that holds it at a value; -1 if none does.

        Parameters
        ----------
        cells : array_like of int
            Cells of F, numbered vertices first and then edges.
        values : array_like of float
            A value for each.

        Returns
        -------
        ndarray of int
            Cells of F^n.

        Raises
        ------
        InputError
            If F has no such cell.

        Examples
        --------
        >>> md.ReebGraph([0, 1], [(0, 1)]).smoothing(0.5).locate([0, 0], [0.25, 1.0]).tolist()
        [2, -1]
        """
        which, where = np.broadcast_arrays(np.asarray(cells, int), np.asarray(values, float))
        pack, count = self._pack, len(self._pack.values)
        if ((which < 0) | (which >= pack.cell_starts[1])).any():
            raise InputError(f"the graph has {pack.cell_starts[1]} cells, numbered from 0")
        places = np.argsort(pack.vertices["number"])
        ends = np.concatenate([places[:, None].repeat(2, 1), pack.spans["ends"]])[which.ravel()]
        at = pack.sign * where.ravel()
        floor, ceiling = self._exits.searchsorted(at), self._entries.searchsorted(at, "right")
        inside = (ends[:, DOWN] < ceiling) & (ends[:, UP] >= floor)

        probes = np.empty(inside.sum(), ARC)
        probes["edge"], probes["ends"] = which.ravel()[inside] - count, ends[inside]
        _locate_all(pack.history, self._arcs, probes, floor[inside], ceiling[inside])
        arc, at = probes["segment"], at[inside]
        edge = self.graph.n_vertices + np.cumsum(self._is_edge)[arc] - 1
        cell = np.where(at >= self._heights[arc, UP], self._ends[arc, UP], edge)
        found = np.full(len(inside), NONE)
        found[inside] = np.where(at <= self._heights[arc, DOWN], self._ends[arc, DOWN], cell)
        return found.reshape(which.shape)

    def __getstate__(self) -> tuple[ReebGraph, float]:
        return self._source, self.n

    def __setstate__(self, state: tuple[ReebGraph, float] | dict[str, Array]) -> None:
        data = _from_old_pickle(state) if isinstance(state, dict) else state
        RealSmoothing.__init__(self, *data)

    def __repr__(self) -> str:
        return f"<Smoothing: n = {self.n:g}, {self.graph!r}>"


def _from_old_pickle(state: dict[str, Array]) -> tuple[ReebGraph, float]:
    """It holds the graph only as a pack, whose vertices stand in order of value."""
    _, _, sign, values, vertices, spans, *_ = state["_pack"]
    numbers = vertices["number"]
    edges = numbers[spans["ends"][: len(spans) - len(numbers)]]
    values = sign * values[np.argsort(numbers)]
    return state["graph"].replace(values=values, edges=edges, ids=None), state["n"]


@kernel
def _smooth(graphs: RealPack, n: float, arcs: Array, cell_arcs: Array) -> int:
    return smooth(graphs, 0, n, arcs, 0, cell_arcs)


@kernel
def _locate_all(history: Array, arcs: Array, probes: Array, floors: Array, ceilings: Array) -> None:
    """Give each probe, as its `segment`, the arc that holds its edge in its window."""
    for k in range(len(probes)):
        floor, ceiling = floors[k], ceilings[k]
        own = component(history, probes[k], floor, ceiling)
        for arc in range(len(arcs)):
            is_alive = arcs[arc].born <= floor + ceiling < arcs[arc].died
            if is_alive and component(history, arcs[arc], floor, ceiling) == own:
                probes[k].segment = arc
                break
