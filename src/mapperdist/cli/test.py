"""mapperdist test"""

import argparse

from numpy.typing import ArrayLike

from mapperdist.cli.inputs import add_input_options, mapper_from, reading_hints
from mapperdist.cli.solving import add_time_limit, bounds_text, fields_of, print_json
from mapperdist.io.reading.steps import read_data
from mapperdist.support.atomic import check_writable
from mapperdist.support.errors import InputError

EXAMPLES = """\
  mapperdist test a.csv b.csv --lens y --intervals 12
  mapperdist test ill.csv well.csv --standardise --lens pooled-pca --plot null.png
  mapperdist test a.csv b.csv --permutations 999 --json

The test assumes that the points are independent.
"""

_NOT_FOR_CLOUDS = "points level step merge_tree real long_edges field simplify".split()  # noqa: SIM905


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar="A", help="a point cloud")
    add("b", metavar="B", help="another, with the same columns")
    add("--permutations", type=int, default=199, metavar="N", help="random deals (default: 199)")
    add("--seed", type=int, default=0, help="for the deals (default: 0)")
    add("--json", action="store_true", help="print the result as JSON")
    add("--plot", metavar="FILE", help="draw the deals' distances as .png, .svg or .pdf")
    add("-j", "--jobs", type=int, metavar="N", help="threads (default: one for each core)")
    add_time_limit(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.learn.significance import run_test

    unused = [name for name in _NOT_FOR_CLOUDS if getattr(args, name) not in (None, False)]
    if unused or args.descriptor not in (None, "mapper"):
        flag = (*unused, "descriptor")[0].replace("_", "-")
        raise InputError(f"the test builds mapper graphs of two clouds, and takes no --{flag}")
    if args.plot:
        from mapperdist import plot
        from mapperdist.plot.output import check_picture, write_picture

        check_picture(args.plot)
        check_writable(args.plot, args.a, args.b)
    mapper = mapper_from(args)
    clouds = [(path, _cloud(path, args)) for path in (args.a, args.b)]
    found = run_test(clouds, mapper, args.permutations, args.seed, args.time_limit, args.jobs, None)
    if args.json:
        fields = fields_of(found, "value", "p_value", "lower", "null_distances")
        print_json(fields | {"exact": found.lower == found.value, "seed": args.seed})
    else:
        as_far = (found.null_distances >= found.lower).sum()
        print(f"partial distance  {bounds_text(found.lower, found.value)}")
        print(
            f"p-value           {found.p_value:.3g}  "
            f"({as_far:,} of {args.permutations:,} permutations are as far apart)"
        )
    if args.plot:
        write_picture(plot.null_distances, found, path=args.plot)


def _cloud(path: str, args: argparse.Namespace) -> ArrayLike:
    if (data := read_data(path, **reading_hints(args))) is None:
        raise InputError(f"{path}: the test deals out points again, and this holds no point cloud")
    return data
