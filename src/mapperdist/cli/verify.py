"""`mapperdist verify`: check a certificate, with no solver."""

from argparse import ArgumentParser, Namespace

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.io.formats.certificates import read_certificate

EXAMPLES = """\
  mapperdist distance a.json b.json --certificate proof.json
  mapperdist verify proof.json

exit status: 0 if the certificate is right, 1 if it is wrong, 2 if the file is no certificate
"""

WRONG = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a saved interleaving")


def run(args: Namespace) -> int:
    interleaving = read_certificate(args.certificate)
    try:
        interleaving.verify()
    except BrokenDiagram as failure:
        print(f"wrong: {failure}")
        return WRONG
    which = "partial distance" if interleaving.pairing else "distance"
    print(f"verified: the {which} between the certificate's graphs is at most {interleaving.n}")
    return 0
