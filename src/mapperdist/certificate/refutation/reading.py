"""Take values from a proof that may be damaged, and keep the work of checking it within limits."""

import re
from typing import Any, TypeVar

from mapperdist.support.errors import InputError

Value = TypeVar("Value")
Proof = dict[str, Any]  # as JSON gives it

MAX_STEPS = 100_000_000  # each about a microsecond
MAX_IMAGES = 20_000  # for one pair of components
MAX_CELLS = 4_000_000  # of both graphs

_FRACTION = re.compile(r"(-?[0-9]{1,700})(?:/([1-9][0-9]{0,700}))?")
_NOUNS = {list: "a list", dict: "an object", int: "a whole number", str: "a string"}


class TooLarge(InputError):
    """A proof is beyond the limits, and so is neither accepted nor found wrong."""


class Meter:
    """Work is paid for before it is done, so a huge proof is refused at once."""

    def __init__(self) -> None:
        self.steps = 0

    def charge(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise TooLarge(f"the proof is too large: it takes over {MAX_STEPS:,} steps to check")


def damaged(what: str) -> InputError:
    return InputError(f"the proof of the lower bound is damaged: {what}")


def field(proof: object, key: str, kind: type[Value]) -> Value:
    if not isinstance(proof, dict) or type(proof.get(key)) is not kind:
        raise damaged(f'"{key}" must be there, and be {_NOUNS[kind]}')
    return proof[key]


def side_of(proof: object) -> int:
    """0 for the graph f, and 1 for g."""
    if (name := field(proof, "graph", str)) not in ("f", "g"):
        raise damaged('"graph" must be "f" or "g"')
    return "fg".index(name)


def numbers(values: object, count: int, what: str) -> list[int]:
    """Different numbers from 0 to count - 1."""
    if type(values) is not list or not all(type(k) is int and 0 <= k < count for k in values):
        raise damaged(f"{what} must be given as whole numbers from 0 that are below {count:,}")
    if len(set(values)) < len(values):
        raise damaged(f"one of the {what} is listed twice")
    return values


def heights(proof: object, key: str, count: int, scale: int) -> tuple[int, ...]:
    """Fractions such as "-3/8", times the scale."""
    texts, scaled = field(proof, key, list), []
    if len(texts) != count:
        raise damaged(f'"{key}" must hold one height for each lens')
    for text in texts:
        if not (match := isinstance(text, str) and _FRACTION.fullmatch(text)):
            raise damaged(f'"{key}" must hold fractions as strings, such as "-3/8"')
        whole, rest = divmod(int(match[1]) * scale, int(match[2] or 1))
        if rest:
            raise damaged(f'a height in "{key}" is finer than half the unit of the values')
        scaled.append(whole)
    return tuple(scaled)
