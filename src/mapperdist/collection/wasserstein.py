"""The Wasserstein distance between barcodes, for a pair and for a collection."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mapperdist.builders.sources import GraphLike
from mapperdist.collection.items import Collection, as_item, both_sides, prepare
from mapperdist.collection.pool import thread_count
from mapperdist.compare.matching import transport
from mapperdist.compare.matching.bar_table import OneLens, as_given, bar_table, of_one_lens
from mapperdist.graphs.views import Views
from mapperdist.support.arrays import Floats, Ints
from mapperdist.topology.bar_kinds import KINDS

_ENTRIES = 1 << 16  # of the matrix, in one job at most
_JOBS_PER_THREAD = 16
_POLL = 0.1  # seconds; on Windows a longer wait would not notice Ctrl-C


def wasserstein(f: GraphLike | Views, g: GraphLike | Views) -> float:
    """The Wasserstein distance between the barcodes of two graphs.

    The bars of each kind are matched at least total cost. A pair costs the sum of the squared
    moves of its two ends, and a bar that is left alone costs half its squared height. The distance
    is the root of the total over all kinds. A merge tree's eldest bar ends at its last vertex.

    Every branch counts here, whereas the interleaving distance sees only the greatest difference.
    So this often classifies better. It is not a bound on the interleaving distance.

    Parameters
    ----------
    f, g : MapperGraph, ReebGraph or Views
        The graphs, or anything that `as_graph` takes without options. The distances of the lenses
        of a `Views` are summed, or the greatest is taken, in its best pose.

    Returns
    -------
    float
        In levels between mapper graphs, and otherwise in the units of the values. It is finite.

    Raises
    ------
    InputError
        If the graphs cannot be put on one scale, or one is a complex of several lenses.

    References
    ----------
    Cohen-Steiner, Edelsbrunner, Harer and Mileyko, "Lipschitz functions have Lp-stable
    persistence", Foundations of Computational Mathematics 10 (2010). The order is 2, and the
    distance between two bars is Euclidean.

    Examples
    --------
    >>> md.wasserstein(md.examples.line(0, 10), md.examples.line(3, 14))
    5.0
    """
    return float(_distances([("the first graph", f), ("the second graph", g)], 1, 1)[0, 0])


def pairwise_wasserstein(
    graphs: Collection,
    others: Collection | None = None,
    *,
    n_jobs: int | None = None,
) -> Floats:
    """The Wasserstein distances between the barcodes of all pairs of graphs.

    `wasserstein` defines the distance. It is not a bound on the interleaving distance.

    Parameters
    ----------
    graphs : list or dict of MapperGraph, ReebGraph or Views
        One for each row, in order.
    others : list or dict, optional
        One for each column. By default the columns are `graphs` too.
    n_jobs : int, optional
        The number of threads. None and -1 are one for each core, and -2 is all but one.

    Returns
    -------
    ndarray of shape (len(graphs), len(others))
        In levels between mapper graphs, and otherwise in the units of the values.

    Raises
    ------
    InputError
        If the graphs cannot be put on one scale, or one is a complex of several lenses.

    Examples
    --------
    >>> md.pairwise_wasserstein([md.examples.line(0, top) for top in (10, 11, 14)])
    array([[0., 1., 4.],
           [1., 0., 3.],
           [4., 3., 0.]])
    """
    return _distances(*both_sides(graphs, others), thread_count(n_jobs))


class _Diagrams(NamedTuple):
    """The different sets of bars in a collection, as `transport` takes them."""

    points: Floats
    starts: Ints
    numbers: Ints  # of the set that each graph has of each kind
    exponent: int  # the points are the bars times two to this power


def _distances(
    given: list[tuple[str, GraphLike | Views]], n_rows: int | None, threads: int
) -> Floats:
    converted = [(label, as_item(label, item)) for label, item in given]
    items = prepare(converted)
    originals = [
        (label, graph)
        for label, item in converted
        for graph in (item.graphs if isinstance(item, Views) else [item])
    ]
    diagrams = _diagrams(
        [
            as_given(of_one_lens(graph, label), original)
            for graph, (label, original) in zip(items.graphs, originals, strict=True)
        ]
    )
    numbers = diagrams.numbers.reshape(len(given), items.n_views, KINDS)
    rows, columns = numbers[:n_rows], numbers[n_rows:]
    is_mirrored = n_rows is None and items.is_symmetric()
    distances = np.zeros((len(rows), len(columns)))
    stop = np.zeros(1, np.int64)

    def fill(block: slice) -> None:
        skip = block.start + 1 if is_mirrored else -len(rows)
        costs = np.zeros((len(items.lens_pairs), *distances[block].shape))
        room = transport.workspace(int(np.diff(diagrams.starts).max(initial=0)))
        for (ours, theirs), total in zip(items.lens_pairs, costs, strict=True):
            for kind in range(KINDS):
                sets = rows[block, ours, kind].copy(), columns[:, theirs, kind].copy()
                transport.add_costs(
                    *diagrams[:2], *sets, skip, total, transport.NO_MASK, *room, stop
                )
        lenses = np.ldexp(np.sqrt(costs), -diagrams.exponent)
        combine = np.sum if items.combine == "sum" else np.max
        distances[block] = np.min([combine(lenses[pose], axis=0) for pose in items.poses], axis=0)

    height = min(_ENTRIES // max(1, len(columns)), len(rows) // (_JOBS_PER_THREAD * threads)) or 1
    with ThreadPoolExecutor(threads, "mapperdist") as pool:
        try:
            jobs = [pool.submit(fill, slice(i, i + height)) for i in range(0, len(rows), height)]
            for job in jobs:
                while not wait([job], _POLL).done:
                    pass
                job.result()
        finally:
            stop.fill(1)
            pool.shutdown(cancel_futures=True)
    if is_mirrored:
        for i in range(len(rows)):
            distances[i, :i] = distances[:i, i]
    return distances


def _diagrams(graphs: Sequence[OneLens]) -> _Diagrams:
    bars = bar_table(graphs)
    exponent = transport.exponent_for(bars.low, bars.high)
    group = KINDS * bars.graph + bars.kind
    order = np.lexsort((bars.low, bars.low - bars.high, group))
    points = transport.points_of(*np.ldexp([bars.low[order], bars.high[order]], exponent))
    starts = np.searchsorted(group, np.arange(KINDS * len(graphs) + 1))
    # Equal sets share a number, and so are at distance 0 whatever the rounding.
    first: dict[bytes, int] = {}
    numbers = [
        first.setdefault(points[start:stop].tobytes(), k)
        for k, (start, stop) in enumerate(pairwise(starts.tolist()))
    ]
    return _Diagrams(points, starts, np.array(numbers, np.int64), exponent)
