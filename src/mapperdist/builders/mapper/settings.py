"""Mapper: the settings that turn data into graphs. `recipe` checks them, and `building` builds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from mapperdist.builders.mapper import building, presets
from mapperdist.builders.mapper.arguments import several
from mapperdist.builders.mapper.components import Rule
from mapperdist.builders.mapper.lenses import Lens, Transformer
from mapperdist.builders.mapper.recipe import Clusterer, Recipe, Scale
from mapperdist.graphs.views import Item
from mapperdist.support.pickling import picklable


class Settings(TypedDict, total=False):
    """The arguments of `Mapper`."""

    lens: Lens | Sequence[Lens] | None
    intervals: int | Sequence[int] | None
    overlap: float | None
    clusterer: Clusterer | None
    metric: str
    scale: Scale
    components: Rule | None
    heights: Literal["interval", "paper", "letters"]
    combine: Literal["sum", "max", "joint"]
    rotations: int
    reflections: bool
    standardise: bool | Transformer


@picklable
@dataclass(frozen=True, kw_only=True)
class Mapper(Recipe):
    """How to build mapper graphs.

    A lens gives each point a number, and overlapping intervals cover those numbers. Each cluster of
    the points in an interval is a vertex, and clusters that share a point are joined.

    A boolean array is a mask, and is cut into bands exactly. A numeric array, a data frame or a
    sparse matrix is a point cloud with a row for each point, and is clustered. A data frame's
    columns of text are left out, and its index becomes the graph's `row_names`.

    Parameters
    ----------
    lens : str, int, array_like, callable, transformer, or a list of them, optional
        "height" (the default: the last coordinate), "x", "y", "z", a column number,
        "column:NAME", "radial", "eccentricity" (the default for a distance matrix), "pca", a
        direction such as "1,1", a value for each point, or a function. "pooled-pca" or a
        scikit-learn transformer is fitted once to the points of all the inputs, and each column
        of its result is a lens. With several lenses, rotations or reflections, each item becomes
        `Views` in place of one graph.
    intervals : int or list of int, optional
        The number of intervals: 10 for a cloud, 21 for a mask. Or one for each lens.
    overlap : float, optional
        The fraction of an interval that the next shares: 0.3 for a cloud, 0 for a mask.
    clusterer : object with ``fit_predict``, optional
        A scikit-learn clusterer. The default adapts to the cloud's scale. Given one, a mask is
        treated as the cloud of its pixels.
    metric : str, default "euclidean"
        A metric that scikit-learn knows, or "precomputed" for a distance matrix.
    scale : {"own", "shared"} or (low, high), default "own"
        What the intervals cover: each input's own range of the lens, the range that a collection
        shares, or this range. There may be a range for each lens.
    components : {"all", "largest", "join"} or int, optional
        Keep all (the default for a cloud), the largest (for a mask), or those with at least this
        many points or pixels. "join" is for the merge trees and neurons that are read from files.
    heights : {"interval", "paper", "letters"}, default "interval"
        A vertex's level is the number of its interval, or its mean lens value as rounded by the
        scripts of the paper's authors, for their images or their letters.
    combine : {"sum", "max", "joint"}, default "sum"
        Whether the distances under several lenses give their sum or their maximum; or whether two
        or three lenses are joint, and give one `MapperComplex`.
    rotations : int, default 1
        Take the least distance over this many equal turns of one shape, in the plane of the first
        two coordinates or principal axes.
    reflections : bool, default False
        Take the least distance over its mirror images too.
    standardise : bool or fitted scaler, default False
        Scale each column of the clouds to mean 0 and variance 1 over all the inputs, before the
        lens and the clusterer see it. A fitted scaler is used as it is.

    Attributes
    ----------
    lens, intervals, overlap, clusterer, metric, scale, components, heights, combine
        The parameters of those names. They cannot be set; use `dataclasses.replace`.
    rotations, reflections, standardise
        Likewise.

    Raises
    ------
    InputError
        If a setting is wrong, or two do not go together.

    Notes
    -----
    With n intervals on the range from a to b, the step is s = (b - a) / n. Interval i is closed, is
    centred at a + (i + 1/2) s, and is s / (1 - overlap) long. A constant lens gives the one level
    0, as does a radial, eccentricity or pca lens that varies by under 0.2% of the cloud's size.

    A list of plain numbers is a value for each point if it is that long, and else a direction; for
    two columns write ``["0", "1"]``. A transformer that you have fitted goes in scikit-learn's
    ``FrozenEstimator``. One that cannot place new points gives each the value of the nearest.

    With your own clusterer the graph is KeplerMapper's, less the edges between intervals that are
    not adjacent. An interval is noise if it has fewer points than the clusterer's ``n_clusters``,
    ``min_cluster_size`` or ``min_samples``. The default clusterer joins clusters that share a link
    between neighbours, so where points are sparse a vertex may have no members.

    A mask is indexed [row, column] or [slice, row, column]; x is the column, y rises towards the
    first row, and z is the slice. A lens other than a direction is taken at the pixels' corners.

    References
    ----------
    Singh, Mémoli and Carlsson, "Topological methods for the analysis of high dimensional data sets
    and 3D object recognition", 2007.

    Examples
    --------
    >>> turn = np.linspace(0, 2 * np.pi, 200)
    >>> circle = np.column_stack([np.cos(turn), np.sin(turn)])
    >>> md.Mapper(lens="x", intervals=6).graph(circle).n_loops
    1
    """

    @classmethod
    def preset(cls, name: str, **changes: Unpack[Settings]) -> Mapper:
        """Take named settings, with any changes.

        Parameters
        ----------
        name : {"shapes", "paper", "letters"}
            "shapes" sums the lenses "pca", "pca:0,1" and "radial", over 41 intervals with overlap
            0.5. "paper" has the lens "x", 5 intervals, overlap 0.3, DBSCAN(eps=3, min_samples=5)
            and levels 0 to 20. "letters" has "y", 5, 0.2, DBSCAN(eps=0.1, min_samples=3) and
            levels 0 to 10. Those two keep the largest component, and put each vertex at the mean
            lens value of its members, truncated as in the scripts of the paper's authors.
        **changes
            Arguments of `Mapper` that replace the preset's.

        Returns
        -------
        Mapper

        Raises
        ------
        InputError
            If there is no such preset, or a change is wrong.

        Examples
        --------
        >>> md.Mapper.preset("shapes", intervals=11).overlap
        0.5
        """
        return cls(**{**presets.settings_of(name), **changes})

    def graph(self, data: ArrayLike) -> Item:
        """Build the graph of one data set.

        Parameters
        ----------
        data : array_like
            A point cloud, a distance matrix (square or condensed), or a mask of booleans.

        Returns
        -------
        MapperGraph, Views or MapperComplex
            A graph; `Views` under several lenses or poses; a complex under joint lenses.

        Raises
        ------
        InputError
            If the data are none of these, or the lens does not suit them.

        Examples
        --------
        >>> ring = np.pad(np.zeros((3, 3), bool), 2, constant_values=True)
        >>> md.Mapper(intervals=7).graph(ring).n_loops
        1
        """
        return building.built(self, [data], [None])[0]

    def graphs(
        self, datasets: Iterable[ArrayLike], names: Iterable[str] | None = None
    ) -> list[Item]:
        """Build a graph for each data set, with one scale, scaler or pooled lens for all.

        Parameters
        ----------
        datasets : iterable of array_like
            Point clouds, distance matrices or masks.
        names : iterable of str, optional
            What errors and warnings call each one.

        Returns
        -------
        list of MapperGraph, Views or MapperComplex
            In the same order.

        Raises
        ------
        InputError
            If a data set cannot be used, or the names are too few or too many.

        Examples
        --------
        >>> short, tall = np.linspace(0, 1, 50), np.linspace(0, 2, 100)
        >>> graphs = md.Mapper(scale="shared").graphs([short, tall])
        >>> [graph.n_vertices for graph in graphs]
        [6, 10]
        """
        return building.built(self, several(datasets), names)

    def fitted(self, datasets: Iterable[ArrayLike], names: Iterable[str] | None = None) -> Mapper:
        """Fix all that the inputs share on some data, for use on more.

        Parameters
        ----------
        datasets : iterable of array_like
            The data on which to fit the standardising, a lens that is a transformer, and a
            "shared" scale.
        names : iterable of str, optional
            What errors and warnings call each one.

        Returns
        -------
        Mapper
            Settings under which each graph depends on its own data alone.

        Raises
        ------
        InputError
            If a data set cannot be used, or the points cannot be pooled.

        Examples
        --------
        >>> md.Mapper(scale="shared").fitted([np.linspace(0, 2, 50)]).scale
        (0.0, 2.0)
        """
        return building.fitted(self, several(datasets), names)


# A class does not inherit these, and the command and the reference list the settings by them.
Mapper.__annotations__ = Recipe.__annotations__
