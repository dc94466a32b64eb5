"""The tight matching: of the leaf pairings that witness n, the one of least Wasserstein cost.

Without the condition on where pairs meet, it is an assignment problem. Two pairs that break that
condition *clash*, and give a *split*: the leaves below a fork must have all their mates inside one
subtree of the other tree, or all outside it. Branch and bound on splits settles most trees in a few
assignments. Where the bars are much alike the assignment is a weak bound, and a proof takes
exponentially many, so their number is limited.
"""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.compare.matching import transport
from mapperdist.compare.matching.leaf_pairings import LeafTree, at_most, inverse
from mapperdist.compare.matching.tips import exponent_for
from mapperdist.compare.matching.transport import ALONE, Mates
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.deadline import Deadline

Mask: TypeAlias = NDArray[np.bool_]

MAX_LEAVES = 5000  # there are tables of all pairs
_TOLERANCE = 1e-9  # the share of the cost by which a pairing must be cheaper to count
_MOST_WORK = 10**8  # pairs of leaves, over all the nodes of branch and bound
_MOST_WAITING = 100_000  # nodes; beyond that the search is depth first, to save memory


class _Split(NamedTuple):
    """The leaves `below` a fork of one tree have all their mates `inside`, or none."""

    side: int  # 0 if the fork is in the first tree
    below: Mask
    inside: Mask


class _Node(NamedTuple):
    """The cheapest pairing that obeys some splits, clashes or not."""

    cost: float
    serial: int
    mates: Ints
    splits: tuple[_Split, ...]


