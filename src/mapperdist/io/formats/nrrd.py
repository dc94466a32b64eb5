"""NRRD. Once its header is checked the values are one array, which NumPy reads. VTK's reader takes
a short first axis for components, and gives wrong values without a word for text, for packed
big-endian data and for packed data apart from the header."""

import bz2
import math
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.sources import Collection, Source
from mapperdist.builders.sources.domains import check_size
from mapperdist.io.formats.headers import PER_SLICE, c_type, check_bytes, cut_short, unpacked
from mapperdist.io.formats.indexes import data_file, present
from mapperdist.io.formats.text import File, Hints, opened, read_bytes
from mapperdist.io.formats.volumes import as_steps, volume
from mapperdist.support.arrays import Floats
from mapperdist.support.errors import InputError

_EXPORT = "save it as one raw or gzip NRRD file"
_IN_SPACE = {"domain", "space", "???", "none"}
_IN_TIME = {"time", "list"}


def recognises(file: File) -> bool:
    return file.start.startswith(b"NRRD000")


def parse(file: File, hints: Hints) -> Source | Collection:
    file.refuse_pipe()
    start = file.head(2**24)
    end = found.end() if (found := re.search(rb"\n\r?\n", start)) else len(start)
    lines = re.findall(r"(?m)^([a-zA-Z ]+): +(.*?)\s*$", start[:end].decode("latin-1"))
    header = {key.lower().replace(" ", ""): value for key, value in lines}
    try:
        sizes = [int(word) for word in header["sizes"].split()]
        if min(sizes) < 1:
            raise ValueError("a size is less than 1")
        values = _values(Path(file.path), header, end, math.prod(sizes)).reshape(sizes, order="F")
        origin, steps, kinds = _axes(header, len(sizes))
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"its header is cut short or wrong: it lacks {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"its header or its values are wrong: {error!s:.100}") from None
    times = [axis for axis, kind in enumerate(kinds) if kind in _IN_TIME]
    space = [axis for axis, kind in enumerate(kinds) if kind in _IN_SPACE]
    rest = [axis for axis in range(len(sizes)) if axis not in times + space]
    values = values.transpose(times + space + rest).reshape(
        math.prod(sizes[axis] for axis in times), *(sizes[axis] for axis in space), -1
    )
    if not space:
        raise InputError("none of its axes is in space, so it holds no field")
    return as_steps([volume(step, origin, steps[space]) for step in values], hints)


def _values(path: Path, header: dict[str, str], start: int, count: int) -> NDArray[Any]:
    encoding, kind = header["encoding"].lower(), _type(header["type"], header.get("endian"))
    lines, skipped = int(header.get("lineskip", 0)), int(header.get("byteskip", 0))
    if PER_SLICE.match(header.get("datafile", "")):
        raise InputError(f"it has a file for each slice, which is not read; {_EXPORT}")
    if apart := data_file(path):
        path, start = present(apart), 0
    size, n_bytes = path.stat().st_size, count * kind.itemsize
    if encoding in ("ascii", "text", "txt") and not (lines or skipped):
        words = read_bytes(path)[start:].replace(b",", b" ").split()
        if len(words) < count:
            raise cut_short(f"it has {len(words):,} of {count:,} values")
        return np.array(words[:count], kind if kind.kind == "f" else float)
    if encoding in ("gzip", "gz", "bzip2", "bz2") and not (lines or skipped):
        check_size(count)
        unpacker = zlib.decompressobj(47) if encoding[0] == "g" else bz2.BZ2Decompressor()
        data = b"".join(unpacked(path, start, unpacker, n_bytes))
        check_bytes(n_bytes, len(data))
        return np.frombuffer(data, kind)
    if encoding != "raw" or lines:
        form = f"{encoding:.20} values{' after skipped data' * bool(lines or skipped)}"
        raise InputError(f"it has {form}, which are not read; {_EXPORT}")
    check_bytes(n_bytes, size - start - max(skipped, 0))
    check_size(count)
    with opened(path) as file:
        return np.fromfile(
            file, kind, count, offset=size - n_bytes if skipped < 0 else start + skipped
        )


def _type(name: str, endian: str | None) -> np.dtype[Any]:
    if (kind := c_type(name)) is None:
        raise InputError(f"its values are of the type {name!r:.40}, which is no number")
    return kind.newbyteorder(">" if (endian or "").lower() == "big" else "<")


def _axes(header: dict[str, str], count: int) -> tuple[Floats, Floats, list[str]]:
    """The origin, a step for each axis, and each one's kind."""
    kinds = header.get("kinds", "domain " * count).lower().split()
    directions = re.findall(r"\(([^)]*)\)|none", header.get("spacedirections", ""))
    if len(kinds) != count or len(directions) not in (0, count):
        raise ValueError(f"it does not describe each of its {count} axes")
    if not any(directions):
        spacings = np.array(header.get("spacings", "1 " * count).split(), float).reshape(count)
        in_space = [kind in _IN_SPACE for kind in kinds]
        steps = np.diag(np.nan_to_num(spacings, nan=1))[:, in_space]
        return np.zeros(steps.shape[1]), steps, kinds
    width = max(directions, key=len).count(",") + 1
    steps = np.array([own.split(",") if own else ["0"] * width for own in directions], float)
    origin = np.array(
        header.get("spaceorigin", ",".join("0" * width)).strip("()").split(","), float
    )
    for axis, own in enumerate(directions):  # an axis with no direction is not in space
        if not own and kinds[axis] in _IN_SPACE:
            kinds[axis] = "list" if axis else "vector"
    return origin.reshape(width), steps, kinds
