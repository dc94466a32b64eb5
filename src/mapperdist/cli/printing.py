"""Where the table of a command goes, and its summary."""

import sys
from collections.abc import Iterable
from pathlib import Path


def print_table(lines: Iterable[str], summary: str, output: str | None) -> None:
    """The table unless it was saved, with the bytes of a saved file whatever the stream's own
    encoding; and the summary, on standard error if the table went to a stream."""
    if output is None:
        sys.stdout.flush()
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.writelines(line.encode() for line in lines)
        else:
            sys.stdout.writelines(lines)
    print(summary, file=sys.stdout if output is not None and Path(output).suffix else sys.stderr)
