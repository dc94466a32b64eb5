"""Where each mapper tool keeps the box, or the interval, that a node's cluster was found in."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mapperdist.builders.adapters import recovery
from mapperdist.builders.cover import Cover
from mapperdist.builders.sources.network import Network
from mapperdist.graphs import validation
from mapperdist.graphs.cubes import MAX_LENSES
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

PASS_LENS = "lens= in Python, --points FILE and --lens on the command"
VALUE_KEYS = ("level", "fx")

_LEVEL_KEYS = (*VALUE_KEYS, "patch", "pullback_set_label")
_NAME_KEYS = ("name", "label", "id", "_nx_name")
_CUBE = re.compile(r"cube(\d{1,9})_cluster\d+")
_CUBES = re.compile(rf"{_CUBE.pattern}(?:-{_CUBE.pattern}){{0,99}}")


class Nerve(NamedTuple):
    """A mapper tool's graph, with a row of levels for each node."""

    network: Network
    boxes: Ints


def nerve_of(network: Network, level: object, lens: Any) -> Nerve | None:
    """None if no mapper tool made the graph."""
    key = next(filter(network.has, _LEVEL_KEYS), None) if level is None else level
    if key == "patch":
        return _gudhi(network)
    if key not in (None, "pullback_set_label") and not (network.boxes and level is None):
        return None
    values = None if lens is None else recovery.checked_lens(lens)
    if key == "pullback_set_label":
        return _giotto(network, values)
    if key is not None:
        return _numbered(network, values)
    if names := _kepler_names(network):
        return _kepler(network, names, values)
    return _tda_mapper(network, values) if values is not None and network.members() else None


def several_lenses(network: Network, evidence: str) -> InputError:
    cure = (
        f"give its values, a column for each dimension ({PASS_LENS}, once for each)"
        if network.with_tooltips_as_members().members()
        else "pass the tool's own result, or a file that lists each node's members, and give the "
        f"lens ({PASS_LENS})"
    )
    return InputError(
        f"the lens has two or more dimensions ({evidence}), and the nodes do not say which box "
        f"they are in; {cure}"
    )


def _gudhi(network: Network) -> Nerve:
    patches = [np.ravel(patch).tolist() for patch in network.column("patch")]
    if len({*map(len, patches)}) > 1 or not 0 < len(patches[0]) <= MAX_LENSES:
        raise InputError(f"each patch must have one number a lens, of up to {MAX_LENSES}")
    levels = validation.checked_levels([level for patch in patches for level in patch])
    # GUDHI counts in floats from 1, but in ints from 0 once the gain reaches one half.
    return Nerve(network, levels.reshape(len(patches), -1) - isinstance(patches[0][0], float))


def _numbered(network: Network, lens: Floats | None) -> Nerve:
    """zen-mapper and R's TDAmapper number every box, empty or not."""
    numbers = validation.checked_levels(network.column("level"))
    if lens is None or lens.shape[1] == 1:
        if len(network.intervals) > 1:
            raise several_lenses(network, f"the cover has {len(network.intervals)}")
        stated = (network.boxes,) if network.boxes > 0 else ()
        return Nerve(replace(network, intervals=stated, overlap=()), numbers[:, None])
    count = max(network.boxes, numbers.max() + 1)
    boxes, shape = recovery.unravelled(numbers, count, _nodes(network, lens), network.intervals)
    return Nerve(replace(network, intervals=shape), boxes)


def _kepler_names(network: Network) -> list[str] | None:
    """Each node's `cubeN_clusterM`, wherever a format has put it."""
    labelled = ([node.get(key) for node in network.nodes] for key in _NAME_KEYS)
    columns: list[list[Any]] = [network.names, *labelled]
    for names in columns:
        if all(isinstance(name, str) and _CUBES.fullmatch(name) for name in names):
            return names
    return None


def _kepler(network: Network, names: list[str], lens: Floats | None) -> Nerve:
    if lens is not None and lens.shape[1] > 1:  # the lens then checks that they are members
        network = network.with_tooltips_as_members()
    # `remove_duplicate_nodes` merges equal clusters of different intervals; part them again.
    parts = [name.split("-") for name in names]
    ranks = np.array([int(_CUBE.findall(part)[0]) for some in parts for part in some])
    nerve = _ranked(network.with_copies(parts), ranks, lens, is_giotto=False)
    if (network.lenses or 1) > 1 and lens is None:
        note(
            "projection",
            f"KeplerMapper's last projection had {network.lenses} dimensions, but the cubes were "
            f"read as the intervals of one lens; if it had more, give its values ({PASS_LENS})",
        )
    return nerve


