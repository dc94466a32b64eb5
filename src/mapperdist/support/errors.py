"""The one error and the one warning that mapperdist raises about its input."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from mapperdist.support.pickling import picklable


@picklable
class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


@picklable
class MapperWarning(UserWarning):
    """The result stands, but something about it is worth knowing."""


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


def counted(count: int, one: str, many: str = "") -> str:
    """A number with its noun: "1 loop", "2 loops"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
