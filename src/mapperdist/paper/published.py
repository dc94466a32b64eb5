"""The integer program as the paper states it: all four maps are unknowns, each product of two
entries has a variable, and there is no repair."""

from typing import NamedTuple

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.paper.tower import Tower
from mapperdist.search.solvers.ilp_compact import (
    Entries,
    bound_entries,
    parallelograms,
    subtracted,
    weighted,
)
from mapperdist.search.solvers.ilp_model import LOSS, Model
from mapperdist.search.solvers.problem import MapOptions, join
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import Deadline
from mapperdist.topology.levels.smoothing import Smoothing


class Published(NamedTuple):
    """The model, and the entries of phi, psi, phi^n and psi^n among its variables."""

    model: Model
    unknowns: list[MapOptions]

    def maps(self, values: Ints) -> list[Ints]:
        """The four maps that a solution stands for."""
        return [
            M.target.representatives[M.values[values[M.offset :][: len(M.values)] == 1]]
            for M in self.unknowns
        ]


def published_program(
    f: MapperGraph, g: MapperGraph, n: int, cap: int | None, deadline: Deadline
) -> Published:
    """The loss problem, up to a cap; with none, the decision problem, which has no D."""
    model, F, G = Model(cap or 0), Tower("F", f, n), Tower("G", g, n)
    phi, psi = _unknown(model, "phi", f, G.near), _unknown(model, "psi", g, F.near)
    phi_n = _unknown(model, "phin", F.near.graph, G.far)
    psi_n = _unknown(model, "psin", G.near.graph, F.far)

    for source, target, M, M_n, back_n in (F, G, phi, phi_n, psi_n), (G, F, psi, psi_n, phi_n):
        deadline.check()
        down, up = parallelograms(M)
        thickening = _thickening(source, target, M, M_n)
        z = _products(model, f"z{source.name}", M, back_n)
        deadline.check()
        if cap is None:
            for difference in down, up, thickening:
                _equate(model, difference)
            _equate(model, z, source.far.inclusion)
            continue
        for difference in down, up:
            bound_entries(model, difference, target.near.graph, target.near_distances, cap)
        bound_entries(model, thickening, target.far.graph, target.far_distances, cap)
        deadline.check()
        _bound_triangles(model, z, source, cap)
    return Published(model, [phi, psi, phi_n, psi_n])


def _unknown(model: Model, name: str, source: MapperGraph, target: Smoothing) -> MapOptions:
    """A binary variable for each entry of the blocks, with one 1 in each column."""
    cells, values = join(source.positions, target.graph.positions)
    options = MapOptions(source, target, cells, values, model.n_variables)
    x = model.add_variables(name, cells, target.representatives[values])
    model.add_rows(np.ones_like(source.positions), (cells, x, 1), equal=True)
    return options


def _thickening(F: Tower, G: Tower, M: MapOptions, M_n: MapOptions) -> Entries:
    """M_n I - I M."""
    cells, k = M_n.options_of(F.near.inclusion)
    top = M_n.values[k], cells, M_n.offset + k
    return subtracted(top, (G.near_to_far[M.values], M.cells, M.offset + np.arange(len(M.cells))))


def _products(model: Model, name: str, M: MapOptions, back_n: MapOptions) -> Entries:
    """The matrix back_n M, whose entry (i, k) sums z_ijk, the product of two binary variables."""
    jk, ij = back_n.options_of(M.values)
    z = model.add_variables(name, back_n.values[ij], M.values[jk], M.cells[jk])
    x, y, rows = back_n.offset + ij, M.offset + jk, np.arange(len(z))
    for factor in x, y:
        model.add_rows(np.zeros_like(z), (rows, z, 1), (rows, factor, -1))
    model.add_rows(np.ones_like(z), (rows, x, 1), (rows, y, 1), (rows, z, -1))
    return Entries(back_n.values[ij], M.cells[jk], z, np.ones_like(z))


def _equate(model: Model, entries: Entries, images: Ints | None = None) -> None:
    """The matrix is 0, or else is that of the map with these images."""
    places, rows = np.unique([entries.cells, entries.columns], axis=1, return_inverse=True)
    cells, columns = places
    limits = np.zeros_like(cells) if images is None else (images[columns] == cells).astype(np.int64)
    model.add_rows(limits, (rows.ravel(), entries.variables, entries.signs), equal=True)


def _bound_triangles(model: Model, z: Entries, F: Tower, cap: int) -> None:
    """For each entry k of D (I I - z), a whole number c with 2c >= k and loss >= c."""
    beyond, D = 2 * cap + 1, F.far_distances
    cells, columns, terms = weighted(z._replace(signs=-z.signs), F.far.graph, D, beyond)
    constants = np.minimum(D.between(cells, F.far.inclusion[columns]), beyond).astype(np.int64)
    c = model.add_variables(f"c{F.name}", cells, columns, upper=max(cap, 1))
    rows = np.arange(len(c))
    model.add_rows(-constants, terms, (rows, c, -2))
    model.add_rows(np.zeros_like(c), (rows, c, 1), (rows, LOSS, -1))
