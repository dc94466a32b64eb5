"""Checkpoint: a file to which each finished job is appended. docs/matrix-files.md has the
format.
"""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from mapperdist.collection.worker import Bounds, Job, Worker
from mapperdist.support.errors import InputError, blaming
from mapperdist.support.notes import note

FORMAT = "mapperdist-checkpoint"
VERSION = 2  # one of mapper graphs, and not partial, is written as version 1

_CHECKSUM = struct.Struct("<I")
_HEAD = struct.Struct("<4IdI")  # row, column, height, width, effort, and the bytes that follow
_OPENING = f'{{"format": "{FORMAT}"'.encode()
_ADVICE = "delete it or name another file"


class Plan(NamedTuple):
    """How a matrix is cut into jobs. Another release may choose otherwise, so it is saved too."""

    repeats: list[list[int]]  # each graph that is left out, with the one that stands for it
    mirrored: bool
    type: str  # of the bounds
    side: int  # of a block


class Checkpoint:
    """Read it with `replay`, and then `append` to it. One that exists keeps its own `plan`."""

    def __init__(self, file: BinaryIO, worker: Worker, n_rows: int | None, plan: Plan) -> None:
        self._file = file
        file.seek(0)
        line = file.read(len(_OPENING))
        if line == _OPENING:
            line += file.readline()
        if _OPENING.startswith(line[: len(_OPENING)]) and not line.endswith(b"\n"):
            header = {"format": FORMAT, "version": 1, "method": worker.method}
            if worker.partial or any(graph._FORMAT_VERSION > 1 for graph in worker.items.graphs):
                header |= {"version": 2, "partial": worker.partial}
            header |= {"hash": _fingerprint(worker, n_rows, plan), **plan._asdict()}
            file.truncate(0)  # it was empty, or cut short within its header
            self._write(line := json.dumps(header).encode() + b"\n")
        with blaming(file.name):
            self.plan = _saved_plan(line, worker, n_rows)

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
            bounds = np.frombuffer(zlib.decompress(data), self.plan.type).reshape(2, height, width)
            job = Job(range(row, row + height), range(column, column + width), effort)
            yield job, Bounds(*bounds)
        if end < size:
            note(
                "damaged checkpoint",
                f"{self._file.name} is cut short or damaged; resuming from its last whole block",
            )
            self._file.truncate(end)

    def append(self, job: Job, bounds: Bounds) -> None:
        data = zlib.compress(np.array(bounds, self.plan.type).tobytes(), level=1)
        body = _HEAD.pack(job.rows[0], job.columns[0], *bounds.upper.shape, job.effort, len(data))
        self._write(_CHECKSUM.pack(zlib.crc32(body + data)) + body + data)

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._file.name) from None


@contextmanager
def resumed(
    path: str | os.PathLike[str], worker: Worker, n_rows: int | None, plan: Plan
) -> Iterator[Checkpoint]:
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"cannot keep a checkpoint in {path}: it is not an ordinary file")
    try:
        file = Path(path).open("ab+", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with file:
        yield Checkpoint(file, worker, n_rows, plan)


def _saved_plan(line: bytes, worker: Worker, n_rows: int | None) -> Plan:
    """Check that a header belongs to this run, and return its plan."""
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError("it is not a checkpoint; name another file")
    if header.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"it has format version {header.get('version')}, and this mapperdist reads up to "
            f"{VERSION}; upgrade mapperdist"
        )
    if header.get("method") != worker.method:
        raise InputError(f"it is a checkpoint for the method {header.get('method')!r}; {_ADVICE}")
    if header.get("partial", False) != worker.partial:
        which = "whole" if worker.partial else "partial"
        raise InputError(f"it is a checkpoint of {which} distances; {_ADVICE}")
    plan = Plan._make(map(header.get, Plan._fields))
    if header.get("hash") != _fingerprint(worker, n_rows, plan):
        raise InputError(f"it is a checkpoint of other inputs or settings; {_ADVICE}")
    return plan


def _fingerprint(worker: Worker, n_rows: int | None, plan: Plan) -> str:
    """A hash of all that the numbers in a record depend on."""
    items = worker.items
    digest = hashlib.sha256(json.dumps([items.n_views, items.combine, n_rows, *plan]).encode())
    cells = (array for graph in items.graphs for array in (graph.heights, *graph._tables))
    for array in items.lens_pairs[items.poses], *cells:
        digest.update(repr(array.shape).encode() + array.astype(f"<{array.dtype.kind}8").tobytes())
    if worker.is_real:
        digest.update(bytes(graph.superlevel for graph in items.graphs))
    if worker.partial or worker.is_real:
        digest.update(bytes(graph.merge_tree for graph in items.graphs))
    return digest.hexdigest()
