"""The four steps in order."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, Unpack, cast

from numpy.typing import NDArray

from mapperdist.builders.sources import Mask, Points, Scalars, Source
from mapperdist.builders.sources.domains import Domain
from mapperdist.graphs.views import Item
from mapperdist.io.reading.build import Job, build
from mapperdist.io.reading.find import Found, find_all, find_one
from mapperdist.io.reading.options import Options, checked, for_each_input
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
    options, alone, given = checked(options), _as_text(singles), _as_text(paths)
    each = for_each_input(options, [*alone, *given])
    names: list[str] = []

    def jobs() -> Iterator[Job]:
        for path, own in zip(alone, each, strict=False):
            yield parse_one(find_one(path), own), own
        for name, job in _collected(given, each[len(alone) :], without):
            names.append(name)
            yield job

    items = on_one_scale(build(jobs(), options), options)
    return items[: len(alone)], dict(zip(names, items[len(alone) :], strict=True))


@gathering()
def read_apart(paths: Sequence[str], options: Options) -> list[dict[str, Item]]:
    """A collection for each path, all on one cover. Two of them may use the same names."""
    options = checked(options)
    names: list[list[str]] = [[] for _ in paths]

    def jobs() -> Iterator[Job]:
        for path, own, found in zip(paths, for_each_input(options, paths), names, strict=True):
            for name, job in _collected([path], [own], ()):
                found.append(name)
                yield job

    items = iter(on_one_scale(build(jobs(), options), options))
    return [dict(zip(found, items, strict=False)) for found in names]


@gathering()
def read_with_data(
    paths: Iterable[StrPath], options: Options
) -> list[tuple[Item, NDArray[Any] | Domain | None]]:
    """A graph for each path, with the points, mask, grid, mesh or neuron that it was built from,
    or with None if the file held a graph. Each file is parsed once."""
    options, given = checked(options), _as_text(paths)
    jobs = []
    for path, own in zip(given, for_each_input(options, given), strict=True):
        entry = parse_one(find_one(path), own)
        if isinstance(source := entry.source, Mask | Scalars):
            entry = entry._replace(source=source._replace(load=cast(Any, cache(source.load))))
        jobs.append((entry, own))
    items = on_one_scale(build(jobs, options), options)
    return [(item, _data(entry.source)) for item, (entry, _) in zip(items, jobs, strict=True)]


def _as_text(paths: Iterable[StrPath]) -> list[str]:
    return [os.fspath(path) for path in paths]


def _data(source: Source) -> NDArray[Any] | Domain | None:
    return source.load() if isinstance(source, Points | Mask | Scalars) else None


def _collected(
    paths: list[str], each: list[Options], without: Sequence[str]
) -> Iterator[tuple[str, Job]]:
    """The inputs in some files and folders, by name, parsed one at a time."""
    options_of = dict(zip(paths, each, strict=True))
    found = find_all(paths, without)
    labels: dict[str, str] = {}
    for given, files in groupby(found, lambda file: file.given):
        for name, entry in parse_all(files, options_of[given]).items():
            if name in labels:
                raise InputError(
                    f"two inputs have the name {name!r}: {labels[name]} and {entry.label}; "
                    "rename one"
                )
            labels[name] = entry.label
            yield name, (entry, options_of[given])
    if not labels and any(Path(path).is_dir() for path in paths):
        raise InputError(
            f"{', '.join(paths)}: found no graphs, points or images"
            + "".join(_why_skipped(file, options_of[file.given]) for file in found[-1:])
        )


def _why_skipped(file: Found, options: Options) -> str:
    try:
        parse_one(file, options)
    except InputError as error:
        return f"; for one, {error}"
    return ""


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
