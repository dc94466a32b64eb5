"""Levels for nerves: graphs whose nodes are clusters in the intervals of a cover."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from mapperdist import normalise
from mapperdist.adapters import covers
from mapperdist.cover import Axis, span_of
from mapperdist.errors import InputError, counted
from mapperdist.graph import MapperGraph
from mapperdist.normalise import Ints
from mapperdist.notes import note
from mapperdist.sources.network import Network
from mapperdist.sources.tools import not_one_dimensional, only_dimension

PASS_LENS = "lens= in Python, --points FILE and --lens on the command"

_CUBE = re.compile(r"cube(\d{1,9})_cluster\d+")
_CUBES = re.compile(rf"{_CUBE.pattern}(?:-{_CUBE.pattern}){{0,99}}")


def kepler_names(network: Network) -> list[str] | None:
    """Each node's `cubeN_clusterM`, wherever a format has put it."""
    labelled = ([node.get(key) for node in network.nodes] for key in ("name", "label", "id"))
    columns: list[list[Any]] = [network.names, *labelled]
    for names in columns:
        if all(isinstance(name, str) and _CUBES.fullmatch(name) for name in names):
            return names
    return None


def kepler_levels(
    network: Network, names: list[str], lens: Any, cover: Any
) -> tuple[Network, Ints]:
    # `remove_duplicate_nodes` merges equal clusters of different intervals; part them again.
    parts = [(part, node) for node, name in enumerate(names) for part in name.split("-")]
    copies: list[list[int]] = [[] for _ in names]
    for number, (_, node) in enumerate(parts):
        copies[node].append(number)
    normalise.check_cell_count(sum(len(copies[u]) * len(copies[v]) for u, v in network.edges))
    edges = [edge for u, v in network.edges for edge in product(copies[u], copies[v])]
    network = replace(
        network,
        names=[part for part, _ in parts],
        nodes=[network.nodes[node] for _, node in parts],
        edges=edges + [edge for twins in copies for edge in combinations(twins, 2)],
    )
    ranks = np.array([int(_CUBE.findall(part)[0]) for part, _ in parts])
    if network.intervals and ranks.max() >= network.intervals:
        raise not_one_dimensional(
            f"the nodes name {ranks.max() + 1} cubes, and one dimension has {network.intervals}"
        )
    return network, _with_gaps(network, ranks, lens, cover, is_giotto=False)


def giotto_levels(network: Network, lens: Any, cover: Any) -> tuple[Network, Ints]:
    kept = [v for v, node in enumerate(network.nodes) if node.get("partial_cluster_label") != -1]
    ranks = normalise.checked_levels(network.column("pullback_set_label"))
    if ranks.min() < 0:
        raise InputError("a pullback_set_label is negative")
    levels = _with_gaps(network, ranks, lens, cover, is_giotto=True)
    if noise := len(network.nodes) - len(kept):
        note("noise nodes", f"dropped {counted(noise, 'node')} of noise (giotto-tda's cluster -1)")
    number = {old: new for new, old in enumerate(kept)}
    network = replace(
        network,
        names=[network.names[v] for v in kept],
        nodes=[network.nodes[v] for v in kept],
        edges=[(number[u], number[v]) for u, v in network.edges if u in number and v in number],
    )
    return network, levels[kept]


def gudhi_levels(network: Network) -> Ints:
    patches = [only_dimension(patch) for patch in network.column("patch")]
    # GUDHI counts in floats from 1, but in ints from 0 once the gain reaches one half.
    return normalise.checked_levels(patches) - isinstance(patches[0], float)


def lens_levels(network: Network, lens: Any, cover: Any) -> tuple[Network, Ints]:
    """Levels for nodes that record nothing but their members, as tda-mapper's do."""
    nodes = _through_lens(network, lens)
    intervals = _cover(network, nodes, cover, is_giotto=False)
    levels = covers.placed(nodes, network.edges, intervals)
    return replace(network, intervals=len(intervals.starts)), levels


