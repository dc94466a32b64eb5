"""Tower: a graph with the two smoothings that an n-assignment maps into."""

from functools import cached_property

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.support.arrays import Ints
from mapperdist.topology.levels.smoothing import Smoothing
from mapperdist.topology.levels.thickening import Thickening


class Tower:
    """F as `base`, F^n as `near` and F^2n as `far`."""

    def __init__(self, name: str, graph: MapperGraph, n: int) -> None:
        self.name, self.base = name, graph
        self.near, self.far = graph.smoothing(n), graph.smoothing(2 * n)
        self.near_to_far = inclusion(self.near, self.far)

    @cached_property
    def near_distances(self) -> Thickening:
        return Thickening(self.near.graph)

    @cached_property
    def far_distances(self) -> Thickening:
        return Thickening(self.far.graph)


def inclusion(inner: Smoothing, outer: Smoothing) -> Ints:
    """For each cell of one smoothing, the cell of a wider one that holds it."""
    return outer.locate(inner.representatives, inner.graph.positions)