def _giotto(network: Network, lens: Floats | None) -> Nerve:
    ranks = validation.checked_levels(network.column("pullback_set_label"))
    if ranks.min() < 0:
        raise InputError("a pullback_set_label is negative")
    network, boxes = _ranked(network, ranks, lens, is_giotto=True)
    if len(np.unique(ranks)) <= ranks.max():
        network = replace(network, is_contracted=True)
        note(
            "contracted",
            "some intervals have no node, as after giotto-tda's contract_nodes=True, which also "
            "moves nodes to other levels; build the graph without it for a true distance",
        )
    kept = [node.get("partial_cluster_label") != -1 for node in network.nodes]
    if noise := kept.count(False):
        note("noise nodes", f"dropped {counted(noise, 'node')} of noise (giotto-tda's cluster -1)")
    names = [[name] * keep for name, keep in zip(network.names, kept, strict=True)]
    return Nerve(network.with_copies(names), boxes[kept])


def _ranked(network: Network, ranks: Ints, lens: Floats | None, *, is_giotto: bool) -> Nerve:
    """KeplerMapper and giotto-tda do not count empty boxes, which closes any gap."""
    if lens is None or lens.shape[1] == 1:
        if not _may_hide_gap(network, ranks):
            return Nerve(network, ranks[:, None])
        if lens is None or not network.members():
            of_all = f" of {network.intervals[0]}" if network.intervals else ""
            cure = (
                f"give the lens values ({PASS_LENS})"
                if network.members()
                else "use the graph itself"
            )
            note(
                "hidden gap",
                f"the nodes name {ranks.max() + 1}{of_all} intervals, and the tool leaves empty "
                f"ones uncounted, so a gap in the levels cannot be seen without the lens; {cure}",
            )
            return Nerve(network, ranks[:, None])
    cover = recovery.cover_of(network, nodes := _nodes(network, lens), is_giotto)
    boxes = recovery.unskipped(ranks, nodes, cover, skips_repeats=is_giotto)
    return Nerve(network if nodes.n_lenses == 1 else _on(network, cover), boxes)


def _may_hide_gap(network: Network, ranks: Ints) -> bool:
    """For a graph that is taken to have one lens."""
    if not network.intervals:
        crossed = {min(ranks[u], ranks[v]) for u, v in network.edges if ranks[u] != ranks[v]}
        return bool(len(crossed) < ranks.max())
    if (axes := max(len(network.intervals), len(network.overlap))) > 1:
        raise several_lenses(network, f"the cover has {axes}")
    if ranks.max() >= (count := network.intervals[0]):
        evidence = f"the nodes name {ranks.max() + 1} cubes, and one dimension has {count}"
        raise several_lenses(network, evidence)
    return bool(ranks.max() + 1 < count)


def _tda_mapper(network: Network, lens: Floats) -> Nerve:
    """Its nodes record nothing but their members."""
    cover = recovery.cover_of(network, nodes := _nodes(network, lens))
    network, boxes = _on(network, cover), recovery.placed(nodes, network.edges, cover)

    # The standard algorithm makes each box whose own part of the range holds a point.
    shares, counts = nodes.shares(lens[np.concatenate(nodes.members)]), np.array(network.intervals)
    below, above = (
        np.clip(counts * (shares + d), 0, counts - 1).astype(int) for d in (-1e-6, 1e-6)
    )
    own = np.unique(below[(below == above).all(axis=1)], axis=0)
    skipped = len({*map(tuple, own.tolist())} - {*map(tuple, boxes.tolist())})
    if getattr(network.cover, "algorithm", "proximity" if skipped else None) == "proximity":
        note(
            "skipped intervals",
            'tda-mapper\'s default algorithm, "proximity", skips intervals by the order of the '
            f"rows, and here {counted(skipped, 'interval')} with points gave no node; build with "
            'CubicalCover(algorithm="standard")',
        )
    return Nerve(network, boxes)


def _nodes(network: Network, lens: Floats) -> recovery.Nodes:
    if (members := network.members()) is None:
        raise several_lenses(network, f"the values given have {lens.shape[1]} columns")
    return recovery.through_lens(members, lens)


def _on(network: Network, cover: Cover) -> Network:
    return replace(network, intervals=tuple(len(axis.starts) for axis in cover.axes))
