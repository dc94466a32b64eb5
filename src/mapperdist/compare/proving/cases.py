"""Try the images of some points case by case, and learn a lemma from each dead end.

This is conflict-driven clause learning. A SAT solver would be faster, but keeps no proof.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count

from mapperdist.compare.proving.clashes import Table
from mapperdist.compare.proving.counting import Count, counts
from mapperdist.support.deadline import Undecided

_COUNT_AFTER = 30  # dead ends
_RESTART = 50  # dead ends, times a term of Luby's sequence
_GROWTH = 1.05  # how much more each dead end weighs than the one before
_KEPT = 2000  # lemmas that are still consulted after a restart

_serial = count()


@dataclass(eq=False, slots=True)
class Fact:
    """One of these choices is made: they are all those of a `point`, or else this is a lemma."""

    choices: int
    point: int | None = None
    steps: list[tuple["Fact", int]] = field(default_factory=list)  # each with what it must strike
    crowd: tuple[list[int], list[int]] | None = None  # points, and the too few groups they share
    watched: list[int] = field(default_factory=list)  # two points with living choices in it
    serial: int = field(default_factory=_serial.__next__)


class Cases:
    """A search over some of a table's points. Its lemmas outlast the addition of more."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.facts: dict[int, Fact] = {}  # by point
        self.dead_ends = 0
        self._lemmas: list[Fact] = []
        self._weight: dict[int, float] = {}
        self._bump = 1.0
        self._counts: list[Count] | None = None
        self._latest = 0  # the choices last made, to make again
        self._alive = self._changed = 0
        self._trail: list[tuple[int, Fact | None]] = []  # what was struck, and why if not a guess
        self._watchers: dict[int, list[Fact]] = {}

    def add(self, numbers: Iterable[int]) -> None:
        for k in numbers:
            self.facts[k] = Fact(self.table.domain(self.table.points[k]), k)
            self._weight[k] = self._bump
        self._counts = None

    def solve(self, allowance: float) -> Fact | int:
        """The empty lemma; or else the set of a choice for each point, of which no two clash."""
        stop = self.dead_ends + allowance
        for run in count(1):
            self._restart()
            pause = self.dead_ends + (_RESTART * _luby(run) if self._counts else _COUNT_AFTER)
            guesses = 0  # since the last dead end
            while self.dead_ends < pause:
                self.table.scene.deadline.check()
                # Counting is dear, so it is done after 0, 1, 2, 4, 8, ... guesses.
                if conflict := self._propagate() or (guesses.bit_count() < 2 and self._count()):
                    guesses = 0
                    if not (lemma := self._learn(conflict)).choices:
                        return lemma
                    if self.dead_ends >= stop:
                        raise Undecided
                elif self._guess():
                    guesses += 1
                else:
                    self._latest = self._alive
                    return self._alive
        raise AssertionError

    def _restart(self) -> None:
        if self._counts is None and self.dead_ends >= _COUNT_AFTER:
            self._counts = list(counts(self.table, list(self.facts)))
        if len(self._lemmas) > 2 * _KEPT:
            self._lemmas.sort(key=lambda lemma: lemma.choices.bit_count())
            self._lemmas[_KEPT:] = [old for old in self._lemmas[_KEPT:] if len(old.watched) < 2]
        self._alive = self._changed = sum(fact.choices for fact in self.facts.values())
        self._trail, self._watchers = [], defaultdict(list)
        for lemma in self._lemmas:
            if len(lemma.watched) == 1:
                self._strike(self.facts[lemma.watched[0]].choices & ~lemma.choices, lemma)
            else:
                for point in lemma.watched:
                    self._watchers[point].append(lemma)

    def _strike(self, choices: int, reason: Fact | None) -> None:
        if struck := choices & self._alive:
            self._trail.append((struck, reason))
            self._alive ^= struck
            self._changed |= struck

    def _propagate(self) -> Fact | None:
        """Strike all that follows, and return a fact that is left without choices if one is."""
        owner, facts, common = self.table.owner, self.facts, self.table.common
        for fact in facts.values() if not self._trail else ():
            if not fact.choices:
                return fact
        while self._changed:
            fact = facts[point := owner[self._changed.bit_length() - 1]]
            self._changed &= ~fact.choices
            if not (left := fact.choices & self._alive):
                return fact
            self._strike(common(left, self._alive & ~fact.choices), fact)
            watchers, self._watchers[point] = self._watchers[point], []
            for done, lemma in enumerate(watchers, 1):
                if not lemma.choices & left:
                    other = sum(lemma.watched) - point
                    living = lemma.choices & self._alive
                    if elsewhere := living & ~facts[other].choices:
                        lemma.watched = [other, owner[elsewhere.bit_length() - 1]]
                        self._watchers[lemma.watched[1]].append(lemma)
                        continue
                    if not living:
                        self._watchers[point] += watchers[done - 1 :]
                        return lemma
                    self._strike(facts[other].choices & ~lemma.choices, lemma)
                self._watchers[point].append(lemma)
        return None

    def _count(self) -> Fact | None:
        if not self._counts:
            return None
        table = self.table
        alive = {point: table.own(self._alive, point) for point in self.facts}
        for each in self._counts:
            if found := each.crowd(alive):
                crowd, keys = found
                shifted = [(each.options[p], table.first[table.points[p]]) for p in crowd]
                groups = [sum(own.get(key, 0) << first for own, first in shifted) for key in keys]
                choices = sum(self.facts[point].choices for point in crowd)
                return Fact(choices & ~sum(groups), crowd=(crowd, groups))
        return None

    def _guess(self) -> bool:
        best, score = 0, 0.0
        for point, fact in self.facts.items():
            size = (left := fact.choices & self._alive).bit_count()
            if size > 1 and self._weight[point] >= score * size:
                best, score = left, self._weight[point] / size
        if best:
            liked = best & self._latest or best
            self._strike(best ^ liked & -liked, None)
            self._latest = self._latest & ~best | liked & -liked
        return bool(best)

    def _learn(self, conflict: Fact) -> Fact:
        """Undo strikes, replacing each that matters by its causes, until all that matters since
        the last guess is one point's. Then go back to where that lemma first says something."""
        owner, facts, trail = self.table.owner, self.facts, self._trail
        self.dead_ends += 1
        self._bump *= _GROWTH
        needed, steps = conflict.choices, [(conflict, 0)]
        guesses = [k for k, (_, reason) in enumerate(trail) if reason is None]
        earlier = [0]  # what was struck before each guess
        for k, (struck, _) in enumerate(trail[: guesses[-1]] if guesses else ()):
            if trail[k][1] is None:
                earlier.append(earlier[-1])
            earlier[-1] |= struck
        while needed:
            struck, reason = trail[-1]
            if used := struck & needed:
                point = owner[used.bit_length() - 1]
                self._weight[point] += self._bump
                if guesses:
                    own, recent = facts[point].choices, needed & ~earlier[len(guesses) - 1]
                    if not recent & ~own and own & self._alive:
                        break
                assert reason
                steps.append((reason, used))
                needed = needed ^ used | reason.choices & ~self.table.common(used, reason.choices)
            elif reason is None:
                guesses.pop()
            self._alive |= trail.pop()[0]
        lemma = Fact(needed, steps=steps[::-1])
        if needed:
            self._assert(lemma, point, guesses, earlier)
        if self._bump > 1e100:
            self._weight = {k: weight / self._bump for k, weight in self._weight.items()}
            self._bump = 1.0
        return lemma

    def _assert(self, lemma: Fact, point: int, guesses: list[int], earlier: list[int]) -> None:
        own = self.facts[point].choices
        rest, lemma.watched = lemma.choices & ~own, [point]
        level = next(k for k, struck in enumerate(earlier) if not rest & ~struck)
        if rest:
            last = rest & ~earlier[level - 1] if level else rest
            lemma.watched.append(self.table.owner[last.bit_length() - 1])
            for watched in lemma.watched:
                self._watchers[watched].append(lemma)
        while len(self._trail) > guesses[level]:
            self._alive |= self._trail.pop()[0]
        self._lemmas.append(lemma)
        self._changed = 0
        self._strike(own & ~lemma.choices, lemma)


def _luby(k: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ..."""
    while k + 1 & k:
        k -= (1 << k.bit_length() - 1) - 1
    return (k + 1) // 2


def ancestry(lemma: Fact) -> list[Fact]:
    """All the facts on which a lemma rests, itself last."""
    found, stack = {lemma}, [lemma]
    while stack:
        for fact, _ in stack.pop().steps:
            if fact not in found:
                found.add(fact)
                stack.append(fact)
    return sorted(found, key=lambda fact: fact.serial)


def points_in(lemma: Fact) -> list[int]:
    """The points that a lemma's proof cannot do without."""
    facts = ancestry(lemma)
    crowded = (point for fact in facts if fact.crowd for point in fact.crowd[0])
    return sorted({*crowded, *(fact.point for fact in facts if fact.point is not None)})
