"""Checkpoint: a file to which each finished job is appended. docs/collections.md has the format."""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from mapperdist.collection.worker import Bounds, Job, Worker
from mapperdist.errors import InputError, blaming, warn, whole_number

FORMAT = "mapperdist-checkpoint"
VERSION = 1

_CHECKSUM = struct.Struct("<I")
_HEAD = struct.Struct("<4IdI")  # row, column, height, width, effort, and the bytes that follow
_MAX_HEADER = 1024
_ADVICE = "delete it or name another file"


class Checkpoint:
    """Read it with `replay`, and then `append` to it.

    `side` is that of the blocks. A checkpoint that exists has its own, which is then kept.
    """

    def __init__(self, file: BinaryIO, worker: Worker, side: int) -> None:
        self._file, self._dtype = file, worker.dtype.newbyteorder("<")
        header = {
            "format": FORMAT,
            "version": VERSION,
            "inputs": _fingerprint(worker),
            "method": worker.method,
            "type": self._dtype.str,
            "side": side,
        }
        fresh = json.dumps(header).encode() + b"\n"
        file.seek(0)
        line = file.readline(_MAX_HEADER)
        if not line.endswith(b"\n") and fresh.startswith(line):  # empty, or cut short at once
            file.truncate(0)
            self._write(line := fresh)
        with blaming(file.name):
            self.side = _side(line, header)

    def replay(self) -> Iterator[tuple[Job, Bounds]]:
        """The jobs that are saved whole. Whatever follows them is cut off."""
        size, end = os.fstat(self._file.fileno()).st_size, self._file.tell()
        while end + _CHECKSUM.size + _HEAD.size <= size:
            [checksum] = _CHECKSUM.unpack(self._file.read(_CHECKSUM.size))
            row, column, height, width, effort, length = _HEAD.unpack(
                head := self._file.read(_HEAD.size)
            )
            data = self._file.read(min(length, size - end))
            if zlib.crc32(head + data) != checksum:
                break
            end = self._file.tell()
            bounds = np.frombuffer(zlib.decompress(data), self._dtype).reshape(2, height, width)
            job = Job(range(row, row + height), range(column, column + width), effort)
            yield job, Bounds(*bounds)
        if end < size:
            warn(f"{self._file.name} is cut short or damaged; resuming from its last whole block")
            self._file.truncate(end)

    def append(self, job: Job, bounds: Bounds) -> None:
        data = zlib.compress(np.array(bounds, self._dtype).tobytes(), level=1)
        body = _HEAD.pack(job.rows[0], job.columns[0], *bounds.upper.shape, job.effort, len(data))
        self._write(_CHECKSUM.pack(zlib.crc32(body + data)) + body + data)

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._file.name) from None


@contextmanager
def resumed(path: str | os.PathLike[str], worker: Worker, side: int) -> Iterator[Checkpoint]:
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"cannot keep a checkpoint in {path}: it is not an ordinary file")
    try:
        file = Path(path).open("ab+", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with file:
        yield Checkpoint(file, worker, side)


def _side(line: bytes, expected: dict[str, Any]) -> int:
    """Check that a header belongs to this run, and return its side of a block."""
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"it is not a checkpoint of this run; {_ADVICE}")
    if header.get("version") != VERSION:
        raise InputError(
            f"it has format version {header.get('version')}, and this mapperdist reads {VERSION}; "
            "upgrade mapperdist"
        )
    if header.get("method") != expected["method"]:
        raise InputError(f"it is a checkpoint for the method {header.get('method')!r}; {_ADVICE}")
    if any(header.get(key) != expected[key] for key in ("inputs", "type")):
        raise InputError(f"it is a checkpoint of other inputs or settings; {_ADVICE}")
    return whole_number("side", header.get("side"), least=1)


def _fingerprint(worker: Worker) -> str:
    """A hash of all that the numbers in a record depend on."""
    items = worker.items
    digest = hashlib.sha256(f"{items.combine} {worker.mirrored}".encode())
    cells = (array for graph in items.graphs for array in (graph.levels, graph.edges))
    for array in worker.rows, worker.columns, items.lens_pairs[items.poses], *cells:
        digest.update(repr(array.shape).encode() + array.astype("<i8").tobytes())
    return digest.hexdigest()
