"""The least loss of an n-assignment.

It is at most k exactly when there is an (n + k)-interleaving whose images all meet the windows
of radius n, so every route to the distance leads to the loss too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from mapperdist import paper
from mapperdist.builders.sources import GraphLike
from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.coarse import coarse_interleaving
from mapperdist.compare.pair import Method, choose_route, comparable
from mapperdist.compare.reasons import Step
from mapperdist.compare.result import Bounded
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.solvers.choice import Solver
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import whole_number
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable


@picklable
@dataclass(frozen=True, eq=False)
class Loss(Bounded):
    """Proved bounds on the least loss of an n-assignment. They meet unless time ran out.

    `min_loss` returns it.

    Attributes
    ----------
    f, g : MapperGraph
        The graphs as compared, on one scale.
    n : int
        The radius of the assignment's windows.
    lower, upper : float
        The bounds: each an int, or infinity.
    interleaving : Interleaving or None
        The assignment's extension, at n + upper; None if the loss is infinite.
    steps : tuple of Step
        The questions put to a solver, in order.

    Examples
    --------
    >>> loss = md.min_loss(md.examples.line(0, 13), md.examples.torus(11), 1)
    >>> loss.value, loss.exact, loss.assignment.loss
    (2, True, 2)
    """

    f: MapperGraph
    g: MapperGraph
    n: int
    lower: float
    upper: float
    interleaving: Interleaving | None
    steps: tuple[Step, ...] = ()

    @cached_property
    def assignment(self) -> paper.Assignment | None:
        """An n-assignment whose loss is within the bounds, or None if the loss is infinite."""
        w = self.interleaving
        return paper.Assignment(self.f, self.g, self.n, w.phi, w.psi) if w else None

    def __repr__(self) -> str:
        return f"<Loss at n = {self.n}: {self._span}>"

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import loss_html

        return loss_html(self)


def min_loss(
    f: GraphLike,
    g: GraphLike,
    n: int,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    solver: Solver | None = None,
) -> Loss:
    """The least loss of an n-assignment, with one that has it. The distance is at most n + loss.

    An assignment is a pair of maps between the graphs that need not be an interleaving. Its loss
    is how much wider the windows must be before it is one.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    n : int
        The radius of the windows, in levels.
    method : {"auto", "sat", "ilp"}
        The fast search, a SAT solver, or the paper's integer program.
    time_limit : float or None
        Seconds, or None for no limit. If they run out, the result holds bounds, with a warning.
    solver : str or pulp.LpSolver, optional
        For "ilp": "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.

    Returns
    -------
    Loss
        It is infinite unless the components can be paired with their ends within n levels.

    Raises
    ------
    InputError
        If the graphs are not mapper graphs on one scale.

    References
    ----------
    Chambers, Ghosh, Munch, Percival and Wang, *Towards an Optimal Bound for the Interleaving
    Distance on Mapper Graphs*, arXiv:2504.03865.

    Examples
    --------
    >>> md.min_loss(md.examples.line(0, 13), md.examples.torus(11), 1)
    <Loss at n = 1: 2, exact>
    """
    route, n = choose_route(method, solver), whole_number("n", n)
    checked_time_limit(time_limit)
    f, g = comparable(f, g)
    coarse = coarse_interleaving(f, g, n)
    if coarse is None:
        return Loss(f, g, n, math.inf, math.inf, None)
    if coarse.n == n:
        return Loss(f, g, n, 0, 0, coarse)
    bracket = Bracket(f, g, time_limit, core=n)
    bracket.found(coarse)
    routes.close(bracket, route)
    lower, upper = bracket.lower - n, bracket.upper - n
    if lower < upper:
        note("inexact", f"stopped short of the least loss: it is from {lower} to {upper}")
    return Loss(f, g, n, lower, upper, bracket.witness, tuple(bracket.steps))
