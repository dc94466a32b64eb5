"""Notes: what a user should know about a result that stands. Each becomes a MapperWarning."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from types import FrameType
from typing import TypeVar

from mapperdist.support.errors import MapperWarning, blaming, counted

Value = TypeVar("Value")

# For each kind, the text of its first note and the items that have one.
_Gathered = dict[str, tuple[str, set[str | None]]]

_INTERNAL = re.compile(r"mapperdist(\..+)?|contextlib")
_gathered: ContextVar[_Gathered | None] = ContextVar("gathered", default=None)
_item: ContextVar[str | None] = ContextVar("item", default=None)


def note(kind: str, text: str) -> None:
    """Warn now or, within `gathering`, once for all the notes of this kind."""
    item, gathered = _item.get(), _gathered.get()
    text = text if item is None else f"{item}: {text}"
    if gathered is None:
        _warn(text)
    else:
        gathered.setdefault(kind, (text, set()))[1].add(item)


@contextmanager
def about(item: str | None) -> Iterator[None]:
    """Put the name of a file or item in front of the errors and notes that arise inside."""
    with _set(_item, item), nullcontext() if item is None else blaming(item):
        yield


@contextmanager
def gathering() -> Iterator[None]:
    """At the end, give the first note of each kind in full, and count the other items."""
    if _gathered.get() is not None:
        yield
        return
    gathered: _Gathered = {}
    with _set(_gathered, gathered):
        yield
    for text, items in gathered.values():
        others = len(items) - 1
        _warn(f"{text} (likewise for {counted(others, 'other item')})" if others else text)


def muted() -> AbstractContextManager[None]:
    """Drop the notes of work that is only a trial, or that is done again."""
    return _set(_gathered, {})


@contextmanager
def _set(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def _warn(text: str) -> None:
    """Point at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and _INTERNAL.fullmatch(str(frame.f_globals.get("__name__"))):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(MapperWarning(text), stacklevel=depth)
