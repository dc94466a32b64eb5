"""The paper's block matrices. Each acts on columns, so that a product is a composition."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mapperdist.compare.pair import on_levels
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.paper.tower import inclusion
from mapperdist.search.solvers.problem import endpoints, join
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, whole_number
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.thickening import Thickening

if TYPE_CHECKING:
    from mapperdist.builders.sources import GraphLike

Cells = Literal["vertices", "edges"]


@picklable
class Axis(NamedTuple):
    """The rows or the columns of a matrix: some cells of one graph, in order of level.

    An edge has the level of its lower endpoint.
    """

    label: str
    cells: Ints
    levels: Ints


@picklable
@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """A sparse matrix that is zero outside one block for each level.

    Attributes:
        array: The entries.
        rows, columns: For each, a `label`, the numbers of its `cells` and their `levels`.
        blocks: For each level of the columns, the slices of its rows and of its columns.
    """

    array: csr_array
    rows: Axis
    columns: Axis
    blocks: dict[int, tuple[slice, slice]]

    def block(self, level: int) -> NDArray[Any]:
        """One level's block, as a dense array."""
        if level not in self.blocks:
            raise InputError(f"there are no {self.columns.label} at level {level!r}")
        return self.array[self.blocks[level]].toarray()

    def __repr__(self) -> str:
        rows, columns = (f"{len(a.cells):,} {a.label}" for a in (self.rows, self.columns))
        return f"<BlockMatrix: {rows} by {columns}>"


def boundary_matrix(graph: GraphLike, end: Literal["up", "down"]) -> BlockMatrix:
    """B, which sends each edge to its upper or to its lower endpoint."""
    graph, rise = on_levels(graph), one_of("end", end, "down", "up")
    rows, columns = axis(graph, "vertices"), axis(graph, "edges")
    images = endpoints(graph)[rise][columns.cells - graph.n_vertices]
    return map_matrix(rows, columns, images, rise)


def inclusion_matrix(graph: GraphLike, n: int, cells: Cells, *, start: int = 0) -> BlockMatrix:
    """I, which sends the cells of the graph, or of its smoothing at `start`, into that at n."""
    graph, start = on_levels(graph), whole_number("start", start)
    outer = graph.smoothing(whole_number("n", n, least=start))
    if start:
        inner = graph.smoothing(start)
        columns, images = axis(inner.graph, cells, f"F^{start}"), inclusion(inner, outer)
    else:
        columns, images = axis(graph, cells, "F"), outer.inclusion
    return map_matrix(axis(outer.graph, cells, f"F^{outer.n}"), columns, images[columns.cells])


def distance_matrix(graph: GraphLike, cells: Cells) -> BlockMatrix:
    """D, the thickening distances within each level. Different components are at math.inf."""
    graph = on_levels(graph)
    both = axis(graph, cells)
    i, j = join(both.levels, both.levels)
    distances = Thickening(graph).between(both.cells[i], both.cells[j])
    array = csr_array((distances, (i, j)), shape=(len(both.cells),) * 2)
    return block_matrix(array, both, both)


def axis(graph: MapperGraph, cells: Cells, name: str = "") -> Axis:
    positions = graph.positions
    chosen = np.flatnonzero(positions % 2 == one_of("cells", cells, "vertices", "edges"))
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


def one_of(name: str, value: object, *choices: str) -> int:
    """Which of the choices an argument is."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return choices.index(value)


def _run(levels: Ints, level: int) -> slice:
    return slice(*np.searchsorted(levels, [level, level + 1]).tolist())
