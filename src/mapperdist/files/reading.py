"""Read graphs and collections from files."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mapperdist.errors import InputError, blaming
from mapperdist.files import native
from mapperdist.files.atomic import StrPath
from mapperdist.files.text import decode, parse_json, read_bytes


def read_graph(path: StrPath) -> Any:
    """Read one graph."""
    file, _, name = os.fspath(path).partition(":")
    graphs = read_collection(file)
    if name:
        return graphs[name]
    if len(graphs) != 1:
        raise InputError(f"{path}: it holds {len(graphs)} graphs; pick one as {path}:NAME")
    return next(iter(graphs.values()))


def read_collection(paths: StrPath | Iterable[StrPath]) -> dict[str, Any]:
    """Read named graphs."""
    graphs = {}
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        with blaming(path):
            document = parse_json(decode(read_bytes(path)))
            kind = native.format_of(document) if isinstance(document, dict) else None
            if kind == native.GRAPH:
                graphs[Path(path).stem] = native.parse_item(document)
            elif kind == native.COLLECTION:
                for name, fields in native.collection_entries(document).items():
                    graphs[name] = native.parse_item(fields)
            else:
                raise InputError("not a graph or a collection")
    return graphs
