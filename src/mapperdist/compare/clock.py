"""Clock: the time for one pair, which the brackets of its components share."""

import threading
from collections.abc import Callable, Hashable

from mapperdist.support.deadline import Deadline

_EXTRA_TIME = 0.3  # seconds spent on a better upper bound once time is up

_loaded: set[Hashable] = set()  # in this process


class Clock:
    def __init__(self, time_limit: float | None, cancel: threading.Event | None = None) -> None:
        self.deadline, self._cancel = Deadline(time_limit, cancel), cancel
        self._overtime: Deadline | None = None

    @property
    def overtime(self) -> Deadline:
        """A little after the deadline, or after it is first asked for if that is later."""
        self._overtime = self._overtime or self.deadline.extended(_EXTRA_TIME)
        return self._overtime

    def pause_for(self, loading: Callable[..., None], *arguments: Hashable) -> None:
        """Load some kernels, once, without counting the time."""
        if (loading, *arguments) not in _loaded:
            remaining = self.deadline.remaining
            loading(*arguments)
            _loaded.add((loading, *arguments))
            self.deadline, self._overtime = Deadline(remaining, self._cancel), None
