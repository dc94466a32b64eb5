"""Whether two clouds differ in shape by more than two samples of one source would."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.mapper import Mapper, lenses
from mapperdist.builders.mapper.building import fixed_on, lined_up, with_pooled
from mapperdist.builders.mapper.columns import with_row_names
from mapperdist.builders.mapper.points import as_mask, checked, sort_keys
from mapperdist.builders.mapper.pooled import pool
from mapperdist.builders.readings import Reading, labelled
from mapperdist.builders.sources.named import names_of, with_names
from mapperdist.collection.couples import distances_of
from mapperdist.collection.pool import thread_count
from mapperdist.graphs.views import Item
from mapperdist.support import tuning
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import InputError, counted, whole_number
from mapperdist.support.notes import about, gathering, muted, note
from mapperdist.support.pickling import picklable
from mapperdist.support.progress import progress_bar

_LEVEL = 0.05  # above which a p-value is read as no difference
_SHIFTED = 5  # standard errors, which chance all but never gives


@picklable
@dataclass(frozen=True, eq=False, kw_only=True)
class PermutationTest:
    """Whether two clouds are further apart in shape than chance would put them.

    `permutation_test` makes it. Distances are partial, and in levels of the pooled cover.

    Attributes
    ----------
    p_value : float
        The share of the deals, the real one among them, that are at least as far apart as the real
        clouds.
    value : int
        The distance between the two clouds, or its upper bound if it ran out of time.
    lower : int
        Its lower bound, by which the p-value goes.
    null_distances : ndarray of int
        The distance in each random deal, or its upper bound.
    graphs : tuple
        The graphs of the two clouds, whose members are rows of their own cloud. To see where they
        differ, pass them to `distance` with ``partial=True``.

    Examples
    --------
    >>> clouds = md.learn.letters()
    >>> test = md.learn.permutation_test(clouds["B-2"], clouds["I-2"], permutations=19)
    >>> md.distance(*test.graphs, partial=True).value == test.value
    True
    """

    p_value: float
    value: int
    lower: int
    null_distances: Ints
    graphs: tuple[Item, Item]

    def __repr__(self) -> str:
        value = self.value if self.lower == self.value else f"{self.lower} to {self.value}"
        deals = counted(len(self.null_distances), "permutation")
        return f"<PermutationTest: distance {value}, p = {self.p_value:.3g} from {deals}>"


def permutation_test(
    a: ArrayLike,
    b: ArrayLike,
    *,
    mapper: Mapper | None = None,
    permutations: int = 199,
    seed: int = 0,
    time_limit: float | None = 60,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> PermutationTest:
    """Test whether two point clouds come from one source, by the distance of their graphs.

    The standardising, the lens and the cover are fixed on the pooled points, whether the mapper's
    scale is "own" or "shared". So a shift along the lens counts as a difference, but only up to
    about half a cloud's own range of it, beyond which both may vanish. The points are then dealt
    out again at random, in the sizes of `a` and `b`. Distances are small whole numbers and ties
    count against significance, so the test is cautious.

    The points must be independent: frames of a recording, or repeated measures of one subject,
    give p-values that are too small.

    Parameters
    ----------
    a, b : array_like
        Point clouds with the same columns, and a row for each point.
    mapper : Mapper, optional
        The settings. A lens given as values has those of `a`, and then those of `b`.
    permutations : int, default 199
        The number of deals. The least p-value is 1 / (permutations + 1).
    seed : int, default 0
        The same seed gives the same result, on any number of threads.
    time_limit : float or None, default 60
        Seconds for each distance. One that runs out can only raise the p-value.
    n_jobs : int, optional
        The number of threads. By default there is one for each core.
    progress : bool, optional
        Whether to show a bar on standard error. By default a long run on a terminal does.

    Returns
    -------
    PermutationTest
        The p-value, the distance and the two graphs.

    Raises
    ------
    InputError
        If a cloud is empty or a mask, the columns differ, or the mapper has rotations, reflections
        or precomputed distances.

    Warns
    -----
    MapperWarning
        Of distances that ran out of time, a column that alone tells the clouds apart, and a plain
        shift along the lens that the graphs miss.

    Examples
    --------
    >>> clouds = md.learn.letters()
    >>> md.learn.permutation_test(clouds["M-2"], clouds["D-2"], permutations=19).p_value
    0.05
    """
    clouds = {"the first cloud": a, "the second cloud": b}
    return run_test([*clouds.items()], mapper, permutations, seed, time_limit, n_jobs, progress)


@gathering()
def run_test(
    clouds: list[tuple[str, ArrayLike]],
    mapper: Mapper | None,
    permutations: int,
    seed: int,
    time_limit: float | None,
    n_jobs: int | None,
    progress: bool | None,
) -> PermutationTest:
    """The test on two clouds with names, which errors and notes use."""
    count = whole_number("permutations", permutations, least=1)
    streams = np.random.SeedSequence(whole_number("seed", seed)).spawn(count)
    checked_time_limit(time_limit)
    threads, pooled = thread_count(n_jobs), _Pooled(clouds, _checked_mapper(mapper))
    options: dict[str, Any] = {"partial": True, "time_limit": time_limit, "n_jobs": n_jobs}

    graphs = pooled.real_graphs()
    [lower], [upper] = distances_of([graphs], **options)
    bounds, dealt = [], 0
    executor = ThreadPoolExecutor(threads if pooled.points.size >= tuning.THREADS_FROM else 1)
    try:
        with progress_bar(progress, "permutations", count) as show:
            for start in range(0, count, tuning.DEALS_A_BATCH):
                pairs = []
                for pair in executor.map(
                    pooled.deal, streams[start : start + tuning.DEALS_A_BATCH]
                ):
                    pairs.append(pair)
                    show(dealt := dealt + 1)
                bounds.append(distances_of(pairs, **options))
    finally:
        executor.shutdown(cancel_futures=True)
    null_lower, null = np.concatenate(bounds, axis=1)
    if inexact := int((lower < upper) + np.count_nonzero(null_lower < null)):
        note(
            "inexact",
            f"{counted(inexact, 'distance')} ran out of time, so the p-value may be too large; "
            "a longer time limit may lower it",
        )
    as_far = int(np.count_nonzero(null >= lower))
    if (p_value := (1 + as_far) / (1 + count)) > _LEVEL and as_far and pooled.is_shifted():
        note(
            "missed shift",
            "the groups plainly lie at different places along the lens, so they differ, though p "
            "is large: groups that are far apart may vanish whole in the partial distance, and "
            "the graphs of random deals break up where points are sparse; a coarser clusterer may "
            "lower p (clusterer= in Python, --eps on the command)",
        )
    return PermutationTest(
        p_value=p_value,
        value=int(upper),
        lower=int(lower),
        null_distances=null.astype(np.int64),
        graphs=graphs,
    )


class _Pooled:
    """The points of both clouds, with a lens and a cover that do not know whose each point is."""

    def __init__(self, clouds: list[tuple[str, ArrayLike]], mapper: Mapper) -> None:
        self._names, tables = [name for name, _ in clouds], [data for _, data in clouds]
        given = list(lined_up(mapper, tables, self._names))
        named = [(name, _sample(name, data, mapper)) for name, data in given]
        pool(named, mapper.metric)  # checks that their columns agree
        (_, a), (_, b) = named
        self._size, columns = len(a), names_of(given[0][1]) or names_of(given[1][1])
        _note_labels(a, b, columns)
        both = with_names(np.concatenate([a, b]), columns)
        mapper = with_pooled(mapper, [(None, both)])
        self._mapper, self.points, self._lenses = fixed_on(mapper, both)
        self._tables, words = tables, dict.fromkeys(map(lenses.words, mapper._listed))
        self._stated = Reading(values=" and ".join(words))
        self._stated.details = ("standardised",) if mapper.standardise else ()
        self._order = np.argsort(sort_keys(self.points, mapper.metric)[0], kind="stable")

    def is_shifted(self) -> bool:
        """Whether the first cloud's mean under some lens is far beyond that of any deal."""
        size, total = self._size, len(self.points)
        return any(
            abs(values[:size].mean() - values.mean())
            > _SHIFTED * values.std() * np.sqrt((total - size) / (size * (total - 1)))
            for values in self._lenses
            if np.ptp(values)
        )

    def real_graphs(self) -> tuple[Item, Item]:
        """Those of the two clouds, with the reading and the row names that the pooling hides."""
        pairs = zip(self.graphs(np.arange(len(self.points))), self._tables, strict=True)
        one, other = (labelled(with_row_names(*pair), self._stated) for pair in pairs)
        return one, other

    def graphs(self, rows: Ints) -> tuple[Item, Item]:
        """Those of the first so many of the rows, and of the rest."""
        built = []
        for name, part in zip(self._names, np.split(rows, [self._size]), strict=True):
            mapper = replace(self._mapper, lens=[values[part, None] for values in self._lenses])
            built += mapper.graphs([self.points[part]], [name])
        return built[0], built[1]

    def deal(self, seed: np.random.SeedSequence) -> tuple[Item, Item]:
        rows = np.random.default_rng(seed).permutation(self._order)
        # Each part keeps the order of the input, as the real ones do: a clusterer may heed it.
        with muted():
            return self.graphs(np.concatenate([*map(np.sort, np.split(rows, [self._size]))]))


