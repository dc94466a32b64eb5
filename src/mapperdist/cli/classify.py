"""mapperdist classify"""

import argparse

from mapperdist import plot
from mapperdist.cli.given import options_given
from mapperdist.cli.inputs import add_input_options, files_behind
from mapperdist.cli.labelled import check_measure, load_labelled, measure_of
from mapperdist.cli.solving import add_solving_options, add_wasserstein_option, print_json
from mapperdist.support.atomic import check_outputs
from mapperdist.support.errors import InputError, blaming

EXAMPLES = """\
  mapperdist classify shapes/ --preset shapes --report report.html
  mapperdist classify graphs.json --wasserstein --json
  mapperdist classify D.csv --labels labels.csv --plot mds mds.pdf
"""

PLOTS = ("heat-map", "mds", "accuracy", "confusion")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="folders, collections or files; or one matrix")
    add("--labels", metavar="CSV", help="names and classes (default: from subfolders or names)")
    add("--json", action="store_true", help="print the result as JSON")
    add("--report", metavar="FILE", help="write one self-contained HTML page")
    add(
        "--plot",
        nargs=2,
        action="append",
        default=[],
        metavar=("KIND", "FILE"),
        help=f"draw {', '.join(PLOTS[:-1])} or {PLOTS[-1]} as .png, .svg or .pdf; may be repeated",
    )
    add_wasserstein_option(parser)
    add_solving_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.cli import scores
    from mapperdist.learn import evaluate

    _check_outputs(args)
    check_measure(args)
    source, inputs = ", ".join(args.inputs), load_labelled(args.inputs, args)
    with blaming(source):
        found = evaluate(inputs.matrix(args), inputs.labels, measure=measure_of(inputs, args))
    try:
        if args.json:
            print_json(scores.as_json(found))
        else:
            print(scores.as_text(found))
    finally:  # a closed pipe must not cost the files
        if args.report or args.plot:
            from mapperdist.plot.output import write_picture

            for kind, path in args.plot:
                write_picture(getattr(plot, kind.replace("-", "_")), found, path=path)
            if args.report:
                options = {} if inputs.saved else options_given(args)
                given = {"input": source, "labels": args.labels or "from the names", **options}
                plot.write_report(found, args.report, graphs=inputs.graphs, parameters=given)


def _check_outputs(args: argparse.Namespace) -> None:
    for kind, path in args.plot:
        from mapperdist.plot.output import check_picture

        if kind not in PLOTS:
            raise InputError(f"--plot draws {', '.join(PLOTS)}; got {kind!r:.40}")
        check_picture(path)
    outputs = [args.report, *(path for _, path in args.plot)]
    if any(outputs):
        check_outputs(outputs, files_behind([*args.inputs, args.labels, *(args.points or ())]))
