"""JSON: our own graphs and collections, or another tool's graph."""

import re

from mapperdist.errors import InputError
from mapperdist.files import native
from mapperdist.files.text import File, Hints, parse_json
from mapperdist.sources import Collection, Saved, Source
from mapperdist.sources.tools import network_of


def recognises(file: File) -> bool:
    return bool(re.match(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{])', file.text))


def parse(file: File, _: Hints) -> Source | Collection:
    document = parse_json(file.text)
    kind = native.format_of(document) if isinstance(document, dict) else None
    if kind == native.GRAPH:
        return Saved(document)
    if kind == native.COLLECTION:
        return {name: Saved(item) for name, item in native.collection_entries(document).items()}
    if kind == native.CERTIFICATE:
        raise InputError("it is a certificate, and not a graph; check it with `mapperdist verify`")
    if isinstance(document, dict) and "nodes" in document:
        return network_of(document)
    raise InputError(
        'the JSON is not a graph: expected an object with "levels" and "edges", one that maps '
        'names to such objects, or another tool\'s "nodes" and "links"'
    )
