"""Follow features through a series of graphs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.sources import GraphLike
from mapperdist.collection.items import labelled, named
from mapperdist.compare.matching.match import find_mates, matchable
from mapperdist.compare.matching.matching import By
from mapperdist.compare.matching.tabular import Columns, axis_names, objects
from mapperdist.compare.matching.tips import Tips, periods_of, places_of, tips_of
from mapperdist.compare.matching.tracks import Tracks
from mapperdist.graphs.validation import finite, height_or_share
from mapperdist.support.arrays import NONE, Floats, Ints
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import about, gathering

_BATCH = 32  # steps whose bars are found together; sorting all at once would not be linear


@gathering()
def track(
    graphs: Mapping[str, GraphLike] | Mapping[Hashable, GraphLike] | Iterable[GraphLike],
    by: By = "place",
    *,
    threshold: float | str = 0.0,
    times: ArrayLike | None = None,
    time_limit: float | None = 60,
) -> Tracks:
    """Follow features through a series, by matching each step with the next as `match` does.

    A track is born at a feature that has no mate in the step before, and dies at one that has none
    in the step after. The time is linear in the number of steps.

    Parameters
    ----------
    graphs : iterable or dict of MapperGraph or ReebGraph
        The steps, in order. With a generator, only one field need be in memory at a time.
    by : {"place", "shape"}
        Whether it counts where the features lie, or only how the graphs are shaped.
    threshold : float or str
        Follow only the features whose bars are at least this high: in the units of the values, or
        as a share of their range over the whole series, such as "5%". One that falls below it
        dies, and is a new track if it comes back.
    times : array_like, optional
        The time of each step, for a column `time`. It does not change the tracks.
    time_limit : float or None
        Seconds for each step. By shape, the search for the cheapest pairs may stop sooner, after
        an amount of work that grows with a limit above 60. If time or work runs out, `least` is
        False and there is a warning.

    Returns
    -------
    Tracks
        With a `table` of each track's steps, places and values.

    Raises
    ------
    InputError
        If the graphs cannot be compared, such as trees of opposite ways up; if one has several
        lenses; by place, if one has no places; or by shape, if a tree has over 5,000 leaves.

    Examples
    --------
    >>> x = np.arange(50)
    >>> steps = (np.exp(-((x - centre) ** 2) / 20) for centre in (10, 13, 17))
    >>> tracks = md.track(md.merge_tree(step, superlevel=True) for step in steps)
    >>> tracks.table["x"]
    array([10., 13., 17.])
    """
    checked_time_limit(time_limit)
    least_height, is_share = height_or_share("threshold", threshold)
    given = named(graphs, "graphs")
    of_steps: Columns = {"name": objects(given)}
    if times is not None:
        of_steps["time"] = _checked_times(times, len(given))
    labels = [label for label, _ in labelled(given, "graphs")]
    aligned = matchable([*given.values()], labels, by)
    steps = [
        tips for k in range(0, len(aligned), _BATCH) for tips in tips_of(aligned[k : k + _BATCH])
    ]
    if is_share and (values := [graph.heights for graph in aligned if graph.n_vertices]):
        least_height *= float(np.ptp(np.concatenate(values))) / 100
    followed = [tips.chosen(np.flatnonzero(tips.heights >= least_height)) for tips in steps]

    numbers = [np.arange(len(tips.kind)) for tips in followed[:1]]
    count, is_least = sum(map(len, numbers)), True
    for step, (f, g) in enumerate(pairwise(followed if by == "place" else steps), start=1):
        with about(f"{labels[step - 1]} and {labels[step]}"):
            found = find_mates(f, g, by, time_limit)[0]
        # The tips are tallest first, so those that are followed come before the rest.
        mates, own = found.of_first[: len(numbers[-1])], np.full(len(g.kind) + 1, NONE)
        own[mates] = numbers[-1]
        own = own[: len(followed[step].kind)]
        born = np.flatnonzero(own == NONE)
        own[born] = count + np.arange(len(born))
        numbers.append(own)
        count, is_least = count + len(born), is_least and found.is_least

    domains = {periods_of(tips.graph) for tips in steps if tips.graph.n_vertices}
    periods = domains.pop() if len(domains) == 1 else ()
    table = _table(followed, numbers, of_steps, len(periods))
    return Tracks(table, (*given,), by, is_least, periods)


def _checked_times(times: ArrayLike, count: int) -> Floats:
    listed = np.array(times, object)
    if listed.shape != (count,):
        raise InputError(f"times must have one number for each of {counted(count, 'step')}")
    return np.array([finite("each time", time) for time in listed], float)


def _table(
    steps: Sequence[Tips], numbers: Sequence[Ints], of_steps: Columns, n_axes: int
) -> Columns:
    step = np.arange(len(steps)).repeat([len(own) for own in numbers])
    table: Columns = {
        "track": np.concatenate([np.empty(0, np.int64), *numbers]),
        "step": step,
        **{name: column[step] for name, column in of_steps.items()},
        "kind": objects(name for tips in steps for name in tips.names),
        "id": objects(tips.graph.ids[v] for tips in steps for v in tips.vertex.tolist()),
        "value": np.concatenate([[], *(tips.values for tips in steps)]),
        "height": np.concatenate([[], *(tips.heights for tips in steps)]),
    }
    for axis, name in enumerate(axis_names(n_axes)):
        columns = (places_of(t.graph)[t.vertex, axis] for t in steps if t.graph.n_vertices)
        table[name] = np.concatenate([[], *columns])
    order = np.argsort(table["track"], kind="stable")
    table = {name: column[order] for name, column in table.items()}
    step, number = table["step"], table["track"]
    table["birth"] = step[number.searchsorted(number)]
    table["death"] = step[number.searchsorted(number, "right") - 1]
    return table
