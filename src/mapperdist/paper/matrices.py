"""The paper's block matrices. Each acts on columns, so that a product is a composition."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mapperdist.builders.sources import GraphLike
from mapperdist.compare.pair import on_levels
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import check_choice
from mapperdist.paper.tower import inclusion
from mapperdist.search.solvers.problem import endpoints, join
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, whole_number
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.thickening import Thickening

Cells = Literal["vertices", "edges"]


@picklable
class Axis(NamedTuple):
    """The rows or the columns of a matrix: some cells of one graph, in order of level.

    Attributes
    ----------
    label : str
        What they are, such as "edges of F^n".
    cells : ndarray of int
        Their numbers in that graph, which count the vertices first and then the edges.
    levels : ndarray of int
        The level of each. An edge has the level of its lower endpoint.

    Examples
    --------
    >>> md.paper.boundary_matrix(md.examples.line(0, 2), "up").columns
    Axis(label='edges', cells=array([3, 4]), levels=array([0, 1]))
    """

    label: str
    cells: Ints
    levels: Ints


@picklable
@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """A sparse matrix that is zero outside one block for each level. `plot.block_matrix` draws it.

    Attributes
    ----------
    array : scipy.sparse.csr_array
        The entries.
    rows, columns : Axis
        The cells that they stand for.
    blocks : dict
        For each level of the columns, the slices of its rows and of its columns.

    Examples
    --------
    >>> md.paper.boundary_matrix(md.examples.line(0, 2), "up")
    <BlockMatrix: 3 vertices by 2 edges>
    """

    array: csr_array
    rows: Axis
    columns: Axis
    blocks: dict[int, tuple[slice, slice]]

    def block(self, level: int) -> Ints | Floats:
        """One level's block, as a dense array.

        Parameters
        ----------
        level : int
            The level of its columns.

        Returns
        -------
        ndarray
            Its entries.

        Raises
        ------
        InputError
            If no column has that level.

        Examples
        --------
        >>> md.paper.boundary_matrix(md.examples.star([1, 1]), "down").block(0)
        array([[1, 1]])
        """
        if level not in self.blocks:
            raise InputError(f"there are no {self.columns.label} at level {level!r}")
        return self.array[self.blocks[level]].toarray()

    def __repr__(self) -> str:
        rows, columns = (f"{len(a.cells):,} {a.label}" for a in (self.rows, self.columns))
        return f"<BlockMatrix: {rows} by {columns}>"


def boundary_matrix(graph: GraphLike, end: Literal["up", "down"]) -> BlockMatrix:
    """B, which sends each edge to its upper or to its lower endpoint.

    Parameters
    ----------
    graph : graph
        A `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    end : {"up", "down"}
        Which endpoint.

    Returns
    -------
    BlockMatrix
        Vertices by edges, with one 1 in each column.

    Raises
    ------
    InputError
        If the graph is no mapper graph, or `end` is neither.

    Examples
    --------
    >>> md.paper.boundary_matrix(md.examples.line(0, 1), "up").array.toarray().tolist()
    [[0], [1]]
    """
    check_choice("end", end, "down", "up")
    graph, rise = on_levels(graph), int(end == "up")
    rows, columns = axis(graph, "vertices"), axis(graph, "edges")
    images = endpoints(graph)[rise][columns.cells - graph.n_vertices]
    return map_matrix(rows, columns, images, rise)


def inclusion_matrix(graph: GraphLike, n: int, cells: Cells, *, start: int = 0) -> BlockMatrix:
    """I, which sends the cells of the graph, or of its smoothing at `start`, into that at n.

    Parameters
    ----------
    graph : graph
        A `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    n : int
        The radius of the smoothing that the rows belong to.
    cells : {"vertices", "edges"}
        The cells that the rows and columns stand for.
    start : int, default 0
        The radius of the smoothing that the columns belong to.

    Returns
    -------
    BlockMatrix
        It has one 1 in each column.

    Raises
    ------
    InputError
        If the graph is no mapper graph, or n is less than `start`.

    Examples
    --------
    >>> md.paper.inclusion_matrix(md.examples.star([1, 1]), 1, "vertices").block(1)
    array([[1, 1]])
    """
    graph, start = on_levels(graph), whole_number("start", start)
    outer = graph.smoothing(whole_number("n", n, least=start))
    if start:
        inner = graph.smoothing(start)
        columns, images = axis(inner.graph, cells, f"F^{start}"), inclusion(inner, outer)
    else:
        columns, images = axis(graph, cells, "F"), outer.inclusion
    return map_matrix(axis(outer.graph, cells, f"F^{outer.n}"), columns, images[columns.cells])


def distance_matrix(graph: GraphLike, cells: Cells) -> BlockMatrix:
    """D, the thickening distances within each level. Different components are at math.inf.

    Parameters
    ----------
    graph : graph
        A `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    cells : {"vertices", "edges"}
        The cells that the rows and columns stand for.

    Returns
    -------
    BlockMatrix
        For two cells of one level, the least radius of a window in which they are connected.

    Raises
    ------
    InputError
        If the graph is no mapper graph.

    Examples
    --------
    >>> md.paper.distance_matrix(md.examples.torus(11), "vertices").block(6)
    array([[0., 5.],
           [5., 0.]])
    """
    graph = on_levels(graph)
    both = axis(graph, cells)
    i, j = join(both.levels, both.levels)
    distances = Thickening(graph).between(both.cells[i], both.cells[j])
    array = csr_array((distances, (i, j)), shape=(len(both.cells),) * 2)
    return block_matrix(array, both, both)


def axis(graph: MapperGraph, cells: Cells, name: str = "") -> Axis:
    check_choice("cells", cells, "vertices", "edges")
    positions = graph.positions
    chosen = np.flatnonzero(positions % 2 == (cells == "edges"))
    chosen = chosen[np.argsort(positions[chosen], kind="stable")]
    return Axis(f"{cells} of {name}" if name else cells, chosen, positions[chosen] // 2)


def map_matrix(rows: Axis, columns: Axis, images: Ints, rise: int = 0) -> BlockMatrix:
    """The matrix with one 1 in each column, in the row of that column's image."""
    order = np.argsort(rows.cells)
    places = order[np.searchsorted(rows.cells[order], images)], np.arange(len(images))
    array = csr_array((np.ones_like(images), places), shape=(len(rows.cells), len(images)))
    return block_matrix(array, rows, columns, rise)


def block_matrix(array: csr_array, rows: Axis, columns: Axis, rise: int = 0) -> BlockMatrix:
    """Label an array whose columns of level i meet its rows of level i + rise."""
    array.eliminate_zeros()
    blocks = {
        level: (_run(rows.levels, level + rise), _run(columns.levels, level))
        for level in np.unique(columns.levels).tolist()
    }
    return BlockMatrix(array, rows, columns, blocks)


def _run(levels: Ints, level: int) -> slice:
    return slice(*np.searchsorted(levels, [level, level + 1]).tolist())
