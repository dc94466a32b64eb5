"""From files of any kind to graphs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapperdist.adapters import as_graph
from mapperdist.adapters.network import Network
from mapperdist.adapters.quantise import quantised
from mapperdist.atomic import StrPath
from mapperdist.errors import InputError, blaming, counted
from mapperdist.files import folders, kinds, native
from mapperdist.files.images import Foreground, read_mask
from mapperdist.files.kinds import Collection, Content, Picture, Saved
from mapperdist.graph import MapperGraph
from mapperdist.mapper import Mapper, keep_components
from mapperdist.mapper.settings import default_intervals, lens_values
from mapperdist.notes import about, gathering, muted, note
from mapperdist.views import Item

_DOCUMENTS = re.compile(r"(readme|licen[cs]e|copying)(\.\w+)?|.*\.(md|rst|py|ipynb|r|sh|log)", re.I)


def read_graph(path: StrPath, **options: Any) -> Any:
    """The graph in a file, or the mapper graph of the points or the image in it.

    `path` may pick one graph of a collection file, as "shapes.json:apple1".

    Args:
        mapper: The Mapper that turns points and images into graphs. Its `components` and
            `intervals` also apply to a graph that is read. Several lenses give a Views.
        foreground: Whether the shape in an image is "light" or "dark", if "auto" gets it wrong.
        columns: The coordinates in a table, by name or by number from 0.
        header: Whether a table's first row names its columns, if that is unclear.
        decimal: The decimal mark of a table, "." or ",", if that is unclear.
        lens: As for `as_graph`, or a file of those values, or of points to see through the
            mapper's lens.
        level, step, merge_tree, cover, long_edges: As for `as_graph`.
    """
    return Reader(**options).graphs([path])[0]


def read_collection(paths: StrPath | Iterable[StrPath], **options: Any) -> dict[str, Any]:
    """The graphs in collection files, other files, and folders with their subfolders, by name.

    A file's name is its stem, with any subfolder in front: "class/name". The options are those
    of `read_graph`, and `lens` may also be a dict with an entry for each of `paths`.
    """
    return Reader(**options).collection(paths)


class _Entry(NamedTuple):
    source: str  # for messages
    given: str
    content: Content


@dataclass(frozen=True, kw_only=True)
class Reader:
    """The options of `read_graph`, and the reading that they govern."""

    mapper: Mapper | None = None
    foreground: Foreground = "auto"
    columns: Sequence[int | str] | None = None
    header: bool | None = None
    decimal: Literal[".", ","] | None = None
    level: str | Mapping[Any, float] | None = None
    step: float | None = None
    merge_tree: bool = False
    lens: ArrayLike | StrPath | Mapping[Any, Any] | None = None
    cover: Any = None
    long_edges: Literal["subdivide", "drop"] | None = None

    @gathering()
    def graphs(self, paths: Sequence[StrPath]) -> list[Any]:
        """One graph for each path, built together so that they can share a cover."""
        return self._build([self._single(os.fspath(path)) for path in paths])

    @gathering()
    def collection(
        self, paths: StrPath | Iterable[StrPath], without: Sequence[str] = ()
    ) -> dict[str, Any]:
        entries = self._entries(paths, without)
        return dict(zip(entries, self._build(list(entries.values())), strict=True))

    @gathering()
    def query(self, path: StrPath, paths: Iterable[StrPath]) -> tuple[Any, dict[str, Any]]:
        """One graph and a collection, built together."""
        query = self._single(os.fspath(path))
        entries = self._entries(paths)
        graph, *others = self._build([query, *entries.values()])
        return graph, dict(zip(entries, others, strict=True))

    def data(self, path: StrPath) -> NDArray[Any] | None:
        """The points or the mask in a file, or None if it holds a graph."""
        with muted():
            return self._data(self._single(os.fspath(path)).content)

    @gathering()
    def datasets(self, paths: StrPath | Iterable[StrPath]) -> dict[str, NDArray[Any] | None]:
        """`data` for each name of `collection`."""
        entries = self._entries(paths)
        return {name: self._data(entry.content) for name, entry in entries.items()}

    def _data(self, content: Content) -> NDArray[Any] | None:
        if isinstance(content, Picture):
            return read_mask(content.path, foreground=self.foreground)
        return content if isinstance(content, np.ndarray) else None

    def _content(self, path: str) -> Content:
        return kinds.read_content(
            path, columns=self.columns, header=self.header, decimal=self.decimal
        )

    def _single(self, given: str) -> _Entry:
        path, name = _split_name(given)
        with about(path):
            if Path(path).is_dir():
                raise InputError("it is a folder, and one graph is needed; name a file in it")
            content = self._content(path)
            if isinstance(content, Collection):
                content = Saved(_pick(content.entries, name, path))
            elif name is not None:
                raise InputError(f"it is no collection, so it has no graph {name!r:.60}")
        return _Entry(given, given, content)

    def _entries(
        self, paths: StrPath | Iterable[StrPath], without: Sequence[str] = ()
    ) -> dict[str, _Entry]:
        given = [os.fspath(p) for p in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
        entries: dict[str, _Entry] = {}
        left_out = set(map(os.path.realpath, without))
        for file in folders.find_files(given):
            if left_out and file.path != file.given and os.path.realpath(file.path) in left_out:
                continue
            for name, entry in self._entries_of(file):
                if name in entries:
                    raise InputError(
                        f"two inputs have the name {name!r}: {entries[name].source} and "
                        f"{entry.source}; rename one"
                    )
                entries[name] = entry
        if not entries and any(Path(path).is_dir() for path in given):
            raise InputError(f"{', '.join(given)}: found no graphs, points or images")
        return entries

    def _entries_of(self, file: folders.Found) -> Iterator[tuple[str, _Entry]]:
        if (picked := _split_name(file.path)[1]) is not None:
            yield picked, self._single(file.path)
            return
        with about(file.path):
            content = (
                self._content(file.path) if file.path == file.given else self._found(file.path)
            )
        if isinstance(content, Collection):
            folder = "" if file.path == file.given else file.folder
            for name, fields in content.entries.items():
                yield folder + name, _Entry(f"{file.path}:{name}", file.given, Saved(fields))
        elif content is not None:
            yield file.folder + file.stem, _Entry(file.path, file.given, content)

    def _found(self, path: str) -> Content | None:
        """In a folder, a file that was never meant as an input is skipped; a damaged one is not."""
        from mapperdist.files.tables import NoNumbers

        if _DOCUMENTS.fullmatch(Path(path).name):
            note(f"skipped {path}", f"skipped {path}, which is no graph, cloud or image")
            return None
        try:
            return self._content(path)
        except InputError as error:
            if Path(path).suffix.lower() in kinds.SUFFIXES and not isinstance(error, NoNumbers):
                raise
            note(f"skipped {path}", f"skipped {path}: {error}")
            return None

    def _build(self, entries: list[_Entry]) -> list[Any]:
        self._check_options_apply([entry.content for entry in entries])
        built: dict[int, Any] = {}
        for number, entry in enumerate(entries):
            if isinstance(entry.content, Saved | Network):
                with about(entry.source):
                    built[number] = self._graph(entry)
        if raw := [number for number in range(len(entries)) if number not in built]:
            mapper = self._matching([entries[number].content for number in raw], built.values())
            # A generator, so that only one image is decoded at a time.
            datasets: Iterator[Any] = (self._data(entries[number].content) for number in raw)
            graphs = mapper.graphs(datasets, [entries[number].source for number in raw])
            built.update(zip(raw, graphs, strict=True))
        return [built[number] for number in range(len(entries))]

    def _matching(self, raw: list[Content], read: Iterable[Any]) -> Mapper:
        """The mapper, with one number of intervals where its defaults would not be comparable."""
        mapper = self.mapper or Mapper()
        if mapper.intervals or mapper.scale != "own" or mapper.heights != "interval":
            return mapper
        defaults = {default_intervals(mapper, is_mask=_is_mask(content)) for content in raw}
        counts = {g.scaled_to for g in read if isinstance(g, MapperGraph) and g.scaled_to}
        count = min(counts or defaults)
        if defaults != {count}:
            note(
                "intervals",
                f"built with {counted(count, 'interval')}, to make the inputs comparable; to "
                "change that, say Mapper(intervals=...) in Python, or --intervals on the command",
            )
        return replace(mapper, intervals=count)

    def _check_options_apply(self, contents: list[Content]) -> None:
        """An option that is silently ignored gives a graph other than the one that was meant."""
        if not isinstance(self.mapper, Mapper | None):
            raise InputError(f"mapper must be a Mapper; got {self.mapper!r:.40}")
        if self.lens is not None and not any(isinstance(c, Network) for c in contents):
            raise InputError(
                "lens= (--points on the command) is for other tools' graphs, and there is none; "
                "for points and images, pass mapper=Mapper(lens=...) (--lens on the command)"
            )
        if self.level is not None and not any(isinstance(c, Network) for c in contents):
            note(
                "unused level", "the level attribute is for other tools' graphs, and there is none"
            )
        if any(isinstance(content, Picture | np.ndarray) for content in contents):
            if self.step is not None or self.merge_tree:
                note(
                    "unused step",
                    "a step or merge_tree applies to graphs that are read, not to points or images",
                )
        elif self.mapper and self.lens is None:
            rest = replace(self.mapper, components=None, intervals=None)
            if rest.lens is not None or rest != Mapper():
                note(
                    "unused mapper",
                    "every input is a graph already, so the settings for building one change "
                    "nothing, but for components and intervals",
                )

    def _graph(self, entry: _Entry) -> Item:
        if isinstance(entry.content, Saved):
            return native.parse_item(entry.content.fields, self._saved_graph)
        lens = self.lens
        if isinstance(lens, Mapping):
            lens = {os.fspath(path): one for path, one in lens.items()}.get(entry.given)
        graph = as_graph(
            entry.content,
            level=self.level,
            step=self.step,
            merge_tree=self.merge_tree,
            lens=None if lens is None else self._lens_values(lens),
            cover=self.cover,
            long_edges=self.long_edges,
        )
        return self._rescaled(self._with_components(graph))

    def _saved_graph(self, levels: Any, edges: Any, **fields: Any) -> MapperGraph:
        if self.merge_tree:
            fields["merge_tree"] = True
        return self._rescaled(
            self._with_components(quantised(levels, edges, at=self.step, **fields))
        )

    @property
    def _intervals(self) -> int | None:
        """The number of levels that each input's own range is to have, if one was asked for."""
        mapper = self.mapper
        is_own = mapper and mapper.scale == "own" and mapper.heights == "interval"
        return mapper.intervals if mapper and is_own else None

    def _rescaled(self, graph: MapperGraph) -> MapperGraph:
        count = self._intervals
        if count is None or graph.scaled_to == count or not graph.n_vertices:
            return graph
        has_units = graph.scaled_to or (graph.step, graph.origin) != (1, 0)
        if not has_units and 0 <= graph.levels.min() <= graph.levels.max() < count:
            return graph
        note("rescaled", f"rescaled its range to {counted(count, 'level')}")
        return as_graph(graph, intervals=count)

    def _with_components(self, graph: MapperGraph) -> MapperGraph:
        if self.mapper is None or self.mapper.components is None:
            return graph
        kept = keep_components(graph, self.mapper.components)
        if kept is not graph:
            note(
                "components read",
                f"kept {kept.n_components:,} of {counted(graph.n_components, 'component')}",
            )
        return kept

    def _lens_values(self, lens: Any) -> Any:
        if not isinstance(lens, str | os.PathLike):
            return lens
        with blaming(lens):
            points = self._content(os.fspath(lens))
            if not isinstance(points, np.ndarray) or points.dtype == bool:
                raise InputError("expected a table of lens values, or of points")
            if points.shape[1] == 1:
                return points
            if self.mapper is None or self.mapper.lens is None:
                raise InputError(
                    f"it has {points.shape[1]} columns; say which lens the graph was built with "
                    "(mapper=Mapper(lens=...) in Python, --lens on the command)"
                )
            return lens_values(self.mapper, points)


def _is_mask(content: Content) -> bool:
    return content.dtype == bool if isinstance(content, np.ndarray) else True


def _split_name(given: str) -> tuple[str, str | None]:
    """The file and the name in "collection.json:name", unless a file is called just that."""
    if not os.path.lexists(given):
        for colon in re.finditer(":", given):
            if Path(given[: colon.start()]).is_file():
                return given[: colon.start()], given[colon.end() :]
    return given, None


def _pick(entries: dict[str, Any], name: str | None, path: str) -> Any:
    if name is None and len(entries) == 1:
        [name] = entries
    if name is None:
        example = f"; pick one, as in {path}:{next(iter(entries))}" if entries else ""
        raise InputError(f"it is a collection of {len(entries):,} graphs{example}")
    if name not in entries:
        from difflib import get_close_matches

        similar = get_close_matches(name, entries) or list(entries)[:3]
        raise InputError(f"it has no graph {name!r:.60}; its names include {', '.join(similar)}")
    return entries[name]
