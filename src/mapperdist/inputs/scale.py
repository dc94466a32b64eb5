"""Step 4: put graphs on the scale that the options ask for."""

from dataclasses import replace

import numpy as np

from mapperdist.adapters.quantise import rescaled
from mapperdist.errors import counted
from mapperdist.graph import MapperGraph
from mapperdist.inputs.options import Options, scales_to_own_range
from mapperdist.notes import about, note
from mapperdist.reeb import ReebGraph
from mapperdist.views import Item, Views


def on_one_scale(labelled: list[tuple[str, Item]], options: Options) -> list[Item]:
    mapper = options.get("mapper")
    if options.get("scale") == "own":
        labelled = [(label, _from_0_to_1(item)) for label, item in labelled]
    if not (mapper and mapper.intervals and scales_to_own_range(mapper)):
        return [item for _, item in labelled]
    return [_scaled(item, label, mapper.intervals) for label, item in labelled]


def _from_0_to_1(item: Item) -> Item:
    """Real values as fractions of their own range. A mapper scales its graphs as it builds them."""
    if not isinstance(item, ReebGraph) or not item.n_vertices:
        return item
    low, span = item.values.min(), np.ptp(item.values) or 1
    return item.replace(values=(item.values - low) / span, rounding=item.rounding / span)


def _scaled(item: Item, label: str, count: int) -> Item:
    if isinstance(item, ReebGraph):
        return item
    with about(label):
        if isinstance(item, Views):
            return replace(item, graphs=tuple(_on_levels(graph, count) for graph in item.graphs))
        return _on_levels(item, count)


def _on_levels(graph: MapperGraph, count: int) -> MapperGraph:
    """A graph with no units is left alone if it fits."""
    if graph.scaled_to == count or not graph.n_vertices:
        return graph
    has_units = graph.scaled_to or (graph.step, graph.origin) != (1, 0)
    if not has_units and 0 <= graph.levels.min() <= graph.levels.max() < count:
        return graph
    note("rescaled", f"rescaled its range to {counted(count, 'level')}")
    return rescaled(graph, count)
