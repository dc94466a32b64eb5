"""The four steps in order."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Unpack, get_args

from numpy.typing import NDArray

from mapperdist.builders.mapper import Mapper
from mapperdist.builders.sources import Mask, Points, Scalars
from mapperdist.builders.sources.domains import Domain
from mapperdist.graphs.views import Item
from mapperdist.io.formats.text import Descriptor
from mapperdist.io.reading.build import build
from mapperdist.io.reading.find import find_all, find_one
from mapperdist.io.reading.options import Options
from mapperdist.io.reading.parse import parse_all, parse_one
from mapperdist.io.reading.scale import on_one_scale
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError
from mapperdist.support.notes import gathering


def read_graph(path: StrPath, **options: Unpack[Options]) -> Item:
    """The graph in a file, or the one that is built from its points, image, field or mesh.

    `path` may pick one graph of a collection file, as "shapes.json:apple1".

    Args:
        mapper: The Mapper that turns points and images into graphs. Its `components` and
            `intervals` also apply to a graph that is read. Several lenses give a Views.
        descriptor: What to build: a "mapper" graph, a "reeb" graph, or a "sublevel" or
            "superlevel" merge tree. The default is sublevel for a field, reeb for a mesh or a
            neuron, and mapper for the rest. Any but mapper makes an array or an image a field.
        field, simplify: As for `merge_tree`.
        scale: "own" takes each Reeb graph's or merge tree's values to the range 0 to 1.
        foreground: Whether the shape in an image is "light" or "dark", if "auto" gets it wrong.
        columns: The coordinates in a table, by name or by number from 0.
        header: Whether a table's first row names its columns, if that is unclear.
        decimal: The decimal mark of a table, "." or ",", if that is unclear.
        lens: As for `as_graph`, or a file of those values, or of points to see through the
            mapper's lens. For a mesh or a neuron, as for `merge_tree`.
        level, step, merge_tree, cover, long_edges, real: As for `as_graph`.
    """
    return read_together([path], [], options)[0][0]


def read_collection(
    paths: StrPath | Iterable[StrPath], **options: Unpack[Options]
) -> dict[str, Item]:
    """The graphs in collection files, other files, and folders with their subfolders, by name.

    A file's name is its stem, with any subfolder in front: "class/name". The options are those
    of `read_graph`, and `lens` may also be a dict with an entry for each of `paths`.
    """
    return read_together([], [paths] if isinstance(paths, str | os.PathLike) else paths, options)[1]


@gathering()
def read_together(
    singles: Iterable[StrPath],
    paths: Iterable[StrPath],
    options: Options,
    without: Sequence[str] = (),
) -> tuple[list[Item], dict[str, Item]]:
    """One graph for each of `singles`, and the collection in `paths`, all on one cover."""
    for unknown in options.keys() - Options.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {unknown!r}")
    if not isinstance(mapper := options.get("mapper"), Mapper | None):
        raise InputError(f"mapper must be a Mapper; got {mapper!r:.40}")
    for name, choices in ("descriptor", get_args(Descriptor)), ("scale", ("own",)):
        if (choice := options.get(name)) not in (None, *choices):
            raise InputError(f"{name} must be {' or '.join(choices)}; got {choice!r:.40}")
    given = [os.fspath(path) for path in paths]
    alone = [parse_one(find_one(os.fspath(path)), options) for path in singles]
    named = parse_all(find_all(given, without), options)
    if not named and any(Path(path).is_dir() for path in given):
        raise InputError(f"{', '.join(given)}: found no graphs, points or images")
    entries = [*alone, *named.values()]
    built = zip(entries, build(entries, options), strict=True)
    items = on_one_scale([(entry.label, item) for entry, item in built], options)
    return items[: len(alone)], dict(zip(named, items[len(alone) :], strict=True))


@gathering()
def read_domain(path: StrPath, **options: Unpack[Options]) -> Domain | None:
    """The grid, mesh or neuron in a file, or None if these options make no field of it."""
    source = parse_one(find_one(os.fspath(path)), options).source
    return source.load() if isinstance(source, Scalars) else None


@gathering()
def read_data(path: StrPath, **options: Unpack[Options]) -> NDArray[Any] | None:
    """The points or the mask in a file, or None if it holds a graph."""
    source = parse_one(find_one(os.fspath(path)), options).source
    return source.load() if isinstance(source, Points | Mask) else None
