"""mapperdist classify"""

import argparse
import json
from pathlib import Path

from mapperdist.cli.given import options_given
from mapperdist.cli.inputs import add_input_options, load_collection
from mapperdist.cli.solving import add_solving_options, solving_options
from mapperdist.io.formats import registry
from mapperdist.io.formats.text import TABLE_SUFFIXES, opened
from mapperdist.support.atomic import check_outputs
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note

EXAMPLES = """\
  mapperdist classify shapes/ --preset shapes --report report.html
  mapperdist classify graphs.json --json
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
    add_solving_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    from mapperdist.collection.pairwise import pairwise_distances
    from mapperdist.io.formats.matrix_files import read_matrix
    from mapperdist.learn import evaluate, summary
    from mapperdist.learn.classes import read_labels

    _check_outputs(args)
    source, options = ", ".join(args.inputs), options_given(args)
    graphs = matrix = None
    if len(args.inputs) == 1 and _is_matrix(Path(source)):
        matrix = read_matrix(source)
        if options:
            note(
                "unused options",
                f"{source} holds the distances already, so {', '.join(options)} changes nothing",
            )
            options = {}
    else:
        graphs = load_collection(args.inputs, args, without=[args.labels] if args.labels else [])
    names = [str(name) for name in (matrix.names if matrix else graphs or ())]
    labels = read_labels(args.labels, names) if args.labels and names else None
    with blaming(source):
        matrix = matrix or pairwise_distances(graphs or {}, **solving_options(args))
        found = evaluate(matrix, labels)
    print(json.dumps(summary.as_json(found)) if args.json else summary.as_text(found))

    if args.report or args.plot:
        from mapperdist import plot
        from mapperdist.plot.output import write_picture

        for kind, path in args.plot:
            write_picture(getattr(plot, kind.replace("-", "_")), found, path=path)
        if args.report:
            parameters = {"input": source, "labels": args.labels or "from the names", **options}
            plot.write_report(found, args.report, graphs=graphs, parameters=parameters)


def _check_outputs(args: argparse.Namespace) -> None:
    for kind, path in args.plot:
        from mapperdist.plot.output import check_picture

        if kind not in PLOTS:
            raise InputError(f"--plot draws {', '.join(PLOTS)}; got {kind!r:.40}")
        check_picture(path)
    outputs = [args.report, *(path for _, path in args.plot)]
    check_outputs(outputs, [*args.inputs, args.labels])


def _is_matrix(path: Path) -> bool:
    """A lone table or array cannot be a collection. A pipe is not opened twice to find out."""
    if path.is_dir() or path.suffix.lower() in registry.SUFFIXES - TABLE_SUFFIXES - {".npy"}:
        return False
    if not path.is_file():
        return path.exists()
    with blaming(path), opened(path) as file:
        return not file.read(1024).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"{")
