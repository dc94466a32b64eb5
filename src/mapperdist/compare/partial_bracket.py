"""PartialBracket: the bounds on one partial distance, from brackets on pairs of components."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.certificate.pairing import VANISHED, cell_components, pairing_of
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.coarse import collapse
from mapperdist.compare.feature import component_bar
from mapperdist.compare.reasons import AnyBar, Reason, Step
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.components.matcher import Matcher
from mapperdist.search.components.parts import split
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.geometry import Radius
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.deadline import OutOfTime

_SMALL_CELLS = 5_000  # with fewer, matching is not worth the thread that lets a deadline stop it


class PartialBracket:
    """The attributes are those of a Bracket. `culprits` are the components of f and of g that the
    reason is about, with None for a graph that has no part in it.

    Unless `vanishing`, it bounds the whole distance, for graphs with equally many components.
    """

    def __init__(
        self,
        f: AnyGraph,
        g: AnyGraph,
        clock: Clock,
        kind: type[Engine],
        *,
        vanishing: bool = True,
    ) -> None:
        self.clock, self.vanishing = clock, vanishing
        self.kind = kind
        self.f, self.g = f, g
        self.lower: Radius = type(kind.infinite)(0)
        self.upper: Radius = kind.infinite
        self.witness: Interleaving | None = None
        self.reason: Reason = "zero"
        self.bar: AnyBar | None = None
        self.culprits: tuple[int | None, int | None] = None, None
        self.steps: list[Step] = []
        self._parts = split([f, g], kind, partial=vanishing)
        self._matcher, self._engine = Matcher(self._parts), kind(self._parts.pack)
        self._brackets: dict[int, Bracket] = {}  # by question

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    def close(self, route: routes.Route) -> None:
        """As `routes.close`, with the route for each pair of components that has to be asked."""
        tasks, start = self.kind.new_tasks([0], [1]), self.lower
        tasks["lower"], tasks["upper"] = self.lower, self.upper
        rounds = self._matcher.questions(tasks)
        with suppress(OutOfTime):
            while asked := self._next(rounds):
                for question in asked:
                    self.clock.overtime.check()
                    self.clock.show(tasks["lower"].item(), math.inf)
                    self._answer(question, route)
        self.lower = tasks["lower"].item()
        if self.lower < self.upper:
            self._offer(self._glued())
        if not self.settled:
            self._offer(collapse(self.f, self.g))
        if self.lower > start:
            self._blame()

    def _next(self, rounds: Iterator[Ints]) -> list[int]:
        step = partial(next, rounds, np.empty(0, np.int64))
        if self._parts.pack.cell_starts[-1] <= _SMALL_CELLS:
            return step().tolist()
        return self.clock.overtime.run(step, self._matcher.stop).tolist()

    def _answer(self, number: int, route: routes.Route) -> None:
        question = self._matcher.board.questions[number]
        bracket = self._brackets[number] = self._bracket(number)
        bracket.lower, bracket.upper = question.lower.item(), question.upper.item()
        routes.close(bracket, route)
        question.lower, question.upper = bracket.lower, bracket.upper
        self.steps += bracket.steps
        self._engine = self._engine.restarted()

    def _bracket(self, number: int) -> Bracket:
        question = self._matcher.board.questions[number]
        places = int(question.f), int(question.g)
        f, g = (self._parts.forms[place] for place in places)
        return Bracket(f, g, self.clock, within=(self._engine, *places))

    def _offer(self, witness: Interleaving | None) -> None:
        if witness and witness.n < self.upper:
            self.upper = max(witness.n, self.lower)
            pairing = pairing_of(self.f, self.g, witness.phi) if self.vanishing else None
            self.witness = replace(witness, n=self.upper, pairing=pairing)

    def _glued(self) -> Interleaving:
        """The matched components' witnesses as one. Those that have none vanish."""
        slots, numbers = self._matcher.board.slots, self._parts.parts["number"]
        ours, theirs = _cells_by_component(self.f), _cells_by_component(self.g)
        phi, psi = (np.full(g.n_cells, VANISHED) for g in (self.f, self.g))
        costs = slots["vanish"].copy()
        turns = [np.empty((0, 3), np.int64)], [np.empty((0, 3), np.int64)]
        for x, (y, question) in enumerate(slots[["mate", "question"]].tolist()):
            bracket = self._brackets.get(question)
            if x < y and bracket and (witness := bracket.witness):
                here, there = ours[numbers[x]], theirs[numbers[y]]
                phi[here], psi[there] = there[witness.phi], here[witness.psi]
                costs[x] = costs[y] = witness.n
                for rows, own, ends in zip(
                    turns, witness.turns, permutations([here, there]), strict=True
                ):
                    if len(own):
                        rows.append(np.column_stack([ends[0][own[:, 0]], ends[1][own[:, 1:]]]))
        n = type(self.lower)(costs.max(initial=0))
        forth, back = map(np.concatenate, turns)
        return Interleaving(self.f, self.g, n, phi, psi, turns=(forth, back))

    def _blame(self) -> None:
        """Just below the lower bound some tall components had too few partners. One of them now
        has a partner that it could not have then; or else one is simply too tall."""
        board, numbers = self._matcher.board, self._parts.parts["number"].tolist()
        slots, middle = board.slots, board.runs[0].middle
        crowded = np.flatnonzero(slots["crowded"] == self.lower)
        for x in crowded[slots["mate"][crowded] != NONE].tolist():
            x, y = sorted([x, int(slots[x].mate)])
            if (number := int(slots[x].question)) == NONE:
                continue
            if (question := board.questions[number]).bound >= self.lower:
                self.reason, self.bar = "barcode", self._bracket(number).bar_at(question.bar)
            elif (
                (by := self._brackets.get(number))
                and by.reason == "search"
                and by.lower >= self.lower
            ):
                self.reason = "search"
            else:
                continue
            self.culprits = numbers[x], numbers[y]
            return
        unmatched = crowded[slots["mate"][crowded] == NONE]
        x = int(unmatched[-1] if len(unmatched) else crowded[-1])
        self.reason = "components"
        self.bar = component_bar(
            "f" if x < middle else "g", self._parts.forms[slots[x].form].heights
        )
        self.culprits = (numbers[x], None) if x < middle else (None, numbers[x])


def _cells_by_component(graph: AnyGraph) -> list[Ints]:
    component = cell_components(graph)
    return np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
