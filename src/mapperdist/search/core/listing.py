"""List a geometry's options and implications, in the form that `solvers.problem` describes.

Only the variables that the urgent ones lead to are listed. One that sleeps has the extra option
NONE, which implies nothing and meets no implication.
"""

from typing import Any, NamedTuple

from mapperdist.search.core.geometry import (
    Space,
    comes_home,
    is_plausible,
    link_end,
    list_all,
    list_beside,
    next_link,
    representatives,
    urgent,
)
from mapperdist.search.core.state import CLOSED, Search
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, inline_rule, lean_kernel
from mapperdist.support.jit.records import INT, record

# How much of a Listing is filled.
SIZES = record(
    variables=INT,
    options=INT,
    premises=INT,
    conclusions=INT,
)


class Listing(NamedTuple):
    sizes: Array  # one record
    variables: Array  # in the order in which they are listed
    first_option: Array
    values: Array
    premises: Array
    first_conclusion: Array
    conclusions: Array


@lean_kernel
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
                sizes.options += 1
                if variables[x].guarded:
                    for w in representatives(space, search, x, value):
                        _meet(search, listing, w)
        variables[x].stop, listing.values[sizes.options] = sizes.options, NONE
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
    return True


@inline_rule
def _meet(search: Search, listing: Listing, x: int) -> None:
    if x != NONE and search.variables[x].live == CLOSED:
        search.variables[x].live, listing.variables[listing.sizes[0].variables] = 0, x
        listing.sizes[0].variables += 1


@inline_rule
def _imply(space: Space, search: Search, listing: Listing, x: int, option: int) -> bool:
    """What the option needs of each neighbour, and then of each witness."""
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
