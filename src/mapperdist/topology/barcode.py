"""Barcode: the four kinds of bars of extended persistence."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.pickling import picklable
from mapperdist.topology.levels.pack import pack


@picklable
class Barcode(NamedTuple):
    """A graph's features, each as a bar from its lowest to its highest level or value.

    Each attribute has a row (low, high) for each bar, and is sorted.

    Attributes
    ----------
    components : ndarray
        The connected pieces. A merge tree's goes on to infinity.
    downward_branches : ndarray
        The branches whose tip is below their fork.
    upward_branches : ndarray
        The branches whose tip is above their fork.
    loops : ndarray
        The independent cycles.

    Examples
    --------
    >>> md.examples.torus(4).barcode().loops.tolist()
    [[1, 5]]
    """

    components: Ints | Floats
    downward_branches: Ints | Floats
    upward_branches: Ints | Floats
    loops: Ints | Floats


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
