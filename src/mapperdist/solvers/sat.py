"""Decide a problem with CryptoMiniSat."""

from collections.abc import Iterator

import numpy as np
from pycryptosat import Solver

from mapperdist.deadline import Deadline
from mapperdist.interleaving.witness import Interleaving
from mapperdist.normalise import Ints
from mapperdist.solvers.problem import Problem

_BATCH = 50_000  # clauses; the solver holds the GIL while it reads them
_SLICE = 2_000  # conflicts; it cannot be interrupted in between


class Undecided(Exception):
    """The solver used up its allowance without an answer."""


def solve(problem: Problem, conflicts: int, deadline: Deadline) -> Interleaving | None:
    """An interleaving, or None if there is none."""
    if (np.diff(problem.first_option) == 0).any():
        return None
    solver = Solver()
    for literals in clauses(problem):
        ends = np.flatnonzero(literals == 0)[_BATCH::_BATCH] + 1
        for batch in np.split(literals, ends):
            deadline.check()
            if len(batch):
                solver.add_clauses(batch)
    for _ in range(0, conflicts, _SLICE):
        deadline.check()
        satisfiable, model = solver.solve(
            confl_limit=_SLICE, time_limit=min(deadline.remaining, 1e9)
        )
        if satisfiable:
            return problem.interleaving(np.array(model[1 : len(problem.images) + 1], bool))
        if satisfiable is not None:
            return None
    raise Undecided


def clauses(problem: Problem) -> Iterator[Ints]:
    """The formula in parts, each clause ended by 0. Option k is the variable k + 1."""
    count, first = len(problem.images), problem.first_option
    options = np.arange(1, count + 1)
    yield np.insert(options, first[1:], 0)

    # At most one, by a ladder: a rung is true once an option at or before it is taken.
    later = np.delete(options, first[:-1])
    rung = count + 1 + np.arange(len(later))
    climbs = np.flatnonzero(np.diff(later) == 1)
    for a, b in (1 - later, rung), (-rung, -later), (-rung[climbs], rung[climbs + 1]):
        yield np.column_stack([a, b, np.zeros_like(a)]).ravel()

    bounds = np.repeat(problem.first_conclusion, 2)[1:-1]
    brackets = np.column_stack([-1 - problem.premises, np.zeros_like(problem.premises)])
    yield np.insert(problem.conclusions + 1, bounds, brackets.ravel())
