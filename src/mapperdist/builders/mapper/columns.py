"""What the names of a table's columns are used for: as lenses, and to line tables up."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.mapper.lenses import finite_values
from mapperdist.builders.sources.named import Table, names_of, with_names
from mapperdist.graphs.views import Item, Views
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

_PREFIX = "column:"


def is_named(lens: object) -> bool:
    return isinstance(lens, str) and lens.startswith(_PREFIX)


def by_number(lens: Any, data: Any) -> Any:
    """The lens, with a column's number in place of its name."""
    if not isinstance(lens, str):
        return lens
    names = names_of(data)
    if is_named(lens):
        if (name := lens.removeprefix(_PREFIX)) not in names:
            found = f"they are {_listed(names)}" if names else "they have no distinct names"
            raise InputError(f"the lens is {name!r:.40}, which is none of the coordinates; {found}")
        return names.index(name)
    # The reader of files has said this already.
    is_axis = lens in ("x", "y", "z") and lens in names and not isinstance(data, Table)
    if is_axis and names.index(lens) != (place := "xyz".index(lens)):
        note(
            "axes",
            f"the lens {lens} is column {place}, whatever its name; for the column called {lens}, "
            f'write "{_PREFIX}{lens}"',
        )
    return lens


def without_labels(data: Any) -> Any:
    """A data frame without its columns that hold no number, as a table in a file is read."""
    if not (hasattr(data, "dtypes") and hasattr(data, "columns")):
        return data
    names = [*data.columns]
    others = (n for n, dtype in zip(names, data.dtypes, strict=True) if _may_be_text(dtype))
    labels = [name for name in others if _are_labels(np.asarray(data[name]))]
    if not 0 < len(labels) < len(names) or len({*names}) < len(names):
        return data
    listed = _listed(tuple(f"{name!r:.40}" for name in labels))
    note(f"ignored {labels}", f"ignored the column{'s' * (len(labels) > 1)} {listed} as labels")
    return data[[name for name in names if name not in labels]]


def _may_be_text(dtype: object) -> bool:
    return getattr(dtype, "kind", "O") not in "biufc"


def _are_labels(cells: NDArray[Any]) -> bool:
    """One number makes a column of numbers, in which the rest are mistakes."""
    if cells.dtype.kind in "Mm":
        return True
    has_text = False
    for cell in cells.ravel().tolist():
        try:
            if not math.isnan(float(cell)):
                return False
        except (TypeError, ValueError, OverflowError):
            has_text |= cell is not None
    return has_text


def lined_up(data: Any, wanted: tuple[str, ...]) -> Any:
    """A table with its columns in the order of another's, if it has the same ones."""
    names = names_of(data)
    unlike = [pair for pair in zip(names, wanted, strict=False) if pair[0] != pair[1]]
    if not unlike or {*names}.isdisjoint(wanted):
        return data
    if {*names} == {*wanted}:
        note("column order", f"put its columns in the order of the first table: {_listed(wanted)}")
        if hasattr(data, "loc"):  # a data frame, whose index must stay
            return data[[*wanted]]
        rows = finite_values(data, "a point cloud")
        return with_names(np.take(rows, [*map(names.index, wanted)], axis=1), wanted)
    ours, theirs = unlike[0]
    note(
        "other columns",
        f"its columns are not those of the first table, and are matched by position: "
        f"{ours!r:.40} with {theirs!r:.40}",
    )
    return data


def with_row_names(item: Item, data: Any) -> Item:
    """The graphs of a data frame keep its index, unless that only counts the rows."""
    index = getattr(data, "index", None)
    if not hasattr(index, "tolist") or (names := data.index.tolist()) == [*range(len(names))]:
        return item
    names = tuple(names)
    if isinstance(item, Views):
        return replace(item, graphs=tuple(one.replace(row_names=names) for one in item.graphs))
    return item.replace(row_names=names)


def _listed(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:8]):.200}" + (f" and {len(names) - 8:,} more" if names[8:] else "")
