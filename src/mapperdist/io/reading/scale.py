"""Step 4: put graphs on the scale that the options ask for."""

from dataclasses import replace
from typing import Any

import numpy as np

from mapperdist.builders.adapters.values import rescaled
from mapperdist.builders.readings import Reading, labelled, with_reading
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph, as_reeb
from mapperdist.graphs.views import AnyGraph, Item, Views
from mapperdist.io.reading.options import Options, scales_to_own_range
from mapperdist.support.errors import counted
from mapperdist.support.notes import about, note


def on_one_scale(named: list[tuple[str, Item]], options: Options) -> list[Item]:
    """If one graph is real-valued, all are. Otherwise all get the mapper's number of levels."""
    items: list[Any] = [item for _, item in named]
    mapper = options.get("mapper")
    if options.get("real") or any(isinstance(item, ReebGraph) for item in items):
        if mapper and mapper.intervals and all(isinstance(item, ReebGraph) for item in items):
            note("mapper", "real values take no intervals; to round them to levels, give a step")
        items = [as_reeb(item) if isinstance(item, MapperGraph) else item for item in items]
        return [*map(_from_0_to_1, items)] if options.get("scale") == "own" else items
    if not (mapper and isinstance(mapper.intervals, int) and scales_to_own_range(mapper)):
        return items
    return [_scaled(item, label, mapper.intervals) for label, item in named]


def _from_0_to_1(item: Item) -> Item:
    """Real values as fractions of their own range. A mapper scales its graphs as it builds them."""
    if not isinstance(item, ReebGraph) or not item.n_vertices:
        return item
    low, span = item.values.min(), np.ptp(item.values) or 1
    item = item.replace(values=(item.values - low) / span, rounding=item.rounding / span)
    return labelled(item, Reading(details=("scaled from 0 to 1",)))


def _scaled(item: Item, label: str, count: int) -> Item:
    with about(label):
        if isinstance(item, Views):
            return replace(item, graphs=tuple(_on_levels(graph, count) for graph in item.graphs))
        return _on_levels(item, count)


def _on_levels(graph: AnyGraph, count: int) -> AnyGraph:
    """A graph with no units is left alone if it fits."""
    if not isinstance(graph, MapperGraph) or graph.scaled_to == count or not graph.n_vertices:
        return graph
    has_units = graph.scaled_to or (graph.step, graph.origin) != (1, 0)
    if not has_units and 0 <= graph.levels.min() <= graph.levels.max() < count:
        return graph
    note("rescaled", f"rescaled its range to {counted(count, 'level')}")
    return with_reading(rescaled)(graph, count)
