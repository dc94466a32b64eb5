"""List a geometry's options and implications, in the form that `solvers.problem` describes.

Only the variables that the urgent ones lead to are listed. One that sleeps has the extra option
NONE, which implies nothing and meets no implication.
"""

from typing import Any, NamedTuple

import numpy as np

from mapperdist.search.core.geometry import (
    Space,
    claim,
    comes_home,
    counts,
    dissimilarity,
    is_plausible,
    link_end,
    list_all,
    list_beside,
    next_link,
    representatives,
    rivals,
    urgent,
)
from mapperdist.search.core.state import CLOSED, Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, kernel
from mapperdist.support.jit.records import INT, record

# How much of a Listing is filled.
SIZES = record(
    variables=INT,
    options=INT,
    premises=INT,
    conclusions=INT,
    counts=INT,
    items=INT,
    slots=INT,
)


class Listing(NamedTuple):
    sizes: Array  # one record
    variables: Array  # in the order in which they are listed
    first_option: Array
    values: Array
    premises: Array
    first_conclusion: Array
    conclusions: Array
    costs: Array  # of the options
    first_item: Array  # these are as in `learning.formula.Counts`, with an option's place as key
    n_slots: Array
    choices: Array
    offsets: Array
    slots: Array


@kernel
def list_problem(space: Space, graphs: Any, search: Search, listing: Listing) -> bool:
    """Fill the listing for a prepared pair, unless it is too small or the work is stopped."""
    sizes, variables = listing.sizes[0], search.variables
    for side in range(2):
        for rank in range(search.sides[side].urgent):
            _meet(search, listing, urgent(space, graphs, search, side, rank))
    k = 0
    while k < sizes.variables:
        x, k = listing.variables[k], k + 1
        count = list_all(space, search, x)
        if sizes.options + count >= len(listing.values) or space.used[0].stop:
            return False
        variables[x].first = sizes.options
        for value in search.found[:count]:
            if is_plausible(space, search, x, value):
                listing.values[sizes.options] = value
                listing.costs[sizes.options] = dissimilarity(space, search, x, value)
                sizes.options += 1
                if variables[x].guarded:
                    for w in representatives(space, search, x, value):
                        _meet(search, listing, w)
        variables[x].stop, listing.values[sizes.options] = sizes.options, NONE
        listing.costs[sizes.options] = -np.inf
        sizes.options += variables[x].sleep > 0
        listing.first_option[k] = sizes.options
        link = next_link(space, x, NONE)
        while link != NONE:
            y, link = link_end(space, link)[0], next_link(space, x, link)
            if variables[y].sleep <= variables[x].sleep:
                _meet(search, listing, y)

    for x in listing.variables[: sizes.variables]:
        for option in range(variables[x].first, variables[x].stop):
            if space.used[0].stop or not _imply(space, search, listing, x, option):
                return False

    status = search.status[0]
    status.stamp += 1
    visit = status.stamp
    for x in listing.variables[: sizes.variables]:
        if variables[x].guarded and variables[x].home != NONE:
            first, stop = rivals(space, search, x)
            if stop - first > 2 and search.claims[first].visit != visit:
                search.claims[first].visit = visit
                for count in range(counts(space, first, stop)):
                    _list_count(space, search, listing, first, stop, count)
    return True


@inline_rule
def _list_count(
    space: Space, search: Search, listing: Listing, first: int, stop: int, count: int
) -> None:
    """One rival for each home, as in `pigeonhole`. A count is left out if there is no room."""
    sizes, status, claims = listing.sizes[0], search.status[0], search.claims
    status.stamp += 1
    items, slots, n_slots = sizes.items, sizes.slots, 0
    for x in range(first, stop):
        variable = search.variables[x]
        if variable.live == CLOSED or variable.sleep or variable.first == variable.stop:
            continue
        is_new = claims[variable.home].matching != status.stamp
        if not is_new or claim(space, x, listing.values[variable.first], count) == NONE:
            continue
        if slots + variable.stop - variable.first > len(listing.slots) or items == len(
            listing.choices
        ):
            return
        claims[variable.home].matching = status.stamp
        listing.choices[items], listing.offsets[items] = variable.live, slots - variable.first
        for option in range(variable.first, variable.stop):
            value = claim(space, x, listing.values[option], count)
            if search.marks[value] != status.stamp:
                search.marks[value], claims[value].owner, n_slots = (
                    status.stamp,
                    n_slots,
                    n_slots + 1,
                )
            listing.slots[slots], slots = claims[value].owner, slots + 1
        items += 1
    if items - sizes.items > 2:
        listing.n_slots[sizes.counts], listing.first_item[sizes.counts + 1] = n_slots, items
        sizes.counts, sizes.items, sizes.slots = sizes.counts + 1, items, slots


@inline_rule
def _meet(search: Search, listing: Listing, x: int) -> None:
    if x != NONE and search.variables[x].live == CLOSED:
        place = search.variables[x].live = listing.sizes[0].variables  # so no longer CLOSED
        listing.variables[place] = x
        listing.sizes[0].variables += 1


@inline_rule
def _imply(space: Space, search: Search, listing: Listing, x: int, option: int) -> bool:
    """What the option needs of each neighbour, and then of each representative."""
    sizes, status, variables = listing.sizes[0], search.status[0], search.variables
    value, link = listing.values[option], next_link(space, x, NONE)
    w, other = representatives(space, search, x, value) if variables[x].guarded else (NONE, NONE)
    while link != NONE or w != NONE:
        is_triangle = link == NONE
        if is_triangle:
            y, w, other = w, other, NONE
        else:
            (y, way), link = link_end(space, link), next_link(space, x, link)
            if variables[y].sleep > variables[x].sleep:
                continue
            status.stamp += 1
            list_beside(space, search, value, way, 0)
        first, stop = variables[y].first, variables[y].stop
        if max(sizes.premises, sizes.conclusions + stop - first) >= len(listing.conclusions):
            return False
        for back in range(first, stop):
            if is_triangle:
                fits = comes_home(space, search, x, y, listing.values[back])
            else:
                fits = search.marks[listing.values[back]] == status.stamp
            listing.conclusions[sizes.conclusions] = back
            sizes.conclusions += fits
        listing.premises[sizes.premises] = option
        sizes.premises += 1
        listing.first_conclusion[sizes.premises] = sizes.conclusions
    return True
