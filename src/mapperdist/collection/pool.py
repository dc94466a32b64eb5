"""Pool: run jobs side by side, on this machine's threads or on a cluster."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import islice
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from mapperdist.collection.dask import on_cluster
from mapperdist.collection.worker import Bounds, Job, Worker
from mapperdist.support.deadline import interrupt_on
from mapperdist.support.errors import InputError

_POLL = 0.1  # seconds; on Windows a longer wait would not notice Ctrl-C
_JOBS_PER_THREAD = 4


class Pool(NamedTuple):
    submit: Callable[[Job], Future[Bounds]]
    threads: int

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Bounds]]:
        """Each job with its result, as they finish. Only a few are held at a time."""
        waiting = iter(jobs)
        running: dict[Future[Bounds], Job] = {}
        finished: SimpleQueue[Future[Bounds]] = SimpleQueue()
        try:
            while True:
                for job in islice(waiting, _JOBS_PER_THREAD * self.threads - len(running)):
                    running[future := self.submit(job)] = job
                    future.add_done_callback(finished.put)
                if not running:
                    return
                with suppress(Empty):
                    future = finished.get(timeout=_POLL)
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def pool_for(worker: Worker, threads: int, client: Any) -> AbstractContextManager[Pool]:
    return _local_pool(worker, threads) if client is None else _cluster_pool(worker, client)


def thread_count(n_jobs: int | None) -> int:
    """None and -1 are every core that this process may use, -2 is all but one, and so on."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    if n_jobs is None:
        return cores
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"the number of threads must be 1 or more, or -1 for all; got {n_jobs!r}")
    return int(n_jobs) if n_jobs > 0 else max(1, cores + 1 + int(n_jobs))


@contextmanager
def _cluster_pool(worker: Worker, client: Any) -> Iterator[Pool]:
    with on_cluster(worker, client) as (submit, threads):
        yield Pool(submit, threads)


@contextmanager
def _local_pool(worker: Worker, threads: int) -> Iterator[Pool]:
    over = threading.Event()
    executor = ThreadPoolExecutor(threads, "mapperdist", interrupt_on, (over,))
    try:
        yield Pool(lambda job: executor.submit(worker.solve, job), threads)
    finally:
        over.set()
        worker.stop()
        executor.shutdown(cancel_futures=True)
