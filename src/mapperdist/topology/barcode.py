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


def level_barcode(graph: MapperGraph) -> Barcode:
    packed = pack([graph])
    ends = np.column_stack([packed.bars["low"], packed.bars["high"]]).astype(np.int64)
    return _sorted(np.split(ends + packed.floor, packed.bar_starts[1:-1]))


def real_barcode(graph: ReebGraph) -> Barcode:
    from mapperdist.topology.real.pack import FOR_EVER, real_pack  # late, for start-up time

    packed = real_pack([graph])
    ends = np.column_stack([packed.bars["low"], packed.bars["high"]])
    kinds = np.split(np.where(ends == FOR_EVER, np.inf, ends), packed.bar_starts[1:-1])
    if graph.superlevel:
        kinds = [0 - kinds[kind][:, ::-1] for kind in (0, 2, 1, 3)]
    return _sorted(kinds)


def _sorted(kinds: list[NDArray[Any]]) -> Barcode:
    return Barcode(*(bars[np.lexsort(bars.T[::-1])] for bars in kinds))
