"""mapperdist distance"""

import argparse
import json
import math
import sys

from mapperdist.cli.inputs import add_input_options, load_graphs
from mapperdist.errors import blaming, warn
from mapperdist.files.atomic import check_writable

EXAMPLES = """\
  mapperdist distance a.json b.json
  mapperdist distance cloud1.csv cloud2.csv --lens y --intervals 12 --json
  mapperdist distance a.png b.png --certificate proof.json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a graph, a point cloud or an image")
    parser.add_argument("b", metavar="B", help="another")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--certificate", metavar="FILE", help="save the witness, for `verify`")
    parser.add_argument("--method", choices=["auto", "sat", "ilp"], default="auto")
    parser.add_argument("--solver", help="for ilp: highs (the default), cbc, glpk or gurobi")
    parser.add_argument(
        "--strategy",
        choices=["decision", "loss"],
        help="for ilp: the problem that guides the search",
    )
    parser.add_argument(
        "--refine", type=int, default=1, metavar="K", help="split each level into K"
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=60,
        metavar="SECONDS",
        help="after this, settle for bounds (default: 60; inf for no limit)",
    )
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.compare.pair import distance

    if args.certificate:
        check_writable(args.certificate)
    f, g = load_graphs([args.a, args.b], args)
    with blaming(f"{args.a} and {args.b}"):
        result = distance(
            f,
            g,
            args.method,
            args.time_limit,
            refine=args.refine,
            solver=args.solver,
            strategy=args.strategy,
        )
    if args.certificate and result.interleaving:
        from mapperdist.files import write_certificate

        write_certificate(result.interleaving, args.certificate)

    if args.json:
        fields = ["value", "lower", "upper", "exact"]
        fields += ["reason", "explanation", "lens_value", "reeb_bounds"]
        print(json.dumps({name: _plain(getattr(result, name)) for name in fields}))
    else:
        print(result.value if result.exact else f"{result.lower} to {result.upper}")
    if result.lower == math.inf:
        warn(
            f"the distance is infinite{', and has no certificate' if args.certificate else ''}: "
            f"{result.explanation}; --components largest keeps one of each"
        )
    elif not args.json and (args.refine > 1 or f.rounding or g.rounding):
        low, high = result.reeb_bounds
        print(f"the Reeb graph distance is from {low:.6g} to {high:.6g}", file=sys.stderr)


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    return "inf" if value == math.inf else value
