"""How well a distance matrix tells classes apart."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.compare.distance_matrix import DistanceMatrix
from mapperdist.io.reading.find import natural_order
from mapperdist.learn import embedding, voting
from mapperdist.learn.classes import labels_in
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable

MAX_K = 30
FOLDS = 5


@picklable
@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """What `evaluate` finds. Each score is a fraction, averaged over ties.

    Attributes:
        names, labels: The name and the class of each item, in the order given.
        classes: The distinct labels, sorted.
        distances: The matrix, with upper bounds where `exact` is False.
        leave_one_out, five_fold: The k-NN accuracy for each of `ks`.
        nested: The accuracy to expect from choosing k as `best_k` does.
        confusion: Leave-one-out 1-NN, with a row for each true class. A tie is shared out.
        bullseye: The share of an item's class among its nearest items, twice the class in number.
        notes: What a reader of these figures should know, in sentences.
    """

    names: tuple[str, ...]
    labels: tuple[str, ...]
    classes: tuple[str, ...]
    distances: Floats
    exact: NDArray[np.bool_]
    leave_one_out: Floats
    five_fold: Floats
    nested: float
    confusion: Floats
    bullseye: float
    notes: tuple[str, ...]

    @property
    def accuracy(self) -> float:
        """The accuracy of the nearest neighbour, leaving one item out at a time."""
        return float(self.leave_one_out[0])

    @property
    def ks(self) -> Ints:
        """The numbers of neighbours tried: 1 to 30, or as many as there are."""
        return np.arange(1, len(self.leave_one_out) + 1)

    @property
    def best_k(self) -> int:
        """The least k with the best leave-one-out accuracy."""
        return _best(self.leave_one_out) + 1

    @cached_property
    def embedding(self) -> Floats:
        """A point in the plane for each item, by metric MDS."""
        order = _by_name(self.labels, self.names)
        return embedding.embed(self.distances[np.ix_(order, order)])[np.argsort(order)]

    @cached_property
    def stress(self) -> float:
        """Kruskal's stress-1 of the embedding, over the finite distances."""
        return round(embedding.stress(self.distances, self.embedding), 12)

    def __repr__(self) -> str:
        return (
            f"<Evaluation: {counted(len(self.names), 'item')} in "
            f"{counted(len(self.classes), 'class', 'classes')}, accuracy {self.accuracy:.2%}>"
        )

    def _repr_html_(self) -> str:
        from mapperdist.plot.notebook import evaluation_html

        return evaluation_html(self)


def evaluate(
    distances: ArrayLike,
    labels: Iterable[object] | None = None,
    *,
    names: Iterable[str] | None = None,
) -> Evaluation:
    """Classify each item of a collection by its nearest neighbours.

    Args:
        distances: A DistanceMatrix, or any square and symmetric matrix. It may hold infinities.
        labels: The class of each item, in order or as a dict by name. By default, the subfolder
            in its name, or else its name less the trailing number.
        names: The name of each item. By default those of the DistanceMatrix, or else numbers.
    """
    matrix = _checked_matrix(distances)
    numbers = tuple(range(len(matrix)))
    own_names = distances.names if isinstance(distances, DistanceMatrix) else numbers
    if isinstance(distances, DistanceMatrix) and distances.column_names != own_names:
        raise InputError("the rows and the columns are different items; classify one collection")
    named = _one_each(own_names if names is None else names, "names", len(matrix))
    if labels is None and named == tuple(map(str, numbers)):
        raise InputError("the items have no names from which to read their classes; give labels")
    if isinstance(labels, Mapping):
        labels = _looked_up(labels, named)
    labelled = _one_each(labels_in(named) if labels is None else labels, "labels", len(matrix))
    classes = tuple(sorted(set(labelled), key=natural_order))
    number = {label: code for code, label in enumerate(classes)}
    codes = np.array([number[label] for label in labelled])

    # Dealing the items in turn, class after class, spreads each class evenly over the folds.
    order = _by_name(labelled, named)
    folds = np.argsort(order) % FOLDS
    most = min(MAX_K, len(matrix) - int(np.bincount(folds).max()))
    five_fold, nested = _cross_validate(matrix, codes, folds, most)
    lower = distances.lower if isinstance(distances, DistanceMatrix) else matrix
    notes = tuple(_notes(matrix, lower, labelled, codes, most))
    for remark in notes:
        note(remark, remark)
    return Evaluation(
        names=named,
        labels=labelled,
        classes=classes,
        distances=matrix,
        exact=lower == matrix,
        leave_one_out=_accuracies(matrix, codes, most),
        five_fold=five_fold,
        nested=nested,
        confusion=_confusion(matrix, codes, len(classes)),
        bullseye=_bullseye(matrix, codes),
        notes=notes,
    )


def _accuracies(
    matrix: Floats, codes: Ints, most: int, tested: Any = True, voters: Any = True
) -> Floats:
    """The k-NN accuracy on the tested items, for k = 1 to `most`. No item votes for itself."""
    items = np.arange(len(matrix))
    chances = []
    for item in items[np.broadcast_to(tested, len(items))]:
        others = voters & (items != item)
        chances.append(voting.chances(matrix[item, others], codes[others], codes[item], most))
    return _settled(np.mean(chances, axis=0))


