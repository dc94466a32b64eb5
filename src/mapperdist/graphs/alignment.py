"""Put graphs on one scale, or refuse to compare them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, as_reeb
from mapperdist.graphs.validation import MAX_SPAN, check_span
from mapperdist.graphs.views import AnyGraph
from mapperdist.support.errors import InputError, blaming, counted
from mapperdist.support.notes import note

_TOLERANCE = 1e-6  # in steps: float noise passes, a real offset does not
_NOISY_SHARE = 0.8  # of its intervals that a graph still spans when the last are all noise


def align(graphs: Sequence[AnyGraph], names: Sequence[str] | None = None) -> list[AnyGraph]:
    """The graphs of one kind, with heights that mean the same in all. Most come back unchanged."""
    names = [f"graph {i}" for i in range(len(graphs))] if names is None else names
    present = [i for i, graph in enumerate(graphs) if graph.n_vertices]
    alike = of_one_kind(graphs, names)
    _check_roots_alike([alike[i] for i in present], [names[i] for i in present])
    if not present or isinstance(alike[0], ReebGraph):
        return alike
    scaling = _on_one_grid if isinstance(alike[0], MapperComplex) else _on_one_scale
    return [*scaling(alike, names, present)]


def of_one_kind(graphs: Sequence[Any], names: Sequence[str]) -> list[Any]:
    """If any is real-valued, all become so, and a mapper graph stands at `origin + step * level`.
    Beside a graph, a complex of one lens is a graph too. What is empty has any number of lenses."""
    kinds = {*map(type, graphs)}
    if kinds == {MapperGraph}:
        return [*graphs]
    if any(issubclass(kind, MapperComplex) for kind in kinds):
        present = [i for i, graph in enumerate(graphs) if graph.n_vertices]
        lenses = [getattr(graph, "n_lenses", 1) for graph in graphs]
        for i, j in pairwise(present):
            if lenses[i] != lenses[j]:
                raise InputError(
                    f"cannot compare {names[i]} with {names[j]}: the first has "
                    f"{counted(lenses[i], 'lens', 'lenses')} and the second has {lenses[j]}; build "
                    "both with the same lenses, or compare one lens of a complex, its axis(k)"
                )
        if all(isinstance(graphs[i], MapperComplex) for i in present):
            empty = graphs[present[0]].subgraph([]) if present else MapperComplex([])
            return [graph if graph.n_vertices else empty for graph in graphs]
        graphs = [graph.axis(0) if isinstance(graph, MapperComplex) else graph for graph in graphs]
    is_real = any(issubclass(kind, ReebGraph) for kind in kinds)
    return [*map(as_reeb, graphs)] if is_real else [*graphs]


class _LensRange(MapperGraph):
    """The two ends of a complex under one lens, in that lens's units."""

    __slots__ = ()


def _on_one_grid(
    complexes: Sequence[MapperComplex], names: Sequence[str], present: list[int]
) -> list[MapperComplex]:
    """Each lens is put on one scale as a graph's would be."""
    sides = [
        _on_one_scale(
            [_side(each, lens) for each in complexes],
            [f"{name} (lens {lens})" for name in names],
            present,
        )
        for lens in range(complexes[0].n_lenses)
    ]
    aligned = list(complexes)
    for i in present:
        own, old = [side[i] for side in sides], complexes[i]
        step, origin = zip(*((side.step, side.origin) for side in own), strict=True)
        if (step, origin) != (old.step, old.origin):
            shift = [side.levels[0] for side in own] - old.levels.min(axis=0)
            aligned[i] = old.replace(levels=old.levels + shift, step=step, origin=origin)
    return aligned


def _side(whole: MapperComplex, lens: int) -> _LensRange:
    levels = whole.levels[:, lens]
    return _LensRange(
        np.array([levels.min(), levels.max()] if len(levels) else []),
        step=whole.step[lens],
        origin=whole.origin[lens],
        scaled_to=whole.scaled_to[lens] if whole.scaled_to else None,
        is_nerve=whole.members is not None,
    )


def _check_roots_alike(graphs: Sequence[AnyGraph], names: Sequence[str]) -> None:
    for (f, first), (g, second) in pairwise(zip(graphs, names, strict=True)):
        if f.merge_tree != g.merge_tree:
            cause = "only one is a merge tree, whose root rises for ever"
        elif getattr(f, "superlevel", False) != getattr(g, "superlevel", False):
            cause = "one is a sublevel tree and the other a superlevel tree"
        else:
            continue
        raise InputError(f"cannot compare {first} with {second}: {cause}")


