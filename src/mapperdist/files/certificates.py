"""Certificates: an interleaving with its two graphs, as JSON."""

from typing import Any

import numpy as np

from mapperdist.alignment import align
from mapperdist.atomic import StrPath
from mapperdist.errors import InputError, blaming, whole_number
from mapperdist.files.native import (
    CERTIFICATE,
    format_of,
    is_list_of_ints,
    item_fields,
    parse_graph,
    require,
    write_document,
)
from mapperdist.files.text import decode, parse_json, read_bytes
from mapperdist.graph import MapperGraph
from mapperdist.interleaving.partial import Pairing
from mapperdist.interleaving.witness import Interleaving


def write_certificate(interleaving: Interleaving, path: StrPath) -> None:
    """Save an interleaving with its two graphs, for `mapperdist verify`."""
    if not isinstance(interleaving, Interleaving):
        raise InputError(
            "a certificate needs an Interleaving, such as the `interleaving` of a finite "
            f"distance; got {type(interleaving).__name__}"
        )
    fields = {
        "n": int(interleaving.n),
        "f": item_fields(interleaving.f),
        "g": item_fields(interleaving.g),
        "phi": np.asarray(interleaving.phi).tolist(),
        "psi": np.asarray(interleaving.psi).tolist(),
    }
    if interleaving.pairing:
        fields |= {"pairing": interleaving.pairing._asdict()}
    write_document(path, CERTIFICATE, fields, 2 if interleaving.pairing else 1)


def read_certificate(path: StrPath) -> Interleaving:
    """Read the interleaving that a certificate claims. Its `verify()` checks the claim."""
    with blaming(path):
        text = decode(read_bytes(path))
        document = parse_json(text) if text.lstrip().startswith("{") else {}
        if format_of(document) != CERTIFICATE:
            raise InputError(f'not a certificate: it has no "format": "{CERTIFICATE}"')
        require(document, "n", "f", "g", "phi", "psi")
        f, g = (_certified_graph(document, key) for key in "fg")
        if align([f, g], ["f", "g"]) != [f, g]:
            raise InputError("a certificate's graphs must have one origin, and merge trees one top")
        return Interleaving(
            f=f,
            g=g,
            n=whole_number("n", document["n"]),
            phi=_cell_numbers(document, "phi"),
            psi=_cell_numbers(document, "psi"),
            pairing=_pairing(document["pairing"])
            if "pairing" in document and document["version"] > 1
            else None,
        )


def _certified_graph(document: dict[str, Any], key: str) -> MapperGraph:
    """Subdividing or contracting would renumber the cells that phi and psi speak of."""
    with blaming(key):
        fields = document[key]
        graph = parse_graph(fields)
        if not isinstance(graph, MapperGraph):
            raise InputError('"levels" is missing')
        for number, (u, v) in enumerate(fields["edges"]):
            ends = fields["levels"][int(u)], fields["levels"][int(v)]
            if abs(ends[0] - ends[1]) != 1:
                raise InputError(
                    f"edge {number} joins levels {ends[0]} and {ends[1]}, "
                    "but a certificate's edges must join adjacent levels"
                )
        return graph


def _pairing(fields: Any) -> Pairing:
    if not isinstance(fields, dict):
        raise InputError("pairing must be an object")
    require(fields, *Pairing._fields)
    paired, *vanished = (fields[key] for key in Pairing._fields)
    is_paired = isinstance(paired, list) and all(is_list_of_ints(p) and len(p) == 2 for p in paired)
    if not is_paired or not all(map(is_list_of_ints, vanished)):
        raise InputError("pairing must list pairs of component numbers, and the vanished numbers")
    return Pairing(tuple(map(tuple, paired)), *map(tuple, vanished))


def _cell_numbers(document: dict[str, Any], key: str) -> Any:
    cells = document[key]
    if isinstance(cells, list):
        cells = [int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in cells]
    if not is_list_of_ints(cells):
        raise InputError(f"{key} must be a list of cell numbers")
    try:
        return np.array(cells, dtype=np.int64)
    except OverflowError:
        return np.array(cells, dtype=object)  # for the checker to name
