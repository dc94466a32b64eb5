"""The solver's loop: decide, propagate, and at a conflict learn a clause and jump back."""

from mapperdist.search.core.state import FOUND, GAVE_UP, REFUTED
from mapperdist.search.learning.clauses import median_glue, propagate_units, tidy, watch
from mapperdist.search.learning.counting import check_counts
from mapperdist.search.learning.state import (
    FALSE,
    GLUE,
    LITERALS,
    OPEN,
    SIZE,
    TRUE,
    Solver,
    assign,
    because,
    pop,
    push,
    rise,
    undo,
)
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, kernel, rule

_RESTART_UNIT = 50  # conflicts, times a term of Luby's sequence
_DECAY = 0.95  # of activities, at each conflict
_MORE_LEARNT = 500  # clauses are kept after each forgetting


@kernel
def load(solver: Solver, premises: Array, conclusions: Array) -> None:
    """List the implications between two literals by their premises, in both directions."""
    starts = solver.first_implied
    for k in range(len(premises)):
        starts[premises[k]] += 1
        starts[conclusions[k] ^ 1] += 1
    for literal in range(1, len(starts)):
        starts[literal] += starts[literal - 1]
    for k in range(2 * len(premises)):
        a, b = premises[k >> 1], conclusions[k >> 1]
        a, b = (b ^ 1, a ^ 1) if k & 1 else (a, b)
        starts[a] -= 1
        solver.implied[starts[a]] = b
    for number in range(len(solver.choices)):
        choice = solver.choices[number]
        for entry in range(choice.first, choice.stop):
            own = solver.assignments[solver.options[entry]].choices
            own[int(own[0] != NONE)] = number
        push(solver, number)
    tidy(solver, 0)


@kernel
def solve(solver: Solver) -> int:
    """FOUND, with an option taken in each required choice; REFUTED; or GAVE_UP, when the work is
    used up. With more work, another call goes on from there."""
    progress = solver.progress[0]
    while not progress.is_refuted:
        if progress.work < 0 or solver.halt[0]:
            return GAVE_UP
        if not (propagate_units(solver) and check_counts(solver, progress.heap == 0)):
            _learn(solver)
        elif progress.heap == 0:
            return FOUND
        elif progress.conflicts >= progress.restart_at or _is_full(solver):
            _restart(solver)
        else:
            _decide(solver)
        if _is_full(solver) and progress.level:
            _restart(solver)
    return REFUTED


@inline_rule
def _is_full(solver: Solver) -> bool:
    return solver.progress[0].clauses + LITERALS + len(solver.lesson) > len(solver.clauses)


@inline_rule
def _decide(solver: Solver) -> None:
    """In the most active open choice, take the option that it last had, or else the cheapest."""
    progress, values = solver.progress[0], solver.values
    while progress.heap:
        choice = solver.choices[solver.heap[0]]
        best = choice.taken
        if best == NONE or values[2 * best] == FALSE:
            best = NONE
            progress.work -= (choice.stop - choice.first) // 8
            for entry in range(choice.first, choice.stop):
                option = solver.options[entry]
                if values[2 * option] == OPEN and (
                    best == NONE or solver.assignments[option].cost < solver.assignments[best].cost
                ):
                    best = option
        if values[2 * best] != TRUE:
            solver.level_starts[progress.level] = progress.trail
            progress.level += 1
            assign(solver, 2 * best, NONE)
            return
        pop(solver)


@rule
def _restart(solver: Solver) -> None:
    progress = solver.progress[0]
    undo(solver, 0)
    progress.restarts += 1
    term = progress.restarts
    while term & (term + 1):  # Luby's sequence: 1, 1, 2, 1, 1, 2, 4, ...
        half = 1
        while 2 * half <= term:
            half *= 2
        term -= half - 1
    progress.restart_at = progress.conflicts + _RESTART_UNIT * (term + 1) // 2
    if progress.learnt > progress.most_learnt or _is_full(solver):
        tidy(solver, median_glue(solver))
        progress.most_learnt += _MORE_LEARNT


