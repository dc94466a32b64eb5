"""Which choices of images clash, in any band at all, for two connected spaces."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from heapq import heappop, heappush
from itertools import repeat, zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.certificate.refutation.points import Choice, members
from mapperdist.certificate.refutation.space import Band, Heights, Space, inside, widened
from mapperdist.support.deadline import Deadline

_CACHED_CELLS = 10_000_000  # in each cache of what is known of every cell
_CACHED_BITS = 2**31
_CACHED_GROUPS = 2**14
_BLOCK = 2**19  # pairs of choices that are compared at once


class Point(NamedTuple):
    side: int
    cell: int  # a stand-in
    at: Heights


class Scene:
    """Two spaces at a radius n. Arrays hold heights as their ranks, which keeps them exact."""

    def __init__(self, spaces: Sequence[Space], n: int, deadline: Deadline) -> None:
        self.spaces, self.n, self.deadline = spaces, n, deadline
        self.ends = sorted({end for space in spaces for r in space.reach.values() for end in r})
        self.far = self.ends[-1] + 3 * n + max(0, -self.ends[0])  # beyond every point and window
        rank = {end: k for k, end in enumerate(self.ends)}
        self.wider = np.array([*self.ranks(widened(tuple(self.ends), n)), len(rank)], np.int32)
        self.index = [{cell: k for k, cell in enumerate(space.reach)} for space in spaces]
        # A band is packed into one int: a field of bits for each rank, under a spare bit.
        self._width = len(rank).bit_length()
        self._shifts = [k * (self._width + 1) for k in range(len(spaces[0].directions))]
        self._reach = [
            [self._packed(map(rank.__getitem__, reach)) for reach in space.reach.values()]
            for space in spaces
        ]
        self._links = [
            [[index[other] for other in space.neighbours[cell]] for cell in index]
            for space, index in zip(spaces, self.index, strict=True)
        ]
        room = 2 + _CACHED_CELLS // sum(space.size for space in spaces)
        self.joins = lru_cache(4 * room)(self._joins)
        self.components = lru_cache(room // 4)(self._components)
        self.choices = lru_cache(None)(self._choices)
        self.grouped = lru_cache(_CACHED_GROUPS)(self._grouped)

    @cached_property
    def paths(self) -> list[dict[int, list[int]]]:
        """In each space, the cells for which each stand-in stands, vertices first."""
        paths: list[dict[int, list[int]]] = [{}, {}]
        for path, space in zip(paths, self.spaces, strict=True):
            for cell, own in sorted(space.stand_in.items()):
                path.setdefault(own, []).append(cell)
        return paths

    def ranks(self, band: Band) -> list[int]:
        return [bisect_right(self.ends, end) - 1 for end in band]

    def joining_bands(self, side: int, a: int, b: int) -> list[Band]:
        """The least bands within which two cells are joined."""
        ranks = self.joins(side, a)[:, :, self.index[side][b]].tolist()
        return [tuple(self.ends[k] for k in row) for row in ranks if row[0] < len(self.ends)]

    def band_between(self, a: Choice, b: Choice) -> tuple[int, Band]:
        """A side and a band in which two choices clash; a wide one, so that it serves others."""
        for side in range(2):
            theirs = self.joining_bands(1 - side, a.cells[1 - side], b.cells[1 - side])
            for least in self.joining_bands(side, a.cells[side], b.cells[side]):
                band = tuple(map(max, least, a.bands[side], b.bands[side]))
                if not any(inside(other, widened(band, self.n)) for other in theirs):
                    for k in range(len(band)):
                        trial = (*band[:k], self.far, *band[k + 1 :])
                        if not any(inside(other, widened(trial, self.n)) for other in theirs):
                            band = trial
                    return side, band
        raise AssertionError("the choices do not clash")

    def _packed(self, ranks: Iterable[int]) -> int:
        return sum(rank << shift for rank, shift in zip(ranks, self._shifts, strict=False))

    def _components(self, side: int, band: Band) -> dict[int, int]:
        self.deadline.check()
        return self.spaces[side].components(band)

    def _choices(self, point: Point) -> list[Choice]:
        band = self.spaces[point.side].band(point.at, point.at)
        window, order = widened(band, self.n), -1 if point.side else 1
        images = sorted(set(self.components(1 - point.side, window).values()))
        return [Choice((point.cell, y)[::order], (band, window)[::order]) for y in images]

    def _grouped(self, point: Point, band: Band) -> dict[int, int]:
        """A point's choices, by the components of their images within a band."""
        return self.grouped_by(point, self.components(1 - point.side, band))

    def grouped_by(self, point: Point, group: dict[int, int]) -> dict[int, int]:
        """A point's choices, numbered from its first, by the groups of their images."""
        choices: dict[int, int] = {}
        for k, choice in enumerate(self.choices(point)):
            key = group[choice.cells[1 - point.side]]
            choices[key] = choices.get(key, 0) | 1 << k
        return choices

    def _joins(self, side: int, cell: int) -> NDArray[np.int32]:
        """The least bands that join a cell to each other one, as [band, direction, other cell].
        A tree has one for each. Where a cell has fewer than others, the rest are boundless."""
        self.deadline.check()
        reach, links, start = self._reach[side], self._links[side], self.index[side][cell]
        width = self._width
        spare = self._packed(repeat(1 << width))
        least: list[list[int]] = [[] for _ in reach]
        # The cells that each band has come to. Narrower bands spread first, as far as they can.
        waiting, heap = {reach[start]: [start]}, [reach[start]]
        while heap:
            band = heappop(heap)
            raised = band | spare  # less another band, it keeps a spare bit where it goes as far
            for here in (cells := waiting.pop(band)):
                for known in least[here]:
                    if (raised - known) & spare == spare:
                        break
                else:
                    least[here].append(band)
                    for other in links[here]:
                        if least[other] and (raised - least[other][-1]) & spare == spare:
                            continue
                        if (enough := (raised - reach[other]) & spare) == spare:
                            cells.append(other)
                            continue
                        kept = enough - (enough >> width)
                        if (grown := band & kept | reach[other] & ~kept) in waiting:
                            waiting[grown].append(other)
                        else:
                            waiting[grown] = [other]
                            heappush(heap, grown)
        packed = np.array(
            [*zip_longest(*least, fillvalue=self._packed(repeat(len(self.ends))))],
            np.int64 if spare < 2**62 else object,
        )
        fields = [packed >> shift & (1 << width) - 1 for shift in self._shifts]
        return np.stack(fields, axis=1).astype(np.int32)


