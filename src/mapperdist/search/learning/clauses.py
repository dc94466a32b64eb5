"""Clauses: unit propagation by two watched literals, and which learnt ones to keep."""

from mapperdist.search.learning.state import (
    FALSE,
    GLUE,
    LITERALS,
    NEXT,
    OPEN,
    RESUME,
    SIZE,
    TRUE,
    Solver,
    assign,
    because,
)
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import inline_rule, rule

_ALWAYS_KEPT = 3  # the glue of clauses that are never forgotten while there is room


@rule
def propagate_units(solver: Solver) -> bool:
    """Make true what the trail implies. Return False at a conflict, which is left in `conflict`."""
    progress = solver.progress[0]
    while progress.propagated < progress.trail:
        literal = solver.trail[progress.propagated]
        progress.propagated += 1
        first, stop = solver.first_implied[literal], solver.first_implied[literal + 1]
        progress.work -= 2 + (stop - first) // 4
        for k in range(first, stop):
            if not _imply(solver, literal, solver.implied[k]):
                return False
        if not literal & 1 and not _exclude_others(solver, literal):
            return False
        if not _move_watches(solver, literal ^ 1):
            return False
    return True


@inline_rule
def _imply(solver: Solver, cause: int, literal: int) -> bool:
    value = solver.values[literal]
    if value == OPEN:
        assign(solver, literal, because(cause ^ 1))
    elif value == FALSE:
        solver.conflict[0], solver.conflict[1], solver.progress[0].conflict = cause ^ 1, literal, 2
    return value != FALSE


@inline_rule
def _exclude_others(solver: Solver, literal: int) -> bool:
    for side in range(2):
        number = solver.assignments[literal >> 1].choices[side]
        if number != NONE:
            choice = solver.choices[number]
            choice.taken = literal >> 1
            solver.progress[0].work -= (choice.stop - choice.first) // 8
            for entry in range(choice.first, choice.stop):
                other = 2 * solver.options[entry]
                if other != literal and not _imply(solver, literal, other + 1):
                    return False
    return True


@inline_rule
def _move_watches(solver: Solver, false: int) -> bool:
    """Each clause that watches a literal which is now false watches another, or forces its last."""
    clauses, values, progress = solver.clauses, solver.values, solver.progress[0]
    watch, before = solver.watches[false], NONE
    while watch != NONE:
        clause, which = watch >> 1, watch & 1
        following, other = clauses[clause + NEXT + which], clauses[clause + LITERALS + 1 - which]
        progress.work -= 1
        found = NONE if values[other] == TRUE else _unwatched(solver, clause)
        if found != NONE:
            literal = clauses[found]
            clauses[clause + LITERALS + which], clauses[found] = literal, false
            clauses[clause + NEXT + which], solver.watches[literal] = solver.watches[literal], watch
            if before == NONE:
                solver.watches[false] = following
            else:
                clauses[before] = following
        elif values[other] == FALSE:
            progress.conflict = clauses[clause + SIZE]
            for k in range(progress.conflict):
                solver.conflict[k] = clauses[clause + LITERALS + k]
            return False
        else:
            before = clause + NEXT + which
            if values[other] == OPEN:
                assign(solver, other, clause)
        watch = following
    return True


@inline_rule
def _unwatched(solver: Solver, clause: int) -> int:
    """The place of an unwatched literal that is not false, or NONE. The search goes on from where
    it last ended, or a long clause would cost the square of its length."""
    clauses = solver.clauses
    size, k = clauses[clause + SIZE], clauses[clause + RESUME]
    for _ in range(size - 2):
        if solver.values[clauses[clause + LITERALS + k]] != FALSE:
            clauses[clause + RESUME] = k
            return clause + LITERALS + k
        k = k + 1 if k + 1 < size else 2
    solver.progress[0].work -= size // 8
    return NONE


@inline_rule
def watch(solver: Solver, clause: int) -> None:
    solver.clauses[clause + RESUME] = 2
    for which in range(2):
        literal = solver.clauses[clause + LITERALS + which]
        solver.clauses[clause + NEXT + which] = solver.watches[literal]
        solver.watches[literal] = 2 * clause + which


@rule
def tidy(solver: Solver, most_glue: int) -> None:
    """Before any decision: drop what is settled, and the learnt clauses that span more than so
    many levels. Then watch all anew."""
    progress, clauses, values = solver.progress[0], solver.clauses, solver.values
    for literal in range(len(solver.watches)):
        solver.watches[literal] = NONE
    progress.work -= (len(solver.watches) + progress.clauses) // 8
    old = new = progress.learnt = 0
    while old < progress.clauses:
        size, glue, kept = clauses[old + SIZE], clauses[old + GLUE], 0
        is_wanted = glue <= most_glue
        for k in range(size if is_wanted else 0):
            literal = clauses[old + LITERALS + k]
            is_wanted &= values[literal] != TRUE
            clauses[new + LITERALS + kept] = literal
            kept += values[literal] == OPEN
        if is_wanted and kept == 0:
            progress.is_refuted = True
        elif is_wanted and kept == 1:
            assign(solver, clauses[new + LITERALS], NONE)
        elif is_wanted:
            clauses[new + SIZE], clauses[new + GLUE] = kept, glue
            watch(solver, new)
            new, progress.learnt = new + LITERALS + kept, progress.learnt + (glue > 0)
        old += LITERALS + size
    progress.clauses = new


@rule
def median_glue(solver: Solver) -> int:
    """A glue that keeps at most half of the learnt clauses' literals."""
    progress, clauses, sizes = solver.progress[0], solver.clauses, solver.level_marks
    for glue in range(len(sizes)):
        sizes[glue] = 0
    clause = total = 0
    while clause < progress.clauses:
        size, glue = LITERALS + clauses[clause + SIZE], clauses[clause + GLUE]
        sizes[glue], total, clause = sizes[glue] + size, total + size * (glue > 0), clause + size
    glue = kept = 0
    while glue + 1 < len(sizes) and 2 * (kept + sizes[glue + 1]) <= total:
        glue, kept = glue + 1, kept + sizes[glue + 1]
    for other in range(len(sizes)):
        sizes[other] = 0
    return glue if 2 * progress.clauses > len(clauses) else max(glue, _ALWAYS_KEPT)
