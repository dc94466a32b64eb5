"""The pairing of two trees' leaves at one radius, as a formula for the solver.

A leaf's options are its possible mates. A fork's options are the components of the other tree, n
above it: the mates of the leaves below it must all lie in one. That is the condition on meeting
heights. The counts say that branches which are still apart at some height have mates that are
still apart n lower.
"""

import math
from typing import NamedTuple

import numpy as np

from mapperdist.search.learning.formula import Counts, Formula
from mapperdist.search.merge_trees.leaves import (
    SIZES,
    Trees,
    are_taller,
    branches_of,
    numbering,
)
from mapperdist.search.merge_trees.subtrees import Allowed
from mapperdist.support import tuning
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.jit import Array, inline_rule, kernel
from mapperdist.support.jit.records import FLOAT, INT, record
from mapperdist.topology.exact import are_above, count_within

WORK_AN_OPTION = 40  # that it takes to state one, in the solver's units
_HINT = 8.0  # how much cheaper a mate is for having served before
_MOST_SLOTS = 1 << 17  # in all the counts of a tree

ENTRY = record(
    option=INT,
    key=INT,  # the mate, or the eldest leaf of the component
    cost=FLOAT,
    lifted=INT,  # the entry of the parent's choice that it implies
)


class Encoding(NamedTuple):
    formula: Formula
    pairs: Ints  # the two leaves of each of the first options
    nodes: Ints  # of each choice: twice a leaf, plus one for the fork at which its branch ends


class _Tree(NamedTuple):
    """Branches that take part. The choice k is that of the leaf k, and `len(leaves) + k` that of
    the fork where it ends."""

    leaves: Ints
    deaths: Floats
    elders: Ints
    places: Ints
    required: Array  # whether each leaf must have a mate


def possible_pairs(trees: Trees, tall: Ints, n: float, depth: float, most: int) -> Ints | None:
    """Each of some tall leaves with each mate that it may have; None if there are too many.

    A mate's branch must last until more than `depth` above the tall leaf. With a depth of n, that
    loses nothing. A greater depth leaves fewer mates to try, and every interleaving still gives
    such mates to the leaves whose own branches are more than depth + n high.
    """
    births, deaths, middle, pairs = trees.leaves["birth"], trees.leaves["death"], trees.middle, []
    is_free = are_taller(trees.leaves, math.nextafter(depth - n, -math.inf))
    for side, others in enumerate([np.arange(middle, len(births)), np.arange(middle)]):
        ours, others = tall[(tall >= middle) == side], others[is_free[others]]
        first = count_within(births[others], births[ours], -n, or_at=False)
        sizes = count_within(births[others], births[ours], n) - first
        if sizes.sum() > 4 * most:
            return None
        mates = others[np.arange(sizes.sum()) + (first + sizes - sizes.cumsum()).repeat(sizes)]
        lasts = are_above(deaths[mates], births[ours].repeat(sizes), depth)
        pairs.append(np.column_stack([ours.repeat(sizes), mates])[lasts])
        is_free[ours] = False  # their pairs with tall leaves are listed already
    return np.concatenate([pairs[0], pairs[1][:, ::-1]]) if sum(map(len, pairs)) <= most else None


def encode(
    whole: Trees,
    tall: Ints,
    pairs: Ints,
    n: float,
    allowed: Allowed,
    hints: Ints,
) -> Encoding | None:
    """Can these tall leaves all have mates, by these pairs? None if the formula is too large."""
    leaves, trees = whole.leaves, []
    for side in range(2):
        ours = tall[(tall >= whole.middle) == side]
        order, _, deaths, elders = branches_of(leaves, np.concatenate([pairs[:, side], ours]))
        places = leaves["place"][order].astype(np.int64)
        trees.append(_Tree(order, deaths, elders, places, np.isin(order, ours)))
    number = np.maximum(*(numbering(tree.leaves, len(leaves)) for tree in trees))
    is_hinted = (hints[pairs] == pairs[:, ::-1]).any(axis=1)
    costs = _dissimilarity(whole, pairs, n) - _HINT * is_hinted
    limits = [count_within(trees[1 - side].deaths, trees[side].deaths, n) for side in range(2)]

    entries, starts, options = [], [], len(pairs)
    for side, (own, other) in enumerate([trees, trees[::-1]]):
        found = _list_entries(
            own, other, number[pairs[:, side]], number[pairs[:, 1 - side]], costs, limits[side]
        )
        if found is None:
            return None
        entries.append(found[0])
        starts.append(found[1])
        forks = entries[-1]["option"][len(pairs) :]
        forks[:], options = options + np.arange(len(forks)), options + len(forks)

    required = [_required(tree) for tree in trees]
    needs = [_within_a_tree(entries[side], starts[side], required[side]) for side in range(2)]
    needs += [_across(side, trees, entries, starts, limits) for side in range(2)]
    needs += [
        _ruled_out(side, trees, entries[side], starts[side], allowed)
        for side in range(len(allowed))
    ]
    premises, sizes, conclusions = map(np.concatenate, zip(*needs, strict=True))
    every = np.concatenate(entries)
    option_costs = np.empty(options)
    option_costs[every["option"]] = every["cost"]
    formula = Formula(
        option_costs,
        np.concatenate([starts[0][:-1], starts[1] + len(entries[0])]),
        every["option"],
        every["key"],
        np.concatenate(required),
        premises,
        np.append(0, sizes.cumsum()),
        conclusions,
        _counts(trees, n),
    )
    nodes = [
        part
        for tree in trees
        for part in (2 * tree.leaves, 2 * tree.leaves[: len(tree.deaths)] + 1)
    ]
    return Encoding(formula, pairs, np.concatenate(nodes))


