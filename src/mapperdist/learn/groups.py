"""Whether the groups of a collection differ by more than groups drawn at random would."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from math import comb, factorial, prod

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.learn.labelled import (
    by_class_and_name,
    codes_of,
    labelled_matrix,
    measure_in,
    most_typical,
)
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import note
from mapperdist.support.pickling import picklable

_TIE = 1e-10  # means that differ by this share are equal but for the order of their sums
_ENTRIES_A_BATCH = 1 << 20


@picklable
@dataclass(frozen=True, eq=False, kw_only=True)
class GroupTest:
    """Whether items are nearer to their own group than chance would make them.

    `group_test` makes it.

    Attributes
    ----------
    p_value : float
        The share of the deals of the labels, the real one among them, whose groups are at least
        as tight as the real groups.
    within : float
        The mean distance from an item to the rest of its group, averaged over the items.
    between : float
        The mean distance between two items of different groups.
    null_distances : ndarray
        What `within` is in each random deal. If some distances are not exact, `within` and
        `between` go by their upper bounds and these by their lower bounds.
    sizes : dict
        The number of items in each group.
    typical : dict
        For each group, the name of the item that is nearest on average to the rest of it.
    measure : str
        What pictures call the distances.

    Examples
    --------
    >>> places = np.array([0, 1, 2, 3, 4, 10, 11, 12, 13, 14])
    >>> test = md.learn.group_test(abs(places[:, None] - places), list("aaaaabbbbb"))
    >>> test.within, test.between, test.sizes
    (2.0, 10.0, {'a': 5, 'b': 5})
    """

    p_value: float
    within: float
    between: float
    null_distances: Floats
    sizes: dict[str, int]
    typical: dict[str, str]
    measure: str

    def __repr__(self) -> str:
        return (
            f"<GroupTest: {self.within:.3g} within groups and {self.between:.3g} between, "
            f"p = {self.p_value:.3g} from {counted(len(self.null_distances), 'permutation')}>"
        )


def group_test(
    distances: ArrayLike,
    labels: Iterable[object] | None = None,
    *,
    names: Iterable[str] | None = None,
    permutations: int = 999,
    seed: int = 0,
    measure: str | None = None,
) -> GroupTest:
    """Test whether two or more groups of items differ, by permuting the labels of one matrix.

    The statistic is the mean distance from an item to the rest of its group. For two groups, that
    orders the deals as the energy distance does. The items must be independent: steps of one
    simulation, or several cells of one animal, give p-values that are too small.

    Parameters
    ----------
    distances : DistanceMatrix or array_like
        Any square and symmetric matrix, over the items of all the groups. An infinite distance
        counts as twice the greatest finite one. One that is not exact can only raise p.
    labels : iterable, dict or Series, optional
        The group of each item, in order or by name. A pandas Series goes by name if its index holds
        the names. By default the group is the subfolder in the item's name, or else its name less
        the trailing number.
    names : iterable of str, optional
        The name of each item. By default those of the DistanceMatrix, or else numbers.
    permutations : int, default 999
        The number of random deals. The least p-value is 1 / (permutations + 1).
    seed : int, default 0
        For the deals. With the same seed and names, the order of the items does not matter.
    measure : str, optional
        What pictures call the distances, such as "Wasserstein distance". By default
        that of the DistanceMatrix, or else "distance".

    Returns
    -------
    GroupTest
        The p-value, the mean distances, and each group's most typical item.

    Raises
    ------
    InputError
        If the matrix is not one of distances, there is only one group, or a group has one item.

    Warns
    -----
    MapperWarning
        Of infinite or inexact distances, and of groups too small for p to reach 0.05.

    Examples
    --------
    >>> graphs = {f"short-{k}": md.examples.line(0, k) for k in range(1, 9)}
    >>> graphs |= {f"tall-{k}": md.examples.line(0, 10 + k) for k in range(1, 9)}
    >>> md.learn.group_test(md.pairwise_distances(graphs), permutations=99)
    <GroupTest: 3 within groups and 10 between, p = 0.01 from 99 permutations>
    """
    count = whole_number("permutations", permutations, least=1)
    random = np.random.default_rng(whole_number("seed", seed))
    items = labelled_matrix(distances, labels, names)
    order = by_class_and_name(items.labels, items.names)
    codes = codes_of(items.labels, items.classes)[order]
    sizes = checked_sizes(items.labels)
    lower, upper = (bounds[np.ix_(order, order)] for bounds in (items.lower, items.upper))
    _note_doubts(lower, upper, [*sizes.values()])
    far = 2 * max(side.max(where=np.isfinite(side), initial=0) for side in (lower, upper)) or 1
    lower, upper = np.minimum(lower, far), np.minimum(upper, far)

    within = float(_within(upper, codes[None])[0])
    step = max(1, _ENTRIES_A_BATCH // len(codes))
    batches = (np.tile(codes, (min(step, count - done), 1)) for done in range(0, count, step))
    null = np.concatenate([_within(lower, random.permuted(deals, axis=1)) for deals in batches])
    null[np.abs(null - within) <= _TIE * within] = within
    return GroupTest(
        p_value=(1 + int(np.count_nonzero(null <= within))) / (1 + count),
        within=within,
        between=float(upper[codes[:, None] != codes].mean()),
        null_distances=null,
        sizes={group: sizes[group] for group in items.classes},
        typical=most_typical(items.upper, items.labels, items.names),
        measure=measure_in(distances, measure),
    )


def checked_sizes(labels: Iterable[str]) -> dict[str, int]:
    """The number of items in each group."""
    sizes = Counter(labels)
    if len(sizes) == 1:
        raise InputError(
            f"every item is in the group {next(iter(sizes))!r:.60}; give labels of two or more"
        )
    if alone := [group for group, size in sizes.items() if size == 1]:
        cure = "; give labels (--labels on the command)" * (len(alone) == len(sizes))
        raise InputError(f"a group needs at least 2 items, and {alone[0]!r:.60} has one{cure}")
    return sizes


def _within(matrix: Floats, deals: Ints) -> Floats:
    """For each row of groups, the mean over the items of the mean distance to their own."""
    total = np.zeros(len(deals))
    for group, size in enumerate(np.bincount(deals[0])):
        members = (deals == group).astype(float)
        total += np.einsum("ij,ij->i", members @ matrix, members) / (size - 1)
    return total / len(matrix)


def _note_doubts(lower: Floats, upper: Floats, sizes: list[int]) -> None:
    pairs = counted(comb(len(upper), 2), "distance")
    if infinite := np.isinf(lower).sum() // 2:
        note(
            "infinite",
            f"infinite: {infinite:,} of {pairs}, as between graphs with different numbers of "
            "components; they count as twice the greatest finite distance",
        )
    if inexact := (lower < upper).sum() // 2:
        note(
            "inexact",
            f"not exact: {inexact:,} of {pairs}, so the p-value may be too large; a longer time "
            "limit may lower it",
        )
    # Swapping the names of two groups of one size changes nothing.
    ways = factorial(sum(sizes)) // prod(map(factorial, [*sizes, *Counter(sizes).values()]))
    if ways < 20:
        note(
            "small groups",
            f"there are only {ways} ways to form groups of these sizes, so no difference can "
            "give a p-value as low as 0.05",
        )
