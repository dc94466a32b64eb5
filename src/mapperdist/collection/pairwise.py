"""The matrix of distances within one collection, or between two.

Each graph is prepared once, and of graphs that are proved isomorphic only one is compared with the
rest. The matrix is cut into blocks, in which compiled code gives each pair the barcode bound and a
short search. A pair that is still open then becomes a job of its own, with the time limit. The
number of threads and the size of the blocks never change an exact entry.
"""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO

import numpy as np

from mapperdist.collection import repeats
from mapperdist.collection.checkpoint import Checkpoint, Plan, resumed
from mapperdist.collection.dask import Client
from mapperdist.collection.items import Collection, labelled, named, prepare
from mapperdist.collection.ledger import Ledger
from mapperdist.collection.pool import Pool, pool_for, thread_count
from mapperdist.collection.worker import Job, Worker
from mapperdist.compare.clock import meets_tolerance
from mapperdist.compare.distance_matrix import DistanceMatrix
from mapperdist.compare.pair import Method
from mapperdist.io.formats import matrix_files
from mapperdist.support import tuning
from mapperdist.support.arrays import Ints
from mapperdist.support.atomic import StrPath
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note
from mapperdist.support.progress import progress_bar

# Enough blocks to balance the threads, each large enough to hide the cost of handing it out and
# small enough that little is lost with it. They are measured in pairs times cells of a graph.
_BLOCKS_ACROSS = 16
_LEAST_BLOCK, _GREATEST_BLOCK = 1 << 15, 1 << 23


def pairwise_distances(
    graphs: Collection,
    others: Collection | None = None,
    *,
    partial: bool = False,
    method: Method = "auto",
    time_limit: float | None = 60,
    n_jobs: int | None = None,
    progress: bool | None = None,
    client: Client | None = None,
    checkpoint: StrPath | None = None,
    out: StrPath | None = None,
    tolerance: float = 0,
) -> DistanceMatrix:
    """The interleaving distance of every pair within a collection, or between two.

    Parameters
    ----------
    graphs : sequence or mapping of graphs
        The rows; a mapping's keys name them. Each item is a graph, another tool's graph that
        `as_graph` takes without options, or `Views`. If any has real values, all are taken so.
    others : sequence or mapping of graphs, optional
        The columns, if they are another collection.
    partial : bool
        Let a component of height at most 2n go without a partner.
    method : {"auto", "sat", "ilp"}
        The fast search, or a library's SAT or integer programming solver.
    time_limit : float or None
        Seconds for each pair, or None. A pair that runs out keeps its bounds, with a warning.
    n_jobs : int, optional
        The number of threads. By default, and at -1, there is one for each core.
    progress : bool, optional
        Whether to show a bar on standard error. By default a long run on a terminal does.
    client : distributed.Client, optional
        A Dask cluster, which then does the work.
    checkpoint : path, optional
        A file that saves the work as it is done. A run that finds it goes on from it, and
        tightens its bounds if given more time or a smaller tolerance.
    out : path, optional
        A .csv or .npy file to write. With .npy the matrix is never whole in memory.
    tolerance : float
        Leave a pair once its upper bound is at most this share above its lower one. The entry is
        then marked inexact, but gives no warning.

    Returns
    -------
    DistanceMatrix
        The bounds on each distance. `numpy.asarray` gives the upper ones.

    Raises
    ------
    InputError
        If two items cannot be compared, or a file cannot be used.

    Examples
    --------
    >>> lines = {"short": md.examples.line(0, 2), "long": md.examples.line(0, 5)}
    >>> np.asarray(md.pairwise_distances(lines))
    array([[0., 3.],
           [3., 0.]])
    """
    seconds, threads = checked_time_limit(time_limit), thread_count(n_jobs)
    rows = named(graphs, "graphs")
    columns = rows if others is None else named(others, "others")
    if out is not None:
        matrix_files.check_output(out, [*rows], [*columns])
        if checkpoint is not None and os.path.realpath(checkpoint) == os.path.realpath(out):
            raise InputError(f"{out} cannot be both the output and the checkpoint")

    given = labelled(rows, "graphs") + ([] if others is None else labelled(columns, "others"))
    worker = Worker(prepare(given), method, partial=partial, tolerance=tolerance)
    n_rows = None if others is None else len(rows)
    plan, npy = _plan(worker, n_rows), out if out is not None and matrix_files.is_npy(out) else None
    with (
        nullcontext() if checkpoint is None else resumed(checkpoint, worker, n_rows, plan) as saved,
        nullcontext() if npy is None else _scratch_beside(npy) as scratch,
    ):
        plan = saved.plan if saved else plan
        worker.mirrored, worker.dtype = plan.mirrored, np.dtype(plan.type)
        ledger = Ledger(worker, *_keep_distinct(worker, n_rows, plan.repeats), scratch)
        with pool_for(worker, threads, client) as pool:
            _fill(ledger, pool, plan.side, seconds, worker.tolerance, saved, progress)
        upper = ledger[:] if npy is None else ledger
        matrix = DistanceMatrix(upper, [*rows], [*columns], ledger.inexact(ledger.open))
        if out is not None:
            matrix_files.write_matrix(matrix, out)
    if npy is not None:  # the scratch file is gone
        matrix._upper = matrix_files.read_matrix(npy)._upper
    _explain(matrix, ledger, worker, offset=n_rows or 0)
    return matrix


