"""Certificates: two graphs with the proofs of both bounds on their distance, as JSON."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mapperdist.certificate.interleaving import Interleaving
from mapperdist.compare.result import Distance
from mapperdist.graphs.reeb_graph import ReebGraph
from mapperdist.io.formats.certificate_reader import NO_CELLS
from mapperdist.io.formats.native import (
    CERTIFICATE,
    item_fields,
    version_for,
    write_document,
)
from mapperdist.support.atomic import StrPath, check_writable
from mapperdist.support.deadline import checked_time_limit
from mapperdist.support.errors import InputError


def write_certificate(
    result: Distance | Interleaving | None = None,
    path: StrPath | None = None,
    *,
    time_limit: float | None = 60,
    interleaving: Interleaving | None = None,
) -> None:
    """Save two graphs with a proof of their distance, for `mapperdist verify`.

    Parameters
    ----------
    result : Distance or Interleaving
        Of a Distance both bounds are proved: the upper by its witness, and the lower by a
        refutation that is found now. An Interleaving proves an upper bound, and is saved as it is.
    path : str or path
        The JSON file to write.
    time_limit : float or None, default 60
        Seconds in which to find the refutation. Without one, the upper half is saved alone, with
        a warning.
    interleaving : Interleaving, optional
        Another name for `result`.

    Raises
    ------
    InputError
        If `result` is neither of those, or the file cannot be written.

    Examples
    --------
    >>> result = md.distance(md.examples.torus(5), md.examples.line(0, 7))
    >>> md.write_certificate(result, "proof.json")
    >>> result.value, md.read_certificate("proof.json").refutation["n"]
    (2, 1)
    """
    if path is None or (result is not None and interleaving is not None):
        raise TypeError("write_certificate() takes one result, and a path")
    checked_time_limit(time_limit)
    given = interleaving if result is None else result
    if isinstance(given, Distance):
        check_writable(path)
        witness = given.interleaving or Interleaving(given.f, given.g, math.inf, NO_CELLS, NO_CELLS)
        given = replace(witness, refutation=given._refutation(time_limit))
    if not isinstance(given, Interleaving):
        raise InputError(
            "a certificate needs a Distance, or an Interleaving such as that of a finite distance; "
            f"got {type(given).__name__}"
        )
    fields = {"n": "inf", "f": item_fields(given.f), "g": item_fields(given.g)}
    if given.n != math.inf:
        fields |= _upper_half(given)
    elif given.refutation is None:
        raise InputError("an infinite distance without a proof has nothing to certify")
    if given.refutation is not None:
        fields["lower"] = given.refutation
    write_document(path, CERTIFICATE, fields, 2 if given.pairing else version_for([given.f]))


def _upper_half(witness: Interleaving) -> dict[str, Any]:
    fields = {
        "n": witness.f._RADIUS(witness.n),
        "phi": np.asarray(witness.phi).tolist(),
        "psi": np.asarray(witness.psi).tolist(),
    }
    if isinstance(witness.f, ReebGraph):
        fields["turns"] = [np.asarray(rows).tolist() for rows in witness.turns]
    return fields | ({"pairing": witness.pairing._asdict()} if witness.pairing else {})
