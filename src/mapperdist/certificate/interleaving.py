"""Interleaving: the proof of an upper bound."""

import math
from dataclasses import dataclass

import numpy as np

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.pairing import Pairing, paired_part
from mapperdist.graphs.kinds import geometry_of, module_for
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.pickling import picklable

_NO_TURNS = np.empty((0, 3), np.int64)


@picklable
@dataclass(frozen=True, eq=False)
class Interleaving:
    """An n-interleaving of two graphs: the witness that their distance is at most n.

    A witness is one of many, and is arbitrary for whatever is smaller than n. To learn which
    feature is which, use `match`.

    Parameters
    ----------
    f, g : MapperGraph, ReebGraph or MapperComplex
        The graphs, of one kind and on one scale. Their cells are numbered vertices first, then
        edges, then squares and solid cubes.
    n : int or float
        A number of levels, or between Reeb graphs a float in the units of their values.
    phi, psi : array of int
        `phi[x]` is any cell of `g` in the component to which the cell x of `f` is sent, and `psi`
        goes the other way. The cells of a component that vanishes are sent to -1.
    pairing : Pairing, optional
        For a partial distance, the components that are `paired`, and those in `vanished_f` and
        `vanished_g`.
    turns : pair of arrays, optional
        Between Reeb graphs an edge's image may change along it. `phi` has the image of its lower
        end, and `turns[0]` a row (edge, u, cell) for each change: from the value of the vertex u
        of `g`, plus n, the image is that cell's component. `turns[1]` is for `psi`.
    refutation : dict, optional
        The lower half of a certificate, as in its file: a proof that there is no interleaving at
        the smaller radius `refutation["n"]`. Only `read_certificate` sets it. If that proves an
        infinite distance, then `n` is infinite and the maps are empty.

    Attributes
    ----------
    f, g, n, phi, psi, pairing, turns, refutation
        The parameters, which cannot be changed.

    Examples
    --------
    >>> witness = md.distance(md.examples.line(0, 1), md.examples.line(0, 3)).interleaving
    >>> witness
    <Interleaving: n = 2, on 3 and 7 cells>
    """

    f: AnyGraph
    g: AnyGraph
    n: float
    phi: Ints
    psi: Ints
    pairing: Pairing | None = None
    turns: tuple[Ints, Ints] = (_NO_TURNS, _NO_TURNS)
    refutation: dict[str, object] | None = None

    def verify(self) -> None:
        """Check the maps against the definition, and the refutation if there is one.

        The checkers share no code with the search, and their arithmetic is exact.

        Raises
        ------
        ValueError
            If a check fails. The message names the first that does.
        InputError
            If the refutation is damaged, or too large to check.

        Examples
        --------
        >>> md.distance(md.examples.line(0, 1), md.examples.line(0, 3)).interleaving.verify()
        """
        f, g = self.f, self.g
        if geometry_of(f) != geometry_of(g):
            raise BrokenDiagram(f"F is a {type(f).__name__} and G a {type(g).__name__}")
        if self.pairing is not None:
            self._verify_partial(self.pairing)
        elif self.n != math.inf or self.refutation is None:
            checker = module_for(f, "certificate.checkers.{}")
            checker.check(f, g, self.n, self.phi, self.psi, self.turns)
        if self.refutation is not None:
            from mapperdist.certificate.lower import verify_lower

            verify_lower(f, g, self.refutation, partial=self.pairing is not None)

    def _verify_partial(self, pairing: Pairing) -> None:
        maps = self.phi, self.psi
        (f, g), (phi, psi), turns = paired_part(self.f, self.g, self.n, maps, self.turns, pairing)
        try:
            Interleaving(f, g, self.n, phi, psi, turns=(turns[0], turns[1])).verify()
        except BrokenDiagram as failure:
            if pairing.vanished_f or pairing.vanished_g:
                failure.args = (f"counting the paired components' cells only, {failure}",)
            raise

    def __repr__(self) -> str:
        cells = f"on {len(self.phi):,} and {len(self.psi):,} cells"
        return f"<Interleaving: {'partial, ' if self.pairing else ''}n = {self.n}, {cells}>"
