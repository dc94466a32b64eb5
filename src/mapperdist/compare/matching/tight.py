"""The tight matching: of the leaf pairings that witness n, the one of least Wasserstein cost.

Without the condition on where pairs meet, it is an assignment problem. Two pairs that break that
condition give a *split*: the leaves below a fork must have all their mates inside one subtree of
the other tree, or all outside it. Branch and bound on splits settles most trees in a few
assignments, and an integer program takes the rest.
"""

from collections.abc import Iterable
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
FEW_NODES, MAX_NODES = 12, 300  # of branch and bound, before and after looking for a good pairing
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

    def solve(self) -> bool:
        """Improve `best`, and return whether it is proved to be the least."""
        if not self.cost:
            return True
        root = self._relaxed(self.allowed)
        if not len(self.clashes(root.mates)):
            self.offer(root.mates)
            if root.is_finished:
                return True
        if self.allowed.size <= transport.QUICK and self._branch_and_bound(root, FEW_NODES):
            return True
        self.mend(root.mates)
        self._complete(self.best)
        if not root.is_finished:
            return False
        if self._branch_and_bound(root, MAX_NODES):
            return True
        if not self.deadline.remaining:
            return False
        from mapperdist.compare.matching.tight_program import solve_program

        return solve_program(self, root)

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
        self._complete(self._without_clashes(mates))

    def _without_clashes(self, mates: Ints) -> Ints:
        kept, clashes = mates.copy(), self.clashes(mates)
        later, starts = np.unique(clashes[:, 1], return_index=True)
        for b, rivals in zip(later.tolist(), np.split(clashes[:, 0], starts[1:]), strict=False):
            if kept[rivals].max() != NONE:
                kept[b] = NONE
        return kept

    def _complete(self, mates: Ints) -> None:
        """Add pairs that agree with those there are, while that helps, and offer the result."""
        while True:
            found = self._relaxed(self._agreeing(mates)).mates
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

    def _relaxed(self, allowed: Mask) -> Assigned:
        return transport.assign(*self.points, self.deadline, allowed)

    def _branch_and_bound(self, root: Assigned, nodes: int) -> bool:
        waiting: list[tuple[float, Ints, tuple[Split, ...]]]
        waiting = [(self.cost_of(root.mates), root.mates, ())]
        for _ in range(nodes):
            while waiting and not self.is_cheaper(waiting[-1][0]):
                waiting.pop()
            if not waiting or not self.deadline.remaining:
                break
            _, mates, decided = waiting.pop()
            if not len(clashes := self.clashes(mates)):
                self.offer(mates)
                continue
            split, children = self.split(mates, *clashes[0]), []
            for choice in split, split._replace(inside=~split.inside):
                found = self._relaxed(self._confined((*decided, choice)))
                if not found.is_finished:
                    return False
                children.append((self.cost_of(found.mates), found.mates, (*decided, choice)))
            waiting += sorted(children, key=lambda child: -child[0])
        return not waiting

    def _confined(self, splits: Iterable[Split]) -> Mask:
        allowed = self.allowed.copy()
        for side, below, inside in splits:
            (allowed.T if side else allowed)[below] &= inside
        return allowed


def _meeting_ranks(tree: LeafTree, joins: NDArray[np.float64]) -> NDArray[np.int16]:
    """Counted from 1. A leaf meets itself at 0."""
    ranks = (joins.searchsorted(tree.joins) + 1).astype(np.int16)
    table = np.maximum.accumulate(np.triu(np.broadcast_to(ranks, 2 * ranks.shape), 1), axis=1)
    return (table + table.T)[tree.order][:, tree.order]
