"""Pairing: which components of two graphs go together, and the check of those that vanish."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.arrays import Ints
from mapperdist.support.pickling import picklable

VANISHED = -1  # the image of each cell of a component that has no partner


@picklable
class Pairing(NamedTuple):
    """Which component goes with which. They are numbered as by the graphs' `components()`.

    Attributes
    ----------
    paired : tuple of (int, int)
        A component of `f`, and its partner in `g`.
    vanished_f, vanished_g : tuple of int
        The components of each graph that go without a partner, in the partial distance.

    Examples
    --------
    >>> with_speck = md.MapperGraph([0, 9, 4], [(0, 1)])
    >>> md.distance(with_speck, md.examples.line(0, 9), partial=True).pairing
    Pairing(paired=((0, 0),), vanished_f=(1,), vanished_g=())
    """

    paired: tuple[tuple[int, int], ...]
    vanished_f: tuple[int, ...] = ()
    vanished_g: tuple[int, ...] = ()


def cell_components(graph: AnyGraph) -> Ints:
    return graph.components()[graph._corners()]


def pairing_of(f: AnyGraph, g: AnyGraph, phi: Ints) -> Pairing:
    """The pairing that a map brings about."""
    in_f, in_g = f.components(), cell_components(g)
    images = np.asarray(phi)[np.unique(in_f, return_index=True)[1]]
    ours, theirs = np.flatnonzero(images != VANISHED), in_g[images[images != VANISHED]]
    return Pairing(
        tuple(zip(ours.tolist(), theirs.tolist(), strict=True)),
        tuple(np.flatnonzero(images == VANISHED).tolist()),
        tuple(np.setdiff1d(in_g, theirs).tolist()),
    )


def paired_part(
    f: AnyGraph, g: AnyGraph, n: float, maps: Sequence[Any], turns: Sequence[Any], pairing: Pairing
) -> tuple[list[AnyGraph], list[Ints], list[Ints]]:
    """The graphs, maps and turns without the vanished components.

    Raise BrokenDiagram unless those are at most 2n high, and the maps keep to the pairing.
    """
    graphs, inside = (f, g), (cell_components(f), cell_components(g))
    kept = [~np.isin(inside[side], pairing[1 + side]) for side in range(2)]
    numbers = [np.where(keeps, np.cumsum(keeps) - 1, VANISHED) for keeps in kept]
    partners = [[(pair[side], pair[1 - side]) for pair in pairing.paired] for side in range(2)]
    for side, name in enumerate("FG"):
        paired, vanished = [ours for ours, _ in partners[side]], pairing[1 + side]
        _check_components(name, graphs[side], inside[side], paired, vanished, n)
    images, changes = [], []
    for ours, theirs, name in (0, 1, "phi"), (1, 0, "psi"):
        image = _checked_map(name, maps[ours], inside[ours], inside[theirs], dict(partners[ours]))
        images.append(numbers[theirs][image[kept[ours]]])
        changes.append(_renumbered(name, turns[ours], numbers[ours], numbers[theirs]))
    rest = [
        graph.subgraph(keeps[: graph.n_vertices]) for graph, keeps in zip(graphs, kept, strict=True)
    ]
    return rest, images, changes


def _renumbered(name: str, turns: Any, source: Ints, target: Ints) -> Ints:
    """A turn that names a vanished cell gets -1 for it, which the checker refuses."""
    rows = np.asarray(turns) if len(turns) else np.empty((0, 3), np.int64)
    limits = len(source), len(target), len(target)
    if (
        rows.dtype.kind not in "iu"
        or rows.shape[1:] != (3,)
        or ((rows < 0) | (rows >= limits)).any()
    ):
        raise BrokenDiagram(f"each turn of {name} must be an edge, a vertex and a cell")
    return np.column_stack([source[rows[:, 0]], target[rows[:, 1:]]])


def _check_components(
    name: str,
    graph: AnyGraph,
    component: Ints,
    paired: list[int],
    vanished: Sequence[Any],
    n: float,
) -> None:
    heights: dict[int, list[list[float]]] = {}
    rows = graph.heights if graph.heights.ndim > 1 else graph.heights[:, None]
    for number, height in zip(component.tolist(), rows.tolist(), strict=False):
        heights.setdefault(number, []).append(height)
    if sorted([*paired, *vanished]) != sorted(heights):
        raise BrokenDiagram(f"the pairing must list each component of {name} exactly once")
    for number in vanished:
        if graph.merge_tree:
            raise BrokenDiagram(f"component {number} of {name} is a merge tree, and cannot vanish")
        for lens in zip(*heights[number], strict=True):
            if (Fraction(max(lens)) - Fraction(min(lens))) / 2 > n:
                raise BrokenDiagram(
                    f"component {number} of {name} vanishes, "
                    f"but its height {max(lens) - min(lens)} is more than 2n"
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
