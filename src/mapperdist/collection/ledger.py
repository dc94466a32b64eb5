"""Ledger: the bounds found so far on the pairs of distinct items, and the jobs still to do."""

import math
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapperdist.collection.worker import QUICK, Bounds, Job, Worker
from mapperdist.compare.clock import meets_tolerance
from mapperdist.compare.distance_matrix import INEXACT, compact_type
from mapperdist.support.arrays import Ints
from mapperdist.support.disk import DiskArray


class Open(NamedTuple):
    """A pair whose bounds have not met, and the most effort that it has had."""

    lower: float
    upper: float
    effort: float


class Ledger:
    """First every block gets the quick effort, and then each pair left open is a job of its own.

    Read by rows, it is the whole matrix of upper bounds, in which row k repeats the worker's row
    `row_of[k]`, and likewise for columns. With a `scratch` file it keeps them there.
    """

    def __init__(
        self, worker: Worker, row_of: Ints, column_of: Ints, scratch: IO[bytes] | None
    ) -> None:
        self.row_of, self.column_of, self.mirrored = row_of, column_of, worker.mirrored
        self.shape = len(row_of), len(column_of)
        self.open: dict[tuple[int, int], Open] = {}
        self.infinite: tuple[int, int] | None = None  # the first such entry
        self.filled = 0.0  # the part of the matrix that finished blocks cover
        self._distinct = len(worker.rows), len(worker.columns)
        self._upper = (
            DiskArray(scratch, self._distinct, worker.dtype)
            if scratch
            else np.empty(self._distinct, worker.dtype)
        )
        self._infinity, self._greatest = worker.infinity, 0.0
        self._finished: set[tuple[int, int]] = set()

    def blocks(self, side: int) -> Iterator[Job]:
        rows, columns = map(range, self._distinct)
        for row in rows[::side]:
            for column in columns[row if self.mirrored else 0 :: side]:
                if (row, column) not in self._finished:
                    yield Job(rows[row : row + side], columns[column : column + side], QUICK)

    def open_pairs(self, seconds: float, tolerance: float) -> list[Job]:
        """A job for each pair whose bounds are too far apart, and that has not yet had so long."""
        pairs = sorted(
            pair
            for pair, state in self.open.items()
            if state.effort < seconds and not self.is_close(state, tolerance)
        )
        return [Job(range(i, i + 1), range(j, j + 1), seconds) for i, j in pairs]

    def is_close(self, state: Open, tolerance: float) -> bool:
        return state.upper != self._infinity and meets_tolerance(
            state.lower, state.upper, tolerance
        )

    def record(self, job: Job, bounds: Bounds) -> None:
        (lower, upper), row, column = bounds, job.rows[0], job.columns[0]
        if job.effort == QUICK:
            self._finished.add((row, column))
            copies = 2 if self.mirrored and row != column else 1
            self.filled += copies * upper.size / math.prod(self._distinct)
        elif known := self.open.pop((row, column), None):
            lower, upper = np.maximum(lower, known.lower), np.minimum(upper, known.upper)
        else:
            return

        for i, j in np.argwhere(lower < upper).tolist():
            if not self.mirrored or row + i < column + j:
                self.open[row + i, column + j] = Open(
                    lower[i, j].item(), upper[i, j].item(), job.effort
                )
        is_infinite = lower == self._infinity
        if is_infinite.any():
            i, j = np.argwhere(is_infinite)[0].tolist()
            self.infinite = min(filter(None, [self.infinite, (row + i, column + j)]))
        self._greatest = max(self._greatest, lower.max(initial=0, where=~is_infinite).item())

        rows, columns = slice(row, row + len(upper)), slice(column, column + upper.shape[1])
        self._upper[rows, columns] = upper
        if self.mirrored:
            self._upper[columns, rows] = upper.T

    def inexact(self, pairs: Iterable[tuple[int, int]]) -> NDArray[Any]:
        """The entries of the whole matrix that some of the open pairs stand for."""
        lower = {pair: self.open[pair].lower for pair in pairs}
        if self.mirrored:
            lower |= {(j, i): value for (i, j), value in lower.items()}
        rows, columns = _copies(self.row_of), _copies(self.column_of)
        entries = [(r, c, n) for (i, j), n in lower.items() for r in rows[i] for c in columns[j]]
        return np.array(sorted(entries), INEXACT)

    @property
    def dtype(self) -> np.dtype[Any]:
        if self._upper.dtype.kind == "f":
            return self._upper.dtype
        uppers = {state.upper for state in self.open.values()}
        infinite = self.infinite is not None or self._infinity in uppers
        return compact_type(max({self._greatest, *uppers - {self._infinity}}), infinite=infinite)

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        coded, dtype = self._upper[self.row_of[rows]].take(self.column_of, axis=1), self.dtype
        if dtype.kind == coded.dtype.kind:
            return coded.astype(dtype, copy=False)
        band = np.full(coded.shape, np.inf, dtype)
        np.copyto(band, coded, where=coded != self._infinity)
        return band


def _copies(distinct: Ints) -> dict[int, list[int]]:
    copies: dict[int, list[int]] = {}
    for number, original in enumerate(distinct.tolist()):
        copies.setdefault(original, []).append(number)
    return copies
