"""Real values are on one scale as they stand."""

from collections.abc import Sequence

from mapperdist.graphs.reeb_graph import ReebGraph


def on_one_scale(
    graphs: Sequence[ReebGraph], names: Sequence[str], present: list[int]
) -> list[ReebGraph]:
    return list(graphs)
