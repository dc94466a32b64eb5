"""Ways to close a bracket. Each returns once it is settled, or raises OutOfTime."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from mapperdist.compare.bracket import Bracket
from mapperdist.compare.coarse import collapse
from mapperdist.compare.reasons import Step
from mapperdist.search.core.geometry import Radius
from mapperdist.search.levels.engine import LevelEngine
from mapperdist.support.deadline import OutOfTime
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

Route = Callable[[Bracket], None]

_FIRST_CONFLICTS = 10_000
_SAT_COST = 300  # the effort that it takes to hand one option to the SAT solver
_GROWTH = 4  # of the allowances, from one round to the next
_ROUNDS = 18  # the last allows years of work


def close(bracket: Bracket, route: Route) -> None:
    """Follow a route as far as time allows. The bracket ends with true bounds and a witness."""
    with suppress(OutOfTime):
        route(bracket)
    _ensure_witness(bracket)
    if not bracket.settled:
        bracket.in_extra_time(_salvage)


def by_search_then_sat(bracket: Bracket) -> None:
    """The compiled search, and SAT for what it gives up on, with more allowed in each round.

    The allowances count work and not time, so that the same input takes the same path.
    """
    effort = bracket.engine.quick_effort
    bracket.search(effort, barcode=True)
    _ensure_witness(bracket)
    for growth in _rounds(bracket):
        if bracket.engine.head_start:
            bracket.search(effort * growth * bracket.engine.head_start)
        for n in _trials(bracket):
            bracket.search(effort * growth, n, bracket.engine.after(n))
            worthwhile = effort * growth >= _SAT_COST * bracket.engine.listed
            if bracket.lower <= n < bracket.upper and worthwhile:
                _ask_sat(bracket, n, _FIRST_CONFLICTS * growth, shortlisted=True)


def by_sat(bracket: Bracket) -> None:
    """The barcode bound, then SAT alone."""
    bracket.search(0, barcode=True)
    for growth in _rounds(bracket):
        for n in _trials(bracket):
            _ask_sat(bracket, n, _FIRST_CONFLICTS * growth, shortlisted=False)


def _ensure_witness(bracket: Bracket) -> None:
    if bracket.settled or bracket.witness or bracket.core is not None:
        return
    if witness := collapse(bracket.f, bracket.g):
        bracket.found(witness)
    else:
        bracket.refuted(bracket.engine.before(bracket.engine.infinite), "components")


def _rounds(bracket: Bracket) -> Iterator[int]:
    for round_ in range(_ROUNDS):
        if bracket.settled:
            return
        yield _GROWTH**round_


def _trials(bracket: Bracket) -> Iterator[Radius]:
    """The lower bound first. After an n that goes unanswered, larger and so easier ones."""
    start = floor = bracket.lower
    engine, (f, g) = bracket.engine, bracket.places
    beyond = engine.after(engine.widest(f, g) + start)
    while (floor := max(floor, bracket.lower)) < (ceiling := min(bracket.upper, beyond)):
        bracket.deadline.check()
        n = engine.next_trial(f, g, start, floor, ceiling)
        yield n
        if n < bracket.upper:
            floor = engine.after(n)


def _ask_sat(bracket: Bracket, n: Radius, conflicts: int, *, shortlisted: bool) -> None:
    from mapperdist.search.solvers import sat
    from mapperdist.search.solvers.problem import formulate, listed
    from mapperdist.support.subprocesses import SolverFailure

    bracket.deadline.check()
    engine: Any = bracket.engine
    f, g = bracket.f, bracket.g
    if isinstance(engine, LevelEngine):
        shortlists = engine.survivors() if shortlisted else None
        problem = partial(
            formulate, f, g, n, bracket.deadline, core=bracket.core, shortlists=shortlists
        )
    else:
        problem = partial(listed, engine, f, g, bracket.places, n)
    deadline = bracket.deadline
    bracket.steps.append(Step(n, "decision", None))
    try:
        witness = sat.solve(deadline.run(problem, engine.stop), conflicts, deadline)
    except (sat.Undecided, InputError):  # the latter: past the limits on size
        return
    except SolverFailure as failure:
        note("solver", f"the SAT solver failed: {failure}")
        return
    bracket.steps[-1] = Step(n, "decision", witness is not None)
    if witness:
        bracket.found(witness)
    else:
        bracket.refuted(n)


def _salvage(bracket: Bracket) -> None:
    """Work down to the least n at which the quick search finds a witness. A success costs far
    less than giving up, so each trial is near the upper end."""
    bracket.search(0, barcode=True)
    floor, engine = bracket.lower, bracket.engine
    while (floor := max(floor, bracket.lower)) < bracket.upper < engine.infinite:
        bracket.deadline.check()
        n = engine.between(floor, bracket.upper, 0.8)
        bracket.search(engine.quick_effort, n, engine.after(n))
        if n < bracket.upper:
            floor = engine.after(n)
