"""Formula: a problem for the solver. Attempt: the solver at work on one."""

from typing import NamedTuple

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.search.core.state import FOUND, GAVE_UP
from mapperdist.search.learning.solver import load, solve
from mapperdist.search.learning.state import (
    ASSIGNMENT,
    CHOICE,
    COUNT,
    ITEM,
    LITERALS,
    PROGRESS,
    SIZE,
    TRUE,
    Solver,
)
from mapperdist.search.solvers.problem import Problem
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.deadline import Undecided
from mapperdist.support.jit import Array

_NO_CHOICES = np.empty(0, np.int64)
_FIRST_LEARNT = 2_000


class Counts(NamedTuple):
    """Count k is of the items from `first_item[k]` up to the next count's."""

    first_item: Ints
    n_slots: Ints  # of each count
    choices: Ints  # each item's, which must be required
    offsets: Ints  # the item's entry with some key lies in the slot `slots[offset + key]`
    slots: Ints


class Formula(NamedTuple):
    """Options are numbered from 0. Each is in one choice or two."""

    costs: Floats  # of the options
    first_entry: Ints  # choice c has the entries from `first_entry[c]` up to the next choice's
    options: Ints  # of the entries
    keys: Ints  # likewise; see Counts
    required: Array  # whether each choice must take an option
    premises: Ints  # option `premises[i]` needs one of the `conclusions` from `first_conclusion[i]`
    first_conclusion: Ints
    conclusions: Ints
    counts: Counts


def decide(problem: Problem, work: int, halt: Array) -> Interleaving | None:
    """An interleaving, or None if there is none.

    A fork stands for a whole bundle of tips, and once the forks are placed the rest is often a mere
    count. So they are first tried in the lead, and then as any other cell.
    """
    formula = _formula_of(problem)
    order = 1e-6 / np.arange(1, len(formula.required) + 1)
    leads = [_NO_CHOICES] if problem.forks is None else [problem.forks, _NO_CHOICES]
    for leading in leads:
        attempt = Attempt(formula, order, halt, leading)
        if (answer := attempt.run(work // len(leads))) != GAVE_UP:
            return problem.interleaving(attempt.solution) if answer == FOUND else None
    raise Undecided


def _formula_of(problem: Problem) -> Formula:
    """Each cell is a required choice."""
    options, none = np.arange(len(problem.images)), np.empty(0, np.int64)
    return Formula(
        np.zeros(len(options)) if problem.costs is None else problem.costs,
        problem.first_option,
        options,
        options,
        np.ones(len(problem.first_option) - 1, bool),
        problem.premises,
        problem.first_conclusion,
        problem.conclusions,
        Counts(*problem.counts or (np.zeros(1, np.int64), none, none, none, none)),
    )


class Attempt:
    """It can be given more work until it ends. `activity` puts the choices in a first order, after
    those that are `leading`.
    The last field of the record `halt` is its `stop`."""

    def __init__(
        self, formula: Formula, activity: Floats, halt: Array, leading: Ints = _NO_CHOICES
    ) -> None:
        n_options, sizes = len(formula.costs), np.diff(formula.first_conclusion)
        assignments = np.zeros(n_options, ASSIGNMENT)
        assignments["cost"], assignments["choices"] = formula.costs, NONE
        choices = np.zeros(len(formula.required), CHOICE)
        choices["first"], choices["stop"] = formula.first_entry[:-1], formula.first_entry[1:]
        choices["required"], choices["activity"] = formula.required, activity
        choices["leads"][leading] = True
        choices["taken"] = choices["place"] = NONE

        is_pair, given = sizes == 1, _clauses(formula)
        clauses = np.empty(2 * len(given) + 4 * n_options + tuning.ROOM_TO_LEARN, np.int32)
        clauses[: len(given)] = given
        progress = np.zeros(1, PROGRESS)
        progress["clauses"], progress["increment"] = len(given), 1
        progress["most_learnt"] = _FIRST_LEARNT

        def room(size: int) -> Array:
            return np.zeros(size, np.int32)

        counts, items = _counts(formula.counts)
        self._solver = Solver(
            progress=progress,
            values=np.zeros(2 * n_options, np.int8),
            assignments=assignments,
            trail=room(n_options),
            level_starts=room(len(choices) + 1),
            first_implied=room(2 * n_options + 1),
            implied=room(2 * int(is_pair.sum())),
            clauses=clauses,
            watches=room(2 * n_options),
            choices=choices,
            options=formula.options.astype(np.int32),
            keys=formula.keys.astype(np.int32),
            heap=room(len(choices)),
            counts=counts,
            items=items,
            slots=formula.counts.slots.astype(np.int32),
            owners=np.full(formula.counts.n_slots.sum(), NONE, np.int32),
            queue=room(len(choices)),
            conflict=room(n_options + 2),
            lesson=room(n_options + 2),
            level_marks=np.zeros(len(choices) + 2, np.int64),
            halt=halt.view(np.int64)[-1:],
        )
        conclusions = formula.conclusions[formula.first_conclusion[:-1][is_pair]]
        load(
            self._solver,
            *(2 * side.astype(np.int32) for side in (formula.premises[is_pair], conclusions)),
        )
        self.spent = 0

    def run(self, work: int) -> int:
        """FOUND, REFUTED or GAVE_UP."""
        progress = self._solver.progress
        progress["work"] = work
        answer = solve(self._solver)
        self.spent += work - int(progress["work"][0])
        return answer

    @property
    def solution(self) -> Array:
        """Whether each option is taken."""
        return self._solver.values[::2] == TRUE

    @property
    def activity(self) -> Floats:
        """Of each choice, for an attempt at a like formula."""
        return self._solver.choices["activity"] / self._solver.progress["increment"]


def _clauses(formula: Formula) -> Ints:
    """That each required choice takes an option, and the implications that are not of two."""
    widths, sizes = np.diff(formula.first_entry), np.diff(formula.first_conclusion)
    is_long = sizes != 1
    lengths = np.concatenate([widths[formula.required], sizes[is_long] + 1])
    starts = np.cumsum(lengths + LITERALS) - lengths - LITERALS
    clauses = np.zeros((lengths + LITERALS).sum(), np.int32)
    is_option = np.ones(len(clauses), bool)
    is_option[starts[:, None] + np.arange(LITERALS)] = False
    premises = starts[np.count_nonzero(formula.required) :] + LITERALS
    is_option[premises], clauses[premises] = False, 2 * formula.premises[is_long] + 1
    options = (
        formula.options[formula.required.repeat(widths)],
        formula.conclusions[is_long.repeat(sizes)],
    )
    clauses[is_option], clauses[starts + SIZE] = 2 * np.concatenate(options), lengths
    return clauses


def _counts(given: Counts) -> tuple[Array, Array]:
    counts, items = np.zeros(len(given.n_slots), COUNT), np.zeros(len(given.choices), ITEM)
    counts["first"], counts["stop"] = given.first_item[:-1], given.first_item[1:]
    counts["owners"] = given.n_slots.cumsum() - given.n_slots
    items["choice"], items["slots"], items["entry"] = given.choices, given.offsets, NONE
    return counts, items
