"""Compile kernels with Numba. Nothing here reaches beyond mapperdist's own functions.

Some of the options and hooks are private to Numba. They serve speed alone, and each is left out
where Numba no longer has it.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.core import event

from mapperdist.support.deadline import check_interrupt
from mapperdist.support.jit.cache import KernelCache, permission
from mapperdist.support.jit.folders import Entries
from mapperdist.support.jit.linking import pipeline_options
from mapperdist.support.jit.rules import Role, bound

_NARROW = types.int8, types.int16, types.int32
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}  # what allocates nothing counts no references
_INNER = _LEAN | {"no_cpython_wrapper": True} | pipeline_options()
_OPTIONS: dict[Role, dict[str, Any]] = {
    "kernel": _LEAN | {"nogil": True},
    "rule": _INNER,
    "inline": _INNER | {"forceinline": True},
    "spliced": _INNER | {"inline": "always"},
}


def prepared(
    function: FunctionType, space: type | None, arguments: tuple[Any, ...], may_compile: bool
) -> Callable[..., Any]:
    """A kernel, ready for these arguments. Unless it may be compiled it is loaded, or else
    NotCompiled is raised; a later call with arguments of other types does likewise."""
    dispatcher, entries = bound(function, space, _dispatcher), Entries.of(function, space)
    is_ours = function.__module__.startswith("mapperdist.")
    on_miss = (lambda: is_ours and _announce(entries.folder is not None)) if may_compile else None
    with permission(on_miss), event.install_listener("numba:run_pass", _Interruptible()):
        dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


class _Interruptible(event.Listener):
    def on_start(self, event: object) -> None:
        check_interrupt()

    def on_end(self, event: object) -> None:
        pass


@cache
def _announce(is_kept: bool) -> None:
    """Explain the pause, once."""
    outlook = "later runs reuse them" if is_kept else "set NUMBA_CACHE_DIR to keep them"
    with suppress(OSError, ValueError):  # a closed stream
        print(f"mapperdist: compiling its kernels; {outlook}", file=sys.stderr)


def _dispatcher(copy: FunctionType, original: FunctionType, space: type | None) -> Any:
    role = vars(original)["role"]
    known = {name: value for name, value in _OPTIONS[role].items() if _is_option(name)}
    dispatcher: Any = numba.njit(copy, error_model="numpy", **known)
    if role != "kernel":
        return _widening(dispatcher)
    with suppress(AttributeError):
        dispatcher._cache = KernelCache(dispatcher, Entries.of(original, space), _widened.__code__)
    return dispatcher


def _is_option(name: str) -> bool:
    """Numba would refuse an unknown option only at the first call."""
    if name in ("nogil", "inline", "pipeline_class"):
        return True
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)


def _widening(dispatcher: Any) -> Any:
    """Left alone, Numba compiles a copy for each constant and each width of integer passed."""
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, *rest, **keywords: resolve(
            tuple(map(_widened, args)), *rest, **keywords
        )
    return dispatcher


def _widened(argument: Any) -> Any:
    plain = types.unliteral(argument)
    return types.int64 if plain in _NARROW else plain
