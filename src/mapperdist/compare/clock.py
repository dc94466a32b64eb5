"""Clock: when to stop work on one pair. The brackets of its components share one."""

import math
import threading
import time
from numbers import Real
from typing import Any

from mapperdist.search.core.state import INFINITE
from mapperdist.support import tuning
from mapperdist.support.deadline import Deadline
from mapperdist.support.errors import InputError
from mapperdist.support.progress import QUIET, is_shown


class Clock:
    """Work stops at the deadline, or once the bounds are within the `tolerance`. With `progress`,
    as for `pairwise_distances`, they are shown meanwhile until `close` is called."""

    def __init__(
        self,
        time_limit: float | None,
        cancel: threading.Event | None = None,
        *,
        tolerance: float = 0,
        progress: bool | None = False,
    ) -> None:
        self.deadline, self.tolerance = Deadline(time_limit, cancel), tolerance
        self._overtime: Deadline | None = None
        self._progress, self._start = progress, time.monotonic()
        self._line: Any = None

    @property
    def overtime(self) -> Deadline:
        """A little after the deadline, or after it is first asked for if that is later."""
        self._overtime = self._overtime or self.deadline.extended(tuning.EXTRA_TIME)
        return self._overtime

    def show(self, lower: float, upper: float) -> None:
        is_due = self._progress or time.monotonic() > self._start + QUIET
        if not (is_due and is_shown(self._progress)):
            return
        is_bounded = upper not in (math.inf, INFINITE)
        text = f"from {lower:.6g} to {upper:.6g}" if is_bounded else f"at least {lower:.6g}"
        if self._line is None:
            from tqdm import tqdm

            self._line = tqdm(
                desc=text, bar_format="the distance is {desc} [{elapsed}]", leave=False
            )
        self._line.set_description_str(text)

    def close(self) -> None:
        if self._line is not None:
            self._line.close()


def checked_tolerance(tolerance: float) -> float:
    is_number = type(tolerance) in (int, float) or (
        isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    )
    if not (is_number and 0 <= tolerance <= 1):
        raise InputError(
            f"the tolerance must be a share from 0 to 1, such as 0.05 for 5%; got {tolerance!r}"
        )
    return float(tolerance)


def meets_tolerance(lower: Any, upper: Any, tolerance: float) -> Any:
    """Whether bounds, or arrays of them, are at most this share of the lower one apart."""
    return upper <= lower * (1 + tolerance)