def _cross_validate(matrix: Floats, codes: Ints, folds: Ints, most: int) -> tuple[Floats, float]:
    """The accuracy over the folds for each k, and for a k chosen without the fold under test."""
    accuracies, nested = np.zeros(most), 0.0
    for fold in np.unique(folds):
        held, rest = folds == fold, folds != fold
        part = held.mean() * _accuracies(matrix, codes, most, held, rest)
        accuracies += part
        nested += part[_best(_accuracies(matrix, codes, most, rest, rest))]
    return _settled(accuracies), float(_settled(nested))


def _confusion(matrix: Floats, codes: Ints, n_classes: int) -> Floats:
    confusion = np.zeros((n_classes, n_classes))
    for own, row, others in _each_with_others(matrix, codes):
        confusion[own] += voting.nearest_shares(row, others, n_classes)
    return _settled(confusion)


def _bullseye(matrix: Floats, codes: Ints) -> float:
    """As in MPEG-7, an item counts as its own first find."""
    sizes = np.bincount(codes)
    found = [
        (1 + voting.expected_hits(row, others == own, 2 * sizes[own] - 1)) / sizes[own]
        for own, row, others in _each_with_others(matrix, codes)
    ]
    return float(_settled(np.mean(found)))


def _each_with_others(matrix: Floats, codes: Ints) -> Iterator[tuple[int, Floats, Ints]]:
    for item, row in enumerate(matrix):
        yield codes[item], np.delete(row, item), np.delete(codes, item)


def _notes(
    upper: Floats, lower: Floats, labels: Sequence[str], codes: Ints, most: int
) -> Iterator[str]:
    sizes, pairs = Counter(labels), counted(len(upper) * (len(upper) - 1) // 2, "distance")
    if len(sizes) == 1:
        yield f"every item is in the class {labels[0]!r}, so the scores say nothing; give labels"
    if alone := sorted((label for label in sizes if sizes[label] == 1), key=natural_order):
        yield (
            f"a class of one item is always misclassified, and counts as an error: "
            f"{', '.join(map(repr, alone[:3]))}"
            f"{f' and {len(alone) - 3:,} more' if alone[3:] else ''}"
            f"{'; give labels' if len(alone) == len(sizes) else ''}"
        )
    if most < MAX_K:
        yield f"k stops at {most}, the number of items left when a fold is held out"
    if (infinite := np.isinf(upper)).any():
        cut_off = int((infinite.sum(axis=1) == len(upper) - 1).sum())
        yield (
            f"infinite: {infinite.sum() // 2:,} of {pairs}, as between graphs with different "
            "numbers of components; they tie for last place, and MDS draws them at twice the "
            "greatest finite distance"
            + f"; with no finite distance, the class of {counted(cut_off, 'item')} is a guess"
            * bool(cut_off)
        )
    if (inexact := lower < upper).any():
        same = codes[:, None] == codes
        worst, best = (
            _accuracies(np.where(same, within, between), codes, 1)[0]
            for within, between in ((upper, lower), (lower, upper))
        )
        yield (
            f"not exact: {inexact.sum() // 2:,} of {pairs}; their upper bounds are used, and "
            f"with the true distances the accuracy is from {worst:.2%} to {best:.2%}"
        )


def _best(accuracies: Floats) -> int:
    return int(np.argmax(accuracies >= accuracies.max() - 1e-9))


def _settled(scores: Any) -> Floats:
    """Without the last digits, which depend on the order of a sum."""
    return np.round(scores, 12)


def _by_name(labels: Sequence[str], names: Sequence[str]) -> Ints:
    """An order of the items that owes nothing to the order in which they came."""
    keys = [(natural_order(a), natural_order(b)) for a, b in zip(labels, names, strict=True)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__))


def _looked_up(labels: Mapping[Any, object], names: Sequence[str]) -> list[object]:
    by_name = {str(name): label for name, label in labels.items()}
    for name in names:
        if name not in by_name:
            raise InputError(f"labels has no entry for {name!r:.60}")
    return [by_name[name] for name in names]


def _one_each(given: Iterable[object], what: str, count: int) -> tuple[str, ...]:
    if isinstance(given, str | dict) or not np.iterable(given):
        raise InputError(f"{what} must be a list with one entry for each item")
    entries = list(given)
    if len(entries) != count:
        raise InputError(f"there are {len(entries):,} {what} for {counted(count, 'item')}")
    for item, entry in enumerate(entries):
        if not isinstance(entry, str) and str(entry) in ("None", "nan", "<NA>"):
            raise InputError(f"{what}[{item}] is missing")
    return tuple(map(str, entries))


def _checked_matrix(distances: ArrayLike) -> Floats:
    try:
        matrix: NDArray[Any] = np.array(distances, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "the distances must be a square matrix of numbers; "
            "for graphs, call pairwise_distances first"
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the distances must be a square matrix; this has shape {matrix.shape}")
    if len(matrix) < 2:
        raise InputError(f"classifying needs at least 2 items; found {len(matrix)}")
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
