"""Step 3: from sources to graphs. Each kind of source has a builder, and a row in `BUILDERS`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from mapperdist.builders.adapters import as_graph
from mapperdist.builders.adapters.values import graph_from
from mapperdist.builders.cover import span_of
from mapperdist.builders.mapper import Mapper, keep_components
from mapperdist.builders.mapper.settings import default_intervals, lens_values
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
from mapperdist.support.errors import InputError, blaming, counted
from mapperdist.support.notes import about, note

_AS_GRAPH = ("level", "step", "merge_tree", "cover", "long_edges", "real")
_FOR_ALL = {"components", "intervals"}  # the settings that also apply to a graph that is read


def build(entries: Sequence[Entry], options: Options) -> list[Item]:
    _check_options_apply({type(entry.source) for entry in entries}, options)
    built: dict[int, Item] = {}
    for kinds, builder in BUILDERS.items():
        if chosen := {k: e for k, e in enumerate(entries) if isinstance(e.source, kinds)}:
            items = builder([*chosen.values()], options, [*built.values()])
            built.update(zip(chosen, items, strict=True))
    return [built[k] for k in range(len(entries))]


def _read(entry: Entry, options: Options) -> Item:
    def saved(values: Any, edges: Any, **fields: Any) -> Any:
        if "cubes" in fields:
            asked: dict[str, Any] = {
                key: options.get(key) for key in ("step", "merge_tree", "real")
            }
            return _trimmed(as_graph(MapperComplex(values, **fields), **asked), options)
        fields |= {key: True for key in ("merge_tree", "real") if options.get(key)}
        return _trimmed(graph_from(values, edges, at=options.get("step"), **fields), options)

    with about(entry.label):
        if isinstance(entry.source, Saved):
            return native.parse_item(entry.source.fields, saved)
        network = cast(Network, entry.source)
        passed: dict[str, Any] = {key: value for key, value in options.items() if key in _AS_GRAPH}
        return _trimmed(as_graph(network, lens=_lens(entry.given, options), **passed), options)


def _clouds_and_masks(entries: list[Any], options: Options, read: list[Item]) -> list[Item]:
    """With one number of intervals, where the defaults would not be comparable."""
    mapper = options.get("mapper") or Mapper()
    for label, _, source in entries:
        if isinstance(source, Points) and source.are_distances and mapper.metric != "precomputed":
            raise InputError(
                f"{label}: its rows form a triangle; if they are distances, say so "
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
                "inputs comparable; to change that, say Mapper(intervals=...) in Python, or "
                "--intervals on the command",
            )
    if options.get("lens") is not None and mapper.metric == "precomputed":
        return _with_own_lenses(entries, mapper, options)
    return mapper.graphs((e.source.load() for e in entries), [e.label for e in entries])


def _with_own_lenses(entries: list[Any], mapper: Mapper, options: Options) -> list[Item]:
    """Distance matrices, each with the lens values that were given for it."""
    options = options | {"mapper": replace(mapper, metric="euclidean")}  # to read those as points
    jobs = []
    for label, given, source in entries:
        values = _lens(given, options)
        jobs.append(
            (mapper if values is None else replace(mapper, lens=values), [source.load()], [label])
        )
    if mapper.scale == "shared":
        spans = np.array([own.fitted(data, name).scale for own, data, name in jobs])
        jobs = [(replace(own, scale=span_of(spans)), data, name) for own, data, name in jobs]
    return [own.graphs(data, name)[0] for own, data, name in jobs]


def _described(entry: Any, options: Options) -> Item:
    with about(entry.label):
        return _trimmed(field_builder.graph_of(entry.source.load(), options), options)


# A builder takes all the entries of its kinds, the options, and the items that are built so far.
BUILDERS: dict[tuple[type, ...], Callable[[list[Any], Options, list[Item]], Iterable[Item]]] = {
    (Saved, Network): lambda entries, options, _: [_read(entry, options) for entry in entries],
    (Points, Mask): _clouds_and_masks,
    (Scalars,): lambda entries, options, _: [_described(entry, options) for entry in entries],
}


def _check_options_apply(kinds: set[type], options: Options) -> None:
    """An option that is silently ignored gives a graph other than the one that was meant."""
    mapper, has_lens = options.get("mapper"), options.get("lens") is not None
    field_builder.check_options_apply(kinds, options)
    has_matrices = Points in kinds and mapper is not None and mapper.metric == "precomputed"
    if has_lens and not kinds & {Network, Scalars} and not has_matrices:
        raise InputError(
            "lens= (--points on the command) is for other tools' graphs, and there is none, "
            "nor a distance matrix; for points and images, pass mapper=Mapper(lens=...) "
            "(--lens on the command)"
        )
    if options.get("level") is not None and Network not in kinds:
        note("level", "the level attribute is for other tools' graphs, and there is none")
    if kinds & {Points, Mask}:
        if options.get("step") is not None or options.get("merge_tree"):
            note("step", "a step or merge_tree applies to graphs that are read, not to points")
    elif mapper and not has_lens and Scalars not in kinds and changed_settings(mapper) - _FOR_ALL:
        note(
            "mapper",
            "every input is a graph already, so the settings for building one change nothing, "
            "but for components and intervals",
        )


def _trimmed(graph: Any, options: Options) -> Any:
    """A graph that was read, with the components that the mapper would keep."""
    mapper = options.get("mapper")
    kept = keep_components(graph, (mapper and mapper.components) or "all")
    if kept is not graph:
        note("trimmed", f"kept {kept.n_components:,} of {counted(graph.n_components, 'component')}")
    return kept


def _lens(given: str, options: Options) -> ArrayLike | None:
    """The lens values behind one of the user's arguments."""
    lens, mapper = options.get("lens"), options.get("mapper")
    if isinstance(lens, Mapping):
        lens = {os.fspath(path): one for path, one in lens.items()}.get(given)
    if not isinstance(lens, str | os.PathLike):
        return lens
    with blaming(lens):
        points = parse_file(os.fspath(lens), options | {"descriptor": None})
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
