"""The decision problem as choices and implications, which both SAT and ILP can state.

An *option* is a way to send one cell to one component. Exactly one option of each cell is taken.
Every other condition says that if one option is taken then so is one of some others:

- naturality: an edge's option needs its endpoint's matching option, and the other way round;
- triangle: sending x to a component that holds w needs an option that brings w back to x's home.

So there are no products of unknowns, and the options are quadratic in a level's width.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.search.core.engine import ListingEngine
from mapperdist.support import tuning
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.topology.levels.smoothing import Smoothing

MAX_ENTRIES = 5_000_000

# For some cells, the only options worth listing: each such cell, with a cell of its image.
Shortlist = tuple[Ints, Ints]


class TooLarge(InputError):
    """The problem would not fit in a reasonable amount of memory."""

    def __init__(self, message: str = f"the problem has over {MAX_ENTRIES:,} entries") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Problem:
    """Is there an n-interleaving of f and g?

    Cell x has the options `first_option[x]` up to `first_option[x + 1]`; it may have none.
    Option k sends its cell to `images[k]`, and `witness` makes maps of an image for each cell.
    Implication i says that `premises[i]` needs one of the `conclusions` from
    `first_conclusion[i]` up to `first_conclusion[i + 1]`; there may be none.
    """

    witness: Callable[[Ints], Interleaving]
    first_option: Ints
    images: Ints
    premises: Ints
    first_conclusion: Ints
    conclusions: Ints
    costs: Floats | None = None  # of the options: the cheapest is the likeliest
    counts: tuple[Ints, ...] = ()  # the fields of `learning.formula.Counts`; they are implied
    forks: Ints | None = None  # the cells that are awake and have no triangle of their own

    def interleaving(self, taken: NDArray[np.bool_]) -> Interleaving:
        """The witness that a solution stands for. A wrong solution raises a ValueError."""
        chosen = np.flatnonzero(taken)
        counts = np.diff(np.searchsorted(chosen, self.first_option))
        if (counts != 1).any():
            raise ValueError("the solver did not send each cell to exactly one component")
        met = np.diff(np.cumsum(np.append(0, taken[self.conclusions]))[self.first_conclusion])
        if (taken[self.premises] & (met == 0)).any():
            raise ValueError("the solver's maps are not an interleaving")
        return self.witness(self.images[chosen])


class MapOptions(NamedTuple):
    """The options of one direction, in order of their cells, numbered from `offset`."""

    source: MapperGraph
    target: Smoothing
    cells: Ints
    values: Ints
    offset: int

    def options_of(self, cells: Ints) -> tuple[Ints, Ints]:
        return join(cells, self.cells)


def formulate(
    f: MapperGraph,
    g: MapperGraph,
    n: int,
    deadline: Deadline,
    *,
    core: int | None = None,
    shortlists: Sequence[Shortlist] | None = None,
) -> Problem:
    """State the problem for aligned graphs. With `core`, each image must meet W(p, core).

    The cells of g are numbered after those of f, and an image is a cell of the other graph.
    """
    of_f, of_g = shortlists or (None, None)
    phi = list_options(f, g, n, core, of_f, offset=0)
    deadline.check()
    psi = list_options(g, f, n, core, of_g, offset=len(phi.cells))

    families = []
    for there, back in (phi, psi), (psi, phi):
        deadline.check()
        families += _naturality(there)
        deadline.check()
        families.append(_triangles(there, back))
    premises, counts, conclusions = map(np.concatenate, zip(*families, strict=True))

    cells = np.concatenate([phi.cells, psi.cells + len(f.positions)])
    first_option = np.searchsorted(cells, np.arange(len(f.positions) + len(g.positions) + 1))
    images = np.concatenate([side.target.representatives[side.values] for side in (phi, psi)])
    first_conclusion = np.append(0, np.cumsum(counts))
    witness = partial(_cell_by_cell, f, g, n)
    return Problem(witness, first_option, images, premises, first_conclusion, conclusions)


def _cell_by_cell(f: MapperGraph, g: MapperGraph, n: int, images: Ints) -> Interleaving:
    phi, psi = np.split(images, [len(f.positions)])
    return Interleaving(f, g, n, phi, psi)


def listed(
    engine: ListingEngine, f: Any, g: Any, places: Sequence[int], n: Any, most: float
) -> Problem:
    """The problem as an engine lists it, for graphs at these places in its pack."""
    room = int(min(most, MAX_ENTRIES))
    listing = engine.listing(places, n, first := min(room, tuning.FIRST_ROOM_TO_LIST))
    # A listing whose slots are nearly full may have left out a count.
    if first < room and (listing is None or len(listing.slots) + len(listing.values) > first):
        listing = engine.listing(places, n, room)
    if listing is None:
        raise TooLarge

    def witness(values: Ints) -> Interleaving:
        engine.keep(listing.variables, values)
        return engine.interleaving(f, g, places, n)

    return Problem(witness, *listing[2:8], listing[8:], engine.forks(listing))


def list_options(
    source: MapperGraph,
    other: MapperGraph,
    n: int,
    core: int | None = None,
    shortlist: Shortlist | None = None,
    offset: int = 0,
) -> MapOptions:
    target, positions = other.smoothing(n), source.positions
    listed, images = shortlist or np.empty((2, 0), np.int64)
    unlisted = np.setdiff1d(np.arange(len(positions)), listed)
    which, values = join(positions[unlisted], target.graph.positions)
    cells = np.concatenate([unlisted[which], listed])
    values = np.concatenate([values, target.locate(images, positions[listed])])
    keep = np.argsort(cells, kind="stable")
    if core is not None:
        own = positions[cells[keep]]
        gap = np.abs(other.positions[target.representatives[values[keep]]] - own)
        keep = keep[gap <= 2 * core + 1 - own % 2]
    return MapOptions(source, target, cells[keep], values[keep], offset)


def _naturality(side: MapOptions) -> list[tuple[Ints, Ints, Ints]]:
    """Pair each edge's options with its endpoint's, by the vertex of the smoothing they share."""
    source, target = side.source, side.target.graph
    edges = source.n_vertices + np.arange(source.n_edges)
    edge, edge_options = side.options_of(edges)
    families = []
    for ends, image_ends in zip(endpoints(source), endpoints(target), strict=True):
        owner, end_options = side.options_of(ends)
        by_edge = (
            edge * target.n_vertices + image_ends[side.values[edge_options] - target.n_vertices]
        )
        by_end = owner * target.n_vertices + side.values[end_options]
        families += [
            _needs(edge_options + side.offset, by_edge, end_options + side.offset, by_end),
            _needs(end_options + side.offset, by_end, edge_options + side.offset, by_edge),
        ]
    return families


def _triangles(there: MapOptions, back: MapOptions) -> tuple[Ints, Ints, Ints]:
    """Given naturality, a triangle is needed only at edges and lone vertices with a rival home."""
    source, far = there.source, there.source.smoothing(2 * there.target.n)
    positions, homes = source.positions, np.sort(far.graph.positions)
    guarded = np.searchsorted(homes, positions, "right") - np.searchsorted(homes, positions) > 1
    guarded[source.edges] = False
    options = np.flatnonzero(guarded[there.cells])

    values, first, which = np.unique(there.values[options], return_index=True, return_inverse=True)
    value, returns = back.options_of(there.target.representatives[values])
    position = positions[there.cells[options[first]]]
    lands = far.locate(back.target.representatives[back.values[returns]], position[value])
    wanted = which * len(homes) + far.inclusion[there.cells[options]]
    return _needs(options + there.offset, wanted, returns + back.offset, value * len(homes) + lands)


def _needs(premises: Ints, wanted: Ints, offers: Ints, offered: Ints) -> tuple[Ints, Ints, Ints]:
    """Each premise needs one of the offers that has the key which it wants."""
    premise, offer = join(wanted, offered)
    return premises, np.bincount(premise, minlength=len(premises)), offers[offer]


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All (i, j) with left[i] == right[j], in order."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left)
    counts = np.searchsorted(right[order], left, "right") - first
    if counts.sum() > MAX_ENTRIES:
        raise TooLarge
    i = np.repeat(np.arange(len(left)), counts)
    return i, order[np.arange(len(i)) + (first + counts - np.cumsum(counts))[i]]


def endpoints(graph: MapperGraph) -> tuple[Ints, Ints]:
    """The lower and the upper endpoint of each edge."""
    first, second = graph.edges.T
    rises = graph.levels[first] < graph.levels[second]
    return np.where(rises, first, second), np.where(rises, second, first)
