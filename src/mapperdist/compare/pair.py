"""The interleaving distance between two graphs, and the yes-or-no question at one n."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, get_args

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.sources import GraphLike
from mapperdist.certificate.interleaving import Interleaving
from mapperdist.certificate.pairing import pairing_of
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.clock import Clock, checked_tolerance, meets_tolerance
from mapperdist.compare.coarse import collapse
from mapperdist.compare.partial_bracket import PartialBracket
from mapperdist.compare.result import Distance, result_of
from mapperdist.graphs.alignment import align
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import MAX_SPAN, check_choice
from mapperdist.graphs.views import AnyGraph, Views
from mapperdist.search.kinds import engine_for, engine_for_pair
from mapperdist.search.solvers.choice import Solver
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import InputError, blaming, whole_number
from mapperdist.support.notes import note

Method = Literal["auto", "sat", "ilp"]


def distance(
    f: GraphLike,
    g: GraphLike,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    partial: bool = False,
    refine: int = 1,
    solver: Solver | None = None,
    strategy: Literal["decision", "loss"] | None = None,
    tolerance: float = 0,
    progress: bool | None = None,
) -> Distance:
    """The interleaving distance between two graphs, with a witness.

    Between mapper graphs or complexes it is a number of levels. If either graph has real values
    it is a float, in the units of those values.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, `ReebGraph` or `MapperComplex`, or another tool's graph that
        `as_graph` takes without options.
    method : {"auto", "sat", "ilp"}
        "auto" is the fast search. "sat" and "ilp" put the problem to a library's SAT or integer
        programming solver instead, which is slower and gives a second opinion.
    time_limit : float or None
        Seconds. If they run out, the result holds bounds, with a warning. None sets no limit.
    partial : bool
        Let a component of height at most 2n go without a partner. The distance is then finite,
        but for forests of merge trees that differ in number.
    refine : int
        Split each level of two mapper graphs into this many. The value is then in the finer
        levels, and `reeb_bounds` holds the Reeb graph distance to within 1 / refine levels.
    solver : str or pulp.LpSolver, optional
        For "ilp": "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.
    strategy : {"decision", "loss"}, optional
        For "ilp": the problem that guides the search for n. The default is "decision".
    tolerance : float
        Stop once the upper bound is at most this share above the lower one: from 0 to 1, such as
        0.05. The result is then not `exact`, but gives no warning.
    progress : bool, optional
        Whether to show the bounds on standard error as they close. By default a terminal shows
        them after a second.

    Returns
    -------
    Distance
        The bounds, which meet if the result is exact; the witness; and the reason.

    Raises
    ------
    InputError
        If the graphs are on different scales, or of kinds that cannot be compared.

    References
    ----------
    Chambers, Ghosh, Munch, Percival and Wang, *Towards an Optimal Bound for the Interleaving
    Distance on Mapper Graphs*, arXiv:2504.03865.

    Examples
    --------
    >>> md.distance(md.examples.line(0, 13), md.examples.torus(11))
    <Distance: 3, exact>
    >>> md.distance(md.merge_tree([0.0, 2.0, 0.5]), md.merge_tree([0.0, 2.0, 1.5])).value
    0.75
    """
    route = choose_route(method, solver, strategy)
    refine = whole_number("refine", refine, least=1)
    f, g = aligned(f, g)
    check_method(method, f)
    if refine > 1:
        f, g = aligned(_refined(f, refine), _refined(g, refine))
    clock = Clock(time_limit, tolerance=checked_tolerance(tolerance), progress=progress)
    try:
        result = result_of(solve(f, g, route, clock, partial=partial))
    finally:
        clock.close()
    if not meets_tolerance(result.lower, result.upper, clock.tolerance):
        note("inexact", f"stopped short of the exact distance: it is {result._span}")
    return result


def find_interleaving(
    f: GraphLike,
    g: GraphLike,
    n: float,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    partial: bool = False,
    solver: Solver | None = None,
) -> Interleaving | None:
    """An n-interleaving of two graphs, or None if there is none.

    Parameters
    ----------
    f, g : graph
        Each a `MapperGraph`, `ReebGraph` or `MapperComplex`, or another tool's graph that
        `as_graph` takes without options.
    n : float
        The radius: a whole number of levels, or for real values any float from 0.
    method : {"auto", "sat", "ilp"}
        The fast search, or a library's SAT or integer programming solver.
    time_limit : float or None
        Seconds, or None for no limit.
    partial : bool
        Let a component of height at most 2n go without a partner.
    solver : str or pulp.LpSolver, optional
        For "ilp": "highs" (the default), "cbc", "glpk", "gurobi" or a PuLP solver.

    Returns
    -------
    Interleaving or None
        A witness that the distance is at most n, or None if it is greater.

    Raises
    ------
    InputError
        If the graphs cannot be compared, or n is no radius.
    TimeoutError
        If time runs out before there is an answer.

    Examples
    --------
    >>> line, torus = md.examples.line(0, 13), md.examples.torus(11)
    >>> md.find_interleaving(line, torus, 2) is None
    True
    >>> md.find_interleaving(line, torus, 3).n
    3
    """
    route = choose_route(method, solver)
    f, g = aligned(f, g)
    check_method(method, f)
    n = f._checked_radius(n)
    checked_time_limit(time_limit)
    # The maps of an interleaving serve at every greater n too.
    witness = collapse(f, g)
    if witness is None and not partial:
        return None
    if witness is None or witness.n > n:
        at = n if f._RADIUS is float else min(n, MAX_SPAN)
        bracket = solve(f, g, route, Clock(time_limit), partial=partial, at=at)
        if not bracket.settled:
            raise TimeoutError(f"stopped short of an answer for n = {n}")
        if bracket.witness is None:
            return None
        witness = bracket.witness
    pairing = pairing_of(f, g, witness.phi) if partial else None
    return replace(witness, n=n, pairing=pairing)


def solve(
    f: AnyGraph,
    g: AnyGraph,
    route: routes.Route,
    clock: Clock,
    *,
    partial: bool,
    at: float | None = None,
) -> Bracket | PartialBracket:
    """Narrow the bounds on a pair of aligned graphs, or decide it `at` one n, as time allows."""
    # SAT and ILP stay cell by cell, and so check the search by another route.
    kind = engine_for_pair(f, g) if route is routes.by_search else engine_for(f)
    bracket: Bracket | PartialBracket
    if partial or (kind.by_components and 1 < f.n_components == g.n_components):
        bracket = PartialBracket(f, g, clock, kind, vanishing=partial)
    else:
        bracket = Bracket(f, g, clock, kind=kind)
    if at is not None:
        bracket.lower, bracket.upper = at, kind.after(at)
    if isinstance(bracket, PartialBracket):
        bracket.close(route)
    else:
        routes.close(bracket, route)
    return bracket


def comparable(f: GraphLike, g: GraphLike) -> list[MapperGraph]:
    """The aligned pair, for what counts in levels."""
    return [on_levels(graph) for graph in aligned(f, g)]


def on_levels(graph: GraphLike) -> MapperGraph:
    if isinstance(converted := as_graph(graph), MapperComplex):
        raise InputError(
            "this is for mapper graphs, and not for complexes; axis(k) is one lens's graph"
        )
    if not isinstance(converted, MapperGraph):
        raise InputError(
            "this is for mapper graphs, whose levels are whole, and a graph has real values; "
            "round them to a step (as_graph(graph, step=...) in Python, --step on the command)"
        )
    return converted


def aligned(f: GraphLike, g: GraphLike) -> list[AnyGraph]:
    if isinstance(f, Views) or isinstance(g, Views):
        raise InputError(
            "this needs one graph for each input, and there are several lenses; compare one of "
            "their graphs, or all together with pairwise_distances([f], [g])"
        )
    pair = [graph if isinstance(graph, AnyGraph) else as_graph(graph) for graph in (f, g)]
    return align(pair, ["the first graph", "the second graph"])


def choose_route(
    method: str, solver: Solver | None = None, strategy: str | None = None
) -> routes.Route:
    check_choice("method", method, *get_args(Method))
    if method == "ilp":
        from mapperdist.compare.ilp_route import ilp_route

        return ilp_route(solver, strategy)
    if solver is not None or strategy is not None:
        raise InputError(f"a solver or a strategy needs the method 'ilp', not {method!r}")
    return routes.by_sat if method == "sat" else routes.by_search


def check_method(method: str, graph: AnyGraph) -> None:
    if method == "ilp":
        with blaming("the method 'ilp'"):
            on_levels(graph)


def _refined(graph: AnyGraph, parts: int) -> MapperGraph:
    if isinstance(graph, MapperComplex):
        raise InputError("refine is for mapper graphs; build complexes with more intervals instead")
    if not isinstance(graph, MapperGraph):
        raise InputError("refine is for mapper graphs; between real values the distance is exact")
    if parts > MAX_SPAN:
        raise InputError(f"refine must be at most {MAX_SPAN:,}; got {parts}")
    return graph.replace(
        levels=graph.levels * float(parts),
        step=graph.step / parts,
        scaled_to=graph.scaled_to and graph.scaled_to * parts,
    )
