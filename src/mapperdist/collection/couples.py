"""The distances of some given pairs, at the cost of a matrix's entries."""

from collections.abc import Sequence

import numpy as np

from mapperdist.collection.items import prepare
from mapperdist.collection.pool import pool_for, thread_count
from mapperdist.collection.worker import QUICK, Job, Worker
from mapperdist.compare.pair import Method
from mapperdist.graphs.views import Item
from mapperdist.support.arrays import Floats
from mapperdist.support.deadline import checked_time_limit

_PAIRS_A_JOB = 256


def distances_of(
    pairs: Sequence[tuple[Item, Item]],
    *,
    partial: bool = False,
    method: Method = "auto",
    time_limit: float | None = 60,
    n_jobs: int | None = None,
) -> tuple[Floats, Floats]:
    """The lower and the upper bound of each pair, with no warning where they differ.

    All the graphs are put on one scale. The arguments are those of `pairwise_distances`.
    """
    seconds, threads = checked_time_limit(time_limit), thread_count(n_jobs)
    given = [(f"pair {k}", item) for k, pair in enumerate(pairs) for item in pair]
    worker = Worker(prepare(given), method, partial=partial)
    worker.rows, worker.columns = worker.rows[::2], worker.columns[1::2]
    lower, upper = np.zeros(len(pairs)), np.full(len(pairs), np.inf)
    with pool_for(worker, threads, None) as pool:
        for effort, size in (QUICK, _PAIRS_A_JOB), (seconds, 1):
            left = np.flatnonzero(lower < upper).tolist()
            batches = (left[start : start + size] for start in range(0, len(left), size))
            for job, found in pool.run(Job(part, part, effort, zipped=True) for part in batches):
                np.maximum.at(lower, job.columns, worker.as_floats(found.lower[0]))
                np.minimum.at(upper, job.columns, worker.as_floats(found.upper[0]))
    return lower, upper
