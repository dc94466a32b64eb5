"""Read a certificate. Nothing that is imported here loads the search."""

import math
from typing import Any

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.certificate.pairing import Pairing
from mapperdist.graphs.alignment import align
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.graphs.validation import finite
from mapperdist.graphs.views import AnyGraph
from mapperdist.io.formats.native import (
    CERTIFICATE,
    format_of,
    is_list_of_ints,
    parse_graph,
    require,
)
from mapperdist.io.formats.text import decode, parse_json, read_bytes
from mapperdist.support.atomic import StrPath
from mapperdist.support.errors import InputError, blaming, whole_number

NO_CELLS = np.empty(0, np.int64)


def read_certificate(path: StrPath) -> Interleaving:
    """Read what a certificate claims, without checking it.

    Parameters
    ----------
    path : str or path
        A file that `write_certificate` or `mapperdist distance --certificate` wrote.

    Returns
    -------
    Interleaving
        The witness of the upper bound `n`. Its `refutation` is the proof of the lower bound, or
        None if the file has none. Its `verify()` checks both.

    Raises
    ------
    InputError
        If the file is no certificate. That includes graphs that would first have to be
        subdivided, contracted or shifted.

    Examples
    --------
    >>> result = md.distance(md.examples.torus(5), md.examples.line(0, 7))
    >>> md.write_certificate(result, "proof.json")
    >>> md.read_certificate("proof.json").verify()
    """
    with blaming(path):
        text = decode(read_bytes(path))
        document = parse_json(text) if text.lstrip().startswith("{") else {}
        if format_of(document) != CERTIFICATE:
            raise InputError(f'not a certificate: it has no "format": "{CERTIFICATE}"')
        is_infinite = document.get("n") == "inf"
        require(document, "n", "f", "g", *(["lower"] if is_infinite else ["phi", "psi"]))
        if not isinstance(document.get("lower", {}), dict):
            raise InputError('"lower" must be an object')
        lower = _whole(document.get("lower"))
        f, g = (_certified_graph(document, key) for key in "fg")
        if type(f) is not type(g):
            raise InputError(
                'a certificate\'s graphs must both have "levels", both "values", or both "cubes"'
            )
        is_real = isinstance(f, ReebGraph)
        if align([f, g], ["f", "g"]) != [f, g]:
            raise InputError("a certificate's graphs must have one origin, and merge trees one top")
        if is_infinite:
            return Interleaving(f, g, math.inf, NO_CELLS, NO_CELLS, refutation=lower)
        return Interleaving(
            f=f,
            g=g,
            n=(finite if is_real else whole_number)("n", document["n"]),
            phi=_cell_numbers(document, "phi"),
            psi=_cell_numbers(document, "psi"),
            turns=_turns(document.get("turns", [[], []]) if is_real else [[], []]),
            pairing=_pairing(document["pairing"])
            if "pairing" in document and document["version"] > 1
            else None,
            refutation=lower,
        )


def _certified_graph(document: dict[str, Any], key: str) -> AnyGraph:
    """Subdividing or contracting would renumber the cells that phi and psi speak of."""
    with blaming(key):
        fields = document[key]
        graph = parse_graph(fields)
        if isinstance(graph, MapperComplex):  # its cells have one order, however it is written
            return graph
        if isinstance(graph, ReebGraph):
            if (graph.n_vertices, graph.n_edges) != (len(fields["values"]), len(fields["edges"])):
                raise InputError("a certificate's values must be finite, and no edge of length 0")
            return graph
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
    paired, *vanished = (_whole(fields[key]) for key in Pairing._fields)
    if not _is_table(paired, 2) or not all(map(is_list_of_ints, vanished)):
        raise InputError("pairing must list pairs of component numbers, and the vanished numbers")
    return Pairing(tuple(map(tuple, paired)), *map(tuple, vanished))


def _turns(sides: Any) -> tuple[Any, Any]:
    sides = _whole(sides)
    if not isinstance(sides, list) or len(sides) != 2 or not all(map(_is_table, sides)):
        raise InputError("turns must be two lists, each of rows of three whole numbers")
    return _array(sides[0]).reshape(-1, 3), _array(sides[1]).reshape(-1, 3)


def _whole(value: Any) -> Any:
    """With 2 for 2.0, as some JSON writers spell it."""
    if isinstance(value, dict):
        return {key: _whole(part) for key, part in value.items()}
    if isinstance(value, list):
        return value if is_list_of_ints(value) else [*map(_whole, value)]
    return int(value) if isinstance(value, float) and value % 1 == 0 else value


def _is_table(rows: Any, width: int = 3) -> bool:
    return isinstance(rows, list) and all(is_list_of_ints(r) and len(r) == width for r in rows)


def _cell_numbers(document: dict[str, Any], key: str) -> Any:
    cells = _whole(document[key])
    if not is_list_of_ints(cells):
        raise InputError(f"{key} must be a list of cell numbers")
    return _array(cells)


def _array(cells: list[Any]) -> Any:
    try:
        return np.array(cells, dtype=np.int64)
    except OverflowError:
        return np.array(cells, dtype=object)  # for the checker to name
