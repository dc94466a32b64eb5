"""Tell a refutation by points: which they are, and how they join."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from math import prod
from typing import NamedTuple

import numpy as np

from mapperdist.certificate.lower import below
from mapperdist.certificate.refutation.reading import TooLarge
from mapperdist.certificate.refutation.space import Band, Heights
from mapperdist.compare.clock import Clock
from mapperdist.compare.feature import Array
from mapperdist.compare.proving.cases import points_in
from mapperdist.compare.proving.clashes import Point, Scene
from mapperdist.compare.proving.points import NoProof
from mapperdist.compare.proving.refuting import Refuter
from mapperdist.compare.proving.writing import cell_of
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import OutOfTime

_NAMED = 4  # points of one graph whose joins are told one by one
_IMAGE_PAIRS = 50
_MAX_CELLS = 500_000  # with more, merely laying them out would outlast the time allowed


class Told(NamedTuple):
    vertices: list[Ints]  # of each graph
    low: Array
    high: Array
    clause: str


def few_points(f: AnyGraph, g: AnyGraph, lower: float, clock: Clock) -> Told | None:
    """The points of a small refutation of all that is below `lower`, if one is found in time."""
    if f.n_cells + g.n_cells > _MAX_CELLS:
        return None
    try:
        refuter = Refuter(f, g, below(f, lower), clock)
        table, lemma = refuter.points()
    except (NoProof, OutOfTime, TooLarge):
        return None
    table.scene.deadline = Clock(None).deadline
    points = [table.points[k] for k in points_in(lemma)]
    tellers = [
        _Teller(graph, table.scene, refuter.scale, [p for p in points if p.side == side])
        for side, graph in enumerate((f, g))
    ]
    clauses = [teller.told() for teller in tellers]
    if len(points) == 1:
        cause = "the other graph has nothing that could stand for one point"
    else:
        cause = f"nothing that could stand for these {len(points)} points joins as they do"
    for side, teller in enumerate(tellers) if len(points) == 2 else ():
        if len(teller.points) < 2 and (where := teller.images_join(table.scene, side, *points)):
            whom = " joins what could stand for the other" if teller.points else "such points join"
            clauses[side] += f"{whom} {where}"
    parts = [
        f"in the {ordinal} graph, {clause}"
        for ordinal, clause in zip(("first", "second"), clauses, strict=True)
        if clause
    ]
    heights = np.array([row for teller in tellers for row in teller.heights()])
    low, high = np.floor(heights.min(axis=0)), np.ceil(heights.max(axis=0))
    if f._RADIUS is float:
        low, high = heights.min(axis=0), heights.max(axis=0)
    low, high = (end.astype(f.heights.dtype).reshape(f.heights.shape[1:]) for end in (low, high))
    vertices = [teller.vertices() for teller in tellers]
    return Told(vertices, low, high, f", since {cause}: {'; '.join(parts)}")


class _Teller:
    """The points of one graph, with the narrowest bands that link them all up."""

    def __init__(self, graph: AnyGraph, scene: Scene, scale: int, points: list[Point]) -> None:
        self.graph, self.scale, self.points = graph, scale, points
        self.space = scene.spaces[points[0].side if points else 0]
        self.cells = {point: cell_of(scene, point) for point in points}
        self.joins = list(self._joins(scene))

    def vertices(self) -> Ints:
        """A point on an edge or in a cube is given by the corners of that."""
        found, stack = set(), list(self.cells.values())
        while stack:
            if (cell := stack.pop()) < self.graph.n_vertices:
                found.add(cell)
            else:
                stack += [face for face in self.space.links[cell] if face < cell]
        return np.array(sorted(found), np.int64)

    def heights(self) -> Iterator[list[float]]:
        for point in self.points:
            yield self._unscaled(point.at)
        for *_, band in self.joins:
            yield from map(self._unscaled, self._corners(band))

    def told(self) -> str:
        if len(self.points) < 2:
            return "".join(map(self._name, self.points))
        if len(self.points) > _NAMED:
            names = [self._name(point, briefly=True) for point in self.points[:2]]
            widest = tuple(map(max, *(band for *_, band in self.joins)))
            more = f"{len(self.points) - 2} more points"
            return f"{_listed([*names, more])} are all joined {self._where(widest)}"
        named, joins = set[Point](), []
        for *pair, band in self.joins:
            a, b = (self._name(point, briefly=point in named) for point in pair)
            joins.append(f"{a} joins {b} {self._where(band)}")
            named.update(pair)
        return _listed(joins)

    def images_join(self, scene: Scene, side: int, *two: Point) -> str:
        """Where two points, or their possible images, join in this graph; if in a few places."""
        bands = {
            tuple(map(max, band, a.bands[side], b.bands[side]))
            for a, b in islice(product(*map(scene.choices, two)), _IMAGE_PAIRS + 1)
            for band in scene.joining_bands(side, a.cells[side], b.cells[side])
        }
        is_few = len(bands) < _NAMED and prod(len(scene.choices(p)) for p in two) <= _IMAGE_PAIRS
        return " or ".join(map(self._where, sorted(bands))) if is_few else ""

    def _joins(self, scene: Scene) -> Iterator[tuple[Point, Point, Band]]:
        own = {point: self.space.band(point.at, point.at) for point in self.points}
        links = [
            (tuple(map(max, band, own[a], own[b])), a, b)
            for a, b in combinations(self.points, 2)
            for band in scene.joining_bands(a.side, a.cell, b.cell)
        ]
        group = {point: {point} for point in self.points}
        for band, a, b in sorted(links, key=lambda link: sum(link[0])):
            if b not in group[a]:
                group.update(dict.fromkeys(both := group[a] | group[b], both))
                yield a, b, band

    def _corners(self, band: Band) -> list[Heights]:
        """The band's low and high corner; for a merge tree, its one end."""
        ends = list(zip(self.space.directions, band, strict=True))
        corners = (tuple(side * end for (_, s), end in ends if s == side) for side in (-1, 1))
        return [corner for corner in corners if corner]

    def _where(self, band: Band) -> str:
        corners = [self._shown(corner) for corner in self._corners(band)]
        return f"at {corners[0]}" if len(corners) == 1 else "between {} and {}".format(*corners)

    def _name(self, point: Point, *, briefly: bool = False) -> str:
        cell, at = self.cells[point], self._shown(point.at)
        if cell >= self.graph.n_vertices or (name := self.graph.ids[cell]) is None:
            return f"{'the' if briefly else 'a'} point at {at}"
        shown = str(name) if len(str(name)) <= 24 else f"{name!s:.20}..."
        return f"vertex {shown}" + ("" if briefly else f" (at {at})")

    def _shown(self, heights: Heights) -> str:
        numbers = ", ".join(f"{height:g}" for height in self._unscaled(heights))
        return f"({numbers})" if len(heights) > 1 else numbers

    def _unscaled(self, heights: Heights) -> list[float]:
        return [float(Fraction(height, self.scale)) for height in heights]


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
