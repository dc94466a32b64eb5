"""DistanceMatrix: what is known of every pair, kept in a compact type."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mapperdist.graphs.validation import check_choice
from mapperdist.support import tuning
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import counted
from mapperdist.support.pickling import picklable

INEXACT = np.dtype([("row", "<i8"), ("column", "<i8"), ("lower", "<f8")])
WASSERSTEIN = "Wasserstein distance"


class RowSource(Protocol):
    """An array, or something that reads its rows on demand."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    def __getitem__(self, rows: slice, /) -> NDArray[Any]: ...


@picklable
class DistanceMatrix:
    """Proved bounds on each distance, in levels or in real values. They meet unless time ran out.

    `numpy.asarray` gives the upper bounds, as a new array of floats.

    Parameters
    ----------
    upper : numpy.ndarray
        The upper bounds. `pairwise_distances` and `read_matrix` make a matrix for you.
    names : sequence
        The name of each row.
    column_names : sequence
        The name of each column.
    inexact : numpy.ndarray, optional
        Records of the `row`, `column` and `lower` bound of each entry that is not exact, by rows.
    measure : {"distance", "Wasserstein distance"}
        What the entries are, if they are known to be no interleaving distances. Files record it.

    Attributes
    ----------
    names : tuple
        The name of each row: a mapping's keys, or a sequence's numbers.
    column_names : tuple
        Likewise for the columns. Within one collection they equal `names`.
    shape : tuple of int
        The numbers of rows and columns.
    measure : str
        What pictures and reports call the entries.

    Examples
    --------
    >>> matrix = md.pairwise_distances([md.examples.line(0, 2), md.examples.line(0, 5)])
    >>> matrix
    <DistanceMatrix: 2 by 2, all exact>
    >>> float(matrix.upper[0, 1]), bool(matrix.exact.all())
    (3.0, True)
    """

    measure = "distance"  # also that of old pickles

    def __init__(
        self,
        upper: RowSource,
        names: Sequence[Hashable],
        column_names: Sequence[Hashable],
        inexact: NDArray[np.void] | None = None,
        *,
        measure: str = "distance",
    ) -> None:
        check_choice("measure", measure, "distance", WASSERSTEIN)
        self.measure = measure
        self.names, self.column_names = tuple(names), tuple(column_names)
        self.shape = len(self.names), len(self.column_names)
        self._upper = upper
        self._inexact = np.empty(0, INEXACT) if inexact is None else inexact  # in order of rows

    @cached_property
    def upper(self) -> Floats:
        """The upper bounds, as a read-only array of floats, with inf for an infinite one."""
        return _frozen(self.__array__())

    @cached_property
    def lower(self) -> Floats:
        """The lower bounds, as a read-only array of floats."""
        if not len(self._inexact):
            return self.upper
        lower = self.__array__()
        lower[self._inexact["row"], self._inexact["column"]] = self._inexact["lower"]
        return _frozen(lower)

    @cached_property
    def exact(self) -> NDArray[np.bool_]:
        """A read-only array that is True where the bounds meet."""
        exact = np.ones(self.shape, bool)
        exact[self._inexact["row"], self._inexact["column"]] = False
        return _frozen(exact)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a DistanceMatrix cannot become an array without a copy")
        array = np.empty(self.shape, float if dtype is None else dtype)
        for start, band in bands(self._upper):
            array[start : start + len(band)] = band
        return array

    def __repr__(self) -> str:
        return f"<DistanceMatrix: {summary(self)}>"

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import matrix_html

        return matrix_html(self)


def bounded_below(lower: Floats, names: Sequence[Hashable]) -> DistanceMatrix:
    """The square matrix of which only lower bounds are known."""
    upper = np.full(lower.shape, np.inf, np.float16)
    return DistanceMatrix(upper, names, names, inexact_entries(lower, upper))


def inexact_entries(lower: Floats, upper: NDArray[Any]) -> NDArray[Any]:
    is_open = lower < upper
    inexact = np.empty(np.count_nonzero(is_open), INEXACT)
    inexact["row"], inexact["column"] = np.nonzero(is_open)
    inexact["lower"] = lower[is_open]
    return inexact


def bands(rows: RowSource) -> Iterator[tuple[int, NDArray[Any]]]:
    """A few rows at a time, each time with the number of the first."""
    step = max(1, tuning.BAND_ENTRIES // max(1, rows.shape[1]))
    return ((start, rows[start : start + step]) for start in range(0, rows.shape[0], step))


def compact_type(greatest: float, *, infinite: bool) -> np.dtype[Any]:
    """The smallest type that holds the whole numbers up to `greatest`, and infinity if need be."""
    if not infinite:
        return np.min_scalar_type(int(greatest))
    return np.dtype("f2" if greatest <= 2**11 else "f4" if greatest <= 2**24 else "f8")


def summary(matrix: DistanceMatrix) -> str:
    """Such as "60 by 60, all exact, 118 entries infinite"."""
    entries, inexact, infinite = matrix._inexact, len(matrix._inexact), 0
    if matrix._upper.dtype.kind == "f":
        for start, band in bands(matrix._upper):
            here = entries[slice(*entries["row"].searchsorted([start, start + len(band)]))]
            unproved = np.isinf(band[here["row"] - start, here["column"]])
            infinite += int(np.isinf(band).sum() - unproved.sum())
    settled = "Wasserstein distances" if matrix.measure == WASSERSTEIN else "all exact"
    parts = [
        "{:,} by {:,}".format(*matrix.shape),
        f"{counted(inexact, 'entry', 'entries')} inexact" if inexact else settled,
        f"{counted(infinite, 'entry', 'entries')} infinite" if infinite else "",
    ]
    return ", ".join(filter(None, parts))


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