class TightSearch:
    """The problem at one n, with the `best` pairing so far and its `cost`."""

    def __init__(self, f: LeafTree, g: LeafTree, n: float, start: Ints, deadline: Deadline) -> None:
        self.deadline = deadline
        exponent = exponent_for(f.tips, g.tips)
        self.points = f.tips.points(exponent), g.tips.points(exponent)
        self.tall = f.is_tall(n), g.is_tall(n)
        self.best, self.cost = start, transport.total_cost(*self.points, start)
        for points, tall in zip(self.points, self.tall, strict=True):
            points[tall, ALONE] = 2 * self.cost  # too dear for any pairing that is to be better
        self.allowed = g.births <= at_most(f.births, n)[:, None]
        self.allowed &= f.births[:, None] <= at_most(g.births, n)

        # Two leaves meet at the join of rank `meets[side][a, b]` in their tree. In the other tree,
        # their mates must meet by the rank `limits[side][a, b]`.
        joins = np.unique(f.joins), np.unique(g.joins)
        self.meets = [_meeting_ranks(*pair) for pair in zip((f, g), joins, strict=True)]
        self.limits = []
        for side, meets in enumerate(self.meets):
            reach = joins[1 - side].searchsorted(at_most(joins[side], n), "right")
            self.limits.append(np.append(0, reach).astype(np.int16)[meets])

    def solve(self, effort: float) -> bool:
        """Improve the pairing, and return whether it is proved to be the least. An `effort` of 1
        is the usual allowance of work."""
        if not self.cost:
            return True
        root, size = self._relaxed(self.allowed), self.allowed.size
        few = tuning.FEW_MATCH_NODES if size <= transport.QUICK else 0
        if root.is_least and self._branch_and_bound(root.of_first, few):
            return True
        self._complete(self._without_clashes(root.of_first))
        self._complete(self.best)
        nodes = effort * min(tuning.MAX_MATCH_NODES, _MOST_WORK / size)
        return root.is_least and self._branch_and_bound(root.of_first, nodes)

    def _branch_and_bound(self, root: Ints, most: float) -> bool:
        """Dive through the cheaper children, each time from the cheapest node that waits."""
        dive, waiting = [_Node(self._cost_of(root), 0, root, ())], list[_Node]()
        count, dives, masks = 0, 0, dict[int, Mask]()
        while dive or (waiting and self._is_cheaper(waiting[0].cost)):
            dives += not dive
            cost, serial, mates, splits = dive.pop() if dive else heappop(waiting)
            if not self._is_cheaper(cost):
                continue
            if not len(clashes := self._clashes(mates)):
                self._offer(mates)
                continue
            if (count := count + 1) > most or not self.deadline.remaining:
                return False
            # Dives take turns to split the tallest leaves, and the leaves that meet highest. The
            # first suits signals, and the second dendrograms.
            split = self._split(mates, *clashes[dives % 2 and self._highest(mates, clashes)])
            allowed = masks[serial] if serial in masks else _confined(self.allowed, splits)
            children, masks = [], {}
            for k, choice in enumerate([split, split._replace(inside=~split.inside)], 2 * count):
                masks[k] = _confined(allowed, [choice])
                if not (found := self._relaxed(masks[k])).is_least:
                    return False
                children.append(
                    _Node(self._cost_of(found.of_first), k, found.of_first, (*splits, choice))
                )
            cheaper, dearer = sorted(children)
            if len(waiting) < _MOST_WAITING:
                heappush(waiting, dearer)
            else:
                dive.append(dearer)
            dive.append(cheaper)
        return True

    def _highest(self, mates: Ints, clashes: Ints) -> int:
        a, b = clashes.T
        return int(np.minimum(self.meets[0][a, b], self.meets[1][mates[a], mates[b]]).argmax())

    def _cost_of(self, mates: Ints) -> float:
        return transport.total_cost(*self.points, mates)

    def _is_cheaper(self, cost: float) -> bool:
        return cost < self.cost * (1 - _TOLERANCE)

    def _offer(self, mates: Ints) -> None:
        """Keep a pairing without clashes, if it is no worse than the best."""
        if (cost := self._cost_of(mates)) <= self.cost:
            self.best, self.cost = mates, cost

    def _clashes(self, mates: Ints) -> Ints:
        """The rows (a, b), with a < b, whose mates meet too early or too late; in order of b."""
        rows = np.flatnonzero(mates != NONE)
        columns = mates[rows]
        clash = self.meets[1][columns][:, columns] > self.limits[0][rows][:, rows]
        clash |= self.meets[0][rows][:, rows] > self.limits[1][columns][:, columns]
        later, earlier = clash.nonzero()
        return rows[np.column_stack([earlier, later])[earlier < later]]

    def _split(self, mates: Ints, a: int, b: int) -> _Split:
        """The split that forbids a clash, whichever way it is decided."""
        ours, theirs = (a, b), (mates[a], mates[b])
        side = int(self.meets[1][theirs] <= self.limits[0][ours])
        if side:
            ours, theirs = theirs, ours
        below = self.meets[side][ours[0]] <= self.meets[side][ours]
        return _Split(side, below, self.meets[1 - side][theirs[0]] <= self.limits[side][ours])

    def _without_clashes(self, mates: Ints) -> Ints:
        """What is left of a pairing when clashes go to the taller leaf."""
        kept, clashes = mates.copy(), self._clashes(mates)
        later, starts = np.unique(clashes[:, 1], return_index=True)
        for b, rivals in zip(later.tolist(), np.split(clashes[:, 0], starts[1:]), strict=False):
            if kept[rivals].max() != NONE:
                kept[b] = NONE
        return kept

    def _complete(self, mates: Ints) -> None:
        """Add pairs that agree with those there are, while that helps, and offer the result."""
        while True:
            found = self._relaxed(self._agreeing(mates)).of_first
            more = self._without_clashes(np.where(mates == NONE, found, mates))
            if np.array_equal(more, mates):
                return self._offer(mates)
            mates = more

    def _agreeing(self, mates: Ints) -> Mask:
        """The pairs of free leaves that clash with no pair of `mates`."""
        allowed = self.allowed.copy()
        sides = (mates, allowed), (inverse(mates, allowed.shape[1]), allowed.T)
        for side, (mate, table) in enumerate(sides):
            table[mate != NONE] = False
            paired, free = np.flatnonzero(mate != NONE), np.flatnonzero(mate == NONE)
            if len(paired):  # the paired leaf that a free one meets first stands for all the rest
                nearest = paired[self.meets[side][free][:, paired].argmin(axis=1)]
                limits = self.limits[side][free, nearest]
                table[free] &= self.meets[1 - side][mate[nearest]] <= limits[:, None]
        return allowed

    def _relaxed(self, allowed: Mask) -> Mates:
        return transport.assign(*self.points, self.deadline, allowed)


def _confined(allowed: Mask, splits: Iterable[_Split]) -> Mask:
    allowed = allowed.copy()
    for side, below, inside in splits:
        (allowed.T if side else allowed)[below] &= inside
    return allowed


def _meeting_ranks(tree: LeafTree, joins: NDArray[np.float64]) -> NDArray[np.int16]:
    """Counted from 1. A leaf meets itself at 0."""
    ranks = (joins.searchsorted(tree.joins) + 1).astype(np.int16)
    table = np.maximum.accumulate(np.triu(np.broadcast_to(ranks, 2 * ranks.shape), 1), axis=1)
    return (table + table.T)[tree.order][:, tree.order]
