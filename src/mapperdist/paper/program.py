"""The integer programs to look at and export, and the results of the published one."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from mapperdist.builders.sources import GraphLike
from mapperdist.compare import ilp_route
from mapperdist.compare.pair import comparable
from mapperdist.compare.reasons import Step
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import check_choice
from mapperdist.paper.assignment import Assignment
from mapperdist.paper.published import published_program
from mapperdist.search.solvers.choice import Solver
from mapperdist.search.solvers.ilp import find_solver, improvements
from mapperdist.search.solvers.ilp_compact import decision_program, loss_program
from mapperdist.search.solvers.ilp_model import LOSS
from mapperdist.support.atomic import StrPath, replacing
from mapperdist.support.deadline import Deadline, OutOfTime
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable


@picklable
class Program:
    """The integer program for one question at n, to look at or to export.

    The paper gives each product of two entries a variable, which makes their number cubic in the
    width of a level. The compact program has only the entries of phi and psi, which are quadratic.
    A triangle is then an implication: if x goes to the component of w, then w must return to the
    component of x, or in the loss problem to within twice the loss.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    n : int
        The radius of the windows, in levels.
    problem : {"decision", "loss"}
        Whether there is an n-interleaving, or the least loss. The loss problem is infeasible where
        the loss is infinite.
    published : bool, default False
        Give the paper's own program, with its product variables and without the repair.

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
    >>> star = md.examples.star([1] * 20)
    >>> md.paper.Program(star, star, 0, "decision").n_variables
    1603
    """

    def __init__(
        self,
        f: GraphLike,
        g: GraphLike,
        n: int,
        problem: ilp_route.Question,
        *,
        published: bool = False,
    ) -> None:
        check_choice("the problem", problem, "decision", "loss")
        n, for_loss = whole_number("n", n), problem == "loss"
        f, g = comparable(f, g)
        cap, never = _cap(f, g, n), Deadline(None)
        if published:
            self._model = published_program(f, g, n, cap if for_loss else None, never).model
        elif for_loss:
            self._model = loss_program(f, g, n, cap, never).model
        else:
            self._model = decision_program(f, g, n, never).model

    @property
    def n_variables(self) -> int:
        """How many variables it has."""
        return self._model.n_variables

    @property
    def n_constraints(self) -> int:
        """How many constraints it has."""
        return self._model.n_constraints

    def to_pulp(self) -> pulp.LpProblem:
        """The program as a new PuLP problem.

        Returns
        -------
        pulp.LpProblem
            The variable phi_x_y is 1 if cell x goes to the component of cell y.

        Examples
        --------
        >>> program = md.paper.Program(md.examples.line(0, 4), md.examples.torus(2), 1, "loss")
        >>> program.to_pulp().name
        'interleaving'
        """
        return self._model.to_pulp()[0]

    def write(self, path: StrPath) -> None:
        """Save as an .lp or an .mps file.

        Parameters
        ----------
        path : str or path
            The file, whose suffix chooses the format.

        Raises
        ------
        InputError
            If the suffix is neither.

        Examples
        --------
        >>> program = md.paper.Program(md.examples.line(0, 4), md.examples.torus(2), 1, "loss")
        >>> program.write("loss.mps")
        """
        suffix = Path(path).suffix.lower()
        if suffix not in (".lp", ".mps"):
            raise InputError(f"cannot write {path}: the name must end in .lp or .mps")
        with replacing(path) as draft:
            problem = self.to_pulp()
            (problem.writeLP if suffix == ".lp" else problem.writeMPS)(str(draft))

    def __repr__(self) -> str:
        sizes = counted(self.n_variables, "variable"), counted(self.n_constraints, "constraint")
        return f"<Program: {', '.join(sizes)}>"


@picklable
@dataclass(frozen=True, eq=False)
class LowerBound:
    """What the published program gives. Lacking the repair, it bounds the truth from below only.

    Attributes
    ----------
    lower : int or math.inf
        The bound.
    finished : bool
        Whether `lower` is the program's own result. If not, time ran out or the solver failed, and
        it is a weaker bound.
    assignment : Assignment or None
        The best of the solver's solutions. Its `loss` counts the repair, and so may be more than
        the program saw.
    steps : tuple of Step
        The questions put to the solver, with the published program's answers.

    Examples
    --------
    >>> bound = md.paper.published_loss(md.examples.line(0, 6), md.examples.torus(4), 0)
    >>> bound.lower, bound.finished
    (1, True)
    """

    lower: float
    finished: bool
    assignment: Assignment | None
    steps: tuple[Step, ...]

    def __repr__(self) -> str:
        return f"<LowerBound: at least {self.lower}{'' if self.finished else ', unfinished'}>"


def published_distance(
    f: GraphLike,
    g: GraphLike,
    *,
    time_limit: float | None = 60,
    solver: Solver | None = None,
    strategy: ilp_route.Question = "decision",
) -> LowerBound:
    """Algorithm 1 or 2 on the program as published: a lower bound on the distance.

    That program can be feasible at one n and infeasible at a larger one. If the numbers of
    components differ, the search therefore asks first at an n that spans both graphs.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    time_limit : float or None, default 60
        Seconds, or None for no limit. If they run out, the bound is weaker, with a warning.
    solver : str or pulp.LpSolver, optional
        "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.
    strategy : {"decision", "loss"}
        Search by the decision problem (Algorithm 1) or by the loss problem (Algorithm 2).

    Returns
    -------
    LowerBound
        It is infinite if the program is infeasible at every large n.

    Raises
    ------
    InputError
        If the graphs are not mapper graphs on one scale, or the solver is not installed.

    References
    ----------
    Chambers, Ghosh, Munch, Percival and Wang, *Towards an Optimal Bound for the Interleaving
    Distance on Mapper Graphs*, arXiv:2504.03865.

    Examples
    --------
    >>> md.paper.published_distance(md.examples.path([0, 3, 0, 4]), md.examples.path([1, 3, 1, 2]))
    <LowerBound: at least 1>
    """
    strategy = ilp_route.checked_strategy(strategy)
    run = _Run(f, g, time_limit, solver)
    widest = _cap(run.f, run.g, 0)  # from here on, every window holds both graphs whole

    def least_n(ask: ilp_route.Oracle) -> float:
        if run.f.n_components != run.g.n_components and ask(widest, "decision"):
            return math.inf
        return ilp_route.search(ask, strategy, 0, widest + 1)

    return run.result(least_n, lambda: run.refuted + 1)


def published_loss(
    f: GraphLike,
    g: GraphLike,
    n: int,
    *,
    time_limit: float | None = 60,
    solver: Solver | None = None,
) -> LowerBound:
    """The minimum of the loss program as published: a lower bound on the least loss at n.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    n : int
        The radius of the windows, in levels.
    time_limit : float or None, default 60
        Seconds, or None for no limit. If they run out, the bound is weaker, with a warning.
    solver : str or pulp.LpSolver, optional
        "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.

    Returns
    -------
    LowerBound
        It is infinite if the program is infeasible.

    Raises
    ------
    InputError
        If the graphs are not mapper graphs on one scale, or the solver is not installed.

    References
    ----------
    Chambers, Ghosh, Munch, Percival and Wang, *Towards an Optimal Bound for the Interleaving
    Distance on Mapper Graphs*, arXiv:2504.03865.

    Examples
    --------
    >>> md.paper.published_loss(md.examples.line(0, 6), md.examples.torus(4), 0)
    <LowerBound: at least 1>
    """
    n = whole_number("n", n)
    return _Run(f, g, time_limit, solver).result(lambda ask: ask(n, "loss"), lambda: 0)


class _Run:
    """Questions to the published program on one pair, under one deadline."""

    def __init__(
        self, f: GraphLike, g: GraphLike, time_limit: float | None, solver: Solver | None
    ) -> None:
        self.f, self.g = comparable(f, g)
        self.solver = find_solver(solver)
        self.deadline = Deadline(time_limit)
        self.refuted, self.best = -1, math.inf
        self.solution: tuple[Any, ...] = ()

    def result(
        self, work: Callable[[ilp_route.Oracle], float], so_far: Callable[[], int]
    ) -> LowerBound:
        steps: list[Step] = []
        value = None
        with suppress(OutOfTime), ilp_route.reporting_failure():
            value = work(ilp_route.recorded(self._least_loss, steps))
        if value is None:
            note(
                "inexact",
                f"stopped short of the published program's result: it is at least {so_far()}",
            )
        assignment = Assignment(self.f, self.g, *self.solution) if self.solution else None
        lower = so_far() if value is None else value
        return LowerBound(lower, value is not None, assignment, tuple(steps))

    def _least_loss(self, n: int, question: ilp_route.Question) -> float:
        f, g, deadline, loss = self.f, self.g, self.deadline, math.inf
        deadline.check()
        cap = _cap(f, g, n) if question == "loss" else None
        program = deadline.run(partial(published_program, f, g, n, cap, deadline))
        for values in improvements(program.model, self.solver, deadline):
            loss = int(values[LOSS])
            if n + loss <= self.best:
                self.best, self.solution = n + loss, (n, *program.maps(values))
        if loss:
            self.refuted = n
        return loss


def _cap(f: MapperGraph, g: MapperGraph, n: int) -> int:
    """The most that a finite loss at n can be."""
    levels = np.concatenate([f.levels, g.levels])
    return max(int(np.ptp(levels)) - n, 0) if len(levels) else 0
