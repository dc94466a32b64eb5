"""The tight matching: of the leaf pairings that witness n, the one of least Wasserstein cost.

Without the condition on where pairs meet, it is an assignment problem. Two pairs that break that
condition give a *split*: the leaves below a fork must have all their mates inside one subtree of
the other tree, or all outside it. Branch and bound on splits settles most trees in a few
assignments, and an integer program takes the rest.
"""

from collections.abc import Iterable

from mapperdist.compare.matching import transport
from mapperdist.compare.matching.tight_search import Mask, Split, TightSearch
from mapperdist.compare.matching.transport import Assigned
from mapperdist.support import tuning
from mapperdist.support.arrays import Ints

_MOST_WORK = 10**8  # pairs of leaves, over all the nodes of branch and bound


def solve(search: TightSearch) -> bool:
    """Improve the search's pairing, and return whether it is proved to be the least."""
    if not search.cost:
        return True
    root = search.relaxed(search.allowed)
    if not len(search.clashes(root.mates)):
        search.offer(root.mates)
        if root.is_finished:
            return True
    size = search.allowed.size
    if size <= transport.QUICK and _branch_and_bound(search, root, tuning.FEW_MATCH_NODES):
        return True
    search.mend(root.mates)
    search.complete(search.best)
    if not root.is_finished:
        return False
    if _branch_and_bound(search, root, min(tuning.MAX_MATCH_NODES, _MOST_WORK // size)):
        return True
    if not search.deadline.remaining:
        return False
    from mapperdist.compare.matching.tight_program import solve_program

    return solve_program(search, root)


def _branch_and_bound(search: TightSearch, root: Assigned, nodes: int) -> bool:
    waiting: list[tuple[float, Ints, tuple[Split, ...]]]
    waiting = [(search.cost_of(root.mates), root.mates, ())]
    for _ in range(nodes):
        while waiting and not search.is_cheaper(waiting[-1][0]):
            waiting.pop()
        if not waiting or not search.deadline.remaining:
            break
        _, mates, decided = waiting.pop()
        if not len(clashes := search.clashes(mates)):
            search.offer(mates)
            continue
        split, children = search.split(mates, *clashes[0]), []
        for choice in split, split._replace(inside=~split.inside):
            found = search.relaxed(_confined(search, (*decided, choice)))
            if not found.is_finished:
                return False
            children.append((search.cost_of(found.mates), found.mates, (*decided, choice)))
        waiting += sorted(children, key=lambda child: -child[0])
    return not waiting


def _confined(search: TightSearch, splits: Iterable[Split]) -> Mask:
    allowed = search.allowed.copy()
    for side, below, inside in splits:
        (allowed.T if side else allowed)[below] &= inside
    return allowed
