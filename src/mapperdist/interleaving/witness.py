"""Interleaving: the proof of an upper bound."""

from dataclasses import dataclass

from mapperdist.graph import MapperGraph
from mapperdist.interleaving.checker import check
from mapperdist.interleaving.partial import Pairing, check_partial
from mapperdist.normalise import Ints


@dataclass(frozen=True, eq=False)
class Interleaving:
    """An n-interleaving of the graphs `f` and `g`.

    Cells are numbered vertices first, then edges. `phi[x]` is any cell of `g` in the component
    to which cell x of `f` is sent, and `psi` goes the other way.

    The witness of a partial distance has a `pairing`, which lists the paired and the vanished
    components. The cells of those that vanish are sent to -1.
    """

    f: MapperGraph
    g: MapperGraph
    n: int
    phi: Ints
    psi: Ints
    pairing: Pairing | None = None

    def verify(self) -> None:
        """Check every diagram, and raise a ValueError that names the first one to fail."""
        if self.pairing is None:
            check(self.f, self.g, self.n, self.phi, self.psi)
        else:
            check_partial(self.f, self.g, self.n, self.phi, self.psi, self.pairing)

    def __repr__(self) -> str:
        cells = f"on {len(self.phi):,} and {len(self.psi):,} cells"
        return f"<Interleaving: {'partial, ' if self.pairing else ''}n = {self.n}, {cells}>"
