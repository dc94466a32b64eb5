"""How kernels are compiled. Nothing here reaches beyond the functions that it decorates.

Some of the options and hooks are private to Numba. They serve speed alone, and each is left out
where Numba no longer has it.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba import types

from mapperdist.support.jit.cache import KernelCache
from mapperdist.support.jit.linking import pipeline_options

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = Any  # a NumPy array inside a kernel, of numbers or of records
Record: TypeAlias = Any  # one element of an array of records, passed by reference

_NARROW = types.int8, types.int16, types.int32
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True} | pipeline_options()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(_compiled(function, nogil=True, no_cfunc_wrapper=True))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _cached(_compiled(function, nogil=True, no_cfunc_wrapper=True, _nrt=False))


def rule(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing."""
    return _widening(_compiled(function, **_INNER))


def inline_rule(function: Function) -> Function:
    """A rule so small or so hot that passing it its arguments would cost more than its work."""
    return _widening(_compiled(function, forceinline=True, **_INNER))


def spliced_rule(function: Function) -> Function:
    """A thin rule that is pasted into its caller before compiling, which spares compiling it."""
    return _widening(_compiled(function, inline="always", **_INNER))


def _compiled(function: Function, **options: Any) -> Any:
    known = {name: value for name, value in options.items() if _is_option(name)}
    return numba.njit(function, error_model="numpy", **known)


def _is_option(name: str) -> bool:
    """Numba would refuse an unknown option only at the first call."""
    if name in ("nogil", "inline", "pipeline_class"):
        return True
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)


def _cached(dispatcher: Any) -> Any:
    with suppress(AttributeError):  # also under NUMBA_DISABLE_JIT, where it is a plain function
        dispatcher._cache = KernelCache(dispatcher, _widened.__code__)
    return dispatcher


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
