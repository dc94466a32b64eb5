"""LeafSearch: is there an interleaving of two merge trees at n, by so much work?"""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from mapperdist.search.core.state import FOUND, GAVE_UP, REFUTED
from mapperdist.search.learning.formula import Attempt
from mapperdist.search.merge_trees import auction
from mapperdist.search.merge_trees.distortion import spread
from mapperdist.search.merge_trees.encoding import WORK_AN_OPTION, encode, possible_pairs
from mapperdist.search.merge_trees.leaves import Branches, are_taller, branches_of, leaves_of
from mapperdist.search.merge_trees.subtrees import Allowed, destinations
from mapperdist.support import tuning
from mapperdist.support.arrays import DOWN, NONE, Ints
from mapperdist.support.jit import Array
from mapperdist.topology.real.pack import RealPack

_BIDS = 30  # by one leaf, before a quick auction gives up
_WORK_A_BID = 30_000  # a longer one allows a bid for each so much work
_WORK_A_FORMULA = 200_000  # however small
_CARRIED = 0.1  # the share of its activity that a choice takes into the next formula


class LeafSearch:
    """`radius` is the distortion of the best pairing so far, which `maps` makes a witness of.

    What one trial learns guides the next: the mates that it found, and the leaves that troubled it.
    """

    def __init__(self, graphs: RealPack, f: int, g: int, halt: Array) -> None:
        self.places, self.radius = (f, g), math.inf
        self._graphs, self._halt = graphs, halt
        self._trees = trees = leaves_of(graphs, f, g)
        self._market = auction.new_market(trees, halt)
        self._hints = np.full(len(trees.leaves), NONE)  # the last mate of each leaf
        self._activity = np.zeros(2 * len(trees.leaves))  # of each leaf, and of its fork
        self._solved: dict[int, float] = {}  # the least n at which so many of the tallest had mates
        self._work = 0  # that is left in this trial

    def pair_equal_ids(self, f_ids: Sequence[Hashable], g_ids: Sequence[Hashable]) -> int:
        """Two trees of nearly the same data often share the names of their leaves."""
        numbers, middle = (
            self._graphs.vertices["number"][self._trees.leaves["vertex"]].tolist(),
            self._trees.middle,
        )
        theirs = {g_ids[v]: y for y, v in enumerate(numbers[middle:], middle)}
        pairs = [(x, theirs.pop(f_ids[v], NONE)) for x, v in enumerate(numbers[:middle])]
        self._offer(
            self._as_mates(np.array([p for p in pairs if p[1] != NONE], int).reshape(-1, 2))
        )
        return GAVE_UP

    def bid(self, n: float, work: int) -> int:
        """FOUND or GAVE_UP, by the auction alone."""
        bids = max(_BIDS, work // _WORK_A_BID)
        if not auction.run(self._market, n, work, bids, self._hints):
            return GAVE_UP
        self._offer(self._trees.leaves["mate"].astype(np.int64))
        return FOUND

    def count(self, n: float) -> int:
        """REFUTED or GAVE_UP, by counting branches alone."""
        return REFUTED if self._destinations(n) is None else GAVE_UP

    def can_state(self, n: float, work: int) -> bool:
        """Whether so much work can put the whole question to the solver."""
        return self._pairs(self._tall(n), n, n, work) is not None

    def decide(self, n: float, work: int) -> int:
        """FOUND, REFUTED or GAVE_UP."""
        if self.bid(n, work // 16) == FOUND:
            return FOUND
        self._work, tall = work // 8, self._tall(n)
        if (
            len(tall) > tuning.THRONG
            and (answer := self._by_troubled_leaves(tall, n, [])) != GAVE_UP
        ):
            return answer
        is_cheap = tuning.WORK_TO_COUNT * len(self._hints) <= work
        if (allowed := self._destinations(n) if is_cheap else []) is None:
            return REFUTED
        self._work = work
        if (pairs := self._pairs(tall, n, n, work)) is not None:
            answer, mates = self._solve(tall, pairs, n, allowed)
            if answer == FOUND:
                self._offer(mates)
            return answer
        self._work = work // 2
        if (answer := self._by_troubled_leaves(tall, n, allowed)) != GAVE_UP:
            return answer
        self._work = max(self._work, 0) + work // 2
        return self._by_tallest_leaves(n, allowed)

    def _by_troubled_leaves(self, tall: Ints, n: float, allowed: Allowed) -> int:
        """Solve for the leaves that bid most often, and let the auction start from their mates.
        That suits trees that are alike, whose trouble lies in a few places."""
        leaves, trouble, size = self._trees.leaves, np.zeros(len(tall)), tuning.FEWEST_TROUBLED
        while self._work > 0:
            trouble = trouble / 2 + np.maximum(leaves["tries"][tall] - 1, 0)
            chosen = tall[np.argsort(-trouble, kind="stable")[:size]]
            while len(chosen) < 4 * size and len(
                elders := np.setdiff1d(leaves["elder"][chosen], np.append(chosen, NONE))
            ):
                chosen = np.concatenate([chosen, elders])
            if (pairs := self._pairs(chosen, n, n, self._work // 4)) is None:
                break
            answer, mates = self._solve(chosen, pairs, n, allowed)
            if answer != FOUND:
                return answer
            self._remember(leaves["mate"])
            self._remember(mates)
            auction.put_first(self._market, chosen)
            if self.bid(n, self._work // 4) == FOUND:
                return FOUND
            self._work -= self._work // 4 - max(0, int(self._market.progress["work"][0]))
            size += size // 2
        return GAVE_UP

    def _by_tallest_leaves(self, n: float, allowed: Allowed) -> int:
        """Solve for ever more of the tallest leaves, in the trees simplified to match. That suits
        trees that differ throughout, and can only refute."""
        leaves, size = self._trees.leaves, tuning.FEWEST_TALLEST
        while self._work > 0 and size < len(leaves):
            last = leaves[self._market.tallest[size]]
            depth = float(last.death - last.birth) - n
            if n < depth < math.inf and n < self._solved.get(size, math.inf):
                chosen = np.flatnonzero(are_taller(leaves, math.nextafter(depth + n, math.inf)))
                if (pairs := self._pairs(chosen, n, depth, self._work)) is None:
                    break
                if (answer := self._solve(chosen, pairs, n, allowed)[0]) != FOUND:
                    return answer
                self._solved[size] = n
            size *= 2
        return GAVE_UP

    def maps(self) -> list[Ints]:
        """Each cell goes where the eldest leaf below it goes."""
        graphs, vertex, maps = self._graphs, self._trees.leaves["vertex"], []
        images = graphs.vertices["number"][vertex[self._images]]
        for graph in self.places:
            start, stop = graphs.starts[graph], graphs.starts[graph + 1].vertex
            edges = graphs.spans[start.span : start.path]
            bottoms = np.concatenate([np.arange(start.vertex, stop), edges["ends"][:, DOWN]])
            cells = np.concatenate(
                [graphs.vertices["number"][start.vertex : stop], edges["number"]]
            )
            maps.append(np.empty(len(cells), np.int64))
            by_vertex = np.argsort(vertex)
            tips = graphs.vertices["tip"][bottoms, DOWN]
            maps[-1][cells] = images[by_vertex[vertex[by_vertex].searchsorted(tips)]]
        return maps

    @cached_property
    def _branches(self) -> tuple[Branches, Branches]:
        leaves, middle = self._trees.leaves, self._trees.middle
        return branches_of(leaves, np.arange(middle)), branches_of(
            leaves, np.arange(middle, len(leaves))
        )

    @cached_property
    def _ranks(self) -> Ints:
        return np.argsort(self._market.tallest)

    @cached_property
    def _by_death(self) -> Ints:
        return np.concatenate([tree.leaves for tree in self._branches])

    def _destinations(self, n: float) -> Allowed | None:
        is_tall, found = are_taller(self._trees.leaves, 2 * n), []
        for own, other in self._branches, self._branches[::-1]:
            if (allowed := destinations(own, other, n, is_tall)) is None:
                return None
            found.append((own, allowed))
        return found

    def _tall(self, n: float) -> Ints:
        return np.flatnonzero(are_taller(self._trees.leaves, 2 * n))

    def _pairs(self, tall: Ints, n: float, depth: float, work: int) -> Ints | None:
        most = min(work // (2 * WORK_AN_OPTION), tuning.MOST_LEAF_OPTIONS)
        return possible_pairs(self._trees, tall, n, depth, most)

    def _solve(self, tall: Ints, pairs: Ints, n: float, allowed: Allowed) -> tuple[int, Ints]:
        """The answer for some leaves, and if it is FOUND their mates."""
        self._work -= _WORK_A_FORMULA + WORK_AN_OPTION * len(pairs)
        if (encoding := encode(self._trees, tall, pairs, n, allowed, self._hints)) is None:
            return GAVE_UP, self._hints
        nodes = encoding.nodes
        order = 1e-6 * (nodes % 2 == 0) / (1 + self._ranks[nodes // 2])  # leaves, the tallest first
        attempt = Attempt(encoding.formula, self._activity[nodes] + order, self._halt)
        answer = attempt.run(self._work)
        self._work -= attempt.spent
        self._activity[nodes] = _CARRIED * attempt.activity
        return answer, self._as_mates(pairs[attempt.solution[: len(pairs)]])

    def _as_mates(self, pairs: Ints) -> Ints:
        mates = np.full(len(self._hints), NONE)
        mates[pairs] = pairs[:, ::-1]
        return mates

    def _offer(self, mates: Ints) -> None:
        best, images = np.empty((2, len(mates)), np.int64)
        radius = spread(self._trees.leaves, self._by_death, mates, best, images)
        if radius < self.radius:
            self.radius, self._images = radius, images
        self._remember(mates)

    def _remember(self, mates: Ints) -> None:
        self._hints = np.where(mates == NONE, self._hints, mates)
