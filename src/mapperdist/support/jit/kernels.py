"""Kernel: runs as plain Python until compiling would have paid, as one rents before buying.

A kernel that is in the cache is loaded. Any other is interpreted until that has taken a share of
the time that compiling it will, in this process and earlier ones together. A call that passes the
share is undone, and made again compiled. So small work never waits for the compiler, and large
work loses at most that share. Time limits stand still meanwhile.
"""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from types import FunctionType
from typing import Any, cast

from mapperdist.support import tuning
from mapperdist.support.deadline import off_the_clock
from mapperdist.support.jit import interpreter
from mapperdist.support.jit.folders import Entries, NotCompiled
from mapperdist.support.jit.rules import Function, asks, marked, reached

# What compiling takes on a desktop computer. Interpreting is timed, so neither need be close.
_SECONDS_A_KERNEL, _SECONDS_A_BYTE = 0.5, 2e-4

NEVER_COMPILES = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

_turn = threading.RLock()  # threads gain nothing without compiled code


def kernel(function: Function) -> Function:
    """A function that Python calls. Once compiled it releases the GIL, and is cached on disk."""
    return cast(Function, Kernel(cast(FunctionType, marked(function, "kernel"))))


class Kernel:
    def __init__(self, function: FunctionType) -> None:
        update_wrapper(self, function, updated=())
        self._function = function
        self._ready: dict[type, Callable[..., Any]] = {}  # by the class of the first argument

    def __call__(self, *arguments: Any) -> Any:
        if compiled := self._ready.get(type(arguments[0])):
            try:
                return compiled(*arguments)
            except NotCompiled:  # for these types
                pass
        space: Any = type(arguments[0]) if asks(self._function) else None
        if NEVER_COMPILES:
            return interpreter.run(self._function, space, arguments)
        entries = Entries.of(self._function, space)
        with off_the_clock(), _turn:
            if not (entries.exist and self._prepare(space, arguments, may_compile=False)):
                with suppress(interpreter.GaveUp):
                    return self._interpret(space, arguments, entries)
                self._prepare(space, arguments, may_compile=True)
        return self._ready[type(arguments[0])](*arguments)

    def _interpret(self, space: type | None, arguments: tuple[Any, ...], entries: Entries) -> Any:
        size = sum(len(rule.__code__.co_code) for rule in reached(self._function, space))
        allowed = tuning.INTERPRETED_SHARE * (_SECONDS_A_KERNEL + _SECONDS_A_BYTE * size)
        start = time.thread_time()
        try:
            return interpreter.attempt(self._function, space, arguments, allowed - entries.rent)
        finally:
            entries.rent += time.thread_time() - start

    def _prepare(self, space: type | None, arguments: tuple[Any, ...], may_compile: bool) -> bool:
        from mapperdist.support.jit.compiler import prepared

        with suppress(NotCompiled):
            self._ready[type(arguments[0])] = prepared(
                self._function, space, arguments, may_compile
            )
            return True
        return False


def _after_fork() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
