"""Refute an n: by the count of components, by bars, by points, or component by component."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from mapperdist.certificate.lower import plain_pair
from mapperdist.certificate.refutation.bars import LIFETIMES, SIGNS, barcode
from mapperdist.certificate.refutation.proof import scaled
from mapperdist.certificate.refutation.reading import Meter, Proof
from mapperdist.certificate.refutation.space import Space
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.proving import hall
from mapperdist.compare.proving.clashes import Scene
from mapperdist.compare.proving.points import NoProof, refute
from mapperdist.compare.proving.writing import written
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.kinds import engine_for_pair
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import OutOfTime

Ends = Sequence[tuple[int, ...]]

_FIRST_BARS = 64  # the tallest, among which a crowd is sought first
_MAX_PARTNERS = 50_000_000


def refutation(f: AnyGraph, g: AnyGraph, n: float, clock: Clock, *, vanishing: bool) -> Proof:
    """A proof that two aligned graphs have no n-interleaving, or else NoProof or OutOfTime."""
    if not vanishing and f.n_components != g.n_components:
        return {"n": "inf" if n == math.inf else n, "by": "count"}
    clock.deadline.check()
    spaces, radius, scale = scaled(plain_pair(f, g), n)
    parts = [space.parts() for space in spaces]
    bars = _Bars(radius, clock)

    @cache
    def is_interleaved(i: int, j: int) -> bool:
        if bars.refute(parts[0][i], parts[1][j]):
            return False
        if len(parts[0]) == len(parts[1]) == 1:  # then nothing else can be the cause
            return False
        return _is_interleaved(f.subgraph(in_f == i), g.subgraph(in_g == j), n, clock)

    def of_pair(i: int, j: int) -> Proof:
        pair = parts[0][i], parts[1][j]
        if proof := bars.refute(*pair):
            return proof
        table, lemma = refute(Scene(pair, radius, clock.deadline))
        table.scene.deadline = clock.deadline.extended(_WRITING)
        return written(table, lemma, scale)

    in_f, in_g = f.components(), g.components()
    ends = [[part.ends() for part in own] for own in parts]
    tall = [
        [k for k, part in enumerate(own) if not vanishing or part.height() > 2 * radius]
        for own in parts
    ]
    near = [list(_near([ends[s][k] for k in tall[s]], ends[1 - s], radius)) for s in range(2)]
    if all(not hall.crowd(partners) for partners in near if partners):
        if proof := bars.refute(*spaces):
            return {"n": n} | proof
        if not vanishing and len(parts[0]) == 1:
            return {"n": n} | of_pair(0, 0)
    side, crowd, partners = _crowded(tall, near, is_interleaved, clock)
    pairs = [
        (int(other), tall[side][k])[:: 1 if side else -1]
        for k in crowd
        for other in near[side][k]
        if other not in partners
    ]
    return {
        "n": n,
        "by": "components",
        "graph": "fg"[side],
        "components": [tall[side][k] for k in crowd],
        "partners": sorted(partners),
        "pairs": [{"f": i, "g": j} | of_pair(i, j) for i, j in pairs],
    }


_WRITING = 5.0  # seconds past the deadline, to write out a proof that was found in time


def _crowded(
    tall: list[list[int]],
    near: list[list[Ints]],
    is_interleaved: Callable[[int, int], bool],
    clock: Clock,
) -> tuple[int, list[int], set[int]]:
    """A side, some of its tall components, and their too few partners. A pair is taken to be
    interleaved until a matching relies on it."""
    hopes = [list(own) for own in near]
    while True:
        for side, partners in enumerate(hopes):
            if crowd := hall.crowd(partners):
                return side, crowd, {int(other) for k in crowd for other in partners[k]}
        is_matched = True
        for side, partners in enumerate(hopes):
            for k, mate in enumerate(hall.matching(partners).tolist()):
                clock.deadline.check()
                if not is_interleaved(*(mate, tall[side][k])[:: 1 if side else -1]):
                    partners[k], is_matched = partners[k][partners[k] != mate], False
        if is_matched:
            raise NoProof


def _is_interleaved(f: AnyGraph, g: AnyGraph, n: float, clock: Clock) -> bool:
    kind = engine_for_pair(f, g)
    bracket = Bracket(f, g, clock, kind=kind)
    bracket.lower, bracket.upper = n, kind.after(n)
    routes.close(bracket, routes.by_search_then_sat)
    if not bracket.settled:
        raise OutOfTime
    return bracket.witness is not None


class _Bars:
    """Proofs by barcodes at one radius."""

    def __init__(self, n: int, clock: Clock) -> None:
        self.n, self.clock = n, clock
        self.refute = cache(self._refute)
        self._barcode = cache(lambda *which: barcode(*which, Meter()))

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
    order = np.argsort(columns[0]).astype(np.int32) if theirs else np.empty(0, np.int32)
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
