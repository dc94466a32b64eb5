"""Slow answers for complexes, written straight from the definitions; and complexes to ask about."""

import math
from functools import cache
from itertools import combinations, count, permutations, product

import networkx as nx
import numpy as np

from mapperdist import MapperComplex


@cache
def cell_graph(complex_):
    """The cubes as nodes with their positions, each joined to every one of its faces."""
    cubes = [set(cube) for k in range(4) for cube in complex_.faces(k).tolist()]
    cells = nx.Graph()
    for x, cube in enumerate(cubes):
        corners = complex_.levels[list(cube)]
        cells.add_node(x, position=tuple((corners.min(axis=0) + corners.max(axis=0)).tolist()))
    cells.add_edges_from((x, y) for x, y in combinations(cells, 2) if cubes[x] < cubes[y])
    return cells


@cache
def positions(complex_):
    return dict(cell_graph(complex_).nodes(data="position"))


@cache
def components(complex_, centre, n):
    inside = [
        x
        for x, position in positions(complex_).items()
        if all(abs(p - c) <= 2 * n + (c % 2 == 0) for p, c in zip(position, centre, strict=True))
    ]
    return [*map(frozenset, nx.connected_components(cell_graph(complex_).subgraph(inside)))]


def component_of(complex_, cell, centre, n):
    return next((c for c in components(complex_, centre, n) if cell in c), None)


def conditions(f, g, n):
    """Each condition, as two unknowns (side, cell) and a test of their two images."""
    for side, (source, target) in enumerate([(f, g), (g, f)]):
        for cells in cell_graph(source).edges:
            yield (side, max(cells)), (side, min(cells)), lambda cube, face: cube <= face
        for x, centre in positions(source).items():
            home = component_of(source, x, centre, 2 * n)
            for w in set().union(*components(target, centre, n)):
                yield (side, x), (1 - side, w), lambda a, b, w=w, home=home: w not in a or b <= home


def is_interleaving(f, g, n, phi, psi):
    image = {
        (side, x): component_of(target, cells[x], centre, n)
        for side, (source, target, cells) in enumerate([(f, g, phi), (g, f, psi)])
        for x, centre in positions(source).items()
    }
    return all(image.values()) and all(fit(image[x], image[y]) for x, y, fit in conditions(f, g, n))


def interleaved(f, g, n):
    """Backtrack over the images of all cells, dropping those that a condition rules out."""
    every = list(conditions(f, g, n))

    def solvable(options):
        before = None
        while before != options:
            before = dict(options)
            for x, y, fit in every:
                options[x] = [a for a in options[x] if any(fit(a, b) for b in options[y])]
                options[y] = [b for b in options[y] if any(fit(a, b) for a in options[x])]
        if not all(options.values()):
            return False
        x = next((x for x in options if len(options[x]) > 1), None)
        return x is None or any(solvable(options | {x: [image]}) for image in options[x])

    return solvable(
        {
            (side, x): components(target, centre, n)
            for side, (source, target) in enumerate([(f, g), (g, f)])
            for x, centre in positions(source).items()
        }
    )


def parts(complex_):
    cells = nx.connected_components(cell_graph(complex_))
    return [complex_.subgraph([x for x in part if x < complex_.n_vertices]) for part in cells]


@cache
def distance(f, g):
    if len(parts(f)) != len(parts(g)):
        return math.inf
    return next(n for n in count() if interleaved(f, g, n))


def partial_distance(f, g):
    """The best of all ways to pair off components, where None is no partner."""
    ours, theirs = parts(f), parts(g)

    def cost(a, b):
        if a and b:
            return distance(a, b)
        return math.ceil(np.ptp((a or b).levels, axis=0).max() / 2) if a or b else 0

    ways = set(permutations(theirs + [None] * len(ours)))
    return min(max(map(cost, ours + [None] * len(theirs), way), default=0) for way in ways)


def random_complex(seed, lenses=2, cubes=6, width=3, pieces=1):
    """Cubes glued one by one at a vertex. Each other corner is a new vertex or an old one, so that
    sheets branch and close up."""
    random = np.random.default_rng(seed)
    levels, glued = [], []
    for _ in range(pieces):
        own = [len(levels)]
        levels.append(tuple(random.integers(width + 1, size=lenses).tolist()))
        for _ in range(random.integers(cubes // 2, cubes + 1)):
            start = own[-1] if random.random() < 0.6 else int(random.choice(own))
            steps = random.choice([-1, 0, 1], lenses).tolist()
            sides = [
                {a, min(max(a + b, 0), width)} for a, b in zip(levels[start], steps, strict=True)
            ]
            cube = []
            for corner in product(*sides):
                there = [v for v in own if levels[v] == corner and random.random() < 0.5]
                if corner != levels[start] and not there:
                    own.append(len(levels))
                    levels.append(corner)
                cube.append(start if corner == levels[start] else (there or own)[-1])
            glued.append(cube)
    return MapperComplex(np.reshape(levels, (-1, lenses)), glued)
