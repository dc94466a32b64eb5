"""Deadline: a time limit, and a way to wait on compiled code that heeds it and Ctrl-C."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from numbers import Real
from typing import TypeVar

from mapperdist.support.errors import InputError

Result = TypeVar("Result")

_POLL = 0.05  # seconds; on Windows a longer wait would not notice Ctrl-C
_GRACE = 0.2  # seconds that work may take to return once told to stop


class OutOfTime(Exception):
    """The deadline has passed."""


class Undecided(Exception):
    """A solver used up its allowance of work without an answer."""


def checked_time_limit(time_limit: float | None) -> float:
    """A time limit in seconds, with None as infinity."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more; got {time_limit!r}")
    return float(time_limit)


class _Clock:
    """Seconds, less those in which any thread was loading, compiling or interpreting a kernel."""

    def __init__(self) -> None:
        self.reset()
        self._lost = 0.0

    def reset(self) -> None:
        self._lock, self._pauses, self._paused_at = threading.Lock(), 0, 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            self._paused_at = self._paused_at if self._pauses else time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                self._lost += 0 if self._pauses else time.monotonic() - self._paused_at


_clock = _Clock()
off_the_clock = _clock.paused

if hasattr(os, "register_at_fork"):  # the thread that paused it does not go with the fork
    os.register_at_fork(after_in_child=_clock.reset)

_thread = threading.local()


def interrupt_on(cancel: threading.Event) -> None:
    """Ctrl-C reaches the main thread only. Let an event stand for it on this one."""
    _thread.cancel = cancel


def check_interrupt() -> None:
    if (cancel := getattr(_thread, "cancel", None)) and cancel.is_set():
        raise KeyboardInterrupt


class Deadline:
    """A moment some seconds from now, or never; or sooner, if another thread sets `cancel`."""

    def __init__(self, time_limit: float | None, cancel: threading.Event | None = None) -> None:
        self._end = _clock.now() + checked_time_limit(time_limit)
        self._cancel = cancel

    @property
    def remaining(self) -> float:
        if self._cancel and self._cancel.is_set():
            return 0.0
        return max(0.0, self._end - _clock.now())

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
