"""The diagrams of the paper's table and of the repair, followed cell by cell or as products."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mapperdist.paper.matrices import (
    Axis,
    BlockMatrix,
    Cells,
    axis,
    block_matrix,
    boundary_matrix,
    distance_matrix,
    map_matrix,
)
from mapperdist.paper.tower import Tower
from mapperdist.search.solvers.problem import endpoints
from mapperdist.support.arrays import Ints
from mapperdist.support.pickling import picklable


@picklable
class Term(NamedTuple):
    """One term of the loss, and the first place where it is worst.

    Attributes
    ----------
    loss : int or math.inf
        How much wider the windows must be for this kind of diagram to commute.
    level : int or None
        The level of that place, or None if the term is 0. An edge has that of its lower endpoint.
    cell : int or None
        Its cell in the source of the term's map, or for the repair in that graph's smoothing.

    Examples
    --------
    >>> line, loop = md.examples.line(0, 1), md.examples.torus(1, tail=0)
    >>> a = md.paper.Assignment(line, loop, 0, phi=[0, 1, 2], psi=[0, 1, 2, 2])
    >>> a.terms["psi triangle edges"]
    Term(loss=1, level=0, cell=3)
    """

    loss: float
    level: int | None
    cell: int | None


class Half(NamedTuple):
    """phi and phi^n, or psi and psi^n, as the cells of the target's smoothings that they reach."""

    name: str
    source: Tower
    target: Tower
    near: Ints
    far: Ints

    def matrix(self, cells: Cells, *, thickened: bool = False) -> BlockMatrix:
        source, target = self.source, self.target
        if thickened:
            rows = axis(target.far.graph, cells, f"{target.name}^2n")
            columns = axis(source.near.graph, cells, f"{source.name}^n")
            return map_matrix(rows, columns, self.far[columns.cells])
        rows = axis(target.near.graph, cells, f"{target.name}^n")
        columns = axis(source.base, cells, source.name)
        return map_matrix(rows, columns, self.near[columns.cells])


class Diagram(NamedTuple):
    """One product of the table: a kind of diagram, at all vertices or at all edges.

    The docstrings below call the map `there` phi, from F to G, and the map `back` psi.
    """

    kind: str
    cells: Cells
    there: Half
    back: Half

    @property
    def name(self) -> str:
        cells = "" if self.kind in ("down", "up") else f" {self.cells}"
        return f"{self.there.name} {self.kind}{cells}"

    def term(self) -> Term:
        """The loss, from the distance between the ends of the two paths from each cell."""
        starts, there = self._starts(), self.there
        x, F, G = starts.cells, there.source, there.target
        if self.kind == "triangle":
            home, returned = F.far.inclusion[x], self.back.far[there.near[x]]
            losses = np.ceil(F.far_distances.between(home, returned) / 2)
        elif self.kind == "thickening":
            top, bottom = there.far[F.near.inclusion[x]], G.near_to_far[there.near[x]]
            losses = G.far_distances.between(top, bottom)
        elif self.kind == "repair":
            losses = G.far_distances.between(there.far[x], thickened(F, G, there.near)[x])
        else:
            up, image = self.kind == "up", G.near.graph
            top = there.near[endpoints(F.base)[up][x - F.base.n_vertices]]
            bottom = endpoints(image)[up][there.near[x] - image.n_vertices]
            losses = G.near_distances.between(top, bottom)
        if not losses.any():
            return Term(0, None, None)
        worst = int(losses.argmax())
        loss = int(losses[worst]) if losses[worst] < math.inf else math.inf
        return Term(loss, int(starts.levels[worst]), int(x[worst]))

    def product(self, *, distances: bool) -> BlockMatrix:
        """The difference of the two paths' matrices, with D in front if asked."""
        there, cells, starts = self.there, self.cells, self._starts()
        F, G, M = there.source, there.target, there.matrix(cells).array
        if self.kind in ("down", "up"):
            graph, name, cells = G.near.graph, f"{G.name}^n", "vertices"
            B_F, B_Gn = (boundary_matrix(H, self.kind).array for H in (F.base, graph))  # type: ignore[arg-type]
            difference = there.matrix(cells).array @ B_F - B_Gn @ M
        elif self.kind == "triangle":
            graph, name = F.far.graph, f"{F.name}^2n"
            I_F, I_Fn = _inclusions(F, cells)
            difference = I_Fn @ I_F - self.back.matrix(cells, thickened=True).array @ M
        else:
            graph, name = G.far.graph, f"{G.name}^2n"
            M_n = there.matrix(cells, thickened=True)
            if self.kind == "thickening":
                difference = M_n.array @ _inclusions(F, cells)[0] - _inclusions(G, cells)[1] @ M
            else:
                P = map_matrix(M_n.columns, starts, starts.cells).array
                R = map_matrix(M_n.rows, starts, thickened(F, G, there.near)[starts.cells]).array
                difference = M_n.array @ P - R
        if distances:
            difference = _weighted(distance_matrix(graph, cells).array, difference)
        return block_matrix(difference, axis(graph, cells, name), starts, int(self.kind == "up"))

    def _starts(self) -> Axis:
        """The cells of F, or for the repair those of F^n that hold no cell at their position."""
        F = self.there.source
        if self.kind != "repair":
            return axis(F.base, self.cells, F.name)
        label, cells, levels = axis(F.near.graph, self.cells, f"{F.name}^n")
        untied = ~np.isin(cells, F.near.inclusion)
        return Axis(label, cells[untied], levels[untied])


def diagrams(phi: Half, psi: Half) -> Iterator[Diagram]:
    """The twelve products of the table, in its order, and then the repair's four."""
    halves = (phi, psi), (psi, phi)
    for there, back in halves:
        yield from (Diagram(end, "edges", there, back) for end in ("up", "down"))
    for kind in "thickening", "triangle", "repair":
        for there, back in halves:
            yield Diagram(kind, "vertices", there, back)
            yield Diagram(kind, "edges", there, back)


def thickened(F: Tower, G: Tower, phi: Ints) -> Ints:
    """The phi^n that follows from phi: each component goes where its nearest cell goes."""
    images = G.near.representatives[phi[F.near.representatives]]
    return G.far.locate(images, F.near.graph.positions)


def _inclusions(tower: Tower, cells: Cells) -> tuple[csr_array, csr_array]:
    base, near, far = (axis(H, cells) for H in (tower.base, tower.near.graph, tower.far.graph))
    return (
        map_matrix(near, base, tower.near.inclusion[base.cells]).array,
        map_matrix(far, near, tower.near_to_far[near.cells]).array,
    )


def _weighted(D: csr_array, difference: csr_array) -> csr_array:
    """D @ difference, in which two infinite distances cancel as equal finite ones do."""
    finite, infinite = D.copy(), D.copy()
    infinite.data = np.isinf(D.data).astype(float)
    finite.data[infinite.data > 0] = 0
    signs = infinite @ difference
    signs.eliminate_zeros()
    return finite @ difference + signs * math.inf
