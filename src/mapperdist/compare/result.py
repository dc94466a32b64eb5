"""Distance: what is known of a pair, and why."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mapperdist.errors import counted
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving

Reason = Literal["zero", "components", "barcode", "search"]


class Bar(NamedTuple):
    """One bar of the barcode of `f` or of `g`; `kind` is a field of the barcode."""

    graph: Literal["f", "g"]
    kind: str
    low: int
    high: int


class Step(NamedTuple):
    """One question put to a solver. The answer is None if it gave none.

    To a "decision" the answer is whether there is an n-interleaving; to a "loss", the least loss.
    """

    n: int
    problem: Literal["decision", "loss"]
    answer: bool | float | None


class Bounded:
    """A number that is proved to lie from `lower` to `upper`."""

    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def value(self) -> float:
        """The upper bound, which is the true value if the result is exact."""
        return self.upper

    @property
    def _span(self) -> str:
        return f"{self.upper}, exact" if self.exact else f"from {self.lower} to {self.upper}"


@dataclass(frozen=True, eq=False)
class Distance(Bounded):
    """Proved bounds on the interleaving distance, in levels. They meet unless time ran out.

    Attributes:
        f, g: The graphs as compared: on one scale, and refined if that was asked for.
        lower, upper: Each an int, or math.inf.
        interleaving: The witness at n = upper, or None if the distance is infinite.
        reason: Why the distance is at least `lower`: that is "zero", the numbers of "components"
            differ, the "barcode" has no matching below it, or a "search" below it was exhausted.
        bar: If the reason is the barcode, the bar that is left without a partner.
        steps: The questions put to a SAT or ILP solver, in order.
    """

    f: MapperGraph
    g: MapperGraph
    lower: float
    upper: float
    interleaving: Interleaving | None
    reason: Reason
    bar: Bar | None = None
    steps: tuple[Step, ...] = ()

    @property
    def lens_value(self) -> float:
        """The value in the lens's units, or as a share of its range for self-scaled graphs."""
        return self.upper * self._step

    @property
    def reeb_bounds(self) -> tuple[float, float]:
        """Bounds on the continuous Reeb graph distance, in the units of `lens_value`.

        They allow for the width of a level and for any rounding of real values.
        """
        rounding = self._step * sum(graph.rounding / graph.step for graph in (self.f, self.g))
        return max(0.0, (self.lower - 1) * self._step - rounding), self.lens_value + rounding

    @property
    def explanation(self) -> str:
        """The reason for the lower bound, in words."""
        if self.reason == "components":
            return (
                f"the first graph has {counted(self.f.n_components, 'component')} "
                f"and the second has {self.g.n_components}"
            )
        if self.reason == "search":
            return f"a complete search finds no {self.lower - 1}-interleaving"
        if self.bar is None:
            return "no distance is below 0"
        graph, kind, low, high = self.bar
        noun = kind.replace("_", " ").replace("branches", "branch").removesuffix("s")
        return (
            f"at n = {self.lower - 1}, the {'first' if graph == 'f' else 'second'} graph's "
            f"{noun} from level {low} to {high} is left without a partner"
        )

    @property
    def _step(self) -> float:
        if scaled_to := self.f.scaled_to or self.g.scaled_to:
            return 1 / scaled_to
        return (self.f if self.f.n_vertices else self.g).step

    def __repr__(self) -> str:
        if self.lower == math.inf:
            return f"<Distance: infinite, since {self.explanation}>"
        return f"<Distance: {self._span}>"

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import distance_html

        return distance_html(self)
