"""Levels for nerves: graphs whose nodes are clusters in the intervals of a cover."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from mapperdist import normalise
from mapperdist.adapters import covers
from mapperdist.errors import InputError, counted
from mapperdist.graph import MapperGraph
from mapperdist.normalise import Ints
from mapperdist.notes import note
from mapperdist.sources.network import Network
from mapperdist.sources.tools import not_one_dimensional, only_dimension

PASS_LENS = "lens= in Python, --points FILE and --lens on the command"

Edge = tuple[int, int]

VALUE_KEYS = ("level", "fx")

_LEVEL_KEYS = (*VALUE_KEYS, "patch", "pullback_set_label")
_CUBE = re.compile(r"cube(\d{1,9})_cluster\d+")
_CUBES = re.compile(rf"{_CUBE.pattern}(?:-{_CUBE.pattern}){{0,99}}")


def with_levels(network: Network, level: object, lens: Any) -> tuple[Network, Ints] | None:
    """The nodes that count and their intervals, or None if no mapper tool made the graph."""
    key = next(filter(network.has, _LEVEL_KEYS), None) if level is None else level
    if key == "patch":
        patches = [only_dimension(patch) for patch in network.column("patch")]
        # GUDHI counts in floats from 1, but in ints from 0 once the gain reaches one half.
        return network, normalise.checked_levels(patches) - isinstance(patches[0], float)
    if key == "pullback_set_label":
        return _giotto(network, lens)
    if key is not None:
        is_counted = network.is_nerve and level is None
        return (network, normalise.checked_levels(network.column("level"))) if is_counted else None
    if names := _kepler_names(network):
        return _kepler(network, names, lens)
    if lens is not None and (members := network.members()):  # tda-mapper records nothing else
        axis = covers.axis_of(network, nodes := covers.through_lens(members, lens))
        levels = covers.placed(nodes, network.edges, axis)
        _note_skipped(network, nodes, levels, len(axis.starts))
        return replace(network, intervals=len(axis.starts)), levels
    return None


def _kepler_names(network: Network) -> list[str] | None:
    """Each node's `cubeN_clusterM`, wherever a format has put it."""
    labelled = ([node.get(key) for node in network.nodes] for key in ("name", "label", "id"))
    columns: list[list[Any]] = [network.names, *labelled]
    for names in columns:
        if all(isinstance(name, str) and _CUBES.fullmatch(name) for name in names):
            return names
    return None


def _kepler(network: Network, names: list[str], lens: Any) -> tuple[Network, Ints]:
    # `remove_duplicate_nodes` merges equal clusters of different intervals; part them again.
    parts = [name.split("-") for name in names]
    network = network.with_copies(parts)
    ranks = np.array([int(_CUBE.findall(part)[0]) for some in parts for part in some])
    if network.intervals and ranks.max() >= network.intervals:
        raise not_one_dimensional(
            f"the nodes name {ranks.max() + 1} cubes, and one dimension has {network.intervals}"
        )
    if (network.lenses or 1) > 1 and lens is None:
        note(
            "projection",
            f"KeplerMapper's last projection had {network.lenses} dimensions, but the cubes were "
            "read as the intervals of one lens; that is right only if one column was mapped",
        )
    return network, _with_gaps(network, ranks, lens, is_giotto=False)


def _giotto(network: Network, lens: Any) -> tuple[Network, Ints]:
    ranks = normalise.checked_levels(network.column("pullback_set_label"))
    if ranks.min() < 0:
        raise InputError("a pullback_set_label is negative")
    levels = _with_gaps(network, ranks, lens, is_giotto=True)
    if len(np.unique(ranks)) <= ranks.max():
        note(
            "contracted",
            "some intervals have no node, as after giotto-tda's contract_nodes=True, which also "
            "moves nodes to other levels; build the graph without it for a true distance",
        )
    kept = [node.get("partial_cluster_label") != -1 for node in network.nodes]
    if noise := kept.count(False):
        note("noise nodes", f"dropped {counted(noise, 'node')} of noise (giotto-tda's cluster -1)")
    names = [[name] * keep for name, keep in zip(network.names, kept, strict=True)]
    return network.with_copies(names), levels[kept]


