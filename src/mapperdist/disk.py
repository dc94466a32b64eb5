"""DiskArray: a matrix in a file. Unlike a memory map, it keeps none of it resident."""

import os
import threading
import weakref
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray


class DiskArray:
    """Rows are read, and rectangles written, with NumPy's notation. It owns the raw file."""

    def __init__(
        self, file: IO[bytes], shape: tuple[int, int], dtype: np.dtype[Any], offset: int = 0
    ) -> None:
        self.shape, self.dtype = shape, dtype
        self._file, self._offset, self._lock = file, offset, threading.Lock()
        self.close = weakref.finalize(self, file.close)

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

    def _place(self, row: int, column: int) -> int:
        return self._offset + (row * self.shape[1] + column) * self.dtype.itemsize

    def _read(self, size: int, place: int) -> bytes:
        if hasattr(os, "pread"):  # forked processes share the file's position, but not the lock
            return os.pread(self._file.fileno(), size, place)
        with self._lock:
            self._file.seek(place)
            return self._file.read(size)
