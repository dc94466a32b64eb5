"""Ways to close a bracket. Each returns once it is done, or raises OutOfTime."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.coarse import collapse
from mapperdist.compare.reasons import Step
from mapperdist.search.core.engine import Engine, ListingEngine
from mapperdist.search.core.geometry import Radius
from mapperdist.search.kinds import engine_for_many
from mapperdist.search.levels.engine import LevelEngine
from mapperdist.search.solvers.problem import Problem, formulate, listed
from mapperdist.support import tuning
from mapperdist.support.deadline import OutOfTime, Undecided
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

Route = Callable[[Bracket], None]

_FIRST_CONFLICTS = 10_000
_FEW_ENTRIES = 100_000  # a problem so small is always worth stating
_GROWTH = 4  # of the allowances, from one round to the next
_ROUNDS = 18  # the last allows years of work


def close(bracket: Bracket, route: Route) -> None:
    """Follow a route as far as time allows. The bracket ends with true bounds and a witness."""
    with suppress(OutOfTime):
        route(bracket)
    _ensure_witness(bracket)
    if not bracket.is_done:
        bracket.in_extra_time(_salvage)


def by_search(bracket: Bracket) -> None:
    """A quick backtracking search, which settles most pairs. Then one that learns from its dead
    ends takes turns with it, each round with more work.

    The allowances count work and not time, so that the same input takes the same path.
    """
    bracket.search(bracket.engine.quick_effort, barcode=True)
    _ensure_witness(bracket)
    if bracket.is_done:
        return
    if bracket.engine.pairs_leaves:
        return _by_pairing_leaves(bracket)
    if bracket.core is None and (kind := engine_for_many(bracket.f)) is not type(bracket.engine):
        _try_engine(bracket, kind)

    engine, is_wide = bracket.engine, False
    for growth in _rounds(bracket):
        work = growth * engine.quick_effort
        if is_wide and engine.probe:
            # Backtracking needs long runs here, and the kernel's probes pick the radius for one.
            bracket.search(tuning.LONG_RUN * work)
        for n in _trials(bracket):
            # Learning is the quicker on a small problem, but must first state every option.
            is_small = engine.listed <= tuning.SMALL
            bracket.search(max(work // 8, 1) if is_small else work, n, engine.after(n))
            is_wide |= engine.listed > tuning.WIDE
            work_to_learn = tuning.LEARNING_SHARE * work
            toll = tuning.WORK_TO_STATE * engine.listed
            if bracket.lower <= n < bracket.upper and work_to_learn >= toll:
                _ask(bracket, n, partial(_learn, bracket, work_to_learn))


def _try_engine(bracket: Bracket, kind: type[Engine]) -> None:
    """A matrix starts with this engine, so a pair alone tries it too and costs about the same. It
    keeps the pair unless that is wide, where its smaller problem is no longer the quicker."""
    first = bracket.engine, bracket.places
    bracket.engine, bracket.places = kind(kind.pack([bracket.f, bracket.g])), [0, 1]
    bracket.search(bracket.engine.quick_effort)
    if bracket.engine.listed > tuning.WIDE:
        bracket.engine, bracket.places = first


def by_sat(bracket: Bracket) -> None:
    """The barcode bound, then SAT alone."""
    bracket.search(0, barcode=True)
    for growth in _rounds(bracket):
        for n in _trials(bracket):
            _ask(bracket, n, partial(_by_library, bracket, _FIRST_CONFLICTS * growth))


def _ensure_witness(bracket: Bracket) -> None:
    if bracket.settled or bracket.witness or bracket.core is not None:
        return
    if witness := collapse(bracket.f, bracket.g):
        bracket.found(witness)
    else:
        bracket.refuted(bracket.engine.before(bracket.engine.infinite), "components")


def _rounds(bracket: Bracket) -> Iterator[int]:
    for round_ in range(_ROUNDS):
        if bracket.is_done:
            return
        yield _GROWTH**round_


def _trials(bracket: Bracket) -> Iterator[Radius]:
    """The lower bound first. After an n that goes unanswered, larger and so easier ones."""
    start = floor = bracket.lower
    engine, (f, g) = bracket.engine, bracket.places
    beyond = engine.after(engine.widest(f, g) + start)
    while (floor := max(floor, bracket.lower)) < (ceiling := min(bracket.upper, beyond)):
        if bracket.is_done:
            return
        bracket.deadline.check()
        bracket.show()
        n = engine.next_trial(f, g, start, floor, ceiling)
        yield n
        if n < bracket.upper:
            floor = engine.after(n)


def _ask(bracket: Bracket, n: Radius, solver: Callable[[Radius], Interleaving | None]) -> None:
    """Put one radius to a solver of clauses."""
    bracket.deadline.check()
    bracket.steps.append(Step(n, "decision", None))
    try:
        witness = solver(n)
    except (Undecided, InputError):  # the latter: past the limits on size
        return
    bracket.steps[-1] = Step(n, "decision", witness is not None)
    if witness:
        bracket.found(witness)
    else:
        bracket.refuted(n)


def _learn(bracket: Bracket, work: int, n: Radius) -> Interleaving | None:
    from mapperdist.search.learning.formula import decide  # late, for start-up time

    engine = bracket.engine
    problem = _problem(bracket, n, max(work // 4, _FEW_ENTRIES), shortlisted=True)
    return bracket.deadline.run(partial(decide, problem, work, engine.halt), engine.stop)


def _by_library(bracket: Bracket, conflicts: int, n: Radius) -> Interleaving | None:
    from mapperdist.search.solvers import sat
    from mapperdist.support.subprocesses import SolverFailure

    try:
        return sat.solve(
            _problem(bracket, n, math.inf, shortlisted=False), conflicts, bracket.deadline
        )
    except SolverFailure as failure:
        note("solver", f"the SAT solver failed: {failure}")
        raise Undecided from None


def _problem(bracket: Bracket, n: Radius, entries: float, *, shortlisted: bool) -> Problem:
    engine = bracket.engine
    f, g, deadline = bracket.f, bracket.g, bracket.deadline
    if isinstance(engine, LevelEngine):
        shortlists = engine.survivors() if shortlisted else None
        work: Callable[[], Problem] = partial(
            formulate, f, g, n, deadline, core=bracket.core, shortlists=shortlists
        )
    else:
        assert isinstance(engine, ListingEngine)
        work = partial(listed, engine, f, g, bracket.places, n, entries)
    return deadline.run(work, engine.stop)


def _by_pairing_leaves(bracket: Bracket) -> None:
    from mapperdist.compare.tree_route import by_pairing_leaves  # late, for start-up time

    by_pairing_leaves(bracket)


def _salvage(bracket: Bracket) -> None:
    """Work down to the least n at which the quick search finds a witness. A success costs far
    less than giving up, so each trial is near the upper end."""
    bracket.search(0, barcode=True)
    if bracket.engine.pairs_leaves:
        return _by_pairing_leaves(bracket)
    floor, engine = bracket.lower, bracket.engine
    while (floor := max(floor, bracket.lower)) < bracket.upper < engine.infinite:
        bracket.deadline.check()
        n = engine.between(floor, bracket.upper, 0.8)
        bracket.search(engine.quick_effort, n, engine.after(n))
        if n < bracket.upper:
            floor = engine.after(n)