class Table:
    """Some points with their choices, which are numbered in order. A set of them is an int."""

    def __init__(self, scene: Scene, points: Iterable[Point] = ()) -> None:
        self.scene = scene
        self.points: list[Point] = []
        self.first: dict[Point, int] = {}  # the number of its first choice
        self.choices: list[Choice] = []
        self.owner: list[int] = []
        self._cells: list[list[int]] = [[], []]
        self._room: list[list[list[int]]] = [[], []]
        self._known: dict[int, int] = {}  # each choice's clashes,
        self._counted: dict[int, int] = {}  # among the first so many
        self.extend(points)

    def extend(self, points: Iterable[Point]) -> None:
        scene = self.scene
        for point in points:
            if point not in self.first:
                own = scene.choices(point)
                self.first[point] = len(self.choices)
                self.owner += [len(self.points)] * len(own)
                self.points.append(point)
                self.choices += own
                for side in range(2) if own else ():
                    self._cells[side] += [scene.index[side][c.cells[side]] for c in own]
                    room = scene.ranks(widened(own[0].bands[side], scene.n))
                    self._room[side] += [room] * len(own)
        self._arrays = [
            (np.array(cells, np.intp), np.ascontiguousarray(np.array(room, np.int32).T))
            for cells, room in zip(self._cells, self._room, strict=True)
        ]
        # In a merge tree one band joins any two cells, so all their tables have one shape.
        is_tree = len(scene.spaces[0].directions) == 1
        self._at_once = 1 + is_tree * _BLOCK // (1 + len(self.choices))

    def domain(self, point: Point) -> int:
        """The set of a point's choices."""
        return (1 << len(self.scene.choices(point))) - 1 << self.first[point]

    def own(self, choices: int, number: int) -> int:
        """Those of one point, numbered from its first."""
        point = self.points[number]
        return (choices & self.domain(point)) >> self.first[point]

    def common(self, choices: int, among: int) -> int:
        """Those `among` some choices that clash with all of `choices`."""
        if among.bit_count() < choices.bit_count():  # clashing is mutual
            return sum(1 << k for k in members(among) if not choices & ~self.clashes(k))
        for k in members(choices):
            if not (among := among & self.clashes(k, self._at_once)):
                break
        return among

    def clashes(self, k: int, at_once: int = 1) -> int:
        """The choices that clash with one. They are kept, as are those of so many of its point's
        choices before it, and only need adding to when there are more points."""
        known, count = self._known, len(self.choices)
        if (start := self._counted.get(k, 0)) < count:
            if len(known) * (1000 + count) > _CACHED_BITS:
                known.clear()
                self._counted.clear()
                start = 0
            point = self.points[self.owner[k]]
            rows = range(max(self.first[point], k + 1 - at_once), k + 1)
            due, domain = [j for j in rows if self._counted.get(j, 0) == start], self.domain(point)
            for j, row in zip(due, self._clash_rows(due, start), strict=True):
                bits = known.get(j, domain) | int.from_bytes(row, "little") << start
                known[j], self._counted[j] = bits & ~(1 << j), count
        return known[k]

    def _clash_rows(self, rows: list[int], start: int) -> NDArray[np.uint8]:
        """For some choices of one point, a bit for each choice from `start` on."""
        scene, clash = self.scene, np.zeros((len(rows), len(self.choices) - start), bool)
        scene.deadline.check()
        joins = []  # as [band, direction, row, choice]; on the point's own side, one row serves all
        for side, (cells, _) in enumerate(self._arrays):
            own = dict.fromkeys(self.choices[k].cells[side] for k in rows)
            whole = np.stack([scene.joins(side, cell) for cell in own], axis=2)
            joins.append((whole, cells[start:]))
        for side, (_, room) in enumerate(self._arrays):
            (ours, here), (theirs, there) = joins[side], joins[1 - side]
            least = np.maximum(room[:, None, start:], room[:, None, rows[0], None])
            theirs = theirs.take(there, axis=3)
            for band in np.maximum(scene.wider.take(ours).take(here, axis=3), least):
                clash |= (theirs > band).any(axis=1).all(axis=0)
        return np.packbits(clash, axis=1, bitorder="little")
