"""Interleaving: the proof of an upper bound."""

from dataclasses import dataclass

from mapperdist.graph import MapperGraph
from mapperdist.interleaving.checker import check
from mapperdist.normalise import Ints


@dataclass(frozen=True, eq=False)
class Interleaving:
    """An n-interleaving of the graphs `f` and `g`.

    Cells are numbered vertices first, then edges. `phi[x]` is any cell of `g` in the component
    to which cell x of `f` is sent, and `psi` goes the other way.
    """

    f: MapperGraph
    g: MapperGraph
    n: int
    phi: Ints
    psi: Ints

    def verify(self) -> None:
        """Check every diagram, and raise a ValueError that names the first one to fail."""
        check(self.f, self.g, self.n, self.phi, self.psi)

    def __repr__(self) -> str:
        return f"<Interleaving: n = {self.n}, on {len(self.phi):,} and {len(self.psi):,} cells>"
