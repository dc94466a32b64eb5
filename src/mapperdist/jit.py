"""How kernels are compiled and cached.

Numba's own cache notices changes to a kernel's file only, though a kernel holds the code of all
that it calls, and it fails where no folder is writable. Both are mended here.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.core import event, types
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = Any  # a NumPy array inside a kernel, of numbers or of records
Record: TypeAlias = Any  # one element of an array of records, passed by reference

_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _compiled(function, _PackageCache, nogil=True, no_cfunc_wrapper=True)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _compiled(function, _LeanCache, nogil=True, no_cfunc_wrapper=True, _nrt=False)


def rule(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing."""
    return _compiled(function, None, **_INNER)


def inline_rule(function: Function) -> Function:
    """A rule so small or so hot that passing it its arguments would cost more than its work."""
    return _compiled(function, None, forceinline=True, **_INNER)


def spliced_rule(function: Function) -> Function:
    """A thin rule over large ones. It is pasted into its caller before compiling, because Numba
    optimises all that a function calls over again for each function that it compiles."""
    return _compiled(function, None, inline="always", **_INNER)


def record(fields: str, dtype: type = np.int32) -> np.dtype[Any]:
    """A record type from its fields' names. A name that ends in [] has a DOWN and an UP entry."""
    layout = [
        (name.removesuffix("[]"), dtype, (2,) if name.endswith("[]") else ())
        for name in fields.split()
    ]
    return np.dtype((np.record, layout), align=True)


def _compiled(function: Function, disk_cache: type | None, **options: Any) -> Function:
    dispatcher: Any = numba.njit(function, error_model="numpy", **options)
    if not hasattr(dispatcher, "py_func"):  # NUMBA_DISABLE_JIT is set
        return function
    if disk_cache:
        with suppress(RuntimeError):  # no writable folder: compile in every process
            dispatcher._cache = disk_cache(function)
    else:
        # Left alone, Numba compiles a copy for each constant and each width of integer passed.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return dispatcher


def _widened(argument: Any) -> Any:
    plain = types.unliteral(argument)
    return types.int64 if plain in types.signed_domain else plain


class _PackageCache(FunctionCache):
    """An entry holds only while the files that kernels share are unchanged."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _shared_sources()

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run a compilation, and no more
            super().save_overload(signature, data)


class _LeanCache(_PackageCache):
    """Before loading a kernel Numba imports all that it can compile, SciPy included. That takes
    half a second, and a kernel that allocates nothing needs none of it."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(AttributeError, OSError):
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)


@cache
def _shared_sources() -> str:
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
