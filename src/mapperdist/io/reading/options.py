"""Options: all that a user may say about how files become graphs. `read_graph` explains them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from numbers import Real
from typing import Any, Literal, cast, get_args

from numpy.typing import ArrayLike

from mapperdist.builders.mapper import Mapper
from mapperdist.graphs.validation import check_choice
from mapperdist.io.formats.text import Descriptor, Hints
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError


class Options(Hints, total=False):
    mapper: Mapper | None
    level: str | Mapping[Any, float] | None
    step: float | None
    real: bool
    simplify: float | str | None
    periodic: Sequence[int] | None
    neighbours: int | None
    components: str | int | None
    scale: Literal["own"] | None
    lens: ArrayLike | StrPath | Mapping[Any, ArrayLike | StrPath] | None
    cover: object
    long_edges: Literal["subdivide", "drop"] | None


class EachInput(tuple[Any, ...]):
    """An option's value for each input in turn. A dict would not do, as a path may come twice."""


def checked(options: Options) -> Options:
    """The options, with `components` among the mapper's settings."""
    for unknown in options.keys() - Options.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {unknown!r}")
    if not isinstance(mapper := options.get("mapper"), Mapper | None):
        raise InputError(f"mapper must be a Mapper; got {mapper!r:.40}")
    for name, choices in ("descriptor", get_args(Descriptor)), ("scale", ("own",)):
        if (choice := options.get(name)) is not None:
            check_choice(name, choice, *choices)
    if not isinstance(nodata := options.get("nodata"), Real | None):
        raise InputError(f"nodata must be a number; got {nodata!r:.40}")
    if (rule := options.get("components")) is None:
        return options
    return options | {"mapper": replace(mapper or Mapper(), components=cast(Any, rule))}


def for_each_input(options: Options, paths: Sequence[str]) -> list[Options]:
    """The options as they apply to each path: `field` and `lens` may differ between them."""
    each: list[Any] = [dict(options) for _ in paths]
    for name in "field", "lens":
        value: Any = options.get(name)
        if isinstance(value, Mapping):
            by_path = {os.fspath(path): one for path, one in value.items()}
            value = EachInput(map(by_path.get, paths))
        if isinstance(value, EachInput):
            for own, one in zip(each, value, strict=True):
                own[name] = one
    return each


def scales_to_own_range(mapper: Mapper) -> bool:
    return mapper.scale == "own" and mapper.heights == "interval"


def changed_settings(mapper: Mapper) -> set[str]:
    values = ((field, getattr(mapper, field.name)) for field in fields(mapper))
    return {
        f.name for f, value in values if type(value) is not type(f.default) or value != f.default
    }
