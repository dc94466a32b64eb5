"""Step 3: from sources to graphs. Each is labelled with what its format stated."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.adapters.values import graph_from
from mapperdist.builders.cover import span_of
from mapperdist.builders.mapper import Mapper
from mapperdist.builders.mapper.building import default_intervals, lens_values
from mapperdist.builders.mapper.components import trimmed
from mapperdist.builders.readings import Reading, labelled, recording
from mapperdist.builders.sources import Mask, Network, Points, Saved, Scalars
from mapperdist.graphs.cubes import MAX_LENSES
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Item
from mapperdist.io.formats import native
from mapperdist.io.formats.registry import parse_file
from mapperdist.io.reading import field_builder
from mapperdist.io.reading.options import Options, changed_settings, scales_to_own_range
from mapperdist.io.reading.parse import Entry
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import about, note

_AS_GRAPH = ("level", "step", "merge_tree", "cover", "long_edges", "real")
_FOR_ALL = {"components", "intervals"}  # the settings that also apply to a graph that is read


LensReader = Callable[[Any], ArrayLike | None]
Job = tuple[Entry, Options]  # an input, with the options as they apply to it


def build(jobs: Iterable[Job], options: Options) -> list[tuple[str, Item]]:
    """Each input's label and graph. A field is built as it arrives and then let go, so that a
    series needs the memory of one step. The rest wait, since they may share a cover."""
    labels, kinds, said = [], set[type](), set[str]()
    built: dict[int, Item] = {}
    waiting: dict[int, Job] = {}
    for number, (entry, own) in enumerate(jobs):
        labels.append(entry.label)
        kinds.add(type(entry.source))
        said.add((entry.source.stated or Reading()).words())
        if isinstance(entry.source, Scalars):
            built[number] = _described(entry, own)
        else:
            waiting[number] = entry, own
    _check_options_apply(kinds, " ".join(said), options)
    lens_of = _lens_reader(options)
    for number, (entry, own) in [*waiting.items()]:
        if isinstance(entry.source, Saved | Network):
            built[number] = _read(entry, own, lens_of)
            del waiting[number]
    if waiting:
        items = _clouds_and_masks([*waiting.values()], options, [*built.values()])
        built.update(zip(waiting, items, strict=True))
    return [(label, built[number]) for number, label in enumerate(labels)]


def _read(entry: Entry, options: Options, lens_of: LensReader) -> Item:
    def saved(values: Any, edges: Any, **fields: Any) -> Any:
        # A saved graph's own reading says more than that it was in JSON.
        if "reading" in fields:
            stated.source = stated.format = ""
        if "cubes" in fields:
            asked: dict[str, Any] = {
                key: options.get(key) for key in ("step", "merge_tree", "real")
            }
            return _reduced(as_graph(MapperComplex(values, **fields), **asked), options)
        fields |= {key: True for key in ("merge_tree", "real") if options.get(key)}
        return _reduced(graph_from(values, edges, at=options.get("step"), **fields), options)

    with about(entry.label), recording(entry.source.stated) as stated:
        if isinstance(entry.source, Saved):
            return labelled(native.parse_item(entry.source.fields, saved), stated)
        passed: dict[str, Any] = {key: value for key, value in options.items() if key in _AS_GRAPH}
        graph = as_graph(cast(Network, entry.source), lens=lens_of(options.get("lens")), **passed)
        return labelled(_reduced(graph, options), stated)


def _clouds_and_masks(jobs: list[Job], options: Options, read: list[Item]) -> list[Item]:
    """With one number of intervals, where the defaults would not be comparable."""
    mapper = options.get("mapper") or Mapper()
    entries: list[Any] = [entry for entry, _ in jobs]
    for entry in entries:
        if getattr(entry.source, "are_distances", False) and mapper.metric != "precomputed":
            raise InputError(
                f"{entry.label}: its rows form a triangle; if they are distances, say so "
                '(Mapper(metric="precomputed") in Python, --metric precomputed on the command)'
            )
    if not mapper.intervals and scales_to_own_range(mapper):
        defaults = {default_intervals(mapper, is_mask=isinstance(e.source, Mask)) for e in entries}
        kind = MapperComplex if mapper.combine == "joint" else MapperGraph
        counts: set[Any] = {g.scaled_to for g in read if isinstance(g, kind) and g.scaled_to}
        mapper = replace(mapper, intervals=(count := min(counts or defaults)))
        if defaults != {*np.ravel(count)}:
            note(
                "intervals",
                f"built with {' by '.join(map(str, np.ravel(count)))} intervals, to make the "
                "inputs comparable; to change that, give the number (Mapper(intervals=...) in "
                "Python, --intervals on the command)",
            )
    statements: list[Reading] = []

    def loaded() -> Iterator[NDArray[Any]]:
        for entry in entries:
            with recording(entry.source.stated) as stated:
                data = entry.source.load()
            statements.append(stated)
            yield data

    labels = [entry.label for entry in entries]
    if options.get("lens") is not None and mapper.metric == "precomputed":
        as_points = _lens_reader(options | {"mapper": replace(mapper, metric="euclidean")})
        lenses = [as_points(own.get("lens")) for _, own in jobs]
        items = _with_own_lenses(mapper, zip(lenses, loaded(), labels, strict=True))
    else:
        items = mapper.graphs(loaded(), labels)
    return [*map(labelled, items, statements)]


def _with_own_lenses(mapper: Mapper, given: Iterable[tuple[Any, Any, str]]) -> list[Item]:
    """Distance matrices, each with the lens values that were given for it."""
    jobs = [
        (mapper if lens is None else replace(mapper, lens=lens), [data], [label])
        for lens, data, label in given
    ]
    if mapper.scale == "shared":
        spans = np.array([own.fitted(data, name).scale for own, data, name in jobs])
        jobs = [(replace(own, scale=span_of(spans)), data, name) for own, data, name in jobs]
    return [own.graphs(data, name)[0] for own, data, name in jobs]


def _described(entry: Any, options: Options) -> Item:
    with about(entry.label), recording(entry.source.stated) as stated:
        graph = field_builder.graph_of(entry.source.load(), options)
        return labelled(graph, stated)


def _check_options_apply(kinds: set[type], said: str, options: Options) -> None:
    """An option that is silently ignored gives a graph other than the one that was meant."""
    mapper, has_lens = options.get("mapper"), options.get("lens") is not None
    has_picked = repr(options.get("field")) in said  # an archive's array may be points, too
    field_builder.check_options_apply(kinds, options | {"field": None} if has_picked else options)
    if "(raw " not in said and any(options.get(key) is not None for key in ("shape", "dtype")):
        note("raw", "a shape and a type are for raw volumes, and there is none")
    if Scalars not in kinds and options.get("nodata") is not None:
        note("nodata", "the value for no data marks the holes in a field, and there is none")
    has_matrices = Points in kinds and mapper is not None and mapper.metric == "precomputed"
    if has_lens and not kinds & {Network, Scalars} and not has_matrices:
        raise InputError(
            "lens values (lens= in Python, --points on the command) are for other tools' graphs, "
            "and there is none, nor a distance matrix; for points and images, name the lens "
            "(mapper=Mapper(lens=...) in Python, --lens on the command)"
        )
    if options.get("level") is not None and Network not in kinds:
        note("level", "the level attribute is for other tools' graphs, and there is none")
    if kinds & {Points, Mask}:
        if options.get("step") is not None or options.get("merge_tree"):
            note("step", "a step or a merge tree applies to graphs that are read, not to points")
    elif mapper and not has_lens and Scalars not in kinds and changed_settings(mapper) - _FOR_ALL:
        note(
            "mapper",
            "every input is a graph already, so the settings for building one change nothing, "
            "but for components and intervals",
        )


def _reduced(graph: Any, options: Options) -> Any:
    """A graph that was read, with the components and the branches that the options keep."""
    rule = (options.get("mapper") or Mapper()).components or "all"
    return field_builder.simplified(trimmed(graph, rule), options)


def _lens_reader(options: Options) -> LensReader:
    """From a lens, or the file of one, to its values. A file for all the inputs is parsed once."""
    read = lru_cache(maxsize=1)(partial(_lens_in, options=options))
    return lambda lens: read(os.fspath(lens)) if isinstance(lens, str | os.PathLike) else lens


def _lens_in(path: str, options: Options) -> ArrayLike:
    mapper = options.get("mapper")
    with blaming(path):
        points = parse_file(path, options | {"descriptor": None, "format": None})
        if not isinstance(points, Points):
            raise InputError("expected a table of lens values, or of points")
        if (columns := points.rows.shape[1]) == 1:
            return points.rows
        if mapper is None or mapper.lens is None:
            if columns <= MAX_LENSES:
                return points.rows
            raise InputError(
                f"it has {columns} columns; say which lens the graph was built with "
                "(mapper=Mapper(lens=...) in Python, --lens on the command)"
            )
        return lens_values(mapper, points.rows)
