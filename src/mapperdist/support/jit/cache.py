"""Compiled kernels on disk.

Numba's own cache notices changes to a kernel's file only, keeps an index that can get out of step
with its data, and raises on a damaged file. Here an entry is one file, replaced whole, that starts
with a digest of its content and of what it was compiled from. Whatever fails, be it the file, the
disk or one of Numba's private names, the kernel is compiled as if there were no cache.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from mapperdist.support.jit.fingerprint import fingerprint

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Stands in for the idle cache that a dispatcher starts with."""

    def __init__(self, dispatcher: Any, *more_sources: object) -> None:
        self._dispatcher, self._idle = dispatcher, dispatcher._cache
        self._sources = dispatcher, *more_sources

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        with suppress(Exception):
            if (compiled := self._load(*arguments, **keywords)) is not None:
                return compiled
        if self._dispatcher.__module__.startswith("mapperdist."):
            _announce(self._folder is not None)
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):
            self._save(*arguments, **keywords)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        path = self._path(signature, context)
        entry = path.read_bytes()
        seal, content = entry[:_SEAL_BYTES], entry[_SEAL_BYTES:]
        if seal != self._seal(content, path):
            return None
        # Refreshing imports all that Numba can compile, SciPy included. That takes half a second,
        # and a kernel that allocates nothing needs none of it.
        if self._dispatcher.targetoptions.get("_nrt", True):
            context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(content))

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        content = dumps(compiled._reduce())
        path = self._path(signature, compiled.target_context)
        draft = path.with_suffix(f".{os.urandom(6).hex()}")
        try:
            draft.write_bytes(self._seal(content, path) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, signature: Any, context: Any) -> Path:
        """Entries for other arguments, machines and versions lie side by side."""
        if self._folder is None:
            raise FileNotFoundError
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in ("BOUNDSCHECK", "OPT")]
        variant = fingerprint(signature, context.codegen().magic_tuple(), versions, settings)
        function = self._dispatcher.py_func
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        return self._folder / f"{name}-{variant.hex()[:16]}.kernel"

    def _seal(self, content: bytes, path: Path) -> bytes:
        return hashlib.sha256(fingerprint(path.name, self._sources) + content).digest()

    @cached_property
    def _folder(self) -> Path | None:
        """Where Numba would cache the function, or None if nowhere is writable."""
        with suppress(Exception):
            twin: Any = numba.njit(self._dispatcher.py_func, cache=True)
            return Path(twin.stats.cache_path)
        return None


@cache
def _announce(is_kept: bool) -> None:
    """Explain the pause, once."""
    outlook = "later runs reuse them" if is_kept else "set NUMBA_CACHE_DIR to keep them"
    with suppress(OSError, ValueError):  # a closed stream
        print(f"mapperdist: compiling its kernels; {outlook}", file=sys.stderr)
