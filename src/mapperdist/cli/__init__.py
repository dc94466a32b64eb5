"""The `mapperdist` command. Each subcommand is a module with `add_arguments`, `run` and
`EXAMPLES`, imported only when it is the one that runs."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from mapperdist import InputError, MapperWarning, __version__
from mapperdist.cli.help import ALL, add_help
from mapperdist.support.errors import naming_flags

COMMANDS = {
    "distance": "the interleaving distance between two inputs",
    "matrix": "the distances between all pairs of a collection",
    "nearest": "the items of a collection that are nearest to a query",
    "match": "which feature of one input is which of another",
    "track": "follow features through a series",
    "test": "whether two groups differ in shape by more than chance",
    "verify": "check a certificate",
    "graph": "build or convert one graph, and summarise it",
    "loss": "the least loss of an n-assignment between two inputs",
    "classify": "nearest-neighbour accuracy on a labelled collection",
    "plot": "draw a graph, or a pair with its interleaving",
    "compile": "compile every kernel now, so that no later run has to",
}

EXAMPLES = """\
  mapperdist distance a.csv b.csv --partial --explain
  mapperdist test a.csv b.csv --lens pooled-pca
  mapperdist matrix steps/ --descriptor sublevel -o D.csv
  mapperdist track steps/ --threshold 0.1 -o tracks.csv
  mapperdist classify shapes/ --report report.html
"""

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141

_OBJECTS_PER_COLLECTION = 100_000


def program() -> int:
    """`main`, for a process that does nothing else and so may tune its garbage collector.

    Importing Numba makes many objects and little garbage. Searching them, then and at exit, would
    take a fifth of a short run.
    """
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        return main()
    finally:
        gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    with ExitStack() as stack:
        stack.enter_context(naming_flags())
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper):
                stack.enter_context(_escaping(stream))
        return _run(list(sys.argv[1:] if argv is None else argv))


@contextmanager
def _escaping(stream: io.TextIOWrapper) -> Iterator[None]:
    """Write what the stream's encoding lacks as an escape, such as \\u4e2d, rather than fail."""
    errors = stream.errors
    # UTF-8 lacks only the stray bytes of a file's name, which such a stream hands on as they are.
    if (stream.encoding, errors) != ("utf-8", "surrogateescape"):
        stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        with suppress(OSError, ValueError):  # it has been closed, or cannot be flushed
            stream.reconfigure(errors=errors)


def _run(words: list[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", MapperWarning)
            warnings.showwarning = _show_warning
            args, unknown = (parser := _parser(words)).parse_known_args(words)
            if unknown:
                parser.error(f"unrecognized arguments: {' '.join(unknown)}{_taken_by(unknown)}")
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


def _parser(words: list[str]) -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a longer flag was added.
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = argparse.ArgumentParser(
        prog="mapperdist",
        description="Compare data by the exact interleaving distance of their graphs.\n"
        "An input is a point cloud, an image, a field, a mesh, a neuron or another tool's graph.",
        epilog=f"examples:\n{EXAMPLES}",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"mapperdist {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, **style)
        if [name] == words[:1]:
            module = import_module(f"mapperdist.cli.{name}")
            module.add_arguments(command)
            add_help(command, module.EXAMPLES, in_full=ALL in words)
            command.set_defaults(run=module.run)
    return parser


def _taken_by(unknown: list[str]) -> str:
    """The commands to which a stray flag belongs, if any."""
    flag = next((word.partition("=")[0] for word in unknown if word.startswith("--")), None)
    names = []
    for name in COMMANDS if flag else ():
        import_module(f"mapperdist.cli.{name}").add_arguments(parser := argparse.ArgumentParser())
        if flag in parser._option_string_actions:
            names.append(f"`{name}`")
    return f"; {flag} is an option of {', '.join(names)}" if names else ""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"mapperdist: warning: {message}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"mapperdist: error: {message}", file=sys.stderr)
    return BAD_INPUT
