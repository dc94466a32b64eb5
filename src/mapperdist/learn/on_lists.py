"""What the scikit-learn transformers share: their samples are the entries of a list."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mapperdist.builders.sources import GraphLike
from mapperdist.graphs.views import Views
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError


class OnLists(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A transformer whose samples are the entries of a list, and not the rows of a table."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.transformer_tags.preserves_dtype = []
        return tags


class ToTrainingGraphs(OnLists):
    """A transformer from graphs to their distances from the training graphs."""

    _FEATURE: ClassVar[str]

    def fit(self, X: Iterable[GraphLike | Views], y: object = None) -> Self:
        """Store the training graphs.

        Parameters
        ----------
        X : list of graphs or Views
            The training graphs.
        y : object, optional
            Ignored.

        Returns
        -------
        object
            This transformer.

        Raises
        ------
        InputError
            If a parameter is wrong, or `X` is no list.

        Examples
        --------
        >>> graphs = [md.examples.line(0, 10), md.examples.line(3, 14)]
        >>> len(md.learn.InterleavingDistance().fit(graphs).graphs_)
        2
        """
        self._check_parameters()
        self.graphs_: list[GraphLike | Views] = as_list(X, "graphs")
        return self

    def transform(self, X: Iterable[GraphLike | Views]) -> Floats:
        """Find the distance from each of some graphs to each training graph.

        Parameters
        ----------
        X : list of graphs or Views
            The graphs.

        Returns
        -------
        ndarray
            A row for each graph, and a column for each training graph.

        Raises
        ------
        InputError
            If the graphs cannot be put on one scale with the training graphs.

        Examples
        --------
        >>> graphs = [md.examples.line(0, 10), md.examples.line(3, 14)]
        >>> md.learn.InterleavingDistance().fit(graphs).transform(graphs[:1]).tolist()
        [[0.0, 4.0]]
        """
        check_is_fitted(self)
        return self._distances(as_list(X, "graphs"), self.graphs_)

    def fit_transform(self, X: Iterable[GraphLike | Views], y: object = None) -> Floats:
        """Store the training graphs, and find the distance of each pair of them once.

        Parameters
        ----------
        X : list of graphs or Views
            The training graphs.
        y : object, optional
            Ignored.

        Returns
        -------
        ndarray
            The square matrix.

        Examples
        --------
        >>> graphs = [md.examples.line(0, 10), md.examples.line(3, 14)]
        >>> md.learn.InterleavingDistance().fit_transform(graphs).tolist()
        [[0.0, 4.0], [4.0, 0.0]]
        """
        return self._distances(self.fit(X).graphs_)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Name the columns, as `set_output` does on a data frame.

        Parameters
        ----------
        input_features : object, optional
            Ignored.

        Returns
        -------
        ndarray of str
            A name for each training graph.

        Examples
        --------
        >>> graphs = [md.examples.line(0, 10), md.examples.line(3, 14)]
        >>> md.learn.InterleavingDistance().fit(graphs).get_feature_names_out().tolist()
        ['interleavingdistance0', 'interleavingdistance1']
        """
        check_is_fitted(self)
        return np.array([f"{self._FEATURE}{k}" for k in range(len(self.graphs_))], object)

    def _check_parameters(self) -> None:
        pass

    @abstractmethod
    def _distances(self, *collections: list[Any]) -> Floats: ...


def as_list(X: Any, what: str) -> list[Any]:
    if isinstance(X, str | Mapping) or not np.iterable(X):
        cure = "; pass list(X.values())" if isinstance(X, Mapping) else ""
        raise InputError(f"X must be a list of {what}, and is a {type(X).__name__}{cure}")
    return list(X)
