"""How a user names a solver of integer programs. The types need no import of PuLP."""

from typing import Protocol


class PulpSolver(Protocol):
    """A `pulp.LpSolver`."""

    def available(self) -> object: ...


Solver = str | PulpSolver
