"""What either test prints, and the options that both take."""

import argparse
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from mapperdist import learn
from mapperdist.cli.solving import BOUNDS, fields_of
from mapperdist.support.errors import InputError


class Outcome(NamedTuple):
    test: "learn.PermutationTest | learn.GroupTest"
    fields: dict[str, Any]  # for JSON
    lines: list[str]


def chosen_groups(present: Collection[str], args: argparse.Namespace) -> list[str]:
    """All the groups, or the two that --between names."""
    for group in args.between or ():
        if group not in present:
            raise InputError(f"no group is {group!r:.40}; there are {listed(present)}")
    if args.between and len({*args.between}) < 2:
        raise InputError("--between needs two different groups")
    return [*(args.between or present)]


def listed(groups: Collection[str]) -> str:
    more = f" and {len(groups) - 8:,} more" if len(groups) > 8 else ""
    return ", ".join(f"{group!r:.40}" for group in [*groups][:8]) + more


def check_explainable(has_views: bool) -> None:
    if has_views:
        raise InputError("--explain needs a single lens, or several with --combine joint")


def explanation(
    pair: Sequence[Any], names: Sequence[str], args: argparse.Namespace, *, partial: bool
) -> tuple[dict[str, Any], list[str]]:
    """Where two graphs differ, in the words and the JSON of `mapperdist distance`."""
    from mapperdist.cli import explain
    from mapperdist.compare.pair import distance

    result = distance(pair[0], pair[1], args.method, args.time_limit, partial=partial)
    fields = fields_of(result, *BOUNDS, "reason", "explanation") | explain.as_json(result)
    return {"names": [*names], **fields}, [*explain.as_lines(result, names)]
