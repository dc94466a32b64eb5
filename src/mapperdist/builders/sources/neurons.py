"""Traced neurons: finding the soma, choosing neurites by type, and mending a broken tracing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources.domains import Indices, Neuron
from mapperdist.graphs.validation import component_labels
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError

SOMA = 1
NEURITES = {"axon": (2,), "basal": (3,), "apical": (4,), "dendrites": (3, 4)}  # SWC's types
_NAMES = {SOMA: "soma"} | {types[0]: name for name, types in NEURITES.items() if len(types) == 1}


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracing(Neuron):
    """A neuron whose samples have SWC's types."""

    types: Floats

    @property
    def has_soma(self) -> bool:
        return bool(self.types[self.root] == SOMA)

    def only(self, neurites: Iterable[str | int] | str | int) -> Self:
        """The samples of some types, with the soma and all that lies on their ways to it."""
        listed = _listed(neurites)
        kept = np.isin(self.types, [kind for word in listed for kind in _types(word)])
        if not kept.any():
            found = ", ".join(_NAMES.get(kind, f"{kind:g}") for kind in np.unique(self.types)[:20])
            raise InputError(f"no sample is of the type {' or '.join(listed)}; there are {found}")
        state(f"{' and '.join(word if word.isalpha() else f'type {word}' for word in listed)} only")
        kept |= self.types == SOMA
        kept[self.root] = True
        ancestor = parent = self.simplices[:, 1]
        for _ in range(len(parent).bit_length()):
            kept[ancestor[kept]], ancestor = True, ancestor[ancestor]
        row = kept.cumsum() - 1
        return replace(
            self,
            points=self.points[kept],
            simplices=to_parents(row[parent[kept]]),
            numbers=self.numbers[kept],
            types=self.types[kept],
            root=int(row[self.root]),
        )

    def joined(self) -> Self:
        """One tree, in which the pieces are linked where they come closest, shortest gap first."""
        from scipy.cluster.hierarchy import DisjointSet
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order

        count, edges = len(self.points), self.simplices.astype(np.int64)
        while (piece := component_labels(count, edges)).any():
            state("with its pieces joined")
            sets, links = DisjointSet(range(piece.max() + 1)), _shortest_gaps(self.points, piece)
            edges = np.vstack([edges, *(link for link in links if sets.merge(*piece[link]))])
        tree = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
        parent = breadth_first_order(tree, self.root, directed=False)[1]
        parent[self.root] = self.root
        return replace(self, simplices=to_parents(parent))


def to_parents(parent: Ints) -> Indices:
    return np.column_stack([np.arange(len(parent)), parent]).astype(np.int32)


def soma_of(points: Floats, types: Floats, radii: Floats, numbers: Ints) -> int | None:
    """The row of the soma's first sample, or of its centre where three samples stand for a ball.

    It owes nothing to the parents, so that a neuron is the same however it is rooted.
    """
    rows = np.flatnonzero(types == SOMA)
    if len(rows) == 3:
        for centre in rows:
            arms = points[rows[rows != centre]] - points[centre]
            spans = np.linalg.norm([*arms, (arms[0] - arms[1]) / 2], axis=1)
            if radii[centre] > 0 and np.allclose(spans, radii[centre], rtol=0.02):
                return int(centre)
    return int(rows[numbers[rows].argmin()]) if len(rows) else None


def rooted_at(root: int, parent: Ints) -> Ints:
    """Each sample's parent, once the way from the old root to this sample is reversed."""
    way = [root]
    while parent[way[-1]] != way[-1]:
        way.append(parent[way[-1]])
    parent = parent.copy()
    parent[way] = [root, *way[:-1]]
    return parent


def _listed(neurites: Iterable[str | int] | str | int) -> list[str]:
    words = neurites if np.iterable(neurites) and not isinstance(neurites, str) else [neurites]
    return [part.strip().lower() for word in words for part in str(word).split(",")]


def _types(word: str) -> tuple[int, ...]:
    if word.isdecimal() and len(word) < 10:
        return (int(word),)
    for name, types in NEURITES.items():
        if word.removesuffix("s") == name.removesuffix("s"):
            return types
    raise InputError(f"neurites are {', '.join(NEURITES)}, or numbers of types; got {word!r:.40}")


def _shortest_gaps(points: Floats, piece: Ints) -> NDArray[np.int64]:
    """For each piece, its sample that is nearest to another piece, and the sample there.

    The numbers of two pieces differ in some bit, so a search across each bit meets every pair.
    """
    from scipy.spatial import KDTree

    gap, partner = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    least = np.full(piece.max() + 1, np.inf)
    for bit in range(int(piece.max()).bit_length()):
        sides = [np.flatnonzero(piece >> bit & 1 == side) for side in (0, 1)]
        for own, others in sides, sides[::-1]:
            reach = np.nextafter(least[piece[own]].max(), np.inf)
            found, nearest = KDTree(points[others]).query(points[own], distance_upper_bound=reach)
            closer = found < gap[own]
            gap[own[closer]], partner[own[closer]] = found[closer], others[nearest[closer]]
            np.minimum.at(least, piece[own], found)
    order = np.argsort(gap, kind="stable")
    firsts = order[np.sort(np.unique(piece[order], return_index=True)[1])]
    return np.column_stack([firsts, partner[firsts]])
