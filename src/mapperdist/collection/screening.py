"""The barcode bound: a lower bound on the distance that needs no search."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mapperdist.collection.items import labelled, named, prepare
from mapperdist.collection.pool import pool_for, thread_count
from mapperdist.collection.worker import BARCODE, Job, Worker
from mapperdist.support.arrays import Floats

if TYPE_CHECKING:
    from mapperdist.collection.items import Collection, ItemLike

_SIDE = 256  # of a block


def barcode_bound(f: ItemLike, g: ItemLike, *, partial: bool = False) -> float:
    """A lower bound on `distance(f, g)`, from matching the bars of extended persistence.

    It takes polynomial time. It is often the distance, but only `distance` can tell.
    """
    return float(_bounds([("the first graph", f), ("the second graph", g)], 1, 1, partial)[0, 0])


def pairwise_barcode_bounds(
    graphs: Collection,
    others: Collection | None = None,
    *,
    partial: bool = False,
    n_jobs: int | None = None,
) -> Floats:
    """An array of lower bounds on `pairwise_distances`, whose arguments these are."""
    rows = labelled(named(graphs, "graphs"), "graphs")
    if others is None:
        return _bounds(rows, None, thread_count(n_jobs), partial)
    columns = labelled(named(others, "others"), "others")
    return _bounds(rows + columns, len(rows), thread_count(n_jobs), partial)


def _bounds(
    given: list[tuple[str, ItemLike]], n_rows: int | None, threads: int, partial: bool
) -> Floats:
    worker = Worker(prepare(given), "auto", partial=partial, packs_all=True)
    worker.rows, worker.columns = worker.rows[:n_rows], worker.columns[n_rows:]
    worker.mirrored = n_rows is None and worker.items.is_symmetric()
    rows, columns = range(len(worker.rows)), range(len(worker.columns))
    jobs = (
        Job(rows[i : i + _SIDE], columns[j : j + _SIDE], BARCODE)
        for i in rows[::_SIDE]
        for j in columns[i if worker.mirrored else 0 :: _SIDE]
    )
    bounds = np.empty((len(rows), len(columns)))
    with pool_for(worker, threads, None) as pool:
        for job, (lower, _) in pool.run(jobs):
            i, j = (slice(side[0], side[-1] + 1) for side in (job.rows, job.columns))
            bounds[i, j] = worker.as_floats(lower)
            if worker.mirrored:
                bounds[j, i] = bounds[i, j].T
    return bounds
