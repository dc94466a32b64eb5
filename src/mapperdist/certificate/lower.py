"""The lower half of a certificate: what it claims, and the graphs as its checker takes them."""

import math

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.refutation.proof import Plain, check
from mapperdist.certificate.refutation.reading import MAX_CELLS, Proof, TooLarge, damaged
from mapperdist.graphs.views import AnyGraph


def verify_lower(f: AnyGraph, g: AnyGraph, proof: Proof, *, partial: bool) -> None:
    n = refuted_radius(f, proof)
    try:
        check(proof, plain_pair(f, g), n, vanishing=can_vanish(f, g, partial=partial))
    except BrokenDiagram as failure:
        failure.args = (f"n = {n} is not refuted: {failure}",)
        raise


def can_vanish(f: AnyGraph, g: AnyGraph, *, partial: bool) -> bool:
    return partial and not any(graph.merge_tree for graph in (f, g) if graph.n_vertices)


def refuted_radius(graph: AnyGraph, proof: Proof) -> float:
    n = proof.get("n") if isinstance(proof, dict) else None
    if n == "inf":
        return math.inf
    if type(n) not in (int, float) or not 0 <= n < 1e308 or graph._RADIUS(n) != n:  # type: ignore[arg-type, operator]
        number = "a whole number" if graph._RADIUS is int else "a float"
        raise damaged(f'it must be an object whose "n" is {number}, at least 0, or "inf"')
    return graph._RADIUS(n)


def above(graph: AnyGraph, n: float) -> float:
    """The next radius. A distance is a whole number of levels, or the least float that serves."""
    return n + 1 if graph._RADIUS is int else math.nextafter(n, math.inf)


def below(graph: AnyGraph, n: float) -> float:
    return n - 1 if graph._RADIUS is int or n == math.inf else math.nextafter(n, 0)


def plain_pair(f: AnyGraph, g: AnyGraph) -> list[Plain]:
    if f.n_cells + g.n_cells > MAX_CELLS:
        raise TooLarge(f"the graphs have over {MAX_CELLS:,} cells, too many to check a lower bound")
    directions = [_directions(graph) for graph in (f, g) if graph.n_vertices] or [_directions(f)]
    if directions[0] != directions[-1]:
        raise BrokenDiagram(
            "the graphs differ in their lenses, or in which way they are merge trees"
        )
    return [
        Plain(
            graph.heights.reshape(graph.n_vertices, -1).tolist() if graph.n_vertices else [],
            [cube for table in graph._tables for cube in table.tolist()],
            directions[0],
        )
        for graph in (f, g)
    ]


def _directions(graph: AnyGraph) -> list[tuple[int, int]]:
    """Merge trees on levels have been grown to one top, and are then like any other graphs."""
    if graph.merge_tree and graph._RADIUS is float:
        return [(0, -1 if getattr(graph, "superlevel", False) else 1)]
    return [(lens, sign) for lens in range(getattr(graph, "n_lenses", 1)) for sign in (1, -1)]
