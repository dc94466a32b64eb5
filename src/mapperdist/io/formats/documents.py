"""JSON: our own graphs and collections, another tool's graph, or points."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Collection, Saved, Source
from mapperdist.builders.sources.tools import is_tool_graph, network_of
from mapperdist.io.formats import native
from mapperdist.io.formats.text import File, Hints, parse_json
from mapperdist.support.errors import InputError


def opens_plainly(file: File) -> bool:
    return is_named_so(file) and bool(re.match(rb'\s*+\{\s*+"', file.start))


def is_named_so(file: File) -> bool:
    return file.suffix == ".json"


def recognises(file: File) -> bool:
    return bool(re.match(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{])', file.text))


def parse(file: File, hints: Hints) -> Source | Collection:
    document = parse_json(file.text)
    kind = native.format_of(document) if isinstance(document, dict) else None
    if kind is not None:
        state(source="saved graph")
    if kind == native.GRAPH:
        return Saved(document)
    if kind == native.COLLECTION:
        return {name: Saved(item) for name, item in native.collection_entries(document).items()}
    if kind == native.CERTIFICATE:
        raise InputError("it is a certificate, and not a graph; check it with `mapperdist verify`")
    while isinstance(document, dict) and (inner := _unwrapped(document)) is not None:
        document = inner
    if isinstance(document, dict) and is_tool_graph(document):
        return network_of(document)
    if table := _table(document):
        from mapperdist.io.formats import tables  # late, for start-up time

        header, rows = table
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows([*header, *rows])
        return tables.points_in(text.getvalue(), hints | {"header": bool(header), "decimal": "."})
    raise InputError(
        'the JSON is not a graph: expected an object with "levels" or "values" and "edges", one '
        'that maps names to such objects, another tool\'s "nodes" and "links", or a list of points'
    )


def _unwrapped(document: dict[str, Any]) -> Any:
    """Mapper Interactive puts its graph under "mapper", and pandas its rows under "data"."""
    if is_tool_graph(document) or "columns" in document:
        return None
    return next((document[key] for key in ("mapper", "points", "data") if key in document), None)


def _table(document: Any) -> tuple[list[Iterable[str]], list[Iterable[Any]]] | None:
    """Any header and the rows, of points given as lists, as objects, or by columns."""
    if isinstance(document, dict):
        if isinstance(document.get("columns"), list) and (table := _table(document.get("data"))):
            return [document["columns"]], table[1]
        columns = [[*c.values()] if isinstance(c, dict) else c for c in document.values()]
        if not all(isinstance(c, list) and len(c) == len(columns[0]) for c in columns):
            return None
        table = _table([list(row) for row in zip(*columns, strict=True)])
        return table and ([document], table[1])
    if not isinstance(document, list) or not document:
        return None
    header: list[Iterable[str]] = []
    if all(isinstance(row, dict) for row in document):
        header = [dict.fromkeys(key for row in document for key in row)]
        document = [[row.get(key) for key in header[0]] for row in document]
    is_flat = all(
        isinstance(row, list) and not {list, dict} & {*map(type, row)} for row in document
    )
    return (header, document) if is_flat else None
