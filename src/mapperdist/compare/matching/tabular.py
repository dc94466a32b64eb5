"""What the results that are tables share."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = object  # pandas need not be installed

Columns: TypeAlias = dict[str, NDArray[Any]]


class Tabular:
    table: Columns

    def to_frame(self) -> DataFrame:
        """The table as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
            With the columns of `table`.

        Raises
        ------
        ImportError
            If pandas is not installed. Nothing else needs it.

        Examples
        --------
        >>> f, g = md.merge_tree([0, 5, 1, 9]), md.merge_tree([0, 5, 2, 9])
        >>> md.match(f, g).to_frame()["shift"].tolist()  # doctest: +SKIP
        [0.0, 1.0]
        """
        import pandas

        return pandas.DataFrame(self.table)


def axis_names(count: int) -> list[str]:
    return [*"xyz"[:count]] if count <= 3 else [f"x{axis}" for axis in range(count)]


def objects(items: Iterable[Hashable]) -> NDArray[np.object_]:
    """A column, even of tuples."""
    return np.fromiter(items, object)
