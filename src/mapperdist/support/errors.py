"""The one error and the one warning that mapperdist raises about its input.

A message gives its remedy in brackets, as "choose one (field= in Python, --field on the command)".
Each reader is shown only their half, and no brackets if they have none.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from mapperdist.support.pickling import picklable

# Round brackets, which may hold two more depths of them, as in (f(x=(1, 2)) in Python).
_BRACKETS = re.compile(r" ?\(((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+)\)")
_REMEDY = re.compile(r"(?:(.+) in Python(?:, |$))?(?:(.+) on the command(.*))?", re.S)
_is_command: ContextVar[bool] = ContextVar("is_command", default=False)


@picklable
class InputError(ValueError):
    """The input cannot be used.

    The message names the file or the argument, and the cause. It is a `ValueError`.

    Examples
    --------
    >>> try:
    ...     md.read_graph("absent.csv")
    ... except md.InputError as error:
    ...     print(error)
    absent.csv: No such file or directory
    """

    def __str__(self) -> str:
        return worded(super().__str__())


@picklable
class MapperWarning(UserWarning):
    """The result stands, but something about it is worth knowing.

    Examples
    --------
    To stop wherever an input is in doubt:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", md.MapperWarning)
    ...     tree = md.merge_tree([0.0, 2.0, 1.0])
    """

    def __str__(self) -> str:
        return worded(super().__str__())


def worded(text: str) -> str:
    """The text with each remedy as the reader would type it: as flags, or as Python."""

    def chosen(brackets: re.Match[str]) -> str:
        if not brackets[1] or not (remedy := _REMEDY.fullmatch(brackets[1])):
            return brackets[0]
        arguments, flags, proviso = remedy.groups("")
        own = flags + proviso if _is_command.get() else re.sub("=$", "=...", arguments)
        return own and f"{brackets[0].partition('(')[0]}({own})"

    has_remedy = " in Python" in text or " on the command" in text
    return _BRACKETS.sub(chosen, text) if has_remedy else text


@contextmanager
def naming_flags() -> Iterator[None]:
    """Word the messages that are shown inside for a user of the command."""
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file or item in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        # Both halves of a remedy are kept, since a worker does not know who will read it.
        raise InputError(f"{source}: {ValueError.__str__(error)}") from None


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
