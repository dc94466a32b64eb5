"""Decide a problem with CryptoMiniSat."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from pycryptosat import Solver

from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import Deadline, Undecided
from mapperdist.support.subprocesses import ask_subprocess

if TYPE_CHECKING:  # a worker imports this module, and has no need of Numba
    from mapperdist.certificate.interleaving import Interleaving
    from mapperdist.search.solvers.problem import Problem


def solve(problem: Problem, conflicts: int, deadline: Deadline) -> Interleaving | None:
    """An interleaving, or None if there is none."""
    if (np.diff(problem.first_option) == 0).any():
        return None
    literals = deadline.run(lambda: np.concatenate([*clauses(problem)], dtype=np.int32))
    satisfiable, model = ask_subprocess(partial(_run, literals, conflicts), deadline)
    if satisfiable is None:
        raise Undecided
    return problem.interleaving(model[1 : len(problem.images) + 1]) if satisfiable else None


def _run(literals: NDArray[np.int32], conflicts: int) -> tuple[bool | None, NDArray[np.bool_]]:
    solver = Solver()
    if len(literals):
        solver.add_clauses(literals)
    satisfiable, model = solver.solve(confl_limit=min(conflicts, 2**31 - 1))
    return satisfiable, np.array(model or (), bool)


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
