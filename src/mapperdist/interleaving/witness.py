"""Interleaving: the proof of an upper bound."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mapperdist.complex import MapperComplex
from mapperdist.interleaving import checker, cube_checker, real_checker
from mapperdist.interleaving.partial import Pairing, check_partial
from mapperdist.normalise import Ints
from mapperdist.reeb import ReebGraph

_NO_TURNS = np.empty((0, 3), np.int64)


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

    f: Any
    g: Any
    n: Any
    phi: Ints
    psi: Ints
    pairing: Pairing | None = None
    turns: tuple[Ints, Ints] = (_NO_TURNS, _NO_TURNS)

    def verify(self) -> None:
        """Check every diagram, and raise a ValueError that names the first one to fail."""
        if self.pairing is None and isinstance(self.f, ReebGraph):
            real_checker.check(self.f, self.g, self.n, self.phi, self.psi, self.turns)
        elif self.pairing is None and isinstance(self.f, MapperComplex):
            cube_checker.check(self.f, self.g, self.n, self.phi, self.psi)
        elif self.pairing is None:
            checker.check(self.f, self.g, self.n, self.phi, self.psi)
        else:
            check_partial(self.f, self.g, self.n, self.phi, self.psi, self.pairing)

    def __repr__(self) -> str:
        cells = f"on {len(self.phi):,} and {len(self.psi):,} cells"
        return f"<Interleaving: {'partial, ' if self.pairing else ''}n = {self.n}, {cells}>"