def _on_one_scale(
    graphs: Sequence[MapperGraph], name: Sequence[str], present: list[int]
) -> list[MapperGraph]:
    """Graphs scaled to their own ranges compare level by level, with each other and with graphs
    that have no units. Graphs on a shared scale need one step, and are shifted to one origin.
    Merge trees grow to a common top."""
    aligned = list(graphs)
    scaled = next((i for i in present if graphs[i].scaled_to), None)
    first = present[0] if scaled is None else scaled
    model = _units(graphs[first])
    for i in (i for i in present if _units(graphs[i]) != model):
        with blaming(f"cannot compare {name[first]} with {name[i]}"):
            if scaled is None:
                aligned[i] = _shifted(graphs[i], graphs[first])
            else:
                _check_scaled_alike(graphs[i], graphs[first], name[i], name[first])
    _note_unequal_covers([graphs[i] for i in present], [name[i] for i in present])

    levels = np.concatenate([graph.levels for graph in aligned])
    ends = levels.argmin(), levels.argmax()
    bottom, top = map(levels.item, ends)
    if top - bottom > MAX_SPAN:
        lowest, highest = np.cumsum([graph.n_vertices for graph in aligned]).searchsorted(
            ends, "right"
        )
        with blaming(f"cannot compare {name[lowest]} with {name[highest]}"):
            check_span(bottom, top)
    return [_grown(graph, top) if graph.merge_tree else graph for graph in aligned]


def _units(graph: MapperGraph) -> tuple[float | None, ...]:
    return graph.scaled_to, graph.step, graph.origin


def _shifted(graph: MapperGraph, model: MapperGraph) -> MapperGraph:
    if (graph.step, graph.origin) == (model.step, model.origin):
        return graph
    reach = max(1, int(np.abs(graph.levels).max()))
    if abs(graph.step / model.step - 1) * reach > _TOLERANCE:
        raise InputError(
            f"their steps differ ({model.step:.10g} and {graph.step:.10g}); build both with one "
            "cover"
            + _remedy(graph, "or round both to one step", "step", max(model.step, graph.step))
        )
    shift = (graph.origin - model.origin) / model.step
    if not math.isfinite(shift) or abs(shift - round(shift)) > _TOLERANCE:
        raise InputError(
            f"their origins ({model.origin:.10g} and {graph.origin:.10g}) are not a whole number "
            f"of steps ({model.step:.10g}) apart; build both with one cover"
            + _remedy(graph, "or round both to multiples of the step", "step", model.step)
        )
    levels = graph.levels + float(round(shift))
    return graph.replace(levels=levels, step=model.step, origin=model.origin)


def _check_scaled_alike(graph: MapperGraph, model: MapperGraph, name: str, other: str) -> None:
    assert model.scaled_to
    if graph.scaled_to:
        if graph.scaled_to != model.scaled_to:
            raise InputError(
                f"they are scaled to {model.scaled_to} and {graph.scaled_to} levels; "
                "build both with the same number of intervals"
                + _remedy(
                    graph, "or rescale them", "intervals", min(model.scaled_to, graph.scaled_to)
                )
            )
    elif (graph.step, graph.origin) != (1, 0):
        raise InputError(
            "the first is scaled to its own range and the second is on a shared scale; "
            "build both the same way"
            + _remedy(
                graph, "or rescale the second", "intervals", model.scaled_to, ", with no --scale"
            )
        )
    elif graph.levels.min() < 0 or graph.levels.max() >= model.scaled_to:
        note(
            "levels out of range",
            f"{name} has levels {graph.levels.min()} to {graph.levels.max()}, but {other} is "
            f"scaled to levels 0 to {model.scaled_to - 1}; they are compared as they stand"
            + _remedy(graph, "unless you rescale them", "intervals", model.scaled_to),
        )


def _note_unequal_covers(graphs: Sequence[MapperGraph], names: Sequence[str]) -> None:
    """A mapper tool's graph that does not state its number of intervals still hints at it."""
    counts = sorted(
        (graph.scaled_to or int(graph.levels.max()) + 1, name)
        for graph, name in zip(graphs, names, strict=True)
        if graph.scaled_to
        or ((graph.members or graph.is_nerve) and (graph.step, graph.origin) == (1, 0))
    )
    stated = max((graph.scaled_to or 0 for graph in graphs), default=0)
    if counts and stated in (0, counts[-1][0]) and counts[0][0] < _NOISY_SHARE * counts[-1][0]:
        (few, short), (many, tall) = counts[0], counts[-1]
        note(
            "unequal covers",
            f"{short} spans {few} intervals and {tall} {many}, as if their covers differed; they "
            "are compared as they stand"
            + _remedy(graphs[0], "unless you rescale them", "intervals", few),
        )


def _remedy(graph: MapperGraph, what: str, option: str, value: float, proviso: str = "") -> str:
    """How to round a graph to other levels. A complex cannot be."""
    if isinstance(graph, _LensRange):
        return ""
    return (
        f", {what} (as_graph(graph, {option}={value:.10g}) in Python, "
        f"--{option} {value:.10g} on the command{proviso})"
    )


def _grown(tree: MapperGraph, top: int) -> MapperGraph:
    """The merge tree with each root continued up to the level `top`."""
    upwards = np.argsort(tree.levels, kind="stable")
    highest = dict(zip(tree.components()[upwards].tolist(), upwards.tolist(), strict=True))
    roots = [root for root in highest.values() if tree.levels[root] < top]
    if not roots:
        return tree
    return tree.replace(
        levels=[*tree.levels, *[top] * len(roots)],
        edges=[*tree.edges, *enumerate(roots, start=tree.n_vertices)],
        ids=[*tree.ids, *[None] * len(roots)],
        members=tree.members and [*tree.members, *[[]] * len(roots)],
        row_names=tree.row_names,
    )
