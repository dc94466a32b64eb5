"""Barcode: the four kinds of bars of extended persistence."""

from typing import NamedTuple

import numpy as np

from mapperdist.graph import MapperGraph
from mapperdist.normalise import Ints
from mapperdist.topology.pack import pack


class Barcode(NamedTuple):
    """For each kind, the sorted (low, high) levels of its bars."""

    components: Ints
    downward_branches: Ints
    upward_branches: Ints
    loops: Ints


def barcode(graph: MapperGraph) -> Barcode:
    packed = pack([graph])
    ends = np.column_stack([packed.bars["low"], packed.bars["high"]]).astype(np.int64)
    kinds = np.split(ends + packed.floor, packed.bar_starts[1:-1])
    return Barcode(*(bars[np.lexsort(bars.T[::-1])] for bars in kinds))
