"""scikit-learn transformers: from data to graphs, and from graphs to distances."""

from collections.abc import Iterable, Sequence
from numbers import Real
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.columns import lined_up
from mapperdist.builders.mapper.lenses import Lens, Transformer
from mapperdist.builders.mapper.recipe import Clusterer, Scale
from mapperdist.builders.sources.named import names_of
from mapperdist.collection.pairwise import pairwise_distances
from mapperdist.collection.wasserstein import pairwise_wasserstein
from mapperdist.graphs.views import Item
from mapperdist.io.reading.steps import read_data
from mapperdist.learn.on_lists import OnLists, ToTrainingGraphs, as_list
from mapperdist.support.arrays import Floats
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError
from mapperdist.support.notes import gathering, muted, note
from mapperdist.support.pickling import picklable


@picklable
class MapperTransformer(OnLists, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Turn a list of clouds, distance matrices or masks, or of their files, into graphs.

    This is `Mapper` as a scikit-learn transformer. A parameter that is None stays as the preset
    or `Mapper` has it.

    Parameters
    ----------
    preset : {"paper", "letters", "shapes"}, optional
        Named settings, which the other parameters change.
    lens : str, int, callable, transformer or list of them, optional
        The value by which the points are sliced, such as "y", "radial", "pca" or a function. A
        transformer, or "pooled-pca", is fitted to the training points.
    intervals : int or sequence of int, optional
        The number of slices: 10 for a cloud and 21 for a mask. Or one number for each lens.
    overlap : float, optional
        The fraction of an interval that the next shares: 0.3 for a cloud and 0 for a mask.
    clusterer : estimator, optional
        A scikit-learn clusterer. The default adapts to each cloud's scale.
    metric : str, optional
        A metric that scikit-learn knows, or "precomputed" for distance matrices.
    scale : {"own", "shared"} or (float, float), optional
        What the intervals cover: each item's own range of the lens, the range of the training
        data, or a given range.
    components : {"all", "largest"} or int, optional
        Which components of each graph to keep; a number is the least size.
    heights : {"interval", "paper", "letters"}, optional
        Whether a vertex's level is the number of its interval, or as in the paper's scripts.
    combine : {"sum", "max", "joint"}, optional
        How to use several lenses: add their distances, take the greatest, or build one complex.
    rotations : int, optional
        Take the least distance over this many equal turns of one shape.
    reflections : bool, optional
        Take the least distance over its mirror images too.
    standardise : bool or fitted scaler, optional
        True scales each column to mean 0 and variance 1 over the training points. A fitted
        scaler is used as it is, also by a clone.

    Attributes
    ----------
    mapper_ : Mapper
        The settings in use, with all that the inputs share fixed on the training data.

    Examples
    --------
    >>> clouds = md.learn.letters()
    >>> transformer = md.learn.MapperTransformer(lens="y", intervals=16)
    >>> [graph.n_loops for graph in transformer.fit_transform([clouds["B-8"], clouds["I-8"]])]
    [2, 0]
    """

    standardise: bool | Transformer | None = None  # for a pickle that is older than the parameter
    _columns: tuple[str, ...] = ()  # of the first table in training

    def __init__(
        self,
        *,
        preset: str | None = None,
        lens: Lens | Sequence[Lens] | None = None,
        intervals: int | Sequence[int] | None = None,
        overlap: float | None = None,
        clusterer: Clusterer | None = None,
        metric: str | None = None,
        scale: Scale | None = None,
        components: str | int | None = None,
        heights: str | None = None,
        combine: str | None = None,
        rotations: int | None = None,
        reflections: bool | None = None,
        standardise: bool | Transformer | None = None,
    ) -> None:
        self.preset = preset
        self.lens = lens
        self.intervals = intervals
        self.overlap = overlap
        self.clusterer = clusterer
        self.metric = metric
        self.scale = scale
        self.components = components
        self.heights = heights
        self.combine = combine
        self.rotations = rotations
        self.reflections = reflections
        self.standardise = standardise

    def __sklearn_clone__(self) -> Self:
        """A plain clone would forget what a scaler was fitted to."""
        twin = super().__sklearn_clone__()
        twin.standardise = self.standardise
        return twin

    def fit(self, X: Iterable[ArrayLike | StrPath], y: object = None) -> Self:
        """Check the settings, and fit what the inputs share.

        Parameters
        ----------
        X : list of array_like or path
            The training clouds, distance matrices or masks, of any sizes.
        y : object, optional
            Ignored.

        Returns
        -------
        MapperTransformer
            This transformer.

        Raises
        ------
        InputError
            If a setting is wrong, or `X` is one table and not a list of them.

        Examples
        --------
        >>> clouds = [md.learn.letters()["B-8"]]
        >>> transformer = md.learn.MapperTransformer(lens="y", intervals=16)
        >>> transformer.fit(clouds).mapper_.intervals
        16
        """
        parameters = clone(self).get_params(deep=False)
        given = {name: value for name, value in parameters.items() if value is not None}
        mapper = (
            Mapper.preset(given.pop("preset"), **given) if "preset" in given else Mapper(**given)
        )
        datasets = _datasets(X)
        self.mapper_ = mapper.fitted(map(_loaded, datasets))
        with muted():
            is_table = datasets and mapper.metric != "precomputed"
            self._columns = names_of(_loaded(datasets[0])) if is_table else ()
        return self

    @gathering()
    def transform(self, X: Iterable[ArrayLike | StrPath]) -> list[Item]:
        """Build the graph of each item.

        Parameters
        ----------
        X : list of array_like or path
            Clouds, distance matrices or masks.

        Returns
        -------
        list of MapperGraph, Views or MapperComplex
            One for each item.

        Raises
        ------
        InputError
            If an item does not suit the settings.

        Examples
        --------
        >>> clouds = [md.learn.letters()["B-8"]]
        >>> transformer = md.learn.MapperTransformer(lens="y", intervals=16)
        >>> transformer.fit(clouds).transform(clouds)[0].n_loops
        2
        """
        check_is_fitted(self)
        return self.mapper_.graphs(lined_up(_loaded(one), self._columns) for one in _datasets(X))

    def fit_transform(self, X: Iterable[ArrayLike | StrPath], y: object = None) -> list[Item]:
        """Fit to some items, and build their graphs.

        Parameters
        ----------
        X : list of array_like or path
            Clouds, distance matrices or masks.
        y : object, optional
            Ignored.

        Returns
        -------
        list of MapperGraph, Views or MapperComplex
            One for each item.

        Examples
        --------
        >>> clouds = [md.learn.letters()["B-8"]]
        >>> transformer = md.learn.MapperTransformer(lens="y", intervals=16)
        >>> transformer.fit_transform(clouds)[0].n_loops
        2
        """
        datasets = _datasets(X)  # a generator can be read only once
        return self.fit(datasets).transform(datasets)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Let a pipeline choose its kind of table. Graphs are no table, and stay a list.

        Parameters
        ----------
        transform : str, optional
            Ignored.

        Returns
        -------
        MapperTransformer
            This transformer.

        Examples
        --------
        >>> md.learn.MapperTransformer().set_output(transform="default")
        MapperTransformer()
        """
        return self

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Give one name, since each item becomes one graph.

        Parameters
        ----------
        input_features : object, optional
            Ignored.

        Returns
        -------
        ndarray of str
            The name "graph".

        Examples
        --------
        >>> clouds = [md.learn.letters()["B-8"]]
        >>> transformer = md.learn.MapperTransformer(lens="y", intervals=16)
        >>> transformer.fit(clouds).get_feature_names_out().tolist()
        ['graph']
        """
        check_is_fitted(self)
        return np.array(["graph"], object)


@picklable
class WassersteinDistance(ToTrainingGraphs):
    """Turn graphs into the Wasserstein distances from their barcodes to the training graphs'.

    It counts every branch and loop, where the interleaving distance goes by the greatest
    difference alone, so it usually classifies better. It is finite unless two forests of merge
    trees differ in number, and is no bound on the interleaving distance. It takes no complexes.

    Parameters
    ----------
    n_jobs : int, optional
        The number of threads. By default there is one for each core.

    Attributes
    ----------
    graphs_ : list
        The training graphs.

    Examples
    --------
    >>> training = [md.examples.line(0, 10), md.examples.line(3, 14)]
    >>> md.learn.WassersteinDistance().fit(training).transform([md.examples.line(0, 10)])
    array([[0., 5.]])
    """

    _FEATURE = "wassersteindistance"

    def __init__(self, *, n_jobs: int | None = None) -> None:
        self.n_jobs = n_jobs

    def _distances(self, *collections: list[Any]) -> Floats:
        return pairwise_wasserstein(*collections, n_jobs=self.n_jobs)


@picklable
class InterleavingDistance(ToTrainingGraphs):
    """Turn graphs into their interleaving distances to the training graphs.

    Follow it with an estimator that takes ``metric="precomputed"``.

    Parameters
    ----------
    infinity : float, default 1e12
        What stands for an infinite distance, which scikit-learn's estimators refuse.
    time_limit : float or None, default 60
        Seconds for a pair. A pair that runs out gets its upper bound, with a warning.
    n_jobs : int, optional
        The number of threads. By default there is one for each core.
    partial : bool, default False
        Use the partial distance, in which a short component may go without a partner.

    Attributes
    ----------
    graphs_ : list
        The training graphs.

    Examples
    --------
    >>> training = [md.examples.line(0, 10), md.examples.line(3, 14)]
    >>> md.learn.InterleavingDistance().fit(training).transform([md.examples.line(0, 10)])
    array([[0., 4.]])
    """

    _FEATURE = "interleavingdistance"

    partial: bool = False  # for a pickle that is older than the parameter

    def __init__(
        self,
        *,
        infinity: float = 1e12,
        time_limit: float | None = 60,
        n_jobs: int | None = None,
        partial: bool = False,
    ) -> None:
        self.infinity = infinity
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.partial = partial

    def _check_parameters(self) -> None:
        if not (isinstance(self.infinity, Real) and float(self.infinity) > 0):
            raise InputError(f"infinity must be a number above 0; got {self.infinity!r:.40}")

    def _distances(self, *collections: list[Any]) -> Floats:
        found = pairwise_distances(
            *collections, time_limit=self.time_limit, n_jobs=self.n_jobs, partial=self.partial
        )
        matrix = np.array(found, dtype=float)
        infinite = np.isinf(matrix)
        if (greatest := matrix.max(where=~infinite, initial=0)) > self.infinity and infinite.any():
            note(
                "near infinity",
                f"infinity is {self.infinity:g}, and so nearer than the distance {greatest:g}",
            )
        matrix[infinite] = self.infinity
        return matrix


def _datasets(X: Any) -> list[Any]:
    if getattr(X, "ndim", None) == 2:
        raise InputError(f"X must be a list of clouds or masks, and is one of shape {X.shape}")
    items = as_list(X, "clouds or masks")
    if any(hasattr(item, "getbands") for item in items):  # NumPy would make a cloud of its rows
        raise InputError("X holds Pillow images; pass their files' paths, or boolean masks")
    return items


def _loaded(item: Any) -> Any:
    if not isinstance(item, str | PathLike):
        return item
    if (data := read_data(item)) is None:
        raise InputError(f"{item}: it is a graph already; give InterleavingDistance its read_graph")
    return data
