"""The barcode bound: a lower bound on the distance that needs no search."""

from __future__ import annotations

import numpy as np

from mapperdist.collection.items import Collection, ItemLike, both_sides, prepare
from mapperdist.collection.pool import pool_for, thread_count
from mapperdist.collection.worker import BARCODE, Job, Worker
from mapperdist.support import tuning
from mapperdist.support.arrays import Floats


def barcode_bound(f: ItemLike, g: ItemLike, *, partial: bool = False) -> float:
    """A lower bound on the distance between two graphs, from matching their barcodes.

    It is always quick. It is often the distance itself, but only `distance` can tell.

    Parameters
    ----------
    f, g : graph or Views
        Each a graph, or another tool's graph that `as_graph` takes without options.
    partial : bool
        Bound the partial distance, in which a short component may go without a partner.

    Returns
    -------
    float
        The least n at which the bars of each kind can be matched, moving no end further than n.

    Raises
    ------
    InputError
        If the graphs cannot be compared.

    Examples
    --------
    >>> md.barcode_bound(md.examples.line(0, 13), md.examples.torus(11))
    3.0
    """
    return float(_bounds([("the first graph", f), ("the second graph", g)], 1, 1, partial)[0, 0])


def pairwise_barcode_bounds(
    graphs: Collection,
    others: Collection | None = None,
    *,
    partial: bool = False,
    n_jobs: int | None = None,
) -> Floats:
    """The barcode bound of every pair within a collection, or between two.

    Parameters
    ----------
    graphs : sequence or mapping of graphs
        The rows. Each item is a graph, another tool's graph, or `Views`.
    others : sequence or mapping of graphs, optional
        The columns, if they are another collection.
    partial : bool
        Bound the partial distance, in which a short component may go without a partner.
    n_jobs : int, optional
        The number of threads. By default, and at -1, there is one for each core.

    Returns
    -------
    numpy.ndarray
        Lower bounds on the entries of `pairwise_distances`.

    Raises
    ------
    InputError
        If two items cannot be compared.

    Examples
    --------
    >>> md.pairwise_barcode_bounds([md.examples.line(0, 2), md.examples.line(0, 5)])
    array([[0., 3.],
           [3., 0.]])
    """
    return _bounds(*both_sides(graphs, others), thread_count(n_jobs), partial)


def _bounds(
    given: list[tuple[str, ItemLike]], n_rows: int | None, threads: int, partial: bool
) -> Floats:
    worker = Worker(prepare(given), "auto", partial=partial, packs_all=True)
    worker.rows, worker.columns = worker.rows[:n_rows], worker.columns[n_rows:]
    worker.mirrored = n_rows is None and worker.items.is_symmetric()
    rows, columns = range(len(worker.rows)), range(len(worker.columns))
    jobs = (
        Job(rows[i : i + tuning.SCREENING_BLOCK], columns[j : j + tuning.SCREENING_BLOCK], BARCODE)
        for i in rows[:: tuning.SCREENING_BLOCK]
        for j in columns[i if worker.mirrored else 0 :: tuning.SCREENING_BLOCK]
    )
    bounds = np.empty((len(rows), len(columns)))
    with pool_for(worker, threads, None) as pool:
        for job, (lower, _) in pool.run(jobs):
            i, j = (slice(side[0], side[-1] + 1) for side in (job.rows, job.columns))
            bounds[i, j] = worker.as_floats(lower)
            if worker.mirrored:
                bounds[j, i] = bounds[i, j].T
    return bounds