def _dissimilarity(trees: Trees, pairs: Ints, n: float) -> Floats:
    """Below 0 for every pair, so that a component that has more mates to offer is the cheaper."""
    leaves, (ours, theirs) = trees.leaves, pairs.T
    total = np.minimum(np.abs(leaves["birth"][ours] - leaves["birth"][theirs]), n)
    for heights in trees.profiles.T:
        total += np.minimum(np.abs(heights[ours] - heights[theirs]), 2 * n) / 2
    return total / (n or 1) / (len(SIZES) + 2) - 1


def _list_entries(
    own: _Tree, other: _Tree, ours: Ints, theirs: Ints, costs: Floats, limits: Ints
) -> tuple[Array, Ints] | None:
    """One tree's entries, and where each choice's start. Within a choice they go by place."""
    order = np.argsort(ours * (other.places.max(initial=0) + 1) + other.places[theirs])
    starts = np.zeros(len(own.leaves) + len(limits) + 1, np.int64)
    starts[1 : len(own.leaves) + 1] = np.bincount(ours, minlength=len(own.leaves)).cumsum()
    room = len(order) + int((len(other.leaves) - limits).sum())
    entries = np.empty(min(room, max(tuning.MOST_LEAF_OPTIONS, len(order))), ENTRY)
    pairs = entries[: len(order)]
    pairs["option"], pairs["key"], pairs["cost"], pairs["lifted"] = (
        order,
        theirs[order],
        costs[order],
        NONE,
    )
    tops = np.arange(len(own.leaves))
    if not _lift(own.elders, limits, other.elders, other.places, tops, starts, entries):
        return None
    return entries[: starts[-1]], starts


@kernel
def _lift(
    elders: Array,
    limits: Array,
    their_elders: Array,
    their_places: Array,
    tops: Array,
    starts: Array,
    entries: Array,
) -> bool:
    """Give each fork the components that its two children's options lie in, if there is room.
    `limits` counts the other tree's branches that end by n above each fork."""
    used = starts[len(tops)]
    for fork in range(len(elders)):
        choice, limit, younger, elder = (
            len(tops) + fork,
            limits[fork],
            tops[fork],
            tops[elders[fork]],
        )
        a, b = starts[younger], starts[elder]
        while a < starts[younger + 1] or b < starts[elder + 1]:
            if used == len(entries):
                return False
            left = _component(entries, a, starts[younger + 1], their_elders, limit)
            right = _component(entries, b, starts[elder + 1], their_elders, limit)
            is_left = right == NONE or (left != NONE and their_places[left] < their_places[right])
            entry = entries[used]
            entry.key, entry.cost, entry.lifted = left if is_left else right, 0.0, NONE
            a = _absorb(entries, a, starts[younger + 1], their_elders, limit, used)
            b = _absorb(entries, b, starts[elder + 1], their_elders, limit, used)
            used += 1
        tops[elders[fork]], starts[choice + 1] = choice, used
    return True


@inline_rule
def _component(entries: Array, entry: int, stop: int, elders: Array, limit: int) -> int:
    """The eldest leaf of an entry's component once so many branches have ended; NONE at `stop`."""
    leaf = entries[entry].key + 0 if entry < stop else NONE
    while 0 <= leaf < limit:
        leaf = elders[leaf]
    return leaf


@inline_rule
def _absorb(entries: Array, entry: int, stop: int, elders: Array, limit: int, parent: int) -> int:
    """Lift a child's next entries that lie in the parent entry's component; return their end."""
    least = 0.0
    while _component(entries, entry, stop, elders, limit) == entries[parent].key:
        entries[entry].lifted, least, entry = parent, min(least, entries[entry].cost), entry + 1
    entries[parent].cost += least
    return entry


def _required(tree: _Tree) -> Array:
    """Whether each choice is of a tall leaf, or of a fork above one."""
    has_tall, forks = tree.required.tolist(), []
    for leaf, elder in enumerate(tree.elders.tolist()):
        has_tall[elder] |= has_tall[leaf]
        forks.append(has_tall[elder])
    return np.concatenate([tree.required, np.array(forks, bool)])


