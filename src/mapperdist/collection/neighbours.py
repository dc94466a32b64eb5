"""The items of a collection that are nearest to a query."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from mapperdist.collection.items import Collection, ItemLike, labelled, named, prepare
from mapperdist.collection.pool import Pool, pool_for, thread_count
from mapperdist.collection.worker import BARCODE, QUICK, Job, Worker
from mapperdist.compare.pair import Method
from mapperdist.support import tuning
from mapperdist.support.arrays import Ints
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import counted, whole_number
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable


@picklable
class Neighbour(NamedTuple):
    """One of the items that `nearest` finds.

    Attributes
    ----------
    name : hashable
        The item's name, or its number in a sequence.
    lower, upper : float
        Proved bounds on its distance from the query.

    Examples
    --------
    >>> [neighbour] = md.nearest(md.examples.line(0, 2), {"long": md.examples.line(0, 5)})
    >>> neighbour.name, neighbour.value, neighbour.exact
    ('long', 3, True)
    """

    name: Hashable
    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    @property
    def value(self) -> float:
        """The upper bound, which is the distance if it is exact."""
        return self.upper


def nearest(
    query: ItemLike,
    graphs: Collection,
    k: int = 1,
    *,
    partial: bool = False,
    method: Method = "auto",
    time_limit: float | None = 60,
    n_jobs: int | None = None,
) -> list[Neighbour]:
    """The k items of a collection that are nearest to a query.

    An item is searched only if its lower bound gives it a chance, so this costs less than a row of
    the matrix.

    Parameters
    ----------
    query : graph or Views
        A graph, or another tool's graph that `as_graph` takes without options.
    graphs : sequence or mapping of graphs
        The collection; a mapping's keys name its items.
    k : int
        How many to find. If there are fewer, all are returned.
    partial : bool
        Let a component of height at most 2n go without a partner.
    method : {"auto", "sat", "ilp"}
        The fast search, or a library's SAT or integer programming solver.
    time_limit : float or None
        Seconds for each pair, or None. If one runs out, the order is by upper bounds.
    n_jobs : int, optional
        The number of threads. By default, and at -1, there is one for each core.

    Returns
    -------
    list of Neighbour
        The nearest first. Of items at one distance, the earlier in the collection comes first.

    Raises
    ------
    InputError
        If the query and an item cannot be compared.

    Examples
    --------
    >>> lines = {"long": md.examples.line(0, 9), "short": md.examples.line(0, 3)}
    >>> md.nearest(md.examples.line(0, 2), lines)
    [Neighbour(name='short', lower=1, upper=1)]
    """
    k, seconds = whole_number("k", k, least=1), checked_time_limit(time_limit)
    threads, collection = thread_count(n_jobs), named(graphs, "graphs")
    items = prepare([("the query", query), *labelled(collection, "graphs")])
    worker = Worker(items, method, partial=partial)
    worker.rows, worker.columns = worker.rows[:1], worker.columns[1:]
    if not collection:
        return []

    with pool_for(worker, threads, None) as pool:
        race = _Race(len(collection), k, worker, pool)
        race.narrow(BARCODE, batch=len(collection))
        race.narrow(QUICK, batch=max(k, tuning.NEIGHBOURS_A_BATCH * threads))
        race.narrow(seconds, batch=threads)

    names, winners = list(collection), np.argsort(race.upper, kind="stable")[:k].tolist()
    found = [
        Neighbour(
            names[item], worker.as_number(race.lower[item]), worker.as_number(race.upper[item])
        )
        for item in winners
    ]
    if unsettled := len(race.contenders()):
        note(
            "inexact",
            f"stopped short of the exact distance for {counted(unsettled, 'item')} that may be "
            "among the nearest; the order is by upper bounds",
        )
    if found[-1].lower == math.inf:
        note("infinite", worker.items.why_infinite(0, 1 + winners[-1]))
    return found


class _Race:
    """Bounds on each item's distance from the query."""

    def __init__(self, count: int, k: int, worker: Worker, pool: Pool) -> None:
        self.lower, self.upper = np.zeros(count), np.full(count, np.inf)
        self._last, self._worker, self._pool = min(k, count) - 1, worker, pool

    def contenders(self) -> Ints:
        """The unsettled items that may be among the nearest, the most promising first."""
        last = np.argsort(self.upper, kind="stable")[self._last]
        items, cut = np.arange(len(self.lower)), self.upper[last]
        may_win = (self.lower < cut) | ((self.lower == cut) & (items <= last))
        items = items[may_win & (self.lower < self.upper)]
        return items[np.argsort(self.lower[items], kind="stable")]

    def narrow(self, effort: float, batch: int) -> None:
        """Give each contender this effort, in batches, each of which may rule out later ones."""
        untried = np.ones(len(self.lower), bool)
        while len(items := (left := self.contenders())[untried[left]][:batch]):
            untried[items] = False
            parts = np.array_split(items, min(len(items), self._pool.threads))
            jobs = (Job([0], part.tolist(), effort) for part in parts)
            for job, ([lower], [upper]) in self._pool.run(jobs):
                np.maximum.at(self.lower, job.columns, self._worker.as_floats(lower))
                np.minimum.at(self.upper, job.columns, self._worker.as_floats(upper))
