"""Lenses: how they are written, and the functions of the coordinates that they stand for."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError


class Transformer(Protocol):
    """As in scikit-learn, it has `transform` or `fit_transform` too."""

    def fit(self, points: Floats, /) -> object: ...


Lens = str | int | ArrayLike | Callable[[Floats], ArrayLike] | Transformer

_COLUMNS = {"x": 0, "y": 1, "z": 2, "height": -1}
_NAMES = (*_COLUMNS, "radial", "eccentricity", "pca")
_WORDS = {axis: f"the {axis} coordinate" for axis in "xyz"} | {
    "height": "the height",
    "radial": "the distance from the centre",
    "eccentricity": "the eccentricity",
    "pca": "the first principal axis",
}


class Direction(NamedTuple):
    """A unit vector, in the data's coordinates or along their principal axes."""

    vector: tuple[float, ...]
    principal: bool = False


# A lens once it is checked: a column, "radial", "eccentricity", a direction, values or a function.
Parsed = int | str | Direction | Floats | Callable[[Floats], ArrayLike]


def is_several(lens: object) -> bool:
    """A list is several lenses, unless it holds plain numbers only."""
    return isinstance(lens, list | tuple) and not all(isinstance(one, Real) for one in lens)


def parse(lens: Any) -> Parsed:
    if callable(lens):
        return lens
    if isinstance(lens, Integral) and not isinstance(lens, bool):
        return int(lens)
    if isinstance(lens, str):
        return _parse_text(lens.strip().lower())
    values = finite_values(lens, "the lens")
    if values.ndim == 0 or values.size == 0:
        raise _unknown(lens)
    return values


def words(lens: Any) -> str:
    """What a graph's reading calls a lens."""
    if hasattr(lens, "transformer"):
        return f"a fitted {type(lens.transformer).__name__.lstrip('_')}"
    if isinstance(lens, str) and lens.startswith("column:"):
        return f"the column {lens.removeprefix('column:')!r}"
    if isinstance(lens, str) and lens.strip().lower() in _WORDS:
        return _WORDS[lens.strip().lower()]
    if not isinstance(lens, str | Integral):
        return "a given function" if callable(lens) else "given values"
    return f"column {lens}" if isinstance(parse(lens), int) else f"the direction {lens}"


def finite_values(given: Any, what: str) -> Floats:
    try:
        array = np.asarray(given)
        if given is None or array.dtype.kind not in "biufO" or np.ma.is_masked(given):
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a full array of real numbers") from None
    if not (usable := np.abs(array) < 1e150).all():  # squares of larger ones overflow
        place = np.argwhere(~usable)[0].tolist()
        raise InputError(
            f"{what} must hold finite numbers below 1e150; found {array[tuple(place)]} at {place}"
        )
    return array


def one_value_each(given: Any, count: int, what: str) -> Floats:
    values = finite_values(given, "the lens")
    if values.shape not in ((count,), (count, 1)):
        raise InputError(
            f"the lens must give one number for each of the {count:,} {what}; "
            f"it has shape {values.shape}"
        )
    return values.ravel()


def direction(numbers: Sequence[float] | Floats, principal: bool = False) -> Direction:
    vector = finite_values(numbers, "a direction")
    if not vector.any():
        raise InputError("a direction must not be zero")
    vector = vector / np.abs(vector).max()
    return Direction(tuple((vector / np.linalg.norm(vector)).tolist()), principal)


class Frame:
    """The centroid and principal axes of weighted points, and the lenses that need no more."""

    def __init__(self, points: Floats, weights: Floats | None = None) -> None:
        self._points, self._weights = points, weights
        self.dimension = points.shape[1]

    @cached_property
    def centroid(self) -> Floats:
        return np.average(self._points, axis=0, weights=self._weights)

    @cached_property
    def axes(self) -> Floats:
        """One a row, widest first. Each points to the longer tail, and so turns with the data."""
        centred = self._points - self.centroid
        centred /= np.abs(centred).max() or 1
        weights = np.ones(len(centred)) if self._weights is None else self._weights
        scaled = centred * np.sqrt(weights)[:, None]
        wide = len(scaled) < self.dimension
        axes = np.linalg.svd(scaled if wide else scaled.T @ scaled, full_matrices=False)[2]
        cubes = (centred @ axes.T) ** 3
        skew = weights @ cubes
        symmetric = np.abs(skew) <= 1e-9 * (weights @ np.abs(cubes))
        leading = axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)]
        return axes * np.sign(np.where(symmetric, leading, skew))[:, None]

    def radial(self, points: Floats) -> Floats:
        return np.linalg.norm(points - self.centroid, axis=-1)

    def linear(self, lens: int | Direction) -> Callable[[Floats], Floats]:
        """The function that a column or a direction stands for."""
        if isinstance(lens, int):
            if not -self.dimension <= lens < self.dimension:
                raise InputError(
                    f"the lens is column {lens}, but the data's columns are 0 to "
                    f"{self.dimension - 1}"
                )
            return lambda points: points[..., lens]
        vector = np.array(lens.vector)
        if lens.principal and len(vector) <= len(self.axes):
            return lambda points: (points - self.centroid) @ (vector @ self.axes[: len(vector)])
        if lens.principal or len(vector) != self.dimension:
            raise InputError(
                f"the lens is a direction in {len(vector)} dimensions, but the data have "
                f"{len(self.axes) if lens.principal else self.dimension}"
            )
        return lambda points: points @ vector


def _parse_text(text: str) -> Parsed:
    if text == "pca":
        return Direction((1.0,), principal=True)
    if text in _NAMES:
        return _COLUMNS.get(text, text)
    if re.fullmatch(r"-?[0-9]{1,9}", text):
        return int(text)
    try:
        numbers = [float(word) for word in text.removeprefix("pca:").split(",")]
    except ValueError:
        raise _unknown(text) from None
    if len(numbers) < 2:
        raise _unknown(text)
    return direction(numbers, principal=text.startswith("pca:"))


def _unknown(lens: object) -> InputError:
    return InputError(
        f"unknown lens {lens!r:.40}; choose from {', '.join(_NAMES)}, pooled-pca, "
        "a column number, column:NAME, or a direction such as 1,1"
    )
