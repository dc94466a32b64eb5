"""From a mapper tool's nodes, in their boxes, to a graph or a complex."""

from collections.abc import Hashable
from itertools import groupby
from typing import Any

import numpy as np

from mapperdist.builders.adapters.node_boxes import Nerve, several_lenses
from mapperdist.builders.nerve import complex_of
from mapperdist.builders.sources.network import Network
from mapperdist.graphs import validation
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

Edge = tuple[int, int]

_MOST_GAPPED = 0.25  # of the points that span three levels; noise leaves a few gaps with one lens


def built(nerve: Nerve, long_edges: str | None) -> MapperGraph | MapperComplex:
    network, boxes = nerve
    if boxes.shape[1] == 1:
        return _graph(network, boxes[:, 0], long_edges)
    if (members := network.members()) is None:
        raise InputError(
            f"the lens has {boxes.shape[1]} dimensions, and the cubes of its complex come from "
            "shared points; pass the tool's own result, or a file that lists each node's members"
        )
    result = complex_of(boxes, members, ids_of(network), scaled_to=network.intervals or None)
    edges = np.array(network.edges, np.int64).reshape(-1, 2)
    if len(boxes) and result.n_components <= validation.component_labels(len(boxes), edges).max():
        note(
            "shared points",
            "clusters that share a point are joined in the complex, though the graph leaves some "
            "of them apart, as a least intersection does",
        )
    return result


def _graph(network: Network, levels: Ints, long_edges: str | None) -> MapperGraph:
    """A long edge of a nerve mostly says that two intervals overlap past the one between them."""
    edges = list(dict.fromkeys((min(edge), max(edge)) for edge in network.edges))
    long = [(u, v) for u, v in edges if abs(levels[u] - levels[v]) > 1]
    dropped = set() if long_edges == "subdivide" else set(long)
    if long and long_edges is None:
        _check_one_dimensional(network, levels, edges)
        dropped -= _sole_links(levels, edges, long)
        if dropped:
            note(
                "long edges",
                f"dropped {len(dropped):,} of {len(edges):,} edges, which join non-adjacent "
                "intervals (as an overlap of 50% or more makes them) and would be false loops",
            )
    return MapperGraph(
        levels,
        [edge for edge in edges if edge not in dropped],
        ids=ids_of(network),
        members=network.members(),
        scaled_to=network.intervals[0] if network.intervals else None,
        is_nerve=True,
    )


def _sole_links(levels: Ints, edges: list[Edge], long: list[Edge]) -> set[Edge]:
    """The long edges, shortest first, whose ends no path within their own levels joins yet."""
    kept, sole = np.array([*set(edges) - set(long)], np.int64).reshape(-1, 2), set()

    def window(edge: Edge) -> tuple[int, int]:
        low, high = sorted(levels[[*edge]].tolist())
        return high - low, low

    for (length, low), group in groupby(sorted(long, key=window), window):
        within = ((levels[kept] >= low) & (levels[kept] <= low + length)).all(axis=1)
        component = validation.component_labels(len(levels), kept[within])
        for u, v in group:
            if component[u] != component[v]:
                component[component == component[u]] = component[v]
                kept = np.vstack([kept, (u, v)])
                sole.add((u, v))
    return sole


def ids_of(network: Network) -> list[Hashable]:
    """Where nodes are only numbered, as igraph's are, their ids are in an attribute."""
    if network.names == list(range(len(network.names))):
        for key in "name", "_nx_name":
            names = [node.get(key) for node in network.nodes]
            if network.has(key) and all(isinstance(n, str | int | tuple | None) for n in names):
                return list(names)
        labels: list[Any] = [node.get("label") for node in network.nodes]  # as in NetworkX's GML
        is_named = all(isinstance(label, str) for label in labels) and len({*labels}) == len(labels)
        if is_named and labels != list(map(str, network.names)):
            return labels
    return network.names


def shortcuts(levels: Ints, edges: list[Edge]) -> int:
    """How many long edges run beside a path of short ones, as all do in a nerve."""
    height = levels.tolist()
    rising = {(u, v) if height[u] < height[v] else (v, u) for u, v in edges}
    above: dict[int, list[int]] = {}
    spanned = set()
    for u, v in sorted(rising, key=lambda edge: height[edge[1]] - height[edge[0]]):
        if height[v] - height[u] == 1:
            above.setdefault(u, []).append(v)
            spanned.add((u, v))
        elif any((step, v) in spanned for step in above.get(u, ())):
            spanned.add((u, v))
    return sum(height[v] - height[u] > 1 for u, v in spanned)


def _check_one_dimensional(network: Network, levels: Ints, edges: list[Edge]) -> None:
    """An interval with no node at all, as when a tool skips or contracts it, is no evidence."""
    ranks = np.unique(levels, return_inverse=True)[1]
    lengths = np.abs(np.diff(ranks[np.array(edges)])).ravel()
    leaps = 2 * shortcuts(ranks, edges) < np.count_nonzero(lengths > 1)
    if network.is_contracted:
        if leaps:
            raise InputError(
                "edges leap over intervals, because giotto-tda's contract_nodes=True moved the "
                "nodes, or because there are several lenses; build the graph without contracting, "
                "or if it has one lens, keep them (long_edges='subdivide' in Python, "
                "--long-edges subdivide on the command)"
            )
    elif network.overlap:
        if lengths.max() * (1 - (overlap := network.overlap[0])) > 1 + 1e-9:
            evidence = f"an overlap of {overlap:.0%} cannot join cubes {lengths.max()} apart in one"
            raise several_lenses(network, evidence)
    elif leaps:
        raise several_lenses(network, "edges leap over intervals, with no path through them")
    elif (members := network.members()) and _gapped_share(ranks, members) > _MOST_GAPPED:
        raise several_lenses(network, "points lie in two intervals, and not in those between")


def _gapped_share(levels: Ints, members: list[Ints]) -> float:
    """Of the points that span three levels or more, the share that miss one in between."""
    points = np.unique(np.concatenate(members), return_inverse=True)[1]
    held = np.repeat(levels, [len(some) for some in members])
    lowest, highest = np.full(points.max() + 1, len(levels)), np.zeros(points.max() + 1, np.int64)
    np.minimum.at(lowest, points, held)
    np.maximum.at(highest, points, held)
    spans = highest - lowest + 1
    return float(np.mean((np.bincount(points) < spans)[spans > 2])) if spans.max() > 2 else 0.0
