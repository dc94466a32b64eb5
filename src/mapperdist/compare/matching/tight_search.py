"""The state of a search for the tight matching, and the steps that its two methods share."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapperdist.compare.matching import transport
from mapperdist.compare.matching.leaf_pairings import LeafTree, at_most, inverse
from mapperdist.compare.matching.tips import exponent_for
from mapperdist.compare.matching.transport import ALONE, Assigned
from mapperdist.support.arrays import NONE, Ints
from mapperdist.support.deadline import Deadline

Mask: TypeAlias = NDArray[np.bool_]

MAX_LEAVES = 5000  # there are tables of all pairs
TOLERANCE = 1e-9  # the share of the cost by which a pairing must be cheaper to count


class Split(NamedTuple):
    """The leaves `below` a fork of one tree have all their mates `inside`, or none."""

    side: int  # 0 if the fork is in the first tree
    below: Mask
    inside: Mask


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

    def cost_of(self, mates: Ints) -> float:
        return transport.total_cost(*self.points, mates)

    def is_cheaper(self, cost: float) -> bool:
        return cost < self.cost * (1 - TOLERANCE)

    def offer(self, mates: Ints) -> None:
        """Keep a pairing without clashes, if it is no worse than the best."""
        if (cost := self.cost_of(mates)) <= self.cost:
            self.best, self.cost = mates, cost

    def clashes(self, mates: Ints) -> Ints:
        """The rows (a, b), with a < b, whose mates meet too early or too late; in order of b."""
        rows = np.flatnonzero(mates != NONE)
        columns = mates[rows]
        clash = self.meets[1][columns][:, columns] > self.limits[0][rows][:, rows]
        clash |= self.meets[0][rows][:, rows] > self.limits[1][columns][:, columns]
        later, earlier = clash.nonzero()
        return rows[np.column_stack([earlier, later])[earlier < later]]

    def split(self, mates: Ints, a: int, b: int) -> Split:
        """The split that forbids a clash, whichever way it is decided."""
        ours, theirs = (a, b), (mates[a], mates[b])
        side = int(self.meets[1][theirs] <= self.limits[0][ours])
        if side:
            ours, theirs = theirs, ours
        below = self.meets[side][ours[0]] <= self.meets[side][ours]
        return Split(side, below, self.meets[1 - side][theirs[0]] <= self.limits[side][ours])

    def mend(self, mates: Ints) -> None:
        """Offer what is left of a pairing when clashes go to the taller leaf, filled up again."""
        self.complete(self._without_clashes(mates))

    def _without_clashes(self, mates: Ints) -> Ints:
        kept, clashes = mates.copy(), self.clashes(mates)
        later, starts = np.unique(clashes[:, 1], return_index=True)
        for b, rivals in zip(later.tolist(), np.split(clashes[:, 0], starts[1:]), strict=False):
            if kept[rivals].max() != NONE:
                kept[b] = NONE
        return kept

    def complete(self, mates: Ints) -> None:
        """Add pairs that agree with those there are, while that helps, and offer the result."""
        while True:
            found = self.relaxed(self._agreeing(mates)).mates
            more = self._without_clashes(np.where(mates == NONE, found, mates))
            if np.array_equal(more, mates):
                return self.offer(mates)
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

    def relaxed(self, allowed: Mask) -> Assigned:
        return transport.assign(*self.points, self.deadline, allowed)


def _meeting_ranks(tree: LeafTree, joins: NDArray[np.float64]) -> NDArray[np.int16]:
    """Counted from 1. A leaf meets itself at 0."""
    ranks = (joins.searchsorted(tree.joins) + 1).astype(np.int16)
    table = np.maximum.accumulate(np.triu(np.broadcast_to(ranks, 2 * ranks.shape), 1), axis=1)
    return (table + table.T)[tree.order][:, tree.order]