def _plan(worker: Worker, n_rows: int | None) -> Plan:
    """The first `n_rows` items are the rows and the rest the columns; at None, all are both."""
    repeated = []
    if tuning.SKIP_REPEATS and worker.method == "auto":
        originals = repeats.originals(worker).tolist()
        repeated = [[k, original] for k, original in enumerate(originals) if original != k]
    _keep_distinct(worker, n_rows, repeated)
    mirrored = n_rows is None and worker.items.is_symmetric()
    return Plan(repeated, mirrored, worker.dtype.newbyteorder("<").str, _block_side(worker))


def _keep_distinct(
    worker: Worker, n_rows: int | None, repeated: list[list[int]]
) -> tuple[Ints, Ints]:
    """Leave the worker only distinct items, and return which of them each row and column is."""
    numbers: Ints = np.arange(len(worker.items.graphs))
    for k, original in repeated:
        numbers[k] = original
    numbers = numbers.reshape(-1, worker.items.n_views)
    worker.rows, row_of = np.unique(numbers[:n_rows], axis=0, return_inverse=True)
    worker.columns, column_of = np.unique(numbers[n_rows:], axis=0, return_inverse=True)
    return row_of.ravel(), column_of.ravel()


def _block_side(worker: Worker) -> int:
    sizes = worker.sizes[worker.is_packed]
    cells = (1 + sizes.sum() / max(1, len(sizes))) * worker.items.poses.shape[1]
    shorter, longer = sorted([max(1, len(worker.rows)), len(worker.columns)])
    pairs = np.clip(
        shorter * longer / _BLOCKS_ACROSS**2, _LEAST_BLOCK / cells, _GREATEST_BLOCK / cells
    )
    return math.ceil(max(math.sqrt(pairs), pairs / max(1, shorter)))


def _fill(
    ledger: Ledger,
    pool: Pool,
    side: int,
    seconds: float,
    tolerance: float,
    saved: Checkpoint | None,
    progress: bool | None,
) -> None:
    """Blocks come first, so that no hard pair holds up the others."""
    for job, bounds in saved.replay() if saved else ():
        ledger.record(job, bounds)

    def finish(jobs: Iterable[Job]) -> Iterator[Job]:
        for job, bounds in pool.run(jobs):
            if tolerance and job.effort > 0 and meets_tolerance(*bounds, tolerance).all():
                job = job._replace(effort=0.0)  # it may have had no time, for all a later run knows
            if saved:
                saved.append(job, bounds)
            ledger.record(job, bounds)
            yield job

    height, width = ledger.shape
    pairs = height * (width - 1) // 2 if ledger.mirrored else height * width
    with progress_bar(progress, "all pairs", pairs, round(pairs * ledger.filled)) as show:
        for _ in finish(ledger.blocks(side)):
            show(round(pairs * ledger.filled))
    hard = ledger.open_pairs(seconds, tolerance)
    with progress_bar(progress, "hard pairs", len(hard)) as show:
        for done, _ in enumerate(finish(hard), 1):
            show(done)


@contextmanager
def _scratch_beside(out: StrPath) -> Iterator[IO[bytes]]:
    """A nameless file on the output's disk, since the folder for temporary files may be memory."""
    try:
        with tempfile.TemporaryFile(buffering=0, dir=Path(out).resolve().parent) as file:
            yield file
    except OSError as error:
        if error.errno and error.filename is None and not isinstance(error, ConnectionError):
            raise OSError(error.errno, error.strerror, os.fspath(out)) from None
        raise


def _explain(matrix: DistanceMatrix, ledger: Ledger, worker: Worker, offset: int) -> None:
    """Warn of infinite entries, and of those whose bounds are further apart than was asked for.
    The columns' items start at `offset`."""
    items = worker.items
    wide = {
        pair for pair, state in ledger.open.items() if not ledger.is_close(state, worker.tolerance)
    }
    if wide:
        inexact = ledger.inexact(wide)
        row, column, lower = inexact[0].item()
        entries = counted(len(inexact), "entry", "entries")
        note(
            "inexact",
            f"stopped short of the exact distance in {entries}: that of "
            f"{items.labels[row]} and {items.labels[offset + column]} is from {lower:.10g} to "
            f"{matrix._upper[row : row + 1][0, column]:.10g}; a longer time limit may settle it",
        )
    if ledger.infinite:
        row = int(np.argmax(ledger.row_of == ledger.infinite[0]))
        column = int(np.argmax(ledger.column_of == ledger.infinite[1]))
        note("infinite", items.why_infinite(row, offset + column))
