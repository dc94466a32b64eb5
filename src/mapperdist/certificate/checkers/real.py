"""Check an interleaving of real-valued graphs in whole numbers, with no code from the solvers.

`phi[x]` is a cell of G in the component, in the window [t - n, t + n], that x goes to: a vertex x
at its own value t, an edge from its lower end on. Further up an edge, a *turn* (edge, u, cell) puts
another cell in its place, at the height g(u) + n where the vertex u is about to leave the window.
A merge tree's windows reach down for ever, so it needs no turns.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np

from mapperdist.certificate.checkers.claims import (
    BrokenDiagram,
    Claim,
    first_false,
    is_in,
    listed_cells,
)
from mapperdist.graphs.reeb_graph import ReebGraph

Itinerary = tuple[list[int], list[int]]  # the heights from which each of some cells is the image


class _Cells:
    """A graph with its values times `scale`, which makes them even whole numbers."""

    def __init__(self, name: str, graph: ReebGraph, scale: int) -> None:
        self.name, self.graph = name, graph
        self.scale = -scale if graph.superlevel else scale
        self.value = [_times(value, self.scale) for value in graph.values.tolist()]
        self.ends = [(v, v) for v in range(graph.n_vertices)]
        self.ends += [
            (u, v) if self.value[u] < self.value[v] else (v, u) for u, v in graph.edges.tolist()
        ]
        self.count, self.edges = len(self.ends), range(graph.n_vertices, len(self.ends))
        self.links = [(self.value[v], e, v) for e in self.edges for v in self.ends[e]]

    def extent(self, cell: int) -> tuple[int, int]:
        return self.value[self.ends[cell][0]], self.value[self.ends[cell][1]]

    def window(self, height: int, radius: int) -> tuple[float, int]:
        return -math.inf if self.graph.merge_tree else height - radius, height + radius

    def loop_bottoms(self) -> list[int]:
        """The values at which some cycle is lowest."""
        parent, bottoms = list(range(len(self.value))), set()

        def root(vertex: int) -> int:
            while parent[vertex] != vertex:
                parent[vertex] = parent[parent[vertex]]
                vertex = parent[vertex]
            return vertex

        for edge in sorted(self.edges, key=self.extent, reverse=True):
            a, b = map(root, self.ends[edge])
            if a == b:
                bottoms.add(self.extent(edge)[0])
            parent[a] = b
        return sorted(bottoms)

    def describe(self, cell: int) -> str:
        low, high = (self.graph.values[v] for v in self.ends[cell])
        where = f"an edge from {low:g} to {high:g}" if cell in self.edges else f"at {low:g}"
        return f"cell {cell} of {self.name} ({where})"


def check(
    f: ReebGraph,
    g: ReebGraph,
    n: float,
    phi: Iterable[int],
    psi: Iterable[int],
    turns: Sequence[Iterable[Sequence[int]]] = ((), ()),
) -> None:
    """Raise BrokenDiagram unless phi and psi, with their turns, are an n-interleaving."""
    if isinstance(n, bool) or not isinstance(n, Real) or not 0 <= float(n) < 1e308:
        raise BrokenDiagram(f"n is {n!r}, and must be a finite number, at least 0")
    if (
        f.n_vertices
        and g.n_vertices
        and (f.merge_tree, f.superlevel) != (g.merge_tree, g.superlevel)
    ):
        raise BrokenDiagram("the graphs are not both Reeb graphs, or merge trees the same way up")
    numbers = np.concatenate([f.values, g.values, [float(n)]]).tolist()
    scale = 2 * max(number.as_integer_ratio()[1] for number in numbers)
    F, G, radius = _Cells("F", f, scale), _Cells("G", g, scale), _times(float(n), scale)
    there = _itineraries("phi", phi, turns[0], F, G, radius)
    back = _itineraries("psi", psi, turns[1], G, F, radius)

    for name, maps, source, target in ("phi", there, F, G), ("psi", back, G, F):
        if broken := first_false(_naturality(maps, source, target, radius), target.links):
            raise BrokenDiagram(
                f"naturality of {name} fails at {source.describe(broken.cell)}: its images, cells "
                f"{broken.a} and {broken.b}, are not connected in the window"
            )
    for name, out, home, source, target in (
        ("psi(phi(x))", there, back, F, G),
        ("phi(psi(x))", back, there, G, F),
    ):
        if broken := first_false(_triangles(out, home, source, target, radius), source.links):
            raise BrokenDiagram(
                f"the triangle fails at x = {source.describe(broken.cell)}: {name} holds "
                f"cell {broken.b}, which is not in x's own component of the window of radius 2n"
            )


def _times(number: float, scale: int) -> int:
    numerator, denominator = number.as_integer_ratio()
    return numerator * (scale // denominator)


def _itineraries(
    name: str, cells: Iterable[int], turns: Iterable[Any], source: _Cells, target: _Cells, n: int
) -> list[Itinerary]:
    """For each cell, where its image changes. Each image stays in the window while it is used."""
    image = listed_cells(name, cells, source, target)
    maps = [([source.extent(x)[0]], [y]) for x, y in enumerate(image)]

    ranges = source.edges, range(len(target.value)), range(target.count)
    for turn in turns:
        if not np.iterable(turn) or len(list(turn)) != 3 or not all(map(is_in, turn, ranges)):
            raise BrokenDiagram(f"a turn of {name} is {turn}, not an edge, a vertex and a cell")
        edge, vertex, cell = map(int, turn)
        (heights, images), height = maps[edge], target.value[vertex] + n
        if height < heights[-1]:
            raise BrokenDiagram(f"the turns of {name} do not rise along {source.describe(edge)}")
        if height < source.extent(edge)[1]:  # others serve a smaller n
            heights.append(height)
            images.append(cell)

    for x, (heights, images) in enumerate(maps):
        for start, stop, y in zip(
            heights, [*heights[1:], source.extent(x)[1]], images, strict=True
        ):
            low, high = target.extent(y)
            if low > start + n or high < target.window(stop, n)[0]:
                raise BrokenDiagram(
                    f"{name} sends {source.describe(x)} to {target.describe(y)}, outside its window"
                )
    return maps


def _naturality(maps: list[Itinerary], source: _Cells, target: _Cells, n: int) -> Iterator[Claim]:
    """Wherever one image takes over from another, the two are connected."""
    for edge in source.edges:
        (heights, images), (lower, upper) = maps[edge], source.ends[edge]
        cells = [maps[lower][1][0], *images, maps[upper][1][0]]
        for height, a, b in zip([*heights, source.value[upper]], cells, cells[1:], strict=False):
            yield Claim(*target.window(height, n), edge, a, b)


def _triangles(
    there: list[Itinerary], back: list[Itinerary], source: _Cells, target: _Cells, n: int
) -> Iterator[Claim]:
    """Going there and back, and staying home, are two maps to F^2n. If they agree at the ends of an
    edge but not between, they go round a loop, and so differ just above its bottom. That is 2n
    above the bottom of a cycle of F."""
    forks = [bottom + 2 * n + 1 for bottom in source.loop_bottoms()]
    for x, (heights, images) in enumerate(there):
        low, high = source.extent(x)
        inside = forks[bisect_left(forks, low) : bisect_left(forks, high)]
        for height in inside if x in source.edges else [low]:
            y = images[bisect_right(heights, height) - 1]
            bottom, top = target.extent(y)
            returns = back[y][1][bisect_right(back[y][0], min(max(height, bottom), top)) - 1]
            yield Claim(*source.window(height, 2 * n), x, x, returns)
