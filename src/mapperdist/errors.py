"""The one error and the one warning that mapperdist raises about its input."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from types import FrameType


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class MapperWarning(UserWarning):
    """The result stands, but something about it is worth knowing."""


def warn(message: str) -> None:
    """Issue a MapperWarning that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "mapperdist":
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, MapperWarning, stacklevel=depth)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file or item in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def whole_number(name: str, value: object, least: int = 0) -> int:
    """Return an argument as an int, refusing fractions and anything below `least`."""
    if isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0:
        number = int(value // 1)  # type: ignore[call-overload]
        if number >= least:
            return number
    raise InputError(f"{name} must be a whole number, at least {least}; got {value!r}")
