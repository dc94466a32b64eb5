"""Mapper graphs on one scale: one number of levels, or one step and one origin."""

import math
from collections.abc import Sequence

import numpy as np

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.validation import MAX_SPAN, check_span
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note

_TOLERANCE = 1e-6  # in steps: float noise passes, a real offset does not
_NOISY_SHARE = 0.8  # of its intervals that a graph still spans when the last are all noise


class LensRange(MapperGraph):
    """The two ends of a complex under one lens, in that lens's units."""

    __slots__ = ()


def on_one_scale(
    graphs: Sequence[MapperGraph], names: Sequence[str], present: list[int]
) -> list[MapperGraph]:
    """Graphs scaled to their own ranges compare level by level, with each other and with graphs
    that have no units. Graphs on a shared scale need one step, and are shifted to one origin.
    Merge trees grow to a common top."""
    aligned = list(graphs)
    scaled = next((i for i in present if graphs[i].scaled_to), None)
    first = present[0] if scaled is None else scaled
    model = _units(graphs[first])
    for i in (i for i in present if _units(graphs[i]) != model):
        with blaming(f"cannot compare {names[first]} with {names[i]}"):
            if scaled is None:
                aligned[i] = _shifted(graphs[i], graphs[first])
            else:
                _check_scaled_alike(graphs[i], graphs[first], names[i], names[first])
    _note_unequal_covers([graphs[i] for i in present], [names[i] for i in present])

    levels = np.concatenate([graph.levels for graph in aligned])
    ends = levels.argmin(), levels.argmax()
    bottom, top = map(levels.item, ends)
    if top - bottom > MAX_SPAN:
        lowest, highest = np.cumsum([graph.n_vertices for graph in aligned]).searchsorted(
            ends, "right"
        )
        with blaming(f"cannot compare {names[lowest]} with {names[highest]}"):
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
    if isinstance(graph, LensRange):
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
