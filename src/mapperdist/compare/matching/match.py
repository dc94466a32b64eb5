"""Match the features of two graphs, by shape or by place."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.sources import GraphLike
from mapperdist.compare.matching.bar_table import OneLens, as_given, of_one_lens
from mapperdist.compare.matching.leaf_pairings import LeafTree, inverse, pairing_from
from mapperdist.compare.matching.matching import By, Matching
from mapperdist.compare.matching.tight import MAX_LEAVES, TightSearch
from mapperdist.compare.matching.tips import Tips, by_bars, by_places, check_places, tips_of
from mapperdist.compare.matching.transport import Mates
from mapperdist.compare.pair import distance
from mapperdist.compare.result import Distance
from mapperdist.graphs.alignment import align
from mapperdist.graphs.validation import check_choice
from mapperdist.graphs.views import AnyGraph, Views
from mapperdist.support.arrays import NONE
from mapperdist.support.deadline import Deadline, checked_time_limit
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import muted, note

_KEPT_BACK = 0.25  # the share of the time that finding the distance may not use
_USUAL_LIMIT = 60  # seconds; a longer limit lets the search for the cheapest pairs do more work


def match(
    f: GraphLike, g: GraphLike, by: By = "shape", *, time_limit: float | None = 60
) -> Matching:
    """Which feature of one graph is which of another.

    A feature is a tip or a loop, and has a bar. A pair of one kind costs the sum of the squared
    moves of its bars' ends, and a feature that is left alone costs half its squared height.

    By shape, merge trees get the *tight* matching: the cheapest of those pairings of their leaves
    that give an interleaving at the exact distance. It keeps together what joins early. Other
    graphs get the cheapest of all matchings, which is that of `wasserstein`. By place, a pair also
    pays for the distance between its tips; the bars' other ends are brought within half the values'
    range of the tips, and their move counts a quarter; and the interleaving distance plays no part.
    Several matchings may be equally cheap.

    Parameters
    ----------
    f, g : MapperGraph or ReebGraph
        The graphs, or anything that `as_graph` takes without options.
    by : {"shape", "place"}
        "place" is for features that stay near where they were, as in the steps of a simulation.
        To cross the domain then costs as much as to move a value by three times the values' range.
    time_limit : float or None
        Seconds. To prove a tight matching the cheapest can take very long, as for dendrograms, so
        that search stops much sooner, after a fixed amount of work. The amount grows in proportion
        to a limit above 60, and None allows all that it takes. If time or work runs out, the
        matching is still valid, its `least` is False, and there is a warning.

    Returns
    -------
    Matching
        With `pairs` of ids, and a `table` of all the features.

    Raises
    ------
    InputError
        If the graphs cannot be compared, such as trees of opposite ways up; if one has several
        lenses; by place, if one has no places; or by shape, if a tree has over 5,000 leaves.

    Examples
    --------
    The second signal is the first backwards, with its shallow dip a little deeper.

    >>> f, g = md.merge_tree([9, 0, 8, 2, 9]), md.merge_tree([9, 1, 8, 0, 9])
    >>> md.match(f, g).pairs
    [(1, 3), (3, 1)]
    >>> md.match(f, g, by="place").pairs
    [(1, 1), (3, 3)]
    """
    checked_time_limit(time_limit)
    ours, theirs = tips_of(matchable([f, g], ["the first graph", "the second graph"], by))
    (mates, is_least), found = find_mates(ours, theirs, by, time_limit)
    paired = np.flatnonzero(mates != NONE)
    left, right = (np.flatnonzero(m == NONE) for m in (mates, inverse(mates, len(theirs.kind))))
    a = np.concatenate([paired, left, np.full(len(right), NONE)])
    b = np.concatenate([mates[paired], np.full(len(left), NONE), right])
    names, others = ours.names, theirs.names
    sides = (ours, a), (theirs, b)
    return Matching(
        ours.graph,
        theirs.graph,
        by,
        is_least,
        tuple(others[j] if i == NONE else names[i] for i, j in zip(a, b, strict=True)),
        np.column_stack([np.append(tips.vertex, NONE)[rows] for tips, rows in sides]),
        np.column_stack([np.append(tips.heights, np.nan)[rows] for tips, rows in sides]),
        time_limit,
        found,
    )


def matchable(items: Sequence[GraphLike], labels: Sequence[str], by: By) -> list[OneLens]:
    """Some graphs on one scale, if they can be matched as asked."""
    check_choice("by", by, *get_args(By))
    given = []
    for item, label in zip(items, labels, strict=True):
        if isinstance(item, Views):
            raise InputError(
                f"{label} has several lenses, and features are matched under one; choose it (one "
                "of its graphs in Python, a single --lens on the command)"
            )
        with blaming(label):
            graph = item if isinstance(item, AnyGraph) else as_graph(item)
        given.append(of_one_lens(graph, label))
    graphs = [
        as_given(of_one_lens(graph, label), original)
        for graph, original, label in zip(align(given, labels), given, labels, strict=True)
    ]
    if by == "place":
        check_places(graphs, labels)
    return graphs


def find_mates(f: Tips, g: Tips, by: By, time_limit: float | None) -> tuple[Mates, Distance | None]:
    """The matching, with a warning unless it is the least; and the distance if it was needed."""
    mates, found = _mates(f, g, by, time_limit)
    if not mates.is_least:
        note(
            "inexact",
            "stopped short: the matching is valid, but it may not be the least; a longer time "
            "limit lets the search go on (time_limit= in Python, --time-limit on the command)",
        )
    return mates, found


def _mates(f: Tips, g: Tips, by: By, time_limit: float | None) -> tuple[Mates, Distance | None]:
    deadline = Deadline(time_limit)
    if by == "place":
        return by_places(f, g, deadline), None
    # Between forests of different sizes the distance is infinite, and rules nothing out.
    if not (f.graph.merge_tree and 0 < f.is_eldest.sum() == g.is_eldest.sum()):
        return by_bars(f, g, deadline), None
    if (leaves := max(len(f.kind), len(g.kind))) > MAX_LEAVES:
        raise InputError(
            f"a tree has {leaves:,} leaves, and the limit for matching by shape is {MAX_LEAVES:,}; "
            "match by place, or remove the noise (simplify= in Python, --simplify on the command)"
        )
    seconds = checked_time_limit(time_limit)
    with muted():
        found = distance(f.graph, g.graph, time_limit=seconds * (1 - _KEPT_BACK))
    assert found.interleaving is not None
    deadline = Deadline(max(deadline.remaining, seconds * _KEPT_BACK))
    trees = LeafTree(f), LeafTree(g)
    search = TightSearch(*trees, found.upper, pairing_from(found.interleaving, *trees), deadline)
    is_least = search.solve(effort=max(1, seconds / _USUAL_LIMIT))
    return Mates(search.best, is_least and found.exact), found
