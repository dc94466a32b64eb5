"""scikit-learn transformers: from data to graphs, and from graphs to distances."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.columns import lined_up
from mapperdist.builders.mapper.lenses import Lens
from mapperdist.builders.mapper.settings import Clusterer, Scale
from mapperdist.builders.sources.named import names_of
from mapperdist.collection.pairwise import pairwise_distances
from mapperdist.graphs.views import Item
from mapperdist.io.reading.steps import read_data
from mapperdist.support.arrays import Floats
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError
from mapperdist.support.notes import gathering, muted, note
from mapperdist.support.pickling import picklable

if TYPE_CHECKING:
    from mapperdist.collection.items import ItemLike


class _OnLists(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A transformer whose samples are the entries of a list, and not the rows of a table."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.transformer_tags.preserves_dtype = []
        return tags


@picklable
class MapperTransformer(_OnLists, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Turns a list of clouds, distance matrices or masks, or of their files, into a list of graphs.

    The parameters are those of `Mapper`. None leaves one as the `preset` or `Mapper` has it.

    Attributes:
        mapper_: The Mapper in use. The standardising, a transformer that is the lens, and a
            "shared" scale are fitted to the training data.
    """

    standardise: bool | None = None  # for a pickle that is older than the parameter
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
        standardise: bool | None = None,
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

    def fit(self, X: Iterable[ArrayLike | StrPath], y: object = None) -> Self:
        """Check the settings, and fit what the inputs share."""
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
        """The MapperGraph of each item, or its Views or MapperComplex."""
        check_is_fitted(self)
        return self.mapper_.graphs(lined_up(_loaded(one), self._columns) for one in _datasets(X))

    def fit_transform(self, X: Iterable[ArrayLike | StrPath], y: object = None) -> list[Item]:
        datasets = _datasets(X)  # a generator can be read only once
        return self.fit(datasets).transform(datasets)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Let a pipeline choose its kind of table. Graphs are no table, and stay a list."""
        return self

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """One name, since each item becomes one graph."""
        check_is_fitted(self)
        return np.array(["graph"], object)


@picklable
class InterleavingDistance(_OnLists):
    """Turns a list of graphs into their distances to the training graphs.

    Args:
        infinity: What stands for an infinite distance, which scikit-learn's estimators refuse.
        time_limit: Seconds for a pair, or None. A pair that runs out gets its upper bound.
        n_jobs: The number of threads, as for `pairwise_distances`.
        partial: Use the partial distance, which is finite whatever the components.

    Attributes:
        graphs_: The training graphs.
    """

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

    def fit(self, X: Iterable[ItemLike], y: object = None) -> Self:
        """Store the graphs."""
        if not (isinstance(self.infinity, Real) and float(self.infinity) > 0):
            raise InputError(f"infinity must be a number above 0; got {self.infinity!r:.40}")
        self.graphs_: list[ItemLike] = _items(X, "graphs")
        return self

    def transform(self, X: Iterable[ItemLike]) -> Floats:
        """A row for each graph, and a column for each training graph."""
        check_is_fitted(self)
        return self._distances(_items(X, "graphs"), self.graphs_)

    def fit_transform(self, X: Iterable[ItemLike], y: object = None) -> Floats:
        """The square matrix, in which each pair is computed once."""
        return self._distances(self.fit(X).graphs_)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """A name for each training graph's column, which `set_output` puts on a data frame."""
        check_is_fitted(self)
        return np.array([f"interleavingdistance{k}" for k in range(len(self.graphs_))], object)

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


def _items(X: Any, what: str) -> list[Any]:
    if isinstance(X, str | Mapping) or not np.iterable(X):
        cure = "; pass list(X.values())" if isinstance(X, Mapping) else ""
        raise InputError(f"X must be a list of {what}, and is a {type(X).__name__}{cure}")
    return list(X)


def _datasets(X: Any) -> list[Any]:
    if getattr(X, "ndim", None) == 2:
        raise InputError(f"X must be a list of clouds or masks, and is one of shape {X.shape}")
    items = _items(X, "clouds or masks")
    if any(hasattr(item, "getbands") for item in items):  # NumPy would make a cloud of its rows
        raise InputError("X holds Pillow images; pass their files' paths, or boolean masks")
    return items


def _loaded(item: Any) -> Any:
    if not isinstance(item, str | PathLike):
        return item
    if (data := read_data(item)) is None:
        raise InputError(f"{item}: it is a graph already; give InterleavingDistance its read_graph")
    return data
