"""The route through integer programs, with the paper's two searches over n."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Literal, get_args

import pulp

from mapperdist.compare.bracket import Bracket
from mapperdist.compare.coarse import coarse_interleaving
from mapperdist.compare.reasons import Step
from mapperdist.compare.routes import Route
from mapperdist.graphs.validation import check_choice
from mapperdist.search.core.state import INFINITE
from mapperdist.search.solvers.choice import Solver
from mapperdist.search.solvers.ilp import find_solver, improvements
from mapperdist.search.solvers.ilp_compact import decision_program, loss_program
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note
from mapperdist.support.subprocesses import SolverFailure

Question = Literal["decision", "loss"]

# The least loss at n. To a decision it is 0 for yes, and math.inf for no.
Oracle = Callable[[int, Question], float]


def ilp_route(solver: Solver | None, strategy: str | None) -> Route:
    """Algorithm 1 or 2 for a distance, and one minimisation for a bracket with a core."""
    question = checked_strategy(strategy)
    return partial(_by_ilp, solver=find_solver(solver), strategy=question)


def search(ask: Oracle, strategy: Question, lower: int, upper: int) -> int:
    """Algorithms 1 and 2: the least n from `lower` with no loss, or `upper` if none is below it."""
    n = lower
    while n < upper and ask(n, "decision") > 0:
        lower, n = n + 1, max(2 * n, 1)
    upper = min(upper, n)
    while lower < upper:
        n = (lower + upper) // 2
        loss = ask(n, strategy)
        lower, upper = n + 1 if loss else lower, int(min(upper, n + loss))
    return lower


def recorded(ask: Oracle, steps: list[Step]) -> Oracle:
    """The same oracle, noting each question before it is put and its answer after."""

    def ask_and_note(n: int, question: Question) -> float:
        steps.append(Step(n, question, None))
        loss = ask(n, question)
        steps[-1] = Step(n, question, loss if question == "loss" else loss == 0)
        return loss

    return ask_and_note


@contextmanager
def reporting_failure() -> Iterator[None]:
    """A solver that fails, or a program past the limits on size, leaves the bounds as they are."""
    try:
        yield
    except (SolverFailure, InputError) as error:
        note("solver", f"the integer program went unanswered: {error}")


def checked_strategy(strategy: str | None) -> Question:
    if strategy is not None:
        check_choice("strategy", strategy, *get_args(Question))
    return "loss" if strategy == "loss" else "decision"


def _by_ilp(bracket: Bracket, solver: pulp.LpSolver, strategy: Question) -> None:
    ask = recorded(partial(_least_loss, bracket, solver), bracket.steps)
    if bracket.f.n_components != bracket.g.n_components:
        bracket.refuted(INFINITE - 1, "components")
        return
    with reporting_failure():
        if bracket.core is None:
            search(ask, strategy, bracket.lower, bracket.upper)
        else:
            ask(bracket.core, "loss")


def _least_loss(bracket: Bracket, solver: pulp.LpSolver, n: int, question: Question) -> float:
    """Answer one question, telling the bracket of each bound as soon as it is proved."""
    f, g, deadline = bracket.f, bracket.g, bracket.deadline
    deadline.check()
    if question == "decision":
        program = deadline.run(partial(decision_program, f, g, n, deadline))
    elif coarse := coarse_interleaving(f, g, n):
        program = deadline.run(partial(loss_program, f, g, n, int(coarse.n) - n, deadline))
    else:
        bracket.refuted(n)
        return math.inf

    loss = math.inf
    for values in improvements(program.model, solver, deadline):
        witness = program.interleaving(values)
        deadline.run(witness.verify)
        bracket.found(witness)
        loss = witness.n - n
    if question == "loss" and loss == math.inf:
        raise SolverFailure(f"{solver.name} called a feasible program infeasible")
    if loss:
        bracket.refuted(n if bracket.core is None else n + int(loss) - 1)
    return loss
