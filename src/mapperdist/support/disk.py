"""DiskArray: a matrix in a file. Unlike a memory map, it keeps none of it resident."""

import os
import shutil
import tempfile
import threading
import weakref
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

_arrays: "weakref.WeakSet[DiskArray]" = weakref.WeakSet()


def let_go(path: Path) -> None:
    """Move every array that reads this file to a nameless copy, so that Windows can replace it."""
    for array in list(_arrays):
        if array.close.alive and os.path.samestat(os.fstat(array._file.fileno()), path.stat()):
            array._move_to_copy(path.parent)


class DiskArray:
    """Rows are read, and rectangles written, with NumPy's notation. It owns the raw file."""

    def __init__(
        self, file: IO[bytes], shape: tuple[int, int], dtype: np.dtype[Any], offset: int = 0
    ) -> None:
        self.shape, self.dtype = shape, dtype
        self._file, self._offset, self._lock = file, offset, threading.Lock()
        self.close = weakref.finalize(self, file.close)
        _arrays.add(self)

    def __getitem__(self, rows: slice | NDArray[np.int64]) -> NDArray[Any]:
        numbers = range(self.shape[0])[rows] if isinstance(rows, slice) else rows.tolist()
        band = np.empty((len(numbers), self.shape[1]), self.dtype)
        for number, row in zip(numbers, band, strict=True):
            row[:] = np.frombuffer(self._read(row.nbytes, self._place(number, 0)), self.dtype)
        return band

    def __setitem__(self, where: tuple[slice, slice], values: NDArray[Any]) -> None:
        for number, row in enumerate(values, where[0].start):
            self._file.seek(self._place(number, where[1].start))
            data = row.tobytes()
            while data:
                data = data[self._file.write(data) :]

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self[:],)

    def _move_to_copy(self, folder: Path) -> None:
        # The folder for temporary files may be memory.
        with self._lock, tempfile.TemporaryFile(dir=folder) as copy:
            self._file.seek(0)
            shutil.copyfileobj(self._file, copy)
            copy.flush()
            os.dup2(copy.fileno(), self._file.fileno(), inheritable=False)

    def _place(self, row: int, column: int) -> int:
        return self._offset + (row * self.shape[1] + column) * self.dtype.itemsize

    def _read(self, size: int, place: int) -> bytes:
        if hasattr(os, "pread"):  # forked processes share the file's position, but not the lock
            return os.pread(self._file.fileno(), size, place)
        with self._lock:
            self._file.seek(place)
            return self._file.read(size)
