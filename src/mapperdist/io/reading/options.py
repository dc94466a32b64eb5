"""Options: all that a user may say about how files become graphs. `read_graph` explains them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal

from numpy.typing import ArrayLike

from mapperdist.builders.mapper import Mapper
from mapperdist.io.formats.text import Hints
from mapperdist.support.atomic import StrPath


class Options(Hints, total=False):
    mapper: Mapper | None
    level: str | Mapping[Any, float] | None
    step: float | None
    real: bool
    field: str | None
    simplify: float | None
    scale: Literal["own"] | None
    lens: ArrayLike | StrPath | Mapping[Any, ArrayLike | StrPath] | None
    cover: object
    long_edges: Literal["subdivide", "drop"] | None


def scales_to_own_range(mapper: Mapper) -> bool:
    return mapper.scale == "own" and mapper.heights == "interval"


def changed_settings(mapper: Mapper) -> set[str]:
    values = ((field, getattr(mapper, field.name)) for field in fields(mapper))
    return {
        f.name for f, value in values if type(value) is not type(f.default) or value != f.default
    }
