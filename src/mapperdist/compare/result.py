"""Distance: what is known of a pair, and why."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.certificate.pairing import Pairing, pairing_of
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock
from mapperdist.compare.feature import Feature, component_bar, extents
from mapperdist.compare.partial_bracket import PartialBracket
from mapperdist.compare.reasons import AnyBar, Bar, Reason, Step
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import AnyGraph
from mapperdist.search.core.engine import Engine
from mapperdist.search.kinds import engine_for, engine_for_pair
from mapperdist.support.errors import counted
from mapperdist.support.pickling import picklable

__all__ = ["Bar", "Bounded", "Distance", "Step"]  # old pickles name Bar and Step by this module

_GLANCE = 1.0  # seconds for the partial distance that an infinite one is shown with


class Bounded:
    """A number that is proved to lie from `lower` to `upper`."""

    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    @property
    def value(self) -> float:
        """The upper bound, which is the true value if the result is exact."""
        return self.upper

    @property
    def _span(self) -> str:
        return f"{self.upper}, exact" if self.exact else f"from {self.lower} to {self.upper}"


@picklable
@dataclass(frozen=True, eq=False)
class Distance(Bounded):
    """Proved bounds on the interleaving distance, as `distance` returns them.

    The bounds meet unless time ran out or a tolerance was given. `write_certificate` saves a proof
    of both.

    Parameters
    ----------
    f, g : MapperGraph, ReebGraph or MapperComplex
        The graphs as compared: on one scale, and refined if that was asked for.
    lower, upper : int or float
        For mapper graphs and complexes, a number of levels. For Reeb graphs, a float in the units
        of their values. Either may be `math.inf`.
    interleaving : Interleaving or None
        The witness at n = upper, or None if the distance is infinite.
    reason : {"zero", "components", "barcode", "search"}
        Why the distance is at least `lower`: that is 0, the numbers of components differ, the
        barcodes have no matching below it, or a search below it was exhausted.
    bar : Bar, optional
        If the reason is the barcode, a bar that the best matching below `lower` leaves out, as
        (graph, kind, low, high). That of a complex also has the `lens` in whose graph it lies.
    steps : tuple of Step, optional
        The questions put to a SAT or ILP solver, in order.
    partial : bool, default False
        Whether this is the partial distance. The reason "components" is then that one has no
        partner and is too tall to vanish, and `bar` is that component's.

    Attributes
    ----------
    value : int or float
        The upper bound, which is the distance if the result is exact.
    exact : bool
        Whether the bounds meet.
    explanation : str
        Why the distance is at least `lower`, in a sentence.
    feature, partner : Feature or None
        The part of the graphs that the explanation speaks of; and if that has moved, where to.
    pairing : Pairing or None
        Which components the witness pairs, and which it lets vanish.
    lens_value, reeb_bounds
        The value in the lens's units, and bounds on the continuous distance in those units.

    Examples
    --------
    >>> result = md.distance(md.examples.line(0, 4), md.examples.line(0, 9))
    >>> result
    <Distance: 5, exact>
    >>> result.feature[:3]
    ('component', 5, 9)
    """

    f: AnyGraph
    g: AnyGraph
    lower: float
    upper: float
    interleaving: Interleaving | None
    reason: Reason
    bar: AnyBar | None = None
    steps: tuple[Step, ...] = ()
    partial: bool = False
    _culprits: tuple[int | None, int | None] = None, None  # the components that the reason is about

    @cached_property
    def pairing(self) -> Pairing | None:
        """Which components the witness pairs, and which it lets vanish."""
        w = self.interleaving
        return (w.pairing or pairing_of(w.f, w.g, w.phi)) if w else None

    @property
    def feature(self) -> Feature | None:
        """Where the graphs differ: a place that forces `lower`, or None if that is 0.

        Others may force the same bound. After a search, finding it may take a few seconds.
        """
        return self._account[0]

    @property
    def partner(self) -> Feature | None:
        """If `feature` is a bar or an end that has moved, its counterpart in the other graph."""
        return self._account[1]

    @property
    def lens_value(self) -> float | tuple[float, ...]:
        """The value in the lens's units, or as a share of its range for self-scaled graphs.

        It is a float, or for complexes a tuple with one for each lens.
        """
        return self.f._in_lens_units(self.upper, self.g)  # type: ignore[arg-type]

    @property
    def reeb_bounds(self) -> tuple[float, float]:
        """Bounds on the continuous Reeb graph distance, in the units of `lens_value`.

        They allow for the width of a level, and for any rounding or simplifying of the graphs.
        """
        return self.f._reeb_bounds(self.lower, self.upper, self.g)  # type: ignore[arg-type]

    @property
    def explanation(self) -> str:
        """The reason for the lower bound, in words."""
        if self.lower == math.inf:
            return (
                f"the first graph has {counted(self.f.n_components, 'component')} "
                f"and the second has {self.g.n_components}"
            )
        if self.reason == "zero":
            said = "no difference was proved" if self.upper else "the distance sees no difference"
            return f"{said}; {self._hint}" if self._hint else said
        return self._account[2]

    @cached_property
    def _account(self) -> tuple[Feature | None, Feature | None, str]:
        from mapperdist.compare import account  # late, for start-up time

        graphs = self.f, self.g
        if self.reason == "zero":
            return None, None, ""
        if self.lower == math.inf:
            return account.of_spare(graphs, *self._spare_component()), None, ""
        if self.bar is None:
            return account.of_search(graphs, self.lower, self._culprits)
        if self.reason == "components":
            is_partial = self.partial and not self.f.merge_tree
            return account.of_leftover(
                graphs, self.lower, self.bar, self._culprits, self.pairing, vanishing=is_partial
            )
        return account.of_unmatched(graphs, self.lower, self.bar, self._culprits)

    @cached_property
    def _told_pairing(self) -> Pairing | None:
        """A witness may let two components vanish that it could as well pair. If the explanation
        calls them partners, it is told so."""
        from mapperdist.compare import account

        pairing, feature, partner = self.pairing, self.feature, self.partner
        if not (pairing and feature and partner and pairing.vanished_f and pairing.vanished_g):
            return pairing
        return account.with_partners((self.f, self.g), self.upper, pairing, feature, partner)

    def _refutation(self, time_limit: float | None) -> dict[str, Any] | None:
        """The proof of `lower`, unless that is 0. If none is found, a warning says so."""
        from mapperdist.compare.proving.refuting import checked_refutation

        if not self.lower:
            return None
        return checked_refutation(self.f, self.g, self.lower, time_limit, partial=self.partial)

    @property
    def _hint(self) -> str | None:
        """Any two inputs that a lens sees as bare paths are alike, whatever their shapes."""
        if self.upper or not all(_is_built_path(graph) for graph in (self.f, self.g)):
            return None
        return (
            "this lens sees two bare paths, with no branch or loop; "
            "another lens or more intervals may tell the inputs apart"
        )

    @cached_property
    def _way_out(self) -> str:
        return way_out(self.f, self.g, engine_for_pair(self.f, self.g))

    def _spare_component(self) -> tuple[AnyBar, tuple[int | None, int | None]]:
        """Of the graph with more components, the tallest that the partial distance lets vanish."""
        found = _at_a_glance(self.f, self.g, engine_for_pair(self.f, self.g))
        side = int(self.g.n_components > self.f.n_components)
        graph, pairing = (self.f, self.g)[side], found.pairing
        low, high = extents(graph)
        height = (high - low).reshape(len(low), -1).max(axis=1)
        spare = np.array(pairing[1 + side]) if pairing else np.argsort(height)[:1]
        k = int(spare[np.argmax(height[spare])])
        bar = component_bar("g" if side else "f", np.array([low[k], high[k]]))
        return bar, (None, k) if side else (k, None)

    def __repr__(self) -> str:
        if self.lower == math.inf:
            return f"<Distance: infinite, since {self.explanation}; {self._way_out}>"
        return f"<Distance: {self._span}{', partial' if self.partial else ''}>"

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import distance_html

        return distance_html(self)


def result_of(bracket: Bracket | PartialBracket) -> Distance:
    infinite = engine_for(bracket.f).infinite
    lower, upper = (math.inf if n == infinite else n for n in (bracket.lower, bracket.upper))
    proofs = bracket.witness, bracket.reason, bracket.bar, tuple(bracket.steps)
    if isinstance(bracket, PartialBracket):
        return Distance(
            bracket.f, bracket.g, lower, upper, *proofs, bracket.vanishing, bracket.culprits
        )
    return Distance(bracket.f, bracket.g, lower, upper, *proofs)


def way_out(f: AnyGraph, g: AnyGraph, kind: type[Engine]) -> str:
    """For an infinite distance: what the partial distance is, unless it is infinite too."""
    if f.merge_tree or g.merge_tree:
        return "a merge tree never vanishes, even in the partial distance"
    found = _at_a_glance(f, g, kind)
    span = found.upper if found.exact else found._span
    return f"the partial distance is {span} (partial=True in Python, --partial on the command)"


def _at_a_glance(f: AnyGraph, g: AnyGraph, kind: type[Engine]) -> Distance:
    """The partial distance, as far as a moment's work takes it."""
    bracket = PartialBracket(f, g, Clock(_GLANCE), kind)
    bracket.close(routes.by_search)
    return result_of(bracket)


def _is_built_path(graph: AnyGraph) -> bool:
    if not isinstance(graph, MapperGraph) or (graph.members is None and not graph.scaled_to):
        return False
    return len(np.unique(graph.levels)) == graph.n_vertices == graph.n_edges + 1
