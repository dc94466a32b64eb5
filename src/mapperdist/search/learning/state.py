"""The solver's memory. A *literal* is twice an option if that is taken, plus one if it is not."""

from typing import NamedTuple

from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, rule
from mapperdist.support.jit.records import FLOAT, INT, LONG, record, two

TRUE, FALSE, OPEN = 1, -1, 0

# A clause is these fields and then its literals, of which the first two are watched. NEXT and
# NEXT + 1 continue those two literals' lists; an entry there is twice a clause, plus which.
SIZE, GLUE, RESUME, NEXT, LITERALS = 0, 1, 2, 3, 5

ASSIGNMENT = record(
    level=INT,  # the number of decisions before it
    reason=INT,  # the clause that forced it; NONE; or `because` of one other literal
    choices=two(INT),  # that it is an option of; the second may be NONE
    cost=FLOAT,  # of a choice's options, the cheapest is tried first
    seen=LONG,  # the stamp of the last conflict that reached it
)

CHOICE = record(
    first=INT,  # its entries are first..stop
    stop=INT,
    required=INT,  # whether it must take an option
    taken=INT,  # the last option that it took, or NONE
    leads=INT,  # whether it is decided before all that do not, however active they are
    activity=FLOAT,  # how large a part it had in recent conflicts
    place=INT,  # in the heap, or NONE
)

# Some required choices, which must take options in different slots.
COUNT = record(
    first=INT,  # its items are first..stop
    stop=INT,
    owners=INT,  # where its slots start among the `owners`
    pause=INT,  # how many checks it sits out, which grows while it finds nothing
    due=LONG,
)

ITEM = record(
    choice=INT,
    slots=INT,  # an entry's slot is in the formula's `slots`, at this offset plus the entry's key
    entry=INT,  # that it is matched by, or NONE
    before=INT,  # on an augmenting path: the item that wants its slot,
    via=INT,  # by this entry
    seen=LONG,
)

PROGRESS = record(
    work=LONG,  # that is left
    trail=INT,  # how many literals are true
    propagated=INT,  # of those
    level=INT,
    heap=INT,  # its size
    clauses=INT,  # where they end
    learnt=INT,  # how many of them were learnt
    most_learnt=INT,  # before half are forgotten
    conflict=INT,  # the size of the clause in `conflict`
    conflicts=LONG,
    restart_at=LONG,  # a number of conflicts
    restarts=INT,
    checks=LONG,  # of the counts
    increment=FLOAT,  # of activities
    stamp=LONG,
    is_refuted=INT,
)


class Solver(NamedTuple):
    progress: Array  # one record
    values: Array  # by literal
    assignments: Array  # by option
    trail: Array  # the true literals, in order
    level_starts: Array  # in the trail
    first_implied: Array  # by literal: where those that it implies start
    implied: Array
    clauses: Array
    watches: Array  # by literal: the head of its list
    choices: Array
    options: Array  # by entry, choice by choice
    keys: Array  # likewise
    heap: Array  # of choices, the most active first
    counts: Array
    items: Array
    slots: Array
    owners: Array  # of slots: the item that is matched with each, or NONE
    queue: Array  # of items
    conflict: Array  # a clause that is false
    lesson: Array  # the clause that is being learnt
    level_marks: Array
    halt: Array  # one number, which another thread may set


@inline_rule
def because(literal: int) -> int:
    """The reason that stands for a clause of two: the other literal, which is false. It is its
    own inverse."""
    return -2 - literal


@inline_rule
def assign(solver: Solver, literal: int, reason: int) -> None:
    progress, assignment = solver.progress[0], solver.assignments[literal >> 1]
    solver.values[literal], solver.values[literal ^ 1] = TRUE, FALSE
    assignment.level, assignment.reason = progress.level, reason
    solver.trail[progress.trail] = literal
    progress.trail += 1


@rule
def undo(solver: Solver, level: int) -> None:
    """Take back all but so many decisions."""
    progress = solver.progress[0]
    if progress.level <= level:
        return
    for k in range(solver.level_starts[level], progress.trail):
        literal = solver.trail[k]
        solver.values[literal] = solver.values[literal ^ 1] = OPEN
        if not literal & 1:
            for side in range(2):
                number = solver.assignments[literal >> 1].choices[side]
                if number != NONE and solver.choices[number].place == NONE:
                    push(solver, number)
    progress.level, progress.trail = level, solver.level_starts[level]
    progress.propagated = progress.trail


@inline_rule
def push(solver: Solver, number: int) -> None:
    if solver.choices[number].required:
        solver.choices[number].place = solver.progress[0].heap
        solver.progress[0].heap += 1
        rise(solver, number)


@rule
def rise(solver: Solver, number: int) -> None:
    """Move a choice up the heap as far as its activity takes it."""
    heap, choices, place = solver.heap, solver.choices, solver.choices[number].place
    while place and _is_ahead(choices[number], choices[heap[(place - 1) >> 1]]):
        heap[place] = heap[(place - 1) >> 1]
        choices[heap[place]].place, place = place, (place - 1) >> 1
    heap[place], choices[number].place = number, place


@inline_rule
def pop(solver: Solver) -> None:
    """Take the most active choice off the heap."""
    progress, heap, choices = solver.progress[0], solver.heap, solver.choices
    progress.heap -= 1
    top, last, place = heap[0], heap[progress.heap], 0
    while 2 * place + 1 < progress.heap:
        child = 2 * place + 1
        if child + 1 < progress.heap:
            child += _is_ahead(choices[heap[child + 1]], choices[heap[child]])
        if not _is_ahead(choices[heap[child]], choices[last]):
            break
        heap[place], choices[heap[child]].place, place = heap[child], place, child
    heap[place], choices[last].place = last, place
    choices[top].place = NONE


@inline_rule
def _is_ahead(choice: Record, other: Record) -> bool:
    if choice.leads != other.leads:
        return choice.leads > other.leads
    return choice.activity > other.activity
