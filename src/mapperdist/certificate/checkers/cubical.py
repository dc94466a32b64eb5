"""Check an interleaving of complexes against the definition. No code is shared with the solvers."""

from collections.abc import Iterable
from numbers import Integral

import numpy as np

from mapperdist.certificate.checkers.claims import BrokenDiagram, listed_cells
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.validation import MAX_SPAN, component_labels
from mapperdist.support.arrays import Ints


class _Cubes:
    """A complex's cells with their positions, and a row (cube, face) for each side of each."""

    def __init__(self, name: str, complex_: MapperComplex) -> None:
        levels = complex_.levels.tolist()
        cubes = [tuple(cube) for k in range(4) for cube in complex_.faces(k).tolist()]
        number = {cube: x for x, cube in enumerate(cubes)}
        positions, incidences = [], []
        for x, cube in enumerate(cubes):
            for lens in range(complex_.n_lenses):
                ends = {levels[v][lens] for v in cube}
                positions.append(min(ends) + max(ends))
                for end in ends if len(ends) > 1 else ():
                    incidences.append((x, number[tuple(v for v in cube if levels[v][lens] == end)]))
        self.name, self.count = name, len(cubes)
        self.position = np.array(positions, np.int64).reshape(-1, complex_.n_lenses)
        self.incidences = np.array(incidences, np.int64).reshape(-1, 2)

    def describe(self, cell: int) -> str:
        sides = (
            f"{p // 2} to {p // 2 + 1}" if p % 2 else f"{p // 2}"
            for p in self.position[cell].tolist()
        )
        return f"cell {cell} of {self.name} (at levels {', '.join(sides)})"


def check(
    f: MapperComplex,
    g: MapperComplex,
    n: int,
    phi: Iterable[int],
    psi: Iterable[int],
    turns: object = (),
) -> None:
    """Raise BrokenDiagram unless phi and psi are an n-interleaving of f and g."""
    if not isinstance(n, Integral) or n < 0:
        raise BrokenDiagram(f"n is {n!r}, and must be a whole number, at least 0")
    if f.n_lenses != g.n_lenses:
        raise BrokenDiagram(f"F has {f.n_lenses} lenses and G has {g.n_lenses}")
    n, F, G = min(int(n), MAX_SPAN**2), _Cubes("F", f), _Cubes("G", g)
    forth, back = _checked_map("phi", phi, F, G, n), _checked_map("psi", psi, G, F, n)

    for name, image, source, target in ("phi", forth, F, G), ("psi", back, G, F):
        cube, face = source.incidences.T
        for k in _apart(image[source.incidences], source.position[face], target, n)[:1]:
            raise BrokenDiagram(
                f"naturality of {name} fails at {source.describe(cube[k])}: its image is not "
                f"inside the image of its face, {source.describe(face[k])}"
            )
    for name, end, source in ("psi(phi(x))", back[forth], F), ("phi(psi(x))", forth[back], G):
        trips = np.column_stack([np.arange(len(end)), end])
        for x in _apart(trips, source.position, source, 2 * n)[:1]:
            raise BrokenDiagram(
                f"the triangle fails at x = {source.describe(x)}: {name} holds "
                f"cell {end[x]}, which is not in x's own component of the window of radius 2n"
            )


def _radius(position: Ints, n: int) -> Ints:
    return 2 * n + 1 - position % 2


def _checked_map(name: str, values: Iterable[int], source: _Cubes, target: _Cubes, n: int) -> Ints:
    image = listed_cells(name, values, source, target)
    cells = np.array(image, np.int64)
    is_outside = np.abs(target.position[cells] - source.position) > _radius(source.position, n)
    for x in np.flatnonzero(is_outside.any(axis=1))[:1].tolist():
        raise BrokenDiagram(
            f"{name} sends {source.describe(x)} to {target.describe(image[x])}, outside its window"
        )
    return cells


def _apart(pairs: Ints, centres: Ints, cubes: _Cubes, n: int) -> Ints:
    """Which pairs of cells are not connected in the window about their centre, which holds both.

    The pairs are split into groups by their centres, again and again. Each group has a copy of
    the cells that its windows hold, in which neighbours that lie in the same windows are merged.
    """
    pending, group = np.arange(len(pairs)), np.zeros(len(pairs), np.int64)
    position, links = cubes.position, cubes.incidences
    owner, apart = np.zeros(len(position), np.int64), [pending[:0]]
    while len(pending):
        here = centres[pending]
        low = np.full((2 * group.max() + 2, here.shape[1]), 2**60)
        high = -low
        np.minimum.at(low, group, here)
        np.maximum.at(high, group, here)

        lowest, highest = low[owner], high[owner]
        before, after = _radius(lowest, n), _radius(highest, n)
        in_some = np.all((position >= lowest - before) & (position <= highest + after), axis=1)
        in_all = (position >= highest - after) & (position <= lowest + before)
        a, b = (links := links[in_some[links].all(axis=1)]).T
        is_level = ((position[a] == position[b]) | (in_all[a] & in_all[b])).all(axis=1)
        merged = component_labels(len(position), links[is_level])
        first = np.unique(merged, return_index=True)[1]
        kept = first[in_some[first]]
        merged = (np.cumsum(in_some[first]) - 1)[merged]
        pairs, position, owner = merged[pairs], position[kept], owner[kept]
        links = merged[links[~is_level]]
        links = links[np.unique(links @ [len(kept), 1], return_index=True)[1]]

        is_open, is_last = pairs[:, 0] != pairs[:, 1], (low == high).all(axis=1)[group]
        apart.append(pending[is_open & is_last])
        pending, pairs, group, here = (
            each[is_open & ~is_last] for each in (pending, pairs, group, here)
        )
        axis = (high - low).argmax(axis=1)[group]
        half = 2 * here[np.arange(len(here)), axis] > (low + high)[group, axis]
        names, group = np.unique(2 * group + half, return_inverse=True)
        number = np.full(2 * len(low) + 2, len(names))
        number[names] = np.arange(len(names))
        owner = np.concatenate([number[2 * owner], number[2 * owner + 1]])
        pairs, links = pairs + len(kept) * half[:, None], np.concatenate([links, links + len(kept)])
        position = np.tile(position, (2, 1))
    return np.sort(np.concatenate(apart))