@rule
def _learn(solver: Solver) -> None:
    """Resolve the conflict until one literal of its last level is left, and jump back to the level
    at which that literal is forced."""
    progress, assignments, lesson = solver.progress[0], solver.assignments, solver.lesson
    level = 0
    for k in range(progress.conflict):
        level = max(level, assignments[solver.conflict[k] >> 1].level)
    if level == 0:
        progress.is_refuted = True
        return
    undo(solver, level)  # a count may find its conflict late
    progress.conflicts, progress.stamp = progress.conflicts + 1, progress.stamp + 1
    size, pending, place = 1, 0, progress.trail
    source, first, stop = solver.conflict, 0, progress.conflict + 0
    while True:
        progress.work -= 1 + (stop - first) // 2
        for k in range(first, stop):
            size, pending = _note(solver, source[k], size, pending)
        place -= 1
        while assignments[solver.trail[place] >> 1].seen != progress.stamp:
            place -= 1
        pending -= 1
        if not pending:
            break
        reason = assignments[solver.trail[place] >> 1].reason
        if reason < NONE:
            solver.conflict[0] = because(reason)
            source, first, stop = solver.conflict, 0, 1
        else:
            source, first = solver.clauses, reason + LITERALS
            stop = first + solver.clauses[reason + SIZE]
    lesson[0] = solver.trail[place] ^ 1
    _keep(solver, _shorten(solver, size))
    progress.increment /= _DECAY
    if progress.increment > 1e100:
        progress.increment *= 1e-100
        for choice in solver.choices:
            choice.activity *= 1e-100


@inline_rule
def _note(solver: Solver, literal: int, size: int, pending: int) -> tuple[int, int]:
    """A false literal is to be resolved if it is of this level, and else goes into the lesson."""
    progress, assignment = solver.progress[0], solver.assignments[literal >> 1]
    if assignment.seen == progress.stamp or assignment.level == 0:
        return size, pending
    assignment.seen = progress.stamp
    if literal & 1:  # an option that was taken, and not one of the many that were ruled out
        _bump(solver, literal >> 1)
    if assignment.level == progress.level:
        return size, pending + 1
    solver.lesson[size] = literal
    return size + 1, pending


@inline_rule
def _bump(solver: Solver, option: int) -> None:
    for side in range(2):
        number = solver.assignments[option].choices[side]
        if number != NONE:
            solver.choices[number].activity += solver.progress[0].increment
            if solver.choices[number].place != NONE:
                rise(solver, number)


@inline_rule
def _shorten(solver: Solver, size: int) -> int:
    """Drop the literals of the lesson that its others imply."""
    assignments, lesson, clauses, kept = solver.assignments, solver.lesson, solver.clauses, 1
    for k in range(1, size):
        reason, is_implied = assignments[lesson[k] >> 1].reason, False
        if reason < NONE:
            is_implied = _follows(solver, because(reason))
        elif reason != NONE:
            is_implied = True
            for place in range(reason + LITERALS, reason + LITERALS + clauses[reason + SIZE]):
                if not _follows(solver, clauses[place]):
                    is_implied = False
                    break
        lesson[kept] = lesson[k]
        kept += not is_implied
    return kept


@inline_rule
def _follows(solver: Solver, literal: int) -> bool:
    """Whether a chain of implications leads to a literal from one that the conflict reached."""
    while True:
        assignment = solver.assignments[literal >> 1]
        if assignment.seen == solver.progress[0].stamp or assignment.level == 0:
            return True
        if assignment.reason >= NONE:
            return False
        literal = because(assignment.reason)


@inline_rule
def _keep(solver: Solver, size: int) -> None:
    """Add the lesson as a clause. Its glue is the number of levels that it spans."""
    progress, assignments, lesson = solver.progress[0], solver.assignments, solver.lesson
    level, glue, clause = 0, 1, progress.clauses
    for k in range(1, size):
        own = assignments[lesson[k] >> 1].level
        glue += solver.level_marks[own] != progress.stamp
        solver.level_marks[own] = progress.stamp
        if own > level:
            level, lesson[1], lesson[k] = own, lesson[k], lesson[1]
    undo(solver, level)
    if size == 1:
        assign(solver, lesson[0], NONE)
        return
    solver.clauses[clause + SIZE], solver.clauses[clause + GLUE] = size, glue
    for k in range(size):
        solver.clauses[clause + LITERALS + k] = lesson[k]
    progress.clauses, progress.learnt = clause + LITERALS + size, progress.learnt + 1
    watch(solver, clause)
    assign(solver, lesson[0], clause)
