"""The compact integer programs. Only phi and psi are unknowns, and a triangle is an implication
from an entry of one to entries of the other, so no product needs a variable."""

from typing import NamedTuple

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.solvers.ilp_model import LOSS, Model
from mapperdist.search.solvers.problem import MapOptions, endpoints, formulate, join, list_options
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import Deadline
from mapperdist.topology.levels.thickening import Thickening


class Compact(NamedTuple):
    """A model whose variable k + 1 sends a cell to the component that holds `images[k]`.

    The variables are in order of their cells, those of f first.
    """

    f: MapperGraph
    g: MapperGraph
    n: int
    model: Model
    images: Ints

    def interleaving(self, values: Ints) -> Interleaving:
        """The (n + loss)-interleaving that a solution stands for."""
        phi, psi = np.split(self.images[values[1:] == 1], [len(self.f.positions)])
        return Interleaving(self.f, self.g, self.n + int(values[LOSS]), phi, psi)


class Entries(NamedTuple):
    """The unknown entries of a matrix: `variables[k]` adds `signs[k]` at a cell and a column."""

    cells: Ints
    columns: Ints
    variables: Ints
    signs: Ints


def decision_program(f: MapperGraph, g: MapperGraph, n: int, deadline: Deadline) -> Compact:
    """Feasible exactly if there is an n-interleaving."""
    problem = formulate(f, g, n, deadline)
    widths, lengths = np.diff(problem.first_option), np.diff(problem.first_conclusion)
    cells = np.repeat(np.arange(len(widths)), widths)
    program = _choices(f, g, n, 0, cells, problem.images)

    # The conclusions are options of one cell. If they are all that it has, one is always taken.
    needed = lengths == 0
    first = problem.conclusions[problem.first_conclusion[:-1][~needed]]
    needed[~needed] = lengths[~needed] < widths[cells[first]]
    rows = np.arange(needed.sum())
    program.model.add_rows(
        np.zeros_like(rows),
        (rows, 1 + problem.premises[needed], 1),
        (np.repeat(rows, lengths[needed]), 1 + problem.conclusions[np.repeat(needed, lengths)], -1),
    )
    return program


def loss_program(f: MapperGraph, g: MapperGraph, n: int, cap: int, deadline: Deadline) -> Compact:
    """Its minimum is the least loss at n. It is infeasible if that is above `cap`."""
    phi = list_options(f, g, n, offset=1)
    psi = list_options(g, f, n, offset=1 + len(phi.cells))
    cells = np.concatenate([phi.cells, psi.cells + len(f.positions)])
    images = np.concatenate([side.target.representatives[side.values] for side in (phi, psi)])
    program = _choices(f, g, n, cap, cells, images)
    for there, back in (phi, psi), (psi, phi):
        deadline.check()
        image, distances = there.target.graph, Thickening(there.target.graph)
        for difference in parallelograms(there):
            deadline.check()
            bound_entries(program.model, difference, image, distances, cap)
        deadline.check()
        _bound_triangles(program.model, there, back, beyond=2 * cap + 1)
    return program


def parallelograms(side: MapOptions) -> list[Entries]:
    """M^V B - B M^E, for the lower and for the upper endpoints."""
    source, image = side.source, side.target.graph
    edge, of_edges = side.options_of(source.n_vertices + np.arange(source.n_edges))
    differences = []
    for ends, image_ends in zip(endpoints(source), endpoints(image), strict=True):
        owner, of_ends = side.options_of(ends)
        top = side.values[of_ends], owner, of_ends + side.offset
        bottom = image_ends[side.values[of_edges] - image.n_vertices], edge, of_edges + side.offset
        differences.append(subtracted(top, bottom))
    return differences


def subtracted(top: tuple[Ints, Ints, Ints], bottom: tuple[Ints, Ints, Ints]) -> Entries:
    """The difference of two matrices, each given as cells, columns and variables."""
    cells, columns, variables = map(np.concatenate, zip(top, bottom, strict=True))
    return Entries(cells, columns, variables, np.repeat([1, -1], [len(top[0]), len(bottom[0])]))


def bound_entries(
    model: Model, entries: Entries, graph: MapperGraph, distances: Thickening, cap: int
) -> None:
    """The loss is at least each entry of D times the matrix."""
    cells, _, terms = weighted(entries, graph, distances, beyond=cap + 1)
    model.add_rows(np.zeros_like(cells), terms, (np.arange(len(cells)), LOSS, -1))


def weighted(
    entries: Entries, graph: MapperGraph, distances: Thickening, beyond: int
) -> tuple[Ints, Ints, tuple[Ints, Ints, Ints]]:
    """D times a matrix: the cell and the column of each entry, and all their terms.

    `beyond` stands for every distance that the cap rules out, the infinite ones included.
    """
    positions = graph.positions
    columns, first = np.unique(entries.columns, return_index=True)
    which, cells = join(positions[entries.cells[first]], positions)
    is_wide = np.bincount(which)[which] > 1  # in a block of one cell, D is 0
    cells, columns = cells[is_wide], columns[which[is_wide]]
    rows, k = join(columns, entries.columns)
    D = np.minimum(distances.between(cells[rows], entries.cells[k]), beyond).astype(np.int64)
    return cells, columns, (rows, entries.variables[k], entries.signs[k] * D)


def _choices(
    f: MapperGraph, g: MapperGraph, n: int, cap: int, cells: Ints, images: Ints
) -> Compact:
    model, split = Model(cap), len(f.positions)
    of_f = cells < split
    model.add_variables("phi", cells[of_f], images[of_f])
    model.add_variables("psi", cells[~of_f] - split, images[~of_f])
    ones = np.ones(split + len(g.positions), np.int64)
    model.add_rows(ones, (cells, 1 + np.arange(len(cells)), 1), equal=True)
    return Compact(f, g, n, model, images)


def _bound_triangles(model: Model, there: MapOptions, back: MapOptions, beyond: int) -> None:
    """If x goes to the component of w, then twice the loss covers the way from x to w's image.

    Given naturality, that is needed only at edges and lone vertices.
    """
    source, far = there.source, there.source.smoothing(2 * there.target.n)
    options = np.flatnonzero(~np.isin(there.cells, source.edges))
    rows, returns = back.options_of(there.target.representatives[there.values[options]])
    x = there.cells[options[rows]]
    lands = far.locate(back.target.representatives[back.values[returns]], source.positions[x])
    D = np.minimum(Thickening(far.graph).between(far.inclusion[x], lands), beyond).astype(np.int64)

    worst = np.zeros_like(options)
    np.maximum.at(worst, rows, D)
    needed = np.flatnonzero(worst)
    model.add_rows(
        worst,
        (rows, returns + back.offset, D),
        (needed, options[needed] + there.offset, worst[needed]),
        (needed, LOSS, -2),
    )
