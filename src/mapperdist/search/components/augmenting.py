"""The kernel of the partial distance: match components by what is known, and say what to ask.

Two components may be matched at n unless a lower bound on their distance rules it out. The least
n at which such a matching covers the tall components is a lower bound on the partial distance.
It is the partial distance once each of that matching's pairs is shown to be n-interleaved, so
only those pairs are ever put to the engine, as *questions*.
"""

from typing import NamedTuple

from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, kernel, rule
from mapperdist.support.jit.records import FLOAT, INT, LONG, record, two

# How far a question has been taken.
UNASKED, BOUNDED, SEARCHED = range(3)

# The slots of a pair of graphs.
RUN = record(
    first=LONG,
    middle=LONG,  # where the second graph's start
    stop=LONG,
    is_over=LONG,
)

# A component in one pair of graphs.
SLOT = record(
    vanish=FLOAT,  # as in PART
    form=INT,
    twin=INT,
    mate=INT,  # the slot that it is matched with
    question=INT,  # that of their distance
    head=INT,  # at a twin, starts the list of its questions
    crowded=FLOAT,  # the last n to which the lower bound rose for want of a partner for it
    cost=FLOAT,  # in one search for a partner: the least n at which a seeker can take it,
    seeker=INT,  # that seeker,
    seen=INT,  # whether it is in the tree of seekers,
    known=INT,  # and its question with the present seeker
)

# A question's place in the lists of its two twins.
LINK = record(
    twin=two(LONG),
    next=two(LONG),
    stage=LONG,  # how far it has been taken
)

PROGRESS = record(
    questions=LONG,  # how many there are
    asked=LONG,  # in this round
    last_stage=LONG,  # that may be asked for
    stop=LONG,  # another thread may set it
)


class Board(NamedTuple):
    progress: Array  # one record
    sketches: Array
    slack: Array
    tasks: Array  # for pairs of graphs
    runs: Array  # likewise
    slots: Array
    questions: Array  # tasks for pairs of forms, whose `upper` starts where both can vanish
    links: Array  # likewise
    asked: Array


@kernel
def advance(board: Board) -> None:
    """Mend each matching after the last answers, and list the next questions."""
    progress, slots = board.progress[0], board.slots
    progress.asked = 0
    for pair in range(len(board.tasks)):
        task, run = board.tasks[pair], board.runs[pair]
        if run.is_over:
            continue
        for x in range(run.first, run.middle):
            if slots[x].mate != NONE and board.questions[slots[x].question].lower > task.lower:
                slots[slots[x].mate].mate = NONE
                slots[x].mate = NONE
        for x in range(run.first, run.stop):
            if slots[x].mate == NONE and slots[x].vanish > task.lower and task.lower < task.upper:
                _find_partner(board, task, run, x)
        if progress.stop:
            return
        if task.lower >= task.upper or not _ask(board, task, run):
            run.is_over = True
            task.lower = min(task.lower, task.upper)


