"""Tips: the features of a graph that can be matched, and their matchings by bars and by places."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mapperdist.compare.matching import transport
from mapperdist.compare.matching.bar_table import OneLens, bar_table, sign_of
from mapperdist.compare.matching.transport import HIGH, LOW, Mates
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.topology.bar_kinds import COMPONENT, DOWNWARD_BRANCH, KINDS, LOOP, UPWARD_BRANCH

# By place, to cross the domain costs as much as to move a value by so many times their range.
PLACE_WEIGHT = 3.0
# And a move of a bar's other end counts for this share. It jumps whenever two neighbours swap
# ages, but still tells a peak from the noise on top of it.
FORK_WEIGHT = 0.25
# That end lies at most this share of the range from the tip. The eldest's bar spans all the range,
# and its track would otherwise leap to whichever neighbour becomes the eldest.
TALLEST = 0.5


class Tips(NamedTuple):
    """A row for each tip and each loop, tallest first. Superlevel trees are negated.

    A component has the same bar at its bottom and at its top. A merge tree's top is no tip.
    """

    graph: OneLens
    kind: Ints  # of bar; a component's ends count as a downward and an upward branch
    is_eldest: Ints  # 1 at the end of a component
    low: Floats
    high: Floats
    vertex: Ints

    @property
    def heights(self) -> Floats:
        return self.high - self.low

    @property
    def values(self) -> Floats:
        return self.graph.heights[self.vertex].astype(float)

    @property
    def names(self) -> list[str]:
        bottom = "minimum" if sign_of(self.graph) > 0 else "maximum"
        names = {DOWNWARD_BRANCH: bottom, UPWARD_BRANCH: "maximum", LOOP: "loop"}
        return [names[kind] for kind in self.kind.tolist()]

    def chosen(self, rows: Ints | slice) -> "Tips":
        graph, kind, is_eldest, low, high, vertex = self
        return Tips(graph, kind[rows], is_eldest[rows], low[rows], high[rows], vertex[rows])

    def points(self, exponent: int) -> Floats:
        return transport.points_of(*np.ldexp([self.low, self.high], exponent))


def tips_of(graphs: Sequence[OneLens]) -> list[Tips]:
    """The tips of aligned graphs."""
    bars = bar_table(graphs)
    is_eldest = bars.kind == COMPONENT
    is_tree = np.array([graph.merge_tree for graph in graphs], bool)
    tops = np.flatnonzero(is_eldest & ~is_tree[bars.graph])
    rows = np.concatenate([np.arange(len(is_eldest)), tops])
    kind = np.append(np.where(is_eldest, DOWNWARD_BRANCH, bars.kind), [UPWARD_BRANCH] * len(tops))
    vertex = np.concatenate([bars.vertex, bars.top[tops]])
    order = np.lexsort(((bars.low - bars.high)[rows], bars.graph[rows]))
    rows = rows[order]
    columns = kind[order].astype(np.int64), is_eldest[rows].astype(np.int64)
    table = *columns, bars.low[rows], bars.high[rows], vertex[order]
    starts = np.searchsorted(bars.graph[rows], np.arange(len(graphs) + 1)).tolist()
    return [
        Tips(graph, *table).chosen(slice(start, stop))
        for graph, (start, stop) in zip(graphs, pairwise(starts), strict=True)
    ]


def exponent_for(f: Tips, g: Tips) -> int:
    return transport.exponent_for(f.low, f.high, g.low, g.high)


def by_bars(f: Tips, g: Tips, deadline: Deadline) -> Mates:
    """The matching of the Wasserstein distance; but any leaves of merge trees may be mates.

    The bottoms of components are in the same order as their tops, and so get the same matching.
    """
    exponent = exponent_for(f, g)
    groups = [
        tips.kind + (0 if tips.graph.merge_tree else KINDS * tips.is_eldest) for tips in (f, g)
    ]
    return _within_groups([f.points(exponent), g.points(exponent)], groups, deadline)


def by_places(f: Tips, g: Tips, deadline: Deadline) -> Mates:
    """The cheapest matching when a pair also pays for the distance between its tips."""
    if not (len(f.kind) and len(g.kind)):
        return Mates(np.full(len(f.kind), NONE), True)
    exponent, graphs = exponent_for(f, g), (f.graph, g.graph)
    values = np.ldexp(np.concatenate([graph.heights for graph in graphs]), exponent)
    places = [places_of(graph) for graph in graphs]
    box = np.ptp(np.concatenate(places), axis=0)
    extents = [extent for graph in graphs if (extent := getattr(graph, "extent", None))]
    spans = [*extents, periods_of(f.graph), *[box] * (len(extents) < 2)]
    size = math.hypot(*np.max(spans, axis=0)) or 1
    weight = PLACE_WEIGHT * (span := np.ptp(values) or 1)
    periods, origin = np.divide(periods_of(f.graph), size), places[0][0]
    points = []
    for tips, own in zip((f, g), places, strict=True):
        coordinates = weight * _unwrapped((own[tips.vertex] - origin) / size, periods)
        points.append(rows := np.column_stack([tips.points(exponent), coordinates]))
        low, high, is_down = rows[:, LOW], rows[:, HIGH], tips.kind == DOWNWARD_BRANCH
        high[is_down] = FORK_WEIGHT * np.minimum(high, low + TALLEST * span)[is_down]
        low[~is_down] = FORK_WEIGHT * np.maximum(low, high - TALLEST * span)[~is_down]
    return _within_groups(points, [f.kind, g.kind], deadline)


def check_places(graphs: Sequence[OneLens], labels: Sequence[str]) -> None:
    present = [pair for pair in zip(graphs, labels, strict=True) if pair[0].n_vertices]
    for graph, label in present:
        if not places_of(graph).size:
            raise InputError(
                f"{label} has no places, which come with the graph of a field, mesh or neuron; "
                'match by shape instead (by="shape" in Python, --by shape on the command)'
            )
    for (f, first), (g, second) in pairwise(present):
        ours, theirs = periods_of(f), periods_of(g)
        if len(ours) != len(theirs):
            cause = f"their places have {len(ours)} and {len(theirs)} coordinates"
        elif ours != theirs:
            cause = "their domains do not wrap round in the same way"
        else:
            continue
        raise InputError(f"cannot match {first} with {second} by place: {cause}")


def places_of(graph: OneLens) -> Floats:
    """A row for each vertex, which is empty if there are no places."""
    if isinstance(graph, ReebGraph) and graph.places is not None:
        return graph.places
    return np.empty((graph.n_vertices, 0))


def periods_of(graph: OneLens) -> tuple[float, ...]:
    """For each coordinate, the length after which it wraps round, or 0."""
    return getattr(graph, "periods", None) or (0.0,) * places_of(graph).shape[1]


def shortest(moves: Floats, periods: Sequence[float]) -> Floats:
    """Some differences of places, each taken the short way round."""
    lengths = np.array(periods, float)
    return moves - lengths * np.round(moves / np.where(lengths, lengths, np.inf))


def _unwrapped(places: Floats, periods: Floats) -> Floats:
    """Coordinates in which an axis that wraps is a circle, so that near points stay near."""
    radii = periods[wraps := periods > 0] / math.tau
    angles = places[:, wraps] / radii
    return np.column_stack([places[:, ~wraps], radii * np.cos(angles), radii * np.sin(angles)])


def _within_groups(points: list[Floats], groups: list[Ints], deadline: Deadline) -> Mates:
    mates, is_least = np.full(len(points[0]), NONE), True
    for group in {*groups[0].tolist()} & {*groups[1].tolist()}:
        rows, columns = (np.flatnonzero(side == group) for side in groups)
        found = transport.assign(points[0][rows], points[1][columns], deadline)
        mates[rows] = np.append(columns, NONE)[found.of_first]
        is_least &= found.is_least
    return Mates(mates, is_least)
