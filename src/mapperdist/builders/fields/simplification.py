"""Remove a Reeb graph's short branches and loops, and bound how far that moves it.

Every step glues points of equal value, so the vertices that stay keep their values. If all the
points that become one were connected within r of their value, the distance moved is at most r; and
at most r / 2 if what is left is a subgraph, since that maps back by inclusion.

* Trimming drops short leaves and parallel edges. It leaves a subgraph, and does most of the work.
* Zipping lays the path that makes any other short feature flat on one rising line, in sorted order.
  The forks are taken from the bottom up, so what is glued at t is connected within [t, t + height],
  however the zips overlap. A second sweep from the top down reaches as far the other way.
"""

from collections import Counter
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np

from mapperdist.builders.fields.skeleton import Skeleton, Values, critical
from mapperdist.graphs.reeb_graph import sum_upwards

BELOW, ABOVE = -1, 1


def simplified(graph: Skeleton, values: Values, height: float) -> tuple[Skeleton, float]:
    """The graph without its branches and loops up to a height, and a bound on its distance from the
    old, which is at most that height.

    A zip may make a taller feature short. Further rounds remove those, while the bound allows.
    """
    editor, moved = _Editor(graph, values, height), 0.0
    zipped = trimmed = 0.0  # how far from their value the points that became one were connected
    while editor.has_zipped:
        editor.has_zipped = False
        trimmed = max(trimmed, sum_upwards(zipped, editor.trim()))
        zipped = sum_upwards(zipped, max(editor.zip(BELOW), editor.zip(ABOVE)))
        if zipped > height:
            break
        graph, moved = editor.skeleton(), max(trimmed / 2, zipped)
    return critical(graph, values), moved


