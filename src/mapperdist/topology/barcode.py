"""Barcode: the four kinds of bars of extended persistence."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.pack import pack


@picklable
class Barcode(NamedTuple):
    """For each kind, the sorted (low, high) levels or values of its bars.

    A merge tree's component goes on to infinity.
    """

    components: NDArray[Any]
    downward_branches: NDArray[Any]
    upward_branches: NDArray[Any]
    loops: NDArray[Any]


def barcode(graph: MapperGraph | ReebGraph) -> Barcode:
    if isinstance(graph, MapperGraph):
        packed = pack([graph])
        ends = np.column_stack([packed.bars["low"], packed.bars["high"]]).astype(np.int64)
        kinds = np.split(ends + packed.floor, packed.bar_starts[1:-1])
    else:
        from mapperdist.topology.real.pack import FOR_EVER, real_pack  # late, for start-up time

        real = real_pack([graph])
        ends = np.column_stack([real.bars["low"], real.bars["high"]])
        kinds = np.split(np.where(ends == FOR_EVER, np.inf, ends), real.bar_starts[1:-1])
        if graph.superlevel:
            kinds = [0 - kinds[kind][:, ::-1] for kind in (0, 2, 1, 3)]
    return Barcode(*(bars[np.lexsort(bars.T[::-1])] for bars in kinds))
