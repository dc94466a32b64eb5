"""The distance between complexes by a plain SAT encoding, built in Python from the definition."""

import math
from functools import cache
from itertools import combinations, count

import networkx as nx
from pycryptosat import Solver

import mapperdist as md


class Cells:
    """A complex's cubes with their positions, faces and windows."""

    def __init__(self, complex_: md.MapperComplex) -> None:
        cubes = [frozenset(cube) for k in range(4) for cube in complex_.faces(k).tolist()]
        levels = complex_.levels.tolist()
        self.position = dict(zip(cubes, map(tuple, complex_.positions.tolist()), strict=True))
        self.height = max(max(axis) - min(axis) for axis in zip(*levels, strict=True))
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(cubes)
        for cube, position in self.position.items():
            for lens, p in enumerate(position):
                for end in (p // 2, p // 2 + 1) if p % 2 else ():
                    self.graph.add_edge(cube, frozenset(v for v in cube if levels[v][lens] == end))
        self.undirected = self.graph.to_undirected()
        self.window = cache(self._window)

    def _window(self, centre: tuple[int, ...], n: int) -> dict[frozenset, frozenset]:
        """For each cube in the window, the one that stands for its component."""
        inside = [
            cube
            for cube, position in self.position.items()
            if all(abs(p - c) <= 2 * n + 1 - c % 2 for p, c in zip(position, centre, strict=True))
        ]
        components = map(list, nx.connected_components(self.undirected.subgraph(inside)))
        return {cube: component[0] for component in components for cube in component}


def interleaved(f: Cells, g: Cells, n: int) -> bool:
    solver, numbers = Solver(), count(1)
    phi, psi = (
        {
            x: {image: next(numbers) for image in set(target.window(p, n).values())}
            for x, p in source.position.items()
        }
        for source, target in ((f, g), (g, f))
    )
    for source, target, there, back in (f, g, phi, psi), (g, f, psi, phi):
        for x, options in there.items():
            if not options:
                return False
            solver.add_clause(list(options.values()))
            solver.add_clauses([[-a, -b] for a, b in combinations(options.values(), 2)])
            home = source.window(source.position[x], 2 * n)
            for image, option in options.items():
                for face in source.graph[x]:
                    wider = target.window(source.position[face], n)[image]
                    solver.add_clause([-option, there[face][wider]])
                returns = [taken for w, taken in back[image].items() if home[w] == home[x]]
                solver.add_clause([-option, *returns])
    return solver.solve()[0]


def _components(complex_: md.MapperComplex) -> list[Cells]:
    labels = complex_.components()
    return [Cells(complex_.subgraph(labels == k)) for k in range(complex_.n_components)]


def distance(f: md.MapperComplex, g: md.MapperComplex, *, partial: bool = False) -> float:
    """The least n at which a matching of interleaved components covers all that must stay."""
    ours, theirs = _components(f), _components(g)
    if len(ours) != len(theirs) and not partial:
        return math.inf
    for n in count():
        tall = {part for part in ours + theirs if part.height > 2 * n or not partial}
        pairs = nx.Graph()
        for a in ours:
            for b in theirs:
                if {a, b} & tall and interleaved(a, b, n):
                    pairs.add_edge(a, b, weight=len({a, b} & tall))
        if tall <= {part for pair in nx.max_weight_matching(pairs) for part in pair}:
            return n
    raise AssertionError
