"""Find a few points whose images cannot be chosen."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from mapperdist.certificate.refutation.bars import branches, lens_edges
from mapperdist.certificate.refutation.points import members
from mapperdist.certificate.refutation.reading import MAX_IMAGES
from mapperdist.certificate.refutation.space import Heights, widened
from mapperdist.compare.proving.cases import Cases, Fact, points_in
from mapperdist.compare.proving.clashes import Point, Scene, Table
from mapperdist.support.deadline import OutOfTime, Undecided

_FIRST_POOL = 16  # points
_MAX_TABLE = 2 * MAX_IMAGES  # choices; a proof leaves many of them out
_MAX_POOL = 300_000  # choices
_SHRINKING = 300  # dead ends to spend on leaving points out, beyond those that the proof took
_POINTS_A_DEAD_END = 2  # setting up a search of so many costs as much


class NoProof(Exception):
    """No refutation was found within the limits on its size."""


def refute(scene: Scene) -> tuple[Table, Fact]:
    """A table of points, and the empty lemma about some of them.

    Images are chosen for a few points, and then greedily for a larger pool. The points at which
    that fails join the few, and the pool grows once it no longer fails.
    """
    table, pool = Table(scene), Table(scene)
    cases = Cases(table)
    for tier in _tiers(scene):
        fresh = (point for point in tier if point not in pool.first)
        while more := list(islice(fresh, max(_FIRST_POOL, 2 * len(pool.points)))):
            pool.extend(more)
            while isinstance(found := cases.solve(math.inf), int):
                if not (stuck := _stuck(pool, table, found)):
                    break
                table.extend(stuck)
                cases.add(range(len(cases.facts), len(table.points)))
                if len(table.choices) > _MAX_TABLE:
                    raise NoProof
            else:
                return table, _shrunk(table, found, cases.dead_ends)
            if len(pool.choices) > _MAX_POOL:
                raise NoProof
    raise NoProof


def _stuck(pool: Table, table: Table, chosen: int) -> list[Point]:
    """Some points of the pool that are left without an image, and those that took their last."""
    alive = (1 << len(pool.choices)) - 1
    for k in members(chosen):
        point = table.points[table.owner[k]]
        alive &= ~pool.clashes(pool.first[point] + k - table.first[point])
    rest, wanted = [p for p in pool.points if p not in table.first], 2 + len(table.points) // 4
    if stuck := list(islice((p for p in rest if not pool.domain(p) & alive), wanted)):
        return stuck
    start, taken = alive, list[tuple[Point, int]]()
    for point in rest:
        if left := pool.domain(point) & alive:
            taken.append((point, pool.clashes((left & -left).bit_length() - 1)))
            alive &= ~taken[-1][1]
            continue
        stuck.append(point)
        left = pool.domain(point) & start
        for other, clashes in taken:
            if left & clashes:
                stuck.append(other)
                left &= ~clashes
        if len(stuck) >= wanted:
            break
    return stuck


def _shrunk(table: Table, lemma: Fact, dead_ends: int) -> Fact:
    """Leave out each point in turn, the least prominent first, while a short search succeeds."""
    allowance, kept = dead_ends + _SHRINKING, points_in(lemma)
    with suppress(Undecided, OutOfTime):
        for point in kept[::-1]:
            if point in kept and allowance > 0:
                cases = Cases(table)
                cases.add(k for k in kept if k != point)
                if isinstance(found := cases.solve(allowance), Fact):
                    lemma, kept = found, points_in(found)
                allowance -= cases.dead_ends + len(kept) // _POINTS_A_DEAD_END
    return lemma


def _tiers(scene: Scene) -> Iterator[Iterator[Point]]:
    """Ever more points: the tall tips, all vertices, a point of each cell, and more along edges."""
    spaces, n = scene.spaces, scene.n
    tips: dict[Point, float] = {}
    for side, space in enumerate(spaces):
        for direction, (lens, sign) in enumerate(space.directions):
            eldest = min(space.reach, key=lambda cell: space.reach[cell][direction])
            bars = [(high - low, tip) for low, high, tip in branches(lens_edges(space, lens, sign))]
            for height, tip in [*bars, (math.inf, eldest)]:
                point = Point(side, tip, space.spans[tip][0])
                tips[point] = max(height, tips.get(point, 0))
    order = sorted(tips, key=tips.__getitem__, reverse=True)
    yield (point for point in order if tips[point] > 2 * n)
    if spaces[0].n_lenses > 1:
        yield _sheets(scene)
    cells = [(side, *item) for side, space in enumerate(spaces) for item in space.spans.items()]
    yield iter(order + [Point(side, cell, low) for side, cell, (low, high) in cells if low == high])
    yield _centres(scene)
    if spaces[0].n_lenses == 1:
        yield _along_edges(scene, own=(-2, 2), other=(-1, 1), nudges=(1,))
        yield _along_edges(scene, own=range(-2, 3), other=range(-2, 3), nudges=(-1, 0, 1))


def _centres(scene: Scene) -> Iterator[Point]:
    for side, space in enumerate(scene.spaces):
        for cell, (low, high) in space.spans.items():
            yield Point(side, cell, tuple((a + b) // 2 for a, b in zip(low, high, strict=True)))


def _sheets(scene: Scene) -> Iterator[Point]:
    """Where a complex has sheets that stay apart within 2n, a point on each."""
    stacks: dict[tuple[int, Heights], list[Point]] = {}
    for point in _centres(scene):
        stacks.setdefault((point.side, point.at), []).append(point)
    found = []
    for (side, at), points in stacks.items():
        if len(points) > 1:
            home = scene.components(side, widened(scene.spaces[side].band(at, at), 2 * scene.n))
            if len(apart := [*{home[point.cell]: point for point in points}.values()]) > 1:
                found.append((len(scene.choices(points[0])) - len(apart), apart))
    for _, apart in sorted(found):
        yield from apart


def _along_edges(
    scene: Scene, own: Iterable[int], other: Iterable[int], nudges: Iterable[int]
) -> Iterator[Point]:
    """Points beside the heights at which a vertex enters or leaves a window: some multiples of n
    from a vertex of the point's own graph, or of the other."""
    values = [{low[0] for low, high in s.spans.values() if low == high} for s in scene.spaces]
    for side, space in enumerate(scene.spaces):
        events = {value + k * scene.n for value in values[side] for k in own}
        events |= {value + k * scene.n for value in values[1 - side] for k in other}
        heights = sorted({event + nudge for event in events for nudge in nudges})
        for cell, ((low,), (high,)) in space.spans.items():
            within = heights[bisect_right(heights, low) : bisect_left(heights, high)]
            for height in [low + 1, *within] if low < high else ():
                yield Point(side, cell, (height,))
