"""Recipe: the settings of a `Mapper`, checked, and what follows from them without any data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, Literal, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.cover import Span
from mapperdist.builders.mapper import columns, lenses, pooled
from mapperdist.builders.mapper.arguments import checked_intervals, checked_scale
from mapperdist.builders.mapper.components import Rule, checked_rule
from mapperdist.builders.mapper.lenses import Lens, Transformer
from mapperdist.builders.mapper.poses import MAX_ROTATIONS
from mapperdist.graphs.cubes import MAX_LENSES, check_grid
from mapperdist.graphs.validation import check_choice
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError, counted, whole_number

Scale = Literal["own", "shared"] | Span | tuple[Span, ...]


class Clusterer(Protocol):
    def fit_predict(self, points: Floats, /) -> ArrayLike: ...


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`Mapper` explains each setting."""

    lens: Lens | Sequence[Lens] | None = None
    intervals: int | Sequence[int] | None = None
    overlap: float | None = None
    clusterer: Clusterer | None = None
    metric: str = "euclidean"
    scale: Scale = "own"
    components: Rule | None = None
    heights: Literal["interval", "paper", "letters"] = "interval"
    combine: Literal["sum", "max", "joint"] = "sum"
    rotations: int = 1
    reflections: bool = False
    standardise: bool | Transformer = False

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        if isinstance(self.lens, list):
            settle("lens", tuple(self.lens))
        if self.intervals is not None:
            settle("intervals", checked_intervals(self.intervals))
        if self.overlap is not None and not (
            isinstance(self.overlap, Real) and 0 <= float(self.overlap) < 1
        ):
            raise InputError(f"overlap must be a fraction from 0 to below 1; got {self.overlap!r}")
        if self.clusterer is not None and (
            isinstance(self.clusterer, type) or not hasattr(self.clusterer, "fit_predict")
        ):
            raise InputError("clusterer must be an object with fit_predict, such as DBSCAN()")
        if self.components is not None:
            settle("components", checked_rule(self.components))
        plain = [
            lens if columns.is_named(lens) else lenses.parse(lens)
            for lens in self._listed
            if not pooled.is_pooled(lens)
        ]
        settle("scale", checked_scale(self.scale, None if self._pools else len(plain)))
        if isinstance(self.standardise, bool | np.bool_):
            settle("standardise", bool(self.standardise))
        elif not hasattr(self.standardise, "transform"):
            raise InputError(f"standardise must be True or False; got {self.standardise!r:.40}")
        if self.standardise and self.metric == "precomputed":
            raise InputError("a distance matrix has no columns to standardise")
        check_choice("heights", self.heights, "interval", "paper", "letters")
        if self.heights != "interval" and (self.scale != "own" or self.clusterer is None):
            raise InputError(f'the {self.heights} heights need a clusterer and the scale "own"')
        check_choice("combine", self.combine, "sum", "max", "joint")
        if self._is_joint and not self._pools:
            check_grid(self._counts(10, len(plain)))
        settle("rotations", whole_number("rotations", self.rotations, least=1))
        if self.rotations > MAX_ROTATIONS:
            raise InputError(f"rotations is {self.rotations:,}, and the limit is {MAX_ROTATIONS}")
        if not isinstance(self.reflections, bool | np.bool_):
            raise InputError(f"reflections must be True or False; got {self.reflections!r:.40}")
        if self._posed and self.scale != "own":
            raise InputError('rotations and reflections need the scale "own"')
        if self._posed and (self._is_joint or isinstance(self.intervals, tuple)):
            raise InputError("rotations and reflections need separate lenses, with equal intervals")
        if self._is_joint and self.heights != "interval":
            raise InputError(f"the {self.heights} heights need a single lens")

    def _counts(self, default: int, n_lenses: int) -> list[int]:
        """The number of intervals of each lens."""
        if not isinstance(self.intervals, Sequence):
            return [self.intervals or default] * n_lenses
        if len(self.intervals) != n_lenses:
            numbers = counted(len(self.intervals), "number")
            raise InputError(f"intervals has {numbers} for {counted(n_lenses, 'lens', 'lenses')}")
        return [*self.intervals]

    @property
    def _is_joint(self) -> bool:
        return self.combine == "joint"

    @property
    def _posed(self) -> bool:
        return self.rotations > 1 or self.reflections

    @property
    def _listed(self) -> Sequence[Any]:
        if self.lens is None:
            return ["eccentricity" if self.metric == "precomputed" else "height"]
        if self._is_joint and getattr(self.lens, "ndim", 0) == 2:
            return [*np.asarray(self.lens).T[..., None]]
        if self._is_joint and isinstance(self.lens, tuple) and len(self.lens) <= MAX_LENSES:
            return self.lens  # plain numbers too are columns: a direction would be one lens
        return cast(Sequence[Any], self.lens) if lenses.is_several(self.lens) else [self.lens]

    @property
    def _pools(self) -> bool:
        return self.standardise is True or any(map(pooled.is_pooled, self._listed))
