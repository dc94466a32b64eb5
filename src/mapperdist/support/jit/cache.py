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
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from mapperdist.support.deadline import off_the_clock
from mapperdist.support.jit.fingerprint import fingerprint
from mapperdist.support.jit.folders import Entries, NotCompiled

_SEAL_BYTES = hashlib.sha256().digest_size

_on_miss: ContextVar[Callable[[], object] | None] = ContextVar("on_miss", default=None)


@contextmanager
def permission(on_miss: Callable[[], object] | None) -> Iterator[None]:
    """Let this thread compile what is not in the cache, after calling a function; None forbids."""
    token = _on_miss.set(on_miss)
    try:
        yield
    finally:
        _on_miss.reset(token)


class KernelCache:
    """Stands in for the idle cache that a dispatcher starts with."""

    def __init__(self, dispatcher: Any, entries: Entries, *more_sources: object) -> None:
        self._idle, self._entries = dispatcher._cache, entries
        self._sources = dispatcher, *more_sources
        self._missing: set[object] = set()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, signature: Any, *arguments: Any, **keywords: Any) -> Any:
        on_miss = _on_miss.get()
        if on_miss or signature not in self._missing:
            with off_the_clock(), suppress(Exception):
                return self._load(signature, *arguments, **keywords)
        self._missing.add(signature)
        if not on_miss:
            raise NotCompiled
        on_miss()
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):
            self._save(*arguments, **keywords)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        for path in self._paths(signature, context):
            entry = path.read_bytes() if os.access(path, os.R_OK) else b""
            seal, content = entry[:_SEAL_BYTES], entry[_SEAL_BYTES:]
            if content and seal == self._seal(content, path):
                # Numba would first import all that it can compile, SciPy included. That takes half
                # a second, and a kernel that allocates nothing needs none of it.
                return CompileResult._rebuild(context, *pickle.loads(content))
        raise FileNotFoundError

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        content, paths = dumps(compiled._reduce()), self._paths(signature, compiled.target_context)
        (path,) = (path for path in paths if path.parent == self._entries.folder)
        draft = path.with_suffix(f".{os.urandom(6).hex()}")
        try:
            draft.write_bytes(self._seal(content, path) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        self._entries.note_saved()

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        """Entries for other arguments, machines and versions lie side by side."""
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in ("BOUNDSCHECK", "OPT")]
        variant = fingerprint(signature, context.codegen().magic_tuple(), versions, settings)
        return self._entries.paths(variant.hex()[:16])

    def _seal(self, content: bytes, path: Path) -> bytes:
        return hashlib.sha256(fingerprint(path.name, self._sources) + content).digest()
