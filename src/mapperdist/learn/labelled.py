"""A square matrix of distances whose items have names and classes."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.compare.distance_matrix import DistanceMatrix
from mapperdist.io.formats.order import natural_order
from mapperdist.learn.classes import labels_in
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

ONLY_LOWER_BOUNDS = "the matrix holds no distances, but only lower bounds, as --barcode-bound gives"


class LabelledMatrix(NamedTuple):
    lower: Floats
    upper: Floats
    names: tuple[str, ...]
    labels: tuple[str, ...]
    classes: tuple[str, ...]


def labelled_matrix(
    distances: ArrayLike, labels: Iterable[object] | None, names: Iterable[str] | None
) -> LabelledMatrix:
    """The arguments of `evaluate` or `group_test`, checked and with their defaults."""
    if isinstance(distances, DistanceMatrix) and has_only_lower_bounds(distances):
        raise InputError(ONLY_LOWER_BOUNDS)
    matrix = _checked_matrix(distances)
    numbers = tuple(range(len(matrix)))
    own_names = distances.names if isinstance(distances, DistanceMatrix) else numbers
    if isinstance(distances, DistanceMatrix) and distances.column_names != own_names:
        raise InputError("the rows and the columns are different items; give one collection")
    named = _one_each(own_names if names is None else names, "names", len(matrix))
    if labels is None and named == tuple(map(str, numbers)):
        raise InputError("the items have no names from which to read their classes; give labels")
    if named != tuple(map(str, numbers)):
        labels = _by_index(labels, named)
    if isinstance(labels, Mapping):
        labels = _looked_up(labels, named)
    each = _one_each(labels_in(named) if labels is None else labels, "labels", len(matrix))
    lower = distances.lower if isinstance(distances, DistanceMatrix) else matrix
    return LabelledMatrix(lower, matrix, named, each, tuple(sorted(set(each), key=natural_order)))


def measure_in(distances: ArrayLike, given: str | None) -> str:
    if given is not None:
        return str(given)
    return distances.measure if isinstance(distances, DistanceMatrix) else "distance"


def has_only_lower_bounds(matrix: DistanceMatrix) -> bool:
    """No search leaves every entry open, and without any upper bound."""
    return (
        0 < len(matrix._inexact) == math.prod(matrix.shape) and np.isinf(matrix.upper).all().item()
    )


def codes_of(labels: Sequence[str], classes: Sequence[str]) -> Ints:
    number = {label: code for code, label in enumerate(classes)}
    return np.array([number[label] for label in labels])


def by_class_and_name(labels: Sequence[str], names: Sequence[str]) -> Ints:
    """An order of the items that owes nothing to the order in which they came."""
    keys = [(natural_order(a), natural_order(b)) for a, b in zip(labels, names, strict=True)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__))


def most_typical(matrix: Floats, labels: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """Each class's medoid: the item with the fewest infinite distances to the rest of its class,
    and then with the least sum of the others. Of equals, the first by name."""
    members: dict[str, list[int]] = {}
    for item in by_class_and_name(labels, names).tolist():
        members.setdefault(labels[item], []).append(item)
    typical = {}
    for label, items in members.items():
        within = matrix[np.ix_(items, items)]
        finite = np.isfinite(within)
        sums = np.sort(np.where(finite, within, 0), axis=1).sum(axis=1)  # so that equals tie
        typical[label] = names[items[np.lexsort((sums, -finite.sum(axis=1)))[0]]]
    return typical


def _by_index(labels: Any, names: Sequence[str]) -> Any:
    """A pandas Series as a dict, if its index names the items and does not just count them."""
    if not (hasattr(labels, "to_dict") and np.ndim(labels) == 1):
        return labels
    index = [*map(str, labels.index)]
    if index in ([*names], [*map(str, range(len(names)))]):
        return labels
    counts = Counter(index)
    if (stray := next((name for name in names if counts[name] != 1), None)) is None:
        return labels.to_dict()
    if counts.keys() & names or any(isinstance(key, str) for key in labels.index):
        note(
            "labels in order",
            f"the labels are taken in order, and not by their index, which has "
            f"{counted(counts[stray], 'entry', 'entries')} for {stray!r:.60}",
        )
    return labels


def _looked_up(labels: Mapping[Any, object], names: Sequence[str]) -> list[object]:
    by_name = {str(name): label for name, label in labels.items()}
    for name in names:
        if name not in by_name:
            raise InputError(f"labels has no entry for {name!r:.60}")
    return [by_name[name] for name in names]


def _one_each(given: Iterable[object], what: str, count: int) -> tuple[str, ...]:
    if isinstance(given, str | dict) or not np.iterable(given):
        also = ", or a dict by name" * (what == "labels")
        raise InputError(f"{what} must be a list with one entry for each item{also}")
    entries = list(given)
    if len(entries) != count:
        raise InputError(f"there are {len(entries):,} {what} for {counted(count, 'item')}")
    for item, entry in enumerate(entries):
        if not isinstance(entry, str) and str(entry) in ("None", "nan", "<NA>"):
            raise InputError(f"{what}[{item}] is missing")
    return tuple(map(str, entries))


def _checked_matrix(distances: ArrayLike) -> Floats:
    try:
        matrix = np.array(distances, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "the distances must be a square matrix of numbers; "
            "for graphs, call pairwise_distances first"
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the distances must be a square matrix; this has shape {matrix.shape}")
    if len(matrix) < 2:
        raise InputError(f"there must be at least 2 items; found {len(matrix)}")
    slack = 1e-6 * matrix.max(where=np.isfinite(matrix), initial=0)
    for wrong, fault in (
        (~(matrix >= -slack), "is not a distance"),
        (np.diag(matrix.diagonal() > slack), "must be 0"),
        (matrix > matrix.T + slack, "differs from the entry across the diagonal"),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(f"distances[{row}, {column}] is {matrix[row, column]:g}, and {fault}")
    return matrix
