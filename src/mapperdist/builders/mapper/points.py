"""Tables of points and matrices of distances: checking them, and readying them for a metric."""

import math
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.mapper.lenses import finite_values
from mapperdist.builders.sources.named import names_of
from mapperdist.support.arrays import Floats, Ints
from mapperdist.support.errors import InputError, counted
from mapperdist.support.notes import note

BOOLEAN_METRICS = (
    *("dice", "hamming", "jaccard", "matching", "rogerstanimoto", "russellrao"),
    *("sokalmichener", "sokalsneath", "yule"),
)
_MAX_ENTRIES = 250_000_000


def as_mask(data: Any, metric: str) -> NDArray[np.bool_] | None:
    """Booleans are a mask, unless they come as a table or with a metric for rows of them."""
    if isinstance(data, str | PathLike):
        raise InputError(
            "expected an array; for a file, call read_graph(path, mapper=...) or read_mask(path)"
        )
    if hasattr(data, "getpalette") and data.mode != "1":  # its rows of greys would pass for points
        raise InputError("expected an array; for an image, pass read_mask(path), which is boolean")
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length") from None
    if array.dtype != bool or hasattr(data, "columns") or metric in BOOLEAN_METRICS:
        return None
    if array.ndim not in (2, 3):
        raise InputError(f"a mask has 2 or 3 dimensions, and this has shape {array.shape}")
    return array


def checked(data: Any, metric: str) -> Floats:
    """A row for each point: its coordinates, or its distances if the metric is "precomputed"."""
    if hasattr(data, "toarray"):
        if metric == "precomputed" and data.nnz < data.shape[0] * (data.shape[0] - 1) / 2:
            raise InputError("a distance matrix must hold every distance, and this one is sparse")
        if np.prod(data.shape, dtype=float) > _MAX_ENTRIES:
            raise InputError(
                f"a sparse matrix is made dense, and one of shape {data.shape} is too large; "
                "reduce its columns first, as with scikit-learn's TruncatedSVD"
            )
        data = data.toarray()
    return _checked_distances(data) if metric == "precomputed" else _checked_points(data)


def restricted(data: Floats, metric: str, rows: Ints, columns: Ints) -> Floats:
    """Some points as scikit-learn takes them: coordinates, or distances to some others."""
    return data[np.ix_(rows, columns)] if metric == "precomputed" else data[rows]


def measured(data: Floats, metric: str) -> tuple[Any, str]:
    """The data and metric that give the same distances between any few of the points."""
    if metric not in ("seuclidean", "mahalanobis"):
        return data != 0 if metric in BOOLEAN_METRICS and metric != "hamming" else data, metric
    centred = data - data.mean(axis=0)
    scaled = centred / np.where(np.ptp(data, axis=0), centred.std(axis=0), 1)
    if metric == "mahalanobis":
        _, spread, axes = np.linalg.svd(scaled, full_matrices=False)
        scaled = scaled @ axes.T / np.where(spread > 1e-9 * spread[0], spread, np.inf)
        scaled *= len(data) ** 0.5
    return scaled * (1 - 1 / len(data)) ** 0.5, "euclidean"


def sort_keys(data: Floats, metric: str) -> tuple[Floats, Ints]:
    """A number for each point that does not depend on the order of the rows, or on the units;
    and the distinct points in the order of those numbers."""
    if metric == "precomputed":
        keys = np.sort(data, axis=1).sum(axis=1)
        distinct = np.unique((data == 0).argmax(axis=1))
        return keys, distinct[np.argsort(keys[distinct])]
    shifted = np.subtract(data, data.min(axis=0), dtype=float)
    weights = np.random.default_rng(0).uniform(1, 2, data.shape[1])
    extent = shifted.max(axis=0)
    keys = (shifted / np.where(extent, extent, 1) * weights).sum(axis=1)
    return keys, np.unique(keys, return_index=True)[1]


def note_doubts(points: Floats, metric: str) -> None:
    """Say so if the array looks like something other than points."""
    count, dimension = points.shape
    taken = f"took the array as {counted(count, 'point')} in {dimension:,} dimensions"
    is_large = metric == "euclidean" and min(count, dimension) >= 16
    if count == dimension > 3 and not points.diagonal().any() and np.allclose(points, points.T):
        note(
            "distances",
            "it looks like a distance matrix, but was read as points; if it is one, say so "
            '(Mapper(metric="precomputed") in Python, --metric precomputed on the command)',
        )
    elif count <= 3 and dimension >= 10:
        note("transposed", f"{taken}; if each column is a point, transpose it")
    elif is_large and ((points == 0) | (points == points.max())).all():
        note("image", f"{taken}; if it is an image, pass it as booleans, such as image > 0")


def ends_in_labels(points: Floats) -> bool:
    """Whether the last column is constant, or has a few whole numbers beside real coordinates."""
    others, last = points[:, :-1], points[:, -1]
    if (last == last[0]).all():
        return bool((others != others[0]).any())
    if (last % 1).any() or not (others % 1).any():
        return False
    return len(np.unique(last)) <= min(20, len(last) // 10)


def _checked_points(data: Any) -> Floats:
    try:
        points = finite_values(data, "a point cloud")
    except InputError:
        for name in names_of(data) if hasattr(data, "dtypes") else ():  # to name the column
            finite_values(data[name], f"the column {name!r:.40}")
        raise
    if points.ndim == 1:
        return points[:, None]
    if points.ndim != 2 or (len(points) and not points.size):
        raise InputError(
            f"a point cloud has one row of coordinates for each point, and this has shape "
            f"{points.shape}; an image or a voxel mask must be an array of booleans"
        )
    return points


def _checked_distances(data: Any) -> Floats:
    matrix = finite_values(data, "a distance matrix")
    size = math.isqrt(2 * matrix.size) + 1
    if size > 2 and matrix.shape in ((pairs := size * (size - 1) // 2,), (pairs, 1)):  # pdist's
        condensed, matrix = matrix.ravel(), np.zeros((size, size))
        matrix[np.triu_indices(size, 1)] = condensed
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a distance matrix must be square; this has shape {matrix.shape}")
    slack = 1e-6 * matrix.max(initial=0)
    if (matrix < -slack).any() or (matrix.diagonal() > slack).any():
        raise InputError("a distance matrix must have zeros on its diagonal and nothing negative")
    if len(matrix) > 2 and not (matrix[1, 0] and matrix[0, 1]) and _is_triangular(matrix):
        matrix = matrix + matrix.T
    if (uneven := np.abs(matrix - matrix.T) > slack).any():
        i, j = np.argwhere(uneven)[0]
        raise InputError(f"a distance matrix must be symmetric; [{i}, {j}] is not [{j}, {i}]")
    matrix = np.maximum(matrix, 0)
    np.fill_diagonal(matrix, 0)
    return matrix


def _is_triangular(matrix: Floats) -> bool:
    return not (np.tril(matrix).any() and np.triu(matrix).any())
