"""`mapperdist verify`: check a certificate, with no solver."""

import json
import math
from argparse import ArgumentParser, Namespace

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.lower import above, refuted_radius
from mapperdist.io.formats.certificate_reader import read_certificate
from mapperdist.support.errors import blaming
from mapperdist.support.notes import note

EXAMPLES = """\
  mapperdist distance a.json b.json --certificate proof.json
  mapperdist verify proof.json

exit status: 0 if the certificate is right, 1 if it is wrong, and 2 if the file is no certificate,
or its proof is damaged or too large
"""

WRONG = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a saved proof of a distance")
    parser.add_argument("--json", action="store_true", help="print the checked bounds as JSON")


def run(args: Namespace) -> int:
    claim = read_certificate(args.certificate)
    f, proof, upper, is_partial = claim.f, claim.refutation, claim.n, claim.pairing is not None
    try:
        with blaming(args.certificate):
            claim.verify()
    except BrokenDiagram as failure:
        nothing = {"lower": None, "upper": None, "exact": False, "wrong": str(failure)}
        print(json.dumps(nothing) if args.json else f"wrong: {failure}")
        return WRONG
    lower = f._RADIUS(0) if proof is None else above(f, refuted_radius(f, proof))
    if args.json:
        bounds = {"lower": lower, "upper": upper}
        shown = {key: "inf" if bound == math.inf else bound for key, bound in bounds.items()}
        print(json.dumps(shown | {"exact": lower == upper, "partial": is_partial}))
        return 0
    if lower == upper:
        span = "infinite" if upper == math.inf else f"exactly {upper}"
    elif proof is None:
        span = f"at most {upper}"
    else:
        span = f"at least {lower} and at most {upper}"
    which = "partial distance" if is_partial else "distance"
    print(f"verified: the {which} between the certificate's graphs is {span}")
    if proof is None and upper:
        note("no proof", "no lower bound was checked, since the certificate holds no proof of one")
    return 0
