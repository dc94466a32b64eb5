"""Refute an n: by the count of components, by bars, by points, or component by component."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from mapperdist.certificate.lower import below, can_vanish, plain_pair, verify_lower
from mapperdist.certificate.refutation.bars import LIFETIMES, SIGNS, barcode
from mapperdist.certificate.refutation.proof import scaled
from mapperdist.certificate.refutation.reading import Meter, Proof, TooLarge
from mapperdist.certificate.refutation.space import Space
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.proving import hall
from mapperdist.compare.proving.cases import Fact
from mapperdist.compare.proving.clashes import Scene, Table
from mapperdist.compare.proving.points import NoProof, refute
from mapperdist.compare.proving.writing import written
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.kinds import engine_for_pair
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import OutOfTime
from mapperdist.support.notes import note

Ends = Sequence[tuple[int, ...]]

_FIRST_BARS = 64  # the tallest, among which a crowd is sought first
_MAX_PARTNERS = 20_000_000
_WRITING = 5.0  # seconds past the deadline, to write out a proof that was found in time


def checked_refutation(
    f: AnyGraph, g: AnyGraph, lower: float, time_limit: float | None, *, partial: bool
) -> Proof | None:
    """A proof of a lower bound that the checker accepts; or else None, with a warning."""
    n, vanishing = below(f, lower), can_vanish(f, g, partial=partial)
    try:
        proof = refutation(f, g, n, Clock(time_limit), vanishing=vanishing)
        verify_lower(f, g, proof, partial=partial)
    except OutOfTime:
        cause = "in time; allow more (time_limit= in Python, --time-limit on the command)"
    except (NoProof, TooLarge):
        cause = "within the limits on its size"
    else:
        return proof
    note(
        "no proof",
        f"only the upper bound is certified, since no proof of the lower was found {cause}",
    )
    return None


def refutation(f: AnyGraph, g: AnyGraph, n: float, clock: Clock, *, vanishing: bool) -> Proof:
    """A proof that two aligned graphs have no n-interleaving, or else NoProof or OutOfTime."""
    if not vanishing and f.n_components != g.n_components:
        return {"n": "inf" if n == math.inf else n, "by": "count"}
    return {"n": n} | Refuter(f, g, n, clock, vanishing=vanishing).proof()


class Refuter:
    """The work on one pair of graphs at one n. Components are known by their numbers."""

    def __init__(
        self, f: AnyGraph, g: AnyGraph, n: float, clock: Clock, *, vanishing: bool = False
    ) -> None:
        clock.deadline.check()
        self.graphs, self.n, self.clock, self.vanishing = (f, g), n, clock, vanishing
        self.spaces, self.radius, self.scale = scaled(plain_pair(f, g), n)
        self.parts = [space.parts() for space in self.spaces]
        self._is_connected = len(self.parts[0]) == len(self.parts[1]) == 1
        self._bars = _Bars(self.radius, clock)
        self._components = f.components(), g.components()
        self._is_interleaved = cache(self._decide)
        ends = [[part.ends() for part in own] for own in self.parts]
        self._tall = [
            [k for k, part in enumerate(own) if not vanishing or part.height() > 2 * self.radius]
            for own in self.parts
        ]
        self._near = [
            list(_near([ends[side][k] for k in tall], ends[1 - side], self.radius))
            for side, tall in enumerate(self._tall)
        ]

    def proof(self) -> Proof:
        if not any(map(hall.crowd, self._near)):
            if proof := self._bars.refute(*self.spaces):
                return proof
            if self._is_connected and not self.vanishing:
                return self._of_pair(0, 0)
        side, crowd, partners, pairs = self._crowd()
        return {
            "by": "components",
            "graph": "fg"[side],
            "components": crowd,
            "partners": partners,
            "pairs": [{"f": i, "g": j} | self._of_pair(i, j) for i, j in pairs],
        }

    def points(self) -> tuple[Table, Fact]:
        """A few points that keep two components from being paired, as the whole distance needs."""
        side, crowd, partners, pairs = self._crowd()
        other = min(set(range(len(self.parts[1 - side]))) - set(partners))
        pairs.sort(key=lambda pair: self._bars.refute(*self._spaces_of(*pair)) is not None)
        return self._points_of(*(pairs[0] if pairs else _in_order(side, crowd[0], other)))

    def _spaces_of(self, i: int, j: int) -> tuple[Space, Space]:
        return self.parts[0][i], self.parts[1][j]

    def _points_of(self, i: int, j: int) -> tuple[Table, Fact]:
        return refute(Scene(self._spaces_of(i, j), self.radius, self.clock.deadline))

    def _of_pair(self, i: int, j: int) -> Proof:
        if proof := self._bars.refute(*self._spaces_of(i, j)):
            return proof
        table, lemma = self._points_of(i, j)
        table.scene.deadline = self.clock.deadline.extended(_WRITING)
        return written(table, lemma, self.scale)

    def _crowd(self) -> tuple[int, list[int], list[int], list[tuple[int, int]]]:
        """A side, some of its tall components, their too few partners, and the pairs that only a
        proof rules out. A pair is taken to be interleaved until a matching relies on it."""
        hopes, is_matched = [list(own) for own in self._near], False
        while not is_matched:
            for side, (tall, near) in enumerate(zip(self._tall, self._near, strict=True)):
                if crowd := hall.crowd(hopes[side]):
                    partners = {other for k in crowd for other in hopes[side][k].tolist()}
                    pairs = [
                        _in_order(side, tall[k], other)
                        for k in crowd
                        for other in near[k].tolist()
                        if other not in partners
                    ]
                    return side, [tall[k] for k in crowd], sorted(partners), pairs
            is_matched = True
            for side, own in enumerate(hopes):
                for k, mate in enumerate(hall.matching(own).tolist()):
                    self.clock.deadline.check()
                    if not self._is_interleaved(*_in_order(side, self._tall[side][k], mate)):
                        own[k], is_matched = own[k][own[k] != mate], False
        raise NoProof

    def _decide(self, i: int, j: int) -> bool:
        """If there are no other components, these must be the cause."""
        if self._is_connected or self._bars.refute(*self._spaces_of(i, j)):
            return False
        (f, g), (in_f, in_g) = self.graphs, self._components
        return is_interleaved(f.subgraph(in_f == i), g.subgraph(in_g == j), self.n, self.clock)


def _in_order(side: int, ours: int, theirs: int) -> tuple[int, int]:
    return (theirs, ours) if side else (ours, theirs)


def is_interleaved(f: AnyGraph, g: AnyGraph, n: float, clock: Clock) -> bool:
    kind = engine_for_pair(f, g)
    bracket = Bracket(f, g, clock, kind=kind)
    bracket.lower, bracket.upper = n, kind.after(n)
    routes.close(bracket, routes.by_search)
    if not bracket.settled:
        raise OutOfTime
    return bracket.witness is not None


class _Bars:
    """Proofs by barcodes at one radius."""

    def __init__(self, n: int, clock: Clock) -> None:
        self.n, self.clock = n, clock
        self.refute = cache(self._refute)
        self._barcode = cache(lambda space, lens, kind: barcode(space, lens, kind, Meter()))

    def _refute(self, *spaces: Space) -> Proof | None:
        for lens, sign in spaces[0].directions:
            for kind in (kind for kind in SIGNS if SIGNS[kind] == sign):
                self.clock.deadline.check()
                bars = [self._barcode(space, lens, kind) for space in spaces]
                for side in range(2):
                    if crowd := self._crowd(bars[side], bars[1 - side], LIFETIMES[kind] * self.n):
                        which = {"graph": "fg"[side], "kind": kind, "lens": lens}
                        return {"by": "bars", **which, "bars": crowd}
        return None

    def _crowd(self, ours: Ends, theirs: Ends, lifetime: int) -> list[int]:
        tall = [k for k, (low, high) in enumerate(ours) if high - low > lifetime]
        tall.sort(key=lambda k: ours[k][0] - ours[k][1])
        partners: list[Ints] = []
        for own in _near([ours[k] for k in tall], theirs, self.n):
            self.clock.deadline.check()
            partners.append(own)
            is_due = len(partners) >= _FIRST_BARS and len(partners).bit_count() == 1
            if (is_due or len(partners) == len(tall)) and (crowd := hall.crowd(partners)):
                return sorted(tall[k] for k in crowd)
        return []


def _near(ours: Ends, theirs: Ends, n: int) -> Iterator[Ints]:
    """For each of our rows, those of theirs of which no entry differs by more than n."""
    values = sorted({value for row in theirs for value in row})
    rank = {value: k for k, value in enumerate(values)}
    columns = np.array([[rank[value] for value in row] for row in theirs], np.int32).T
    order = np.argsort(columns[0]) if theirs else np.empty(0, np.int64)
    columns, total = columns[..., order], 0
    for row in ours:
        if not theirs:
            yield order
            continue
        low = np.array([[bisect_left(values, value - n)] for value in row], np.int32)
        high = np.array([[bisect_right(values, value + n)] for value in row], np.int32)
        part = slice(*columns[0].searchsorted(np.concatenate([low[0], high[0]])))
        found = order[part][((low <= columns[:, part]) & (columns[:, part] < high)).all(axis=0)]
        if (total := total + len(found)) > _MAX_PARTNERS:
            raise NoProof
        yield found
