"""How kernels are compiled and cached.

Numba's own cache notices changes to a kernel's file only, though a kernel holds the code of all
that it calls, and it fails where no folder is writable. Both are mended here.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(numba.njit(nogil=True, error_model="numpy")(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _cached(numba.njit(nogil=True, error_model="numpy", _nrt=False)(function))


def rule(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", **options)(function)


class _PackageCache(FunctionCache):
    """A cache entry holds for one state of all the kernels in its subpackage and above it."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _kernel_sources()

    def save_overload(self, signature: Any, data: Any) -> None:
        try:
            super().save_overload(signature, data)
        except OSError:  # a full disk costs the next run a compilation, and no more
            return


def _cached(dispatcher: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return dispatcher
    try:
        dispatcher._cache = _PackageCache(dispatcher.py_func)
    except RuntimeError:  # no writable folder: compile in every process
        return dispatcher
    return dispatcher


@cache
def _kernel_sources() -> str:
    """A digest of the files whose kernels call across files."""
    package = Path(__file__).parent
    files = sorted([*package.glob("topology/*.py"), *package.glob("engine/*.py"), Path(__file__)])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("mapperdist.")
        if ours and not self.announced:
            self.announced = True
            print("mapperdist: compiling its kernels; later runs reuse them", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
