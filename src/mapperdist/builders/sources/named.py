"""Tables whose columns have names: data frames, and the rows of a file with a header."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mapperdist.support.arrays import Floats


class Table(np.ndarray):  # type: ignore[type-arg, unused-ignore]
    """An array that names its columns, as a data frame does. Its parts and copies do not."""

    columns: tuple[str, ...] = ()


def with_names(rows: Floats, names: Sequence[str]) -> Floats:
    if not names:
        return rows
    table = rows.view(Table)
    table.columns = tuple(names)
    return table


def names_of(data: Any) -> tuple[str, ...]:
    """The names of the columns, if each has one of its own; else none."""
    names = tuple(getattr(data, "columns", ()))
    are_words = all(isinstance(name, str) and name for name in names)
    return names if are_words and len({*names}) == len(names) else ()
