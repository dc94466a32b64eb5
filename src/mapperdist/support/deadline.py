"""Deadline: a time limit, and a way to wait on compiled code that heeds it and Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from numbers import Real
from typing import TypeVar

from mapperdist.support.errors import InputError

Result = TypeVar("Result")

_POLL = 0.05  # seconds; on Windows a longer wait would not notice Ctrl-C
_GRACE = 0.2  # seconds that work may take to return once told to stop


class OutOfTime(Exception):
    """The deadline has passed."""


def checked_time_limit(time_limit: float | None) -> float:
    """A time limit in seconds, with None as infinity."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more; got {time_limit!r}")
    return float(time_limit)


class Deadline:
    """A moment some seconds from now, or never; or sooner, if another thread sets `cancel`."""

    def __init__(self, time_limit: float | None, cancel: threading.Event | None = None) -> None:
        self._end = time.monotonic() + checked_time_limit(time_limit)
        self._cancel = cancel

    @property
    def remaining(self) -> float:
        if self._cancel and self._cancel.is_set():
            return 0.0
        return max(0.0, self._end - time.monotonic())

    def extended(self, seconds: float) -> "Deadline":
        """So much more than what remains now."""
        return Deadline(self.remaining + seconds, self._cancel)

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def run(self, work: Callable[[], Result], stop: Callable[[], object] = lambda: None) -> Result:
        """Do work that releases the GIL, on another thread so that this one can be interrupted.

        At the deadline or on Ctrl-C, `stop` is called. Work that still does not return is left to
        end by itself, and OutOfTime is raised.
        """
        future: Future[Result] = Future()

        def do_work() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        thread = threading.Thread(target=do_work, daemon=True)
        thread.start()
        try:
            while not future.done() and (remaining := self.remaining):
                thread.join(min(remaining, _POLL))
        finally:
            if not future.done():
                self._end = -math.inf
                stop()
                thread.join(_GRACE)
        if not future.done():
            raise OutOfTime
        return future.result()
