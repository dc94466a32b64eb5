"""NumPy's .npz archives: one of their arrays, or all of them as a series."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources import Collection, Source
from mapperdist.io.formats import arrays, npy
from mapperdist.io.formats.headers import MOST_DEFLATION
from mapperdist.io.formats.text import File, Hints, NoInput
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

Shapes = dict[str, tuple[int, ...]]


def recognises(file: File) -> bool:
    is_zip = file.start.startswith(b"PK\x03\x04")
    return is_zip and (
        file.suffix == ".npz" or bool(re.match(rb".{30}[^\0]+\.npy", file.start, re.S))
    )


def parse(file: File, hints: Hints) -> Source | Collection:
    shapes, name = _shapes(file), hints.get("field")
    if {"indptr", "indices"} <= shapes.keys() or {"row", "col", "data"} <= shapes.keys():
        raise NoInput("it is a sparse matrix of SciPy's; save it as a dense array, in a .npy file")
    if not shapes:
        raise NoInput("it holds no array of numbers")
    choices = f"{', '.join(map(repr, shapes)):.300}"
    if name is not None and name not in shapes:
        raise InputError(f"there is no array {name!r:.60}; choose from {choices}")
    if hints.get("series"):
        return _steps(file, shapes if name is None else {name: shapes[name]}, hints)
    if name is None and len(shapes) > 1:
        raise NoInput(
            f"there are several arrays; choose one of {choices} (field= in Python, --field on the "
            "command), or take them all as steps (series=True in Python, --series on the command)"
        )
    name = next(iter(shapes)) if name is None else name
    return arrays.source_of(partial(_array, file, name), hints, name)


def _steps(file: File, shapes: Shapes, hints: Hints) -> Collection:
    """Arrays of fewer axes than the rest are the times or the coordinates of the steps."""
    axes = max(map(len, shapes.values()))
    if others := [name for name, shape in shapes.items() if len(shape) < axes]:
        note("not steps", f"left out {', '.join(map(repr, others)):.200}, for having fewer axes")
    steps = [name for name in shapes if name not in others]
    if len(steps) == 1:
        return arrays.slices_of(
            partial(_array, file, steps[0]), shapes[steps[0]], file, hints, steps[0]
        )
    state("an array for each step")
    return {name: arrays.source_of(partial(_array, file, name), hints) for name in steps}


def _shapes(file: File) -> Shapes:
    """Those of the arrays of numbers, in the order in which they were saved."""
    shapes = {}
    with _archive(file) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as stream:
                    shape, _, dtype = npy.read_header(stream, member.file_size, of_objects=True)
                if shape and dtype.kind in "biufc":
                    shapes[member.filename.removesuffix(".npy")] = shape
    return shapes


def _array(file: File, name: str) -> NDArray[Any]:
    with _archive(file) as archive, archive.open(f"{name}.npy") as stream:
        return npy.read_array(stream, archive.getinfo(f"{name}.npy").file_size)


@contextmanager
def _archive(file: File) -> Iterator[zipfile.ZipFile]:
    with file.stream() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                if any(one.file_size > file.size * MOST_DEFLATION for one in archive.infolist()):
                    raise zipfile.BadZipFile("it declares more than it can hold")
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
            raise InputError(f"the .npz archive is cut short or damaged: {error!s:.120}") from None