class _Editor:
    """A multigraph on nodes that are numbered by value. Regular nodes are bypassed at once."""

    def __init__(self, graph: Skeleton, values: Values, limit: float) -> None:
        self.values: list[float] = values[graph.points].tolist()
        self.points, self.limit, self.has_zipped = graph.points, limit, True
        self.next: dict[int, list[Counter[int]]] = {
            way: [Counter() for _ in self.values] for way in (BELOW, ABOVE)
        }
        self.is_kept = [True] * len(self.values)
        for lower, upper in graph.edges.tolist():
            self._add(lower, upper)

    def skeleton(self) -> Skeleton:
        edges = [
            (v, w) for v, above in enumerate(self.next[ABOVE]) for w in sorted(above.elements())
        ]
        rows = np.array(edges, np.int32).reshape(-1, 2)
        return Skeleton(self.points, rows).only(np.array(self.is_kept))

    def trim(self) -> float:
        """Returns the height of the tallest edge that went."""
        farthest = {way: self._farthest(way) for way in (BELOW, ABOVE)}
        edges = [(v, w) for v, above in enumerate(self.next[ABOVE]) for w in above]
        heapify(waiting := [(self._rise(*edge), *edge) for edge in edges])
        tallest = 0.0
        while waiting and waiting[0][0] <= self.limit:
            height, lower, upper = heappop(waiting)
            while (count := self.next[ABOVE][lower][upper]) and (
                count > 1
                or (self._is_tip(lower, BELOW) and farthest[BELOW][upper] < lower)
                or (self._is_tip(upper, ABOVE) and farthest[ABOVE][lower] > upper)
            ):
                self._remove(lower, upper)
                tallest = max(tallest, height)
                for end in lower, upper:
                    self.is_kept[end] = bool(self.next[BELOW][end] or self.next[ABOVE][end])
                    for edge in self._bypass(end) or self._only_edge(end):
                        heappush(waiting, (self._rise(*edge), *edge))
        return tallest

    def zip(self, way: int) -> float:
        """Close the short features that open this way from a fork. Returns the tallest's height."""
        tallest, farthest = 0.0, self._farthest(way)
        for fork in range(len(self.values))[::-way]:
            while self._may_be_short(fork, way, farthest) and (found := self._feature(fork, way)):
                path, end = found
                tallest, self.has_zipped = max(tallest, self._rise(fork, end)), True
                for edge in pairwise(path):
                    self._remove(*sorted(edge))
                for edge in pairwise(line := sorted({*path})):
                    self._add(*edge)
                for node in line:
                    self._bypass(node)
        return tallest

    def _may_be_short(self, fork: int, way: int, farthest: list[int]) -> bool:
        """A short loop needs two short edges, and a short branch a side that stays near."""
        sides = self.next[way][fork]
        if sides.total() < 2:
            return False
        near = [node for node in sides.elements() if self._rise(fork, node) <= self.limit]
        return len(near) > 1 or any(self._rise(fork, farthest[v]) <= self.limit for v in near)

    def _feature(self, fork: int, way: int) -> tuple[list[int], int] | None:
        """A path through the fork that makes a short loop or branch, and the node where that ends.

        A region grows from each of the fork's edges, always by the node nearest in value. Two that
        meet close a loop. One that stops growing is a branch, as soon as another passes its tip.
        """
        sides = [*self.next[way][fork].elements()]
        heapify(waiting := [(way * node, side, fork) for side, node in enumerate(sides)])
        pending = [1] * len(sides)
        reached: dict[int, tuple[int, int]] = {}  # each node's side, and the node before it
        tips, end, closed = [fork] * len(sides), fork, None

        def back(node: int) -> list[int]:
            path = [node]
            while path[-1] != fork:
                path.append(reached[path[-1]][1])
            return path

        while waiting:
            key, side, before = heappop(waiting)
            node = way * key
            if closed is not None and key > way * tips[closed]:
                return [*back(tips[closed]), *back(before)[-2::-1], node], tips[closed]
            end = way * max(way * end, key)
            if self._rise(fork, end) > self.limit:
                return None
            if node not in reached:
                reached[node], tips[side] = (side, before), way * max(way * tips[side], key)
                for other in (*self.next[BELOW][node], *self.next[ABOVE][node]):
                    if way * other > way * fork and other != before:
                        heappush(waiting, (way * other, side, node))
                        pending[side] += 1
            elif reached[node][0] != side:
                return [*back(node)[::-1], *back(before)], end
            pending[side] -= 1
            if not pending[side] and closed is None:
                closed = side
        return None

    def _farthest(self, way: int) -> list[int]:
        """For each node, the farthest that a path reaches without turning."""
        farthest, extreme = [*range(len(self.values))], min if way == BELOW else max
        for node in range(len(farthest))[::-way]:
            farthest[node] = extreme((farthest[v] for v in self.next[way][node]), default=node)
        return farthest

    def _rise(self, one: int, other: int) -> float:
        return sum_upwards(self.values[max(one, other)], -self.values[min(one, other)])

    def _is_tip(self, node: int, way: int) -> bool:
        return not self.next[way][node] and self._has_one(node, -way)

    def _has_one(self, node: int, way: int) -> bool:
        return len(ends := self.next[way][node]) == 1 and ends.total() == 1

    def _only_edge(self, node: int) -> list[tuple[int, int]]:
        """That of a node which has become a tip."""
        return [
            (min(node, other), max(node, other))
            for way in (BELOW, ABOVE)
            if self._is_tip(node, way)
            for other in self.next[-way][node]
        ]

    def _bypass(self, node: int) -> list[tuple[int, int]]:
        """Returns the new edge, if the node was regular."""
        if not (self._has_one(node, BELOW) and self._has_one(node, ABOVE)):
            return []
        [lower], [upper] = self.next[BELOW][node], self.next[ABOVE][node]
        self._remove(lower, node)
        self._remove(node, upper)
        self._add(lower, upper)
        self.is_kept[node] = False
        return [(lower, upper)]

    def _add(self, lower: int, upper: int) -> None:
        self.next[ABOVE][lower][upper] += 1
        self.next[BELOW][upper][lower] += 1

    def _remove(self, lower: int, upper: int) -> None:
        for ends, end in (self.next[ABOVE][lower], upper), (self.next[BELOW][upper], lower):
            ends[end] -= 1
            if not ends[end]:
                ends.pop(end)
