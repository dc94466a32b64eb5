"""The order of names that hold numbers, such as the steps of a series."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial

Key = tuple[list[str | Decimal], str]

# A minus counts only where it cannot be a hyphen, and a point only if there is just one.
_SIGN = r"(?:(?<![^_= ])-)?"
_WHOLE = re.compile(r"([0-9]+)")
_DECIMAL = re.compile(
    rf"({_SIGN}(?<![0-9])(?<![0-9]\.)[0-9]++(?:\.[0-9]++)?(?:e[-+][0-9]{{1,3}}+)?(?!\.?[0-9])|[0-9]+)"
)


def natural_order(name: str, number: re.Pattern[str] = _DECIMAL) -> Key:
    """A key that puts apple2 before apple10, and t0.25 before t0.5."""
    parts = number.split(name.casefold())
    return [Decimal(part) if place % 2 else part for place, part in enumerate(parts)], name


def order_among(names: Iterable[str]) -> Callable[[str], Key]:
    """The natural order, unless the digits after a point count, as run2.9 and run2.10 do: numbers
    that are written with as many decimals as they need end in no zero."""
    tails = {tail for name in names for tail in re.findall(r"[0-9]\.([0-9]+)", name)}
    counts = len({*map(len, tails)}) > 1 and any(re.fullmatch("[1-9][0-9]*0", t) for t in tails)
    return partial(natural_order, number=_WHOLE if counts else _DECIMAL)


def in_order(names: Iterable[str]) -> list[str]:
    names = list(names)
    return sorted(names, key=order_among(names))
