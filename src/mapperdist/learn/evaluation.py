"""How well a distance matrix tells classes apart."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.io.formats.order import natural_order
from mapperdist.learn import embedding, voting
from mapperdist.learn.labelled import (
    by_class_and_name,
    codes_of,
    labelled_matrix,
    measure_in,
    most_typical,
)
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import counted
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable

MAX_K = 30
FOLDS = 5

_Mask = NDArray[np.bool_] | bool  # some items, or True for all


class Chance(TypedDict):
    accuracy: float
    leave_one_out: Floats
    five_fold: Floats
    nested: float
    bullseye: float


@picklable
@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """How well nearest neighbours tell the classes of a collection apart.

    `evaluate` makes it. Each score is a fraction from 0 to 1. Where neighbours are equally near,
    it is the exact mean over every order of them, and classes with equally many votes share the
    win. So no score depends on the order of the items or on a seed.

    Attributes
    ----------
    names, labels : tuple of str
        The name and the class of each item, in the order given.
    classes : tuple of str
        The distinct labels, sorted.
    distances : ndarray
        The matrix, with upper bounds where `exact` is False.
    exact : ndarray of bool
        Which distances are exact.
    leave_one_out : ndarray
        For each k of `ks`, the share of the items that a vote of their k nearest gets right.
    five_fold : ndarray
        Likewise when the voters are the other four of five folds. The folds are dealt in turn
        from the items sorted by class and then by name.
    nested : float
        The accuracy to expect from choosing k: each fold is classified with the `best_k` of the
        other four.
    confusion : ndarray
        The class of each item's nearest neighbour, with a row for each true class. A tie is
        shared out, so a count can be a fraction.
    bullseye : float
        For an item in a class of m, the share of that class among its 2m nearest items, itself
        included; averaged over the items.
    notes : tuple of str
        What a reader of these figures should know, in sentences.
    measure : str
        What pictures and reports call the distances.

    Examples
    --------
    >>> places = np.r_[0:21, 30:51]
    >>> names = [f"{'low' if place < 25 else 'high'}-{place}" for place in places]
    >>> found = md.learn.evaluate(abs(places[:, None] - places), names=names)
    >>> found.accuracy, round(found.chance["accuracy"], 2)
    (1.0, 0.49)
    >>> found.typical
    {'high': 'high-40', 'low': 'low-10'}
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
    measure: str = "distance"

    @property
    def accuracy(self) -> float:
        """The accuracy of the nearest neighbour, leaving one item out at a time."""
        return float(self.leave_one_out[0])

    @property
    def ks(self) -> Ints:
        """The numbers of neighbours tried: 1 to 30, or as many as four of the five folds hold."""
        return np.arange(1, len(self.leave_one_out) + 1)

    @property
    def best_k(self) -> int:
        """The least k with the best leave-one-out accuracy, which that choice flatters."""
        return _best(self.leave_one_out) + 1

    @cached_property
    def chance(self) -> Chance:
        """The scores of distances that say nothing of the classes, in a dict by their names.

        The keys are "accuracy", "leave_one_out", "five_fold", "nested" and "bullseye". Each is
        the exact score when every order of an item's neighbours is as likely as any other.
        """
        codes, most = codes_of(self.labels, self.classes), len(self.ks)
        leave_one_out = _accuracies(None, codes, most)
        five_fold, nested = _cross_validate(None, codes, _folds(self.labels, self.names), most)
        sizes = np.bincount(codes)[codes]
        found = 1 + (sizes - 1) * np.minimum(1, (2 * sizes - 1) / (len(codes) - 1))
        return {
            "accuracy": float(leave_one_out[0]),
            "leave_one_out": leave_one_out,
            "five_fold": five_fold,
            "nested": nested,
            "bullseye": float(_settled(np.mean(found / sizes))),
        }

    @cached_property
    def typical(self) -> dict[str, str]:
        """For each class, the name of the item that is nearest on average to the rest of it."""
        return most_typical(self.distances, self.labels, self.names)

    @cached_property
    def embedding(self) -> Floats:
        """A point in the plane for each item, by metric multidimensional scaling (MDS)."""
        order = by_class_and_name(self.labels, self.names)
        return embedding.embed(self.distances[np.ix_(order, order)])[np.argsort(order)]

    @cached_property
    def stress(self) -> float:
        """Kruskal's stress-1 of `embedding` over the finite distances; 0 is a perfect fit."""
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
    measure: str | None = None,
) -> Evaluation:
    """Classify each item of a collection by its nearest neighbours.

    Parameters
    ----------
    distances : DistanceMatrix or array_like
        Any square and symmetric matrix. Infinite distances tie for last place. Of one that is
        not exact, the upper bound is used.
    labels : iterable, dict or Series, optional
        The class of each item, in order or by name. A pandas Series goes by name if its index holds
        the names. By default the class is the subfolder in the item's name, or else its name less
        the trailing number: "apple1", "apple-12" and "apple (2)" are of the class "apple".
    names : iterable of str, optional
        The name of each item. By default those of the DistanceMatrix, or else numbers.
    measure : str, optional
        What pictures and reports call the distances, such as "Wasserstein distance". By default
        that of the DistanceMatrix, or else "distance".

    Returns
    -------
    Evaluation
        The scores, what they would be by chance, and each class's most typical item.

    Raises
    ------
    InputError
        If the matrix is not one of distances among two or more items, or an item has no label.

    Warns
    -----
    MapperWarning
        Of infinite or inexact distances, a single class, and a class of one item.

    Examples
    --------
    >>> heights = {f"{kind}-{k}": base + k for kind, base in [("low", 0), ("high", 40)]
    ...            for k in range(1, 21)}
    >>> graphs = {name: md.examples.line(0, top) for name, top in heights.items()}
    >>> md.learn.evaluate(md.pairwise_distances(graphs))
    <Evaluation: 40 items in 2 classes, accuracy 100.00%>
    """
    lower, matrix, named, each, classes = labelled_matrix(distances, labels, names)
    codes, folds = codes_of(each, classes), _folds(each, named)
    most = min(MAX_K, len(matrix) - int(np.bincount(folds).max()))
    five_fold, nested = _cross_validate(matrix, codes, folds, most)
    notes = tuple(_notes(matrix, lower, each, codes))
    for remark in notes:
        note(remark, remark)
    return Evaluation(
        names=named,
        labels=each,
        classes=classes,
        distances=matrix,
        exact=lower == matrix,
        leave_one_out=_accuracies(matrix, codes, most),
        five_fold=five_fold,
        nested=nested,
        confusion=_confusion(matrix, codes, len(classes)),
        bullseye=_bullseye(matrix, codes),
        notes=notes,
        measure=measure_in(distances, measure),
    )