def _note_labels(a: Floats, b: Floats, names: tuple[str, ...]) -> None:
    """The column by which a table was split would make any two groups differ."""
    tells = (a == a[0]).all(axis=0) & (b == b[0]).all(axis=0) & (a[0] != b[0])
    if tells.any() and not tells.all():
        column = int(tells.argmax())
        note(
            "group column",
            f"column {repr(names[column]) if names else column} has one value in each cloud, and "
            "alone tells them apart; if it is the groups' label, leave it out (--columns on the "
            "command)",
        )


def _sample(name: str | None, data: ArrayLike, mapper: Mapper) -> Floats:
    with about(name):
        if as_mask(data, mapper.metric) is not None:
            raise InputError("an image or a mask is no sample of independent points")
        if not len(points := checked(data, mapper.metric)):
            raise InputError("there are no points")
        return points


def _checked_mapper(mapper: object) -> Mapper:
    mapper = Mapper() if mapper is None else mapper
    if not isinstance(mapper, Mapper):
        raise InputError(f"mapper must be a Mapper; got {mapper!r:.40}")
    if mapper.metric == "precomputed":
        raise InputError("the test needs points: two distance matrices cannot be pooled")
    if mapper.rotations > 1 or mapper.reflections or mapper.heights != "interval":
        raise InputError(
            "the test puts both clouds on one cover, so it takes no rotations or reflections, "
            "nor the heights of the presets paper and letters"
        )
    return mapper