@rule
def _find_partner(board: Board, task: Record, run: Record, root: int) -> None:
    """Grow a tree of seekers who could each move on to another partner, cheapest first, until
    one finds a free partner or can vanish. Where it cannot grow at n, Hall's theorem raises n."""
    slots, sketches, side = board.slots, board.sketches, int(root >= run.middle)
    first, stop = (run.first, run.middle) if side else (run.middle, run.stop)
    for y in range(first, stop):
        slots[y].cost, slots[y].seen = slots[root].vanish, False
    seeker = shortest = root
    while slots[shortest].vanish > task.lower and not board.progress[0].stop:
        best, best_is_free, cost = NONE, False, slots[root].vanish
        _note_questions(board, seeker, side, True)
        for y in range(first, stop):
            slot = slots[y]
            if slot.seen:
                continue
            gap = 0.0
            for k in range(sketches.shape[1]):
                apart = abs(sketches[slots[seeker].form, k] - sketches[slot.form, k])
                gap = max(gap, apart - board.slack[k])
            if gap < slot.cost:
                if slots[slot.twin].known != NONE:
                    gap = max(gap, board.questions[slots[slot.twin].known].lower)
                if gap < slot.cost:
                    slot.cost, slot.seeker = gap, seeker
            is_free = slot.cost <= task.lower and slot.mate == NONE
            if is_free > best_is_free or (is_free == best_is_free and slot.cost < cost):
                best, best_is_free, cost = y, is_free, slot.cost
        _note_questions(board, seeker, side, False)

        if cost > task.lower:
            task.lower = slots[root].crowded = min(cost, slots[shortest].vanish)
            for y in range(first, stop):
                if slots[y].seen:
                    slots[slots[y].mate].crowded = task.lower
        if slots[shortest].vanish > task.lower:
            if slots[best].mate == NONE:
                _shift(slots, best)
                return
            slots[best].seen, seeker = True, slots[best].mate
            if slots[seeker].vanish < slots[shortest].vanish:
                shortest = seeker
    if slots[shortest].vanish <= task.lower:
        freed, slots[shortest].mate = slots[shortest].mate, NONE
        _shift(slots, freed)


@inline_rule
def _note_questions(board: Board, seeker: int, side: int, is_shown: bool) -> None:
    """Show, or hide again, the seeker's question with each partner that it has one with."""
    question = board.slots[board.slots[seeker].twin].head
    while question != NONE:
        link = board.links[question]
        board.slots[link.twin[1 - side]].known = question if is_shown else NONE
        question = link.next[side]


@inline_rule
def _shift(slots: Array, free: int) -> None:
    """The seeker who reached a free partner takes it, and so frees the next."""
    while free != NONE:
        seeker = slots[free].seeker
        held = slots[seeker].mate
        slots[seeker].mate, slots[free].mate = free, seeker
        slots[seeker].question = slots[free].question = NONE
        free = held


@rule
def _ask(board: Board, task: Record, run: Record) -> bool:
    """List the matching's open questions that are at the earliest stage, and say if there are any.

    If there are none, the matching gives the task its upper bound.
    """
    progress, slots = board.progress[0], board.slots
    stage, upper = progress.last_stage, task.lower
    for x in range(run.first, run.middle):
        if slots[x].mate != NONE:
            if slots[x].question == NONE:
                slots[x].question = _question(board, task, slots[x], slots[slots[x].mate])
            if board.questions[slots[x].question].upper > task.lower:
                upper = max(upper, board.questions[slots[x].question].upper)
                stage = min(stage, board.links[slots[x].question].stage)
    if stage == progress.last_stage:
        task.upper = min(task.upper, upper)
        return False
    for x in range(run.first, run.middle):
        if slots[x].mate != NONE:
            question, link = board.questions[slots[x].question], board.links[slots[x].question]
            if question.upper > task.lower and link.stage == stage:
                question.lower, link.stage = task.lower, stage + 1
                board.asked[progress.asked] = slots[x].question
                progress.asked += 1
    return True


@inline_rule
def _question(board: Board, task: Record, ours: Record, theirs: Record) -> int:
    """The question of two components, which is new unless their twins have one."""
    number = board.slots[ours.twin].head
    while number != NONE and board.links[number].twin[1] != theirs.twin:
        number = board.links[number].next[0]
    if number == NONE:
        number = board.progress[0].questions
        board.progress[0].questions += 1
        question, link = board.questions[number], board.links[number]
        question.f, question.g, question.bound, question.bar = ours.form, theirs.form, NONE, NONE
        question.lower, question.upper = 0, min(max(ours.vanish, theirs.vanish), task.upper)
        link.stage, link.twin[0], link.twin[1] = UNASKED, ours.twin, theirs.twin
        for side in range(2):
            twin = board.slots[link.twin[side]]
            link.next[side], twin.head = twin.head, number
    return number
