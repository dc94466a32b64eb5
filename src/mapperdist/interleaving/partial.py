"""Pairing: which components of two graphs go together, and the check of those that vanish."""

from collections.abc import Iterable
from numbers import Integral
from typing import NamedTuple

import numpy as np

from mapperdist.graph import MapperGraph
from mapperdist.interleaving.checker import BrokenDiagram, check
from mapperdist.normalise import Ints

VANISHED = -1  # the image of each cell of a component that has no partner


class Pairing(NamedTuple):
    """The components of `f` and `g`, numbered as by their `components()`."""

    paired: tuple[tuple[int, int], ...]
    vanished_f: tuple[int, ...] = ()
    vanished_g: tuple[int, ...] = ()


def cell_components(graph: MapperGraph) -> Ints:
    return graph.components()[graph._corners()]


def pairing_of(f: MapperGraph, g: MapperGraph, phi: Ints) -> Pairing:
    """The pairing that a map brings about."""
    in_f, in_g = f.components(), cell_components(g)
    images = np.asarray(phi)[np.unique(in_f, return_index=True)[1]]
    ours, theirs = np.flatnonzero(images != VANISHED), in_g[images[images != VANISHED]]
    return Pairing(
        tuple(zip(ours.tolist(), theirs.tolist(), strict=True)),
        tuple(np.flatnonzero(images == VANISHED).tolist()),
        tuple(np.setdiff1d(in_g, theirs).tolist()),
    )


def check_partial(
    f: MapperGraph, g: MapperGraph, n: int, phi: Iterable[int], psi: Iterable[int], pairing: Pairing
) -> None:
    """Raise BrokenDiagram unless the vanished components are at most 2n high, and phi and psi are
    an n-interleaving of the rest that keeps to the pairing."""
    in_f, in_g = cell_components(f), cell_components(g)
    forth, back = list(pairing.paired), [(j, i) for i, j in pairing.paired]
    _check_components("F", f, in_f, [i for i, _ in forth], pairing.vanished_f, n)
    _check_components("G", g, in_g, [j for j, _ in back], pairing.vanished_g, n)
    keeps_f, keeps_g = ~np.isin(in_f, pairing.vanished_f), ~np.isin(in_g, pairing.vanished_g)
    phi = _checked_map("phi", phi, in_f, in_g, dict(forth))
    psi = _checked_map("psi", psi, in_g, in_f, dict(back))
    try:
        check(
            f.subgraph(keeps_f[: f.n_vertices]),
            g.subgraph(keeps_g[: g.n_vertices]),
            n,
            np.cumsum(keeps_g)[phi[keeps_f]] - 1,
            np.cumsum(keeps_f)[psi[keeps_g]] - 1,
        )
    except BrokenDiagram as failure:
        if keeps_f.all() and keeps_g.all():
            raise
        raise BrokenDiagram(f"counting the paired components' cells only, {failure}") from None


def _check_components(
    name: str,
    graph: MapperGraph,
    component: Ints,
    paired: list[int],
    vanished: tuple[int, ...],
    n: int,
) -> None:
    levels: dict[int, list[int]] = {}
    for number, level in zip(component.tolist(), graph.levels.tolist(), strict=False):
        levels.setdefault(number, []).append(level)
    if sorted([*paired, *vanished]) != sorted(levels):
        raise BrokenDiagram(f"the pairing must list each component of {name} exactly once")
    for number in vanished:
        if graph.merge_tree:
            raise BrokenDiagram(f"component {number} of {name} is a merge tree, and cannot vanish")
        if (height := max(levels[number]) - min(levels[number])) > 2 * n:
            raise BrokenDiagram(
                f"component {number} of {name} vanishes, but its height {height} is more than 2n"
            )


def _checked_map(
    name: str, values: Iterable[int], source: Ints, target: Ints, partner: dict[int, int]
) -> Ints:
    image = list(values)
    if len(image) != len(source):
        raise BrokenDiagram(f"{name} has {len(image)} entries for {len(source)} cells")
    for x, (y, component) in enumerate(zip(image, source.tolist(), strict=True)):
        if component not in partner:
            if y != VANISHED:
                raise BrokenDiagram(f"{name}[{x}] is {y}, but its component vanishes")
        elif not (
            isinstance(y, Integral) and 0 <= y < len(target) and target[y] == partner[component]
        ):
            raise BrokenDiagram(f"{name}[{x}] is {y}, which is no cell of its component's partner")
    return np.array(image, np.int64)
