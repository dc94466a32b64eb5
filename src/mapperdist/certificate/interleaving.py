"""Interleaving: the proof of an upper bound."""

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
    """An n-interleaving of the graphs `f` and `g`.

    Cells are numbered vertices first, then edges. `phi[x]` is any cell of `g` in the component
    to which cell x of `f` is sent, and `psi` goes the other way.

    Between Reeb graphs, n is a float and an edge's image may change along it. `phi` has the image
    of its lower end, and `turns[0]` a row (edge, u, cell) for each change: from the value of the
    vertex u of `g`, plus n, the image is that cell's component. `turns[1]` is for `psi`.

    The witness of a partial distance has a `pairing`, which lists the paired and the vanished
    components. The cells of those that vanish are sent to -1.
    """

    f: AnyGraph
    g: AnyGraph
    n: float
    phi: Ints
    psi: Ints
    pairing: Pairing | None = None
    turns: tuple[Ints, Ints] = (_NO_TURNS, _NO_TURNS)

    def verify(self) -> None:
        """Check every diagram, and raise a ValueError that names the first one to fail."""
        f, g = self.f, self.g
        if geometry_of(f) != geometry_of(g):
            raise BrokenDiagram(f"F is a {type(f).__name__} and G a {type(g).__name__}")
        if self.pairing is not None:
            self._verify_partial(self.pairing)
        else:
            checker = module_for(f, "certificate.checkers.{}")
            checker.check(f, g, self.n, self.phi, self.psi, self.turns)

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
