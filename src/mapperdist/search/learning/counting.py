"""Counts: choices that need different slots have a matching into them, or else a conflict.

Each count keeps its last matching, which stays good when decisions are undone. Where it cannot be
mended, Hall's theorem gives some items whose open options lie in too few slots. One of their other
options must then be taken, and that is the clause.
"""

from mapperdist.search.learning.state import FALSE, Solver
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Record, inline_rule, rule

_LONGEST_PAUSE = 256


@rule
def check_counts(solver: Solver, every: bool) -> bool:
    """Return False at a conflict. Unless `every` count is asked for, each is checked less often
    for as long as it finds none, as most never do."""
    progress = solver.progress[0]
    progress.checks += 1
    progress.work -= len(solver.counts) // 8
    for count in solver.counts:
        if every or count.due <= progress.checks:
            if not _mend(solver, count):
                count.pause = 0
                return False
            count.due = progress.checks + (count.pause >> 2)
            count.pause = min(count.pause + 1 + (count.pause >> 3), 4 * _LONGEST_PAUSE)
    return True


@inline_rule
def _mend(solver: Solver, count: Record) -> bool:
    items = solver.items
    solver.progress[0].work -= (count.stop - count.first) // 4
    for number in range(count.first, count.stop):
        item = items[number]
        if item.entry != NONE and solver.values[2 * solver.options[item.entry]] == FALSE:
            solver.owners[_slot(solver, count, item, item.entry)], item.entry = NONE, NONE
    for number in range(count.first, count.stop):
        if items[number].entry == NONE and not _augment(solver, count, number):
            return False
    return True


@inline_rule
def _slot(solver: Solver, count: Record, item: Record, entry: int) -> int:
    return count.owners + solver.slots[item.slots + solver.keys[entry]]


@inline_rule
def _augment(solver: Solver, count: Record, root: int) -> bool:
    """Search breadth first for a chain of items that can each move on to another slot."""
    progress, items, queue = solver.progress[0], solver.items, solver.queue
    progress.stamp += 1
    queue[0], items[root].seen, items[root].before = root, progress.stamp, NONE
    here, length = 0, 1
    while here < length:
        number, here = queue[here], here + 1
        choice = solver.choices[items[number].choice]
        progress.work -= 1 + (choice.stop - choice.first) // 16
        for entry in range(choice.first, choice.stop):
            if solver.values[2 * solver.options[entry]] == FALSE:
                continue
            owner = solver.owners[_slot(solver, count, items[number], entry)]
            if owner == NONE:
                _shift(solver, count, number, entry)
                return True
            if items[owner].seen != progress.stamp:
                items[owner].seen, items[owner].before = progress.stamp, number
                items[owner].via, queue[length], length = entry, owner, length + 1
    _explain(solver, count, length)
    return False


@inline_rule
def _shift(solver: Solver, count: Record, number: int, entry: int) -> None:
    while number != NONE:
        item = solver.items[number]
        item.entry, solver.owners[_slot(solver, count, item, entry)] = entry, number
        number, entry = item.before, item.via


@inline_rule
def _explain(solver: Solver, count: Record, length: int) -> None:
    """The queue's items have too few slots. Note their options in other slots, which are false."""
    progress, assignments = solver.progress[0], solver.assignments
    progress.conflict = 0
    for k in range(length):
        item = solver.items[solver.queue[k]]
        choice = solver.choices[item.choice]
        progress.work -= (choice.stop - choice.first) // 4
        for entry in range(choice.first, choice.stop):
            owner = solver.owners[_slot(solver, count, item, entry)]
            if owner != NONE and solver.items[owner].seen == progress.stamp:
                continue
            assignment = assignments[solver.options[entry]]
            if assignment.seen != progress.stamp and assignment.level:
                assignment.seen = progress.stamp
                solver.conflict[progress.conflict] = 2 * solver.options[entry]
                progress.conflict += 1
