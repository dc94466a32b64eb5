"""The least loss of an n-assignment.

It is at most k exactly when there is an (n + k)-interleaving whose images all meet the windows
of radius n, so every route to the distance leads to the loss too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.compare.pair import Method, choose_route, comparable
from mapperdist.compare.result import Bounded, Step
from mapperdist.deadline import checked_time_limit
from mapperdist.errors import whole_number
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.witness import Interleaving
from mapperdist.normalise import Ints
from mapperdist.notes import note

if TYPE_CHECKING:
    from mapperdist.paper import Assignment


@dataclass(frozen=True, eq=False)
class Loss(Bounded):
    """Proved bounds on the least loss of an n-assignment. They meet unless time ran out.

    Attributes:
        f, g: The graphs as compared, on one scale.
        n: The radius of the assignment's windows.
        lower, upper: Each an int, or math.inf.
        interleaving: The assignment's extension, at n + upper; None if the loss is infinite.
        steps: The questions put to a SAT or ILP solver, in order.
    """

    f: MapperGraph
    g: MapperGraph
    n: int
    lower: float
    upper: float
    interleaving: Interleaving | None
    steps: tuple[Step, ...] = ()

    @cached_property
    def assignment(self) -> Assignment | None:
        """An n-assignment whose loss is within the bounds, or None if the loss is infinite."""
        from mapperdist.paper import Assignment

        w = self.interleaving
        return Assignment(self.f, self.g, self.n, w.phi, w.psi) if w else None

    def __repr__(self) -> str:
        return f"<Loss at n = {self.n}: {self._span}>"

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import loss_html

        return loss_html(self)


def min_loss(
    f: Any,
    g: Any,
    n: int,
    method: Method = "auto",
    time_limit: float | None = 60,
    *,
    solver: Any = None,
) -> Loss:
    """The least loss of an n-assignment, with one that has it. The distance is at most n + loss.

    The loss is infinite unless the components can be paired with their ends within n levels.
    The other arguments are those of `distance`.
    """
    route, n = choose_route(method, solver), whole_number("n", n)
    checked_time_limit(time_limit)
    f, g = comparable(f, g)
    coarse = coarse_interleaving(f, g, n)
    if coarse is None:
        return Loss(f, g, n, math.inf, math.inf, None)
    if coarse.n == n:
        return Loss(f, g, n, 0, 0, coarse)
    bracket = Bracket(f, g, time_limit, core=n)
    bracket.found(coarse)
    routes.close(bracket, route)
    lower, upper = bracket.lower - n, bracket.upper - n
    if lower < upper:
        note("inexact", f"stopped short of the least loss: it is from {lower} to {upper}")
    return Loss(f, g, n, lower, upper, bracket.witness, tuple(bracket.steps))


def coarse_interleaving(f: MapperGraph, g: MapperGraph, core: int) -> Interleaving | None:
    """An interleaving whose images lie in the windows W(p, core), or None if there is none.

    Pair off components whose ends are within `core`, send each cell to the nearest position of
    its partner, and take windows that hold the whole of both.
    """
    in_f, low_f, high_f, _ = routes.outline(f)
    in_g, low_g, high_g, _ = routes.outline(g)
    partners = _partners(np.column_stack([low_f, high_f]), np.column_stack([low_g, high_g]), core)
    if partners is None:
        return None
    n = np.maximum(high_f - low_g[partners], high_g[partners] - low_f).max(initial=0)
    phi = _nearest(g, in_g, partners[in_f], f.positions, low_g, high_g)
    psi = _nearest(f, in_f, np.argsort(partners)[in_g], g.positions, low_f, high_f)
    return Interleaving(f, g, max(int(n), core), phi, psi)


def _partners(ours: Ints, theirs: Ints, reach: int) -> Ints | None:
    """A perfect matching of two lists of (low, high) that moves no end by more than `reach`."""
    if len(ours) != len(theirs):
        return None
    if int(np.abs(ours - theirs).max(initial=0)) <= reach:
        return np.arange(len(ours))
    if len(ours) == 1:
        return None

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow
    from scipy.spatial import KDTree

    # Equal components are one node of the network, so that many specks make few arcs.
    (a, of_a, supply), (b, of_b, demand) = (
        np.unique(ends, axis=0, return_inverse=True, return_counts=True) for ends in (ours, theirs)
    )
    near = KDTree(a).sparse_distance_matrix(KDTree(b), reach, np.inf, output_type="ndarray")
    source, sink = len(a) + len(b), len(a) + len(b) + 1
    tails = np.concatenate([np.full(len(a), source), near["i"], len(a) + np.arange(len(b))])
    heads = np.concatenate([np.arange(len(a)), len(a) + near["j"], np.full(len(b), sink)])
    room = np.concatenate([supply, supply[near["i"]], demand])
    room, tails, heads = np.array([room, tails, heads], np.int32)
    best = maximum_flow(csr_array((room, (tails, heads)), shape=(sink + 1,) * 2), source, sink)
    if best.flow_value < len(ours):
        return None
    flow = best.flow[: len(a), len(a) : source].tocoo()
    senders, takers = np.repeat(flow.row, flow.data), np.repeat(flow.col, flow.data)
    partners = np.empty(len(ours), np.int64)
    sent = np.argsort(of_a.ravel())[np.argsort(np.argsort(senders))]
    partners[sent[np.argsort(takers)]] = np.argsort(of_b.ravel())
    return partners


def _nearest(
    graph: MapperGraph, component: Ints, wanted: Ints, positions: Ints, low: Ints, high: Ints
) -> Ints:
    """For each wanted component and position, a cell of that component as near it as any."""
    lengths = 2 * (high - low) + 1
    starts = np.cumsum(lengths) - lengths - 2 * low
    cell_at = np.empty(lengths.sum(), np.int64)
    cell_at[starts[component] + graph.positions] = np.arange(len(component))
    return cell_at[starts[wanted] + positions.clip(2 * low[wanted], 2 * high[wanted])]
