"""Solve a model through PuLP, believing only checked solutions and proofs of infeasibility."""

import copy
import math
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pulp

from mapperdist.search.solvers.ilp_model import LOSS, Model
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.support.quiet import ignoring
from mapperdist.support.subprocesses import SolverFailure, ask_subprocess

# The values that a solver left, which prove nothing until checked, and what it said of them.
Reply = tuple[Literal["infeasible", "solved", "failed"], list[float] | str]

_INFEASIBLE, _UNSOLVED = -1, 0  # PuLP's statuses, in 3.3 and in 4.x

# For each name, PuLP's classes in order of preference, and how to get one.
SOLVERS = {
    "highs": (["HiGHS"], "pip install highspy"),
    "cbc": (["COIN_CMD", "PULP_CBC_CMD"], 'pip install "pulp[cbc]", or put cbc on the PATH'),
    "glpk": (["GLPK_CMD"], "put glpsol on the PATH; on Debian, apt install glpk-utils"),
    "gurobi": (["GUROBI", "GUROBI_CMD"], "pip install gurobipy; large models need a licence"),
}


def find_solver(solver: Any) -> Any:
    """The PuLP solver for a name, an object or None, if it is installed."""
    if isinstance(solver, pulp.LpSolver):
        if not solver.available():
            raise InputError(f"PuLP cannot find the solver {solver.name}; is it installed?")
        return solver
    name = "highs" if solver is None else solver
    if not isinstance(name, str) or name.lower() not in SOLVERS:
        names = ", ".join(SOLVERS)
        raise InputError(f"the solver must be one of {names}, or a PuLP solver; got {solver!r:.60}")
    return _installed(name.lower())


def improvements(model: Model, solver: Any, deadline: Deadline) -> Iterator[Ints]:
    """Solutions of falling loss. If they come to an end, the last is optimal, or there is none.

    PuLP calls a solution "optimal" also where a limit or a gap stopped the solver, so a minimum
    counts only once the solver has shown that nothing lies below it.
    """
    model = copy.copy(model)
    while model.cap >= 0:
        deadline.check()
        status, reply = _ask(model, solver, deadline)
        if status == "infeasible":
            return
        deadline.check()
        if status == "failed":
            raise SolverFailure(f"{solver.name} failed: {reply}")
        values = np.rint(np.nan_to_num(reply, posinf=-1).clip(-1, 2**31)).astype(np.int64)
        if not model.holds(values):
            raise SolverFailure(f"{solver.name} stopped without a valid solution")
        yield values
        model.cap = int(values[LOSS]) - 1


@cache
def _installed(name: str) -> Any:
    classes, advice = SOLVERS[name]
    for kind in (getattr(pulp, each) for each in classes if hasattr(pulp, each)):
        with ignoring(DeprecationWarning):  # the CBC that PuLP 3.3 bundles
            if kind(msg=False).available():
                return kind(msg=False)  # a fresh one: asking may have opened a licence
    raise InputError(f"the solver {name} is not installed: {advice}")


def _ask(model: Model, solver: Any, deadline: Deadline) -> Reply:
    if pickled := _portable(solver):
        try:
            return ask_subprocess(partial(_call_pickled, model, pickled), deadline)
        except SolverFailure as failure:
            return "failed", str(failure)
    # It must run here, where only its own time limit can end it.
    solver = copy.copy(solver)
    if _has_space(getattr(solver, "tmpDir", "")):
        solver.tmpDir = os.curdir
    if deadline.remaining < min(solver.timeLimit or math.inf, sys.maxsize):
        solver.timeLimit = math.ceil(deadline.remaining) or 1
    return deadline.run(partial(_call_pulp, model, solver))


def _call_pulp(model: Model, solver: Any) -> Reply:
    try:
        problem, variables = model.to_pulp()
        started = time.monotonic()
        outcome = problem.solve(solver)
        status = getattr(outcome, "status", outcome)
        # CBC says "infeasible" when its time runs out during preprocessing.
        if solver.timeLimit is not None and time.monotonic() - started >= solver.timeLimit:
            status = _UNSOLVED
        if status == _INFEASIBLE:
            return "infeasible", []
        return "solved", [variable.varValue or 0 for variable in variables]
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"


def _call_pickled(model: Model, pickled: bytes) -> Reply:
    solver = pickle.loads(pickled)
    solver.tmpDir = tempfile.gettempdir()  # the worker's own, which is removed with it
    uses_folder = isinstance(solver, pulp.LpSolver_CMD) and not solver.keepFiles
    if not (uses_folder and _has_space(solver.tmpDir)):
        return _call_pulp(model, solver)
    solver.path = str(Path(shutil.which(solver.path) or solver.path).absolute())
    if log := solver.optionsDict.get("logPath"):
        solver.optionsDict["logPath"] = str(Path(log).absolute())
    with chdir(solver.tmpDir):
        solver.tmpDir = os.curdir
        return _call_pulp(model, solver)


def _has_space(folder: str) -> bool:
    """PuLP splits CBC's command at spaces, so such a folder must go by a relative name."""
    return any(map(str.isspace, str(folder)))


def _portable(solver: Any) -> bytes | None:
    """The solver pickled, unless another process could not rebuild it."""
    with suppress(Exception):
        pickled = pickle.dumps(solver)
        if type(solver).__module__.partition(".")[0] == "pulp" and b"__main__" not in pickled:
            return pickled
    return None
