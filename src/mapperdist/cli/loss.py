"""mapperdist loss"""

import argparse
import math

from mapperdist.cli.inputs import add_input_options, files_behind, load_graphs
from mapperdist.cli.solving import BOUNDS, add_pair_options, bounds_text, fields_of, print_json
from mapperdist.graphs.mapper_graph import MapperGraph
from mapperdist.graphs.views import Views
from mapperdist.support.atomic import check_writable
from mapperdist.support.errors import InputError, blaming, whole_number
from mapperdist.support.notes import note

EXAMPLES = """\
  mapperdist loss a.json b.json -n 1
  mapperdist loss a.json b.json -n 1 --method ilp --solver cbc --json
  mapperdist loss a.json b.json -n 1 --published --export loss.mps
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_pair_options(parser)
    add = parser.add_argument
    add("-n", type=int, required=True, help="the radius; the distance is at most N + loss")
    add("--published", action="store_true", help="the paper's own program: a lower bound only")
    add("--export", metavar="FILE", help="write the program as .lp or .mps, and do not solve it")
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    whole_number("n", args.n)
    if args.method == "sat" and (args.published or args.export):
        raise InputError("--published and --export concern the integer program, not --method sat")
    if args.export:
        check_writable(args.export, *files_behind([args.a, args.b, *(args.points or ())]))
    f, g = load_graphs([args.a, args.b], args)
    if isinstance(f, Views) or isinstance(g, Views):
        raise InputError("the loss is between two single graphs; use one lens and no other poses")
    with blaming(f"{args.a} and {args.b}"):
        if args.export:
            from mapperdist.paper import Program

            Program(f, g, args.n, "loss", published=args.published).write(args.export)
        elif args.published:
            from mapperdist.paper import published_loss

            bound = published_loss(f, g, args.n, time_limit=args.time_limit, solver=args.solver)
            _show(args, fields_of(bound, "lower", "finished"), f"at least {bound.lower}")
        else:
            from mapperdist.paper.loss import min_loss

            loss = min_loss(f, g, args.n, args.method, args.time_limit, solver=args.solver)
            _show(args, fields_of(loss, *BOUNDS), bounds_text(loss.lower, loss.upper))
            if loss.lower == math.inf:
                note("infinite", f"the loss is infinite: {_obstacle(loss.f, loss.g, args.n)}")


def _obstacle(f: MapperGraph, g: MapperGraph, n: int) -> str:
    if f.n_components != g.n_components:
        return (
            f"the graphs have {f.n_components} and {g.n_components} components; "
            "--components largest keeps one of each"
        )
    return f"some component has no partner whose ends are within {n} of its own; try a larger -n"


def _show(args: argparse.Namespace, fields: dict[str, object], text: str) -> None:
    if args.json:
        print_json(fields)
    else:
        print(text)
