"""The options that say how to solve, and the way that commands print what they find."""

import argparse
import json
import math
from typing import Any

import numpy as np

from mapperdist.support.errors import InputError

BOUNDS = ("value", "lower", "upper", "exact")


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit",
        type=float,
        default=60,
        metavar="SECONDS",
        help="for a pair; after this, settle for bounds (default: 60; inf for no limit)",
    )


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=_share,
        default=0,
        metavar="SHARE",
        help="stop once the bounds are this close, such as 0.05 or 5%% (default: 0, for exact)",
    )


def add_pair_options(parser: argparse.ArgumentParser) -> None:
    """Two inputs, and how to compare them."""
    add = parser.add_argument
    add("a", metavar="A", help="a graph, cloud, image, field, mesh or neuron")
    add("b", metavar="B", help="another")
    add("--json", action="store_true", help="print the result as JSON")
    _add_method(parser)
    add("--solver", help="for ilp: highs (the default), cbc, glpk or gurobi")


def add_solving_options(parser: argparse.ArgumentParser) -> None:
    """How to compare many pairs."""
    add_partial_option(parser)
    _add_method(parser)
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="threads (default: one for each core)"
    )


def add_partial_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--partial",
        action="store_true",
        help="let short components go without a partner; a merge tree always needs one",
    )


def add_bound_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--barcode-bound",
        action="store_true",
        help="no search: only a quick lower bound, shown as 'BOUND to inf'",
    )
    add_wasserstein_option(parser)


def add_wasserstein_option(parser: argparse.ArgumentParser | argparse._ArgumentGroup) -> None:
    parser.add_argument(
        "--wasserstein",
        action="store_true",
        help="the Wasserstein distance between barcodes instead, which counts every branch",
    )


def refuse_with_wasserstein(args: argparse.Namespace, **defaults: object) -> None:
    defaults |= {"partial": False, "barcode_bound": False}
    _refuse(args, "--wasserstein is another distance", defaults)


def refuse_with_bound(args: argparse.Namespace, **defaults: object) -> None:
    """The options of a search mean nothing to the barcode bound."""
    _refuse(args, "--barcode-bound makes no search", defaults)


def _refuse(args: argparse.Namespace, cause: str, defaults: dict[str, object]) -> None:
    for name, default in {"method": "auto", "tolerance": 0, **defaults}.items():
        if getattr(args, name, default) != default:
            raise InputError(f"{cause}, so it takes no --{name.replace('_', '-')}")


def solving_options(args: argparse.Namespace) -> dict[str, Any]:
    """What `add_solving_options` asked for, as Python takes it."""
    return fields_of(args, "partial", "method", "time_limit") | {"n_jobs": args.jobs}


def bounds_text(lower: float, upper: float) -> str:
    return f"{upper}" if lower == upper else f"{lower} to {upper}"


def fields_of(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(_plain(document), default=str))


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a share such as 0.05 or 5%; got {text!r}"
        ) from None


def _add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=["auto", "sat", "ilp"],
        default="auto",
        help="the fast search (the default), a SAT solver, or the paper's integer program",
    )
    add_time_limit(parser)


def _plain(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return str(value) if value in (math.inf, -math.inf) else value
