"""The integer programs to look at and export, and the results of the published one."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mapperdist.compare import ilp_route
from mapperdist.compare.pair import comparable
from mapperdist.compare.reasons import Step
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.paper.assignment import Assignment
from mapperdist.paper.matrices import one_of
from mapperdist.paper.published import published_program
from mapperdist.search.solvers.ilp import find_solver, improvements
from mapperdist.search.solvers.ilp_compact import decision_program, loss_program
from mapperdist.search.solvers.ilp_model import LOSS
from mapperdist.support.atomic import StrPath, replacing
from mapperdist.support.deadline import Deadline, OutOfTime
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable

if TYPE_CHECKING:
    import pulp

    from mapperdist.builders.sources import GraphLike
    from mapperdist.search.solvers.choice import Solver


@picklable
class Program:
    """The integer program for the "decision" or the "loss" problem at n.

    It is the compact one, unless `published` asks for the paper's own, with its product variables
    and without the repair. The loss problem is infeasible where the loss is infinite.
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
        n, for_loss = whole_number("n", n), one_of("the problem", problem, "decision", "loss")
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
        return self._model.n_variables

    @property
    def n_constraints(self) -> int:
        return self._model.n_constraints

    def to_pulp(self) -> pulp.LpProblem:
        """A new `pulp.LpProblem`. The variable phi_x_y sends cell x to the component of cell y."""
        return self._model.to_pulp()[0]

    def write(self, path: StrPath) -> None:
        """Save as an .lp or an .mps file."""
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

    Attributes:
        lower: An int, or math.inf.
        finished: Whether `lower` is the program's own result. If not, time ran out or the solver
            failed, and it is a weaker bound.
        assignment: The best of the solver's solutions, or None. Its `loss` counts the repair, and
            so may be more than the program saw.
        steps: The questions put to the solver, with the published program's answers.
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

    It is infinite if the program is infeasible at every large n. The arguments are those of
    `distance`.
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

    The arguments are those of `min_loss`.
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