def nerve_graph(network: Network, levels: Ints, long_edges: str | None) -> MapperGraph:
    """A long edge of a nerve mostly says that two intervals overlap past the one between them."""
    edges = list(dict.fromkeys((min(edge), max(edge)) for edge in network.edges))
    long = [(u, v) for u, v in edges if abs(levels[u] - levels[v]) > 1]
    dropped = set() if long_edges == "subdivide" else set(long)
    if long and long_edges is None:
        _check_one_dimensional(replace(network, edges=edges), levels)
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
        scaled_to=network.intervals,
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
        component = normalise.component_labels(len(levels), kept[within])
        for u, v in group:
            if component[u] != component[v]:
                component[component == component[u]] = component[v]
                kept = np.vstack([kept, (u, v)])
                sole.add((u, v))
    return sole


def _note_skipped(network: Network, nodes: covers.Nodes, levels: Ints, count: int) -> None:
    """The standard algorithm makes each interval whose own part of the range holds a point."""
    share = (nodes.lens[np.concatenate(nodes.members)] - nodes.lens.min()) / (
        np.ptp(nodes.lens) or 1
    )
    sure = [np.clip(count * (share + slack), 0, count - 1).astype(int) for slack in (-1e-6, 1e-6)]
    skipped = np.setdiff1d(sure[0][sure[0] == sure[1]], levels)
    algorithm = getattr(network.cover, "algorithm", "proximity" if len(skipped) else None)
    if algorithm == "proximity":
        note(
            "skipped intervals",
            'tda-mapper\'s default algorithm, "proximity", skips intervals by the order of the '
            f"rows, and here {counted(len(skipped), 'interval')} with points gave no node; build "
            'with CubicalCover(algorithm="standard")',
        )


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


def _check_one_dimensional(network: Network, levels: Ints) -> None:
    """An interval with no node at all, as when a tool skips or contracts it, is no evidence."""
    ranks = np.unique(levels, return_inverse=True)[1]
    lengths = np.abs(np.diff(ranks[np.array(network.edges)])).ravel()
    if network.overlap is not None and not network.has("pullback_set_label"):
        if lengths.max() * (1 - network.overlap) > 1 + 1e-9:
            raise not_one_dimensional(
                f"an edge joins cubes {lengths.max()} apart, which an overlap of "
                f"{network.overlap:.0%} cannot do in one"
            )
    elif 2 * shortcuts(ranks, network.edges) < np.count_nonzero(lengths > 1):
        if network.has("pullback_set_label") and ranks.max() < levels.max():
            raise InputError(
                "edges leap over intervals, because giotto-tda's contract_nodes=True moved the "
                "nodes, or because there are several lenses; build the graph without contracting, "
                "or if it has one lens, say long_edges='subdivide' (--long-edges on the command)"
            )
        raise not_one_dimensional("edges leap over intervals, with no path through them")


def _with_gaps(network: Network, ranks: Ints, lens: Any, *, is_giotto: bool) -> Ints:
    """KeplerMapper and giotto-tda do not count empty intervals, which closes any gap."""
    if network.intervals:
        may_hide_gap = ranks.max() + 1 < network.intervals
    else:
        crossed = {min(ranks[u], ranks[v]) for u, v in network.edges if ranks[u] != ranks[v]}
        may_hide_gap = len(crossed) < ranks.max()
    if not may_hide_gap:
        return ranks
    if (members := network.members()) is None or lens is None:
        of_all = f" of {network.intervals}" if network.intervals else ""
        cure = f"give the lens values ({PASS_LENS})" if members else "use the graph itself"
        note(
            "hidden gap",
            f"the nodes name {ranks.max() + 1}{of_all} intervals, and the tool leaves empty ones "
            f"uncounted, so a gap in the levels cannot be seen without the lens; {cure}",
        )
        return ranks
    axis = covers.axis_of(network, nodes := covers.through_lens(members, lens), is_giotto)
    return covers.unskipped(ranks, nodes, axis, skips_repeats=is_giotto)