def _within_a_tree(entries: Array, starts: Ints, required: Array) -> tuple[Ints, Ints, Ints]:
    """An option needs its parent's; and that needs one of them, if the child must choose."""
    children = np.flatnonzero(entries["lifted"] != NONE)
    options, parents = entries["option"][children], entries["option"][entries["lifted"][children]]
    choices = np.arange(len(required)).repeat(np.diff(starts))[children]
    options_below, parents_above, choices = (
        part[required[choices]] for part in (options, parents, choices)
    )
    first = np.flatnonzero(np.diff(parents_above, prepend=NONE) | np.diff(choices, prepend=NONE))
    sizes = np.concatenate([np.ones(len(options), np.int64), np.diff(first, append=len(choices))])
    return (
        np.concatenate([options, parents_above[first]]),
        sizes,
        np.concatenate([parents, options_below]),
    )


def _across(
    side: int, trees: list[_Tree], entries: list[Array], starts: list[Ints], limits: list[Ints]
) -> tuple[Ints, Ints, Ints]:
    """If a fork goes to a component, the nearest fork there that can must come back above it."""
    own, other, back = trees[side], trees[1 - side], limits[1 - side]
    first = len(own.leaves)
    forks = np.arange(len(own.deaths)).repeat(np.diff(starts[side][first:]))
    premises, leaf = (
        entries[side][name][starts[side][first] :].astype(np.int64) for name in ("option", "key")
    )

    # The forks on the component's eldest branch, just below and just above the component.
    width = len(other.leaves)
    on_branches = np.concatenate(
        [[NONE], np.sort(other.elders * width + np.arange(len(back))), [width**2]]
    )
    place = on_branches.searchsorted(leaf * width + limits[side][forks])
    branch, below = on_branches[place - 1] // width, on_branches[place - 1] % width
    same, above = on_branches[place] // width, on_branches[place] % width
    above = np.where(same == leaf, above, leaf)
    reaches = np.append(back, np.zeros(width - len(back), np.int64))
    target = np.where((branch == leaf) & (reaches[below] > forks), below, above)
    premises, home, target = (part[target < len(back)] for part in (premises, forks, target))

    home = _eldest(own, home, back[target])
    span = own.places.max(initial=0) + 1
    choices = np.arange(len(starts[1 - side]) - 1).repeat(np.diff(starts[1 - side]))
    listed = choices * span + own.places[entries[1 - side]["key"]]
    found = listed.searchsorted((width + target) * span + own.places[home])
    return premises, np.ones(len(premises), np.int64), entries[1 - side]["option"][found]


def _eldest(tree: _Tree, leaves: Ints, limits: Ints | int) -> Ints:
    """The eldest leaf of each leaf's component, once so many branches have ended."""
    leaves = leaves.copy()
    while len(ended := np.flatnonzero(leaves < limits)):
        leaves[ended] = tree.elders[leaves[ended]]
    return leaves


def _ruled_out(
    side: int,
    trees: list[_Tree],
    entries: Array,
    starts: Ints,
    allowed: Allowed,
) -> tuple[Ints, Ints, Ints]:
    """The options of the tall leaves' forks that counting the whole trees' branches rules out."""
    own, other, (ours, table), (theirs, _) = (
        trees[side],
        trees[1 - side],
        allowed[side],
        allowed[1 - side],
    )
    count, first = len(ours.leaves) + len(theirs.leaves), len(own.leaves)
    rows = np.where(own.required, table.rows[numbering(ours.leaves, count)[own.leaves]], NONE)
    rows = rows[: len(own.deaths)].repeat(np.diff(starts[first:]))
    forks = entries[starts[first] :][rows != NONE]
    columns = numbering(theirs.leaves, count)[other.leaves][forks["key"]]
    options = forks["option"][~table.allowed[rows[rows != NONE], columns]].astype(np.int64)
    return options, np.zeros_like(options), options[:0]


def _counts(trees: list[_Tree], n: float) -> Counts:
    """For a tall leaf: it and those that end no sooner go to different components, n lower."""
    sizes, n_slots, choices, offsets, slots, used, first_choice = [0], [], [], [], [], 0, 0
    for own, other in trees, trees[::-1]:
        tall, width = np.flatnonzero(own.required), len(other.leaves)
        ends = own.deaths[tall[tall < len(own.deaths)]]
        limits, firsts = np.unique(
            count_within(other.deaths, ends, -n, or_at=False), return_index=True
        )
        most = max(2, min(tuning.MOST_COUNTS, _MOST_SLOTS // max(width, 1)))
        kept = np.unique(np.linspace(0, len(limits) - 1, min(most, len(limits))).astype(int))
        slot: Ints = np.arange(width)
        for limit, first in zip(limits[kept].tolist(), firsts[kept].tolist(), strict=True):
            slot = _eldest(other, slot, limit)
            if len(items := tall[first:]) > 2:
                sizes.append(len(items))
                n_slots.append(width - limit)
                choices.append(items + first_choice)
                offsets.append(np.full(len(items), used))
                slots.append(slot - limit)
                used += width
        first_choice += len(own.leaves) + len(own.deaths)
    joined = (
        np.concatenate([np.empty(0, np.int64), *parts]) for parts in (choices, offsets, slots)
    )
    return Counts(np.cumsum(sizes), np.array(n_slots, np.int64), *joined)