def nerve_graph(network: Network, levels: Ints, long_edges: str | None) -> MapperGraph:
    """A long edge of a nerve only says that two intervals overlap past the one between them."""
    edges = list(dict.fromkeys((min(edge), max(edge)) for edge in network.edges))
    long = [(u, v) for u, v in edges if abs(levels[u] - levels[v]) > 1]
    if long and long_edges is None:
        _check_one_dimensional(network, levels, long)
        note(
            "long edges",
            f"dropped {len(long):,} of {len(edges):,} edges, which join non-adjacent intervals "
            "(as an overlap of 50% or more makes them) and would count as false loops",
        )
    if long_edges != "subdivide":
        edges = [(u, v) for u, v in edges if abs(levels[u] - levels[v]) <= 1]
    return MapperGraph(
        levels, edges, ids=ids_of(network), members=network.members(), scaled_to=network.intervals
    )


def ids_of(network: Network) -> list[Hashable]:
    """Where nodes are only numbered, as igraph's are, their ids are in an attribute."""
    if network.names == list(range(len(network.names))):
        for key in "name", "_nx_name":
            names = [node.get(key) for node in network.nodes]
            if network.has(key) and all(isinstance(n, str | int | tuple | None) for n in names):
                return list(names)
    return network.names


def shortcuts(levels: Ints, edges: list[tuple[int, int]]) -> int:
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


def _check_one_dimensional(network: Network, levels: Ints, long: list[tuple[int, int]]) -> None:
    if network.overlap is not None:
        longest = max(abs(levels[u] - levels[v]) for u, v in long)
        if longest * (1 - network.overlap) > 1 + 1e-9:
            raise not_one_dimensional(
                f"an edge joins cubes {longest} apart, which an overlap of "
                f"{network.overlap:.0%} cannot do in one"
            )
    elif 2 * shortcuts(levels, network.edges) < len(long):
        raise not_one_dimensional("edges leap over intervals, with no path through them")


def _with_gaps(network: Network, ranks: Ints, lens: Any, cover: Any, *, is_giotto: bool) -> Ints:
    """KeplerMapper and giotto-tda do not count empty intervals, which closes any gap."""
    if network.intervals:
        may_hide_gap = ranks.max() + 1 < network.intervals
    else:
        crossed = {min(ranks[u], ranks[v]) for u, v in network.edges if ranks[u] != ranks[v]}
        may_hide_gap = len(crossed) < ranks.max()
    if not may_hide_gap:
        return ranks
    if lens is None or network.members() is None:
        of_all = f" of {network.intervals}" if network.intervals else ""
        cure = (
            f"give the lens values ({PASS_LENS})" if network.members() else "use the graph itself"
        )
        note(
            "hidden gap",
            f"the nodes name {ranks.max() + 1}{of_all} intervals, and the tool leaves empty ones "
            f"uncounted, so a gap in the levels cannot be seen without the lens; {cure}",
        )
        return ranks
    nodes = _through_lens(network, lens)
    intervals = _cover(network, nodes, cover, is_giotto=is_giotto)
    return covers.unskipped(ranks, nodes, intervals, skips_repeats=is_giotto)


def _through_lens(network: Network, lens: Any) -> covers.Nodes:
    members = network.members()
    assert members is not None
    return covers.through_lens(members, lens)


def _cover(network: Network, nodes: covers.Nodes, cover: Any, *, is_giotto: bool) -> Axis:
    if (fitted := covers.fitted(cover)) is not None:
        return fitted
    if network.intervals and network.overlap is not None:
        if network.intervals > normalise.MAX_SPAN:
            raise InputError(
                f"the cover has more intervals than the limit of {normalise.MAX_SPAN:,}"
            )
        formula = Axis.inset if is_giotto else Axis.centred
        return formula(span_of(nodes.lens), network.intervals, network.overlap)
    if is_giotto:
        raise InputError(f"the lens places the nodes only with the cover ({covers.PASS_COVER})")
    return covers.inferred(nodes, network.intervals)
