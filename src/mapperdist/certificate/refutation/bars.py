"""Refute by barcodes: some bars are too tall to go unmatched, and have too few partners."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.refutation.reading import Meter, Proof, damaged, field, numbers, side_of
from mapperdist.certificate.refutation.space import Space, pieces

Edge = tuple[int, int, int, int]  # its high end, its low end, and the vertices at those

SIGNS = {"downward_branches": 1, "upward_branches": -1, "loops": 1}
LIFETIMES = {"downward_branches": 2, "upward_branches": 2, "loops": 4}  # the tallest to go, over n


def check_bars(proof: Proof, spaces: Sequence[Space], n: int, meter: Meter) -> None:
    side, kind, lens = side_of(proof), field(proof, "kind", str), field(proof, "lens", int)
    if kind not in SIGNS or (lens, SIGNS[kind]) not in spaces[0].directions:
        raise damaged(f"these graphs have no bars of the kind {kind!r:.40} under that lens")
    ours, theirs = (barcode(spaces[k], lens, kind, meter) for k in (side, 1 - side))
    listed = field(proof, "bars", list)
    chosen = [ours[k] for k in numbers(listed, len(ours), "bars")]
    if any(high - low <= LIFETIMES[kind] * n for low, high in chosen):
        raise BrokenDiagram("one of the bars is short enough to go without a partner")
    nearby = [
        (range(bisect_left(theirs, (low - n,)), bisect_left(theirs, (low + n + 1,))), high)
        for low, high in set(chosen)
    ]
    meter.charge(sum(len(others) for others, _ in nearby) // 8)
    partners = {k for others, high in nearby for k in others if abs(theirs[k][1] - high) <= n}
    if len(partners) >= len(chosen):
        raise BrokenDiagram(f"the {len(chosen)} bars have {len(partners)} possible partners")


def barcode(space: Space, lens: int, kind: str, meter: Meter) -> list[tuple[int, int]]:
    """The (low, high) of each bar of one kind, sorted."""
    meter.charge(4 * space.size)
    edges = lens_edges(space, lens, SIGNS[kind])
    if kind == "loops":
        return sorted(_loops(edges, meter))
    bars = [(birth, death) for birth, death, _ in branches(edges)]
    return sorted(bars if SIGNS[kind] > 0 else [(-death, -birth) for birth, death in bars])


def lens_edges(space: Space, lens: int, sign: int) -> list[Edge]:
    """The graph that one lens sees, upside down if the sign is -1, in order of the edges' tops.

    Linked cells that span the same heights under that lens are one vertex, or one edge.
    """
    span = {cell: (low[lens], high[lens]) for cell, (low, high) in space.spans.items()}
    merged = pieces(span, space.neighbours, lambda a, b: span[a] == span[b])
    ends: dict[int, set[tuple[int, int]]] = {}
    for cell, (low, high) in span.items():
        for face in space.neighbours[cell] if low < high else ():
            if span[face] != (low, high):
                ends.setdefault(merged[cell], set()).add((sign * span[face][0], merged[face]))
    return sorted((high, low, u, v) for (low, v), (high, u) in map(sorted, ends.values()))


def branches(edges: list[Edge]) -> Iterator[tuple[int, int, int]]:
    """Sweep upwards. Where two pieces meet, the one whose tip is higher ends: (low, high, tip)."""
    elder: dict[tuple[int, int], tuple[int, int]] = {}
    for high, low, u, v in edges:
        old, young = sorted([_root(elder, (high, u)), _root(elder, (low, v))])
        if old != young:
            elder[young] = old
            if young[0] < high:
                yield young[0], high, young[1]


def _loops(edges: list[Edge], meter: Meter) -> Iterator[tuple[int, int]]:
    """Sweep upwards, keeping a forest. An edge that closes a cycle ends a bar, which starts at the
    cycle's bottom; the edge that reaches lowest then leaves the forest."""
    elder: dict[tuple[int, int], tuple[int, int]] = {}
    forest: dict[int, dict[int, int]] = {v: {} for edge in edges for v in edge[2:]}
    for high, low, u, v in edges:
        old, young = sorted([_root(elder, (high, u)), _root(elder, (low, v))])
        if old != young:
            elder[young] = old
        else:
            lowest, queue = {u: (low, u, v)}, deque([u])
            while v not in lowest:
                meter.charge(len(forest[here := queue.popleft()]))
                for other, bottom in forest[here].items():
                    if other not in lowest:
                        lowest[other] = min(lowest[here], (bottom, here, other))
                        queue.append(other)
            bottom, a, b = lowest[v]
            yield bottom, high
            if bottom == low:
                continue
            del forest[a][b], forest[b][a]
        forest[u][v] = forest[v][u] = low


def _root(
    elder: dict[tuple[int, int], tuple[int, int]], vertex: tuple[int, int]
) -> tuple[int, int]:
    while vertex in elder:
        parent = elder[vertex]
        elder[vertex] = vertex = elder.get(parent, parent)
    return vertex
