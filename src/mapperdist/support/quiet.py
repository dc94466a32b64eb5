"""Silence a library's warnings without touching anybody else's."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def ignoring(category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore what this thread warns of. `warnings.catch_warnings` would silence every thread, and
    for good if two of them overlap, since each puts back the filters that it found."""
    filters: Any = warnings.filters
    entry = "ignore", (scope := _ThisThread()), category, None, 0
    filters.insert(0, entry)
    try:
        yield
    finally:
        scope.thread = None  # another thread may have copied the filters
        with suppress(ValueError):
            filters.remove(entry)


class _ThisThread:
    """Takes the place of a filter's pattern for messages."""

    pattern = "(?!)"  # matches nothing, for code that copies filters to another process

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _: str) -> bool:
        return self.thread == threading.get_ident()
