"""Assignment: four maps that need not commute, and how far they are from doing so."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Integral
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.pair import comparable
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.paper.diagrams import Half, Term, diagrams, thickened
from mapperdist.paper.matrices import BlockMatrix, Cells, one_of
from mapperdist.paper.tower import Tower
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import muted
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.smoothing import Smoothing

if TYPE_CHECKING:
    from mapperdist.builders.sources import GraphLike

_ARGUMENTS = "f", "g", "n", "phi", "psi", "phi_n", "psi_n"


@picklable
class Assignment:
    """An extended basis n-assignment between the graphs F and G.

    As in an `Interleaving`, cells are numbered vertices first, and a component is named by any
    cell of F or G that it holds. The arguments are kept as attributes.

    Args:
        f, g: MapperGraphs, or anything that `as_graph` takes without options.
        n: The radius of the windows, in levels.
        phi: For each cell of F, at position p, a cell of G in the window W(p, n).
        psi: The same from G to F.
        phi_n: For each cell of `f.smoothing(n).graph`, a cell of G in W(p, 2n). By default it
            follows from phi, and no other choice has a smaller loss.
        psi_n: The same from G^n to F.
    """

    def __init__(
        self,
        f: GraphLike,
        g: GraphLike,
        n: int,
        phi: ArrayLike,
        psi: ArrayLike,
        phi_n: ArrayLike | None = None,
        psi_n: ArrayLike | None = None,
    ) -> None:
        self.n = whole_number("n", n)
        self.f, self.g = comparable(f, g)
        F, G = Tower("F", self.f, self.n), Tower("G", self.g, self.n)
        forth, self.phi, self.phi_n = _half("phi", F, G, phi, phi_n)
        back, self.psi, self.psi_n = _half("psi", G, F, psi, psi_n)
        self._halves = forth, back
        self._diagrams = {diagram.name: diagram for diagram in diagrams(forth, back)}

    @classmethod
    def random(cls, f: GraphLike, g: GraphLike, n: int, *, seed: int = 0) -> Assignment:
        """An assignment with each entry of all four maps drawn evenly from its block."""
        n, random = whole_number("n", n), np.random.default_rng(whole_number("seed", seed))
        f, g = comparable(f, g)
        F, G = Tower("F", f, n), Tower("G", g, n)
        maps = []
        for name, source, target in (
            ("F", f, G.near),
            ("G", g, F.near),
            ("F^n", F.near.graph, G.far),
            ("G^n", G.near.graph, F.far),
        ):
            order = np.argsort(target.graph.positions, kind="stable")
            positions = target.graph.positions[order]
            first, stop = np.searchsorted(positions, [source.positions, source.positions + 1])
            if (first == stop).any():
                cell = _described(name, source, int(np.argmax(first == stop)))
                raise InputError(f"there is no {n}-assignment: {cell} has nowhere to go")
            maps.append(target.representatives[order[random.integers(first, stop)]])
        return cls(f, g, n, *maps)

    @classmethod
    def from_interleaving(cls, interleaving: Interleaving) -> Assignment:
        """The four maps of a solver's witness, such as `distance(f, g).interleaving`."""
        if not isinstance(interleaving, Interleaving):
            raise InputError(f"expected an Interleaving; got {interleaving!r:.60}")
        if (p := interleaving.pairing) and (p.vanished_f or p.vanished_g):
            raise InputError("an assignment needs every component paired, and some have vanished")
        w = interleaving
        return cls(w.f, w.g, int(w.n), w.phi, w.psi)

    @property
    def loss(self) -> float:
        """The largest term: an int, or math.inf. The distance is at most n + loss."""
        return max(term.loss for term in self._terms.values())

    @property
    def is_interleaving(self) -> bool:
        """Whether every diagram commutes."""
        return self.loss == 0

    @property
    def terms(self) -> Mapping[str, Term]:
        """The loss by name of term: "phi up", "psi triangle edges", "phi repair vertices"..."""
        return MappingProxyType(self._terms)

    def matrix(self, name: Literal["phi", "psi", "phi_n", "psi_n"], cells: Cells) -> BlockMatrix:
        """M, the matrix of one of the four maps on "vertices" or on "edges"."""
        is_thickened, half = divmod(one_of("the map", name, "phi", "psi", "phi_n", "psi_n"), 2)
        return self._halves[half].matrix(cells, thickened=bool(is_thickened))

    def product(self, term: str, *, distances: bool = True) -> BlockMatrix:
        """The matrix D (M - M') of a term, or M - M' alone without `distances`.

        The term is the largest entry, or for a triangle half of it, rounded up.
        """
        one_of("the term", term, *self._diagrams)
        return self._diagrams[term].product(distances=distances)

    def extend(self) -> Interleaving:
        """The (n + loss)-interleaving that phi and psi become in wider windows."""
        if self.loss == math.inf:
            raise InputError("the loss is infinite, so these maps extend to no interleaving")
        return Interleaving(self.f, self.g, self.n + int(self.loss), self.phi, self.psi)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in _ARGUMENTS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with muted():
            Assignment.__init__(self, *(state[name] for name in _ARGUMENTS))

    def __repr__(self) -> str:
        return f"<Assignment: n = {self.n}, loss {self.loss}>"

    @cached_property
    def _terms(self) -> dict[str, Term]:
        return {name: diagram.term() for name, diagram in self._diagrams.items()}


def _half(
    name: str, F: Tower, G: Tower, phi: ArrayLike, phi_n: ArrayLike | None
) -> tuple[Half, Ints, Ints]:
    """One direction, and its two maps as checked arrays."""
    phi, near = _located(name, phi, F.name, F.base, G, G.near)
    if phi_n is None:
        phi_n = G.far.representatives[thickened(F, G, near)]
    phi_n, far = _located(f"{name}_n", phi_n, f"{F.name}^n", F.near.graph, G, G.far)
    return Half(name, F, G, near, far), phi, phi_n


def _located(
    name: str, given: Any, source_name: str, source: MapperGraph, G: Tower, target: Smoothing
) -> tuple[Ints, Ints]:
    """A map's entries, and the cells of the target that they name."""
    positions, count = source.positions, len(G.base.positions)
    if not isinstance(given, Sequence) and not np.ndim(given):
        raise InputError(f"{name} must be a list with an entry for each cell of {source_name}")
    if len(given) != len(positions):
        raise InputError(
            f"{name} has {len(given)} entries for the {len(positions)} cells of {source_name}, "
            "which are its vertices and then its edges"
        )
    for x, y in enumerate(given):
        if not isinstance(y, Integral) or isinstance(y, bool):
            fault = f"which is a {type(y).__name__} and not an integer"
        elif not 0 <= int(y) < count:
            fault = f"but {G.name} has {counted(count, 'cell')}, numbered from 0"
        else:
            continue
        raise InputError(f"{name} sends {_described(source_name, source, x)} to {y!s:.40}, {fault}")
    images = np.array(given, np.int64)
    images.flags.writeable = False
    found = target.locate(images, positions)
    if (found < 0).any():
        x = int(np.argmax(found < 0))
        raise InputError(
            f"{name} sends {_described(source_name, source, x)} outside its block: "
            f"{_described(G.name, G.base, images[x])} is not in the window of radius {target.n}"
        )
    return images, found


def _described(name: str, graph: MapperGraph, cell: int) -> str:
    level, is_edge = divmod(int(graph.positions[cell]), 2)
    where = f"an edge from level {level} to {level + 1}" if is_edge else f"at level {level}"
    return f"cell {cell} of {name} ({where})"
