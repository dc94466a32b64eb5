"""The interleaving distance between two graphs, and the yes-or-no question at one n."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal

from mapperdist.adapters import as_graph
from mapperdist.alignment import align
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.coarse import collapse
from mapperdist.compare.result import Distance
from mapperdist.engine.state import INFINITE
from mapperdist.errors import InputError, whole_number
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving
from mapperdist.normalise import MAX_SPAN
from mapperdist.notes import note
from mapperdist.views import Views

if TYPE_CHECKING:
    from mapperdist.compare.ilp import Solver
    from mapperdist.sources import GraphLike

Method = Literal["auto", "sat", "ilp"]


def distance(
    f: GraphLike,
    g: GraphLike,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    refine: int = 1,
    solver: Solver | None = None,
    strategy: Literal["decision", "loss"] | None = None,
) -> Distance:
    """The interleaving distance between two mapper graphs, with a witness.

    Args:
        f, g: MapperGraphs, or anything that `as_graph` takes without options.
        method: "auto" is the compiled search with SAT behind it. "sat" and "ilp" use only those.
        time_limit: Seconds, or None. If they run out, the result holds bounds and warns.
        refine: Split each level into this many. The value is then in the finer levels, and
            `reeb_bounds` holds the continuous Reeb graph distance to within 1 / refine levels.
        solver: For "ilp": "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.
        strategy: For "ilp": search for n with the "decision" problem (the default), or narrow the
            search with the "loss" problem.
    """
    route = choose_route(method, solver, strategy)
    refine = whole_number("refine", refine, least=1)
    f, g = comparable(f, g)
    if refine > 1:
        f, g = comparable(_refined(f, refine), _refined(g, refine))
    bracket = Bracket(f, g, time_limit)
    routes.close(bracket, route)
    lower, upper = (math.inf if n == INFINITE else n for n in (bracket.lower, bracket.upper))
    if lower < upper:
        note("inexact", f"stopped short of the exact distance: it is from {lower} to {upper}")
    steps = tuple(bracket.steps)
    return Distance(f, g, lower, upper, bracket.witness, bracket.reason, bracket.bar, steps)


def find_interleaving(
    f: GraphLike,
    g: GraphLike,
    n: int,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    solver: Solver | None = None,
) -> Interleaving | None:
    """An n-interleaving of two graphs, or None if there is none.

    The arguments are those of `distance`. If time runs out first, TimeoutError is raised.
    """
    route, n = choose_route(method, solver), whole_number("n", n)
    f, g = comparable(f, g)
    bracket = Bracket(f, g, time_limit)
    # The maps of an interleaving serve at every greater n too.
    witness = collapse(f, g)
    if witness is None:
        return None
    if witness.n > n:
        bracket.lower, bracket.upper = n, n + 1
        routes.close(bracket, route)
        if not bracket.settled:
            raise TimeoutError(f"stopped short of an answer for n = {n}")
        if bracket.witness is None:
            return None
        witness = bracket.witness
    return Interleaving(f, g, n, witness.phi, witness.psi)


def comparable(f: GraphLike, g: GraphLike) -> list[MapperGraph]:
    if isinstance(f, Views) or isinstance(g, Views):
        raise InputError(
            "this needs one graph for each input, and there are several lenses; compare one of "
            "their graphs, or all together with pairwise_distances([f], [g])"
        )
    return align([as_graph(f), as_graph(g)], ["the first graph", "the second graph"])


def choose_route(
    method: str, solver: Solver | None = None, strategy: str | None = None
) -> routes.Route:
    if method == "ilp":
        from mapperdist.compare.ilp import ilp_route

        return ilp_route(solver, strategy)
    if method not in ("auto", "sat"):
        raise InputError(f"method must be 'auto', 'sat' or 'ilp'; got {method!r}")
    if solver is not None or strategy is not None:
        raise InputError(f"a solver or a strategy needs the method 'ilp', not {method!r}")
    return routes.by_sat if method == "sat" else routes.by_search_then_sat


def _refined(graph: MapperGraph, parts: int) -> MapperGraph:
    if parts > MAX_SPAN:
        raise InputError(f"refine must be at most {MAX_SPAN:,}; got {parts}")
    return graph.replace(
        levels=graph.levels * float(parts),
        step=graph.step / parts,
        scaled_to=graph.scaled_to and graph.scaled_to * parts,
    )