def _folds(labels: Sequence[str], names: Sequence[str]) -> Ints:
    """Dealing the items in turn, class after class, spreads each class evenly over the folds."""
    return np.argsort(by_class_and_name(labels, names)) % FOLDS


def _accuracies(
    matrix: Floats | None, codes: Ints, most: int, tested: _Mask = True, voters: _Mask = True
) -> Floats:
    """The k-NN accuracy on the tested items, for k = 1 to `most`. No item votes for itself.

    Without a matrix, all the voters are equally near.
    """

    @cache
    def when_tied(*sizes: int) -> Floats:
        classes = np.repeat(np.arange(len(sizes)), sizes)
        return voting.chances(np.zeros(len(classes)), classes, 0, most)

    items = np.arange(len(codes))
    chances = []
    for item in items[np.broadcast_to(tested, len(items))]:
        own, others = codes[item], voters & (items != item)
        if matrix is None:
            sizes = np.bincount(codes[others], minlength=own + 1).tolist()
            chances.append(when_tied(sizes.pop(own), *sorted(sizes)))
        else:
            chances.append(voting.chances(matrix[item, others], codes[others], own, most))
    return _settled(np.mean(chances, axis=0))


def _cross_validate(
    matrix: Floats | None, codes: Ints, folds: Ints, most: int
) -> tuple[Floats, float]:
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


def _notes(upper: Floats, lower: Floats, labels: Sequence[str], codes: Ints) -> Iterator[str]:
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
