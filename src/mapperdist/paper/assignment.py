"""Assignment: four maps that need not commute, and how far they are from doing so."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Integral
from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.sources import GraphLike
from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.pair import comparable
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import check_choice
from mapperdist.paper.diagrams import Half, Term, diagrams, thickened
from mapperdist.paper.matrices import BlockMatrix, Cells
from mapperdist.paper.tower import Tower
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import muted
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.smoothing import Smoothing

_ARGUMENTS = "f", "g", "n", "phi", "psi", "phi_n", "psi_n"


@picklable
class Assignment:
    """Four maps between the graphs F and G that need not form an interleaving.

    This is the paper's extended basis n-assignment. Cells are numbered vertices first and then
    edges, and a component of a window is named by any cell that it holds. The arguments are kept
    as attributes.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
    n : int
        The radius of the windows, in levels.
    phi : array_like of int
        For each cell of F, a cell of G in the window of radius n around it.
    psi : array_like of int
        The same from G to F.
    phi_n : array_like of int, optional
        For each cell of ``f.smoothing(n).graph``, a cell of G in the window of radius 2n. By
        default it follows from phi, and no other choice has a smaller loss.
    psi_n : array_like of int, optional
        The same from G^n to F.

    Raises
    ------
    InputError
        If an entry is outside its window, naming the cell.

    References
    ----------
    Chambers, Ghosh, Munch, Percival and Wang, *Towards an Optimal Bound for the Interleaving
    Distance on Mapper Graphs*, arXiv:2504.03865.

    Examples
    --------
    >>> line, loop = md.examples.line(0, 1), md.examples.torus(1, tail=0)
    >>> a = md.paper.Assignment(line, loop, 0, phi=[0, 1, 2], psi=[0, 1, 2, 2])
    >>> a
    <Assignment: n = 0, loss 1>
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
        """An assignment with each entry of all four maps drawn evenly from its block.

        Parameters
        ----------
        f, g : graph
            Each a `MapperGraph`, or another tool's graph that `as_graph` takes without options.
        n : int
            The radius of the windows, in levels.
        seed : int, default 0
            The same seed gives the same assignment.

        Returns
        -------
        Assignment
            Its loss is seldom the least.

        Raises
        ------
        InputError
            If some cell has nothing of the other graph in its window.

        Examples
        --------
        >>> md.paper.Assignment.random(md.examples.line(0, 3), md.examples.line(0, 4), 1)
        <Assignment: n = 1, loss 0>
        """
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
        """The four maps of a solver's witness, such as `distance(f, g).interleaving`.

        Parameters
        ----------
        interleaving : Interleaving
            One between mapper graphs.

        Returns
        -------
        Assignment
            Its loss is 0.

        Raises
        ------
        InputError
            If a component has vanished, as it may in the partial distance.

        Examples
        --------
        >>> witness = md.distance(md.examples.line(0, 13), md.examples.torus(11)).interleaving
        >>> md.paper.Assignment.from_interleaving(witness)
        <Assignment: n = 3, loss 0>
        """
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
        """The `Term` of each kind of diagram, by name. Each name has a twin that starts with "psi".

        "phi up", "phi down"
            The image of an edge's upper or lower endpoint, against that endpoint of its image:
            ``D(G^n) (M(phi) B(F) - B(G^n) M(phi))``.
        "phi thickening vertices", "phi thickening edges"
            phi^n of a cell's component, against phi of the cell:
            ``D(G^2n) (M(phi^n) I(F) - I(G^n) M(phi))``.
        "phi triangle vertices", "phi triangle edges"
            psi^n(phi(x)) against x: ``D(F^2n) (I(F^n) I(F) - M(psi^n) M(phi))``. The loss is half
            of this, rounded up.
        "phi repair vertices", "phi repair edges"
            phi^n(C) against phi(w), for each C of F^n with no cell at its own position:
            ``D(G^2n) (M(phi^n) - R)`` on those columns. Here w is the cell of C nearest to its
            position, and R sends C to the component that holds phi(w). The other cells of C cannot
            raise the loss, since the "up" and "down" terms tie them to w.
        """
        return MappingProxyType(self._terms)

    def matrix(self, name: Literal["phi", "psi", "phi_n", "psi_n"], cells: Cells) -> BlockMatrix:
        """M, the matrix of one of the four maps on "vertices" or on "edges".

        Parameters
        ----------
        name : {"phi", "psi", "phi_n", "psi_n"}
            Which map.
        cells : {"vertices", "edges"}
            The cells that the rows and columns stand for.

        Returns
        -------
        BlockMatrix
            It has one 1 in each column, in the row of the image.

        Raises
        ------
        InputError
            If there is no such map.

        Examples
        --------
        >>> line, loop = md.examples.line(0, 1), md.examples.torus(1, tail=0)
        >>> a = md.paper.Assignment(line, loop, 0, phi=[0, 1, 2], psi=[0, 1, 2, 2])
        >>> a.matrix("psi", "edges").block(0)
        array([[1, 1]])
        """
        check_choice("the map", name, "phi", "psi", "phi_n", "psi_n")
        return self._halves[name.startswith("psi")].matrix(cells, thickened=name.endswith("_n"))

    def product(self, term: str, *, distances: bool = True) -> BlockMatrix:
        """The matrix D (M - M') of a term, or M - M' alone without `distances`.

        The term is the largest entry, or for a triangle half of it, rounded up.

        Parameters
        ----------
        term : str
            One of the names in `terms`.
        distances : bool, default True
            Whether to multiply by D. Two infinite distances cancel, so no entry is NaN.

        Returns
        -------
        BlockMatrix
            A column for each cell at which the diagram starts.

        Raises
        ------
        InputError
            If there is no such term.

        Examples
        --------
        >>> line, loop = md.examples.line(0, 1), md.examples.torus(1, tail=0)
        >>> a = md.paper.Assignment(line, loop, 0, phi=[0, 1, 2], psi=[0, 1, 2, 2])
        >>> a.product("psi triangle edges")
        <BlockMatrix: 2 edges of G^2n by 2 edges of G>
        """
        check_choice("the term", term, *self._diagrams)
        return self._diagrams[term].product(distances=distances)

    def extend(self) -> Interleaving:
        """The (n + loss)-interleaving that phi and psi become in wider windows.

        Returns
        -------
        Interleaving
            It proves that the distance is at most n + loss.

        Raises
        ------
        InputError
            If the loss is infinite.

        Examples
        --------
        >>> line, loop = md.examples.line(0, 1), md.examples.torus(1, tail=0)
        >>> a = md.paper.Assignment(line, loop, 0, phi=[0, 1, 2], psi=[0, 1, 2, 2])
        >>> a.extend().n
        1
        """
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
