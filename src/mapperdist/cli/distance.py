"""mapperdist distance"""

import argparse
import math
import sys
from collections.abc import Iterable
from typing import NamedTuple

from mapperdist.cli.inputs import add_input_options, files_behind, load_graphs
from mapperdist.cli.solving import (
    add_bound_option,
    add_pair_options,
    add_partial_option,
    add_tolerance,
    bounds_text,
    fields_of,
    print_json,
    refuse_with_bound,
    refuse_with_wasserstein,
)
from mapperdist.graphs.mapper_complex import MapperComplex
from mapperdist.graphs.views import AnyGraph, Item, Views
from mapperdist.support.atomic import check_writable
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note


class _Answer(NamedTuple):
    lower: float
    upper: float
    details: dict[str, object]  # what else the JSON holds
    lines: Iterable[str] = ()  # what else is printed without it


EXAMPLES = """\
  mapperdist distance a.json b.json
  mapperdist distance a.csv b.csv --partial --explain
  mapperdist distance cloud1.csv cloud2.csv --lens y --intervals 12 --json
  mapperdist distance a.png b.png --certificate proof.json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_pair_options(parser)
    add_partial_option(parser)
    add = parser.add_argument
    add("--explain", action="store_true", help="say where the two differ")
    add("--strategy", choices=["decision", "loss"], help="for ilp: the problem that guides it")
    add("--refine", type=int, default=1, metavar="K", help="split each level into K")
    add("--certificate", metavar="FILE", help="save a proof of both bounds, for `verify`")
    add_tolerance(parser)
    add_bound_option(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.wasserstein or args.barcode_bound:
        refuse = refuse_with_wasserstein if args.wasserstein else refuse_with_bound
        refuse(args, certificate=None, refine=1, solver=None, strategy=None, explain=False)
    if args.certificate:
        check_writable(args.certificate, *files_behind([args.a, args.b, *(args.points or ())]))
    f, g = load_graphs([args.a, args.b], args)
    _note_own_ranges(f, args)
    if args.wasserstein:
        return _print_wasserstein(f, g, args)
    compare = _compare_views if isinstance(f, Views) or isinstance(g, Views) else _compare_graphs
    with blaming(f"{args.a} and {args.b}"):
        lower, upper, details, lines = (_bound if args.barcode_bound else compare)(f, g, args)
    if args.json:
        print_json(dict(value=upper, lower=lower, upper=upper, exact=lower == upper, **details))
    else:
        print(bounds_text(lower, upper), *lines, sep="\n")


def _note_own_ranges(f: Item, args: argparse.Namespace) -> None:
    lenses = args.lens or ()
    is_pooled = args.standardise or any(lens.lower().startswith("pooled-") for lens in lenses)
    if is_pooled and args.scale is None and getattr(f, "scaled_to", None):
        note(
            "own ranges",
            "the lens is common to both inputs, but each one's own range of it is stretched over "
            "the same levels, so a shift along it does not count; --scale shared puts both on one "
            "cover, as `mapperdist test` does, and --scale own keeps this",
        )


def _print_wasserstein(f: Item, g: Item, args: argparse.Namespace) -> None:
    from mapperdist.collection.wasserstein import wasserstein

    with blaming(f"{args.a} and {args.b}"):
        value = wasserstein(f, g)
    if args.json:
        print_json({"value": value, "distance": "wasserstein"})
    else:
        print(value)


def _compare_graphs(f: AnyGraph, g: AnyGraph, args: argparse.Namespace) -> _Answer:
    from mapperdist.cli import explain
    from mapperdist.compare.pair import distance
    from mapperdist.io.formats.certificates import write_certificate

    options = fields_of(args, "partial", "refine", "solver", "strategy", "tolerance")
    result = distance(f, g, args.method, args.time_limit, **options)
    if args.certificate:
        write_certificate(result, args.certificate, time_limit=args.time_limit)
    if result.interleaving is None:
        note(
            "infinite",
            f"the distance is infinite: {result.explanation}; {result._way_out}; "
            "--components largest keeps one of each",
        )
    elif not args.json and (args.refine > 1 or f.rounding or g.rounding):
        low, high = result.reeb_bounds
        print(f"the Reeb graph distance is from {low:.6g} to {high:.6g}", file=sys.stderr)
    if result._hint:
        note("bare paths", result._hint)
    details: dict[str, object] = {}
    if args.json:
        details = fields_of(result, "reason", "explanation", "partial") | explain.as_json(result)
        details |= fields_of(result, "lens_value")
        if not isinstance(result.f, MapperComplex):
            details |= fields_of(result, "reeb_bounds")
    lines = explain.as_lines(result, [args.a, args.b]) if args.explain else ()
    return _Answer(result.lower, result.upper, details, lines)


def _bound(f: Item, g: Item, args: argparse.Namespace) -> _Answer:
    from mapperdist.collection.screening import barcode_bound

    bound = barcode_bound(f, g, partial=args.partial)
    return _Answer(_number(bound, f, g), math.inf, {})


def _compare_views(f: Views, g: Views, args: argparse.Namespace) -> _Answer:
    from mapperdist.collection.pairwise import pairwise_distances

    if args.certificate or args.refine != 1 or args.solver or args.strategy or args.explain:
        raise InputError(
            "--explain, --certificate, --refine, --solver and --strategy need a single lens"
        )
    matrix = pairwise_distances(
        {args.a: f},
        {args.b: g},
        partial=args.partial,
        method=args.method,
        time_limit=args.time_limit,
        tolerance=args.tolerance,
    )
    lower, upper = (_number(n, f, g) for n in (matrix.lower[0, 0], matrix.upper[0, 0]))
    return _Answer(lower, upper, {})


def _number(bound: float, *items: Item) -> float:
    """An int, if it counts levels."""
    graphs = (g for item in items for g in (item.graphs if isinstance(item, Views) else [item]))
    is_whole = bound < math.inf and all(graph._RADIUS is int for graph in graphs)
    return int(bound) if is_whole else float(bound)
