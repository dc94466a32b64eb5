"""The `mapperdist` command. Each subcommand is a module with `add_arguments`, `run` and
`EXAMPLES`, imported only when it is the one that runs."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from mapperdist import InputError, MapperWarning, __version__

COMMANDS = {
    "distance": "the interleaving distance between two inputs",
    "matrix": "the distances between all pairs of a collection",
    "nearest": "the items of a collection that are nearest to a query",
    "verify": "check a certificate",
    "graph": "build or convert one graph, and summarise it",
    "loss": "the least loss of an n-assignment between two inputs",
    "classify": "nearest-neighbour accuracy on a labelled collection",
    "plot": "draw a graph, or a pair with its interleaving",
}

EXAMPLES = """\
  mapperdist distance a.csv b.csv
  mapperdist matrix shapes/ -o D.csv
  mapperdist classify shapes/ --report report.html
"""

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", MapperWarning)
            warnings.showwarning = _show_warning
            args = _parser(words[0] if words else "").parse_args(words)
            status = args.run(args) or 0
            sys.stdout.flush()
            return status
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        print("mapperdist: interrupted", file=sys.stderr)
        return INTERRUPTED


def _parser(chosen: str) -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a longer flag was added.
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = argparse.ArgumentParser(
        prog="mapperdist",
        description="Compare mapper graphs by their exact interleaving distance.",
        epilog=f"examples:\n{EXAMPLES}",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"mapperdist {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, **style)
        if name == chosen:
            module = import_module(f"mapperdist.cli.{name}")
            module.add_arguments(command)
            command.epilog = f"examples:\n{module.EXAMPLES}"
            command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"mapperdist: warning: {message}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"mapperdist: error: {message}", file=sys.stderr)
    return BAD_INPUT
