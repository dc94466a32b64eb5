"""Clock: the time for one pair, which the brackets of its components share."""

import threading

from mapperdist.support.deadline import Deadline

_EXTRA_TIME = 0.3  # seconds spent on a better upper bound once time is up


class Clock:
    def __init__(self, time_limit: float | None, cancel: threading.Event | None = None) -> None:
        self.deadline = Deadline(time_limit, cancel)
        self._overtime: Deadline | None = None

    @property
    def overtime(self) -> Deadline:
        """A little after the deadline, or after it is first asked for if that is later."""
        self._overtime = self._overtime or self.deadline.extended(_EXTRA_TIME)
        return self._overtime
