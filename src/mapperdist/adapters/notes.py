"""Warnings that a reader of many files can gather, to name the file and to say each once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mapperdist.errors import warn

_listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=warn)


def note(message: str) -> None:
    _listener.get()(message)


@contextmanager
def notes_to(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
