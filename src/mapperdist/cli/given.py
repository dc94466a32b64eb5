"""The settings of a run, as a report lists them."""

import argparse
from typing import Any

from mapperdist.cli.inputs import add_input_options
from mapperdist.cli.solving import add_solving_options


def options_given(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that bear on the distances and are not at their defaults, with their values."""
    parser = argparse.ArgumentParser()
    add_solving_options(parser)
    add_input_options(parser)
    return {
        f"--{name.replace('_', '-')}": " ".join(map(str, value)) if type(value) is list else value
        for name, default in vars(parser.parse_args([])).items()
        if (value := getattr(args, name)) != default and name not in ("jobs", "quiet")
    }
